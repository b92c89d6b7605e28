"""The multipliers that prove an LP infeasible, as a polyhedron, and walks to its sparse vertices.

The IISs are the supports of the vertices of {y >= 0 : the sides times y add up to 0 >= 1} (Gleeson and Ryan). One
simplex solve gives one, and minimising w . y again with w = 1 / (y + eps) makes it smaller. These are only candidates.
"""

from collections.abc import Iterator
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from lpattr.model.numbers import INF, Array
from lpattr.model.tolerances import Steering
from lpattr.solve.core.problem import Problem
from lpattr.solve.core.propagation import Conflict
from lpattr.solve.engines.highs.resident import PersistentLp
from lpattr.solve.lp.certified import multipliers_problem
from lpattr.solve.runtime.run import Run
from lpattr.solve.transforms.conditioned import Conditioned
from lpattr.solve.transforms.scaling import Scaling

_EPSILONS: Steering[tuple[float, ...]] = (0.1, 0.01, 1e-3, 1e-4)  # one more solve each, with multipliers near 1
_FEASIBILITY: Steering[float] = 1e-9  # a looser solve drops small multipliers that the proof needs
_NOISE: Steering[float] = 1e-11  # a multiplier under this share of the largest is zero
_UNCOUNTED = 1e-3  # the weight of a bound that does not add to the size
_SPREAD = 2.0  # the standard deviation of the logarithms of drawn weights
_REPULSION = 100.0  # how many times as much a member weighs when a walk is to avoid it
_PATIENCE, _MEMBERS_MADE_DEAR = 10, 3  # steps of wandering that may gain nothing, and what each does
_SETUP_ITERATIONS = 100  # what starting a solve costs


class Vertex(NamedTuple):
    y: Array  # on the problem's rows
    basic: Array  # marks the problem's columns and then its rows: a superset of the members, free of rounding
    size: int


class Polyhedron:
    """Of the rows and bounds `within`. `counted` marks the lower and then the upper bounds that add to a size."""

    def __init__(self, problem: Problem, within: Conflict, counted: Array, run: Run) -> None:
        self._run, self._shape = run, problem.matrix.shape
        columns = problem.matrix.columns_in(within.rows)
        lb, ub = np.where(within.lower, problem.lb, -INF), np.where(within.upper, problem.ub, INF)
        part, row_scale = _in_even_units(replace(problem, lb=lb, ub=ub).part(within.rows, columns))
        dual, owner, sign = multipliers_problem(part)
        self.problem = dual.with_row(-dual.cost, 1.0, 1.0)
        # For each multiplier: the column or row of the whole problem that it belongs to, and its factor there.
        self._owner = np.flatnonzero(np.append(columns, within.rows))[owner]
        self._factor = sign * np.append(np.zeros(part.num_cols), row_scale)[owner]
        lower, upper = (np.append(each, np.ones(problem.num_rows, bool)) for each in np.split(counted, 2))
        self._counts = np.where(sign > 0, lower[self._owner], upper[self._owner])
        self._unit = np.where(self._counts, 1.0, _UNCOUNTED)

    def walk(self, most_work: float, warm: bool = False) -> "Walk":
        """In a whole model a cold solve is the quicker: the dual simplex then touches little but the conflict.

        `most_work` bounds each solve.
        """
        return Walk(self, PersistentLp(self.problem, self._run, _FEASIBILITY, most_work), warm)

    def weights(self, seed: int, avoided: Array | None = None) -> Array:
        """Even for the seed 0, and drawn for any other. `avoided` marks columns and then rows."""
        drawn = np.exp(np.random.default_rng(seed).normal(0, _SPREAD, len(self._unit))) if seed else 1.0
        return self._unit * drawn * (1.0 if avoided is None else np.where(avoided[self._owner], _REPULSION, 1.0))

    def vertex(self, x: Array, basic_columns: Array) -> Vertex:
        m, n = self._shape
        y, basic = np.bincount(self._owner, self._factor * x, n + m)[n:], np.zeros(n + m, bool)
        basic[self._owner[basic_columns]] = True
        return Vertex(y, basic, int((self._counts & _support(x)).sum()))

    def near(self, x: Array, epsilon: float) -> Array:
        """The weights under which w . y is about the number of members, close to x."""
        return self._unit / (np.maximum(x, 0) + epsilon)


