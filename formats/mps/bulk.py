"""The fast path of the MPS reader: a whole COLUMNS, BOUNDS or Q section of plain lines. `Unusual` changes nothing."""

import numpy as np

from lpattr.formats import bulk
from lpattr.formats.bulk import Chunk, equals, require
from lpattr.formats.mps import quadratic
from lpattr.formats.mps.extensions import ExtendedRecords
from lpattr.formats.mps.fields import BOUND_TYPES, VALUE
from lpattr.model.matrix import in_column_order
from lpattr.model.numbers import Array


def _column_lines(chunk: Chunk, rows: bulk.Index, in_marker: bool) -> tuple[tuple[Array, ...], bool]:
    """The names that begin runs of lines, each run's length and mark, and its entries; then the state of the marker."""
    first, count = chunk.lines(comment=b"*")
    require(((count == 3) | (count == 5)).all())
    marked = np.full(len(first), in_marker)
    quoted = np.flatnonzero(chunk.bytes[chunk.start[first + 1]] == ord("'"))
    if len(quoted):
        opens, closes = (equals(chunk.words(first[quoted] + 2), word) for word in (b"'INTORG'", b"'INTEND'"))
        require((equals(chunk.words(first[quoted] + 1), b"'MARKER'") & (opens | closes)).all())
        marked = np.append(in_marker, opens)[np.searchsorted(quoted, np.arange(len(first)), side="right")]
        in_marker = bool(opens[-1])
        first, count, marked = (np.delete(each, quoted) for each in (first, count, marked))
    names = chunk.words(first)
    begins_run = np.ones(len(first), bool)
    begins_run[1:] = (names[:, 1:] != names[:, :-1]).any(axis=0) | (marked[1:] != marked[:-1])
    runs = np.flatnonzero(begins_run)
    pairs = count // 2
    row_tokens = np.repeat(first + 1, pairs)
    row_tokens[np.cumsum(pairs)[pairs == 2] - 1] += 2
    lengths = np.diff(np.append(0, np.cumsum(pairs))[np.append(runs, len(first))])
    values = bulk.numbers(chunk.words(row_tokens + 1))
    return (names.take(runs, axis=1), rows.find(chunk.words(row_tokens)), lengths, marked[runs], values), in_marker


def _columns(records: ExtendedRecords, data: bytes, start: int, end: int) -> None:
    parts = []
    in_marker = False
    draft = records.draft
    row_index = bulk.Index(bulk.from_names(draft.row_names))
    for chunk in bulk.chunks(data, start, end):
        part, in_marker = _column_lines(chunk, row_index, in_marker)
        parts.append(part)
    require(parts and not any(name.upper().strip("'\"") == "MARKER" for name in draft.row_names if len(name) < 9))
    names = bulk.joined([part[0] for part in parts])
    rows, lengths, marked, values = (np.concatenate([part[k] for part in parts]) for k in (1, 2, 3, 4))
    parts.clear()
    run_columns, words = draft.columns.number(names)
    del names  # its memory serves the arrays below
    columns = np.repeat(run_columns, lengths)
    if not in_column_order(rows, columns):
        key = columns.astype(np.int64) * len(draft.row_names) + rows
        order = np.argsort(key, kind="stable")
        require(np.diff(key[order]).all())  # a repeated entry needs a warning with its line
        rows, columns, values = rows[order], columns[order], values[order]
    draft.columns.adopt(words)
    draft.bulk_entries.append((rows, columns, values))
    records.marked += run_columns[marked].tolist()


def _bound_lines(chunk: Chunk, columns: bulk.Index) -> tuple[Array, ...]:
    first, count = chunk.lines(comment=b"*")
    require(((count == 3) | (count == 4)).all())
    values = np.full(len(first), np.nan)
    values[count == 4] = bulk.numbers(chunk.words(first[count == 4] + 3), infinite=True)
    return chunk.words(first), chunk.words(first + 1), columns.find(chunk.words(first + 2)), values


def _bounds(records: ExtendedRecords, data: bytes, start: int, end: int) -> None:
    columns = records.draft.columns
    index = bulk.Index(columns.words)
    parts = [_bound_lines(chunk, index) for chunk in bulk.chunks(data, start, end)]
    require(parts)
    kinds, sets = (bulk.joined([part[k] for part in parts]) for k in (0, 1))
    targets, values = (np.concatenate([part[k] for part in parts]) for k in (2, 3))
    require((sets == sets[:, :1]).all())
    sides = np.full((2, len(values)), np.nan)
    flagged = []
    known = 0
    for kind, (lower, upper, flags) in BOUND_TYPES.items():
        lines = np.flatnonzero(equals(kinds, kind.encode()))
        known += len(lines)
        require(VALUE not in lower + upper or not np.isnan(values[lines]).any())
        for side, given in zip(sides, (lower, upper)):
            if given:
                side[lines] = values[lines] if given[0] is VALUE else given[0]
        flagged += [(flag, targets[lines]) for flag in flags]
    require(known == len(values))
    (with_low, low), (with_high, high) = ((targets[~np.isnan(side)], side[~np.isnan(side)]) for side in sides)
    lows, highs = (np.bincount(each, minlength=columns.count) for each in (with_low, with_high))
    require((lows <= 1).all() and (highs <= 1).all() and lows[with_high[high < 0]].all())  # or a warning is due
    columns.lb[with_low], columns.ub[with_high] = low, high
    columns.lb_given[with_low] = columns.ub_given[with_high] = True
    for flag, chosen in flagged:
        getattr(columns, flag)[chosen] = True


def _product_lines(chunk: Chunk, columns: bulk.Index) -> tuple[Array, ...]:
    first, count = chunk.lines(comment=b"*")
    require((count == 3).all())
    return columns.find(chunk.words(first)), columns.find(chunk.words(first + 1)), bulk.numbers(chunk.words(first + 2))


def _products(records: ExtendedRecords, data: bytes, start: int, end: int) -> None:
    index = bulk.Index(records.draft.columns.words)
    parts = [_product_lines(chunk, index) for chunk in bulk.chunks(data, start, end)]
    require(parts)
    first, second, values = map(np.concatenate, zip(*parts))
    assert records.quadratic
    records.quadratic.bulk_entries = (first, second, values) if len(values) else None


READERS = {"COLUMNS": _columns, "BOUNDS": _bounds, **dict.fromkeys(quadratic.SECTIONS, _products)}
