import click

from lpattr.cli.completion import complete_attribute
from lpattr.cli.loading import Session
from lpattr.cli.options import Options, model_command, solver_option, split_words, with_solver
from lpattr.cli.running import compute_iis, running
from lpattr.cli.views.report import emit
from lpattr.cli.views.solution import shown_attributes, solution_report
from lpattr.model.errors import NotAvailable, NotInfeasible, Undecided, UsageError, did_you_mean
from lpattr.model.notices import note, warn
from lpattr.model.result import Result, Status
from lpattr.solve.drivers.dispatch import optimize

_EXPECTATIONS = ("optimal", "feasible", "infeasible", "unbounded")
_EXIT_CODES = {Status.OPTIMAL: 0, Status.INFEASIBLE: 10, Status.UNBOUNDED: 11, Status.INTERRUPTED: 130}


@model_command("solve", "MODEL [Param=value]...")
@click.option(
    "--show", multiple=True, metavar="ATTR,...", shell_complete=complete_attribute,
    help="Print these attributes too; `sensitivity` and `pool` are whole reports.",
)  # fmt: skip
@click.option(
    "--expect", multiple=True, metavar="STATUS,...", help=f"Exit 0 if one of these, else 1: {', '.join(_EXPECTATIONS)}."
)
@click.option("--relax", is_flag=True, help="Solve the LP relaxation.")
@click.option("--fixed", is_flag=True, help="Then hold the integers, for the duals and ranges of what is left.")
@solver_option()
@click.option("--scheduler", default="", metavar="ADDRESS", help="Run the scenarios on this Dask scheduler.")
def command(
    words: tuple[str, ...],
    options: Options,
    show: tuple[str, ...],
    expect: tuple[str, ...],
    relax: bool,
    fixed: bool,
    solver: str | None,
    scheduler: str,
) -> int:
    """Solve a model, check the answer, and print it.

    \b
    lpattr solve plan.lp TimeLimit=60 --show RC,Pi
    """
    (path,), settings = split_words(words, "MODEL")
    shown, expected = _listed(show), [word.lower() for word in _listed(expect)]
    shown_attributes(shown)  # a mistyped name should not wait for the solve
    for word in set(expected) - set(_EXPECTATIONS):
        raise UsageError(
            f"cannot expect '{word}'", remedy=did_you_mean(word, _EXPECTATIONS, f"Name {', '.join(_EXPECTATIONS)}.")
        )
    session = Session(path, options, with_solver(settings, solver))
    result = _solve(session, relax, fixed, scheduler)
    try:
        report = solution_report(session, result, shown)
    except NotAvailable:
        if options.format == "table":
            emit(solution_report(session, result, []), options.format, options.everything)
        raise
    emit(report, options.format, options.everything)
    if result.status is Status.INFEASIBLE and not session.model.scenarios and "infeasible" not in expected:
        note(f"`lpattr iis {session.subject}` shows why, and `lpattr repair {session.subject}` what to change")
    return _exit_code(result, expected)


def _listed(values: tuple[str, ...]) -> list[str]:
    return [word.strip() for value in values for word in value.split(",") if word.strip()]


def _solve(session: Session, relax: bool, fixed: bool, scheduler: str) -> Result:
    suffixes = []
    if files := session.parameters["ResultFile"]:
        from lpattr.cli import outputs

        suffixes = [outputs.check_path(session, path) for path in files]
    with running(session) as run:
        result = optimize(session.model, run, relax, fixed, scheduler)
        session.adopt(result)
        if ".ilp" in suffixes and result.status is Status.INFEASIBLE:
            try:
                compute_iis(session, run)
            except (Undecided, NotInfeasible, UsageError) as error:
                warn(f"{error.what}: {error.because}".rstrip(": "))
    session.save_result()
    if files:
        outputs.write_result_files(session)
    return result


def _exit_code(result: Result, expected: list[str]) -> int:
    if not expected or result.status is Status.INTERRUPTED:
        return _EXIT_CODES.get(result.status, 12 if result.has_solution else 13)
    if result.status.name.lower() in expected or (result.has_solution and "feasible" in expected):
        return 0
    warn(f"expected {' or '.join(expected)}, but the status is {result.status.name}")
    return 1
