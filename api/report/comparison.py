"""The page of `compare`."""

from collections import Counter
from itertools import chain, islice
from typing import Any

from lpattr.model.differences import differences, parameter_differences
from lpattr.model.parameters import Parameters
from lpattr.model.records import Report, Table, cell_text
from lpattr.report import study_pictures
from lpattr.report.canvas import SERIES
from lpattr.report.checks import checks_of
from lpattr.report.page import Heading, Page, Picture, render
from lpattr.studies.compared_runs import ComparedRun

_MOST_CHANGES = 12
_MOST_DIFFERENCES = 1000  # of each run's inputs


def comparison_page(report: Report, runs: list[ComparedRun], wording: Parameters) -> str:
    table, variables, *groups = report.tables
    for each in groups:
        each.title = "Totals"
    table.title = "Runs"
    variables.title = "Variables that differ"
    drawn = study_pictures.objective_bars(*(table.columns[key] for key in ("Run", "ObjVal", "Status")))
    if len(variables):
        solved = [run.label for run in runs if run.x is not None][: len(SERIES)]
        values = {label: variables.columns[label][:_MOST_CHANGES] for label in solved}
        svg = study_pictures.changes(variables.columns["VarName"][:_MOST_CHANGES], values)
        caption = "The value of each variable in each run that has a solution."
        if len(variables) > _MOST_CHANGES:
            caption += f" Not drawn: {len(variables) - _MOST_CHANGES:,} that change less."
        if (count := sum(run.x is not None for run in runs)) > len(solved):
            caption += f" Only the first {len(solved)} of {count} runs are drawn."
        drawn.append(Picture("The largest changes", svg, caption))
    title = " and ".join(run.label for run in runs) if len(runs) == 2 else f"{runs[0].label} and {len(runs) - 1} more"
    facts: dict[str, Any] = {"Runs": len(runs), "Variables that differ": f"{len(variables):,}"}
    if objectives := [run.objective for run in runs if run.objective is not None]:
        facts |= {"Least ObjVal": min(objectives), "Greatest ObjVal": max(objectives)}
    statuses = Counter(run.status for run in runs if run.status)
    checks = [f"{run.label}: {' '.join(_checks_of_run(run))}" for run in runs]
    heading, tables = Heading.of(title, wording), [table, *groups, variables]
    return render(Page(heading, "compare", statuses, facts, checks, drawn, tables, _input_differences(runs)))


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
