"""The tokens of the LP fast path: words between blanks, each of one kind. A word that is more than one is ODD."""

import re

import numpy as np

from lpattr.formats import bulk
from lpattr.formats.bulk import Chunk, packed
from lpattr.formats.lp.tokens import NAME, Cursor
from lpattr.model.numbers import Array

# SIGNED is a number with its sign attached. The last three are told by their neighbours: `FIRST <= x <= RHS`.
VARIABLE, NUMBER, SIGNED, PLUS, MINUS, LESS, MORE, EQUAL, LABEL, ODD, FIRST, FIRST_SENSE, RHS = range(13)
_BY_FIRST_BYTE = np.full(256, VARIABLE, np.uint8)
for _bytes, _kind in ((b"0123456789.", NUMBER), (b"+", PLUS), (b"-", MINUS), (b"<", LESS), (b">", MORE), (b"=", EQUAL)):
    _BY_FIRST_BYTE[list(_bytes)] = _kind
_LOWER_CASE = np.uint64(0x2020202020202020)
_OPERATOR_BYTES = b"+-<>=:*^"
_RARE = 8  # tokens in a chunk


def is_comparison(kinds: Array) -> Array:
    return (kinds >= LESS) & (kinds <= EQUAL)


def is_number(kinds: Array) -> Array:
    return (kinds == NUMBER) | (kinds == SIGNED)


def kinds_of(chunk: Chunk) -> Array:
    kinds = _BY_FIRST_BYTE[chunk.bytes[chunk.start]]
    length = chunk.length
    last = chunk.bytes[chunk.start + length - 1]
    kinds[((kinds == PLUS) | (kinds == MINUS)) & (length > 1)] = SIGNED
    labels = np.flatnonzero(last == ord(":"))
    kinds[labels] = np.where(length[labels] > 1, LABEL, ODD)
    senses = np.flatnonzero(is_comparison(kinds))
    kinds[senses[(length[senses] > 2) | ((length[senses] == 2) & (last[senses] != ord("=")))]] = ODD
    if length.max(initial=0) >= bulk.LONGEST:
        kinds[length >= bulk.LONGEST] = ODD
    return kinds


def expression_kinds(chunk: Chunk) -> Array:
    """Also makes a number of `inf` beside a comparison, and splits each `-x` of the chunk into a sign and a name."""
    kinds = kinds_of(chunk)
    senses = np.flatnonzero(is_comparison(kinds))
    sides = np.clip(np.append(senses - 1, senses + 1), 0, len(kinds) - 1)
    sides = sides[(kinds[sides] == VARIABLE) | (kinds[sides] == SIGNED)]
    sides = sides[chunk.bytes[chunk.start[sides] + (kinds[sides] == SIGNED)] | 0x20 == ord("i")]
    kinds[sides[np.isinf(bulk.numbers_or_nan(chunk.words(sides)))]] = NUMBER
    signed = np.flatnonzero(kinds == SIGNED)
    glued = signed[_BY_FIRST_BYTE[chunk.bytes[chunk.start[signed] + 1]] == VARIABLE]
    if len(glued):
        kinds[glued] = _BY_FIRST_BYTE[chunk.bytes[chunk.start[glued]]]
        kinds = np.insert(kinds, glued + 1, VARIABLE)
        chunk.split_first_byte(glued)
    return kinds


def variables_of(chunk: Chunk, kinds: Array) -> Array:
    """A few long words such as `x+y+z` would widen the words of all names, so they become ODD here already."""
    variables = np.flatnonzero(kinds == VARIABLE)
    length = chunk.length[variables]
    widest = variables[length > (length.max(initial=1) - 1) // 8 * 8]
    if len(widest) > _RARE or not (odd := [k for k in widest.tolist() if not Cursor.is_plain_name(chunk.text(k))]):
        return variables
    kinds[odd] = ODD
    return np.flatnonzero(kinds == VARIABLE)


def is_word(words: Array, *spellings: bytes) -> Array:
    """Whether each token is one of these words, in any letter case."""
    found = np.isin(words[0] | _LOWER_CASE, [packed(spelling) | _LOWER_CASE for spelling in spellings])
    return found & (words[1] == 0) if len(words) > 1 else found


def mismatches(block: bytes, pattern: str, suspects: bytes = b"") -> list[int]:
    """The lines of a block that are not of the pattern. Only those with an operator, a suspect or no ASCII can be."""
    suspects += _OPERATOR_BYTES
    if block.isascii() and len(block.translate(None, suspects)) == len(block):
        return []
    marks = np.frombuffer(block.translate(bytes(byte in suspects or byte > 127 for byte in range(256))), bool)
    ends = np.append(np.flatnonzero(np.frombuffer(block, np.uint8) == 10), len(block))
    lines = np.unique(np.searchsorted(ends, np.flatnonzero(marks)))
    spans = zip(lines.tolist(), np.append(0, ends + 1)[lines].tolist(), ends[lines].tolist())
    matches = re.compile(pattern).fullmatch
    return [line for line, start, end in spans if not matches(block[start:end].decode())]


def odd_names(words: Array) -> Array:
    """Which of these distinct words the careful reader would not simply take for a variable."""
    odd = np.isin(words[0] & np.uint64(255), list(b"[]/0123456789.,"))
    odd |= is_word(words, b"inf", b"infinity", b"nan", b"free")
    odd |= words[0] & np.uint64(2**48 - 1) == packed(b"__pwl(")
    odd[mismatches(bulk.to_block(words), rf"(?!.*;){NAME}", b";")] = True
    return odd
