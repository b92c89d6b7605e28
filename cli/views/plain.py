"""The formats for programs and documents. Each holds every row, at full precision."""

import io
import re
from collections.abc import Callable
from typing import Any

from lpattr.cli.views.report import Report, Table
from lpattr.model.notices import printable
from lpattr.model.numbers import exact

# Only what Markdown would act on, so that x[1,2] and day_hours stay easy to read.
_MARKUP = re.compile(r"[\\|*`~$]|<(?=[A-Za-z/!?])|&(?=[A-Za-z#])|\](?=[(\[])|(?<![^\W_])_|_(?![^\W_])")


def _text(value: Any, undefined: str) -> str:
    if isinstance(value, str):
        return printable(value)
    if isinstance(value, bool):
        return "true" if value else "false"
    return undefined if value is None else exact(value) if isinstance(value, float) else str(value)


def _json(report: Report) -> str:
    import json

    from lpattr.formats.solutions.result_file import jsonable

    content: dict[str, Any] = {"model": jsonable(report.facts)} if report.facts else {}
    for table in report.tables:
        content[table.key] = Table(table.key, jsonable(table.columns)).records()
    return json.dumps(content | jsonable(report.extra), allow_nan=False) + "\n"


def delimited(report: Report, separator: str) -> str:
    """One table with the columns of all, so that it can be edited and read back as a sidecar."""
    import csv

    from lpattr.formats.sidecars.spreadsheet import as_text

    tables = [Table("", {name: [value] for name, value in report.facts.items()})] if report.facts else []
    tables += report.tables
    headings = [next(iter(table.columns)) for table in tables if table.named]
    headings = list(dict.fromkeys(headings + [heading for table in tables for heading in table.columns]))
    text = io.StringIO()
    writer = csv.writer(text, delimiter=separator, lineterminator="\n")
    writer.writerow(map(as_text, headings))
    for table in tables:
        columns = [
            # The sense `=` is our own word, and no formula.
            [as_text(v) if isinstance(v, str) and heading != "Sense" else _text(v, "") for v in table.columns[heading]]
            if heading in table.columns
            else [""] * len(table)
            for heading in headings
        ]
        writer.writerows(zip(*columns))
    return text.getvalue()


def markdown(report: Report, escape: bool = True) -> str:
    def cell(value: Any) -> str:
        text = _text(value, "")
        return _MARKUP.sub(r"\\\g<0>", text) if escape and isinstance(value, str) else text

    tables = [Table.from_rows("", ("Attribute", "Value"), list(report.facts.items()))] if report.facts else []
    blocks = []
    for table in (*tables, *report.tables):
        rules = ["---" if any(isinstance(v, str) for v in values) else "---:" for values in table.columns.values()]
        rows = [map(cell, table.columns), rules, *(map(cell, row) for row in zip(*table.columns.values()))]
        blocks += [cell(table.title), "\n".join(f"| {' | '.join(row)} |" for row in rows), cell(table.footer)]
    return "\n\n".join(filter(None, blocks)) + "\n"


def _values(report: Report) -> str:
    """A line for each element, with a tab between its values, and no names."""
    lines = [_text(value, "undefined") for value in report.facts.values()]
    for table in report.tables:
        columns = list(table.columns.values())[table.named :]
        lines += ["\t".join(_text(value, "undefined") for value in row) for row in zip(*columns)]
    return "".join(f"{line}\n" for line in lines)


VIEWS: dict[str, Callable[[Report], str]] = {
    "json": _json,
    "csv": lambda report: delimited(report, ","),
    "tsv": lambda report: delimited(report, "\t"),
    "markdown": markdown,
    "value": _values,
}
