"""The numbers and bound types of MPS."""

from math import isfinite

from lpattr.model.errors import MalformedValue, UsageError
from lpattr.model.numbers import INF, parse_number

VALUE = None  # in the table below: the number on the line
# Bound type: (lower side, upper side, the flags that it raises). A side that is () is left alone.
BOUND_TYPES: dict[str, tuple[tuple[float | None, ...], tuple[float | None, ...], tuple[str, ...]]] = {
    "LO": ((VALUE,), (), ()),
    "UP": ((), (VALUE,), ()),
    "FX": ((VALUE,), (VALUE,), ()),
    "FR": ((-INF,), (INF,), ()),
    "MI": ((-INF,), (), ()),
    "PL": ((), (INF,), ()),
    "BV": ((0.0,), (1.0,), ("binary",)),
    "LI": ((VALUE,), (), ("integer",)),
    "UI": ((), (VALUE,), ("integer",)),
    "SC": ((), (VALUE,), ("semi",)),
    "SI": ((), (VALUE,), ("semi", "integer")),
}


def read_number(text: str, finite: bool = False) -> float:
    try:
        value = float(text)
        if value != value or "_" in text or not text.isascii():
            raise ValueError
    except ValueError:
        value = parse_number(text)
    if finite and not isfinite(value):
        raise UsageError(f"'{text}' is not a finite number")
    return value


def is_number(text: str) -> bool:
    try:
        parse_number(text)
    except MalformedValue:
        return False
    return True
