"""On a small model, starting the solver costs more than the solve, so one solve proves many runs.

From a solved run at t0, the runs that follow get guessed points, and one solve gives each of them a bound:

- If a cost moves, the guess is the same point. The optimum is concave in t, so it lies above the chord between its
  bounds at the two ends.
- If a bound or side moves, the integers are held and the rest moves in a straight line, as does the objective L(t).
  With t as a variable, a bound on objective - L(t) holds for every run.
- After an infeasible run, the least feasible t, again with t as a variable, shows how many more are infeasible.

A proof that fails gives a better point, which says where the next try must end. What is not proved is solved.
"""

from collections.abc import Callable
from dataclasses import replace

import numpy as np

from lpattr.model.errors import LpattrError
from lpattr.model.model import Model
from lpattr.model.names import Names
from lpattr.model.numbers import INF, Array, tidy
from lpattr.model.result import Result, Status
from lpattr.model.rows import sense_of
from lpattr.model.tolerances import ARITHMETIC, Steering
from lpattr.solve.analysis.sweeps.parametric import Line
from lpattr.solve.core.outcome import Outcome, Proof, infeasible, weakest
from lpattr.solve.core.problem import Problem
from lpattr.solve.core.verifier.allowances import outside
from lpattr.solve.core.verifier.gaps import is_within
from lpattr.solve.drivers.results import proof_of
from lpattr.solve.lp.certified import solve_lp
from lpattr.solve.runtime.run import Run

_FEWEST = 2  # runs; a proof of fewer saves nothing
_FIRST_CREDIT, _CREDIT_A_RUN = 5.0, 0.1  # proofs cost 1 and proved runs earn 1, so that little is ever wasted
_CLEARLY_BETTER: Steering[float] = 1e-6  # a share of what the better point gains
_SHORT_PLACES = 6


