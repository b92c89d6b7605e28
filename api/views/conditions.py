"""Conditions such as `RC>0`, for `get --where` and `solve --expect`."""

import operator
import re
from collections.abc import Callable
from typing import Any, NamedTuple

from lpattr.model.attributes import Attribute, Scope, find_attribute
from lpattr.model.errors import MalformedValue, NotAvailable, UsageError, did_you_mean
from lpattr.model.numbers import UNDEFINED, exact, last_digits, parse_number, rounded
from lpattr.model.result import Status
from lpattr.model.tolerances import AT_THE_LIMIT

OUTCOMES = ("optimal", "feasible", "infeasible", "unbounded")
_OPERATORS: dict[str, Callable[[Any, Any], Any]] = {"<=": operator.le, ">=": operator.ge, "==": operator.eq}
_OPERATORS |= {"!=": operator.ne, "<": operator.lt, ">": operator.gt, "=": operator.eq}
_CONDITION = re.compile(rf"\s*(\w+)\s*({'|'.join(_OPERATORS)})(.*)")


class Condition(NamedTuple):
    attribute: Attribute
    sign: str
    limit: Any

    def holds(self, values: Any) -> Any:
        """For one value or an array. Against `undefined`, it compares whether a value is undefined."""
        compare = _OPERATORS[self.sign]
        return compare(values != values, True) if self.limit != self.limit else compare(values, self.limit)

    def __str__(self) -> str:
        return f"{self.attribute.name}{self.sign}{self.attribute.domain.format(self.limit)}"


def parse_condition(text: str, example: str = "'RC>0' or 'VType=B'") -> Condition:
    if not (found := _CONDITION.fullmatch(text)):
        raise UsageError(f"'{text}' is no condition", remedy=f"Write one such as {example}, in quotes.")
    attribute = find_attribute(found[1])
    sign = found[2]
    value = found[3].strip()
    if attribute.domain.kind in ("char", "string"):
        return Condition(attribute, sign, attribute.domain.parse(attribute.name, value))
    try:
        return Condition(attribute, sign, UNDEFINED if value.lower() == "undefined" else parse_number(value))
    except MalformedValue as error:
        because = f"'{value}' is not a number"
        raise UsageError(
            f"'{text}' is no condition", because, error.remedy or f"Write one such as {example}."
        ) from None


class Expectation(NamedTuple):
    """One of the outcomes must be the result's, if any is named, and every condition must hold."""

    outcomes: list[str]
    conditions: list[Condition]

    @classmethod
    def parse(cls, words: list[str]) -> "Expectation":
        expectation = cls([], [])
        for word in words:
            if word.lower() in OUTCOMES:
                expectation.outcomes.append(word.lower())
            elif re.search("[<>=]", word):
                expectation.conditions.append(_of_the_model(parse_condition(word, "'ObjVal<=900'")))
            else:
                listed = f"Name {', '.join(OUTCOMES)}, or a condition in quotes, such as 'ObjVal<=900'."
                raise UsageError(f"cannot expect '{word}'", remedy=did_you_mean(word, OUTCOMES, listed))
        return expectation

    def failures(self, status: str, has_solution: bool, value_of: Callable[[Attribute], Any]) -> list[str]:
        met = {status.lower()}
        if has_solution:
            met.add("feasible")
        failed = []
        if self.outcomes and met.isdisjoint(self.outcomes):
            failed.append(f"expected {' or '.join(self.outcomes)}, but the status is {status}")
        for condition in self.conditions:
            name = condition.attribute.name
            try:
                value = value_of(condition.attribute)
            except NotAvailable as error:
                failed.append(f"expected {condition}, but there is no {name}: {error.because}")
                continue
            if not condition.holds(_at_limit_if_near(value, condition.limit)):
                failed.append(f"expected {condition}, but {name} is {_shown(value, condition.limit)}")
        return failed


def _at_limit_if_near(value: Any, limit: Any) -> Any:
    is_near = isinstance(value, float) and abs(value - limit) <= last_digits(AT_THE_LIMIT, min(abs(value), abs(limit)))
    return limit if is_near else value


def _of_the_model(condition: Condition) -> Condition:
    attribute = condition.attribute
    if attribute.scope is not Scope.MODEL:
        because = f"{attribute.name} has a value for each {attribute.scope.noun}"
        raise UsageError(f"cannot expect '{condition}'", because, "Name an attribute of the model, such as ObjVal.")
    if attribute.domain.kind == "string" and condition.sign not in ("=", "==", "!="):
        raise UsageError(f"cannot expect '{condition}'", f"{attribute.name} is text", "Compare it with = or !=.")
    if attribute.name != "Status":
        return condition
    if (name := condition.limit.upper()) not in Status.__members__:
        remedy = did_you_mean(name, Status.__members__, f"The statuses are {', '.join(Status.__members__)}.")
        raise UsageError(f"cannot expect '{condition}'", "there is no such status", remedy)
    return condition._replace(limit=name)


def _shown(value: Any, limit: Any) -> str:
    """With every digit only if it would otherwise look like the limit."""
    if isinstance(value, str):
        return value
    return exact(value) if rounded(value) == rounded(limit) else rounded(value)
