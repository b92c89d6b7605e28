"""The fast path of the LP reader: a whole section of plain statements, with blanks around their numbers."""

import re

import numpy as np

from lpattr.formats import bulk
from lpattr.formats.bulk import Chunk, packed, require
from lpattr.formats.draft import Draft
from lpattr.formats.lp.sections import Section
from lpattr.formats.lp.tokens import LABEL, NAME
from lpattr.model import limits
from lpattr.model.numbers import INF, Array, as_lower, as_upper
from lpattr.model.rows import sense_of

TYPE_FLAGS = {"binaries": "binary", "generals": "integer", "semis": "semi"}

# The kinds of token. SIGNED is a number with its sign attached, and RHS is a number after a comparison.
VARIABLE, NUMBER, SIGNED, PLUS, MINUS, LESS, MORE, EQUAL, LABEL_, RHS = range(10)
_BY_FIRST_BYTE = np.full(256, VARIABLE, np.uint8)
for _bytes, _kind in ((b"0123456789.", NUMBER), (b"+", PLUS), (b"-", MINUS), (b"<", LESS), (b">", MORE), (b"=", EQUAL)):
    _BY_FIRST_BYTE[list(_bytes)] = _kind
_MAY_FOLLOW = np.zeros((16, 16), bool)
_MAY_FOLLOW[LABEL_, [VARIABLE, NUMBER, SIGNED, PLUS, MINUS]] = True
_MAY_FOLLOW[PLUS : MINUS + 1, [VARIABLE, NUMBER]] = True
_MAY_FOLLOW[[NUMBER, SIGNED], VARIABLE] = True
_MAY_FOLLOW[VARIABLE, [SIGNED, PLUS, MINUS, LESS, MORE, EQUAL]] = True
_MAY_FOLLOW[LESS : EQUAL + 1, RHS] = True
_MAY_FOLLOW[RHS, LABEL_] = True
_LOWER_CASE = np.uint64(0x2020202020202020)


def read_section(draft: Draft, data: bytes, section: Section, from_gurobi: bool) -> None:
    """Changes nothing if it raises `Unusual`."""
    require(limits.NAME_LENGTH.value >= 256)
    chunks = bulk.chunks(data, section.start, section.end)
    if section.kind in ("minimize", "maximize", "rows"):
        _expressions(draft, [_expression_tokens(chunk) for chunk in chunks], section.kind, from_gurobi)
    elif section.kind == "bounds":
        _bounds(draft, [_bound_lines(chunk) for chunk in chunks])
    else:
        require(section.kind in TYPE_FLAGS)
        columns = _add_variables(draft, bulk.joined([chunk.words(np.arange(len(chunk.start))) for chunk in chunks]))
        getattr(draft.columns, TYPE_FLAGS[section.kind])[columns] = True


def _is_comparison(kinds: Array) -> Array:
    return (kinds >= LESS) & (kinds <= EQUAL)


def _is_number(kinds: Array) -> Array:
    return (kinds == NUMBER) | (kinds == SIGNED)


def _kinds(chunk: Chunk) -> Array:
    kinds, length = _BY_FIRST_BYTE[chunk.bytes[chunk.start]], chunk.length
    last = chunk.bytes[chunk.start + length - 1]
    kinds[((kinds == PLUS) | (kinds == MINUS)) & (length > 1)] = SIGNED
    kinds[last == ord(":")] = LABEL_
    comparisons = np.flatnonzero(_is_comparison(kinds))
    require(((length[comparisons] == 1) | ((length[comparisons] == 2) & (last[comparisons] == ord("=")))).all())
    return kinds


def _is_word(words: Array, *spellings: bytes) -> Array:
    """Whether each token is one of these words, in any letter case."""
    found = np.isin(words[0] | _LOWER_CASE, [packed(spelling) | _LOWER_CASE for spelling in spellings])
    return found & (words[1] == 0) if len(words) > 1 else found


def _all_match(block: bytes, pattern: str) -> bool:
    if block.isascii() and len(block.translate(None, b"+-<>=:*^")) == len(block):
        return True
    return all(map(re.compile(pattern).fullmatch, block.decode().split("\n")))


def _add_variables(draft: Draft, words: Array) -> Array:
    """The last step that may raise `Unusual`."""
    columns, all_words = draft.columns.number(words)
    new = all_words[:, draft.columns.count :]
    if new.shape[1]:
        block = bulk.to_block(new)
        require(not np.isin(new[0] & np.uint64(255), list(b"[]/0123456789.,")).any() and b";" not in block)
        require(not _is_word(new, b"inf", b"infinity", b"nan", b"free").any())
        require(b"__pwl(" not in block and _all_match(block, NAME))
    draft.columns.adopt(all_words)
    return columns


