"""Python values as the words that a command would get, so that one parser checks both."""

import os
from collections.abc import Iterable, Mapping
from numbers import Real
from typing import Any

import numpy as np

from lpattr.model.edits import Setting, parse_setting
from lpattr.model.errors import UsageError
from lpattr.model.numbers import exact
from lpattr.model.parameters import find_parameter, foreign_parameter

StrPath = str | os.PathLike[str]


def path_text(path: StrPath) -> str:
    if not isinstance(path, str | os.PathLike) or "\0" in (text := os.fsdecode(path)) or not text:
        raise UsageError(f"{path!r:.80} is no path", remedy="Give a str or a Path.")
    return text


def one_or_many(given: Any) -> list[Any]:
    return list(given) if isinstance(given, Iterable) and not isinstance(given, str | bytes) else [given]


def name_text(name: Any, what: str) -> str:
    if not isinstance(name, str):
        raise UsageError(f"{name!r:.80} is no {what}", remedy="Give it as a str.")
    return name


def word(value: Any, name: str) -> str:
    """None and NaN are `undefined`, and a list of pairs is the points of PWLObj."""
    if isinstance(value, str):
        return value
    if isinstance(value, os.PathLike):
        return os.fsdecode(value)
    if value is None:
        return "undefined"
    try:
        if isinstance(value, Real | np.bool_) or not isinstance(value, Iterable):
            return "undefined" if value != value else exact(float(value))
        return " ".join(f"({exact(float(x))},{exact(float(y))})" for x, y in value)
    except (TypeError, ValueError, OverflowError):
        raise UsageError(f"{name} cannot be {value!r:.80}", remedy="Give a number or a str.") from None


def settings(parameters: Mapping[str, Any]) -> list[Setting]:
    """A parameter that is None is left as it is."""
    found = []
    for name, value in parameters.items():
        repeatable = not foreign_parameter(name) and find_parameter(name).repeatable
        for each in [] if value is None else one_or_many(value) if repeatable else [value]:
            found += [setting] if (setting := parse_setting(name, word(each, name))) else []
    return found
