"""The families of a model's variables and rows: `ship` for ship[leeds,3]. Rows with no telling name go by shape."""

import re
from collections import Counter, defaultdict
from collections.abc import Callable, Hashable, Iterable
from functools import cache
from itertools import count
from typing import TypeVar

import numpy as np

from lpattr.model.indices import Cover, cover, split_name
from lpattr.model.model import Model
from lpattr.model.names import Names
from lpattr.model.numbers import INF, Array

Key = TypeVar("Key", bound=Hashable)

_HEAD = re.compile(r"[^\[({]*")
_IN_A_BLOCK = re.compile(r"[\])][_.][^\W\d_]")  # site(a)_cap(0)
_BRACKETS = re.compile(r"\[[^\]]*\]|\([^)]*\)")
PYOMO_SIDE = "[cr]_[elu]_"  # before the name of each row: r for one of two sides, then equal, lower or upper
_OF_PYOMO = re.compile(f"{PYOMO_SIDE}(.+)_")
_NUMBERED = re.compile(r"(\D+)\d+")
_DEFAULT_STEMS = ("c", "C", "_C", "r", "R", "x")  # of the rows that tools name by themselves
_MOST_SIBLING_WORDS = 4  # max_hours and max_nights are two families; among more such words, each is an index
# Among so many families, those of a few members say nothing, as with the metabolites of a cell.
_MANY_FAMILIES = 40
_FEW_MEMBERS = 5
_LONG_ROW = 100  # terms


class Families:
    """Element k is of the family `labels[codes[k]]`. The families are in the order of their first members."""

    def __init__(self, names: Names, of_each: Iterable[str], by_shape: Iterable[str] = ()) -> None:
        self._names = names
        self.labels, self.codes = coded(of_each)
        self.by_shape = frozenset(by_shape)  # these labels are no part of any name

    def members(self, code: int) -> Array:
        return np.flatnonzero(self.codes == code)

    def among(self, elements: Array) -> dict[int, Array]:
        """The elements of each family that has some, by its code."""
        ordered = elements[np.argsort(self.codes[elements], kind="stable")]
        codes, starts = np.unique(self.codes[ordered], return_index=True)
        return dict(zip(codes.tolist(), np.split(ordered, starts[1:])))

    def cover(self, elements: Array) -> Cover:
        """They are of one family."""
        code = int(self.codes[elements[0]])
        family = self._names.all if self.labels[code] in self.by_shape else self._names.take(self.members(code))
        return cover(self._names.take(elements), family)


def coded(keys: Iterable[Key]) -> tuple[list[Key], Array]:
    """The distinct keys as they first appear, and the place of each key among them."""
    places: dict[Key, int] = defaultdict(count().__next__)
    codes = np.fromiter(map(places.__getitem__, keys), np.int64)
    return list(places), codes


def named_families(names: Names) -> Families:
    """Of variables, sets or general constraints."""
    labels = _labels(names.all, lambda _: True)
    rare = _rare(labels)
    return Families(names, ("(others)" if label in rare else label for label in labels), ["(others)"])


def row_families(model: Model) -> Families:
    @cache
    def indices_of_variables() -> set[str]:
        return {index for name in model.var_names.all for index in split_name(name)[1::2]}

    def are_indices(words: list[str]) -> bool:
        known = sum(word in indices_of_variables() for word in words)
        return len(words) > _MOST_SIBLING_WORDS or 2 * known >= len(words)

    names = [found[1] if (found := _OF_PYOMO.fullmatch(name)) else name for name in model.row_names.all]
    labels = _labels(names, are_indices)
    is_one_series = len(set(labels)) == 1 and all(map(_NUMBERED.fullmatch, names))
    rare = _rare(labels)
    nameless = [
        i
        for i, (name, label) in enumerate(zip(names, labels))
        if is_one_series or label in rare or (label in _DEFAULT_STEMS and name[len(label) :].isdigit())
    ]
    shapes = _shapes(model, np.array(nameless, int))
    for i, shape in zip(nameless, shapes):
        labels[i] = shape
    return Families(model.row_names, labels, shapes)


def _rare(labels: list[str]) -> set[str]:
    sizes = Counter(labels)
    small = {label for label, size in sizes.items() if size < _FEW_MEMBERS}
    return small if len(small) > _MANY_FAMILIES else set()


def _labels(names: list[str], are_indices: Callable[[list[str]], bool]) -> list[str]:
    """Brackets say where a family's name ends. Among underscores, only the other names can tell."""
    labels = []
    by_first_word: dict[str, list[tuple[int, list[str]]]] = defaultdict(list)
    for k, name in enumerate(names):
        head = name[: _HEAD.match(name).end()]  # type: ignore[union-attr]  # it matches any text
        if head == name and "_" in name.strip("_") and "," not in name:
            words = re.split(r"(?<=[^_])_+", name.rstrip("_"))
            by_first_word[words[0]].append((k, words))
        elif head == name:
            head = split_name(name)[0]
        elif _IN_A_BLOCK.search(name):
            head = _BRACKETS.sub("", name)
        labels.append(head.rstrip("_#.-") or name)
    for members in by_first_word.values():
        for label, (k, _) in _by_words(members, 1, are_indices):
            labels[k] = label
    return labels


def _by_words(
    members: list[tuple[int, list[str]]], length: int, are_indices: Callable[[list[str]], bool]
) -> list[tuple[str, tuple[int, list[str]]]]:
    """The members share their first `length` words. A next word is a part of the family's name, or an index."""
    by_next_word = defaultdict(list)
    for member in members:
        by_next_word["".join(member[1][length : length + 1])].append(member)
    plain = [word for word in by_next_word if word and not any(map(str.isdigit, word))]
    has_numbers = len(plain) < len(by_next_word) - ("" in by_next_word)
    all_end_here = all(len(words) <= length + 1 for _, words in members)  # cover_mon, cover_tue, cover_wed
    has_indices = len(plain) > 1 and (are_indices(plain) or (all_end_here and len(plain) > 2))
    label = "_".join(members[0][1][:length])
    found = []
    for word, part in by_next_word.items():
        is_depot_among_numbers = has_numbers and len(part[0][1]) == length + 1
        if word in plain and not has_indices and not is_depot_among_numbers:
            found += _by_words(part, length + 1, are_indices)
        else:
            found += [(label, member) for member in part]
    return found


def _shapes(model: Model, rows: Array) -> list[str]:
    """Such as `x - y <= 0`, `sum = b` and `long sum <= b`. Only the signs of the numbers count."""
    matrix = model.matrix
    sizes = matrix.row_counts[rows].tolist()
    plus = matrix.row_sums((matrix.value > 0) * 1.0)[rows].astype(int).tolist()
    low, high = model.row_lb[rows], model.row_ub[rows]
    signs = np.select([low == high, low == -INF, high == INF], ["=", "<=", ">="], "within").tolist()
    is_zero = (np.where(high == INF, low, high) == 0).tolist()
    return list(map(cache(_shape), sizes, plus, signs, is_zero))


def _shape(size: int, plus: int, sign: str, is_zero: bool) -> str:
    short = {(0, 0): "0", (1, 0): "-x", (1, 1): "x", (2, 0): "-x - y", (2, 1): "x - y", (2, 2): "x + y"}
    left = short.get((size, plus)) or ("sum" if size < _LONG_ROW else "long sum")
    return f"a <= {left} <= b" if sign == "within" else f"{left} {sign} {0 if is_zero else 'b'}"
