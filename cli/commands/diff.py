from lpattr.cli.options import Options, model_command, split_words
from lpattr.cli.views.report import emit
from lpattr.inputs.session import Session
from lpattr.model.differences import differences, parameter_differences
from lpattr.model.notices import note
from lpattr.model.numbers import exact
from lpattr.model.records import Report, Table


@model_command("diff", "MODEL MODEL")
def command(words: tuple[str, ...], options: Options) -> int:
    """Show what differs between two models, each with its sidecar.

    --attrs, --set and Param=value apply to the second model alone.

    \b
    lpattr diff plan.lp plan.mps
    lpattr diff plan.lp plan.lp -a winter.lpattr
    """
    paths, settings = split_words(words, "MODEL", "the second MODEL")
    first = Session(paths[0], options.sources._replace(attrs=(), overrides=()), [])
    second = Session(paths[1], options.sources, settings)
    found = [*differences(first.model, second.model), *parameter_differences(first.parameters, second.parameters)]
    rows = [[None if value != value else value for value in each] for each in found]
    if options.format == "table":  # two numbers may differ in the last digit alone
        rows = [[exact(value) if isinstance(value, float) else value for value in row] for row in rows]
    if rows or options.format in ("json", "csv", "tsv"):
        table = Table.from_rows("differences", ("Kind", "Name", "Attribute", "First", "Second"), rows)
        emit(Report(tables=[table]), options.format, options.everything)
    if not rows:
        note("the models are the same")
    return int(bool(rows))
