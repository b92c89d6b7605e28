"""`--solver highs`. HiGHS looks at the clock seldom in presolve and in a MIP's root, and only a process can be killed.

A small problem is over before a child would have started, so it is solved in this process.
"""

from lpattr.solve.core.problem import Problem
from lpattr.solve.core.request import Request
from lpattr.solve.engines.child import ChildEngine
from lpattr.solve.engines.highs.loading import is_safe_here
from lpattr.solve.runtime.engine import Channel, Claim, Engine

_SMALL_MIP, _SMALL_LP = 2_000, 50_000  # nonzeros


class HighsBySize:
    def __init__(self, here: Engine) -> None:
        self.name, self.abilities = here.name, here.abilities
        self._here, self._child = here, ChildEngine("highs")

    def solve_problem(self, problem: Problem, request: Request, channel: Channel) -> Claim:
        is_small = problem.matrix.nonzeros <= (_SMALL_MIP if problem.is_mip else _SMALL_LP)
        return (self._here if is_small and is_safe_here() else self._child).solve_problem(problem, request, channel)

    def close(self) -> None:
        self._child.close()
