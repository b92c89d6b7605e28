"""Is a solution feasible, and what is it worth?"""

from dataclasses import dataclass, field
from typing import Any

import numpy as np

from lpattr.inputs.session import Session
from lpattr.model.access import check_index
from lpattr.model.attributes import ATTRIBUTES
from lpattr.model.errors import UsageError
from lpattr.model.model import Model
from lpattr.model.notices import warn
from lpattr.model.numbers import Array, rounded
from lpattr.model.records import Report, Table
from lpattr.model.tolerances import MOST_WRITTEN_ERROR, STATED_OBJECTIVE
from lpattr.solve.core.verifier.violations import measure, quality, worst
from lpattr.solve.transforms.reformulations.variants import in_scenario

VIOLATION_HEADINGS = ("Kind", "Name", "Violation", "Detail")


@dataclass(frozen=True, repr=False)
class Check:
    """What `Model.check` found. It is true if the solution is feasible."""

    feasible: bool
    objective: float
    violations: list[dict[str, Any]]  # the largest first, each with Kind, Name, Violation and Detail
    _count: int = 0
    _facts: dict[str, Any] = field(default_factory=dict)

    def __bool__(self) -> bool:
        return self.feasible

    def __repr__(self) -> str:
        verdict = "feasible" if self.feasible else f"infeasible, the worst miss is in {self.violations[0]['Name']}"
        return f"<lpattr.Check: {verdict}, ObjVal {rounded(self.objective)}>"

    def value(self, attribute: str) -> Any:
        """One of the facts that `lpattr check` prints, such as `ConstrVio`."""
        by_lower = {name.lower(): value for name, value in self._facts.items()}
        if attribute.lower() not in by_lower:
            raise UsageError(f"a check has no {attribute}", remedy=f"It has {', '.join(self._facts)}.")
        return by_lower[attribute.lower()]


def check_file(session: Session, path: str, most: int | None = None) -> Check:
    from lpattr.formats.solutions.reader import read_solution

    x, stated = read_solution(path, session.model, session.sources.ignore_unknown, session.parameters["SolutionNumber"])
    found = check_point(session, x, most)
    if stated is not None and abs(stated - found.objective) > _lost_in_writing(session.model, x, found.objective):
        warn(f"{path} states the objective {rounded(stated)}, but its values give {rounded(found.objective)}")
    return found


def _lost_in_writing(model: Model, x: Array, objective: float) -> float:
    """A share of the objective, but no more than a rounding of it and of each value can explain."""
    slopes = model.obj if model.quadratic is None else model.obj + model.quadratic.times(x)
    explained = MOST_WRITTEN_ERROR * (1 + float(np.abs(slopes[x != 0]).sum()))
    return min(STATED_OBJECTIVE * max(1.0, abs(objective)), explained)


def check_point(session: Session, x: Array, most: int | None = None) -> Check:
    """`most` caps the violations that are described."""
    model, scenario = _model_to_meet(session, x)
    measures = measure(model, x, session.parameters["FeasibilityTol"], session.parameters["IntFeasTol"])
    count = sum(int((~(each.amount <= each.allowed)).sum()) for each in measures)
    broken = [dict(zip(VIOLATION_HEADINGS, each)) for each in worst(measures, count if most is None else most)]
    objective = model.objective_value(x)
    facts = {"Feasible": not count, "ObjVal": objective, **quality(measures), **scenario}
    return Check(not count, objective, broken, count, facts)


def check_report(check: Check, always_a_table: bool) -> Report:
    table = Table.from_rows("violations", VIOLATION_HEADINGS, [list(each.values()) for each in check.violations])
    if left_out := check._count - len(table):
        table.footer = f"{left_out} smaller violations are left out; --all shows them."
    return Report(dict(check._facts), [table] if always_a_table or not check.feasible else [])


def _model_to_meet(session: Session, x: Array) -> tuple[Model, dict[str, int]]:
    """With scenarios: the one that ScenarioNumber names, or else the best that x is feasible in."""
    model = session.model
    given = session.parameters
    if not model.scenarios:
        return model, {}

    def rank(number: int) -> tuple[bool, float]:
        changed = in_scenario(model, model.scenarios[number])
        broken = worst(measure(changed, x, given["FeasibilityTol"], given["IntFeasTol"]), 1)
        return bool(broken), broken[0].amount if broken else model.sense * changed.objective_value(x)

    number = given["ScenarioNumber"] if "ScenarioNumber" in given.given else min(range(len(model.scenarios)), key=rank)
    check_index(model, ATTRIBUTES["ScenNX"], number)
    return in_scenario(model, model.scenarios[number]), {"ScenarioNumber": number}
