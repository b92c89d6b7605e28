"""The LP format, as Gurobi, CPLEX, HiGHS, SCIP, GLPK, PuLP, Pyomo and people write it."""

import re
from contextlib import suppress

from lpattr.formats.bulk import Unusual
from lpattr.formats.draft import Draft
from lpattr.formats.lp import bulk as lp_bulk
from lpattr.formats.lp.sections import Section, split_sections
from lpattr.formats.lp.statements import Statements
from lpattr.formats.lp.tokens import Cursor
from lpattr.model import limits, piecewise
from lpattr.model.errors import ParseError, UsageError, parse_error
from lpattr.model.model import Model, Scenario

_COMMENT = re.compile(rb"\\[^\n]*")
_MODEL_NAME = re.compile(rb"^\\(?: Model |Problem name: *|\* Problem: )([^\n*]+)", re.MULTILINE)
_GLPK_CONSTANT = re.compile(rb"\\\* constant term = ([-+]?\d+\.?\d*(?:e[-+]?\d+)?) \*\\")
_GUROBI_MARK = b"\\ LP format - for model browsing"
_PWL_LABEL = re.compile(r"(?<!\S)(\S+?)[ \t]*+:(?=\s*+\()")


def read_lp(data: bytes, source: str, bulk_from: int) -> tuple[Model, list[str]]:
    """The model and its warnings. Sections of `bulk_from` bytes or more are tried in bulk first."""
    reader = _Reader(data, source, bulk_from)
    reader.read()
    draft = reader.draft
    if named := _MODEL_NAME.search(data[:4096]):
        draft.name = named[1].decode(errors="ignore").strip()
    if (constant := _GLPK_CONSTANT.search(data)) and draft.objective_rows:
        draft.row_lb[draft.objective_rows[0]] += float(constant[1])
    return draft.finish(data, fold_constants=True), draft.warnings


