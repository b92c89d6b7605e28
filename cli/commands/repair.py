import os

import click

from lpattr.cli.completion import complete_name
from lpattr.cli.options import Options, model_command, solver_option, split_words, with_solver
from lpattr.cli.progress import live_progress
from lpattr.cli.views.report import emit
from lpattr.inputs.session import Session
from lpattr.model.notices import note
from lpattr.outputs.delivery import Delivery
from lpattr.runs.repairing import check_repair_output, find_repair, repair_report, repaired_command, write_repair
from lpattr.runs.running import signals_caught


@model_command("repair", "MODEL [Param=value]...")
@click.option("--fewest", is_flag=True, help="Change as few rows and bounds as possible, and then as little.")
@click.option(
    "--keep", multiple=True, metavar="PATTERN", shell_complete=complete_name,
    help="These rows, and the bounds of these variables, must not move.",
)  # fmt: skip
@click.option("--keep-bounds", is_flag=True, help="Move right sides only.")
@click.option(
    "-o",
    "--output",
    type=click.Path(readable=False),
    metavar="FILE",
    help="Write the changes as a .lpattr file or a table.",
)
@solver_option()
def command(
    words: tuple[str, ...],
    options: Options,
    fewest: bool,
    keep: tuple[str, ...],
    keep_bounds: bool,
    output: str | None,
    solver: str | None,
) -> int:
    """Find the least change that makes a model feasible.

    Bounds and right sides may move. With scenarios, ScenarioNumber names the one to repair.

    \b
    lpattr repair plan.lp --keep 'demand*' -o fix.lpattr
    lpattr solve plan.lp -a fix.lpattr
    """
    (path,), settings = split_words(words, "MODEL")
    session = Session(path, options.sources, with_solver(settings, solver))
    if output:
        check_repair_output(session, output)
    with Delivery() as delivery:
        with signals_caught(), live_progress(session) as progress:
            found = find_repair(session, keep, keep_bounds, fewest, progress)
            if output:
                with delivery.output(output):
                    write_repair(found, output)
        with delivery.output("the answer"):
            emit(repair_report(found, options.format), options.format, options.everything)
    if output and found.changes and os.path.isfile(output):
        note(f"`{repaired_command(found, output)}` solves the repaired model")
    return {"OPTIMAL": 0, "INTERRUPTED": 130}.get(found.status, 12)
