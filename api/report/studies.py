"""The pages of `sweep` and `compare`."""

from collections import Counter, defaultdict
from itertools import chain, islice
from typing import TYPE_CHECKING, Any

from lpattr.inputs.session import Session
from lpattr.model.differences import differences, parameter_differences
from lpattr.model.notices import counted
from lpattr.model.records import Report, Table, cell_text
from lpattr.report import pictures, study_pictures
from lpattr.report.canvas import SERIES
from lpattr.report.checks import checks_of, edits_of
from lpattr.report.page import Page, Picture, render
from lpattr.report.single import title_of
from lpattr.studies.compared_runs import ComparedRun

if TYPE_CHECKING:
    from lpattr.studies.sweep_table import Sweep

_MOST_CURVES = 6
_MOST_BARS = 30
_MOST_CHANGES = 12
_MOST_DIFFERENCES = 1000  # of each run's inputs


def sweep_page(sweep: "Sweep", session: Session) -> str:
    (table,) = sweep.report(with_slopes=True).tables
    table.title = "Runs"
    objectives = [row["ObjVal"] for row in sweep if row["ObjVal"] is not None]
    facts: dict[str, Any] = {"Varied": " \N{MULTIPLICATION SIGN} ".join(sweep.varied), "Runs": len(sweep)}
    if objectives:
        facts |= {"Least ObjVal": min(objectives), "Greatest ObjVal": max(objectives)}
    edits = edits_of(session)
    edits.footer += " Each run's own changes come on top."
    statuses = Counter(row["Status"] for row in sweep)
    return render(
        Page(title_of(session), "sweep", statuses, facts, _sweep_checks(sweep), _sweep_pictures(sweep), [table], edits)
    )


def _sweep_checks(sweep: "Sweep") -> list[str]:
    statuses = Counter(row["Status"] for row in sweep)
    solved = sum(row["ObjVal"] is not None for row in sweep)
    stopped = sum(count for status, count in statuses.items() if status.endswith("_LIMIT"))
    is_relaxed = any(row.get("Relaxed") for row in sweep)
    unsolvable = statuses["INFEASIBLE"] + statuses["UNBOUNDED"]
    checks = [
        (is_relaxed, "These are runs of the LP relaxation: integer variables may have fractional values."),
        (solved, f"Each solution ({solved} in all) was checked against every row, bound and type of its own run."),
        (sweep.is_exact and solved, "The curve is exact: from each optimal row to the next, ObjVal is straight."),
        (unsolvable, "That a run is infeasible or unbounded was checked as in a single solve."),
        (stopped, f"{counted(stopped, 'run')} stopped at a limit, with no proof of an optimum."),
        (sweep.failures, f"{counted(sweep.failures, 'run')} gave no answer that passes the check."),
        (sweep.interrupted, "The sweep was interrupted, and some runs are missing."),
    ]
    return [text for applies, text in checks if applies]


def _sweep_pictures(sweep: "Sweep") -> list[Picture]:
    heading, all_series = sweep.curves()
    if not all_series:
        names = [sweep.name_of(row) for row in sweep]
        return _objective_bars(names, [row["ObjVal"] for row in sweep], [row["Status"] for row in sweep])
    caption = (
        "Each point is a breakpoint, and the lines between them are exact."
        if sweep.is_exact
        else "Each point is a run."
    )
    if len(all_series) > 1 and any(row["ObjVal"] is None for row in sweep):
        caption += " A cross at the bottom is a run with no solution."
    if len(all_series) > len(SERIES):
        caption += f" Only the first {len(SERIES)} of {len(all_series)} curves are drawn."
    drawn = []
    for title, columns in islice(_pictured_columns(sweep, len(all_series) == 1).items(), _MOST_CURVES):
        svg = study_pictures.curves(heading, columns, all_series, sweep.is_exact)
        drawn.append(
            Picture(f"{title} by {heading}", svg, caption if title == "ObjVal" else "The lines only join the runs.")
        )
    return drawn


