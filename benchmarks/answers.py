"""Does every model of a folder give the status and objective in its reference.json?"""

import os
from pathlib import Path

from measure import heading, lpattr, models_in, row, short


def run(models: Path) -> bool:
    heading("Reference answers", "Solver", "Models", "Right", "Wrong", "Seconds")
    all_right = True
    for solver in os.environ.get("SOLVERS", "cbc highs").split():
        wrong, seconds, found = [], 0.0, models_in(models)
        for path, reference in found.items():
            solved = lpattr("solve", path, "--solver", solver)
            facts, seconds = solved.facts, seconds + solved.seconds
            right = facts.get("Status") == reference["status"]
            if right and "objective" in reference:
                tolerance = 1e-4 if "MIPGap" in facts else 1e-6
                right = abs(facts["ObjVal"] - reference["objective"]) <= tolerance * max(1, abs(reference["objective"]))
            if not right:
                wrong.append(f"{short(path)} ({facts.get('Status', f'exit {solved.code}')} {facts.get('ObjVal', '')})")
        row(solver, len(found), len(found) - len(wrong), ", ".join(wrong) or "none", seconds)
        all_right &= not wrong
    return all_right
