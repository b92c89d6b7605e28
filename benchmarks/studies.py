"""Sweeps: their time against one solve, their memory, and their answers against HiGHS on a fine grid."""

import json
import random
import shutil
from collections import Counter
from pathlib import Path
from typing import NamedTuple

import highspy
import numpy as np
from measure import heading, in_turns, lpattr, row

import lpattr as library

SWEEPS = (
    ("RHS", "demand[north]", "1:100:1"),
    ("RHS", "demand*", "*0.51:*1.5:0.01"),
    ("Obj", "trucks", "1:100:1"),
    ("UB", "ship[york,north]", "0:49.5:0.5"),
)
_STATUSES = {"kOptimal": "OPTIMAL", "kInfeasible": "INFEASIBLE", "kUnbounded": "UNBOUNDED"}


class Seeded(NamedTuple):
    """A small model, and one number of it to vary."""

    path: str
    attribute: str
    name: str
    first: float
    last: float


def seeded_model(seed: int, integers: bool = False) -> Seeded:
    """Whole coefficients make it degenerate. Far-off sides are infeasible. Where a cost varies, rows may be missed at
    a price and that variable is free, so far-off costs are unbounded."""
    rng = random.Random(seed)
    n, m, unit = rng.randint(3, 12), rng.randint(3, 10), rng.choice([1, 1, 1, 0.01, 1000])
    attribute, sense = rng.choice(["RHS", "RHS", "Obj", "Obj", "LB", "UB"]), rng.choice([1, -1])
    name = f"r{rng.randrange(m)}" if attribute == "RHS" else f"x{rng.randrange(n)}"
    is_soft = attribute == "Obj" and not integers and rng.random() < 0.7
    point, rows = [rng.randint(0, 6) for _ in range(n)], []
    cost = " ".join(f"{rng.randint(-9, 9):+} x{j}" for j in range(n))
    for i in range(m):
        terms = {j: rng.choice([-5, -3, -2, -1, 1, 1, 2, 3, 4, 7]) for j in rng.sample(range(n), rng.randint(2, n))}
        sign, room = rng.choice([("<=", 1), ("<=", 1), (">=", -1), (">=", -1), ("=", 0)])
        side = sum(a * point[j] for j, a in terms.items()) + room * rng.randint(0, 12)
        left = " ".join(f"{a:+} x{j}" for j, a in terms.items()) + f" + under{i} - over{i}" * is_soft
        rows.append(f" r{i}: {left} {sign} {side * unit}")
        cost += f" {sense * rng.randint(1, 4):+} under{i} {sense * rng.randint(1, 4):+} over{i}" * is_soft
    share = 1.0 if integers or is_soft else rng.choice([0.3, 0.8, 1.0])
    bounds = {f"x{j}": f"<= {rng.randint(6, 15) * unit}" for j in range(n) if rng.random() < share}
    bounds |= {name: "free"} if is_soft else {}
    lines = ["Minimize" if sense > 0 else "Maximize", cost, "st", *rows, "Bounds", *map(" ".join, bounds.items())]
    lines += ["Generals", " ".join(f"x{j}" for j in range(0, n, 2))] if integers else []
    Path(path := f"seeded{seed}.lp").write_text("\n".join([*lines, "End", ""]))
    reach = {"RHS": 100 * unit, "Obj": 40}.get(attribute, 20 * unit)
    return Seeded(path, attribute, name, -reach, reach)


def by_highs(case: Seeded, values: list[float]) -> list[tuple[str, float | None]]:
    """The status and optimum at each value, with no code of lpattr."""
    found = []
    for value in values:
        highs = highspy.Highs()
        for option, setting in {
            "output_flag": False,
            "presolve": "off",
            "mip_rel_gap": 0.0,
            "mip_feasibility_tolerance": 1e-9,
        }.items():
            highs.setOptionValue(option, setting)
        highs.readModel(case.path)
        lp = highs.getLp()
        if case.attribute == "RHS":
            i = lp.row_names_.index(case.name)
            highs.changeRowBounds(
                i, *(side if np.isinf(side) else value for side in (lp.row_lower_[i], lp.row_upper_[i]))
            )
        elif case.attribute == "Obj":
            highs.changeColCost(lp.col_names_.index(case.name), value)
        else:
            j = lp.col_names_.index(case.name)
            highs.changeColBounds(
                j, *((value, lp.col_upper_[j]) if case.attribute == "LB" else (lp.col_lower_[j], value))
            )
        highs.run()
        status = _STATUSES.get(highs.getModelStatus().name, "undecided")
        found.append((status, highs.getObjectiveValue() if status == "OPTIMAL" else None))
    return found


