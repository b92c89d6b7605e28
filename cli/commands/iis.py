from lpattr.cli.loading import Session
from lpattr.cli.options import Options, model_command, solver_option, split_words, with_solver
from lpattr.cli.running import compute_iis, running
from lpattr.cli.views.explanation import iis_report
from lpattr.cli.views.report import emit
from lpattr.model.notices import warn
from lpattr.model.result import Status


@model_command("iis", "MODEL [Param=value]...")
@solver_option()
def command(words: tuple[str, ...], options: Options, solver: str | None) -> int:
    """Show why a model is infeasible: a small set of rows and bounds that conflict.

    \b
    lpattr iis plan.lp ResultFile=conflict.ilp
    """
    (path,), settings = split_words(words, "MODEL")
    session = Session(path, options, with_solver(settings, solver))
    if files := session.parameters["ResultFile"]:
        from lpattr.cli import outputs

        for each in files:
            outputs.check_path(session, each)
    with running(session) as run:
        compute_iis(session, run)
        stop = run.stop()
    session.save_result()
    if files:
        outputs.write_result_files(session)
    result = session.answers.result
    assert result
    emit(iis_report(session, result), options.format, options.everything)
    if not result.scalars["IISMinimal"]:
        why = f"the search ended with {stop.name}" if stop else "some solves stayed undecided"
        warn(f"these members conflict, but not all are proved to be needed: {why}")
    return 130 if stop is Status.INTERRUPTED else 12 if stop and not result.scalars["IISMinimal"] else 0
