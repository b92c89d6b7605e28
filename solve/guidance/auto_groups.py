"""Groups for `Partition`, found from the indices in the names or, failing that, from the matrix.

A sub-MIP gains most when its variables can move together without the others, so of several ways to divide the integer
variables the one that leaves the fewest rows shared between groups is taken. Continuous variables are in group 0.
"""

import math
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from lpattr.model.errors import UsageError
from lpattr.model.model import Model
from lpattr.model.notices import counted
from lpattr.model.numbers import Array
from lpattr.solve.guidance.auto_groups_matrix import Links, in_runs
from lpattr.solve.guidance.auto_groups_names import SHORTENINGS, Family, Index, Line, corrections, families

_MOST_GROUPS = 24
_LEAST_MAIN_SHARE = 0.2  # of the integer variables: the indices of a smaller family do not describe the model
_MOST_OVERSIZE = 2.5  # the largest group, over the size that is aimed at
_MOST_IMBALANCE = 1.5  # the largest group, over the mean
_NEARLY_AS_GOOD = 1.25  # this many times the shared rows are accepted for the sake of fewer lines
_FEW_LINES = 60
_LEAST_AGREEMENT = 0.5  # the share of a family that an index must put with its neighbours in the matrix


class Grouping(NamedTuple):
    lines: list[Line]  # in the order of a sidecar: later lines win
    summary: str
    labels: Array


class _Division(NamedTuple):
    """The main family by one index. `groups` holds the group of each of the index's keys."""

    by: Index
    groups: Array
    shared_rows: int


def find_groups(model: Model) -> Grouping:
    discrete = _discrete(model)
    # The root keeps both in bounds: the size of a sub-MIP, and the number of them in a round.
    count = min(max(2, round(math.sqrt(discrete.sum()) / 3)), _MOST_GROUPS)
    links, named = Links(model), families(model.var_names.all, np.flatnonzero(discrete))
    labels, lines, source = np.zeros(model.num_vars, int), [("*", 0)], "from the matrix"
    division = None
    if len(named[0].members) >= _LEAST_MAIN_SHARE * discrete.sum():
        nearest = links.nearest(named[0].members)
        division = _best(list(_divisions(named[0], count, links, nearest)))
    if division is None or len(named[0].positions) == 1:  # a lone index may be no more than a serial number
        labels = links.groups(discrete, count)
        if division and division.shared_rows > _NEARLY_AS_GOOD * links.shared_rows(labels[links.nearest(discrete)]):
            division = None
    if division:
        labels = np.zeros(model.num_vars, int)
        for index, groups in _all_families(division, named, nearest):
            labels[index.family.members] = groups[index.codes]
            lines += index.lines(groups)
        source = f"by {division.by}"
    lines += corrections(model.var_names, lines, labels)
    if len(lines) > 1 and lines[1][0] == "*" and not model.var_names.find("*"):
        del lines[0]
    return Grouping(lines, _summary(labels, discrete, source, links), labels)


def _discrete(model: Model) -> Array:
    discrete = model.integer | model.binary | model.semi
    if discrete.sum() < 2:
        discrete[[j for each in model.sos for j in each.members] + model.nonconvex()] = True
    if discrete.sum() < 2:
        because = f"the model has {counted(int(discrete.sum()), 'integer variable')}, and two groups need two"
        raise UsageError("cannot find groups for Partition", because, "Partition helps only on a hard MIP.")
    return discrete


def _divisions(main: Family, count: int, links: Links, nearest: Array) -> Iterator[_Division]:
    for position in main.positions:
        # With two values in a group, a sub-MIP can exchange one for the other.
        wanted = min(count, max(2, len(main.index(position).keys) // 2))
        for shortening in SHORTENINGS:
            index = main.index(position, shortening)
            groups = in_runs(np.bincount(index.codes), wanted)
            sizes = np.bincount(groups[index.codes])[1:]
            largest = min(_MOST_OVERSIZE * len(main.members) / count, _MOST_IMBALANCE * sizes.mean())
            if len(sizes) > 1 and sizes.max() <= largest:
                labels = np.zeros(len(nearest), int)
                labels[main.members] = groups[index.codes]
                yield _Division(index, groups, links.shared_rows(labels[nearest]))


def _best(divisions: list[_Division]) -> _Division | None:
    if not divisions:
        return None

    def cost(each: _Division) -> float:
        """Shared rows for each border between groups, so that having fewer groups is no merit."""
        return float((each.shared_rows + 1) / (1 - 1 / each.groups.max()))

    position = min(divisions, key=cost).by.position
    alike = [each for each in divisions if each.by.position == position]
    short = [each for each in alike if len(each.groups) <= _FEW_LINES] or alike
    good = [each for each in short if cost(each) <= _NEARLY_AS_GOOD * min(map(cost, short))]
    most = max(each.groups.max() for each in good)
    return min(
        (each for each in good if _NEARLY_AS_GOOD * each.groups.max() >= most), key=lambda each: len(each.groups)
    )


def _all_families(division: _Division, named: list[Family], nearest: Array) -> Iterator[tuple[Index, Array]]:
    """Another family follows the main one if it has the same index. If not, a small one is left in group 0."""
    main, count = division.by, int(division.groups.max())
    yield main, division.groups
    group_of_key, labels = dict(zip(main.keys, division.groups.tolist())), np.zeros(len(nearest), int)
    labels[main.family.members] = division.groups[main.codes]
    room = len(main.family.members) / count  # for integer variables in group 0, which every sub-MIP must decide
    for family in reversed(named[1:]):
        neighbours, matches = labels[nearest[family.members]], []
        for index in (family.index(position, main.shortening) for position in family.positions):
            groups = np.array([group_of_key.get(key, 0) for key in index.keys])
            matches.append((float(((groups[index.codes] == neighbours) & (neighbours > 0)).mean()), index, groups))
        if matches and (match := max(matches, key=lambda each: each[0]))[0] >= _LEAST_AGREEMENT:
            yield match[1:]
        elif len(family.members) <= room or not family.positions:
            room -= len(family.members)
        else:
            indices = [family.index(position, each) for position in family.positions for each in SHORTENINGS]
            index = min(indices, key=lambda each: abs(math.log(len(each.keys) / count)))
            yield index, in_runs(np.bincount(index.codes), count)


def _summary(labels: Array, discrete: Array, source: str, links: Links) -> str:
    sizes = np.bincount(labels)[1:]
    size = f"{sizes.min()} to " * int(sizes.min() < sizes.max()) + counted(int(sizes.max()), "variable")
    shared = links.shared_rows(labels[links.nearest(labels > 0)])
    text = f"{len(sizes)} groups of {size}, {source}; they share {shared} of {counted(links.count, 'constraint')}."
    if free := int((labels == 0).sum()):
        whole = int((discrete & (labels == 0)).sum())
        text += f" Group 0, which is always free, has {counted(free, 'variable')}"
        text += f", {whole} of them integer." if whole else "."
    return text
