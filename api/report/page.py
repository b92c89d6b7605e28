"""A page as data, and its HTML. Jinja2 escapes every text; only this package's own files and pictures are markup."""

import base64
import hashlib
import json
import zlib
from dataclasses import dataclass, field
from importlib.resources import files
from importlib.util import find_spec
from itertools import compress
from typing import Any, NamedTuple

from lpattr.formats.solutions.result_file import jsonable
from lpattr.inputs.session import Session
from lpattr.model.errors import FileError
from lpattr.model.notices import printable
from lpattr.model.numbers import exact, readable
from lpattr.model.parameters import Parameters
from lpattr.model.records import Formula, Table
from lpattr.report.checks import model_label

MOST_ROWS = 100_000  # of one table; a browser sorts that many at once
_PAGE_ROWS = 100  # shown at a time, and written as HTML for a reader whose viewer runs no script
_WIDEST_FORMULA = 300  # characters
_TONES = {"OPTIMAL": "good", "LOCALLY_OPTIMAL": "good", "INFEASIBLE": "bad", "UNBOUNDED": "bad", "ERROR": "bad"}


class Picture(NamedTuple):
    title: str
    svg: str
    caption: str = ""


class Heading(NamedTuple):
    title: str
    note: str = ""
    subject: str = ""  # what the page is of, if the title does not say

    @classmethod
    def of(cls, subject: str, parameters: Parameters) -> "Heading":
        title = parameters["Title"]
        return cls(title or subject, parameters["Note"], subject if title else "")


def heading_of(session: Session) -> Heading:
    return Heading.of(model_label(session), session.parameters)


@dataclass
class Page:
    heading: Heading
    kind: str  # what was done: solve, iis, repair, sweep or compare
    statuses: dict[str, int]  # how many runs ended with each
    facts: dict[str, Any] = field(default_factory=dict)
    checks: list[str] = field(default_factory=list)
    pictures: list[Picture] = field(default_factory=list)
    tables: list[Table] = field(default_factory=list)
    edits: Table | None = None
    leading: list[Table] = field(default_factory=list)  # these come before the pictures


def require_libraries(path: str) -> None:
    """To be called before the work, so that no solve is lost."""
    if missing := [name for name in ("jinja2", "matplotlib") if not find_spec(name)]:
        remedy = "Run `pip install '.[report]'` in lpattr's folder, or `pip install jinja2 matplotlib`."
        raise FileError(
            f"cannot write {path}", f"it needs {' and '.join(missing)}, from the extra lpattr[report]", remedy
        )


def render(page: Page) -> str:
    import jinja2

    style, script, template = (
        files(__package__).joinpath(name).read_text("utf-8") for name in ("page.css", "tables.js", "page.html")
    )
    environment = jinja2.Environment(
        autoescape=True, undefined=jinja2.StrictUndefined, trim_blocks=True, lstrip_blocks=True
    )
    environment.filters |= {
        "cell": _cell,
        "all_digits": _all_digits,
        "tone": lambda status: _TONES.get(status, "limit"),
    }
    return environment.from_string(template).render(
        page=page,
        tables=[_view(table) for table in page.tables],
        leading=[_view(table) for table in page.leading],
        edits=_view(page.edits) if page.edits is not None else None,
        page_rows=_PAGE_ROWS,
        style=style,
        script=script,
        script_hash=base64.b64encode(hashlib.sha256(script.encode()).digest()).decode(),
    )


def _cell(value: Any) -> str:
    if isinstance(value, int | float):
        return readable(value)
    return "" if value is None else printable(value.within(_WIDEST_FORMULA) if isinstance(value, Formula) else value)


def _all_digits(value: Any) -> str:
    """For the pointer to show, where a cell is rounded."""
    return exact(value) if isinstance(value, float) and float(readable(value).replace(",", "")) != value else ""


def _view(table: Table) -> dict[str, Any]:
    """The rows are also packed, as deflated JSON with a list for each column, for the script to sort and filter."""
    columns = [values[:MOST_ROWS] for values in table.columns.values()]
    numeric = [not any(isinstance(value, str) for value in values) for values in columns]
    packed = [
        jsonable(values) if is_number else list(map(_cell, values)) for values, is_number in zip(columns, numeric)
    ]
    cut = f" Only the first {MOST_ROWS:,} of {len(table):,} rows are here." if len(table) > MOST_ROWS else ""
    return {
        "key": table.key,
        "title": table.title,
        "footer": table.footer + cut,
        "remarks": table.remarks,
        "headings": list(table.columns),
        "classes": [
            "number" if is_number else "prose" if heading in table.prose else "text"
            for heading, is_number in zip(table.columns, numeric)
        ],
        "compared": "X" if "X" in table.columns else [None, *compress(table.columns, numeric)][-1],
        "count": min(len(table), MOST_ROWS),
        "rows": list(zip(*(values[:_PAGE_ROWS] for values in columns))),
        "packed": base64.b64encode(zlib.compress(json.dumps(packed, separators=(",", ":")).encode())).decode(),
    }
