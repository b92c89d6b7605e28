"""Does every model of a folder give the status and objective in its reference.json?"""

import json
import os
from pathlib import Path

import highspy
import numpy as np
from measure import heading, lpattr, models_in, row, short
from scipy.sparse import csc_array

FEASIBILITY_TOL = 1e-6


def run(models: Path) -> bool:
    heading("Reference answers", "Solver", "Models", "Same", "Feasible within the tolerance", "Wrong", "Seconds")
    all_right = True
    for solver in os.environ.get("SOLVERS", "cbc highs").split():
        marginal, wrong, seconds, found = [], [], 0.0, models_in(models)
        for path, reference in found.items():
            solved = lpattr("solve", path, "--solver", solver)
            facts, seconds = solved.facts, seconds + solved.seconds
            same = facts.get("Status") == reference["status"]
            if same and "objective" in reference:
                tolerance = 1e-4 if "MIPGap" in facts else 1e-6
                same = abs(facts["ObjVal"] - reference["objective"]) <= tolerance * max(1, abs(reference["objective"]))
            if same:
                continue
            is_disputed = reference["status"] == "INFEASIBLE" and "ObjVal" in facts and "MIPGap" not in facts
            if is_disputed and (violation := _violation(path, solved.out)) <= FEASIBILITY_TOL:
                marginal.append(f"{short(path)} (by {violation:.1e})")
            else:
                wrong.append(f"{short(path)} ({facts.get('Status', f'exit {solved.code}')} {facts.get('ObjVal', '')})")
        same_count = len(found) - len(marginal) - len(wrong)
        row(solver, len(found), same_count, ", ".join(marginal) or "none", ", ".join(wrong) or "none", seconds)
        all_right &= not wrong
    return all_right


def _violation(path: Path, report: str) -> float:
    """The most by which our point misses a bound or a row, in the model as HiGHS reads it."""
    highs = highspy.Highs()
    highs.setOptionValue("output_flag", False)
    highs.readModel(str(path))
    lp, values = highs.getLp(), {each["VarName"]: each["X"] for each in json.loads(report)["variables"]}
    x, entries = np.array([values[name] for name in lp.col_names_]), lp.a_matrix_
    levels = np.append(x, csc_array((entries.value_, entries.index_, entries.start_), (lp.num_row_, lp.num_col_)) @ x)
    low, high = np.append(lp.col_lower_, lp.row_lower_), np.append(lp.col_upper_, lp.row_upper_)
    return float(np.maximum(low - levels, levels - high).max())
