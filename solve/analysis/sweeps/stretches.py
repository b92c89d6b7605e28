"""On a small model, starting the solver costs more than the solve, so one solve proves a whole stretch of runs.

From a solved run at t0, the runs that follow get guessed points, each checked against its own model. Then:

- If a cost moves, the guess is the same point. The optimum is concave in t, so a point that is optimal at both ends
  of a stretch is optimal on all of it.
- If a bound or side moves, the integers are held and the rest moves in a straight line, as does the objective L(t).
  With t as a variable, the minimum of objective - L(t) is 0 exactly if no run of the stretch has a better point.
- After an infeasible run, the least feasible t, again with t as a variable, shows how many more are infeasible.

A proof that fails gives a better point, which says where the stretch must end. What is not proved is solved.
"""

from collections.abc import Callable
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from lpattr.model.errors import LpattrError
from lpattr.model.model import Model
from lpattr.model.names import Names
from lpattr.model.numbers import INF, Array, without_noise
from lpattr.model.result import Result, Status
from lpattr.model.rows import sense_of
from lpattr.solve.analysis.sweeps.parametric import Line
from lpattr.solve.core.problem import Problem
from lpattr.solve.core.verifier.allowances import outside
from lpattr.solve.lp.certified import solve_lp
from lpattr.solve.runtime.run import Run

_SHORTEST = 2  # runs; a shorter stretch saves nothing
_SAME_VALUE = 1e-10  # of the objective's terms
_ON_BOUND = 1e-12  # a guess may not lean on the feasibility tolerance
_FIRST_CREDIT, _CREDIT_A_RUN = 5.0, 0.1  # proofs cost 1 and proved runs earn 1, so that little is ever wasted


class Proved(NamedTuple):
    """So many of the next runs have this status and, if it is OPTIMAL, these points."""

    runs: int
    status: Status = Status.OPTIMAL
    points: Array | None = None
    confirmed: int = 0


_NOTHING = Proved(0)


