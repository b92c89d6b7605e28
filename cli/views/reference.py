"""The attribute and parameter tables, as `attrs`, `params` and the reference pages show them."""

import shutil
import sys
import textwrap
from collections.abc import Iterable

from lpattr.cli.views.report import emit
from lpattr.model.attributes import Attribute
from lpattr.model.parameters import Parameter
from lpattr.model.records import Report, Table

_ATTRIBUTE_HEADINGS = ("Name", "Scope", "Type", "Modifiable", "Default", "Values", "Available", "Index", "Meaning")
_PARAMETER_HEADINGS = ("Name", "Type", "Default", "Values", "Meaning")
_AT_A_GLANCE = ("Name", "Scope", "Modifiable", "Default", "Meaning")


def attributes_table(attributes: Iterable[Attribute]) -> Table:
    rows = []
    for each in attributes:
        default = "" if each.default is None else each.domain.format(each.default)
        values = each.domain.describe()
        setting = (each.modifiable, default, values if each.modifiable else "")
        rows.append(
            (each.name, each.scope.noun, each.domain.kind, *setting, each.needs.value, each.picked_by, each.summary)
        )
    return Table.from_rows("attributes", _ATTRIBUTE_HEADINGS, rows, prose=("Meaning",))


def parameters_table(parameters: Iterable[Parameter]) -> Table:
    rows = []
    for each in parameters:
        default = "" if each.repeatable else each.domain.format(each.default)
        remarks = " Only on the command line." if each.names_file else ""
        if each.repeatable:
            remarks += " May be repeated."
        rows.append((each.name, each.domain.kind, default, each.domain.describe(), each.summary + remarks))
    return Table.from_rows("parameters", _PARAMETER_HEADINGS, rows, prose=("Meaning",))


def show_reference(table: Table, form: str) -> None:
    """For people, one entry is shown in full, and a list at a glance."""
    if form != "table":
        emit(Report(tables=[table]), form)
    elif len(table) == 1:
        emit(Report({name: value for name, value in table.records()[0].items() if value != ""}), form)
    else:
        table.columns = {name: values for name, values in table.columns.items() if name in _AT_A_GLANCE}
        if sys.stdout.isatty():
            table = _narrow(table)
        emit(Report(tables=[table]), form, everything=True)


def _narrow(table: Table) -> Table:
    """One line an entry, at any width: the meaning is shortened to what fits."""
    columns = {"Set" if name == "Modifiable" else name: values for name, values in table.columns.items()}
    if "Set" in columns:
        columns["Set"] = ["yes" if each else "" for each in columns["Set"]]
        del columns["Default"]
    meanings = columns.pop("Meaning")
    used = sum(max(len(str(each)) for each in (name, *values)) + 3 for name, values in columns.items())
    room = max(shutil.get_terminal_size().columns - used, 20)
    columns["Meaning"] = [textwrap.shorten(each.replace("`", ""), room, placeholder=" ...") for each in meanings]
    command = "attrs" if table.key == "attributes" else "params"
    return Table(table.key, columns, footer=f"`lpattr {command} NAME` describes one in full.", prose=("Meaning",))
