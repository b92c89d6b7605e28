import operator
import re
from typing import Any

import click
import numpy as np

from lpattr.cli.completion import complete_attribute, complete_name
from lpattr.cli.options import Options, model_command, split_words
from lpattr.cli.views.report import emit
from lpattr.model.access import names_of
from lpattr.model.attributes import ELEMENT_SCOPES, Attribute, Scope, find_attribute, is_attribute
from lpattr.model.edits import no_match
from lpattr.model.errors import UsageError
from lpattr.model.numbers import UNDEFINED, Array, parse_number
from lpattr.model.parameters import find_parameter, is_parameter
from lpattr.model.records import Report, attribute_table
from lpattr.session import Session

_OPERATORS = {"<=": operator.le, ">=": operator.ge, "==": operator.eq, "!=": operator.ne}
_OPERATORS |= {"<": operator.lt, ">": operator.gt, "=": operator.eq}
_CONDITION = re.compile(rf"\s*(\w+)\s*({'|'.join(_OPERATORS)})(.*)")


@model_command("get", "MODEL ATTR... [Param=value]...")
@click.option(
    "--name", "patterns", multiple=True, metavar="PATTERN", help="Only these elements.", shell_complete=complete_name
)
@click.option("--nonzero", is_flag=True, help="Only elements with a value that is not zero.")
@click.option("--where", "conditions", multiple=True, metavar="'RC>0'", help="Only elements that meet the condition.")
@click.option(
    "--sort",
    metavar="ATTR",
    help="Order by this attribute; -ATTR puts the largest first.",
    shell_complete=complete_attribute,
)
def command(
    words: tuple[str, ...],
    options: Options,
    patterns: tuple[str, ...],
    nonzero: bool,
    conditions: tuple[str, ...],
    sort: str | None,
) -> None:
    """Print attributes of the model, or of its last result.

    \b
    lpattr get plan.lp X RC --name 'ship[leeds,*]' --nonzero
    lpattr get plan.lp ObjVal --format value
    """
    (path, *names), settings = split_words(words, "MODEL", "ATTR", more=True)
    names = [name for word in names for name in word.split(",") if name]
    parameters = [find_parameter(name) for name in names if is_parameter(name) and not is_attribute(name)]
    attributes = [find_attribute(name) for name in names if is_attribute(name) or not is_parameter(name)]
    scopes = [scope for scope in ELEMENT_SCOPES if any(each.scope is scope for each in attributes)]
    tests = [_condition(text, scopes) for text in conditions]
    order = _of_scopes(sort.lstrip("-"), scopes, "--sort") if sort else None
    if patterns and not scopes:
        raise UsageError("--name selects variables or rows", "only attributes of the model are asked for")
    session = Session(path, options.sources, settings)
    values = {each: session.value(each) for each in attributes}
    report = Report({each.name: value for each, value in values.items() if each.scope is Scope.MODEL})
    report.facts |= {
        each.name: " ".join(session.parameters[each.name]) if each.repeatable else session.parameters[each.name]
        for each in parameters
    }
    for scope, elements in _matching(session, scopes, patterns).items():
        columns = {each: value for each, value in values.items() if each.scope is scope}
        if nonzero:
            elements = elements[np.any([_is_nonzero(each[elements]) for each in columns.values()], axis=0)]
        for attribute, compare, limit in tests:
            if attribute.scope is scope:
                elements = elements[_meets(session.value(attribute)[elements], compare, limit)]
        if order and sort and order.scope is scope:
            ranks = np.unique(session.value(order)[elements], return_inverse=True)[1]
            elements = elements[np.argsort(-ranks if sort.startswith("-") else ranks, kind="stable")]
        report.tables.append(attribute_table(session.model, columns, elements))
    emit(report, options.format, options.everything)


def _of_scopes(name: str, scopes: list[Scope], option: str) -> Attribute:
    attribute = find_attribute(name)
    if attribute.scope not in scopes or attribute.domain.kind == "points":
        raise UsageError(
            f"{option} cannot use {attribute.name}", "it is no number or text of the elements that are listed"
        )
    return attribute


def _condition(text: str, scopes: list[Scope]) -> tuple[Attribute, Any, Any]:
    if not (found := _CONDITION.fullmatch(text)):
        raise UsageError(f"'{text}' is no condition", remedy="Write one such as 'RC>0' or 'VType=B', in quotes.")
    attribute, value = _of_scopes(found[1], scopes, "--where"), found[3].strip()
    if attribute.domain.kind in ("char", "string"):
        return attribute, _OPERATORS[found[2]], attribute.domain.parse(attribute.name, value)
    return attribute, _OPERATORS[found[2]], UNDEFINED if value.lower() == "undefined" else parse_number(value)


def _meets(values: Array, compare: Any, limit: Any) -> Array:
    return compare(values != values, True) if limit != limit else compare(values, limit)


def _is_nonzero(values: Array) -> Array:
    return values.astype(bool) & (values == values)


def _matching(session: Session, scopes: list[Scope], patterns: tuple[str, ...]) -> dict[Scope, Array]:
    names = {scope: names_of(session.model, scope) for scope in scopes}
    if not patterns:
        return {scope: np.arange(len(each)) for scope, each in names.items()}
    matched: dict[Scope, set[int]] = {scope: set() for scope in scopes}
    for pattern in patterns:
        found = {scope: each.match(pattern) for scope, each in names.items()}
        if not any(found.values()):
            raise no_match(session.model, scopes, pattern)
        for scope, elements in found.items():
            matched[scope].update(elements)
    return {scope: np.array(sorted(elements), int) for scope, elements in matched.items()}
