"""The size and time of an IIS, beside Gurobi's recorded sizes and HiGHS run here. HiGHS also confirms each set."""

import json
from functools import partial
from pathlib import Path
from typing import Any

import highspy
import numpy as np
from measure import HIGHS, geometric_mean, heading, in_turns, lpattr, make_model, models_in, python, row, short

HIGHS_IIS = HIGHS + "; h.setOptionValue('iis_strategy', 6); h.getIis()"
INF = highspy.kHighsInf


def run(models: Path | None) -> bool:
    right = _linear(models) if models else True
    heading("IIS of a MIP whose relaxation is feasible", "Model", "Rows", "IISMinimal", "Seconds", "Against solve")
    for size in (18, 120):
        for seed in (1, 2, 3):
            path = make_model("roster", "roster.lp", "--size", size, "--seed", seed)
            solved, found = lpattr("solve", path), lpattr("iis", path)
            rows, minimal = len(json.loads(found.out)["constraints"]), found.facts["IISMinimal"]
            row(f"roster, size {size}, seed {seed}", rows, minimal, found.seconds, found.seconds / solved.seconds)
            right &= bool(minimal)
    return right


def _linear(models: Path) -> bool:
    columns = (
        "Members",
        "Gurobi",
        "HiGHS",
        "IISMinimal",
        "HiGHS confirms",
        "Seconds",
        "HiGHS seconds",
        "Against solve",
    )
    heading("IIS of LPs", "Model", *columns)
    ratios, ours, theirs, right = [], 0.0, 0.0, True
    for path, reference in models_in(models, "infeasible/").items():
        solved = lpattr("solve", path)
        found, peer = in_turns(2, partial(lpattr, "iis", path), partial(python, HIGHS_IIS, path))
        ours, theirs = ours + found.seconds, theirs + peer.seconds
        if not found.facts:
            row(short(path), f"exit {found.code}", *[""] * 7)
            right &= found.code == 1 and solved.facts.get("Status") == "OPTIMAL"  # feasible within the tolerances
            continue
        members, gurobi = json.loads(found.out)["explanation"], reference["gurobi_iis_members"]
        ratios += [len(members) / gurobi] if gurobi else []
        sizes = (len(members), gurobi or "", reference["highs_iis_members"])
        times = (found.seconds, peer.seconds, found.seconds / solved.seconds)
        row(short(path), *sizes, found.facts["IISMinimal"], _confirmation(path, members), *times)
    print(f"\nSize against Gurobi, geometric mean: {geometric_mean(ratios):.2f}.")
    print(f"Total time: {ours:.1f} s against HiGHS's {theirs:.1f} s, {ours / theirs:.2f} times (at most 1.5, goal 1).")
    return right


def _confirmation(path: Path, members: list[dict[str, Any]]) -> str:
    """The set must be infeasible, and feasible without any one member."""
    highs = highspy.Highs()
    highs.setOptionValue("output_flag", False)
    highs.readModel(str(path))
    lp = highs.getLp()
    rows = {name: i for i, name in enumerate(lp.row_names_)}
    columns = {name: j for j, name in enumerate(lp.col_names_)}
    given = {"row": np.array([lp.row_lower_, lp.row_upper_]), "column": np.array([lp.col_lower_, lp.col_upper_])}
    lp.col_cost_ = np.zeros(lp.num_col_)

    def is_feasible(kept: list[dict[str, Any]]) -> bool:
        sides = {kind: np.zeros_like(values) + np.array([[-INF], [INF]]) for kind, values in given.items()}
        for each in kept:
            if each["Member"] == "row":
                sides["row"][:, rows[each["Name"]]] = given["row"][:, rows[each["Name"]]]
            else:
                at = (int(each["Member"] == "UB"), columns[each["Name"]])
                sides["column"][at] = given["column"][at]
        (lp.row_lower_, lp.row_upper_), (lp.col_lower_, lp.col_upper_) = sides["row"], sides["column"]
        highs.passModel(lp)
        highs.run()
        return highs.getModelStatus() == highspy.HighsModelStatus.kOptimal

    if is_feasible(members):
        return "no: it finds a point"
    disputed = sum(not is_feasible(members[:k] + members[k + 1 :]) for k in range(len(members)))
    return f"disputes {disputed}" if disputed else "yes"