class Walk:
    """From vertex to vertex, in one LP that stays loaded."""

    def __init__(self, polyhedron: Polyhedron, lp: PersistentLp, warm: bool) -> None:
        self._polyhedron, self._lp, self._warm = polyhedron, lp, warm
        self._level, self._solves = 1.0, 0
        self._x = np.zeros(0)

    @property
    def work(self) -> float:
        """Nonzeros times simplex iterations: a measure of time that is the same in every run."""
        return self._polyhedron.problem.matrix.nonzeros * (self._lp.iterations + _SETUP_ITERATIONS * self._solves)

    def descend(self, weights: Array, enough: int) -> Iterator[Vertex]:
        """Ever sparser vertices, until one repeats or has no more than `enough` members."""
        last = np.zeros(0, bool)
        for epsilon in (*_EPSILONS, None):
            if (vertex := self._step(weights)) is None:
                return
            yield vertex
            if epsilon is None or vertex.size <= enough or np.array_equal(_support(self._x), last):
                return
            weights, last = self._polyhedron.near(self._x, epsilon), _support(self._x)

    def wander(self, start: Array, most_work: float) -> Iterator[Vertex]:
        """Again and again from the smallest vertex so far: make a few members dear, and descend from where that leads.

        `start` marks the columns and rows to begin with.
        """
        polyhedron, random = self._polyhedron, np.random.default_rng(0)
        if (best := self._step(polyhedron.weights(0, ~start))) is None:
            return
        x, fruitless = self._x, 0
        while fruitless < _PATIENCE and self.work < most_work:
            weights = polyhedron.near(x, _EPSILONS[0])
            weights[random.choice(np.flatnonzero(_support(x)), _MEMBERS_MADE_DEAR)] *= _REPULSION**2
            fruitless += 1
            for vertex in self.descend(weights, 0):
                if vertex.size < best.size:
                    fruitless = 0
                    yield vertex
                if vertex.size <= best.size:
                    best, x = vertex, self._x

    def _step(self, weights: Array) -> Vertex | None:
        x = self._lp.solve(weights, self._warm)
        self._solves += 1
        if x is None or x.max(initial=0.0) <= 0:
            return None
        vertex = self._polyhedron.vertex(x, self._lp.basic_columns())
        # The solver's tolerances are absolute, so the next solve is scaled to multipliers near 1.
        typical = float(np.median(x[_support(x)]))
        self._x, self._level = x / typical, self._level / typical
        self._lp.set_side(self._polyhedron.problem.num_rows - 1, self._level)
        return vertex


class Probe(NamedTuple):
    seems_feasible: bool
    multipliers: Array | None


def probe(problem: Problem, run: Run) -> Probe:
    """A solve of the LP itself. Its multipliers may have many members, but it can be far quicker than a walk."""
    even, row_scale = _in_even_units(problem)
    # With no costs every pivot is a tie, and the simplex crawls. These draw each variable towards a bound.
    towards = np.select([np.isfinite(even.lb), np.isfinite(even.ub)], [1.0, -1.0])
    lp = PersistentLp(even, run, _FEASIBILITY, INF, presolve=False)
    if lp.solve(towards * np.random.default_rng(0).uniform(1, 100, len(towards)), warm=False) is not None:
        return Probe(True, None)
    return Probe(False, None if (ray := lp.farkas()) is None else ray * row_scale)


def _support(x: Array) -> Array:
    return x > _NOISE * x.max()


def _in_even_units(problem: Problem) -> tuple[Problem, Array]:
    """Conditioned, and with 1 as the largest entry of each row. Also the factor that each row has got."""
    conditioned = Conditioned(problem.without_objective())
    largest = conditioned.problem.matrix.largest_in_rows()
    scaling = Scaling(np.ones(problem.num_cols), 1 / np.where(largest > 0, largest, 1.0))
    return scaling.applied(conditioned.problem), scaling.rows * conditioned.rows
