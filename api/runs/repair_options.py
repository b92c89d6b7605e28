"""`repair --options`: the families that can each mend a model alone."""

from dataclasses import replace
from typing import NamedTuple

from lpattr.inputs.session import Session
from lpattr.model.notices import note, warn
from lpattr.model.records import Report, Table
from lpattr.model.result import Status
from lpattr.outputs import output_files
from lpattr.outputs.repair_files import is_page
from lpattr.runs.repair_rules import Rules
from lpattr.runs.running import Progress, one_scenario, running
from lpattr.solve.analysis.repair.options import Option, repair_options
from lpattr.views.repairs import option_table


class Offer(NamedTuple):
    session: Session
    status: str  # OPTIMAL if every family was settled
    is_feasible: bool  # as it is
    options: list[Option]
    table: Table
    scenario: int | None


def find_options(session: Session, rules: Rules, progress: Progress | None = None) -> Offer:
    model, scenario = one_scenario(session, "repair")
    with running(session, progress) as run:
        options, status, is_feasible = repair_options(model, rules.prices(model), rules.fewest, run)
    if model.objectives and options:
        note("ObjVal is that of objective 0 alone")
    if is_feasible:
        note("the model is feasible as it is")
    elif status is not Status.OPTIMAL:
        warn(f"there may be more options, or smaller ones: the search ended with {status.name}")
    elif not options:
        warn("no family can mend the model alone; a plain `repair` moves several")
    return Offer(session, status.name, is_feasible, options, option_table(model, options), scenario)


def options_report(offer: Offer, form: str) -> Report:
    table = offer.table
    if form in ("table", "markdown") and len(table):
        columns = {name: cells for name, cells in table.columns.items() if name != "Caution" or any(cells)}
        footer = "`--only FAMILY --best` lists the changes of one."
        if len(set(columns["Family"])) < len(table):
            footer += " Where rows and variables share a name, --keep-bounds picks the rows."
        table = replace(table, columns=columns, footer=footer)
    has_facts = offer.scenario is not None and form in ("table", "markdown", "json")
    return Report({"ScenarioNumber": offer.scenario} if has_facts else {}, [table])


def write_options(offer: Offer, path: str) -> None:
    if is_page(path):
        from lpattr.report.repairs import options_page

        output_files.write_guarded(path, options_page(offer))
    else:
        output_files.write_tables(path, options_report(offer, "csv"), offer.session)
