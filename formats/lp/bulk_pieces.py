"""The tokens of a large objective or section of rows, and the parts of it that need the careful reader.

The tokens are cut into *pieces* at places where the careful reader would also end a row or a term. A piece is plain if
each of its tokens may follow the one before. Each run of other pieces is a *span* of text, which is read carefully.
"""

from collections.abc import Iterator
from typing import Any

import numpy as np

from lpattr.formats import bulk
from lpattr.formats.bulk import Chunk, require
from lpattr.formats.lp import bulk_tokens as tokens
from lpattr.formats.lp.bulk_tokens import (
    EQUAL,
    FIRST,
    FIRST_SENSE,
    LABEL,
    LESS,
    MINUS,
    MORE,
    NUMBER,
    ODD,
    PLUS,
    RHS,
    SIGNED,
    VARIABLE,
    is_comparison,
    is_number,
)
from lpattr.formats.lp.sections import Section
from lpattr.formats.lp.statements import Statements
from lpattr.formats.lp.tokens import LABEL as LABEL_PATTERN
from lpattr.formats.lp.tokens import Cursor
from lpattr.model.numbers import Array

_BEGINS_TERM = [VARIABLE, NUMBER, SIGNED, PLUS, MINUS]
_MAY_FOLLOW = np.zeros((16, 16), bool)
_MAY_FOLLOW[RHS, [LABEL, FIRST, *_BEGINS_TERM]] = True
_MAY_FOLLOW[LABEL, [FIRST, *_BEGINS_TERM]] = True
_MAY_FOLLOW[FIRST, FIRST_SENSE] = True
_MAY_FOLLOW[FIRST_SENSE, _BEGINS_TERM] = True
_MAY_FOLLOW[PLUS : MINUS + 1, [VARIABLE, NUMBER]] = True
_MAY_FOLLOW[[NUMBER, SIGNED], VARIABLE] = True
_MAY_FOLLOW[VARIABLE, [SIGNED, PLUS, MINUS, LESS, MORE, EQUAL]] = True
_MAY_FOLLOW[LESS : EQUAL + 1, RHS] = True


def _chunk_tokens(chunk: Chunk) -> tuple[Array, ...]:
    kinds = tokens.expression_kinds(chunk)
    variables = tokens.variables_of(chunk, kinds)
    number_at = np.flatnonzero(is_number(kinds))
    numbers = bulk.numbers_or_nan(chunk.words(number_at))
    if (invalid := np.isnan(numbers)).any():
        kinds[number_at[invalid]] = ODD
        numbers = numbers[~invalid]
    begins_line = np.zeros(len(kinds), bool)  # it matters only after a comparison
    begins_line[chunk.lines()[0] if is_comparison(kinds).any() or len(kinds) < 4 else slice(0, 1)] = True
    return kinds, numbers, begins_line, chunk.words(variables), chunk.words(np.flatnonzero(kinds == LABEL), drop_last=1)


