"""Models that other tools write, solved by lpattr and compared with each tool's own optimum.

The free editions install from PyPI: cplex, docplex, xpress, mip, ortools, and pulp with highspy. A tool that is missing
is skipped. TOOLS_PYTHON names another interpreter that has them, and SEEDS the number of models for each.
"""

import json
import math
import os
import subprocess
import sys
from contextlib import chdir
from pathlib import Path

from measure import heading, lpattr, row
from other_tools_writers import WRITERS

_INFEASIBLE = 10
_TOLERANCE = 1e-5  # the tools' own feasibility tolerances move their optima by about this much


def run(models: Path | None) -> bool:
    heading("Other tools' models", "Tool", "Files", "With an optimum", "Agree", "Differ")
    python, seeds = os.environ.get("TOOLS_PYTHON", sys.executable), os.environ.get("SEEDS", "20")
    all_agree = True
    for tool in WRITERS:
        if subprocess.run([python, "-c", f"import {tool}"], capture_output=True).returncode:
            row(tool, "not installed", "", "", "")
            continue
        os.mkdir(folder := f"from_{tool}")
        with chdir(folder):
            command = [python, Path(__file__).with_name("other_tools_writers.py"), tool, seeds]
            lines = subprocess.run(command, stdout=subprocess.PIPE, text=True, check=True).stdout.splitlines()
            written = [json.loads(line) for line in lines if line.startswith("{")]
            differing = [each["file"] for each in written if not _agrees(each["file"], each["optimum"])]
        solved = sum(each["optimum"] is not None for each in written)
        row(tool, len(written), solved, len(written) - len(differing), " ".join(differing))
        all_agree &= not differing
    return all_agree


def _agrees(path: str, optimum: list[float] | None) -> bool:
    ran = lpattr("solve", path, "MIPGap=0")
    if optimum is None or ran.code:
        return optimum is None and ran.code == _INFEASIBLE
    values = [each["ObjNVal"] for each in json.loads(ran.out).get("objectives", [])] or [ran.facts["ObjVal"]]
    is_close = (math.isclose(*pair, rel_tol=_TOLERANCE, abs_tol=_TOLERANCE) for pair in zip(values, optimum))
    return len(values) == len(optimum) and all(is_close)
