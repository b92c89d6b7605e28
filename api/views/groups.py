"""Attributes summed by a template, as `--by` and `--pivot` ask."""

from collections.abc import Sequence

from lpattr.formats.sidecars.header import word_of
from lpattr.formats.sidecars.indexed_headings import Indexed
from lpattr.inputs.session import Session
from lpattr.model.access import names_of
from lpattr.model.attributes import ATTRIBUTES, Attribute, Scope
from lpattr.model.errors import UnknownName, UsageError
from lpattr.model.model import Model
from lpattr.model.names import Names
from lpattr.model.notices import note
from lpattr.model.numbers import Array
from lpattr.model.records import Table, plain_values
from lpattr.model.templates import Groups, Template, example_of
from lpattr.model.totals import Grouping, totals

VALUE_OF = {Scope.VARIABLE: "X", Scope.ROW: "Activity"}


def groups_in(model: Model, scopes: Sequence[Scope], grouping: Grouping) -> tuple[Scope, Groups]:
    """Of the first scope in which the template matches."""
    return groups_among({scope: names_of(model, scope) for scope in scopes}, grouping.template)


def groups_among(names: dict[Scope, Names], template: Template) -> tuple[Scope, Groups]:
    for scope, each in names.items():
        if (groups := template.spelled_for(each).groups(each)).keys:
            return scope, groups
    example = next(filter(None, (example_of(template, each) for each in names.values())), "")
    remedy = f"Its names are such as {example}." if example else "Names are case-sensitive."
    what = f"no {' or '.join(scope.noun for scope in names)} matches '{template.text}'"
    raise UnknownName(what, remedy=f"{remedy} Write a star or a {{place}} for each index.")


def one_scope(attributes: Sequence[Attribute]) -> Scope:
    scopes = {each.scope for each in attributes} - {Scope.MODEL}
    if len(scopes) != 1:
        because = "it adds up attributes of variables, or of rows"
        raise UsageError("a template needs attributes of one kind", because, "Name some such as X, or Slack.")
    return scopes.pop()


def check_grouping(session: Session, by: str | None, pivot: str | None) -> Grouping | None:
    """Before a solve, so that a mistyped template does not wait for it."""
    if grouping := Grouping.of(by, pivot):
        scope, _ = groups_in(session.model, list(VALUE_OF), grouping)
        grouping.table([], {VALUE_OF[scope]: []})
    return grouping


def note_best_scenario(model: Model) -> None:
    if model.scenarios:
        note("the sums are of the best scenario's solution")


def solution_groups(session: Session, grouping: Grouping, asked: Sequence[Attribute] = ()) -> Table:
    """Of X or Activity, and of those attributes that the template's elements have too."""
    scope, groups = groups_in(session.model, list(VALUE_OF), grouping)
    attributes = [ATTRIBUTES[VALUE_OF[scope]], *(each for each in asked if each.scope is scope)]
    return group_table(grouping, groups, {each: session.beside_solution(each, groups.elements) for each in attributes})


def group_table(
    grouping: Grouping, groups: Groups, values: dict[Attribute, Array], as_sheet: bool = False, are_sums: bool = True
) -> Table:
    """`values` are of all elements. `as_sheet` heads the attributes that can be set so that `-a` reads them back."""
    sums = {each: plain_values(each, totals(each, array, groups)) for each, array in values.items()}
    table = grouping.table(groups.keys, {each.name: cells for each, cells in sums.items()})
    settable = [each for each in values if each.modifiable] if as_sheet and grouping.template.places else []
    headings = {each: Indexed(each, grouping.template.text, is_sum=are_sums) for each in settable}
    if not grouping.pivot:
        renamed = {each.name: str(heading) for each, heading in headings.items()}
        table.columns = {renamed.get(name, name): cells for name, cells in table.columns.items()}
    elif headings and len(values) == 1:
        _head_as_grid(table, grouping, *headings.values())
    return table


def _head_as_grid(table: Table, grouping: Grouping, heading: Indexed) -> None:
    """The corner stands over the last place that runs down, or over an empty column if none does."""
    places = grouping.template.places
    is_like_a_place = {*map(word_of, list(table.columns)[table.labels :])} & {*map(word_of, places)}
    if grouping.pivot != places[-1] or len(places) == 1 or is_like_a_place:
        heading = heading._replace(across=grouping.pivot or "")
    if not table.labels:
        table.columns = {str(heading): [None] * len(table), **table.columns}
        return
    down = list(table.columns)[table.labels - 1]
    table.columns = {str(heading) if name == down else name: cells for name, cells in table.columns.items()}
