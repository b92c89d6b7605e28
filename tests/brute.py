"""Small random models, and their answers by enumeration. Nothing here uses lpattr."""

import itertools
import math
from dataclasses import dataclass, field

import numpy as np
from scipy.optimize import linprog

INF = math.inf


@dataclass
class Small:
    """Variables are (type, lb, ub); rows are (coefficients, sense, rhs)."""

    variables: list
    rows: list
    cost: list
    sense: int = 1
    constant: float = 0
    sets: list = field(default_factory=list)  # (1 or 2, members)
    indicators: list = field(default_factory=list)  # (switch, value, row)
    pwl: dict = field(default_factory=dict)

    def text(self):
        def terms(coefficients):
            return " ".join(f"{a:+} x{j}" for j, a in enumerate(coefficients))

        def row(coefficients, sense, rhs):
            return f"{terms(coefficients)} {sense}= {rhs}"

        lines = ["Minimize" if self.sense > 0 else "Maximize", f" {terms(self.cost)} {self.constant:+}", "Subject To"]
        lines += [f" r{i}: {row(*each)}" for i, each in enumerate(self.rows)]
        lines += [f" g{k}: x{z} = {value} -> {row(*each)}" for k, (z, value, each) in enumerate(self.indicators)]
        lines += ["Bounds", *(f" {low} <= x{j} <= {high}" for j, (_, low, high) in enumerate(self.variables))]
        for heading, kinds in (("Binaries", "B"), ("Generals", "IN"), ("Semi-continuous", "SN")):
            lines += [heading, *(f" x{j}" for j, each in enumerate(self.variables) if each[0] in kinds)]
        lines += [
            "SOS",
            *(
                f" s{k}: S{kind} :: " + " ".join(f"x{j}:{w}" for w, j in enumerate(members))
                for k, (kind, members) in enumerate(self.sets)
            ),
        ]
        lines += [
            "PWLObj",
            *(f" x{j}: " + " ".join(f"({x}, {y})" for x, y in points) for j, points in self.pwl.items()),
        ]
        return "\n".join([*lines, "End", ""])

    def solutions(self):
        """The best value for each assignment of the integers, which must be bounded."""
        best = {}
        integers = [j for j, each in enumerate(self.variables) if each[0] in "BIN"]
        for choice in itertools.product(*map(self._alternatives, range(len(self.variables)))):
            for windows in itertools.product(*(range(len(members) - kind + 1) for kind, members in self.sets)):
                value = self._best_within(list(choice), windows)
                key = tuple(choice[j][0] for j in integers)
                if value is not None and self.sense * value < self.sense * best.get(key, self.sense * INF):
                    best[key] = value
        return best

    def optimum(self):
        return min(self.solutions().values(), key=lambda value: self.sense * value, default=None)

    def _alternatives(self, j):
        """Intervals (low, high, slope, intercept) on which the variable is free and its cost is linear."""
        kind, low, high = self.variables[j]
        spans = [(v, v) for v in range(math.ceil(low), math.floor(high) + 1)] if kind in "BIN" else [(low, high)]
        spans += [(0, 0)] if kind in "SN" else []
        pieces = [(-INF, INF, self.cost[j], 0)]
        if points := self.pwl.get(j):
            pieces = []
            for k, ((x0, y0), (x1, y1)) in enumerate(itertools.pairwise(points)):
                if x0 < x1:
                    slope = (y1 - y0) / (x1 - x0)
                    pieces.append((x0 if k else -INF, x1 if k < len(points) - 2 else INF, slope, y0 - slope * x0))
        found = [(max(a, c), min(b, d), slope, height) for a, b in spans for c, d, slope, height in pieces]
        return [each for each in found if each[0] <= each[1]]

    def _best_within(self, choice, windows):
        for (kind, members), first in zip(self.sets, windows):
            for j in members[:first] + members[first + kind :]:
                if not choice[j][0] <= 0 <= choice[j][1]:
                    return None
                choice[j] = (0, 0, *choice[j][2:])
        rows = self.rows + [each for z, value, each in self.indicators if choice[z][0] == value]
        upper = [
            (sign * np.array(a), sign * b)
            for a, sense, b in rows
            for sign in {"<": [1], ">": [-1], "=": [1, -1]}[sense]
        ]
        lows, highs, slopes, heights = np.array(choice, float).T
        if any(a[a > 0] @ lows[a > 0] + a[a < 0] @ highs[a < 0] > b + 1e-9 for a, b in upper):
            return None
        if (lows == highs).all():
            return float(slopes @ lows + heights.sum() + self.constant)
        matrix, sides = zip(*upper) if upper else (None, None)
        found = linprog(self.sense * slopes, matrix, sides, bounds=list(zip(lows, highs)))
        assert found.status in (0, 2), found.message
        return None if found.status else float(self.sense * found.fun + heights.sum() + self.constant)


def random_row(rng, count, senses="<<>>="):
    coefficients = [rng.choice([-3, -2, -1, 0, 0, 1, 1, 2, 3, 5]) for _ in range(count)]
    sense = rng.choice(senses)
    return (
        coefficients,
        sense,
        rng.randint(0, 9) * {"<": 1, ">": -1, "=": 1}[sense] // (1 + 2 * (sense == "=")) + rng.randint(-1, 1),
    )


def random_mip(rng, kinds="BBIIC", most=5):
    shapes = {
        "B": [(0, 1)],
        "I": [(0, 3), (-2, 2), (1, 3)],
        "C": [(0, 4), (-3, 5)],
        "S": [(2, 6), (-5, -1)],
        "N": [(2, 4)],
    }
    variables = [(kind, *rng.choice(shapes[kind])) for kind in ["B", *rng.choices(kinds, k=rng.randint(2, most - 1))]]
    rows = [random_row(rng, len(variables)) for _ in range(rng.randint(1, 3))]
    return Small(variables, rows, [rng.randint(-4, 4) for _ in variables], rng.choice([1, -1]), rng.choice([0, 10]))


def random_with_features(rng):
    model = random_mip(rng, "CCISN", most=4)
    count = len(model.variables)
    model.sets = [(rng.choice([1, 2]), rng.sample(range(count), 3)) for _ in range(rng.randint(0, 1))]
    model.indicators = [(0, rng.randint(0, 1), random_row(rng, count)) for _ in range(rng.randint(0, 2))]
    if rng.random() < 0.6:
        xs = sorted(rng.sample(range(-4, 7), 3))
        xs = [xs[0], xs[1], xs[1], xs[2]] if rng.random() < 0.4 else xs
        model.pwl[rng.randrange(1, count)] = [(x, rng.randint(-6, 9)) for x in xs]
    return model
