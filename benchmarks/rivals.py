"""Whole processes that solve a MIP at a time limit: lpattr in each of its builds, HiGHS and CP-SAT."""

import json
import math
import os
from collections.abc import Callable
from functools import partial
from importlib.util import find_spec
from pathlib import Path
from typing import Any, NamedTuple

from measure import HIGHS, LPATTR, Timed, python, timed

SECONDS = float(os.environ.get("SECONDS_EACH", 20))
GAP_SHIFT = 0.01
HAS_CPSAT = find_spec("ortools") is not None
# Each prints its status, objective and bound as lpattr would, and has every core.
_HIGHS = f"""{HIGHS}; import json, os
h.setOptionValue('time_limit', {SECONDS}); h.setOptionValue('threads', os.cpu_count()); h.run(); info = h.getInfo()
found = {{'ObjVal': info.objective_function_value}} if info.primal_solution_status == 2 else {{}}
print(json.dumps({{'model': found | {{'Status': h.getModelStatus().name[1:].upper()}}}}))"""
_CPSAT = f"""import gzip, json, os, sys
from ortools.linear_solver.python import model_builder_helper as helper
model, solver = helper.ModelBuilderHelper(), helper.ModelSolverHelper('sat')
model.import_from_mps_string(gzip.open(sys.argv[1], 'rt').read())
solver.set_solver_specific_parameters(f'num_workers:{{os.cpu_count()}} relative_gap_limit:1e-4')
solver.set_time_limit_in_seconds({SECONDS}); solver.solve(model)
found = {{'ObjVal': solver.objective_value()}} if solver.has_solution() else {{}}
print(json.dumps({{'model': found | {{'Status': solver.status().name}}}}))"""


class Rival(NamedTuple):
    name: str
    solve: Callable[..., Timed]
    is_ours: bool = False
    has_cpsat: bool = False


def builds() -> dict[str, str]:
    """This environment's lpattr, and those that OTHER_BUILDS lists. Each is named after its environment's folder."""
    programs = [LPATTR, *os.environ.get("OTHER_BUILDS", "").split()]
    return {Path(each).parent.parent.name: each for each in programs}


def ours(program: str, with_cpsat: bool, path: Path, *words: Any) -> Timed:
    limit = () if any(str(word).startswith("TimeLimit=") for word in words) else (f"TimeLimit={SECONDS}",)
    return timed(program, "solve", path, *limit, *words, "--format", "json", LPATTR_CPSAT=str(int(with_cpsat)))


def rivals() -> list[Rival]:
    """RIVALS may name some of them, with commas between."""
    found = [Rival("HiGHS", partial(python, _HIGHS))]
    found += [Rival("CP-SAT", partial(python, _CPSAT), has_cpsat=True)] * HAS_CPSAT
    for name, program in builds().items():
        found.append(Rival(name, partial(ours, program, False), True))
        found += [Rival(f"{name} + CP-SAT", partial(ours, program, True), True, True)] * HAS_CPSAT
    wanted = os.environ.get("RIVALS")
    return [each for each in found if not wanted or each.name in wanted.split(",")]


def best_known(folder: Path, halved: bool = True) -> dict[Path, float]:
    """The models of a folder's best.json, each linked here. All minimise.

    In the order of their names, the first, third and so on were used for tuning. HALF is `tuning`, `both`, or by
    default `aside`: the others.
    """
    listed = sorted(json.loads((folder / "best.json").read_text()).items())
    half = {"tuning": listed[::2], "aside": listed[1::2], "both": listed}[os.environ.get("HALF", "aside")]
    for name, _ in listed:
        if not Path(name).exists():
            Path(name).symlink_to(folder / name)
    return {Path(name): best for name, best in (half if halved else listed)}


def objective(solved: Timed) -> float:
    return float(solved.facts.get("ObjVal", math.inf))


def gap(value: float, best: float) -> float:
    """No solution counts as 100%."""
    return min(1.0, max(0.0, value - best) / max(abs(value), abs(best), 1e-9)) if value < math.inf else 1.0


def is_true(solved: Timed, best: float) -> bool:
    """Its bound is below the best known value, and what it calls optimal is within MIPGap of that."""
    allowed, bound = 1e-6 * max(1.0, abs(best)), float(solved.facts.get("ObjBound", math.inf))
    is_near = abs(objective(solved) - best) <= 1e-4 * abs(objective(solved)) + allowed
    return bound <= best + allowed and (is_near or solved.facts["Status"] == "TIME_LIMIT")
