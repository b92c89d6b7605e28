import click

from lpattr.cli.options import format_option, group_options, is_setting, parse_settings
from lpattr.cli.views.study import emit_comparison
from lpattr.model.errors import UsageError
from lpattr.model.notices import warn
from lpattr.model.totals import Grouping
from lpattr.outputs.delivery import Delivery
from lpattr.studies.comparing import compare_runs


@click.command("compare")
@click.argument("words", nargs=-1, metavar="RUN RUN... [ResultFile=FILE]", type=click.Path(readable=False))
@group_options
@format_option()
@click.option("--all", "everything", is_flag=True, help="On a terminal, cap no list.")
def command(words: tuple[str, ...], by: str | None, pivot: str | None, format: str, everything: bool) -> None:
    """Show result or solution files side by side.

    It prints how each run ended, and the variables that differ, the largest change first.

    \b
    lpattr compare base.result.json winter.result.json ResultFile=report.html
    """
    settings = parse_settings([word for word in words if is_setting(word)])
    for setting in settings:
        if setting.parameter.name == "SolFiles":
            warn("`compare` solves nothing, so SolFiles has no effect")
        elif setting.parameter.name not in ("ResultFile", "Title", "Note"):
            raise UsageError(f"`compare` takes no {setting.parameter.name}", "it solves nothing")
    paths = [word for word in words if not is_setting(word)]
    files = [setting.value for setting in settings if setting.parameter.name == "ResultFile"]
    comparison = compare_runs([(path, path) for path in paths], files, Grouping.of(by, pivot))
    wording = {each.parameter.name: each.value for each in settings if each.parameter.name in ("Title", "Note")}
    with Delivery() as delivery:
        for path in files:
            with delivery.output(path):
                comparison.write(path, **wording)
        with delivery.output("the answer"):
            emit_comparison(comparison, format, everything)