class Tokens:
    """A section's tokens. Nothing changes the draft before `commit`."""

    def __init__(self, statements: Statements, section: Section) -> None:
        self.draft = statements.draft
        self.source = statements.source
        self.section = section
        self._places = []
        parts = []
        for chunk in bulk.chunks(self.source.data, section.start, section.end):
            self._places.append((chunk.at, chunk.at + chunk.size))
            parts.append(_chunk_tokens(chunk))
        require(any(len(part[0]) for part in parts))
        self._firsts = np.cumsum([0, *(len(part[0]) for part in parts)])
        kinds, self.numbers, self.begins_line = (np.concatenate([part[k] for part in parts]) for k in (0, 1, 2))
        words, labels = (bulk.joined([part[k] for part in parts]) for k in (3, 4))
        parts.clear()
        self.kinds = kinds
        self.number_at = np.flatnonzero(is_number(kinds))
        self.variable_at = np.flatnonzero(kinds == VARIABLE)
        self.label_at = np.flatnonzero(kinds == LABEL)
        self.labels = bulk.to_block(labels)
        known = self.draft.columns.count
        kinds[self.label_at[tokens.mismatches(self.labels, LABEL_PATTERN)]] = ODD
        self.codes, self._words = self.draft.columns.number(words)
        if (odd := tokens.odd_names(self._words[:, known:])).any():
            kinds[self.variable_at[np.append(np.zeros(known, bool), odd)[self.codes]]] = ODD
        self._warnings: list[tuple[Any, ...]] = []

    def coefficients(self) -> Array:
        """Of each variable. Call it when the sides of rows are marked as such."""
        kinds = np.append(self.kinds, np.uint8(ODD))  # before the first token, and after the last
        leader = kinds[self.variable_at - 1]
        values = np.where(leader == MINUS, -1.0, 1.0)
        kinds[self.variable_at] = VARIABLE  # the odd ones too
        is_coefficient = is_number(kinds[self.number_at]) & (kinds[self.number_at + 1] == VARIABLE)
        values[is_number(leader)] = np.where(kinds[self.number_at - 1] == MINUS, -self.numbers, self.numbers)[
            is_coefficient
        ]
        return values

    def misfits(self) -> Array:
        """The tokens that cannot stand where they do."""
        kinds = self.kinds
        infinite = self.number_at[np.isinf(self.numbers)]
        misplaced = np.flatnonzero(~_MAY_FOLLOW.ravel()[np.append(np.uint8(RHS), kinds[:-1]) * 16 + kinds])
        return np.append(misplaced, infinite[is_number(kinds[infinite])])

    def spans(self, starts: Array, misfits: Array) -> Array:
        """The first and the after-last piece of each span, given the token at which each piece starts."""
        is_odd = np.zeros(len(starts) + 2, bool)
        is_odd[np.searchsorted(starts, misfits, side="right")] = True
        return np.flatnonzero(is_odd[1:] != is_odd[:-1]).reshape(-1, 2)

    def cursors(self, edges: Array) -> Iterator[Cursor]:
        """Over the text between pairs of tokens. Cutting their chunks again is cheaper than keeping all offsets."""
        wanted = edges.ravel()
        offsets = np.full(len(wanted), self.section.end)
        chunk_of = np.searchsorted(self._firsts, wanted, "right") - 1
        for number in set(chunk_of.tolist()) - {len(self._places)}:
            start, end = self._places[number]
            tokens.expression_kinds(chunk := Chunk(memoryview(self.source.data)[start:end], start))
            offsets[chunk_of == number] = chunk.offsets(wanted[chunk_of == number] - self._firsts[number])
        for start, end in offsets.reshape(-1, 2).tolist():
            yield Cursor.over(self.source, start, end, lambda *warning: self._warnings.append(warning))

    def commit(self, edges: Array, span_names: list[list[str]]) -> tuple[Array | slice, dict[str, int]]:
        """Makes the new columns, in the order of appearance. Returns the plain variables, and the spans' columns."""
        kept: Array | slice = slice(None)
        position = {}
        if len(edges):
            variables = np.searchsorted(self.variable_at, edges)
            kept = np.repeat(np.arange(edges.size + 1) % 2 == 0, np.diff([0, *variables.ravel(), len(self.codes)]))
            dropped_before = np.cumsum(np.append(0, np.diff(variables)[:-1]))
            places = np.repeat(variables[:, 0] - dropped_before, [len(names) for names in span_names])
            names = [name for names in span_names for name in names]
            codes, words = bulk.numbered_after(self._words, bulk.from_names(names))
            self.codes = self.codes[kept]
            new_code, self._words = _by_appearance(
                np.insert(self.codes, places, codes), words, self.draft.columns.count
            )
            self.codes = new_code[self.codes]
            position = dict(zip(names, new_code[codes].tolist()))
        self.draft.columns.adopt(self._words)
        for warning in self._warnings:
            self.draft.warn(*warning)
        return kept, position


def _by_appearance(codes: Array, words: Array, known: int) -> tuple[Array, Array]:
    """New codes for the names from `known` on, of which those that do not appear are dropped; and the words then."""
    new = codes[codes >= known]
    first = np.zeros(words.shape[1], np.int32)
    places = np.arange(len(new), dtype=np.int32)
    first[new[::-1]] = places[::-1]  # the earliest is written last
    order = new[first[new] == places]
    new_code = np.arange(words.shape[1], dtype=np.int32)
    new_code[order] = known + np.arange(len(order), dtype=np.int32)
    return new_code, bulk.joined([words[:, :known], words.take(order, axis=1)]) if len(order) else words[:, :known]
