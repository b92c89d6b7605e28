from typing import Any

import click
import numpy as np

from lpattr.cli.completion import complete_name
from lpattr.cli.options import Options, model_command, solver_option, split_words, with_solver
from lpattr.cli.progress import live_progress
from lpattr.cli.views.report import emit
from lpattr.formats.atomic import write_text
from lpattr.formats.sidecars.lines import format_line
from lpattr.model.access import names_of
from lpattr.model.attributes import ATTRIBUTES, Scope
from lpattr.model.edits import Edit, no_match
from lpattr.model.errors import UsageError
from lpattr.model.model import Model
from lpattr.model.notices import note, warn
from lpattr.model.numbers import exact
from lpattr.model.records import Report, Table
from lpattr.model.result import Status
from lpattr.outputs import check_output
from lpattr.running import running
from lpattr.session import Session
from lpattr.solve.diagnosis.repair import Change, Repair, repair


@model_command("repair", "MODEL [Param=value]...")
@click.option("--fewest", is_flag=True, help="Change as few rows and bounds as possible, and then as little.")
@click.option(
    "--keep", multiple=True, metavar="PATTERN", shell_complete=complete_name,
    help="These rows, and the bounds of these variables, must not move.",
)  # fmt: skip
@click.option("--keep-bounds", is_flag=True, help="Move right sides only.")
@click.option("-o", "--output", type=click.Path(readable=False), metavar="FILE", help="Write the changes as a sidecar.")
@solver_option()
def command(
    words: tuple[str, ...],
    options: Options,
    fewest: bool,
    keep: tuple[str, ...],
    keep_bounds: bool,
    output: str | None,
    solver: str | None,
) -> int:
    """Find the least change of bounds and right sides that makes a model feasible.

    \b
    lpattr repair plan.lp --keep 'demand*' -o fix.lpattr
    lpattr solve plan.lp -a fix.lpattr
    """
    (path,), settings = split_words(words, "MODEL")
    session = Session(path, options.sources, with_solver(settings, solver))
    model = session.model
    if output:
        check_output(session, output)
    held_rows, held_variables = np.zeros(model.num_rows, bool), np.full(model.num_vars, keep_bounds)
    for pattern in keep:
        rows, variables = model.row_names.match(pattern), model.var_names.match(pattern)
        if not rows and not variables:
            raise no_match(model, [Scope.ROW, Scope.VARIABLE], pattern)
        held_rows[rows] = held_variables[variables] = True
    with live_progress(session) as progress, running(session, progress) as run:
        found = repair(model, held_rows, held_variables, fewest, run)
    if output:
        _write(model, found, output)
    emit(_report(model, found, options.format), options.format, options.everything)
    if not found.changes:
        note("the model is feasible as it is")
    if found.status is not Status.OPTIMAL:
        warn(f"these changes make it feasible, but smaller ones may too: the search ended with {found.status.name}")
    return {Status.OPTIMAL: 0, Status.INTERRUPTED: 130}.get(found.status, 12)


def _name(model: Model, change: Change) -> str:
    return names_of(model, ATTRIBUTES[change.attribute].scope)[change.element]


def _write(model: Model, found: Repair, path: str) -> None:
    lines = [f"# A repair of {exact(found.total)} in total"]
    for change in found.changes:
        attribute, name = ATTRIBUTES[change.attribute], _name(model, change)
        if len(names_of(model, attribute.scope).find(name)) > 1:
            raise UsageError(
                f"cannot write {path}", f"several rows are named {name}", "`lpattr write` gives each its own name."
            )
        lines.append(f"{format_line(Edit(attribute, name, change.new))}  # was {exact(change.old)}")
    write_text(path, "".join(f"{line}\n" for line in lines))


def _report(model: Model, found: Repair, form: str) -> Report:
    report = Report({"Violation": found.total})
    if form in ("table", "markdown"):
        rows = [(each.attribute, _name(model, each), each.old, each.new, each.new - each.old) for each in found.changes]
        report.tables = [Table.from_rows("", ("Attribute", "Name", "Was", "Becomes", "Change"), rows)] if rows else []
        return report
    for scope, sides in ((Scope.VARIABLE, ("LB", "UB")), (Scope.ROW, ("RowLB", "RowUB"))):
        changed: dict[int, dict[str, Any]] = {}
        for each in sorted((each for each in found.changes if each.attribute in sides), key=lambda each: each.element):
            changed.setdefault(each.element, {scope.name_attribute: _name(model, each)})[each.attribute] = each.new
        report.extra[scope.value] = list(changed.values())
        if form in ("csv", "tsv"):
            columns = {key: [record.get(key) for record in changed.values()] for key in (scope.name_attribute, *sides)}
            report.facts, report.tables = {}, [*report.tables, Table(scope.value, columns, named=True)]
    return report
