from lpattr.cli.options import Options, model_command, split_words
from lpattr.cli.views.report import emit
from lpattr.inputs.session import Session
from lpattr.views.algebra import Algebra, algebra_report


@model_command("show", "MODEL PATTERN...")
def command(words: tuple[str, ...], options: Options) -> None:
    """Show rows as algebra, and the rows that a variable is in.

    After a solve it adds the values. A result file may stand in place of MODEL.

    \b
    lpattr show plan.lp 'demand*'
    lpattr show plan.lp trucks
    """
    (path, *patterns), settings = split_words(words, "MODEL", "PATTERN", more=True)
    session = Session.of_model_or_result(path, options.sources, settings)
    report = algebra_report(Algebra(session, patterns), options.format, options.everything)
    if session.is_relaxed and options.format in ("json", "table", "markdown"):
        report.facts["Relaxed"] = 1
    emit(report, options.format, options.everything)
