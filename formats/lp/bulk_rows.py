"""The fast path for the objective and the rows. Only odd rows, and odd terms of the objective, are read carefully."""

from collections.abc import Iterator

import numpy as np

from lpattr.formats.bulk import Unusual, require
from lpattr.formats.lp import bulk_tokens as tokens
from lpattr.formats.lp.bulk_pieces import Tokens
from lpattr.formats.lp.bulk_tokens import EQUAL, LABEL, LESS, MORE, ODD, RHS, VARIABLE, is_comparison, is_number
from lpattr.formats.lp.expressions import Expression, RowStatement, read_objective, read_row
from lpattr.formats.lp.sections import Section
from lpattr.formats.lp.statements import Statements, has_several_objectives
from lpattr.formats.lp.tokens import Cursor
from lpattr.model.errors import ParseError
from lpattr.model.numbers import INF, Array, as_lower, as_upper
from lpattr.model.rows import sense_of

_HEAD = 4096  # bytes that show whether there are several objectives


def read_objective_section(statements: Statements, section: Section) -> None:
    source = statements.source
    draft = statements.draft
    head = source.data[section.start : min(section.start + _HEAD, section.end)].decode(errors="ignore")
    require(not has_several_objectives(Cursor(source, head, source.line_at(section.start), draft.warn)))
    found = Tokens(statements, section)
    kinds = found.kinds
    kinds[is_comparison(kinds)] = ODD
    unfinished = np.flatnonzero(kinds[-1:] != VARIABLE) + len(kinds) - 1
    misfits = np.append(found.misfits(), unfinished)
    edges = np.zeros((0, 2), int)
    if len(misfits):
        is_sign = (kinds >= tokens.SIGNED) & (kinds <= tokens.MINUS)
        starts = np.append(0, np.flatnonzero((kinds[:-1] == VARIABLE) & is_sign[1:]) + 1)
        edges = np.append(starts, len(kinds))[found.spans(starts, misfits)]
    expressions = [_objective_part(cursor, start == 0) for cursor, start in zip(found.cursors(edges), edges[:, 0])]
    kept, position = found.commit(edges, [each.names for each in expressions])
    draft.objective_rows.append(row := draft.add_row("", "N"))
    draft.bulk_entries.append((np.full(len(found.codes), row, np.int32), found.codes, found.coefficients()[kept]))
    for expression in expressions:
        statements.add_to_objective(expression, position.__getitem__)


def _objective_part(cursor: Cursor, is_first: bool) -> Expression:
    try:
        if is_first:
            cursor.take_if("label")
        expression = read_objective(cursor)
    except ParseError:
        raise Unusual from None  # the span may have cut a bracket, so the whole objective gives the message
    require(cursor.done)
    return expression


def read_row_section(statements: Statements, section: Section, lazy: int) -> None:
    found = Tokens(statements, section)
    draft = statements.draft
    starts, senses, rhs, first_sides, misfits = _row_pieces(found)
    spans = found.spans(starts, np.append(found.misfits(), misfits))
    edges = np.append(starts, len(found.kinds))[spans]
    rows = [list(_rows_in(cursor)) for cursor in found.cursors(edges)]
    kept, position = found.commit(edges, [[name for row in each for name in row.names] for each in rows])
    labels = found.labels.decode().split("\n")
    is_named = found.kinds[starts] == LABEL
    label_of = np.where(is_named, np.searchsorted(found.label_at, starts), len(labels))
    names = list(map([*labels, ""].__getitem__, label_of.tolist()))
    signs, low, high = _sides(senses, rhs, first_sides)
    row_of = np.zeros(len(starts), np.int32)
    plain_from = 0
    for (plain_to, after), careful_rows in zip([*spans.tolist(), (len(starts), 0)], [*rows, []]):
        plain = slice(plain_from, plain_to)
        first_row = len(draft.row_names)
        draft.add_rows(names[plain], signs[plain], low[plain], high[plain], lazy)
        row_of[plain] = np.arange(first_row, len(draft.row_names))
        plain_from = after
        for row in careful_rows:
            statements.add_row(row, lazy, position.__getitem__)
    counts = np.diff(np.searchsorted(found.variable_at, np.append(starts, len(found.kinds))))
    draft.bulk_entries.append((np.repeat(row_of, counts)[kept], found.codes, found.coefficients()[kept]))


def _rows_in(cursor: Cursor) -> Iterator[RowStatement]:
    while not cursor.done:
        yield read_row(cursor)


def _row_pieces(found: Tokens) -> tuple[Array, ...]:
    """Each piece's first token, comparison, right side and first side (or NaN); and tokens of odd pieces.

    A row ends in a comparison and a number, before a label or a line that does not go on with it.
    """
    count = len(found.kinds)
    kinds = np.append(found.kinds, np.full(4, LABEL, np.uint8))
    begins_line = np.append(found.begins_line, [True] * 4)
    senses = np.flatnonzero(is_comparison(kinds))
    after = kinds[senses + 2]
    is_end = (after == LABEL) | (begins_line[senses + 2] & (after != ODD) & ~is_comparison(after))
    ends = senses[is_end & is_number(kinds[senses + 1])] + 1
    found.kinds[ends] = kinds[ends] = RHS
    firsts = senses[is_number(kinds[senses - 1])] - 1
    found.kinds[firsts] = tokens.FIRST
    found.kinds[firsts + 1] = tokens.FIRST_SENSE
    starts = np.append(0, ends[ends < count - 1] + 1)
    closed = slice(len(ends))
    last_senses = np.full(len(starts), EQUAL)
    rhs = np.zeros(len(starts))
    first_sides = np.full(len(starts), np.nan)
    last_senses[closed] = kinds[ends - 1]
    rhs[closed] = found.numbers[np.searchsorted(found.number_at, ends)]
    two_sided = np.searchsorted(starts, firsts, side="right") - 1
    first_sides[two_sided] = found.numbers[np.searchsorted(found.number_at, firsts)]
    is_unlike = (kinds[firsts + 1] != last_senses[two_sided]) | (kinds[firsts + 1] == EQUAL)
    # `1 <= - 2` at the end of a line is a row of its own.
    may_end = (is_number(kinds[firsts + 2]) & begins_line[firsts + 3]) | (
        is_number(kinds[firsts + 3]) & begins_line[firsts + 4]
    )
    unfinished = np.flatnonzero(found.kinds[-1:] != RHS) + count - 1
    return starts, last_senses, rhs, first_sides, np.append(firsts[is_unlike | may_end], unfinished)


def _sides(senses: Array, rhs: Array, first_sides: Array) -> tuple[Array, Array, Array]:
    two_sided = ~np.isnan(first_sides)
    low = np.where(senses == LESS, np.where(two_sided, first_sides, -INF), rhs)
    high = np.where(senses == MORE, np.where(two_sided, first_sides, INF), rhs)
    signs = np.array(["<", ">", "="])[senses - LESS]
    signs[two_sided] = sense_of(as_lower(low[two_sided]), as_upper(high[two_sided]))
    return signs, low, high
