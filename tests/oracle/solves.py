"""The cases and checks of `lpattr solve`. A mode is a strategy that draws options for a model, and a check."""

import dataclasses
import itertools
import math
from fractions import Fraction

from oracle.answers import (
    LAST_DIGITS,
    OPTIMALITY_TOL,
    check_answer,
    check_bound,
    check_point,
    check_value,
    column,
    default_gap,
    exact,
    has_convex_pwl,
    is_double,
    nearly_holds,
    precision,
    show,
)
from oracle.combined_models import pick
from oracle.convex import INFEASIBLE, OPTIMAL, UNBOUNDED
from oracle.models import INF, between, is_finite
from oracle.running import Case, call, require
from oracle.search import has_convex_products, optimum

EXIT_CODES = {OPTIMAL: 0, INFEASIBLE: 10, UNBOUNDED: 11}
ENDED = tuple(EXIT_CODES.values())
USAGE = 2
NOT_AVAILABLE = 4
LIMIT_WITH_SOLUTION = 12
LIMIT_WITHOUT_SOLUTION = 13
CLEAR_MARGIN = 10  # times the precision: a value this far from another is on one side of it beyond doubt


def printed_point(model, report):
    return column(report.get("variables", []), "X", len(model.variables)) if "ObjVal" in report["model"] else None


def stored_point(model, attribute, which):
    return column(call("get", "m.lp", attribute, which).json["variables"], attribute, len(model.variables))


def check_ended(case, model, ran):
    """The answer of a run that claims to have ended. Returns the true optimum."""
    best = optimum(model)
    gap = 0 if "MIPGap=0" in case.options else default_gap(model)
    check_answer(model, best, ran.json["model"], printed_point(model, ran.json), gap)
    require(ran.code == EXIT_CODES[status := ran.json["model"]["Status"]], f"exit {ran.code} for {status}")
    return best


def draw_solve(draw, model):
    return Case(model, options=pick(draw, [(), ("MIPGap=0",)]))


def draw_highs(draw, model):
    return Case(model, options=("--solver", "highs", *pick(draw, [(), ("MIPGap=0",)])))


def check_solve(case):
    check_ended(case, case.model, case.run(ENDED))


def draw_relax(draw, model):
    return Case(model, options=("--relax",))


def check_relax(case):
    relaxed = case.model.relaxed()
    if not has_convex_products(relaxed):
        ran = dataclasses.replace(case, options=(*case.options, "NonConvex=0")).run((USAGE, EXIT_CODES[INFEASIBLE]))
        require(ran.code == USAGE or optimum(relaxed.with_objective({})).status == INFEASIBLE, "it is feasible")
        return
    ran = case.run(ENDED if has_convex_pwl(relaxed) else (*ENDED, USAGE))
    if ran.code != USAGE:
        check_ended(case, relaxed, ran)
        require(ran.json["model"].get("Relaxed") or not case.model.is_discrete, "the relaxation is not marked")


def draw_limits(draw, model):
    limit = pick(draw, ("NodeLimit=0", "NodeLimit=1", "NodeLimit=3", "SolutionLimit=1", "SolutionLimit=2"))
    return Case(model, options=(limit, "--show", "Confirmed"))


def check_limits(case):
    model = case.model
    ran = case.run((*ENDED, LIMIT_WITH_SOLUTION, LIMIT_WITHOUT_SOLUTION))
    if ran.code in ENDED:
        check_ended(case, model, ran)
        return
    facts = ran.json["model"]
    asked = "NODE_LIMIT" if case.options[0].startswith("Node") else "SOLUTION_LIMIT"
    require(facts["Status"] == asked, f"{facts['Status']} under {case.options[0]}")
    require(not facts.get("Confirmed"), "Confirmed at a limit")
    require(("ObjVal" in facts) == (ran.code == LIMIT_WITH_SOLUTION), f"exit {ran.code} with {facts}")
    if "ObjBound" in facts:
        check_bound(model, optimum(model), exact(facts["ObjBound"]))
    if "ObjVal" in facts:
        check_point(model, printed_point(model, ran.json), exact(facts["ObjVal"]))


def draw_cutoff(draw, model):
    """`detail` is the cutoff."""
    best = optimum(model)
    if best.status == OPTIMAL:
        margin = max(model.unit * pick(draw, (1, Fraction(1, 100))), 2 * CLEAR_MARGIN * precision(model, best))
        cutoff = float(best.value + pick(draw, (1, 0, -1)) * margin)
    else:
        cutoff = float(model.unit * pick(draw, (0, 50, -50)))
    return Case(model, options=(f"Cutoff={cutoff!r}",), detail=Fraction(cutoff))


def check_cutoff(case):
    model = case.model
    cutoff = case.detail
    best = optimum(model)
    room = model.sense * (cutoff - best.value)
    doubt = CLEAR_MARGIN * precision(model, best)
    ran = case.run((*ENDED, LIMIT_WITHOUT_SOLUTION))
    facts = ran.json["model"]
    if ran.code == LIMIT_WITHOUT_SOLUTION:
        require(facts["Status"] == "CUTOFF", f"{facts['Status']} under a cutoff")
        is_met_exactly = room == 0 and all(map(is_double, best.point))
        require(room <= doubt and not is_met_exactly, f"CUTOFF, but the optimum {show(best.value)} is within it")
        if "ObjBound" in facts:
            check_bound(model, best, exact(facts["ObjBound"]))
        return
    if best.status == OPTIMAL and "ObjVal" in facts:
        require(model.sense * (exact(facts["ObjVal"]) - cutoff) <= doubt, f"{facts['ObjVal']} is beyond the cutoff")
    check_ended(case, model, ran)


