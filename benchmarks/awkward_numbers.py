"""Huge Ms, timestamps and mixed units: how often is each solver's default answer right?"""

import os
import sys
from collections import Counter
from collections.abc import Callable
from importlib.util import find_spec
from pathlib import Path

import make_big_m
from measure import heading, row

import lpattr

sys.path.insert(0, str(Path(__file__).parent.parent / "tests"))
from exact import FORMS, awkward_mip, is_right

RANDOM_MODELS = int(os.environ.get("RANDOM_MODELS", 5004))
SECONDS = 20


def run(models: Path | None) -> bool:
    return _big_m() & _random()


def _ours(path: str) -> float | None:
    return lpattr.read(path).solve(TimeLimit=SECONDS).value("ObjVal")


def _gurobi(path: str) -> float | None:
    import gurobipy

    with gurobipy.Env(params={"OutputFlag": 0, "TimeLimit": SECONDS}) as env, gurobipy.read(path, env) as model:
        model.optimize()
        return model.ObjVal if model.SolCount else None


def _highs(path: str) -> float | None:
    import highspy

    highs = highspy.Highs()
    highs.setOptionValue("output_flag", False)
    highs.setOptionValue("time_limit", float(SECONDS))
    highs.readModel(path)
    highs.run()
    return highs.getInfo().objective_function_value if highs.getModelStatus().name == "kOptimal" else None


def _scip(path: str) -> float | None:
    import pyscipopt

    model = pyscipopt.Model()
    model.hideOutput()
    model.readProblem(path)
    model.setParam("limits/time", SECONDS)
    model.optimize()
    return model.getObjVal() if model.getNSols() else None


def _big_m() -> bool:
    optima = {}
    for seed in range(1, 11):
        for name, text, optimum in make_big_m.models(seed):
            optima[f"{seed}_{name}"] = optimum
            Path(f"{seed}_{name}").write_text(text)
    heading("Big-M and timestamp models, seeds 1 to 10", "Solver", "Right", "Wrong or no answer")
    solvers = {"lpattr": _ours, "gurobipy": _gurobi, "highspy": _highs, "pyscipopt": _scip}
    right = {}
    for name, solve in solvers.items():
        if find_spec(name):
            right[name] = sum(_gives(solve, path, optimum) for path, optimum in optima.items())
            row(name, right[name], len(optima) - right[name])
    return right["lpattr"] == len(optima)


def _gives(solve: Callable[[str], float | None], path: str, optimum: int) -> bool:
    try:
        value = solve(path)
    except Exception:  # each solver has errors of its own
        return False
    return value is not None and abs(value - optimum) <= 1e-4 * optimum


def _random() -> bool:
    heading("Random MIPs against exact enumeration", "Numbers", "Models", "Right", "Exit 5", "Wrong")
    wrong = 0
    for form in FORMS:
        verdicts = Counter(_verdict(seed, form) for seed in range(RANDOM_MODELS // len(FORMS)))
        row(form, verdicts.total(), verdicts["right"], verdicts["refused"], verdicts["wrong"])
        wrong += verdicts["wrong"]
    return not wrong


def _verdict(seed: int, form: str) -> str:
    model = awkward_mip(seed, form)
    Path("m.lp").write_text(model.text())
    try:
        result = lpattr.read("m.lp").solve(MIPGap=0, MIPGapAbs=0)
    except lpattr.SolverError:
        return "refused"
    facts = {"Status": result.status, "ObjVal": result.value("ObjVal") if result.status == "OPTIMAL" else None}
    return "right" if is_right(facts, model, model.optimum()) else "wrong"
