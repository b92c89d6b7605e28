"""The formats for programs and documents. Each holds every row, at full precision."""

import re
from collections.abc import Callable
from typing import Any

from lpattr.model.records import Report, Table, cell_text

# Only what Markdown would act on, so that x[1,2] and day_hours stay easy to read.
_MARKUP = r"[\\|*`~$]|<(?=[A-Za-z/!?])|&(?=[A-Za-z#])|\](?=[(\[])|(?<![^\W_])_|_(?![^\W_])"


def _json(report: Report) -> str:
    parts = {"model": _encoded(report.facts)} if report.facts else {}
    parts |= {table.key: _encoded_records(table) for table in report.tables}
    parts |= {key: _encoded(value) for key, value in report.extra.items()}
    return "{" + ", ".join(f"{_encoded(key)}: {text}" for key, text in parts.items()) + "}\n"


def _encoded(value: Any, between: str = ", ") -> str:
    import json

    from lpattr.formats.solutions.result_file import jsonable

    return json.dumps(jsonable(value), allow_nan=False, separators=(between, ": "))


def _encoded_records(table: Table) -> str:
    """By columns, which is several times as fast as by records. No encoded text holds a bare line break."""
    columns = [_encoded(values, "\n")[1:-1].split("\n") for values in table.columns.values()]
    if not columns or any(len(cells) != len(table) for cells in columns):  # it is empty, or has lists in its cells
        return _encoded(table.records())
    record = "{" + ", ".join(_encoded(heading).replace("%", "%%") + ": %s" for heading in table.columns) + "}"
    return "[" + ", ".join(map(record.__mod__, zip(*columns))) + "]"


def _delimited(report: Report, separator: str) -> str:
    from lpattr.formats.delimited import delimited

    return delimited(report, separator)


def markdown(report: Report, escape: bool = True) -> str:
    markup = re.compile(_MARKUP)

    def cell(value: Any) -> str:
        text = cell_text(value, "")
        return markup.sub(r"\\\g<0>", text) if escape and isinstance(value, str) else text

    tables = [Table.from_rows("", ("Attribute", "Value"), list(report.facts.items()))] if report.facts else []
    blocks = []
    for table in (*tables, *report.tables):
        rules = ["---" if any(isinstance(v, str) for v in values) else "---:" for values in table.columns.values()]
        rows = [map(cell, table.columns), rules, *(map(cell, row) for row in zip(*table.columns.values()))]
        blocks += [cell(table.title), "\n".join(f"| {' | '.join(row)} |" for row in rows), cell(table.footer)]
        blocks += map(cell, table.remarks)
    return "\n\n".join(filter(None, blocks)) + "\n"


def _values(report: Report) -> str:
    """A line for each element, with a tab between its values, and no names."""
    lines = [cell_text(value, "undefined") for value in report.facts.values()]
    for table in report.tables:
        columns = list(table.columns.values())[table.named or table.labels :]
        lines += ["\t".join(cell_text(value, "undefined") for value in row) for row in zip(*columns)]
    return "".join(f"{line}\n" for line in lines)


VIEWS: dict[str, Callable[[Report], str]] = {
    "json": _json,
    "csv": lambda report: _delimited(report, ","),
    "tsv": lambda report: _delimited(report, "\t"),
    "markdown": markdown,
    "value": _values,
}