class SharedProofs:
    """`prove` solves a model with no gap, with the user's solver. `guesser` is an engine in this process."""

    def __init__(self, line: Line, prove: Callable[[Model], Result], guesser: Run) -> None:
        self._line, self._solve, self._guesser = line, prove, guesser
        self._credit = _FIRST_CREDIT

    def after(self, t0: float, solved: Outcome, ahead: Array) -> list[Outcome]:
        """For the first few of the positions `ahead`, which all rise or all fall. The verifier has yet to see them."""
        self._credit += _CREDIT_A_RUN
        if len(ahead) < _FEWEST or self._credit < 1:
            return []
        try:
            if solved.status is Status.INFEASIBLE:
                proved = self._infeasible(solved, ahead)
            elif solved.status is not Status.OPTIMAL or solved.bound != solved.objective:
                proved = []
            elif self._line.moves_costs:
                proved = self._same_point(t0, solved, ahead)
            else:
                proved = self._moving_point(t0, solved, ahead)
        except LpattrError:  # the runs themselves may still be solved
            proved = []
        self._credit += len(proved)
        return proved

    def _prove(self, problem: Problem) -> Outcome:
        self._credit -= 1
        return outcome_of(self._solve(_as_model(problem)), sense=1)

    def _infeasible(self, solved: Outcome, ahead: Array) -> list[Outcome]:
        if self._line.moves_costs:
            return [solved] * len(ahead)
        direction = np.sign(ahead[1] - ahead[0])
        line = self._line._replace(base=self._line.base.without_objective())
        nearest = self._prove(line.with_t_as_column(ahead.min(), ahead.max(), direction))
        if nearest.status is Status.INFEASIBLE:
            return [nearest] * len(ahead)
        if nearest.status is not Status.OPTIMAL:
            return []
        # The last infeasible run is left to a solve of its own: within the tolerance it may be feasible.
        return [infeasible(nearest.proof)] * (int(np.count_nonzero(direction * ahead < nearest.bound)) - 1)

    def _same_point(self, t0: float, solved: Outcome, ahead: Array) -> list[Outcome]:
        x, line = solved.x, self._line
        assert x is not None
        while len(ahead) >= _FEWEST and self._credit >= 1:
            far = self._prove(problem := line.at(ahead[-1]))
            if far.status is not Status.OPTIMAL or far.x is None:
                ahead = ahead[: len(ahead) // 2]
            elif is_within(problem.value(x), far.bound, problem):
                bounds = solved.bound + (far.bound - solved.bound) * (ahead - t0) / (ahead[-1] - t0)
                points = np.broadcast_to(x, (len(ahead), len(x)))
                return self._optima(ahead, points, bounds, weakest([solved.proof, far.proof]))
            else:
                change, nearer = far.x - x, ahead[:-1]
                ahead = nearer[line.base.cost @ change + nearer * (line.cost @ change) >= 0]
        return []

    def _moving_point(self, t0: float, solved: Outcome, ahead: Array) -> list[Outcome]:
        x0, line = solved.x, self._line
        assert x0 is not None
        if (step := self._step(t0, x0, ahead[0])) is None:
            return []
        ahead = ahead[: self._feasible_runs(t0, x0, step, ahead)]
        # Taken again over the whole way, the step does not multiply the rounding of the points.
        if len(ahead) < _FEWEST or (step := self._step(t0, x0, ahead[-1])) is None:
            return []
        slope, direction = float(line.base.cost @ step), np.sign(ahead[0] - t0)
        while len(ahead) >= _FEWEST and self._credit >= 1:
            points = _guessed_points(x0, np.outer(ahead - t0, step))
            # The proof's objective equals that of the run nearest to 0, so that its tolerance suits every run.
            anchor = int(np.argmin(np.abs(points @ line.base.cost + line.base.offset)))
            problem = line.with_t_as_column(ahead.min(), ahead.max(), -slope)
            problem = replace(problem, offset=problem.offset + slope * ahead[anchor])
            least, guessed = self._prove(problem), np.append(points[anchor], ahead[anchor])
            if least.status is not Status.OPTIMAL or least.x is None:
                break
            if is_within(problem.value(guessed), least.bound, problem):
                return self._optima(ahead, points, least.bound + slope * (ahead - ahead[anchor]), least.proof)
            beaten_at, nearer = self._first_beaten(problem, least.x, guessed, direction), ahead[:-1]
            ahead = nearer[direction * nearer < direction * beaten_at]
        return []

    def _step(self, t0: float, x0: Array, t: float) -> Array | None:
        """For one unit of t, on the way to the best point at t that has the integers of x0."""
        x = self._guess(self._line.at(t).with_integers_at(x0))
        return None if x is None or (x != x0)[self._line.base.integer].any() else (x - x0) / (t - t0)

    def _optima(self, positions: Array, points: Array, bounds: Array, proof: Proof) -> list[Outcome]:
        """Up to the first point that is not at its bound."""
        optima = []
        for t, x, bound in zip(positions.tolist(), points, bounds.tolist()):
            problem = self._line.at(t)
            if not is_within(value := problem.value(x), bound, problem):
                break
            optima.append(Outcome(Status.OPTIMAL, x, value, bound, proof=proof))
        return optima

    def _feasible_runs(self, t0: float, x0: Array, step: Array, ahead: Array) -> int:
        """How many of the runs ahead the point x0 + (t - t0) step serves, with no help from FeasibilityTol."""
        line, matrix = self._line, self._line.base.matrix
        values, rates = (np.append(each, matrix.times(each)) for each in (x0, step))
        sizes = np.append(np.abs(x0), matrix.row_sizes(x0))
        low, high = line.base.all_bounds()
        for count, t in enumerate(ahead.tolist()):
            moved = values + (t - t0) * rates
            if (outside(moved, low + t * line.low, high + t * line.high) > ARITHMETIC * (sizes + np.abs(moved))).any():
                return count
        return len(ahead)

    def _first_beaten(self, problem: Problem, better: Array, guessed: Array, direction: float) -> float:
        """The first t at which the integers of the better point beat the guess. It only shortens the next try."""
        margin = _CLEARLY_BETTER * (problem.cost @ (guessed - better))
        beating = problem.with_integers_at(better).with_row(problem.cost, -INF, problem.cost @ guessed - margin)
        x = self._guess(replace(beating, cost=np.append(np.zeros(len(better) - 1), direction), offset=0.0))
        return float(better[-1] if x is None else x[-1])

    def _guess(self, problem: Problem) -> Array | None:
        return solve_lp(problem, self._guesser, self._guesser.request()).x


def outcome_of(result: Result, sense: int) -> Outcome:
    """In the minimising sense."""
    value, bound = (sense * result.scalars.get(name, sense * INF) for name in ("ObjVal", "ObjBound"))
    return Outcome(result.status, result.arrays.get("X"), value, bound, proof=proof_of(result))


def _guessed_points(x0: Array, moves: Array) -> Array:
    """A value that misses a short decimal only by the rounding of this sum is that decimal."""
    points = tidy(x0 + moves)
    short = np.round(points, _SHORT_PLACES) + 0.0
    return np.where(np.abs(short - points) <= ARITHMETIC * np.abs(moves), short, points)


def _as_model(problem: Problem) -> Model:
    return Model(
        name="proof",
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
