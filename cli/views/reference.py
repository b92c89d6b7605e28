"""The attribute and parameter tables, as `attrs`, `params` and the reference pages show them."""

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
        default, values = "" if each.default is None else each.domain.format(each.default), each.domain.describe()
        setting = (each.modifiable, default, values if each.modifiable else "")
        rows.append(
            (each.name, each.scope.noun, each.domain.kind, *setting, each.needs.value, each.picked_by, each.summary)
        )
    return Table.from_rows("attributes", _ATTRIBUTE_HEADINGS, rows, prose=("Meaning",))


def parameters_table(parameters: Iterable[Parameter]) -> Table:
    rows = []
    for each in parameters:
        default = "" if each.repeatable else each.domain.format(each.default)
        remarks = " Only on the command line." * each.names_file + " May be repeated." * each.repeatable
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
        emit(Report(tables=[table]), form, everything=True)