class Stretches:
    """`prove` solves a model exactly, with the user's solver and all checks. `guesser` is an engine in this process."""

    def __init__(self, line: Line, prove: Callable[[Model], Result], guesser: Run) -> None:
        self.line, self._prove, self.guesser = line, prove, guesser
        self.credit = _FIRST_CREDIT

    def after(self, t0: float, solved: Result, ahead: Array) -> Proved:
        """`ahead` are the positions of the runs that follow, all rising or all falling."""
        self.credit += _CREDIT_A_RUN
        if len(ahead) < _SHORTEST or self.credit < 1:
            return _NOTHING
        try:
            if solved.status is Status.INFEASIBLE:
                proved = self._infeasible(solved, ahead)
            elif solved.status is not Status.OPTIMAL or solved.scalars["ObjBound"] != solved.scalars["ObjVal"]:
                proved = _NOTHING
            elif self.line.moves_costs:
                proved = self._same_point(solved, ahead)
            else:
                proved = self._moving_point(t0, solved.arrays["X"], ahead)
        except LpattrError:  # the runs themselves may still be solved
            proved = _NOTHING
        self.credit += proved.runs
        return proved

    def prove(self, problem: Problem) -> Result:
        self.credit -= 1
        return self._prove(_as_model(problem))

    def _infeasible(self, solved: Result, ahead: Array) -> Proved:
        if self.line.moves_costs:
            return Proved(len(ahead), Status.INFEASIBLE, confirmed=_confirmed(solved))
        direction, line = np.sign(ahead[1] - ahead[0]), self.line._replace(base=self.line.base.without_objective())
        proof = self.prove(line.with_t_as_column(ahead.min(), ahead.max(), direction))
        if proof.status is Status.INFEASIBLE:
            return Proved(len(ahead), Status.INFEASIBLE, confirmed=_confirmed(proof))
        if proof.status is not Status.OPTIMAL:
            return _NOTHING
        # The last infeasible run is left to a solve of its own: within the tolerance it may be feasible.
        count = int(np.count_nonzero(direction * ahead < proof.scalars["ObjBound"])) - 1
        return Proved(max(0, count), Status.INFEASIBLE, confirmed=_confirmed(proof))

    def _same_point(self, solved: Result, ahead: Array) -> Proved:
        x, line = solved.arrays["X"], self.line
        while len(ahead) >= _SHORTEST and self.credit >= 1:
            proof = self.prove(far := line.at(ahead[-1]))
            if _holds(proof, far, x):
                confirmed = min(_confirmed(solved), _confirmed(proof))
                return Proved(len(ahead), points=np.broadcast_to(x, (len(ahead), len(x))), confirmed=confirmed)
            if proof.status is Status.OPTIMAL:
                change = proof.arrays["X"] - x
                ahead = ahead[:-1][(line.base.cost @ change + ahead[:-1] * (line.cost @ change)) >= 0]
            else:
                ahead = ahead[: len(ahead) // 2]
        return _NOTHING

    def _moving_point(self, t0: float, x0: Array, ahead: Array) -> Proved:
        line = self.line
        x1 = self._guess(line.at(ahead[0]).with_integers_at(x0))
        if x1 is None or (x1 != x0)[line.base.integer].any():
            return _NOTHING
        step = (x1 - x0) / (ahead[0] - t0)
        count = self._feasible_runs(t0, x0, step, ahead)
        slope, direction = float(line.base.cost @ step), np.sign(ahead[0] - t0)
        while count >= _SHORTEST and self.credit >= 1:
            stretch = ahead[:count]
            points = x0 + np.outer(stretch - t0, step)
            # The proof's objective equals that of the run nearest to 0, so that its tolerance suits every run.
            anchor = int(np.argmin(np.abs(points @ line.base.cost + line.base.offset)))
            problem = line.with_t_as_column(stretch.min(), stretch.max(), -slope)
            problem = replace(problem, offset=problem.offset + slope * stretch[anchor])
            proof, guessed = self.prove(problem), np.append(points[anchor], stretch[anchor])
            if _holds(proof, problem, guessed):
                points[:, step != 0] = without_noise(points[:, step != 0].ravel()).reshape(count, -1)
                return Proved(count, points=points, confirmed=_confirmed(proof))
            if proof.status is not Status.OPTIMAL:
                break
            beaten_at = self._first_beaten(problem, proof.arrays["X"], guessed, direction)
            count = min(count - 1, int(np.count_nonzero(direction * stretch < direction * beaten_at)))
        return _NOTHING

    def _feasible_runs(self, t0: float, x0: Array, step: Array, ahead: Array) -> int:
        """How many of the runs ahead the point x0 + (t - t0) step serves."""
        line, matrix = self.line, self.line.base.matrix
        values, rates = (np.append(each, matrix.times(each)) for each in (x0, step))
        sizes = np.append(np.abs(x0), matrix.row_sizes(x0))
        low, high = line.base.all_bounds()
        for count, t in enumerate(ahead.tolist()):
            moved = values + (t - t0) * rates
            if (outside(moved, low + t * line.low, high + t * line.high) > _ON_BOUND * (sizes + np.abs(moved))).any():
                return count
        return len(ahead)

    def _first_beaten(self, problem: Problem, better: Array, guessed: Array, direction: float) -> float:
        """The first t at which the integers of the better point beat the guess. It only shortens the next try."""
        margin = 1e-6 * (problem.cost @ (guessed - better))
        beating = problem.with_integers_at(better).with_row(problem.cost, -INF, problem.cost @ guessed - margin)
        x = self._guess(replace(beating, cost=np.append(np.zeros(len(better) - 1), direction), offset=0.0))
        return float(better[-1] if x is None else x[-1])

    def _guess(self, problem: Problem) -> Array | None:
        return solve_lp(problem, self.guesser, self.guesser.request()).x


def _holds(proof: Result, problem: Problem, x: Array) -> bool:
    noise = _SAME_VALUE * float(np.abs(problem.cost) @ np.abs(x))
    return proof.status is Status.OPTIMAL and proof.scalars["ObjBound"] >= problem.value(x) - noise


def _confirmed(result: Result) -> int:
    return int(result.scalars.get("Confirmed", 0))


def _as_model(problem: Problem) -> Model:
    return Model(
        name="stretch",
        var_names=Names.of(f"C{j}" for j in range(problem.num_cols)),
        row_names=Names.of(f"R{i}" for i in range(problem.num_rows)),
        matrix=problem.matrix,
        obj=problem.cost,
        lb=problem.lb,
        ub=problem.ub,
        vtype=np.where(problem.integer, "I", "C"),
        row_sense=sense_of(problem.row_lb, problem.row_ub),
        row_lb=problem.row_lb,
        row_ub=problem.row_ub,
        obj_con=problem.offset,
    )
