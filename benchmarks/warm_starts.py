"""Iterations after a warm start, and the cost of all ranges, on the Netlib models and on generated ones."""

import json
import random
from functools import partial
from pathlib import Path
from statistics import median

from measure import heading, in_turns, lpattr, make_model, models_in, row, short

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
    return _ranges_by_size() and right


def _ranges_by_size() -> bool:
    columns = ("Rows", "Seconds of solve", "All ranges over solve (at most 3, goal 1.5)", "One range over its X")
    heading("Ranges as the model grows", "Model", *columns)
    right = True
    for kind, size in (("network", 100_000), ("network", 1_000_000), ("stock", 2_000), ("stock", 20_000)):
        path = make_model(kind, f"{kind}.lp", "--size", size) if kind == "network" else _stock(size)
        solved = lpattr("solve", path)
        name = max(json.loads(solved.out)["variables"], key=lambda each: each["X"])["VarName"]
        asks = (RANGES, ("SAObjLow", "--name", name), ("X", "--name", name))
        every, one, plain = in_turns(2, *(partial(lpattr, "get", path, *words) for words in asks))
        rows = len(json.loads(every.out)["constraints"])
        row(kind, rows, solved.seconds, every.seconds / solved.seconds, one.seconds / plain.seconds)
        right &= every.code == one.code == 0
    return right


def _stock(rows: int) -> str:
    """Twenty products that share a plant and keep stock from week to week: a staircase, whose inverse is fuller."""
    rng, products, costs, lines = random.Random(1), range(20), [], []
    for t in range(rows // 21):
        for i in products:
            costs += [f"{rng.uniform(5, 15):.3f} make({i},{t})", f"{rng.uniform(0.2, 1):.3f} stock({i},{t})"]
            carried = f" + stock({i},{t - 1})" if t else ""
            lines.append(f"make({i},{t}){carried} - stock({i},{t}) = {rng.randint(0, 100)}")
        costs.append(f"30 overtime({t})")
        load = " + ".join(f"{1 + i / 20} make({i},{t})" for i in products)
        lines.append(f"{load} - overtime({t}) <= 1600")
    Path("stock.lp").write_text("\n".join(["Minimize", "\n + ".join(costs), "Subject To", *lines, "End", ""]))
    return "stock.lp"
