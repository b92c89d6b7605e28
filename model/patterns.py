"""Patterns as regular expressions: `*` is any text, `?` one character, and `8..14` a whole number in that range."""

import re
from collections.abc import Iterator

# A minus belongs to a number only where an index begins: in `a-1..3` it parts two words.
_RANGE = re.compile(r"((?:(?<=[\[(,_])-)?(?<![0-9])[0-9]{1,18})\.\.(-?[0-9]{1,18})(?![0-9])")


def has_wildcard(pattern: str) -> bool:
    return "*" in pattern or "?" in pattern


def has_range(pattern: str) -> bool:
    return ".." in pattern and bool(_RANGE.search(pattern))


def may_match_several(pattern: str) -> bool:
    return has_wildcard(pattern) or has_range(pattern)


def compiled(pattern: str, with_ranges: bool) -> re.Pattern[str]:
    # The first place where a piece fits is always good enough, so atomic groups rule out backtracking.
    first, *rest = (expression(piece, with_ranges) for piece in pattern.split("*"))
    middle = "".join(f"(?>.*?{piece})" for piece in rest[:-1] if piece)
    return re.compile(first + middle + (f".*{rest[-1]}" if rest else ""), re.DOTALL)


def expression(piece: str, with_ranges: bool) -> str:
    """Of a piece that has no star."""
    texts = _RANGE.split(piece) if with_ranges else [piece]
    literals = [".".join(map(re.escape, text.split("?"))) for text in texts[::3]]
    numbers = [_numbers(int(low), int(high)) for low, high in zip(texts[1::3], texts[2::3])]
    return "".join(literal + number for literal, number in zip(literals, [*numbers, ""]))


def _numbers(low: int, high: int) -> str:
    """A whole run of digits, with any leading zeros."""
    choices = [f"(?<![0-9])0*{block}" for block in _blocks(max(low, 0), high)]
    choices += [f"-0*{block}" for block in _blocks(max(-high, 1), -low)]
    return f"(?:{'|'.join(choices)})(?![0-9])" if choices else "(?!)"


def _blocks(low: int, high: int) -> Iterator[str]:
    """8 to 214 is 8, 9, 1x to 9x, 1xx, 20x, and 210 to 214."""
    while low <= high:
        free = 0
        while low and low % 10 ** (free + 1) == 0 and low + 10 ** (free + 1) - 1 <= high:
            free += 1
        yield str(low // 10**free) + "[0-9]" * free
        low += 10**free
