from lpattr.cli.options import Options, model_command, split_words
from lpattr.cli.views.report import emit
from lpattr.inputs.session import Session
from lpattr.model.notices import warn
from lpattr.views.description import describe


@model_command("info", "MODEL")
def command(words: tuple[str, ...], options: Options) -> None:
    """Describe a model, its sidecar and its result.

    It shows the sizes, the types, the ranges of the numbers, and likely trouble.

    \b
    lpattr info plan.mps.gz
    """
    (path,), settings = split_words(words, "MODEL")
    session = Session(path, options.sources, settings)
    report = describe(session, for_people=options.format in ("table", "markdown"))
    emit(report, options.format)
    for finding in report.extra["warnings"]:
        warn(finding)
