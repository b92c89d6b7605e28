"""What the other searches make of a prover's verdict: refuted, seconded, or neither.

A MIP's optimum has no certificate, and every solver errs now and then. So any search's point counts against a verdict.
"""

from dataclasses import replace
from typing import NamedTuple

import numpy as np

from lpattr.model.notices import warn
from lpattr.model.numbers import INF
from lpattr.model.result import Status
from lpattr.solve.core.incumbent import Incumbent
from lpattr.solve.core.outcome import Outcome, Proof
from lpattr.solve.core.problem import Problem
from lpattr.solve.core.request import Request
from lpattr.solve.core.verifier.gaps import beats, closes_gap, is_within
from lpattr.solve.mip.attempts import NearlyWhole
from lpattr.solve.mip.prover import Prover


class Verdicts(NamedTuple):
    provers: list[Prover]
    incumbent: Incumbent
    request: Request

    def is_refuted(self, prover: Prover) -> bool:
        """One at a limit on work claims no more than its bound, which `outcome_of` drops if need be."""
        verdict = prover.verdict
        return verdict is not None and not verdict.status.is_limit and self._is_beaten(verdict.bound)

    def overrule(self) -> None:
        """Each prover that is refuted goes on from the point that did it."""
        for prover in self.provers:
            if prover.has_answer and (verdict := prover.verdict) and self.is_refuted(prover):
                if (finder := self.incumbent.found_by) != prover.name:
                    found = f"{finder} found {'a solution' if verdict.x is None else 'a better solution'}"
                    warn(f"{prover.name} {_claimed(verdict)}, but {found}; the search went on from there")
                prover.go_on(self.incumbent.x)

    def proof_of(self, prover: Prover) -> Proof:
        verdict, problem = prover.verdict, self.incumbent.problem
        assert verdict
        if verdict.proof is not Proof.CLAIMED or isinstance(verdict, NearlyWhole):
            return verdict.proof
        if verdict.x is not None and is_within(verdict.objective, _least_in_the_box(problem), problem):
            return Proof.CERTIFIED
        return Proof.CONFIRMED if any(self._seconds(each, prover) for each in self.provers) else Proof.CLAIMED

    def outcome_of(self, winner: Prover) -> Outcome:
        """A ray outranks its verdict, since solvers call an unbounded problem infeasible too, or optimal far out."""
        verdict = winner.verdict
        assert verdict
        if verdict.status.is_limit:  # on work, which gives the same point each time
            return replace(verdict, bound=-INF) if self._is_beaten(verdict.bound) else verdict
        unbounded = (each.verdict for each in self.provers if each.verdict and each.verdict.status is Status.UNBOUNDED)
        return next(unbounded, replace(verdict, proof=self.proof_of(winner)))

    def _seconds(self, other: Prover, prover: Prover) -> bool:
        """By its own verdict, or by a bound on its way to one."""
        if not other.engine or not prover.engine or other.engine.abilities.solver == prover.engine.abilities.solver:
            return False
        x, theirs = self.incumbent.x, other.verdict
        bound = max(self.incumbent.bound_of(other.name), theirs.bound if theirs else -INF)
        if x is None:
            return bound == INF
        return not self._is_beaten(bound) and closes_gap(self.incumbent.problem, x, bound, self.request)

    def _is_beaten(self, bound: float) -> bool:
        return beats(self.incumbent.problem, self.incumbent.x, bound)


def _claimed(verdict: Outcome) -> str:
    if verdict.status is Status.INFEASIBLE:
        return "called the model infeasible"
    return "gave a bound" if isinstance(verdict, NearlyWhole) else "called a solution optimal"


def _least_in_the_box(problem: Problem) -> float:
    costly = problem.cost != 0
    return float(problem.cost[costly] @ np.where(problem.cost > 0, problem.lb, problem.ub)[costly]) + problem.offset
