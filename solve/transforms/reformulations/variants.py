"""The models that are solved in place of the user's: its relaxation, and its scenarios."""

from dataclasses import replace

import numpy as np

from lpattr.model import rows
from lpattr.model.errors import UsageError
from lpattr.model.model import Model, Scenario
from lpattr.model.numbers import Array


def relaxation(model: Model) -> Model:
    """Without integrality, sets and general constraints. A semi-continuous variable may lie anywhere in its hull."""
    if nonconvex := model.nonconvex():
        because = f"the piecewise-linear objective of {model.var_names[nonconvex[0]]} is not convex"
        raise UsageError("the model has no LP relaxation", because, "Use --fixed for duals at its solution.")
    lb, ub = model.hull()
    scenarios = []
    for scenario in model.scenarios:
        low, high = in_scenario(model, scenario).hull()
        changed = scenario.lb.keys() | scenario.ub.keys()
        scenarios.append(replace(scenario, lb={j: low[j] for j in changed}, ub={j: high[j] for j in changed}))
    vtype = np.full(model.num_vars, "C")
    return replace(model, lb=lb, ub=ub, vtype=vtype, sos=[], indicators=[], general=[], scenarios=scenarios)


def in_scenario(model: Model, scenario: Scenario) -> Model:
    def changed(values: Array, changes: dict[int, float]) -> Array:
        values = values.copy()
        values[list(changes)] = list(changes.values())
        return values

    made = replace(
        model,
        lb=changed(model.lb, scenario.lb),
        ub=changed(model.ub, scenario.ub),
        obj=changed(model.obj, scenario.obj),
        row_lb=model.row_lb.copy(),
        row_ub=model.row_ub.copy(),
        pwl={j: points for j, points in model.pwl.items() if j not in scenario.obj},
        scenarios=[],
    )
    rows.set_rhs(made, list(scenario.rhs), np.array(list(scenario.rhs.values())))
    return made
