"""The pages of `repair`."""

from typing import TYPE_CHECKING, Any

from lpattr.model.notices import counted
from lpattr.model.records import Table
from lpattr.report import pictures
from lpattr.report.checks import edits_of
from lpattr.report.page import Page, Picture, heading_of, render
from lpattr.views.repairs import changes_by_family

if TYPE_CHECKING:
    from lpattr.runs.repair_options import Offer
    from lpattr.runs.repairing import Repair

_MOST_BARS = 15
_CHECKED = "The model with these changes was solved, and its solution was checked against each row, bound and type."
_HEADINGS = ("Attribute", "Name", "Was", "Becomes", "Change")


def repair_page(repair: "Repair") -> str:
    changes, rules = repair.changes, repair._rules
    facts: dict[str, Any] = {"Changes": len(changes), "Their sum": repair.violation}
    facts |= {} if repair.objective is None else {"ObjVal when repaired": repair.objective}
    checks = [_CHECKED if changes else "The model is feasible as it is."]
    if repair.status != "OPTIMAL":
        checks.append(f"The search ended with {repair.status}, so a smaller or better repair may exist.")
    elif changes:
        measure = "by their weights" if rules.is_weighted else "in the units in which they are written"
        checks.append(f"Of what may move, no repair moves less, with the moves added up {measure}.")
    for words, patterns in (("Only these may move", rules.only), ("These may not move", rules.keep)):
        checks += [f"{words}: {', '.join(patterns)}."] if patterns else []
    checks += ["No bound may move."] if rules.keep_bounds else []
    checks += ["It changes as few rows and bounds as possible."] if rules.fewest else []
    by_family = changes_by_family(repair._model, repair._found.changes)
    by_family.title = "Changes by family"
    by_family.remarks = [f"{each.capitalize()[:1]}{each[1:]}." for each in repair.cautions]
    table = Table.from_rows("changes", _HEADINGS, [list(row.values()) for row in changes], title="Changes")
    largest = sorted(changes, key=lambda row: -abs(row["Change"]))[:_MOST_BARS]
    drawn = []
    if len(largest) > 1:
        others = len(changes) - len(largest)
        caption = "By how much each side moves." + f" Not drawn: {counted(others, 'smaller change')}." * bool(others)
        svg = pictures.bars([row["Name"] for row in largest], [row["Change"] for row in largest])
        drawn.append(Picture("The largest changes", svg, caption))
    heading = heading_of(repair._session)
    leading, tables = ([by_family], [table]) if changes else ([], [])
    return render(Page(heading, "repair", {}, facts, checks, drawn, tables, edits_of(repair._session), leading))


def options_page(offer: "Offer") -> str:
    table = offer.table
    table.title = "Each of these mends the model alone"
    table.footer = "Violation is the sum of the changes, in the units of that family."
    checks = ["The model is feasible as it is."] if offer.is_feasible else [_CHECKED.replace("these", "each option's")]
    if offer.status != "OPTIMAL":
        checks.append(f"The search ended with {offer.status}, so there may be more options, or smaller ones.")
    rows = [row for row in table.records() if abs(row["ObjVal"]) < float("inf")]
    drawn = []
    if len(rows) > 1:
        shown = rows[:_MOST_BARS]
        caption = "An orange option moves a balance, or makes a quantity negative." * any(r["Caution"] for r in shown)
        caption += f" Not drawn: {len(table) - len(shown)} more." * (len(table) > len(shown))
        names, values = [row["Family"] for row in shown], [row["ObjVal"] for row in shown]
        svg = pictures.bars(names, values, orange=[bool(row["Caution"]) for row in shown])
        drawn.append(Picture("ObjVal with each option", svg, caption.strip()))
    order = list(zip(table.columns["Family"], table.columns["Moves"]))
    changes = [
        (each.family, change.attribute, _name(offer, change), change.old, change.new, float(change.step))
        for each in sorted(offer.options, key=lambda each: order.index((each.family, each.member)))
        for change in each.repair.changes
    ]
    listed = Table.from_rows("changes", ("Option", *_HEADINGS), changes, title="The changes of each option")
    facts = {"Options": len(table)}
    tables = [listed] if changes else []
    return render(
        Page(heading_of(offer.session), "repair", {}, facts, checks, drawn, tables, edits_of(offer.session), [table])
    )


def _name(offer: "Offer", change: Any) -> str:
    model = offer.session.model
    return (model.row_names if change.attribute.startswith("Row") else model.var_names)[change.element]
