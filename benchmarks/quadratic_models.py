"""Seeded random models with quadratic objectives or general constraints, built in gurobipy."""

import math
import random
from typing import Any

INF = math.inf
_BOXES = [(0, 9), (-3, 7), (0.5, 8), (-6, 6)]
_SHAPES = [*_BOXES, (0, INF), (-INF, 6), (-INF, INF)]


def _rows(model: Any, rng: random.Random, xs: list[Any], point: list[float], count: int) -> None:
    """Real coefficients, so that prices are unique. Most rows hold at the point, so that most models are feasible."""
    for number in range(count):
        terms = {j: rng.uniform(-5, 5) for j in rng.sample(range(len(xs)), rng.randint(2, min(len(xs), 6)))}
        sense = rng.choice("<>" if number else "<>=")
        if sense == "=" and all(p == round(p) for p in point):  # integers meet a real equation only by a tolerance
            terms = {j: round(a) or 1 for j, a in terms.items()}
        room = rng.uniform(0.2, 5) * {"<": 1, ">": -1, "=": 0}[sense] * (1 if rng.random() < 0.95 else -6)
        activity = sum(a * point[j] for j, a in terms.items())
        model.addLConstr(sum(a * xs[j] for j, a in terms.items()), sense, activity + room)


def _squares(rng: random.Random, xs: list[Any]) -> Any:
    """Often fewer than the variables, so that Q is singular. Short binary fractions keep it exactly convex."""
    total = 0
    for _ in range(rng.randint(1, 2 * len(xs))):
        chosen = rng.sample(xs, rng.randint(1, min(3, len(xs))))
        form = sum(rng.choice([-1, 1]) * rng.randint(1, 12) / 4 * x for x in chosen)
        total += form * form
    return total


def _finish(model: Any, rng: random.Random, xs: list[Any], quadratic: Any) -> None:
    sense, scale = rng.choice([1, -1]), rng.choice([1, 1, 1, 1 / 1024, 1024])
    linear = sum(rng.uniform(-20, 20) * x for x in xs) + rng.choice([0, 7.5])
    model.setObjective(sense * scale * (linear + quadratic), sense)


def convex(model: Any, rng: random.Random) -> None:
    point = [rng.uniform(1, 5) for _ in range(rng.randint(2, 12))]
    xs = [model.addVar(*rng.choice([*_SHAPES, (p, p)])) for p in point]
    _rows(model, rng, xs, point, rng.randint(0, len(xs) + 3))
    _finish(model, rng, xs, _squares(rng, xs))


def _mixed(model: Any, rng: random.Random, kinds: list[str], shapes: list[tuple[float, float]]) -> list[Any]:
    point = [rng.randint(0, 1) if kind == "B" else rng.randint(2, 5) for kind in kinds]
    bounds = [(2, 9) if kind == "S" else (0, 1) if kind == "B" else rng.choice(shapes) for kind in kinds]
    xs = [model.addVar(*shape, vtype=kind) for shape, kind in zip(bounds, kinds)]
    _rows(model, rng, xs, point, rng.randint(0, 5))
    return xs


def integers(model: Any, rng: random.Random) -> None:
    xs = _mixed(model, rng, ["I", *(rng.choice("BIICCS") for _ in range(rng.randint(1, 8)))], _SHAPES)
    if rng.random() < 0.25:
        xs.append(model.addVar(vtype="B"))
        model.addGenConstrIndicator(xs[-1], rng.random() < 0.5, xs[0] + xs[1], rng.choice("<>"), rng.randint(0, 8))
    _finish(model, rng, xs, _squares(rng, xs))


def products(model: Any, rng: random.Random) -> None:
    kinds = ["B", *(rng.choice("BBBIC") for _ in range(rng.randint(1, 9)))]
    with_squares = rng.random() < 0.4 and set(kinds) != {"B"}
    xs = _mixed(model, rng, kinds, _BOXES)
    switches, others = ([x for x, kind in zip(xs, kinds) if (kind == "B") == side] for side in (True, False))
    terms = sum(rng.uniform(-20, 20) * rng.choice(switches) * rng.choice(xs) for _ in range(rng.randint(1, 12)))
    _finish(model, rng, xs, terms + (_squares(rng, others) if with_squares else 0))


def general(model: Any, rng: random.Random) -> None:
    xs = _mixed(model, rng, [rng.choice("CCI") for _ in range(rng.randint(2, 5))], [*_BOXES, *_SHAPES])
    switches = [model.addVar(vtype="B") for _ in range(3)]
    for kind in (rng.choice(["Min", "Max", "Abs", "And", "Or", "PWL", "Norm"]) for _ in range(rng.randint(1, 5))):
        pool = switches if kind in ("And", "Or") else xs
        result = model.addVar(*rng.choice([(-INF, INF), (-INF, INF), (0, INF), (-4, 12)]))
        operands = rng.sample(pool, rng.randint(1, min(3, len(pool))))
        if kind == "PWL":
            breaks = sorted(rng.sample(range(-6, 12), rng.randint(2, 5)))
            breaks = sorted([*breaks, breaks[1]]) if len(breaks) > 2 and rng.random() < 0.3 else breaks
            model.addGenConstrPWL(operands[0], result, breaks, [rng.randint(-10, 20) for _ in breaks])
        elif kind in ("Min", "Max"):
            getattr(model, f"addGenConstr{kind}")(result, operands, rng.choice([None, rng.randint(-2, 6)]))
        elif kind == "Norm":
            model.addGenConstrNorm(result, operands, rng.choice([1, INF]))
        else:
            getattr(model, f"addGenConstr{kind}")(result, operands[0] if kind == "Abs" else operands)
        pool.append(result)
    for _ in range(rng.randint(0, 2)):
        model.addLConstr(
            rng.choice(xs) + rng.randint(-5, 5) * rng.choice(switches), rng.choice("<>"), rng.randint(0, 6)
        )
    _finish(model, rng, xs + switches, _squares(rng, xs) if rng.random() < 0.15 else 0)


BUILDERS = {"convex": convex, "integers": integers, "products": products, "general": general}
