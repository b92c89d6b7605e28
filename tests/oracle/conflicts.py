"""The cases and checks of `lpattr iis` and `lpattr repair`."""

import math
from dataclasses import replace
from fractions import Fraction

from oracle.answers import FEASIBILITY_TOL, LAST_DIGITS, MIP_GAP, MIP_GAP_ABS, exact, show
from oracle.convex import INFEASIBLE
from oracle.models import INF, Row, Variable, between, is_finite, replaced
from oracle.running import Case, require
from oracle.search import is_feasible, optimum
from oracle.solves import EXIT_CODES

NOT_INFEASIBLE = 1
MEMBER_FLAGS = {
    "variables": ("IISLB", "IISUB"),
    "constraints": ("IISConstr",),
    "sos": ("IISSOS",),
    "general_constraints": ("IISGenConstr",),
}


def draw_iis(draw, model):
    return Case(model, "iis")


def check_iis(case):
    if is_feasible(case.model):
        case.run((NOT_INFEASIBLE,))
        return
    report = case.run((0,)).json
    members = {
        (flag, next(iter(line.values())))
        for table, flags in MEMBER_FLAGS.items()
        for line in report.get(table, [])
        for flag in flags
        if line.get(flag)
    }
    require(not is_feasible(_only(case.model, members)), f"the conflict {sorted(members)} is feasible")
    if report["model"]["IISMinimal"]:
        for member in sorted(members):
            is_needed = is_feasible(_only(case.model, members - {member}))
            require(is_needed, f"{member} is needless in the minimal conflict {sorted(members)}")


def _only(model, members):
    """The types always hold, and with them a binary's 0 and 1."""

    def kept(items, flag, prefix):
        return tuple(each for k, each in enumerate(items) if (flag, f"{prefix}{k}") in members)

    def loosened(j, variable):
        low, high = (0, 1) if variable.kind == "B" else (-INF, INF)
        return variable._replace(
            low=variable.low if ("IISLB", f"x{j}") in members else low,
            high=variable.high if ("IISUB", f"x{j}") in members else high,
        )

    return replace(
        model,
        variables=tuple(loosened(j, variable) for j, variable in enumerate(model.variables)),
        rows=kept(model.rows, "IISConstr", "r"),
        sets=kept(model.sets, "IISSOS", "s"),
        indicators=kept(model.indicators, "IISGenConstr", "i"),
        generals=kept(model.generals, "IISGenConstr", "g"),
    )


def draw_repair(draw, model):
    return Case(model, "repair")


def check_repair(case):
    model = case.model
    least = optimum(_elastic(model))
    if least.status == INFEASIBLE:
        case.run((EXIT_CODES[INFEASIBLE],))
        return
    report = case.run((0,)).json
    moves = list(_moves(model, report))
    total = exact(report["model"]["Violation"])
    summed = sum(abs(new - old) for *_, old, new in moves)
    error = MIP_GAP * total + MIP_GAP_ABS + LAST_DIGITS * sum(abs(new) for *_, new in moves)
    require(abs(total - summed) <= error, f"Violation is {show(total)}, but the moves add up to {show(summed)}")
    require(total <= least.value + error, f"Violation is {show(total)}, but {show(least.value)} is enough")

    for table, index, side, _, new in moves:
        items = getattr(model, table)
        item = items[index]
        require(table == "rows" or _may_move(item), f"a bound of x{index} moved")
        rounding = Fraction(FEASIBILITY_TOL * item.unit + 4 * math.ulp(new))
        moved = item._replace(**{side: new + rounding if side == "high" else new - rounding})
        model = replace(model, **{table: replaced(items, index, moved)})
    require(is_feasible(model), f"the model is still infeasible after {report}")


def _may_move(variable):
    return variable.kind in "CI"


def _moves(model, report):
    """Each as (table, index, side, old value, new value)."""
    layout = (("variables", "variables", "LB", "UB"), ("rows", "constraints", "RowLB", "RowUB"))
    for table, key, *attributes in layout:
        for line in report[key]:
            index = int(next(iter(line.values()))[1:])
            for side, attribute in zip(("low", "high"), attributes):
                old = getattr(getattr(model, table)[index], side)
                if line.get(attribute) is not None and exact(line[attribute]) != float(old):
                    yield table, index, side, old, exact(line[attribute])


def _elastic(model):
    """Each side that may move gets a variable for its move, and the objective is their sum."""
    variables = [each._replace(low=-INF, high=INF) if _may_move(each) else each for each in model.variables]
    bounds = [between(j, each.low, each.high) for j, each in enumerate(model.variables) if _may_move(each)]
    rows = []
    for row in (*model.rows, *bounds):
        terms = dict(row.terms)
        for side, sign in ((row.low, 1), (row.high, -1)):
            if is_finite(side):
                terms[len(variables)] = sign
                variables.append(Variable("C", 0, INF))
        if len(terms) > len(row.terms):
            rows.append(Row(terms, row.low, row.high))
    moves = range(len(model.variables), len(variables))
    return replace(model, variables=tuple(variables), rows=tuple(rows)).with_objective(dict.fromkeys(moves, 1))
