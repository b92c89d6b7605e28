import click

from lpattr.cli.completion import complete_attribute, complete_set_option
from lpattr.cli.options import Options, group_options, listed, model_command, run_options, split_words, with_solver
from lpattr.cli.progress import live_progress
from lpattr.cli.views.study import emit_sweep, progress_bar
from lpattr.inputs.session import Session
from lpattr.model.errors import UsageError
from lpattr.model.notices import counted, warn
from lpattr.outputs.delivery import Delivery
from lpattr.studies.sweeping import Resume, plan, sweep
from lpattr.views.conditions import Expectation

_MOST_TOLD = 10


@model_command("sweep", "MODEL [Param=value]...")
@click.option(
    "--vary", nargs=3, multiple=True, metavar="ATTR PATTERN VALUES", shell_complete=complete_set_option,
    help="One run for each value of an attribute. Several make a grid.",
)  # fmt: skip
@click.option("--vary-param", nargs=2, multiple=True, metavar="NAME VALUES", help="The same for a parameter.")
@click.option(
    "--each", multiple=True, type=click.Path(readable=False), metavar="SIDECAR...", help="One run for each sidecar."
)
@click.option(
    "--show", multiple=True, metavar="ATTR,...", shell_complete=complete_attribute,
    help="Add these columns; `'X open*'` picks names too.",
)  # fmt: skip
@click.option("--name", "names", multiple=True, metavar="PATTERN", help="Show only these variables and rows.")
@click.option("--expect", multiple=True, metavar="STATUS,...", help="Exit 1 unless every run meets this, as in solve.")
@click.option("--resume", is_flag=True, help="Take the finished runs of a sweep that was cut off, and do the rest.")
@group_options
@run_options
def command(
    words: tuple[str, ...],
    options: Options,
    vary: tuple[tuple[str, str, str], ...],
    vary_param: tuple[tuple[str, str], ...],
    each: tuple[str, ...],
    show: tuple[str, ...],
    names: tuple[str, ...],
    expect: tuple[str, ...],
    resume: bool,
    by: str | None,
    pivot: str | None,
    relax: bool,
    fixed: bool,
    solver: str | None,
    scheduler: str,
) -> int:
    """Solve a model once for each value, with a row for each run.

    VALUES is a list (1,2,5 or '*0.9,*1.1') or FROM:TO:STEP. On an LP, FROM:TO for a bound, right side or cost gives
    the exact curve of the optimum. A sweep has at most 10000 runs, unless LPATTR_MAX_RUNS says more.

    \b
    lpattr sweep plan.lp --vary RHS 'demand*' '*0.8:*1.2:0.1' --show X --name 'open*'
    lpattr sweep plan.lp --each *.lpattr ResultFile=report.html
    """
    (path, *more_sidecars), settings = split_words(words, "MODEL", more=bool(each))
    if options.result:
        raise UsageError("a sweep leaves no result file", remedy="ResultFile=FILE writes its table or a report.")
    expected = Expectation.parse(listed(expect))
    judged = [condition.attribute.name for condition in expected.conditions]
    planned = plan(vary, vary_param, [*each, *more_sidecars], [*show, *judged], names, by, pivot)
    session = Session(path, options.sources, with_solver(settings, solver))
    with Delivery() as delivery:
        with live_progress(session) as progress:

            def show_progress(done: int, total: int) -> None:
                progress.stage = progress_bar(done, total)

            resumed = Resume() if resume else None
            table = sweep(session, planned, delivery, relax, fixed, scheduler, resumed, progress, show_progress)
        with delivery.output("the answer"):
            emit_sweep(table, options.format, options.everything)
    if table.interrupted:
        warn(f"interrupted, with {counted(len(table), 'run')} finished")
        return 130
    unmet = table.unmet(expected)
    for sentence in unmet[:_MOST_TOLD]:
        warn(sentence)
    if len(unmet) > _MOST_TOLD:
        warn(f"{counted(len(unmet) - _MOST_TOLD, 'more expectation')} not met")
    return 5 if table.failures else 1 if unmet else 0