def draw_pool(draw, model):
    """`detail` is the size of the pool, and its gap."""
    size = pick(draw, (2, 3, 4))
    gap = float(model.unit * pick(draw, (INF, Fraction(1, 2), Fraction(7, 2), 10)))
    options = ("PoolSearchMode=2", f"PoolSolutions={size}", f"PoolGapAbs={gap!r}", "MIPGap=0", "--show", "pool")
    return Case(model, options=options, detail=(size, gap))


def check_pool(case):
    model = case.model
    size, gap = case.detail
    ran = case.run(ENDED)
    best = check_ended(case, model, ran)
    if best.status != OPTIMAL:
        return
    pool = ran.json["pool"]
    points = [stored_point(model, "PoolNX", f"SolutionNumber={k}") for k in range(len(pool))]
    values = [exact(each["PoolNObjVal"]) for each in pool]
    losses = [model.sense * (value - best.value) for value in values]
    doubt = CLEAR_MARGIN * precision(model, best)
    require(1 <= len(pool) <= size, f"{len(pool)} solutions in a pool of {size}")
    require(all(a <= b + doubt for a, b in itertools.pairwise(losses)), "the pool is out of order")
    require(losses[-1] <= gap + doubt, f"{show(values[-1])} is beyond PoolGapAbs")
    require(len({_identity(model, x) for x in points}) == len(pool), "a solution is in the pool twice")

    seen = set()
    for x, value in zip(points, values):
        check_point(model, x, value)
        held = {j: round(x[j]) for j in model.integers}
        if (key := tuple(held.values())) not in seen:
            seen.add(key)
            check_value(model, optimum(model.with_rows(*(between(j, v, v) for j, v in held.items()))), value)

    missing = optimum(model, [_other_than(model, x) for x in points])
    if missing.status == OPTIMAL:
        reach = losses[-1] if len(pool) == size else gap
        is_rightly_out = model.sense * (missing.value - best.value) >= reach - doubt - precision(model, missing)
        require(is_rightly_out, f"the pool {list(map(float, values))} lacks a solution worth {show(missing.value)}")


def _identity(model, x):
    switched = {j for j, each in enumerate(model.variables) if each.is_semi}
    switched |= {j for each in model.sets for j in each.members}
    return tuple(round(x[j]) for j in model.integers), tuple(x[j] == 0 for j in sorted(switched))


def _other_than(model, x):
    """The choice of an integer that differs, or of a semi-continuous variable that is on in place of off."""
    sides = [side for j in model.integers for side in (between(j, -INF, x[j] - 1), between(j, x[j] + 1, INF))]
    for j, variable in enumerate(model.variables):
        if variable.kind == "S" and not variable.low <= 0 <= variable.high:
            sides.append(between(j, 0, 0) if x[j] else between(j, variable.low, variable.high))
    return [[side] for side in sides]


def draw_fixed(draw, model):
    return Case(model, options=("--fixed", "MIPGap=0", "--show", "X,RC,Pi"))


def check_fixed(case):
    model = case.model
    ran = case.run(ENDED)
    if check_ended(case, model, ran).status != OPTIMAL:
        return
    x = printed_point(model, ran.json)
    prices = column(ran.json.get("constraints", []), "Pi", len(model.rows), prefix="r")
    _check_prices(model, x, prices, column(ran.json["variables"], "RC", len(x)))
    if not model.products:
        call("solve", "m.lp", "--fixed", "--show", "sensitivity", case.words[-1])
    else:
        call("get", "m.lp", "SAObjLow", codes=(0, NOT_AVAILABLE))


def _check_prices(model, x, prices, reduced_costs):
    """RC = gradient - A'Pi, and a price belongs to a tight side."""
    for i, (row, price) in enumerate(zip(model.rows, prices)):
        if abs(price) * row.unit > OPTIMALITY_TOL * model.unit:
            side = row.low if model.sense * price > 0 else row.high
            is_tight = is_finite(side) and nearly_holds(model, row._replace(low=side, high=side), x)
            require(is_tight, f"r{i} has the price {show(price)} on a side that is not tight")

    unpriced = {j for each in model.indicators for j in (each.switch, *each.row.terms)} | set(model.pwl)
    unpriced |= {j for each in model.generals for j in (each.result, *each.arguments)}
    held = {j for each in model.sets for j in each.members}
    for j, (variable, slope, printed) in enumerate(zip(model.variables, model.gradient(x), reduced_costs)):
        if j in unpriced:
            continue
        charges = [row.terms.get(j, 0) * price for row, price in zip(model.rows, prices)]
        cancelling = sum(abs(q * x[sum(pair) - j]) for pair, q in model.products.items() if j in pair)
        size = Fraction(model.unit) / variable.unit + abs(slope) + math.fsum(map(abs, charges))
        error = OPTIMALITY_TOL * size + LAST_DIGITS * cancelling
        expected = slope - sum(charges)
        require(abs(printed - expected) <= error, f"RC of x{j} is {show(printed)}, not {show(expected)}")
        if variable.kind == "C" and j not in held and abs(printed) > error:
            side = variable.low if model.sense * printed > 0 else variable.high
            is_tight = is_finite(side) and nearly_holds(model, between(j, side, side), x)
            require(is_tight, f"x{j} has the reduced cost {show(printed)} away from that bound")
