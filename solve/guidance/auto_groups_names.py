"""The sidecar patterns that pick variables out by the indices in their names."""

import re
from collections.abc import Callable, Iterator
from functools import cache
from itertools import groupby
from typing import NamedTuple

import numpy as np

from lpattr.model.indices import common_start, joined, split_name
from lpattr.model.names import Names
from lpattr.model.numbers import Array

Line = tuple[str, int]  # a pattern and its group
Shortening = Callable[[str], str]

_ORDINALS = ("first", "second", "third", "fourth", "fifth")
_MOST_CORRECTING_PATTERNS = 200  # about: each is matched against every name whenever the sidecar is read


def _without_last(digits: int) -> Shortening:
    """17 becomes 1?, and stands for 10 to 19."""
    ending = re.compile(rf"\d{{1,{digits}}}(?=\D*$)")
    return lambda value: ending.sub(lambda found: "?" * len(found[0]), value)


def _last_digit(value: str) -> str:
    """17 becomes *7, and stands for 7, 17, 27 and so on."""
    return re.sub(r"\d*(\d\D*)$", r"*\1", value)


# Each turns the value of an index into a key: a pattern that may stand for several values, and so saves lines.
SHORTENINGS: tuple[Shortening, ...] = (str, _last_digit, *map(_without_last, range(1, 6)))


class Family:
    """Variables whose names differ only in their indices. `texts` stand before, between and after the indices."""

    def __init__(self, texts: tuple[str, ...], members: list[int], values: list[list[str]]) -> None:
        self.texts, self.members = texts, np.array(members)
        self._values = [_coded(list(each)) for each in zip(*values)]
        self.positions = [k for k, (distinct, _) in enumerate(self._values) if len(distinct) > 1]

    def index(self, position: int, shortening: Shortening = str) -> "Index":
        values, codes = self._values[position]
        keys, key_of_value = _coded([shortening(value) for value in values])
        return Index(self, position, shortening, keys, key_of_value[codes])

    def pattern(self, position: int, key: str) -> str:
        fields = ["*" if k in self.positions else values[0] for k, (values, _) in enumerate(self._values)]
        fields[position] = key
        return joined(self.texts, fields)


class Index(NamedTuple):
    family: Family
    position: int
    shortening: Shortening
    keys: list[str]  # in their natural order
    codes: Array  # the key of each member of the family

    def lines(self, groups: Array) -> list[Line]:
        lines = [(self.family.pattern(self.position, key), group) for key, group in zip(self.keys, groups.tolist())]
        return [line for line in lines if line[1]]

    def __str__(self) -> str:
        rank, shape = self.family.positions.index(self.position), self.family.pattern(self.position, "*")
        if len(self.family.positions) == 1:
            return f"the index of {shape}"
        return f"the {_ORDINALS[rank]} index of {shape}" if rank < len(_ORDINALS) else f"index {rank + 1} of {shape}"


def families(names: list[str], variables: Array) -> list[Family]:
    """The largest first."""
    found: dict[tuple[str, ...], tuple[list[int], list[list[str]]]] = {}
    for j in variables.tolist():
        pieces = split_name(names[j])
        members, values = found.setdefault(tuple(pieces[::2]), ([], []))
        members.append(j)
        values.append(pieces[1::2])
    return sorted((Family(texts, *each) for texts, each in found.items()), key=lambda each: -len(each.members))


def _coded(values: list[str]) -> tuple[list[str], Array]:
    """The distinct values, and the place of each value among them. Words keep their order: jan, feb, mar."""
    distinct = list(dict.fromkeys(values))
    if all(re.search(r"[\d?]", value) for value in distinct):
        distinct.sort(key=lambda value: re.sub(r"[\d?]+", lambda found: found[0].replace("?", "0").zfill(20), value))
    place = {value: k for k, value in enumerate(distinct)}
    return distinct, np.array([place[value] for value in values])


def corrections(names: Names, lines: list[Line], labels: Array) -> list[Line]:
    """The further lines that give each variable exactly its label, as a sidecar is read: by prefix, then by name."""
    match, given = cache(names.match), np.full(len(labels), -1)

    def applied(line: Line) -> Line:
        given[match(line[0])] = line[1]
        return line

    for line in lines:
        applied(line)
    least_gain = max(2, int((given != labels).sum()) // _MOST_CORRECTING_PATTERNS)

    def by_prefix(variables: list[int]) -> Iterator[Line]:
        wrong = int((given[variables] != labels[variables]).sum())
        if wrong < least_gain:
            return
        prefix = common_start([names[variables[0]], names[variables[-1]]])  # they are sorted
        votes = np.bincount(labels[variables])
        if wrong - (len(variables) - votes.max()) >= least_gain:
            yield applied((f"{prefix}*", int(votes.argmax())))
        parts = [list(part) for _, part in groupby(variables, lambda j: names[j][: len(prefix) + 1])]
        for part in parts if len(parts) > 1 else ():
            yield from by_prefix(part)

    found = list(by_prefix(sorted(range(len(labels)), key=names.all.__getitem__)))
    left = np.flatnonzero(given != labels)
    return found + [(names[j], int(labels[j])) for j in left[np.argsort(labels[left], kind="stable")].tolist()]
