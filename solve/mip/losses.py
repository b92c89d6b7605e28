"""What follows when a prover fails: an error, a warning, or only a verdict that is not confirmed."""

from lpattr.model.errors import FileError, in_one_line
from lpattr.model.notices import warn
from lpattr.model.numbers import INF
from lpattr.solve.core.outcome import FailedCheck
from lpattr.solve.core.request import Limits
from lpattr.solve.mip.prover import Prover


def raise_if_fatal(own: Prover, limits: Limits, is_bound_to_it: bool) -> None:
    """The run's own solver cannot run at all, or the user has asked for it and it has never given a point."""
    if not own.error:
        return
    if _lacked_means(own):
        is_fatal = min(limits.nodes, limits.solutions) < INF  # the others obey no such limit
    else:
        is_fatal = not isinstance(own.error, FailedCheck) or (is_bound_to_it and not _gave_a_point(own))
    if is_fatal:
        raise own.error


def raise_if_all_failed(provers: list[Prover], may_go_on: bool) -> None:
    """With `may_go_on`, the improvement search has the rest of the time, unless it is the model that defeats them."""
    errors = [each.error for each in provers if each.error]
    if not errors or not all(each.is_out and (each.error or not each.engine) for each in provers):
        return
    if not (may_go_on and any(map(_lacked_means, provers))):
        raise next((each for each in errors if isinstance(each, FailedCheck) and each.x is not None), errors[0])


def warn_of_losses(provers: list[Prover], own: Prover) -> None:
    for prover in provers:
        only_failed_checks = isinstance(prover.error, FailedCheck) and not _lacked_means(prover)
        is_worth_a_word = not only_failed_checks or (prover is own and not _gave_a_point(own))
        if prover.error and is_worth_a_word:
            warn(f"the run went on without {prover.name}: {in_one_line(prover.error)}")


def _lacked_means(prover: Prover) -> bool:
    """Memory or disk; or it was killed from outside."""
    return isinstance(prover.error, FileError) or bool(prover.attempts and prover.attempts.was_killed)


def _gave_a_point(prover: Prover) -> bool:
    return prover.attempts is not None and prover.attempts.best.x is not None
