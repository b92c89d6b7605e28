"""The fast path of the LP reader, for large sections. Bounds and lists are read here, expressions in `bulk_rows`."""

from typing import Any

import numpy as np

from lpattr.formats import bulk
from lpattr.formats.bulk import Chunk, Unusual, require
from lpattr.formats.columns import Columns
from lpattr.formats.lp import bulk_rows
from lpattr.formats.lp.bounds import as_arrays, read_bound
from lpattr.formats.lp.bulk_tokens import LESS, MORE, ODD, VARIABLE, is_comparison, is_word, kinds_of, odd_names
from lpattr.formats.lp.sections import OBJECTIVES, Section
from lpattr.formats.lp.statements import TYPE_FLAGS, Statements
from lpattr.formats.lp.tokens import Cursor
from lpattr.model import limits
from lpattr.model.errors import ParseError
from lpattr.model.numbers import INF, Array


def read_section(statements: Statements, section: Section) -> None:
    """Changes nothing if it raises `Unusual`."""
    require(limits.NAME_LENGTH.value >= bulk.LONGEST)
    if section.kind in OBJECTIVES:
        bulk_rows.read_objective_section(statements, section)
    elif section.lazy is not None:
        bulk_rows.read_row_section(statements, section, section.lazy)
    elif section.kind == "bounds":
        _bounds(statements, section)
    else:
        require(section.kind in TYPE_FLAGS)
        chunks = bulk.chunks(statements.source.data, section.start, section.end)
        columns = statements.draft.columns
        listed = _add_variables(columns, bulk.joined([chunk.words(np.arange(len(chunk.start))) for chunk in chunks]))
        for flag in TYPE_FLAGS[section.kind]:
            getattr(columns, flag)[listed] = True


def _add_variables(columns: Columns, words: Array) -> Array:
    """The last step that may raise `Unusual`."""
    codes, all_words = columns.number(words)
    require(not odd_names(all_words[:, columns.count :]).any())
    columns.adopt(all_words)
    return codes


def _bound_lines(chunk: Chunk) -> tuple[Array, ...]:
    """Each line's name, bounds (NaN where not given), whether it says `free`, whether it is plain, and its offset.

    The plain lines are `x free`, `x <= u`, `x >= l`, `x = v`, `l <= x` and `l <= x <= u`.
    """
    kinds = kinds_of(chunk)
    first, count = chunk.lines()
    chunk.length[kinds == ODD] = 1  # it may be too long for words; no plain line has one
    kinds = np.append(kinds, np.full(4, ODD, np.uint8))
    leads = (count == 5) | ((count == 3) & (kinds[first] != VARIABLE))  # a number stands before the name
    name = first + 2 * leads
    trails = (count == 5) | ((count == 3) & ~leads)
    is_free = count == 2
    sense = kinds[name + 1]
    words = chunk.words(name)
    low, high = np.where(is_free, -INF, np.nan), np.full(len(first), np.nan)
    low[leads] = bulk.numbers_or_nan(chunk.words(first[leads]))
    high[trails] = bulk.numbers_or_nan(chunk.words(name[trails] + 2))
    plain = (leads | trails | is_free) & (kinds[name] == VARIABLE) & ~is_word(words, b"inf", b"infinity", b"free")
    plain[is_free] &= is_word(chunk.words(first[is_free] + 1), b"free")
    plain &= ~leads | ((kinds[name - 1] == LESS) & ~np.isnan(low) & (kinds[first] != ODD))
    plain &= ~trails | (
        np.where(leads, sense == LESS, is_comparison(sense)) & ~np.isnan(high) & (kinds[name + 2] != ODD)
    )
    low, high = np.where(trails & (sense != LESS), high, low), np.where(sense == MORE, np.nan, high)
    return words, low, high, is_free, plain, chunk.offsets(first)


def _bounds(statements: Statements, section: Section) -> None:
    source = statements.source
    parts = []
    line = source.line_at(section.start)
    for chunk in bulk.chunks(source.data, section.start, section.end):
        parts.append((*_bound_lines(chunk), np.flatnonzero(chunk.kept_lines) + line))
        line += len(chunk.kept_lines)
    require(parts)
    words = bulk.joined([part[0] for part in parts])
    low, high, is_free, plain, offsets, lines = (np.concatenate([part[k] for part in parts]) for k in range(1, 7))
    parts.clear()
    fields = [low, high, is_free, lines]
    warnings = list[tuple[Any, ...]]()
    if not plain.all():
        odd = np.convolve(~plain, [True] * 3)[1:-1]  # a statement may go on in the line before or after
        spans = np.flatnonzero(np.diff(np.pad(odd, 1))).reshape(-1, 2)
        bounds = []
        places = []
        for place, (start, end) in zip(np.cumsum(~odd)[spans[:, 0]], np.append(offsets, section.end)[spans].tolist()):
            cursor = Cursor.over(source, start, end, lambda *warning: warnings.append(warning), has_labels=False)
            try:
                while not cursor.done:
                    bounds.append(read_bound(cursor))
                    places.append(place)
            except ParseError:
                raise Unusual from None  # a word in an earlier line may be at fault too
        order = np.insert(np.flatnonzero(~odd), places, len(odd) + np.arange(len(bounds)))
        words = bulk.joined([words, bulk.from_names([each.name for each in bounds])]).take(order, axis=1)
        fields = [np.append(each, more)[order] for each, more in zip(fields, as_arrays(bounds))]
    targets = _add_variables(statements.draft.columns, words)
    for warning in warnings:
        statements.draft.warn(*warning)
    statements.bounds.apply(targets, *fields)
