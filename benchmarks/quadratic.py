"""Quadratic objectives and general constraints: the published optima of public QPs, and agreement with Gurobi."""

import json
import os
import random
import time
from contextlib import suppress
from functools import partial
from importlib.util import find_spec
from pathlib import Path
from typing import Any

from click.testing import CliRunner
from measure import geometric_mean, heading, in_turns, lpattr, models_in, row, short
from quadratic_models import BUILDERS

from lpattr.cli.main import main
from lpattr.formats.model_file import read_model
from lpattr.solve.core.request import Request
from lpattr.solve.engines.interior.solvers import by_piqp
from lpattr.solve.runtime.engine import Channel
from lpattr.solve.transforms.reformulations.plain import reformulate

STATUSES = {2: "OPTIMAL", 3: "INFEASIBLE", 5: "UNBOUNDED"}
EXACT = {"MIPGap": 0, "DualReductions": 0, "IntFeasTol": 1e-8, "FeasibilityTol": 1e-8, "OptimalityTol": 1e-8}


def run(models: Path | None) -> bool:
    return (_public(models) if models else True) & _agreement()


def _public(models: Path) -> bool:
    """Start-up is a whole run on a QP of one variable. PIQP's own time is its set-up and solve, with its defaults."""
    Path("least.lp").write_text("Minimize\n [ 2 x ^ 2 ] / 2 - x\nEnd\n")
    heading("Public QPs", "Model", "Error", "Seconds", "PIQP alone", "Start-up", "Share of 3 x PIQP + start-up")
    ratios, right = [], 0
    for path, reference in models_in(models, "quadratic").items():
        ours, start_up = in_turns(3, partial(lpattr, "solve", path), partial(lpattr, "solve", "least.lp"))
        error = abs(ours.facts.get("ObjVal", float("inf")) - reference["objective"]) / max(
            1e-3, abs(reference["objective"])
        )
        alone = min(_piqp_seconds(path) for _ in range(3))
        ratios.append(ours.seconds / (3 * alone + start_up.seconds))
        right += ours.facts.get("Status") == "OPTIMAL" and error <= 1e-6
        row(short(path), error, ours.seconds, alone, start_up.seconds, ratios[-1])
    if ratios:
        shares = f"{geometric_mean(ratios):.2f} on average, and {max(ratios):.2f} at most"
        print(f"\n{right} of {len(ratios)} are right to 1e-6. The share is {shares}.")
    return right == len(ratios)


def _piqp_seconds(path: Path) -> float:
    problem = reformulate(read_model(str(path), cache=False)).problem
    began = time.perf_counter()
    by_piqp(problem, Request(), Channel(), {})
    return time.perf_counter() - began


def _agreement() -> bool:
    if not find_spec("gurobipy"):
        print("\nThe agreement on quadratic models is left out: it needs gurobipy.")
        return True
    import gurobipy

    environment = gurobipy.Env(params={"OutputFlag": 0, "TimeLimit": 10, "Threads": 1, "Method": 0, **EXACT})
    first, count = (int(os.environ.get(name, default)) for name, default in (("FIRST_SEED", 0), ("SEEDS", 200)))
    heading("Agreement with Gurobi", "Kind of model", "Compared", "With an optimum", "Differ", "Seeds that differ")
    all_right = True
    for kind in [kind for kind in BUILDERS if kind in os.environ.get("KINDS", kind).split()]:
        compared, optimal, differ = 0, 0, {}
        for seed in range(first, first + count):
            model = gurobipy.Model(env=environment)
            BUILDERS[kind](model, random.Random(seed))
            model.write(path := f"{kind}{seed}.{'lp' if seed % 2 else 'mps'}")
            if _optimum(model)[0] in STATUSES:
                compared, optimal = compared + 1, optimal + (model.Status == 2)
                if verdict := _solved_alike(model, path) or _written_alike(model, path, environment):
                    differ[seed] = verdict
        row(kind, compared, optimal, len(differ), differ or "none")
        all_right &= not differ
    return all_right


def _optimum(model: Any) -> tuple[int, float]:
    from gurobipy import GurobiError

    with suppress(GurobiError):
        model.optimize()
    return model.Status, model.ObjVal if model.Status == 2 else 0.0


def _solved_alike(model: Any, path: str) -> str:
    """What differs, if anything. Prices are compared where there are any."""
    has_prices = model.Status == 2 and not model.IsMIP
    show = ["--show", "RC,Pi"] if has_prices else []
    ran = CliRunner().invoke(main, ["solve", path, "MIPGap=0", "TimeLimit=60", "--format", "json", *show])
    if not ran.stdout:
        return ran.stderr.splitlines()[0]
    ours = json.loads(ran.stdout)
    if ours["model"]["Status"] != STATUSES[model.Status]:
        return f"{ours['model']['Status']}, not {STATUSES[model.Status]}"
    pairs = [("ObjVal", ours["model"]["ObjVal"], model.ObjVal)] if model.Status == 2 else []
    if has_prices:
        pairs += [("RC", each["RC"], model.getVarByName(each["VarName"]).RC) for each in ours["variables"]]
        pairs += [("Pi", each["Pi"], model.getConstrByName(each["ConstrName"]).Pi) for each in ours["constraints"]]
    return next((f"{name} {mine}, not {theirs}" for name, mine, theirs in pairs if not _is_near(mine, theirs)), "")


def _written_alike(model: Any, path: str, environment: Any) -> str:
    import gurobipy

    for suffix in ("lp", "mps"):
        CliRunner().invoke(main, ["write", path, written := f"{path}.ours.{suffix}"])
        status, value = _optimum(gurobipy.read(written, environment))
        if status != model.Status or (status == 2 and not _is_near(value, model.ObjVal)):
            return f"Gurobi solves our {suffix.upper()} file to status {status}, {value}"
    return ""


def _is_near(one: float, other: float) -> bool:
    return abs(one - other) <= 1e-6 * max(1.0, abs(other))
