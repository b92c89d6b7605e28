from lpattr.cli.options import (
    Options,
    check_count,
    is_setting,
    model_command,
    parse_settings,
    solver_option,
    warn_of_no_result_file,
    with_solver,
)
from lpattr.cli.progress import live_progress
from lpattr.cli.views.report import emit
from lpattr.inputs.session import Session
from lpattr.model.notices import warn
from lpattr.runs.asking import ask_why, stored_result, why_report
from lpattr.runs.running import signals_caught

_EXIT_CODES = {"OPTIMAL": 0, "LOCALLY_OPTIMAL": 0, "INFEASIBLE": 10, "UNBOUNDED": 11, "INTERRUPTED": 130}


@model_command("why", "MODEL CONDITION... [Param=value]...")
@solver_option()
def command(words: tuple[str, ...], options: Options, solver: str | None) -> int:
    """Show what it would take for some conditions to hold.

    It prints what they cost and the fewest changes to the present plan, or else the conflict (exit 10). A condition is
    in LP syntax, and a pattern in it stands for the sum of its matches.

    \b
    lpattr why plan.lp 'open[leeds] >= 1'
    lpattr why plan.lp 'open[*] <= 1' 'trucks = 5'
    """
    positional = [word for word in words if not is_setting(word)]
    check_count(positional, "MODEL", "CONDITION", more=True)
    path, *conditions = positional
    settings = parse_settings([word for word in words if is_setting(word)])
    session = Session(path, options.sources, with_solver(settings, solver))
    for name in (word.partition("=")[0] for word in words if is_setting(word)):
        if session.model.var_names.find(name):
            warn(f"{name} is taken as a parameter; for the variable, put blanks around the =")
    if session.parameters["ResultFile"]:
        warn_of_no_result_file()
    with signals_caught(), live_progress(session) as progress:
        found = ask_why(session, conditions, stored_result(session), progress)
    emit(why_report(found, options.format), options.format, options.everything)
    return _EXIT_CODES.get(found.status, 13 if found.objective is None else 12)
