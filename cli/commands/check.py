from lpattr.cli.options import Options, model_command, split_words
from lpattr.cli.views.report import emit
from lpattr.inputs.session import Session
from lpattr.runs.checking import check_file, check_report

_WORST = 20


@model_command("check", "MODEL SOLUTION [Param=value]...")
def command(words: tuple[str, ...], options: Options) -> int:
    """Check a solution, and say what it is worth.

    SOLUTION is a result file, a table with X, or a solution of Gurobi, CPLEX, docplex, CBC, HiGHS, SCIP, Xpress or
    python-mip.

    \b
    lpattr check plan.lp theirs.sol FeasibilityTol=1e-5
    """
    (path, solution_path), settings = split_words(words, "MODEL", "SOLUTION")
    session = Session(path, options.sources, settings)
    found = check_file(session, solution_path, _WORST if options.format == "table" and not options.everything else None)
    emit(check_report(found, always_a_table=options.format == "json"), options.format, options.everything)
    return int(not found.feasible)
