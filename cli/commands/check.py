from lpattr.cli.options import Options, model_command, split_words
from lpattr.cli.views.report import emit
from lpattr.formats.solutions.reader import read_solution
from lpattr.model.access import check_index
from lpattr.model.attributes import ATTRIBUTES
from lpattr.model.model import Model
from lpattr.model.notices import warn
from lpattr.model.numbers import Array, rounded
from lpattr.model.records import Report, Table
from lpattr.model.violations import measure, quality, worst
from lpattr.session import Session
from lpattr.solve.reformulations.variants import in_scenario

_WORST = 20


@model_command("check", "MODEL SOLUTION [Param=value]...")
def command(words: tuple[str, ...], options: Options) -> int:
    """Check a solution against a model, and say what it is worth.

    SOLUTION is a result file, a .sol or JSON solution, or a solution file of CBC, HiGHS or SCIP.

    \b
    lpattr check plan.lp theirs.sol FeasibilityTol=1e-5
    """
    (path, solution_path), settings = split_words(words, "MODEL", "SOLUTION")
    session = Session(path, options.sources, settings)
    x, claimed = read_solution(solution_path, session.model, options.ignore_unknown)
    model, scenario = _model_to_meet(session, x)
    measures = measure(model, x, session.parameters["FeasibilityTol"], session.parameters["IntFeasTol"])
    count = sum(int((~(each.amount <= each.allowed)).sum()) for each in measures)
    broken, value = (
        worst(measures, count if options.everything or options.format != "table" else _WORST),
        model.objective_value(x),
    )
    table = Table.from_rows("violations", ("Kind", "Name", "Violation", "Detail"), broken)
    table.footer = (
        f"{count - len(broken)} smaller violations are left out; --all shows them." if count > len(broken) else ""
    )
    report = Report({"Feasible": not count, "ObjVal": value, **quality(measures), **scenario})
    report.tables = [table] if count or options.format == "json" else []
    emit(report, options.format, options.everything)
    if claimed is not None and abs(claimed - value) > 1e-6 * max(1.0, abs(value)):
        warn(f"{solution_path} states the objective {rounded(claimed)}, but its values give {rounded(value)}")
    return int(count > 0)


def _model_to_meet(session: Session, x: Array) -> tuple[Model, dict[str, int]]:
    """With scenarios: the one that ScenarioNumber names, or else the best that x is feasible in."""
    model, given = session.model, session.parameters
    if not model.scenarios:
        return model, {}

    def rank(number: int) -> tuple[bool, float]:
        changed = in_scenario(model, model.scenarios[number])
        broken = worst(measure(changed, x, given["FeasibilityTol"], given["IntFeasTol"]), 1)
        return bool(broken), broken[0].amount if broken else model.sense * changed.objective_value(x)

    number = given["ScenarioNumber"] if "ScenarioNumber" in given.given else min(range(len(model.scenarios)), key=rank)
    check_index(model, ATTRIBUTES["ScenNX"], number)
    return in_scenario(model, model.scenarios[number]), {"ScenarioNumber": number}
