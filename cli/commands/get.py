import click

from lpattr.cli.completion import complete_attribute, complete_name
from lpattr.cli.options import Options, model_command, split_words
from lpattr.cli.views.report import emit
from lpattr.selection import Selection
from lpattr.session import Session


@model_command("get", "MODEL ATTR... [Param=value]...")
@click.option(
    "--name", "patterns", multiple=True, metavar="PATTERN", help="Only these elements.", shell_complete=complete_name
)
@click.option("--nonzero", is_flag=True, help="Only elements with a value that is not zero.")
@click.option("--where", "conditions", multiple=True, metavar="'RC>0'", help="Only elements that meet the condition.")
@click.option(
    "--sort",
    metavar="ATTR",
    help="Order by this attribute; -ATTR puts the largest first.",
    shell_complete=complete_attribute,
)
def command(
    words: tuple[str, ...],
    options: Options,
    patterns: tuple[str, ...],
    nonzero: bool,
    conditions: tuple[str, ...],
    sort: str | None,
) -> None:
    """Print attributes of the model, or of its last result.

    A result file may stand in place of MODEL.

    \b
    lpattr get plan.lp X RC --name 'ship[leeds,*]' --nonzero
    lpattr get plan.lp ObjVal --format value
    lpattr get winter.result.json X
    """
    (path, *names), settings = split_words(words, "MODEL", "ATTR", more=True)
    names = [name for word in names for name in word.split(",") if name]
    selection = Selection(names, patterns, nonzero, conditions, sort)
    session = Session.of_model_or_result(path, options.sources, settings)
    report = selection.report(session)
    if session.is_relaxed and options.format in ("json", "table", "markdown"):
        report.facts["Relaxed"] = 1
    emit(report, options.format, options.everything)