def _agree(ours: tuple[str, float | None], theirs: tuple[str, float | None]) -> bool:
    if theirs[0] == "undecided":
        return ours[0] != "OPTIMAL"
    return ours[0] == theirs[0] and (ours[1] is None or abs(ours[1] - theirs[1]) <= 1e-6 * max(1.0, abs(ours[1])))


def curve_faults(case: Seeded, points: int = 201) -> tuple[list[str], list[dict]]:
    """Where the exact curve and a grid differ, and each row at which the curve does not bend. Also the rows."""
    rows = library.read(case.path).sweep(case.attribute, case.name, f"{case.first}:{case.last}")
    ts = [each[f"{case.attribute} {case.name}"] for each in rows]
    grid = np.linspace(case.first, case.last, points)[1:-1] + 1e-5 * np.pi * case.last
    faults = []
    for t, theirs in zip(grid.tolist(), by_highs(case, grid.tolist())):
        k = int(np.searchsorted(ts, t))
        a, b = rows[k - 1], rows[k]
        if a["Status"] == b["Status"] == "OPTIMAL":
            ours = ("OPTIMAL", float(np.interp(t, ts[k - 1 : k + 1], [a["ObjVal"], b["ObjVal"]])))
        else:
            ours = ("INFEASIBLE" if "INFEASIBLE" in (a["Status"], b["Status"]) else "UNBOUNDED", None)
        if not _agree(ours, theirs):
            faults.append(f"at {t}: {ours}, and HiGHS has {theirs}")
    for k in range(1, len(rows) - 1):
        values = [each["ObjVal"] for each in rows[k - 1 : k + 2]]
        if None not in values and np.isclose(*(np.diff(values) / np.diff(ts[k - 1 : k + 2])), rtol=1e-9, atol=1e-11):
            faults.append(f"no bend at {ts[k]}")
    return faults, rows


def grid_faults(case: Seeded, points: int = 41) -> list[str]:
    values = np.linspace(case.first, case.last, points).round(9).tolist()
    rows = library.read(case.path).sweep(case.attribute, case.name, values, MIPGap=0)
    pairs = zip(values, ((each["Status"], each["ObjVal"]) for each in rows), by_highs(case, values), strict=True)
    return [f"at {t}: {ours}, and HiGHS has {theirs}" for t, ours, theirs in pairs if not _agree(ours, theirs)]


def _time() -> None:
    shutil.copy(Path(__file__).parent.parent / "examples" / "plan.lp", ".")
    heading("A sweep of 100 values on plan.lp", "Varied", "One solve (s)", "Sweep (s)", "Ratio")
    for words in SWEEPS:
        one, all_ = in_turns(
            5, lambda: lpattr("solve", "plan.lp"), lambda w=words: lpattr("sweep", "plan.lp", "--vary", *w)
        )
        assert len(json.loads(all_.out)["runs"]) == 100
        row(f"`{' '.join(words)}`", one.seconds, all_.seconds, all_.seconds / one.seconds)
    one, all_ = in_turns(
        3, lambda: lpattr("solve", "plan.lp"), lambda: lpattr("sweep", "plan.lp", "--vary-param", "Seed", "1:100:1")
    )
    row("`Seed 1:100:1`, where each run is solved", one.seconds, all_.seconds, all_.seconds / one.seconds)


def _memory() -> None:
    count = 20_000
    cost, total = (" + ".join(f"{j % prices + 1} x{j}" for j in range(count)) for prices in (97, 1))
    Path("wide.lp").write_text(f"Min\n {cost}\nst\n need: {total} >= 1\nEnd\n")
    heading(f"Memory of a sweep on {count} variables", "Runs", "Peak (MB)")
    for runs in (20, 200):
        row(runs, lpattr("sweep", "wide.lp", "--vary", "RHS", "need", f"1:{runs}:1").megabytes)


def _answers() -> bool:
    heading("Sweeps against HiGHS", "Sweep", "Models", "Agree", "What they hold")
    seen, wrong = Counter(), Counter()
    for seed in range(100):
        faults, rows = curve_faults(seeded_model(seed))
        statuses = {each["Status"] for each in rows}
        seen.update(statuses - {"OPTIMAL"} if "OPTIMAL" in statuses else (), breakpoints=len(rows) - 2)
        for kind, found in (("curve", faults), ("grid", grid_faults(seeded_model(seed, integers=True)))):
            wrong[kind] += bool(found)
            if found:
                print(f"seed {seed}, {kind}: {found[0]}")
    held = f"{seen['breakpoints']} breakpoints; "
    held += f"{seen['INFEASIBLE']} partly infeasible, {seen['UNBOUNDED']} partly unbounded"
    row("exact curve of an LP, against 199 points", 100, 100 - wrong["curve"], held)
    row("41 values on a MIP", 100, 100 - wrong["grid"], "")
    return not wrong.total()


def run(_models: Path | None) -> bool:
    _time()
    _memory()
    return _answers()
