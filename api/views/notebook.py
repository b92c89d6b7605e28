"""Tables as a notebook shows them."""

from html import escape
from typing import Any

from lpattr.model.notices import printable
from lpattr.model.numbers import rounded
from lpattr.model.records import Formula, Report, Table

_MOST_ROWS = 60
_WIDEST_FORMULA = 100  # characters


class Rows(list[dict[str, Any]]):
    """A list with a dict for each row, which a notebook shows as a table."""

    @classmethod
    def of(cls, table: Table) -> "Rows":
        if not table.prose:
            return cls(table.records())
        plain = {name: [str(cell) for cell in table.columns[name]] for name in table.prose}
        return cls(Table(table.key, table.columns | plain).records())

    def _repr_html_(self) -> str:
        headings = dict.fromkeys(heading for row in self for heading in row)
        return _table(Table("", {heading: [row.get(heading) for row in self] for heading in headings}))


def html_of(report: Report) -> str:
    facts = [Table("", {name: [value] for name, value in report.facts.items()})] if report.facts else []
    return "".join(map(_table, (*facts, *report.tables)))


def _table(table: Table) -> str:
    head = "".join(f"<th>{_text(heading)}</th>" for heading in table.columns)
    rows = zip(*(cells[:_MOST_ROWS] for cells in table.columns.values()))
    body = "".join(f"<tr>{''.join(map(_cell, row))}</tr>" for row in rows)
    cut = f"The first {_MOST_ROWS} of {len(table):,} rows." if len(table) > _MOST_ROWS else ""
    caption = f"<caption>{_text(table.title)}</caption>" if table.title else ""
    below = "".join(f"<p>{_text(line)}</p>" for line in (cut, table.footer, *table.remarks) if line)
    # The classes keep MathJax from reading the text between two dollar signs as a formula.
    shown = f"<table>{caption}<thead><tr>{head}</tr></thead><tbody>{body}</tbody></table>{below}"
    return f'<div class="tex2jax_ignore mathjax_ignore">{shown}</div>'


def _cell(value: Any) -> str:
    if isinstance(value, str):
        text = value.within(_WIDEST_FORMULA) if isinstance(value, Formula) else value
        return f'<td style="text-align: left">{_text(text)}</td>'
    return f"<td>{'' if value is None else rounded(value) if isinstance(value, float) else _text(value)}</td>"


def _text(value: Any) -> str:
    return escape(printable(str(value)))