class _Reader:
    def __init__(self, data: bytes, source: str, bulk_from: int) -> None:
        self.from_gurobi = _GUROBI_MARK in data[:1024]
        self.data = b"\n" + (_COMMENT.sub(b"", data) if b"\\" in data else data)
        self.source, self.bulk_from = source, bulk_from
        self.draft = Draft(source)
        self.statements = Statements(self.draft, self.from_gurobi)
        self._counted = (0, 0)

    def read(self) -> None:
        preamble, *sections = split_sections(self.data)
        if not (cursor := self._cursor(preamble)).done or not sections:
            what = "an LP file begins with Minimize or Maximize" if not cursor.done else "the file holds no model"
            remedy = "The format of lp_solve is not read." if cursor.peek().text.lower() in ("max", "min") else ""
            raise cursor.error(cursor.peek()._replace(line=max(1, cursor.peek().line)), what, remedy)
        for previous, section in zip([preamble, *sections], sections):
            self._check_place(previous, section)
            if section.kind == "scenario" or self.draft.scenarios:
                self._scenario_part(section)
            elif not self._in_bulk(section):
                self._carefully(section)
        self.statements.finish()

    def _check_place(self, previous: Section, section: Section) -> None:
        keyword = section.keyword.decode()
        if previous.kind == "end":
            raise self._error(section.start, f"'{keyword}' stands after End", "Indent `end` if it is a variable.")
        if section.kind == "unsupported":
            raise self._error(section.start, f"{keyword} are not supported", "lpattr solves linear models only.")
        if section.kind in ("minimize", "maximize") and previous.kind not in ("preamble", "scenario"):
            raise self._error(section.start, f"'{keyword}' begins a second objective", "Use `multi-objectives`.")
        is_list = previous.kind in ("binaries", "generals", "semis")
        if is_list and section.kind != "end" and self.draft.columns.names().find(keyword):
            message = (
                f"'{keyword}' is read as a keyword, though a variable has that name; indent it if it is the variable"
            )
            self.draft.warn(self._line(section.start), "a keyword that is also a name", message)

    def _in_bulk(self, section: Section) -> bool:
        if section.end - section.start >= self.bulk_from:
            with suppress(Unusual):
                lp_bulk.read_section(self.draft, self.data, section, self.from_gurobi)
                return True
        return False

    def _carefully(self, section: Section) -> None:
        cursor, statements, kind = self._cursor(section), self.statements, section.kind
        if kind in ("minimize", "maximize"):
            self.draft.sense = 1 if kind == "minimize" else -1
            statements.objectives(cursor)
        elif kind == "pwl":
            self._pwl(section)
            return
        while not cursor.done:
            if kind in ("rows", "lazy", "cuts"):
                level = int(section.keyword[-1:]) if section.keyword[-1:].isdigit() else 1
                statements.row(cursor, {"rows": 0, "lazy": level, "cuts": -1}[kind])
            elif kind == "bounds":
                statements.bound(cursor)
            elif kind == "sos":
                statements.sos(cursor)
            elif kind == "end":
                raise cursor.error(cursor.peek(), "there is text after End", "Remove it, or make it a comment with \\.")
            else:
                column = statements.variable(cursor)
                getattr(self.draft.columns, lp_bulk.TYPE_FLAGS[kind])[column] = True

    def _pwl(self, section: Section) -> None:
        text, first_line = self.data[section.start : section.end].decode(), self._line(section.start)
        labels = list(_PWL_LABEL.finditer(text))
        if text[: labels[0].start() if labels else None].strip():
            cursor = self._cursor(section)
            raise cursor.error(cursor.peek(), "expected `name: (x, y) (x, y) ...`")
        for label, following in zip(labels, [*labels[1:], None]):
            try:
                points = piecewise.parse_points(text[label.end() : following.start() if following else None])
                if (column := self.draft.columns.add(label[1])) in self.draft.pwl:
                    raise UsageError(f"{label[1]} has two piecewise-linear objectives")
            except UsageError as error:
                line, excerpt = first_line + text.count("\n", 0, label.start()), text[label.start() :].split("\n")[0]
                what = error.what + (f": {error.because}" if error.because else "")
                raise parse_error(self.source, line, excerpt, what, error.remedy) from None
            self.draft.pwl[column] = points

    def _scenario_part(self, section: Section) -> None:
        if section.kind == "scenario":
            name, _, rest = self.data[section.start : section.end].decode().partition("\n")
            if rest.strip():
                raise self._error(section.start, "a scenario's changes stand under Minimize, Subject To or Bounds")
            if len(self.draft.scenarios) >= limits.COUNT.value:
                raise self._error(section.start, "there are too many scenarios", limits.COUNT.remedy)
            unnamed = name.strip() == str(len(self.draft.scenarios))
            self.draft.scenarios.append(Scenario("" if unnamed else name.strip()))
        elif section.kind == "end":
            self._carefully(section)
        elif section.kind in ("minimize", "maximize", "rows", "bounds"):
            cursor = self._cursor(section)
            while not cursor.done:
                self.statements.scenario_change(cursor, section.kind)
        else:
            raise self._error(section.start, f"'{section.keyword.decode()}' cannot follow a scenario")

    def _cursor(self, section: Section) -> Cursor:
        text = self.data[section.start : section.end].decode()
        return Cursor(text, self.source, self._line(section.start), self.from_gurobi)

    def _line(self, offset: int) -> int:
        at, line = self._counted if self._counted[0] <= offset else (0, 0)
        self._counted = (offset, line + self.data.count(b"\n", at, offset))
        return self._counted[1]

    def _error(self, offset: int, what: str, remedy: str = "") -> ParseError:
        start = self.data.rfind(b"\n", 0, offset) + 1
        excerpt = self.data[start : start + 400].split(b"\n")[0].decode(errors="ignore")
        return parse_error(self.source, self._line(offset), excerpt, what, remedy)
