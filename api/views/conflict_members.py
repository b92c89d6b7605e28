"""The members of an IIS, with their families, sides and sources."""

import os
from collections import defaultdict
from collections.abc import Iterator
from functools import cache
from itertools import repeat
from typing import NamedTuple

import numpy as np

from lpattr.formats import algebra
from lpattr.inputs.session import Session
from lpattr.model.access import names_of
from lpattr.model.attributes import Scope
from lpattr.model.families import Families, named_families, row_families
from lpattr.model.lazy import cached_property
from lpattr.model.model import Indicator, Model
from lpattr.model.numbers import Array, exact
from lpattr.model.records import Formula
from lpattr.model.result import IIS_ATTRIBUTES, Result

_KINDS = {"row": Scope.ROW, "LB": Scope.VARIABLE, "UB": Scope.VARIABLE, "SOS": Scope.SOS, "general": Scope.INDICATOR}
_KINDS["quadratic row"] = Scope.QUADRATIC
_KIND_OF_EDIT = {"LB": "LB", "UB": "UB", "QCRHS": "quadratic row", "QCSense": "quadratic row"}


class Member(NamedTuple):
    kind: str  # row, LB, UB, SOS, indicator, general constraint or quadratic row
    scope: Scope
    element: int
    name: str
    origin: str  # `model`, or its last edit
    multiplier: float  # 0 where there are none


class Family(NamedTuple):
    kind: str
    label: str
    members: list[Member]

    @property
    def elements(self) -> Array:
        return np.array([each.element for each in self.members])

    def __str__(self) -> str:
        return self.label if self.kind == "row" else f"{self.kind} {self.label}"


class Conflict:
    def __init__(self, session: Session, result: Result) -> None:
        self.model = session.answers.model_of_iis()
        self.has_multipliers = "multipliers" in result.arrays
        self.margin: float = result.scalars.get("margin", 0.0)
        scenario = result.scalars.get("iis_scenario")
        origins = _origins(self.model) | ({} if scenario is None else _scenario_origins(session.model, scenario))
        self.members = list(self._members(result, origins))
        self._families: dict[Scope, Families] = {}

    def _members(self, result: Result, origins: dict[tuple[str, int], str]) -> Iterator[Member]:
        multipliers = iter(result.arrays["multipliers"].tolist() if self.has_multipliers else repeat(0.0))
        for attribute, (kind, scope) in zip(IIS_ATTRIBUTES, _KINDS.items()):
            elements = np.flatnonzero(result.arrays.get(attribute, ())).tolist()
            for k, name in zip(elements, names_of(self.model, scope).take(elements)):
                if scope is Scope.INDICATOR:
                    kind = "indicator" if k < len(self.model.indicators) else "general constraint"
                yield Member(kind, scope, k, name, origins.get((kind, k), "model"), next(multipliers))

    def families_of(self, scope: Scope) -> Families:
        """Those of the whole model."""
        if scope not in self._families:
            model = self.model
            self._families[scope] = (
                row_families(model) if scope is Scope.ROW else named_families(names_of(model, scope))
            )
        return self._families[scope]

    @cached_property
    def families(self) -> list[Family]:
        found = defaultdict(list)
        for member in self.members:
            families = self.families_of(member.scope)
            found[member.kind, families.labels[families.codes[member.element]]].append(member)
        return [Family(kind, label, members) for (kind, label), members in found.items()]

    def condition(self, member: Member) -> str:
        model, k = self.model, member.element
        if member.scope is Scope.ROW:
            return algebra.row_formula(model, k)
        if member.scope is Scope.VARIABLE:
            sign, bound = (">=", model.lb[k]) if member.kind == "LB" else ("<=", model.ub[k])
            unless = " or 0" if model.vtype[k] in "SN" else ""
            return Formula.of([member.name], after=f" {sign} {exact(bound)}{unless}")
        if member.scope is Scope.SOS:
            return algebra.sos_text(model, k)
        if member.scope is Scope.QUADRATIC:
            return algebra.quadratic_row_text(model, k)
        each = model.indicators[k] if k < len(model.indicators) else model.general[k - len(model.indicators)]
        return algebra.indicator_text(model, each) if isinstance(each, Indicator) else each.text(model.var_names)

    def side(self, member: Member) -> float:
        """Of a row or bound. A positive multiplier takes the lower side."""
        model, k = self.model, member.element
        if member.scope is Scope.VARIABLE:
            return float(model.lb[k] if member.kind == "LB" else model.ub[k])
        is_lower = member.multiplier > 0 if member.multiplier else model.row_sense[k] == ">"
        return float(model.row_lb[k] if is_lower else model.row_ub[k])

    def variables(self, member: Member) -> list[int]:
        model, k = self.model, member.element
        if member.scope is Scope.ROW:
            return list(model.matrix.row_terms(k)[0].tolist())
        if member.scope is Scope.VARIABLE:
            return [k]
        if member.scope is Scope.QUADRATIC and model.quadratic_rows:
            return model.quadratic_rows.variables_of(k)
        return model.sos[k].members if member.scope is Scope.SOS else variables_of_general(model, k)


def variables_of_general(model: Model, k: int) -> list[int]:
    if k < len(model.indicators):
        return [model.indicators[k].switch, *model.indicators[k].members]
    return list(model.general[k - len(model.indicators)].variables)


def _origins(model: Model) -> dict[tuple[str, int], str]:
    """The last edit of each bound and row. A path is shown from the current folder, if that is shorter."""

    @cache
    def shown(origin: str) -> str:
        return min(origin, os.path.relpath(origin), key=len) if origin else "--set"

    return {
        (_KIND_OF_EDIT.get(attribute, "row"), k): shown(origin)
        for attribute, elements, origin in model.origins
        for k in elements
    }


def _scenario_origins(model: Model, number: int) -> dict[tuple[str, int], str]:
    scenario = model.scenarios[number]
    changes = {"LB": scenario.lb, "UB": scenario.ub, "row": scenario.rhs}
    return {(kind, k): f"scenario {scenario.name or number}" for kind, values in changes.items() for k in values}