def _pictured_columns(sweep: "Sweep", may_share: bool) -> dict[str, list[str]]:
    """Where there is one series, a few columns of one attribute share a picture."""
    by_attribute = defaultdict(list)
    for column in sweep.headings[len(sweep.varied) :]:
        if _is_worth_a_curve(sweep, column):
            by_attribute[column.partition(" ")[0]].append(column)
    pictured: dict[str, list[str]] = {}
    for attribute, columns in by_attribute.items():
        is_shared = may_share and 1 < len(columns) <= len(SERIES)
        pictured |= {attribute: columns} if is_shared else {column: [column] for column in columns}
    return pictured


def _is_worth_a_curve(sweep: "Sweep", column: str) -> bool:
    values = {row[column] for row in sweep} - {None}
    return len(values) > (column != "ObjVal") and not any(isinstance(value, str) for value in values)


def _objective_bars(names: list[str], objectives: list[Any], statuses: list[Any]) -> list[Picture]:
    if all(value is None for value in objectives[:_MOST_BARS]):
        return []
    svg = pictures.bars(names[:_MOST_BARS], objectives[:_MOST_BARS], [each or "not stated" for each in statuses])
    caption = f"The first {_MOST_BARS} of {len(names)} runs." if len(names) > _MOST_BARS else ""
    return [Picture("ObjVal of each run", svg, caption)]


def comparison_page(report: Report, runs: list[ComparedRun]) -> str:
    table, variables = report.tables
    table.title = "Runs"
    variables.title = "Variables that differ"
    drawn = _objective_bars(*(table.columns[key] for key in ("Run", "ObjVal", "Status")))
    if len(variables):
        solved = [run.label for run in runs if run.x is not None][: len(SERIES)]
        values = {label: variables.columns[label][:_MOST_CHANGES] for label in solved}
        svg = study_pictures.changes(variables.columns["VarName"][:_MOST_CHANGES], values)
        drawn.append(Picture("The largest changes", svg, "The value of each variable in each run that has a solution."))
    title = " and ".join(run.label for run in runs) if len(runs) == 2 else f"{runs[0].label} and {len(runs) - 1} more"
    facts: dict[str, Any] = {"Runs": len(runs), "Variables that differ": f"{len(variables):,}"}
    if objectives := [run.objective for run in runs if run.objective is not None]:
        facts |= {"Least ObjVal": min(objectives), "Greatest ObjVal": max(objectives)}
    statuses = Counter(run.status for run in runs if run.status)
    checks = [f"{run.label}: {' '.join(_checks_of_run(run))}" for run in runs]
    return render(Page(title, "compare", statuses, facts, checks, drawn, [table, variables], _input_differences(runs)))


def _checks_of_run(run: ComparedRun) -> list[str]:
    if run.result is None:
        return ["A solution file, shown as it is. The command lpattr check tests it against its model."]
    return checks_of(run.model, run.result) if run.model else ["A result file that was checked when it was solved."]


def _input_differences(runs: list[ComparedRun]) -> Table | None:
    known = [(run.label, run.model, run.parameters) for run in runs if run.model and run.parameters]
    if len(known) < 2:
        return None
    first, base, base_parameters = known[0]
    rows = []
    is_cut = False
    for label, model, parameters in known[1:]:
        found = list(
            islice(
                chain(parameter_differences(base_parameters, parameters), differences(base, model)), _MOST_DIFFERENCES
            )
        )
        is_cut |= len(found) == _MOST_DIFFERENCES
        rows += [
            (label, each.attribute, each.name, cell_text(each.first, ""), cell_text(each.second, "")) for each in found
        ]
    footer = (
        f"How each run's model and parameters differ from those of {first}."
        if rows
        else "The runs had the same inputs."
    )
    if is_cut:
        footer += f" At most {_MOST_DIFFERENCES} are listed for a run."
    return Table.from_rows(
        "edits", ("Run", "Attribute", "Name", "Was", "Is"), rows, title="Edits in force", footer=footer
    )
