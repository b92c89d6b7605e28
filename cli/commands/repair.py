import os

import click

from lpattr.cli.completion import complete_name
from lpattr.cli.options import Options, model_command, solver_option, split_words, with_solver
from lpattr.cli.progress import live_progress
from lpattr.cli.views.report import emit
from lpattr.inputs.session import Session
from lpattr.model.errors import UsageError
from lpattr.model.notices import note, warn
from lpattr.outputs.delivery import Delivery
from lpattr.outputs.repair_files import check_repair_output, is_page, repaired_command, result_files, write_repair
from lpattr.runs.repair_options import find_options, options_report, write_options
from lpattr.runs.repair_rules import Rules
from lpattr.runs.repairing import find_repair, repair_report
from lpattr.runs.running import signals_caught

_EXIT_CODES = {"OPTIMAL": 0, "INTERRUPTED": 130}


@model_command("repair", "MODEL [Param=value]...")
@click.option("--options", "by_family", is_flag=True, help="For each family that can mend it alone, the least repair.")
@click.option(
    "--only", multiple=True, metavar="PATTERN", shell_complete=complete_name,
    help="Only these rows, and the bounds of these variables, may move. A family's name will do.",
)  # fmt: skip
@click.option(
    "--keep", multiple=True, metavar="PATTERN", shell_complete=complete_name,
    help="These rows, and the bounds of these variables, must not move.",
)  # fmt: skip
@click.option("--keep-bounds", is_flag=True, help="Move right sides only.")
@click.option("--weight", "weights", nargs=2, multiple=True, metavar="PATTERN W", help="A unit of these costs W.")
@click.option("--relative", is_flag=True, help="Count a move as a share of the present value.")
@click.option("--fewest", is_flag=True, help="Change as few rows and bounds as possible, and then as little.")
@click.option("--best", is_flag=True, help="Of the least repairs, take the one with the best objective.")
@click.option(
    "-o", "--output", type=click.Path(readable=False), metavar="FILE",
    help="Write the changes as a .lpattr file or a table, or a report as .html.",
)  # fmt: skip
@solver_option()
def command(
    words: tuple[str, ...],
    options: Options,
    by_family: bool,
    only: tuple[str, ...],
    keep: tuple[str, ...],
    keep_bounds: bool,
    weights: tuple[tuple[str, str], ...],
    relative: bool,
    fewest: bool,
    best: bool,
    output: str | None,
    solver: str | None,
) -> int:
    """Find the least change that makes a model feasible.

    Bounds and right sides may move. With scenarios, ScenarioNumber names the one to repair.

    \b
    lpattr repair plan.lp --options
    lpattr repair plan.lp --only demand --best -o fix.lpattr
    lpattr solve plan.lp -a fix.lpattr
    """
    (path,), settings = split_words(words, "MODEL")
    session = Session(path, options.sources, with_solver(settings, solver))
    rules = Rules(keep, keep_bounds, only, weights, relative, fewest, best)
    files = [*([output] if output else []), *result_files(session)]
    if by_family and output and not is_page(output):
        remedy = "Choose one with `--only FAMILY --best`, and write that. A report (.html) can hold them all."
        raise UsageError(f"cannot write {output}", "--options gives several repairs", remedy)
    for file in files:
        check_repair_output(session, file)
    return (_offer if by_family else _repair)(session, rules, files, options)


def _repair(session: Session, rules: Rules, files: list[str], options: Options) -> int:
    with Delivery() as delivery:
        with signals_caught(), live_progress(session) as progress:
            found = find_repair(session, rules, progress)
            for file in files:
                with delivery.output(file):
                    write_repair(found, file)
        with delivery.output("the answer"):
            emit(repair_report(found, options.format), options.format, options.everything)
    if found.cautions:
        advice = "" if rules.only else f"; `lpattr repair {session.subject} --options` shows what else would do"
        warn("; ".join(found.cautions) + advice)
    if found.changes and (sidecar := next((each for each in files if os.path.isfile(each) and not is_page(each)), "")):
        note(f"`{repaired_command(found, sidecar)}` solves the repaired model")
    return _EXIT_CODES.get(found.status, 12)


def _offer(session: Session, rules: Rules, files: list[str], options: Options) -> int:
    with Delivery() as delivery:
        with signals_caught(), live_progress(session) as progress:
            found = find_options(session, rules, progress)
            for file in files:
                with delivery.output(file):
                    write_options(found, file)
        with delivery.output("the answer"):
            emit(options_report(found, options.format), options.format, options.everything)
    if found.status in _EXIT_CODES:
        return _EXIT_CODES[found.status] or (0 if len(found.table) or found.is_feasible else 10)
    return 12 if len(found.table) else 13
