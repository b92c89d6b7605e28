"""Counted work: the seconds that a solver's own counts would take on an ordinary core.

It is the same on any machine and under any load, so it can choose among solvers and leave a run repeatable. The rates
are fitted to public models, and are within a factor of two for most. They decide whose answer is shown, and never what
is true.
"""

from typing import NamedTuple

from lpattr.model.tolerances import Steering
from lpattr.solve.core.problem import Problem


class SearchRates(NamedTuple):
    """Of branch and cut. Its first iterations are dear, since cuts and heuristics go uncounted between them."""

    setup: float
    early: float
    steady: float

    def work(self, problem: Problem, iterations: float) -> float:
        size = problem.matrix.nonzeros**0.3
        return self.setup * size**2 + size * max(self.early * iterations**0.6, self.steady * iterations)


HIGHS_SEARCH: Steering[SearchRates] = SearchRates(setup=5e-4, early=5e-4, steady=8e-6)
CBC_SEARCH: Steering[SearchRates] = SearchRates(setup=2e-3, early=5e-4, steady=4e-6)
TINY_NONZEROS = 200  # up to these, a search takes less time than the set-up of its heuristics
CPSAT_SECONDS = 1.1  # in a unit of its own deterministic time
_SIMPLEX_SETUP: Steering[float] = 1e-6  # for each nonzero
_SIMPLEX_ITERATION: Steering[float] = 6e-7  # times the root of the nonzeros


def simplex_work(problem: Problem, iterations: float) -> float:
    """The same for both solvers. It can be out by a factor of five, but then for both alike."""
    nonzeros = problem.matrix.nonzeros
    return _SIMPLEX_SETUP * nonzeros + _SIMPLEX_ITERATION * nonzeros**0.5 * iterations
