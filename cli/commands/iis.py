import click

from lpattr.cli.options import Options, model_command, solver_option, split_words, with_solver
from lpattr.cli.progress import live_progress
from lpattr.cli.views.report import emit
from lpattr.inputs.session import Session
from lpattr.model.result import Status
from lpattr.outputs.delivery import Delivery
from lpattr.runs.running import find_iis
from lpattr.views.conflict import conflicts_report, iis_report


@model_command("iis", "MODEL [Param=value]...")
@click.option(
    "--conflicts", "most", type=click.IntRange(1), metavar="N",
    help="Find up to N conflicts with no row in common, until the rest is feasible.",
)  # fmt: skip
@solver_option()
def command(words: tuple[str, ...], options: Options, most: int | None, solver: str | None) -> int:
    """Show why a model is infeasible.

    It finds a small set of rows and bounds that conflict, and sums them up by family. With scenarios, ScenarioNumber
    names the one to look at.

    \b
    lpattr iis plan.lp ResultFile=conflict.ilp
    lpattr iis plan.lp --conflicts 5
    """
    (path,), settings = split_words(words, "MODEL")
    session = Session(path, options.sources, with_solver(settings, solver))
    form = options.format
    with Delivery() as delivery:
        with live_progress(session) as progress:
            found, stop = find_iis(session, delivery, progress, most or 1)
        with delivery.output("the answer"):
            report = conflicts_report(session, found, form) if most else iis_report(session, found[0], form)
            emit(report, form, options.everything)
    is_whole = all(each.scalars["IISMinimal"] for each in found) and len(found) == (most or 1)
    return 130 if stop is Status.INTERRUPTED else 12 if stop and not is_whole else 0