def _with_signs_apart(chunk: Chunk, kinds: Array) -> Array:
    """Splits each `-x` of the chunk into a sign and a name."""
    signed = np.flatnonzero(kinds == SIGNED)
    glued = signed[_BY_FIRST_BYTE[chunk.bytes[chunk.start[signed] + 1]] == VARIABLE]
    if not len(glued):
        return kinds
    chunk.split_first_byte(glued)
    return _kinds(chunk)


def _expression_tokens(chunk: Chunk) -> tuple[Array, ...]:
    kinds = _with_signs_apart(chunk, _kinds(chunk))
    variables, labels = np.flatnonzero(kinds == VARIABLE), np.flatnonzero(kinds == LABEL_)
    require((chunk.length[labels] > 1).all())
    numbers = bulk.numbers(chunk.words(np.flatnonzero(_is_number(kinds))))
    # Only an unnamed row needs to know where lines begin, and those follow a number after a comparison.
    begins_line = np.zeros(len(kinds), bool)
    if _is_comparison(kinds).any() or len(kinds) < 3:
        begins_line[chunk.lines()[0]] = True
    begins_line[:1] = True
    return kinds, numbers, begins_line, chunk.words(variables), chunk.words(labels, drop_last=1)


def _expressions(draft: Draft, parts: list[tuple[Array, ...]], section: str, from_gurobi: bool) -> None:
    require(parts)
    kinds, numbers, begins_line = (np.concatenate([part[k] for part in parts]) for k in (0, 1, 2))
    words, labels = (bulk.joined([part[k] for part in parts]) for k in (3, 4))
    parts.clear()
    require(len(kinds) and _all_match(label_block := bulk.to_block(labels), LABEL))
    if section != "rows":
        kinds, numbers = _objective_as_row(kinds, numbers, from_gurobi)
    else:
        kinds, numbers, begins_line, first_sides = _without_first_sides(kinds, numbers, begins_line)
        kinds, named = _with_every_label(kinds, begins_line)
    number_at = np.flatnonzero(_is_number(kinds))
    before = kinds[number_at - 1]
    is_rhs = _is_comparison(before)
    kinds[number_at[is_rhs]] = RHS
    require(kinds[0] == LABEL_ and kinds[-1] == RHS and _MAY_FOLLOW.ravel()[kinds[:-1] * 16 + kinds[1:]].all())
    variable_at, label_at = np.flatnonzero(kinds == VARIABLE), np.flatnonzero(kinds == LABEL_)
    require(section == "rows" or len(label_at) == 1)
    leader = kinds[variable_at - 1]
    values = np.where(leader == MINUS, -1.0, 1.0)
    values[(leader == NUMBER) | (leader == SIGNED)] = np.where(before == MINUS, -numbers, numbers)[~is_rhs]
    counts = np.diff(np.searchsorted(variable_at, np.append(label_at, len(kinds))))
    first_row = len(draft.row_names)
    rows = np.repeat(np.arange(first_row, first_row + len(label_at), dtype=np.int32), counts)
    draft.bulk_entries.append((rows, _add_variables(draft, words), values))
    senses, rhs = before[is_rhs], numbers[is_rhs]
    if section != "rows":
        draft.sense = 1 if section == "minimize" else -1
        draft.objective_rows.append(draft.add_row("", "N", float(rhs[0])))
        return
    names = iter(label_block.decode().split("\n"))
    draft.row_names += [next(names) if has_name else "" for has_name in named.tolist()]
    _add_sides(draft, senses, rhs, first_sides)


def _add_sides(draft: Draft, senses: Array, rhs: Array, first_sides: Array) -> None:
    two_sided = ~np.isnan(first_sides)
    low = np.where(senses == LESS, np.where(two_sided, first_sides, -INF), rhs)
    high = np.where(senses == MORE, np.where(two_sided, first_sides, INF), rhs)
    signs = np.array(["<", ">", "="])[senses - LESS]
    signs[two_sided] = sense_of(as_lower(low[two_sided]), as_upper(high[two_sided]))
    draft.row_sense += signs.tolist()
    draft.row_lb += low.tolist()
    draft.row_ub += high.tolist()


