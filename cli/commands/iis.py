from lpattr.cli.options import Options, model_command, solver_option, split_words, with_solver
from lpattr.cli.progress import live_progress
from lpattr.cli.views.report import emit
from lpattr.inputs.session import Session
from lpattr.model.result import Status
from lpattr.outputs.delivery import Delivery
from lpattr.runs.running import find_iis
from lpattr.views.conflict import iis_report


@model_command("iis", "MODEL [Param=value]...")
@solver_option()
def command(words: tuple[str, ...], options: Options, solver: str | None) -> int:
    """Show why a model is infeasible.

    It finds a small set of rows and bounds that conflict. With scenarios, ScenarioNumber names the one to look at.

    \b
    lpattr iis plan.lp ResultFile=conflict.ilp
    """
    (path,), settings = split_words(words, "MODEL")
    session = Session(path, options.sources, with_solver(settings, solver))
    with Delivery() as delivery:
        with live_progress(session) as progress:
            result, stop = find_iis(session, delivery, progress)
        with delivery.output("the answer"):
            emit(iis_report(session, result, options.format), options.format, options.everything)
    return 130 if stop is Status.INTERRUPTED else 12 if stop and not result.scalars["IISMinimal"] else 0
