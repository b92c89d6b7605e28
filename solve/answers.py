"""The attributes that come from a result: stored, derived on request, or unavailable with the reason and the remedy."""

from functools import cached_property
from typing import Any

import numpy as np

from lpattr.model.access import check_index, get_value
from lpattr.model.attributes import Attribute, Needs
from lpattr.model.errors import NotAvailable
from lpattr.model.model import Model
from lpattr.model.notices import counted, note
from lpattr.model.numbers import Array
from lpattr.model.result import FORCE_ATTRIBUTES, Result, Status, attribute_fingerprint

_OF_LPS = (Needs.DUALS, Needs.BASIS, Needs.RANGES, Needs.BARRIER, Needs.RAY, Needs.FARKAS)
_REASON_KEPT_UNDER = {Needs.BASIS: "VBasis", Needs.RANGES: "VBasis", Needs.BARRIER: "BarX", Needs.FARKAS: "FarkasDual"}


class Answers:
    """`result` fits the model, or is None and `absence` says why. `subject` names the model in a remedy."""

    def __init__(self, model: Model, result: Result | None, subject: str, absence: str = "") -> None:
        self.model, self.result, self.subject, self.absence = model, result, subject, absence

    def value(self, attribute: Attribute, index: int = 0) -> Any:
        name, result = attribute.name, self.result
        if name == "Status":
            return (result.status if result else Status.LOADED).name
        if name == "SolCount":
            return self._count()
        if attribute.needs is Needs.BASIS and self._set_basis_counts(name):
            return get_value(self.model, attribute)
        if not attribute.from_result:
            return get_value(self.model, attribute, index)
        if attribute.picked_by in ("ObjNumber", "ScenarioNumber"):
            check_index(self.model, attribute, index)
        if result is None or (value := self._from_result(result, attribute, index)) is None:
            raise NotAvailable(f"cannot get {name}", *self._reason(attribute, index))
        if result.variant == "relaxed":
            note("these results are of the LP relaxation (solve --relax)")
        return value

    def has(self, attribute: Attribute, index: int = 0) -> bool:
        try:
            self.value(attribute, index)
        except NotAvailable:
            return False
        return True

    def _count(self) -> int:
        count = self.result.scalars.get("SolCount", 0) if self.result else 0
        return min(count, 1) if count > 1 and not self._unchanged("pool", ("PoolIgnore",)) else count

    def _unchanged(self, part: str, attributes: tuple[str, ...]) -> bool:
        known = self.result.fingerprints.get(part) if self.result else None
        return known == attribute_fingerprint(self.model, attributes)

    def _set_basis_counts(self, name: str) -> bool:
        """A basis that was set after the last solve is newer than that solve's."""
        solved = self.result and "basis" in self.result.arrays and self._unchanged("basis", ("VBasis", "CBasis"))
        return name in self.model.stored and not solved

    def solved_basis(self, name: str) -> Array | None:
        from lpattr.solve.problem import AT_LOWER, BASIC, SUPERBASIC

        if not self.result or (basis := self.result.arrays.get("basis")) is None:
            return None
        model, first_row = self.model, len(self.result.arrays.get("whole_x", self.model.obj))
        if name == "CBasis":
            return np.where(basis[first_row : first_row + model.num_rows] == BASIC, BASIC, AT_LOWER)
        statuses = basis[: model.num_vars].copy()
        for j, points in model.pwl.items():  # resting on a breakpoint is neither basic nor at a bound
            if statuses[j] == BASIC and any(abs(self.result.arrays["X"][j] - x) < 1e-9 for x, _ in points[1:-1]):
                statuses[j] = SUPERBASIC
        return statuses

    def _from_result(self, result: Result, attribute: Attribute, index: int) -> Any:
        name, arrays, n = attribute.name, result.arrays, self.model.num_vars
        if attribute.needs is Needs.IIS and not self._unchanged("iis", FORCE_ATTRIBUTES):
            return None
        if attribute.needs is Needs.BASIS:
            return self.solved_basis(name)
        if attribute.needs is Needs.RANGES:
            return self._ranges[name] if "basis" in arrays else None
        if attribute.needs is Needs.POOL:
            if index >= self._count() or not self.model.is_mip or result.variant == "relaxed":
                return None
            if name == "PoolNObjVal":
                return float(arrays["pool_values"][index])
            return arrays["pool"][(index - 1) * n : index * n] if index else arrays["X"]
        if name == "ScenNX" and name in arrays:
            x = arrays[name][index * n : (index + 1) * n]
            return None if np.isnan(x).any() else x
        if name in ("ScenNObjVal", "ScenNObjBound") and name in arrays:
            return float(arrays[name][index])
        if name == "ObjNVal" and result.has_solution:
            return self.model.objective_values(arrays["X"])[index]
        if name == "Slack" and result.has_solution:
            return self._slack(result)
        return arrays.get(name, result.scalars.get(name))

    def _slack(self, result: Result) -> Array:
        model, x = self.model, result.arrays["X"]
        if "best_scenario" in result.scalars:
            from lpattr.solve.reformulations.variants import in_scenario

            model = in_scenario(model, model.scenarios[result.scalars["best_scenario"]])
        slack = model.rhs - model.matrix.times(x)
        return np.where(np.abs(slack) <= 1e-14 * model.matrix.row_sizes(x), 0.0, slack)

    @cached_property
    def _ranges(self) -> dict[str, Array]:
        from lpattr.solve.linear.ranging import ranges
        from lpattr.solve.reformulations.plain import reformulate
        from lpattr.solve.reformulations.variants import relaxation

        assert self.result
        model, arrays = self.model, self.result.arrays
        problem = reformulate(relaxation(model) if self.result.variant == "relaxed" else model).problem
        if "held_at" in arrays:
            problem = problem.with_integers_at(arrays["held_at"])
        prices = arrays.get("whole_prices", model.sense * np.append(arrays["RC"], arrays["Pi"]))
        upper_is_rhs = np.append(model.row_sense != ">", np.ones(problem.num_rows - model.num_rows, bool))
        found = ranges(problem, arrays.get("whole_x", arrays["X"]), prices, arrays["basis"], upper_is_rhs)
        if model.sense < 0:  # a range [a, b] for -c is the range [-b, -a] for c
            found["SAObjLow"], found["SAObjUp"] = -found["SAObjUp"], -found["SAObjLow"]
        return {name: each[: model.num_rows if "RHS" in name else model.num_vars] + 0.0 for name, each in found.items()}

    def _reason(self, attribute: Attribute, index: int) -> tuple[str, str]:
        needs, model, result = attribute.needs, self.model, self.result
        solve, iis = f"lpattr solve {self.subject}", f"lpattr iis {self.subject}"
        if needs is Needs.IIS:
            changed = (
                "a Force attribute changed since the IIS was found" if result and "IISMinimal" in result.scalars else ""
            )
            return changed or self.absence or "no IIS has been computed", f"Run `{iis}`."
        if (needs in _OF_LPS or attribute.name in ("ObjBound", "MIPGap")) and model.objectives:
            return "a model with several objectives has none", "Solve one blend of them as a single objective."
        if needs in _OF_LPS and model.scenarios:
            return "a model with scenarios has none", "Solve one scenario's changes as a model of its own."
        if needs in _OF_LPS and model.is_discrete and (result is None or result.variant == "model"):
            also = "" if needs in (Needs.RAY, Needs.FARKAS) else f", or `{solve} --fixed` to hold the integers"
            return "the model is a MIP, and this belongs to an LP", f"Run `{solve} --relax` for its relaxation{also}."
        wanted = {Needs.BARRIER: " Method=2", Needs.RAY: " InfUnbdInfo=1", Needs.FARKAS: " InfUnbdInfo=1"}.get(
            needs, ""
        )
        if result is None or "Runtime" not in result.scalars:
            return self.absence or "the model has not been solved", f"Run `{solve}{wanted}`."
        if kept := result.missing.get(_REASON_KEPT_UNDER.get(needs, "")):
            return kept, f"Run `{iis}`." if needs is Needs.FARKAS else "Solve again with the default solver and method."
        ended = f"the last solve ended with {result.status.name}"
        if needs in (Needs.RAY, Needs.FARKAS):
            status = Status.UNBOUNDED if needs is Needs.RAY else Status.INFEASIBLE
            if result.status is status:
                return "the last solve did not keep it", f"Run `{solve}{wanted}`."
            return ended, f"Only an {status.name.lower()} LP has it, after `{solve}{wanted}`."
        if attribute.name == "MIPGap":
            return "the last solve was of an LP", "An optimal LP has no gap."
        if not result.has_solution or (needs in _OF_LPS and result.status is not Status.OPTIMAL):
            remedies = {Status.INFEASIBLE: f"Run `{iis}` to see why.", Status.UNBOUNDED: "Bound the objective."}
            return ended, remedies.get(result.status, f"Run `{solve}` with a wider limit.")
        if needs is Needs.POOL and (not model.is_mip or result.variant == "relaxed"):
            return "the last solve was of an LP, which has no pool", "Get X or ObjVal."
        if needs is Needs.POOL:
            because = f"SolutionNumber is {index}, and the pool has {counted(self._count(), 'solution')}"
            return because, f"Numbers start at 0. Run `{solve} PoolSearchMode=2 PoolSolutions={index + 1}` for more."
        if attribute.name == "ScenNX":
            return f"scenario {index} has no solution", f"`{solve}` shows the status of each."
        return "the barrier did not run" if needs is Needs.BARRIER else ended, f"Run `{solve}{wanted}`."
