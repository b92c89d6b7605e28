"""The LP format, as Gurobi, CPLEX, Xpress, HiGHS, SCIP, GLPK, the modelling libraries and people write it."""

import re
from contextlib import suppress
from itertools import pairwise

from lpattr.formats.bulk import Unusual
from lpattr.formats.draft import Draft
from lpattr.formats.lp.dialects import Dialect
from lpattr.formats.lp.expressions import read_row
from lpattr.formats.lp.sections import OBJECTIVES, Section, has_inner_keyword, split_sections
from lpattr.formats.lp.source import Source
from lpattr.formats.lp.statements import TYPE_FLAGS, Statements
from lpattr.formats.lp.tokens import Cursor
from lpattr.model.errors import ParseError
from lpattr.model.model import Model, Scenario

_MODEL_NAME = re.compile(rb"^\\(?: Model |Problem name: *|\* Problem: )([^\n*]+)", re.MULTILINE)
_GLPK_CONSTANT = re.compile(rb"\\\* constant term = ([-+]?\d+\.?\d*(?:e[-+]?\d+)?) \*\\")


def read_lp(data: bytes, name: str, bulk_from: int) -> tuple[Model, list[str]]:
    """The model and its warnings. Sections of `bulk_from` bytes or more are tried in bulk first."""
    source = Source(data, name)
    draft = _read(source, bulk_from)
    if named := _MODEL_NAME.search(data[:4096]):
        draft.name = named[1].decode(errors="ignore").strip()
    if b"\\" in data and (constant := _GLPK_CONSTANT.search(data)) and draft.objective_rows:
        draft.row_lb[draft.objective_rows[0]] += float(constant[1])
    if source.dialect is Dialect.XPRESS:  # it writes a row's lower side as the next row, with no name
        draft.side_pairs = [(row - 1, row) for row, row_name in enumerate(draft.row_names) if row and not row_name]
    return draft.finish(data, fold_constants=True), draft.warnings


def _read(source: Source, bulk_from: int) -> Draft:
    """Keywords are looked for within lines only when the file makes no sense without that."""
    reader = _Reader(source, bulk_from)
    first_error = None
    try:
        reader.read(split_sections(source))
        if not reader.lists_a_keyword:
            return reader.draft
    except ParseError as error:
        if not has_inner_keyword(source, error.line):
            raise
        first_error = error
    reader = _Reader(source, bulk_from)
    try:
        reader.read(split_sections(source, within_lines=True))
    except ParseError as error:
        raise (first_error if first_error and first_error.line > error.line else error) from None
    return reader.draft


class _Reader:
    def __init__(self, source: Source, bulk_from: int) -> None:
        self.source = source
        self.bulk_from = bulk_from
        self.draft = Draft(source.name)
        self.statements = Statements(self.draft, source)
        self.lists_a_keyword = False  # as a variable that the model has nowhere else: `Generals x End`

    def read(self, sections: list[Section]) -> None:
        if not (cursor := self._cursor(sections[0])).done or len(sections) == 1:
            what = "an LP file begins with Minimize or Maximize" if not cursor.done else "the file holds no model"
            remedy = "The format of lp_solve is not read." if cursor.peek().text.lower() in ("max", "min") else ""
            raise self.source.error(max(1, cursor.peek().line), what, remedy)
        for previous, section in pairwise(sections):
            self._check_place(previous, section)
            known = self.draft.columns.count
            if section.kind == "scenario" or self.draft.scenarios:
                self._scenario_part(section)
            elif not self._in_bulk(section):
                self._carefully(section)
            if section.kind in TYPE_FLAGS and self.draft.columns.count > known:
                self.lists_a_keyword |= any(map(Section.is_keyword, self.draft.columns.names().all[known:]))
        self.statements.finish()

    def _check_place(self, previous: Section, section: Section) -> None:
        keyword = section.keyword.decode()
        if previous.kind == "end":
            raise self._error(section, f"'{keyword}' stands after End", "Indent `end` if it is a variable.")
        if section.kind == "unsupported":
            raise self._error(section, f"{keyword} are not supported")
        if section.kind in OBJECTIVES and previous.kind not in ("preamble", "scenario"):
            raise self._error(section, f"'{keyword}' begins a second objective", "Use `multi-objectives`.")
        if previous.kind in TYPE_FLAGS and section.kind != "end" and self.draft.columns.find(keyword) is not None:
            message = (
                f"'{keyword}' is read as a keyword, though a variable has that name; indent it if it is the variable"
            )
            self.draft.warn(self.source.line_at(section.start), "a keyword that is also a name", message)
        if section.kind in OBJECTIVES and not self.draft.scenarios:
            self.draft.sense = OBJECTIVES[section.kind]

    def _in_bulk(self, section: Section) -> bool:
        if section.end - section.start >= self.bulk_from:
            from lpattr.formats.lp import bulk as lp_bulk

            with suppress(Unusual):
                lp_bulk.read_section(self.statements, section)
                return True
        return False

    def _carefully(self, section: Section) -> None:
        statements = self.statements
        kind = section.kind
        if kind in ("functions", "cplex_pwl", "pwl"):
            from lpattr.formats.lp.functions import Functions

            Functions(statements, section).read()
            return
        cursor = self._cursor(section)
        if kind in OBJECTIVES:
            statements.objectives(cursor)
        while not cursor.done:
            if (lazy := section.lazy) is not None:
                statements.add_row(read_row(cursor), lazy, self.draft.columns.add)
            elif kind == "bounds":
                statements.bound_section(cursor)
            elif kind == "sos":
                statements.sos(cursor)
            elif kind == "end":
                raise cursor.error(cursor.peek(), "there is text after End", "Remove it, or make it a comment with \\.")
            else:
                statements.typed(cursor, kind)

    def _scenario_part(self, section: Section) -> None:
        if section.kind == "scenario":
            name, _, rest = self.source.text(section.start, section.end).partition("\n")
            if rest.strip():
                raise self._error(section, "a scenario's changes stand under Minimize, Subject To or Bounds")
            unnamed = name.strip() == str(len(self.draft.scenarios))
            self.draft.scenarios.append(Scenario("" if unnamed else name.strip()))
        elif section.kind == "end":
            self._carefully(section)
        elif section.kind in (*OBJECTIVES, "rows", "bounds"):
            cursor = self._cursor(section)
            while not cursor.done:
                self.statements.scenario_change(cursor, section.kind)
        else:
            raise self._error(section, f"'{section.keyword.decode()}' cannot follow a scenario")

    def _cursor(self, section: Section) -> Cursor:
        has_labels = section.kind != "bounds" and section.kind not in TYPE_FLAGS
        return Cursor.over(self.source, section.start, section.end, self.draft.warn, has_labels)

    def _error(self, section: Section, what: str, remedy: str = "") -> ParseError:
        return self.source.error(self.source.line_at(section.start), what, remedy)
