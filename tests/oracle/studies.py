"""The cases and checks of scenarios and sweeps, which solve a model under changes."""

import itertools
import math
from fractions import Fraction

from hypothesis import assume

from oracle.answers import (
    MIP_GAP,
    check_answer,
    check_point,
    check_value,
    default_gap,
    exact,
    has_convex_pwl,
    precision,
    show,
)
from oracle.combined_models import one_in, pick, some
from oracle.convex import INFEASIBLE, OPTIMAL, UNBOUNDED
from oracle.lp_text import number
from oracle.models import Change, is_finite
from oracle.running import Case, Wrong, require
from oracle.search import optimum
from oracle.solves import CLEAR_MARGIN, ENDED, EXIT_CODES, USAGE, printed_point, stored_point

STEPS = (1, -1, 2, -2, 4, -4, 9, -9, 0)
NUDGE = Fraction(1, 10**7)  # of a unit: how far a printed corner may be from the true one


def _knob(draw, model):
    """Something that can be changed, as a change to its present value, and its unit."""
    indexed = list(enumerate(model.variables))
    knobs = {
        "RHS": [(i, row.rhs, row.unit) for i, row in enumerate(model.rows)],
        "UB": [(j, each.high, each.unit) for j, each in indexed if is_finite(each.high) and each.kind != "B"],
        "LB": [(j, each.low, each.unit) for j, each in indexed if is_finite(each.low) and each.kind != "B"],
        "Obj": [
            (j, model.cost.get(j, 0), Fraction(model.unit) / each.unit) for j, each in indexed if j not in model.pwl
        ],
    }
    attribute = pick(draw, [name for name, found in knobs.items() if found])
    index, value, unit = pick(draw, knobs[attribute])
    return Change(attribute, index, value), unit


def draw_scenarios(draw, model):
    """`detail` is the changes of each scenario."""
    scenarios = []
    for _ in range(pick(draw, (2, 3))):
        knobs = dict(_knob(draw, model) for _ in range(pick(draw, (1, 2, 0))))
        scenarios.append([knob._replace(value=knob.value + unit * pick(draw, STEPS)) for knob, unit in knobs.items()])
    lines = [f"NumScenarios {len(scenarios)}\n"]
    for k, changes in enumerate(scenarios):
        lines += [f"ScenN{each.attribute} {each.name} {number(each.value)} ScenarioNumber={k}\n" for each in changes]
    return Case(model, detail=scenarios, sidecar="".join(lines))


def check_scenarios(case):
    models = [case.model.changed(*changes) for changes in case.detail]
    optima = [optimum(model) for model in models]
    ran = case.run(ENDED)
    require(len(ran.json["scenarios"]) == len(models), "a scenario is missing")
    solutions = []
    for k, (model, best, line) in enumerate(zip(models, optima, ran.json["scenarios"])):
        x = stored_point(model, "ScenNX", f"ScenarioNumber={k}") if line["Status"] == OPTIMAL else None
        facts = {"Status": line["Status"], "ObjVal": line["ScenNObjVal"], "ObjBound": line["ScenNObjBound"]}
        check_answer(model, best, facts, x, default_gap(model))
        solutions.append((facts["ObjVal"], x))

    model, best = min(zip(models, optima), key=lambda pair: case.model.sense * pair[1].value)
    facts = ran.json["model"]
    require((facts["Status"], ran.code) == (best.status, EXIT_CODES[best.status]), f"{facts}, but {best.status}")
    if best.status == OPTIMAL:
        check_value(model, best, exact(facts["ObjVal"]), MIP_GAP)
        require((facts["ObjVal"], printed_point(model, ran.json)) in solutions, "ObjVal and X are no scenario's")


def draw_sweep(draw, model):
    """`detail` is the change of each run."""
    knob, unit = _knob(draw, model)
    if one_in(draw, 2):
        values = [knob.value + unit * step for step in some(draw, STEPS, 2, 4)]
        text = ",".join(map(number, values))
    else:
        step = unit * pick(draw, (1, 3, Fraction(1, 2)))
        values = [knob.value + step * k for k in range(-2, 3)]
        text = f"{number(values[0])}:{number(values[-1])}:{number(step)}"
    options = ("--vary", knob.attribute, knob.name, text, "--show", pick(draw, ("X", "X,ObjBound")))
    return Case(model, "sweep", options, [knob._replace(value=value) for value in values])