def _without_first_sides(kinds: Array, numbers: Array, begins_line: Array) -> tuple[Array, Array, Array, Array]:
    """Takes the `a <=` out of each `a <= terms <= b`. Also returns each row's `a`, or NaN."""
    comparisons = np.flatnonzero(_is_comparison(kinds))
    require(len(comparisons) and comparisons[0] > 0)
    is_first = _is_number(kinds[comparisons - 1])
    sides = np.full(np.count_nonzero(~is_first), np.nan)
    if not is_first.any():
        return kinds, numbers, begins_line, sides
    require(not is_first[-1])
    firsts = np.flatnonzero(is_first)
    at, second = comparisons[firsts] - 1, comparisons[firsts + 1]
    require(((kinds[at + 1] == kinds[second]) & (kinds[second] != EQUAL) & ~is_first[firsts + 1]).all())
    require(((at == 0) | (kinds[at - 1] == LABEL_) | np.isin(at - 2, comparisons)).all())  # `a` begins its row
    # A variable must follow on the same line: `0 <= 5` at the end of one is a row of its own.
    variable_at = np.flatnonzero(kinds == VARIABLE)
    require(len(variable_at) and variable_at[-1] > at[-1])
    stops = np.cumsum(begins_line | (kinds >= LESS), dtype=np.int32)
    require((stops[variable_at[np.searchsorted(variable_at, at)]] == stops[at + 1]).all())
    taken = np.searchsorted(np.flatnonzero(_is_number(kinds)), at)
    sides[firsts - np.arange(len(firsts))] = numbers[taken]
    begins_line[at + 2] = begins_line[at]
    gone = np.append(at, at + 1)
    return np.delete(kinds, gone), np.delete(numbers, taken), np.delete(begins_line, gone), sides


def _with_every_label(kinds: Array, begins_line: Array) -> tuple[Array, Array]:
    """An unnamed row, which must begin a line, gets a label too. Also returns which rows had their own."""
    starts = np.append(0, np.flatnonzero(_is_comparison(kinds)) + 2)
    starts = starts[starts < len(kinds)]
    named = kinds[starts] == LABEL_
    require(begins_line[starts[~named]].all())
    return kinds if named.all() else np.insert(kinds, starts[~named], LABEL_), named


def _objective_as_row(kinds: Array, numbers: Array, from_gurobi: bool) -> tuple[Array, Array]:
    """`label: terms = constant`, so that the grammar of rows serves for it."""
    require(len(kinds) > 2 and not _is_comparison(kinds).any())
    tail = 1 if kinds[-1] == SIGNED else 2 if kinds[-1] == NUMBER and kinds[-2] in (PLUS, MINUS) else 0
    require(not (tail and from_gurobi))
    if not tail:
        numbers = np.append(numbers, 0.0)
    elif tail == 2 and kinds[-2] == MINUS:
        numbers[-1] = 0.0 - numbers[-1]
    body = kinds[int(kinds[0] == LABEL_) : len(kinds) - tail]
    return np.concatenate([[LABEL_], body, [EQUAL, NUMBER]], dtype=np.uint8, casting="unsafe"), numbers


def _bound_lines(chunk: Chunk) -> tuple[Array, Array, Array]:
    """For lines `x free`, `x <= u`, `l <= x` and `l <= x <= u`: the names, and the bounds (NaN where not given)."""
    kinds, (first, count) = _kinds(chunk), chunk.lines()
    require(np.isin(count, (2, 3, 5)).all())
    leads = (count == 5) | ((count == 3) & (kinds[first] != VARIABLE))  # a number stands before the name
    name = first + 2 * leads
    trails, free = (count == 5) | ((count == 3) & ~leads), count == 2
    require((kinds[name] == VARIABLE).all() and _is_word(chunk.words(first[free] + 1), b"free").all())
    low, high = np.where(free, -INF, np.nan), np.where(free, INF, np.nan)
    require((kinds[name[leads] - 1] == LESS).all() and (kinds[name[count == 5] + 1] == LESS).all())
    low[leads] = bulk.numbers(chunk.words(first[leads]), infinite=True)
    sense, value = kinds[name[trails] + 1], bulk.numbers(chunk.words(name[trails] + 2), infinite=True)
    require(_is_comparison(sense).all())
    low[trails] = np.where(sense == LESS, low[trails], value)
    high[trails] = np.where(sense == MORE, np.nan, value)
    require(not ((high < 0) & np.isnan(low)).any())  # that may need a warning
    words = chunk.words(name)
    require(not _is_word(words, b"inf", b"infinity", b"free").any())
    return words, low, high


def _bounds(draft: Draft, parts: list[tuple[Array, Array, Array]]) -> None:
    require(parts)
    low, high = (np.concatenate([part[k] for part in parts]) for k in (1, 2))
    columns = _add_variables(draft, bulk.joined([part[0] for part in parts]))
    has_low, has_high = ~np.isnan(low), ~np.isnan(high)
    draft.columns.lb[columns[has_low]], draft.columns.ub[columns[has_high]] = low[has_low], high[has_high]
    draft.columns.lb_given[columns[has_low]] = True
