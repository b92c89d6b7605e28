"""Seeded random models, built and written by gurobipy, then solved by both. Needs `pip install gurobipy`."""

import json
import os
import random
from collections.abc import Callable
from contextlib import suppress
from importlib.util import find_spec
from pathlib import Path
from typing import Any

from click.testing import CliRunner
from measure import heading, row

from lpattr.cli.main import main

INF = float("inf")
OF_VARIABLES = "X RC VBasis SAObjLow SAObjUp SALBLow SALBUp SAUBLow SAUBUp"
OF_ROWS = "Pi Slack CBasis SARHSLow SARHSUp"
STATUSES = {2: "OPTIMAL", 3: "INFEASIBLE", 5: "UNBOUNDED"}


def run(_models: Path | None) -> bool:
    if not find_spec("gurobipy"):
        print("\n`agreement` is left out: it needs gurobipy.")
        return True
    import gurobipy

    environment = gurobipy.Env(params={"OutputFlag": 0, "MIPGap": 0, "DualReductions": 0, "TimeLimit": 10})
    first, count = (int(os.environ.get(name, default)) for name, default in (("FIRST_SEED", 0), ("SEEDS", 200)))
    heading("Agreement with Gurobi", "Kind of model", "Compared", "Differ", "Seeds that differ")
    all_right = True
    for kind in os.environ.get("KINDS", " ".join(BUILDERS)).split():
        verdicts = {}
        for seed in range(first, first + count):
            model = gurobipy.Model(env=environment)
            BUILDERS[kind](model, random.Random(seed))
            verdicts[seed] = _compare(model, f"{kind}{seed}.{'lp' if seed % 2 else 'mps'}", kind == "lp")
        differ = {seed: verdict for seed, verdict in verdicts.items() if verdict}
        row(kind, sum(verdict is not None for verdict in verdicts.values()), len(differ), differ or "none")
        all_right &= not differ
    return all_right


def _compare(model: Any, path: str, every_attribute: bool) -> str | None:
    """What differs; None if Gurobi gave no answer."""
    from gurobipy import GurobiError

    model.write(path)
    with suppress(GurobiError):
        model.optimize()
    if model.Status not in STATUSES:
        return None
    show = ["--show", f"{OF_VARIABLES} {OF_ROWS}".replace(" ", ",")] if every_attribute else []
    solver = ["--solver", os.environ.get("SOLVER", "cbc")]
    ran = CliRunner().invoke(main, ["solve", path, "MIPGap=0", "TimeLimit=20", "--format", "json", *show, *solver])
    if not ran.stdout:
        return ran.stderr.splitlines()[0]
    ours = json.loads(ran.stdout)
    if ours["model"]["Status"] != STATUSES[model.Status]:
        return f"{ours['model']['Status']}, not {STATUSES[model.Status]}"
    pairs = [("ObjVal", ours["model"]["ObjVal"], model.ObjVal)] if model.Status == 2 else []
    if every_attribute and pairs:
        for key, names, find in (
            ("variables", OF_VARIABLES, model.getVarByName),
            ("constraints", OF_ROWS, model.getConstrByName),
        ):
            for each in ours[key]:
                theirs = find(next(iter(each.values())))
                pairs += [(name, float(each[name]), theirs.getAttr(name)) for name in names.split()]
    tolerance = 1e-6 if every_attribute else 1e-4  # Gurobi's own integers are only within 1e-5
    for name, mine, theirs in pairs:
        if mine != theirs and not abs(mine - theirs) <= tolerance * max(1, abs(theirs)) < INF:
            return f"{name} {mine}, not {theirs}"
    return ""


def _rows(
    model: Any, rng: random.Random, xs: list[Any], point: list[float], count: int, number: Callable[[], float]
) -> None:
    """Most rows hold at the point, so that most models are feasible."""
    for _ in range(count):
        chosen = rng.sample(range(len(xs)), rng.randint(2, min(len(xs), 5)))
        terms, sense = {j: number() for j in chosen}, rng.choice("<<<>>>=")
        room = abs(number()) * {"<": 1, ">": -1, "=": 0}[sense] * (1 if rng.random() < 0.95 else -3)
        model.addLConstr(
            sum(a * xs[j] for j, a in terms.items()), sense, sum(a * point[j] for j, a in terms.items()) + room
        )