def check_sweep(case):
    runs = case.run((0,)).json["runs"]
    require(len(runs) == len(case.detail), f"{len(runs)} runs for {len(case.detail)} values")
    for change, run in zip(case.detail, runs):
        model = case.model.changed(change)
        label = run[f"{change.attribute} {change.name}"]
        require(label == float(change.value), f"the run for {show(change.value)} is headed {label}")
        facts = {"ObjBound": run.get("ObjVal")} | run
        check_answer(model, optimum(model), facts, _point(model, run), default_gap(model))


def _point(model, run):
    return [exact(run[f"X x{j}"]) for j in range(len(model.variables))] if run["Status"] == OPTIMAL else None


def draw_curve(draw, model):
    """`detail` is what is varied, its unit, and the ends of its range."""
    knob, unit = _knob(draw, model)
    reach = unit * pick(draw, (10, 100, 10**4, 10**8))
    ends = (knob.value - reach, knob.value + reach)
    assume(all(has_convex_pwl(model.changed(knob._replace(value=end)).relaxed()) for end in ends))
    options = ("--vary", knob.attribute, knob.name, ":".join(map(number, ends)), "--show", "X")
    return Case(model, "sweep", (*options, "--relax") if model.is_discrete else options, (knob, unit, ends))


def _may_need_a_step(model, knob):
    """These bounds decide which pieces of the cost enter the LP."""
    return knob.attribute in ("LB", "UB") and knob.index in model.pwl


def check_curve(case):
    knob, unit, ends = case.detail
    ran = case.run((0, USAGE) if _may_need_a_step(case.model, knob) else (0,))
    if ran.code == USAGE:
        require("needs a step" in ran.err, ran.err)
        return
    runs = ran.json["runs"]
    places = [exact(run[f"{knob.attribute} {knob.name}"]) for run in runs]
    require(places == sorted(places), "the rows are out of order")
    require((places[0], places[-1]) == tuple(map(float, ends)), "the curve lacks an end")

    def model_at(place):
        return case.model.changed(knob._replace(value=place)).relaxed()

    def nudge(place):
        return NUDGE * unit + 4 * Fraction(math.ulp(place))

    for place, run in zip(places, runs):
        # A corner is rounded to a double, which may put it just across an edge, a jump or a very steep piece.
        steps = [side * size for size in (4 * Fraction(math.ulp(place)), nudge(place)) for side in (1, -1)]
        _check_corner([model_at(place + step) for step in (0, *steps)], place, run)

    for (left, first), (right, second) in itertools.pairwise(zip(places, runs)):
        # In a wide range a missed corner shows only near an end, where the values are small.
        offsets = [unit * share for share in (Fraction(1, 1000), Fraction(1, 10), 3, 100)]
        probes = [(left + right) / 2, *(left + each for each in offsets), *(right - each for each in offsets)]
        for place in probes:
            if left + CLEAR_MARGIN * nudge(left) < place < right - CLEAR_MARGIN * nudge(right):
                _check_between(model_at(place), place, (left, first), (right, second))


def _check_corner(nearby, place, run):
    """The first of the models is the one at the printed place."""
    alike = [(model, best) for model in nearby if (best := optimum(model)).status == run["Status"]]
    require(alike, f"not {run['Status']} at {show(place)}")
    if run["Status"] != OPTIMAL:
        return
    value, faults = exact(run["ObjVal"]), []
    for model, best in alike:
        try:
            check_point(model, _point(model, run), value)
            check_value(model, best, value)
        except Wrong as fault:
            faults.append(fault)
    if len(faults) == len(alike):
        raise faults[0]


def _check_between(model, place, start, end):
    (left, first), (right, second) = start, end
    best = optimum(model)
    claimed = {first["Status"], second["Status"]} & {INFEASIBLE, UNBOUNDED} or {OPTIMAL}
    require(best.status in claimed, f"it is {best.status} at {show(place)}, between {show(left)} and {show(right)}")
    if best.status == OPTIMAL:
        rise = exact(second["ObjVal"]) - exact(first["ObjVal"])
        on_the_line = exact(first["ObjVal"]) + rise * (place - left) / (right - left)
        is_on_it = abs(on_the_line - best.value) <= CLEAR_MARGIN * precision(model, best)
        require(is_on_it, f"the curve gives {show(on_the_line)} at {show(place)}, for {show(best.value)}")
