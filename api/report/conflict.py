"""An IIS on a page: as tables, and as a graph of its constraints and their variables."""

from collections import Counter, defaultdict
from typing import NamedTuple

import numpy as np

from lpattr.model.attributes import Scope
from lpattr.model.notices import counted
from lpattr.model.numbers import readable
from lpattr.model.records import Table
from lpattr.report import pictures
from lpattr.report.page import Picture
from lpattr.views.conflict import tables_for_people
from lpattr.views.conflict_families import summaries
from lpattr.views.conflict_members import Conflict

_MOST_SINGLE_NODES = 12  # on each side; a larger conflict is drawn by family
_MOST_NODES = 30
_SIGNS = {"LB": "\N{GREATER-THAN OR EQUAL TO}", "UB": "\N{LESS-THAN OR EQUAL TO}"}
_TIMES = "\N{MULTIPLICATION SIGN}"


class Graph(NamedTuple):
    constraints: list[str]
    variables: dict[int, str]
    bounded: set[int]  # the variables with a bound that is a member
    edges: set[tuple[int, int]]


def conflict_tables(conflict: Conflict) -> list[Table]:
    tables = tables_for_people(conflict)
    tables[-1].title = "Members of the conflict"
    return tables


def conflict_pictures(conflict: Conflict) -> list[Picture]:
    graph = _of_members(conflict)
    caption = "Constraints are on the left and their variables on the right. What is red belongs to the conflict."
    if max(len(graph.constraints), len(graph.variables)) > _MOST_SINGLE_NODES:
        graph = _of_families(conflict)
        caption = "Families of constraints are on the left, and of their variables on the right. What is red conflicts."
    links = Counter(j for _, j in graph.edges)
    drawn = sorted(graph.variables, key=lambda j: (j not in graph.bounded, -links[j]))[:_MOST_NODES]
    left_out = {"left": len(graph.constraints) - _MOST_NODES, "right": len(graph.variables) - _MOST_NODES}
    if cuts := [f"{count} more on the {side}" for side, count in left_out.items() if count > 0]:
        caption += f" Not drawn: {' and '.join(cuts)}."
    edges = {(i, j) for i, j in graph.edges if i < _MOST_NODES and j in drawn}
    constraints = dict(enumerate(graph.constraints[:_MOST_NODES]))
    svg = pictures.conflict(constraints, {j: graph.variables[j] for j in drawn}, graph.bounded, edges)
    return [Picture("The conflict", svg, caption), *_shares(conflict)]


def _of_members(conflict: Conflict) -> Graph:
    constraints = [each for each in conflict.members if each.scope is not Scope.VARIABLE]
    edges = {(i, j) for i, member in enumerate(constraints) for j in conflict.variables(member)}
    sides = defaultdict(list)
    for member in (each for each in conflict.members if each.scope is Scope.VARIABLE):
        sides[member.element].append(f" {_SIGNS[member.kind]} {readable(conflict.side(member))}")
    variables = sorted({j for _, j in edges} | sides.keys())
    named = {j: conflict.model.var_names[j] + ",".join(sides.get(j, ())) for j in variables}
    return Graph([each.name for each in constraints], named, set(sides), edges)


def _of_families(conflict: Conflict) -> Graph:
    """A node for the bounds of each family that are members, and one for the family's other variables."""
    families = conflict.families_of(Scope.VARIABLE)
    constraints = [each for each in conflict.families if each.members[0].scope is not Scope.VARIABLE]
    held = [np.unique([j for member in each.members for j in conflict.variables(member)]) for each in constraints]
    bounds = [each for each in conflict.families if each.members[0].scope is Scope.VARIABLE]
    nodes = [(f"{len(each.members):,} {_TIMES} {each}", each.elements) for each in bounds]
    nothing = np.zeros(0, int)
    others = np.setdiff1d(np.concatenate([nothing, *held]), np.concatenate([nothing, *(each for _, each in nodes)]))
    for code, elements in families.among(others.astype(int)).items():
        other = "other " if any(each.label == families.labels[code] for each in bounds) else ""
        nodes.append((f"{len(elements):,} {_TIMES} {other}{families.labels[code]}", elements))
    edges = {(i, j) for i, used in enumerate(held) for j, (_, each) in enumerate(nodes) if np.isin(each, used).any()}
    labels = [f"{len(each.members):,} {_TIMES} {each}" for each in constraints]
    return Graph(labels, {j: text for j, (text, _) in enumerate(nodes)}, set(range(len(bounds))), edges)


def _shares(conflict: Conflict) -> list[Picture]:
    found, of_unit = summaries(conflict)
    shares = {str(each.family): each.share for each in found if each.share}
    if len(shares) < 2 or len(conflict.families) == len(conflict.members):
        return []
    drawn = sorted(shares, key=lambda name: -abs(shares[name]))[:_MOST_NODES]
    names = [name for name in shares if name in drawn]
    caption = "Blue is what a family needs, and orange what one allows"
    caption += f", in the units of {of_unit}." if of_unit else "."
    if len(names) < len(shares):
        caption += f" Not drawn: {counted(len(shares) - len(names), 'smaller share')}."
    svg = pictures.bars(names, [abs(shares[name]) for name in names], orange=[shares[name] < 0 for name in names])
    return [Picture("More is needed than is allowed", svg, caption)]
