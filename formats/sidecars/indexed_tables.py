"""Tables whose names are put together from their indices: with a column for each index, or as a grid."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from lpattr.formats.sidecars.cells import Sheet, SheetRow, Unusable, is_like_a_number
from lpattr.formats.sidecars.header import is_row_number, word_of
from lpattr.formats.sidecars.indexed_headings import Indexed, indexed
from lpattr.formats.sidecars.lines import as_file_error
from lpattr.formats.sidecars.table_body import Body
from lpattr.model.access import names_of
from lpattr.model.attributes import Attribute, Scope, find_attribute, is_attribute
from lpattr.model.edits import Edit
from lpattr.model.errors import LpattrError, ParseError, did_you_mean
from lpattr.model.families import coded
from lpattr.model.model import Model
from lpattr.model.names import Names
from lpattr.model.notices import warn
from lpattr.model.patterns import has_wildcard
from lpattr.model.templates import Groups, Template


class _Column(NamedTuple):
    """Of values."""

    attribute: Attribute
    template: Template
    index_columns: dict[str, int]  # by place
    across: str = ""  # the place that this column's own heading fills


class IndexedTable:
    def __init__(self, sheet: Sheet, header: SheetRow, rows: list[SheetRow], model: Model | None) -> None:
        self._sheet, self._header, self._rows, self._model = sheet, header, rows, model
        self._columns: dict[int, _Column] = {}
        self._groups: dict[tuple[Scope, str], Groups] = {}
        self._words = list(map(word_of, header.cells))
        try:
            headings = {k: found for k, cell in enumerate(header.cells) if (found := indexed(cell))}
            if any(map(is_like_a_number, header.cells[: min(headings)])):
                because = "numbers stand to the left of its heading"
                raise ParseError("this table begins beside another", because, "Put one table below the other.")
            for k, heading in headings.items():
                self._add(k, heading, is_alone=len(headings) == 1)
            self._check_other_columns(set(headings))
        except LpattrError as error:
            raise error.at(*sheet.place(header)) from None
        self.attributes = {k: column.attribute for k, column in self._columns.items()}

    def _add(self, at: int, heading: Indexed, is_alone: bool) -> None:
        if heading.is_sum:
            because = "a total does not say what each of its parts is"
            remedy = "Name a place for each index. To give each element the value, leave out `sum of`."
            raise ParseError(f"cannot read `{heading}`", because, remedy)
        template = Template(heading.template)
        if self._model:
            template = template.spelled_for(names_of(self._model, heading.attribute.scope))
        end = at if heading.across else len(self._words)
        columns = {place: k for place in template.places if (k := self._column_of(place, end)) >= 0}
        if len(columns) == len(template.places) and not heading.across:
            self._columns[at] = _Column(heading.attribute, template, columns)
            return
        to_the_left = {place: k for place in template.places if (k := self._column_of(place, at)) >= 0}
        others = [place for place in template.places if place not in to_the_left]
        across = next((place for place in others if word_of(place) == word_of(heading.across or others[-1])), "")
        is_grid = len(others) == 2 or (len(others) == 1 and bool(heading.across))
        has_index_across = not heading.across and len(columns) > len(to_the_left)
        if not (is_grid and across and is_alone and any(self._header.cells[at + 1 :])) or has_index_across:
            raise self._missing(heading, [place for place in template.places if place not in columns])
        down = to_the_left | {place: at for place in others if place != across}
        for k in range(at + 1, len(self._words)):
            if isinstance(cell := self._header.cells[k], Unusable):
                raise ParseError(f"a heading of the grid holds {cell}", remedy=cell.remedy)
            if cell:
                self._columns[k] = _Column(heading.attribute, template, down, across)

    def _column_of(self, place: str, before: int) -> int:
        found = [k for k, word in enumerate(self._words[:before]) if word == word_of(place)]
        if len(found) > 1:
            raise ParseError(f"there are two columns {place}")
        return found[0] if found else -1

    def _missing(self, heading: Indexed, places: list[str]) -> ParseError:
        if not places:
            return ParseError(f"`{heading}` is the corner of no grid", remedy="Leave out `across`.")
        usual = "Head a column by each place. For a grid, put this one heading in the corner, with two places left."
        remedy = did_you_mean(places[0], self._header.cells).replace("Did you mean", "Is it the column") or usual
        return ParseError(f"`{heading}` needs a column {places[0]}", remedy=remedy)

    def _check_other_columns(self, headed: set[int]) -> None:
        used = headed | self._columns.keys() | self._keys()
        for k, (word, cell) in enumerate(zip(self._words, self._header.cells)):
            if k in used or is_row_number(word):
                continue
            if is_attribute(word) and find_attribute(word).modifiable:
                example = f"{find_attribute(word).name} {next(iter(self._columns.values())).template.text}"
                raise ParseError(f"the column {cell} does not say what it is of", remedy=f"Head it as in `{example}`.")
            warn(f"{self._sheet.source}: the column '{cell}' is no index and no attribute to set, and is passed over")

    def _keys(self) -> set[int]:
        return {k for column in self._columns.values() for k in column.index_columns.values()}

    def values(self, columns: dict[int, Attribute]) -> Iterator[Edit]:
        """One for each filled cell of these columns."""
        body = Body(self._sheet, self._header, self._rows, columns, self._keys())
        is_grid = any(column.across for column in self._columns.values())
        is_first = True
        for row in body.rows:
            origin, excerpt = self._sheet.place(row)
            try:
                if (unheaded := body.unheaded(row)) and is_grid:
                    raise ParseError(f"the cell {unheaded[0]} has no heading", remedy="Head each column of the grid.")
                if unheaded:
                    body.check_unheaded(unheaded, may_have_moved=False)
                for k in filter(row.cell, columns):
                    column = self._columns[k]
                    indices = self._indices(body, row, k)
                    if is_first and is_grid:
                        self._check_direction(column, indices)
                    is_first = False
                    value = body.value(row, k, column.attribute, origin)
                    edit = Edit(column.attribute, column.template.filled(indices), value, None, origin, excerpt)
                    yield from self._index_by_index(edit, column, indices)
            except LpattrError as error:
                raise as_file_error(error, origin, excerpt) from None

    def _index_by_index(self, edit: Edit, column: _Column, indices: dict[str, str]) -> list[Edit]:
        """As a pattern, ship(*_east) would also match the region north_east. So each index is matched by itself."""
        if not (self._model and column.template.may_run_over and has_wildcard(edit.target)):
            return [edit]
        names = names_of(self._model, column.attribute.scope)
        whole = column.template.with_a_place_for_each_star()
        if (key := (column.attribute.scope, whole.text)) not in self._groups:
            self._groups[key] = whole.groups(names)
        groups = self._groups[key]
        fits = np.ones(len(groups.keys), bool)
        for k, place in enumerate(whole.places):
            if place in indices:
                values, codes = coded(each[k] for each in groups.keys)
                fits &= np.isin(codes, Names.of(values).match(indices[place]))
        matched = names.take(groups.elements[fits[groups.codes]]) or [edit.target]
        return [edit._replace(target=name, literal=True) for name in matched]

    def _indices(self, body: Body, row: SheetRow, k: int) -> dict[str, str]:
        column = self._columns[k]
        indices = {place: body.text(row.cell(at), place) for place, at in column.index_columns.items()}
        for place in (place for place, index in indices.items() if not index):
            remedy = "Fill it in on each line; an empty cell does not repeat the one above."
            raise ParseError(f"this line has a value, but no {place}", remedy=remedy)
        return indices | ({column.across: body.text(self._header.cells[k], column.across)} if column.across else {})

    def _check_direction(self, column: _Column, indices: dict[str, str]) -> None:
        if not self._model or not column.index_columns:
            return
        names = names_of(self._model, column.attribute.scope)
        down = max(column.index_columns, key=column.index_columns.__getitem__)
        swapped = indices | {down: indices[column.across], column.across: indices[down]}
        if not names.match(column.template.filled(indices)) and names.match(column.template.filled(swapped)):
            because = f"its corner says that {down} runs down, and {column.across} across"
            remedy = f"Turn it round, or end the corner with `across {down}`."
            raise ParseError("the grid is the wrong way round", because, remedy)
