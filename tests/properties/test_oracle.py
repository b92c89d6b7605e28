"""The oracle itself: known optima, agreement with SCIP, and checks that reject false answers."""

from dataclasses import replace
from fractions import Fraction

import pyscipopt
import pytest
from hypothesis import given, reject
from hypothesis import strategies as st

from oracle.answers import check_answer, has_convex_pwl
from oracle.combined_models import combined_models
from oracle.forms import shifted
from oracle.lp_text import TooManyDigits, lp_text, number
from oracle.models import INF, General, Model, Row, Variable, between
from oracle.running import Wrong
from oracle.search import Undecided, optimum
from support import near, write

FREE = Variable("C", -INF, INF)
TIMESTAMP = 1_700_000_000
JUMP = ((0, 0), (2, 4), (2, 1), (3, 5))


def line_on_dates():
    model = Model((FREE, FREE))
    for date, value in zip(range(20250101, 20250105), (21, 25, 24, 31)):
        model = model.plus_square(1, {0: 1, 1: date}, value)
    return model


def test_a_fit_on_dates():
    assert optimum(line_on_dates()).value == Fraction(107, 10)


def test_a_large_penalty_on_integers_without_bounds():
    model = Model((Variable("I", 0, INF),) * 2, cost={0: 7, 1: 2})
    assert optimum(model.plus_square(1, {0: 1}, 14).plus_square(10**9, {0: 3, 1: 2}, 57)).value == 110


def test_a_ray_counts_only_from_an_integer_point():
    model = Model((Variable("I", 0, 9), FREE), cost={1: 1})
    assert optimum(model.with_rows(Row({0: 2}, 4, 4))).status == "UNBOUNDED"
    assert optimum(model.with_rows(Row({0: 2}, 3, 3))).status == "INFEASIBLE"


@pytest.mark.parametrize(
    ("general", "least", "most"),
    [
        (General("MAX", 2, (0, 1)), 2, 2),
        (General("MAX", 2, (0, 1), constant=3), 3, 3),
        (General("MIN", 2, (0, 1)), -5, -5),
        (General("ABS", 2, (1,)), 5, 5),
        (General("NORM1", 2, (0, 1)), 7, 7),
        (General("NORMINF", 2, (0, 1)), 5, 5),
        (General("PWL", 2, (1,), points=JUMP), -10, -10),
        (General("PWL", 2, (0,), points=JUMP), 1, 4),
    ],
)
def test_general_constraints_at_2_and_minus_5(general, least, most):
    model = Model((Variable("C", 2, 2), Variable("C", -5, -5), FREE), cost={2: 1}, generals=(general,))
    assert (optimum(model).value, optimum(replace(model, sense=-1)).value) == (least, most)


@pytest.mark.parametrize(("low", "high", "convex"), [(0, 3, False), (0, 2, False), (2, 3, True), (2, 2, True)])
def test_a_jump_matters_only_within_the_bounds(low, high, convex):
    assert has_convex_pwl(Model((Variable("C", low, high),), pwl={0: JUMP})) == convex


@pytest.mark.parametrize("value", [Fraction(1, 3), 2**53, Fraction(10**15 + 1, 10)])
def test_no_number_is_rounded_in_the_file(value):
    with pytest.raises(TooManyDigits):
        number(value)


@given(st.data())
def test_scip_agrees_on_the_features_that_it_reads(data):
    try:
        model = data.draw(combined_models("plain", features=("sos", "indicator", "square", "product")))
        boxed = model.with_rows(*(between(j, -INF, 50) for j in range(len(model.variables))))
        boxed = boxed.with_rows(*(between(j, -50, INF) for j in range(len(model.variables))))
        best = optimum(boxed)
    except Undecided:
        reject()
    scip = pyscipopt.Model()
    scip.hideOutput()
    scip.readProblem(write("m.lp", lp_text(replace(boxed, constant=0))))
    scip.optimize()
    assert scip.getStatus().upper() == best.status
    if best.point:
        assert scip.getObjVal() == near(float(best.value - model.constant), 1e-4)


@pytest.mark.parametrize(
    ("status", "x", "value", "bound", "complaint"),
    [
        ("INFEASIBLE", (3, 0), 3, 3, "it is OPTIMAL"),
        ("OPTIMAL", (2, 0), 2, 2, "breaks r0"),
        ("OPTIMAL", (3, 1), 5, 3, "breaks x1"),
        ("OPTIMAL", (Fraction(7, 2), 0), Fraction(7, 2), 3, "not whole"),
        ("OPTIMAL", (4, 0), 3, 3, "ObjVal is"),
        ("OPTIMAL", (4, 0), 4, 3, "the optimum is"),
        ("OPTIMAL", (3, 0), 3, Fraction(301, 100), "cuts off"),
        ("OPTIMAL", (3, 0), 3, 2, "with ObjBound"),
    ],
)
def test_a_false_answer_is_caught_beside_a_timestamp(status, x, value, bound, complaint):
    plain = Model((Variable("I", 0, 9), Variable("S", 2, 6)), (Row({0: 1, 1: 1}, 3, INF),), {0: 1, 1: 2})
    model = shifted(plain, [TIMESTAMP, 0])
    best = optimum(model)
    check_answer(model, best, {"Status": "OPTIMAL", "ObjVal": 3, "ObjBound": 3}, [TIMESTAMP + 3, 0], gap=0)
    facts = {"Status": status, "ObjVal": value, "ObjBound": bound}
    with pytest.raises(Wrong, match=complaint):
        check_answer(model, best, facts, [TIMESTAMP + x[0], x[1]], gap=0)
