import click

from lpattr.cli.completion import complete_attribute
from lpattr.cli.options import Options, group_options, listed, model_command, run_options, split_words, with_solver
from lpattr.cli.progress import live_progress
from lpattr.cli.views.report import emit
from lpattr.cli.views.solution import shown_attributes, solution_report
from lpattr.inputs.session import Session
from lpattr.model.errors import NotAvailable
from lpattr.model.notices import note, warn
from lpattr.model.result import Result, Status
from lpattr.outputs.delivery import Delivery
from lpattr.runs.running import solve
from lpattr.views.conditions import OUTCOMES, Expectation

_EXIT_CODES = {Status.OPTIMAL: 0, Status.INFEASIBLE: 10, Status.UNBOUNDED: 11, Status.INTERRUPTED: 130}
_EXIT_CODES[Status.LOCALLY_OPTIMAL] = 0


@model_command("solve", "MODEL [Param=value]...")
@click.option(
    "--show", multiple=True, metavar="ATTR,...", shell_complete=complete_attribute,
    help="Print these attributes too; `sensitivity` and `pool` are whole reports.",
)  # fmt: skip
@click.option(
    "--expect", multiple=True, metavar="STATUS,...",
    help=f"Exit 0 if the outcome is one of these, else 1: {', '.join(OUTCOMES)}. "
    "A condition such as 'ObjVal<=900' must hold as well.",
)  # fmt: skip
@group_options
@run_options
def command(
    words: tuple[str, ...],
    options: Options,
    show: tuple[str, ...],
    expect: tuple[str, ...],
    by: str | None,
    pivot: str | None,
    relax: bool,
    fixed: bool,
    solver: str | None,
    scheduler: str,
) -> int:
    """Solve a model, check the answer, and print it.

    \b
    lpattr solve plan.lp TimeLimit=60 --show RC,Pi
    lpattr solve plan.lp --by 'ship[{depot},*]' ResultFile=plan.html Title='Winter plan'
    """
    (path,), settings = split_words(words, "MODEL")
    shown = listed(show)
    expected = Expectation.parse(listed(expect))
    shown_attributes(shown)  # a mistyped name should not wait for the solve
    session = Session(path, options.sources, with_solver(settings, solver))
    if by or pivot:
        from lpattr.views.groups import check_grouping

        session.grouping = check_grouping(session, by, pivot)
    with Delivery() as delivery:
        with live_progress(session) as progress:
            result = solve(session, delivery, relax, fixed, scheduler, progress)
        with delivery.output("the answer"):
            _print(session, options, result, shown)
    if result.status is Status.INFEASIBLE and not session.model.scenarios and "infeasible" not in expected.outcomes:
        repair = "" if session.model.has_curved_sides else f", and `lpattr repair {session.subject}` what to change"
        note(f"`lpattr iis {session.subject}` shows why{repair}")
    return _exit_code(session, result, expected)


def _print(session: Session, options: Options, result: Result, shown: list[str]) -> None:
    try:
        report = solution_report(session, options, result, shown)
    except NotAvailable:
        if options.format == "table":
            emit(solution_report(session, options, result, []), options.format, options.everything)
        raise
    emit(report, options.format, options.everything)


def _exit_code(session: Session, result: Result, expected: Expectation) -> int:
    if not any(expected) or result.status is Status.INTERRUPTED:
        return _EXIT_CODES.get(result.status, 12 if result.has_solution else 13)
    failures = expected.failures(result.status.name, result.has_solution, session.value)
    for failure in failures:
        warn(failure)
    return int(bool(failures))
