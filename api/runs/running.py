"""Running a solver for a session: its outputs are checked before the work, and written after it."""

import signal
from collections.abc import Iterator
from contextlib import contextmanager

from lpattr.formats.text import split_suffix
from lpattr.inputs.session import Session
from lpattr.model.access import check_index
from lpattr.model.attributes import ATTRIBUTES
from lpattr.model.errors import FileError, NotInfeasible, Undecided, UsageError
from lpattr.model.model import Model
from lpattr.model.notices import warn
from lpattr.model.result import Result, Status
from lpattr.outputs import output_files
from lpattr.outputs.kept_result import save_result
from lpattr.solve.engines.opening import open_run
from lpattr.solve.runtime.run import Progress, Run

__all__ = ["Progress", "find_iis", "one_scenario", "running", "solve"]


@contextmanager
def running(session: Session, progress: Progress | None = None) -> Iterator[Run]:
    output_files.check_run_outputs(session)
    interrupts = None
    try:
        with open_run(session.parameters, progress) as run:
            interrupts = run.channel.interrupts
            try:
                yield run
            except Undecided as error:
                error.exit_code = 130 if run.stop() is Status.INTERRUPTED else error.exit_code
                raise
    finally:
        if interrupts and interrupts.ended_by and not session.sources.in_shell:
            signal.raise_signal(interrupts.ended_by)  # it was meant for the program that called us


def one_scenario(session: Session, action: str) -> tuple[Model, int | None]:
    """The model that an IIS or a repair is of, and the number of its scenario."""
    model, number = session.model, session.parameters.given.get("ScenarioNumber")
    if not model.scenarios:
        if session.given.given.get("ScenarioNumber"):
            raise UsageError(f"ScenarioNumber={number} is out of range", "the model has no scenarios", "Leave it out.")
        return model, None
    if number is None:
        remedy = (
            f"Name one, from `ScenarioNumber=0` to {len(model.scenarios) - 1}; NumScenarios 0 gives the base model."
        )
        raise UsageError(f"cannot {action} a model with scenarios", remedy=remedy)
    from lpattr.solve.transforms.reformulations.variants import in_scenario

    check_index(model, ATTRIBUTES["ScenNX"], number)
    return in_scenario(model, model.scenarios[number]), number


def solve(
    session: Session, relax: bool = False, fixed: bool = False, scheduler: str = "", progress: Progress | None = None
) -> Result:
    from lpattr.solve.drivers.dispatch import optimize

    files = _checked_result_files(session)
    with running(session, progress) as run:
        result = optimize(session.model, run, relax, fixed, scheduler)
        session.adopt(result)
        if result.status is Status.INFEASIBLE and any(split_suffix(path)[1] == ".ilp" for path in files):
            try:
                _add_iis(session, run)
            except (Undecided, NotInfeasible, UsageError) as error:
                warn(f"{error.what}: {error.because}".rstrip(": "))
    save_result(session)
    output_files.write_result_files(session)
    return result


def find_iis(session: Session, progress: Progress | None = None) -> tuple[Result, Status | None]:
    """The result with its IIS, and the limit that had struck when the search ended."""
    _checked_result_files(session)
    with running(session, progress) as run:
        result = _add_iis(session, run)
        stop = run.stop()
    save_result(session)
    output_files.write_result_files(session)
    if not result.scalars["IISMinimal"]:
        why = f"the search ended with {stop.name}" if stop else "some solves stayed undecided"
        warn(f"these members conflict, but not all are proved to be needed: {why}")
    return result, stop


def _checked_result_files(session: Session) -> tuple[str, ...]:
    for path in session.parameters["ResultFile"]:
        output_files.checked_format(session, path)
    return session.parameters["ResultFile"]


def _add_iis(session: Session, run: Run) -> Result:
    """Adds the IIS to the session's result. What an earlier solve of this model found is kept."""
    from lpattr.solve.analysis.iis import search

    model, scenario = one_scenario(session, "find an IIS of")
    members, iis = search.find_iis(model, run)
    try:
        result = session.answers.result
    except FileError:
        result = None
    if scenario is not None:  # a conflict in one scenario says nothing of the others
        result = result or Result(Status.LOADED)
        result.scalars["iis_scenario"] = scenario
    elif not result or result.status is not Status.INFEASIBLE:
        result = Result(Status.INFEASIBLE)
    result.arrays |= members.as_attributes(iis.mask)
    result.scalars["IISMinimal"] = int(iis.minimal)
    result.arrays.pop("multipliers", None)
    if iis.multipliers is not None:
        result.arrays["multipliers"], result.scalars["margin"] = iis.multipliers[iis.mask], iis.margin
    session.adopt(result)
    return result
