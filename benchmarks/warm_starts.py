"""Iterations after a warm start, and the cost of all ranges, on the Netlib models."""

import json
from pathlib import Path
from statistics import median

from measure import heading, lpattr, models_in, row, short

RANGES = ("SAObjLow", "SAObjUp", "SALBLow", "SALBUp", "SAUBLow", "SAUBUp", "SARHSLow", "SARHSUp")


def run(models: Path) -> bool:
    restarts, after_change, from_vectors, ranging, right = {}, [], [], {}, True
    for path in models_in(models, "netlib/"):
        cold = lpattr("solve", path, "ResultFile=own.bas", "--show", "Pi")
        ranges, report = lpattr("get", path, *RANGES), json.loads(cold.out)
        ranging[short(path)] = (ranges.seconds / cold.seconds, ranges.megabytes)
        restarts[short(path)] = lpattr("solve", path, "-a", "own.bas").facts["IterCount"]
        lines = [f"PStart {json.dumps(each['VarName'])} {each['X']}" for each in report["variables"]]
        lines += [f"DStart {json.dumps(each['ConstrName'])} {each['Pi']}" for each in report["constraints"]]
        Path("vectors.lpattr").write_text("\n".join(lines))
        started = lpattr("solve", path, "-a", "vectors.lpattr").facts
        from_vectors.append(started["IterCount"] / max(1, cold.facts["IterCount"]))
        right &= ranges.code == 0 and abs(started["ObjVal"] - cold.facts["ObjVal"]) <= 1e-6 * abs(cold.facts["ObjVal"])
        largest = max(report["variables"], key=lambda each: each["X"])
        change = ("--set", "UB", largest["VarName"], 0.9 * largest["X"])
        again, warm = lpattr("solve", path, *change).facts, lpattr("solve", path, *change, "-a", "own.bas").facts
        right &= again["Status"] == warm["Status"]
        if again["Status"] == "OPTIMAL":
            after_change.append(warm["IterCount"] / max(1, again["IterCount"]))
    heading("Warm starts and ranges", "Measure", "Figure")
    others = {name: count for name, count in restarts.items() if count}
    row("From its own .bas: models at 0 iterations", f"{len(restarts) - len(others)} of {len(restarts)} {others or ''}")
    row(f"After one bound is cut: warm over cold iterations, median of {len(after_change)}", median(after_change))
    row("From its own X and Pi: over cold iterations, median", median(from_vectors))
    row("From its own X and Pi: over cold iterations, worst", max(from_vectors))
    slowest = max(ranging, key=ranging.__getitem__)
    row(f"All ranges over solve, worst ({slowest})", ranging[slowest][0])
    row("All ranges: peak megabytes, worst", max(megabytes for _, megabytes in ranging.values()))
    return right
