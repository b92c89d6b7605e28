"""A report as CSV or TSV."""

import csv
import io

from lpattr.formats.sidecars.spreadsheet import as_text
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
        columns = [
            # The sense `=` is our own word, and no formula.
            [
                as_text(v) if isinstance(v, str) and heading != "Sense" else cell_text(v, "")
                for v in table.columns[heading]
            ]
            if heading in table.columns
            else [""] * len(table)
            for heading in headings
        ]
        writer.writerows(zip(*columns))
    return text.getvalue()
