"""The header of a table: which line it is, which column has the names, and which attribute each other column has."""

import re
from typing import NamedTuple

from lpattr.formats.sidecars.cells import SheetRow
from lpattr.formats.sidecars.indexed_headings import is_indexed_header
from lpattr.model.attributes import ATTRIBUTES, ELEMENT_SCOPES, Attribute, Scope, find_attribute, is_attribute
from lpattr.model.errors import ParseError, UsageError, did_you_mean
from lpattr.model.notices import warn

TITLE_LINES = 50  # may stand above the header
EXPECTED = "no line is a header with VarName or ConstrName and an attribute"
_KEYS = {scope.name_attribute.lower(): scope for scope in ELEMENT_SCOPES}
_OTHER_KEYS = {word + end: Scope.VARIABLE for word in ("var", "variable", "variables") for end in ("", "name")}
_OTHER_KEYS |= {word + end: Scope.ROW for word in ("constr", "constraint", "constraints") for end in ("", "name")}
_OTHER_KEYS |= {"colname": Scope.VARIABLE, "columnname": Scope.VARIABLE, "rowname": Scope.ROW}
_OF_ANY_KIND = ("name", "names")
_INDEX = re.compile(r"|index|unnamed:\d+|level\d+|#")  # how pandas heads its row numbers
_MISSPELLING = 0.75  # likeness to an attribute's name


class Header(NamedTuple):
    row: SheetRow
    keys: dict[Scope, int]  # the column of names. Several kinds share one that is headed `Name`
    attributes: dict[int, Attribute]


def word_of(heading: str) -> str:
    """`Var Name` and `var_name` are `varname`."""
    return re.sub(r"[\s_]", "", heading[:100]).lower()


def is_row_number(word: str) -> bool:
    return bool(_INDEX.fullmatch(word))


def find_header(rows: list[SheetRow]) -> SheetRow | None:
    """A line with one of our own headings for names goes before any that only looks like a header."""
    top = [(row, [word_of(cell) for cell in row.cells]) for row in rows[: TITLE_LINES + 1]]
    own = (row for row, words in top if _has_own_key(words) or _is_of_the_model(words) or is_indexed(row))
    first = next(own, None)
    if first and is_indexed(first):
        return next((row for row, _ in top if row.line < first.line and is_named(row)), first)
    return first or next((row for row, words in top if _looks_like_one(words)), None)


def is_named(row: SheetRow) -> bool:
    """Whether it heads a column of names, such as `Name`, and then an attribute."""
    if len(row.cells) < 2 or word_of(row.cells[0]) not in (*_KEYS, *_OTHER_KEYS, *_OF_ANY_KIND):
        return False
    return _looks_like_one(list(map(word_of, row.cells)))


def is_indexed(row: SheetRow) -> bool:
    """Whether it is the header of a table with index columns, or of a grid."""
    return is_indexed_header(row.cells) and not _has_own_key(list(map(word_of, row.cells)))


def _has_own_key(words: list[str]) -> bool:
    return sum(map(bool, words)) > 1 and not _KEYS.keys().isdisjoint(words)


def _looks_like_one(words: list[str]) -> bool:
    has_number = any(re.fullmatch(r"[+-]?[\d.,]+", word) for word in words)
    return bool(_scopes(words) and _keys(words)) and not has_number


def _is_of_the_model(words: list[str]) -> bool:
    return any(words) and all(is_attribute(w) and find_attribute(w).scope is Scope.MODEL for w in words if w)


def _scopes(words: list[str]) -> set[Scope]:
    return {find_attribute(word).scope for word in words if is_attribute(word)} - {Scope.MODEL}


def _keys(words: list[str]) -> dict[Scope, int]:
    keys = {_OTHER_KEYS[word]: k for k, word in enumerate(words) if word in _OTHER_KEYS}
    keys |= {_KEYS[word]: k for k, word in enumerate(words) if word in _KEYS}
    if keys:
        return keys
    # `Name`, or else the index of a DataFrame that is indexed by name: the attributes tell what kind of name it is.
    columns = [k for k, word in enumerate(words) if word in _OF_ANY_KIND]
    first_headed = next((k for k, word in enumerate(words) if not _INDEX.fullmatch(word)), 0)
    columns += [first_headed - 1] if first_headed else []
    return dict.fromkeys(_scopes(words), columns[0]) if columns else {}


def read_header(row: SheetRow, source: str) -> Header:
    words = [word_of(cell) for cell in row.cells]
    keys = _keys(words)
    attributes = dict[int, Attribute]()
    others = []
    for k, (word, heading) in enumerate(zip(words, row.cells)):
        if (is_attribute(word) or k in keys.values()) and word and words.count(word) > 1:
            raise ParseError(f"there are two columns {heading}")
        if k not in keys.values() and is_attribute(word):
            attributes[k] = find_attribute(word)
        elif k not in keys.values() and not _INDEX.fullmatch(word):
            others.append(heading)
    for heading in others:
        is_second_name = word_of(heading) in (*_OF_ANY_KIND, *_OTHER_KEYS)
        nearest = "" if is_second_name else did_you_mean(heading, ATTRIBUTES, likeness=_MISSPELLING)
        if nearest or not attributes:
            remedy = (
                f"{nearest} If it is a column of notes, head it Notes." if nearest else "`lpattr attrs` lists them."
            )
            raise UsageError(f"unknown attribute '{heading}'", remedy=remedy)
        warn(f"{source}: the column '{heading}' is no attribute, and is passed over")
    return Header(row, keys, attributes)
