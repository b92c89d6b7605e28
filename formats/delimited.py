"""A report as CSV or TSV."""

import csv
import io
from functools import cache
from itertools import islice

from lpattr.formats.sidecars.table_body import as_text
from lpattr.model.records import Report, Table, cell_text


def delimited(report: Report, separator: str) -> str:
    """One table with the columns of all, so that it can be edited and read back as a sidecar."""
    tables = [Table("", {name: [value] for name, value in report.facts.items()})] if report.facts else []
    tables += report.tables
    headings = [next(iter(table.columns)) for table in tables if table.named]
    headings = list(dict.fromkeys(headings + [heading for table in tables for heading in table.columns]))
    text = io.StringIO()
    writer = csv.writer(text, delimiter=separator, lineterminator="\n")
    writer.writerow(map(as_text, headings))
    for table in tables:
        columns = [_cells(table, heading) for heading in headings]
        writer.writerows(zip(*columns))
    return text.getvalue()


def _cells(table: Table, heading: str) -> list[str]:
    if heading not in table.columns:
        return [""] * len(table)
    has_few_texts = heading in islice(table.columns, table.labels)
    text = str if heading == "Sense" else cache(as_text) if has_few_texts else as_text  # the sense = is no formula
    return [text(value) if isinstance(value, str) else cell_text(value, "") for value in table.columns[heading]]