def _lp(model: Any, rng: random.Random) -> None:
    """Dense, with real coefficients, so that it is not degenerate."""
    point = [rng.uniform(1, 5) for _ in range(rng.randint(3, 8))]
    shapes = [rng.choice([(0, INF), (0, 9), (-3, 7), (-INF, 6), (-INF, INF), (p, p), (0.5, 8)]) for p in point]
    xs = [model.addVar(low, high, rng.uniform(-5, 5)) for low, high in shapes]
    senses = [rng.choice("<>") for _ in range(len(xs) + rng.randint(0, 4))] + ["="] * (rng.random() < 0.5)
    for sense in senses:
        terms = [rng.uniform(-5, 5) for _ in xs]
        rhs = sum(a * p for a, p in zip(terms, point)) + rng.uniform(0.5, 5) * {"<": 1, ">": -1, "=": 0}[sense]
        model.addLConstr(sum(a * x for a, x in zip(terms, xs)), sense, rhs)
    model.ModelSense, model.ObjCon = rng.choice([1, -1]), rng.uniform(-9, 9)


def _mip(model: Any, rng: random.Random) -> None:
    kinds = [rng.choice("BBBIIC") for _ in range(rng.randint(3, 14))]
    point = [rng.randint(0, 1 if kind == "B" else 4) for kind in kinds]
    shapes = [rng.choice([(0, 5), (0, 9), (-4, 6), (0, INF)]) for _ in kinds]
    xs = [model.addVar(*shape, rng.randint(-9, 9), kind) for shape, kind in zip(shapes, kinds)]
    _rows(
        model,
        rng,
        xs,
        point,
        rng.randint(1, 12),
        lambda: rng.choice([-1, 1]) * rng.choice([1, 1, 1, 2, 3, 5, 7, 2.5, 40]),
    )
    model.ModelSense, model.ObjCon = rng.choice([1, -1]), rng.choice([0, 0, 7.5, -100])


def _features(model: Any, rng: random.Random) -> None:
    kinds = [rng.choice("CCCISN") for _ in range(rng.randint(3, 7))]
    plain, gapped = [(0, 9), (0, 12), (-5, 8), (0, INF), (-INF, 7)], [(2, 8), (3, INF), (-7, -2), (-3, 6), (1.5, 9)]
    shapes = [rng.choice(gapped if kind in "SN" else plain) for kind in kinds]
    xs = [model.addVar(*shape, rng.randint(-9, 9), kind) for shape, kind in zip(shapes, kinds)]
    point = [rng.choice([0, 0, min(high, 4)]) for _, high in shapes]
    _rows(model, rng, xs, point, rng.randint(1, 5), lambda: rng.choice([-4, -3, -2, -1, 1, 2, 3, 5]))
    for _ in range(rng.randint(0, 2)):
        model.addSOS(rng.choice([1, 2]), rng.sample(xs, 3), [1, 2, 3])
    for _ in range(rng.randint(0, 3)):
        switch, terms = model.addVar(obj=rng.randint(-9, 9), vtype="B"), rng.sample(xs, 2)
        expression = sum(rng.choice([-2, -1, 1, 3]) * x for x in terms)
        model.addGenConstrIndicator(switch, rng.random() < 0.5, expression, rng.choice("<>="), rng.randint(-3, 8))
    # Gurobi does not charge a semi-continuous variable that is off its f(0), so those get no function here.
    whole_range = [x for x, kind in zip(xs, kinds) if kind not in "SN"]
    for x in rng.sample(whole_range, min(len(whole_range), rng.randint(0, 2))):
        breaks = sorted(rng.sample(range(-6, 12), rng.randint(2, 4)))
        breaks = sorted([*breaks, breaks[1]]) if len(breaks) > 2 and rng.random() < 0.3 else breaks
        model.setPWLObj(x, breaks, [rng.randint(-10, 20) for _ in breaks])
    model.ModelSense = rng.choice([1, -1])


BUILDERS = {"lp": _lp, "mip": _mip, "features": _features}
