"""Small LPs with rows of one variable, judged in their own terms by dense algebra and SciPy."""

from dataclasses import replace

import numpy as np
import pytest
from hypothesis import example, given, settings
from hypothesis import strategies as st
from scipy.optimize import linprog

from lpattr.solve.lp import certified
from lpattr.solve.transforms import rows_as_bounds

from brute import INF, Small
from drawn import rows, several
from support import by_name, js, lp, near, write

STEP = 1e-3  # past the end of a range


@st.composite
def small_lps(draw):
    """Few values, so that rows and bounds often tie or cross."""
    count = draw(st.integers(2, 3))
    bounds = st.sampled_from([(-INF, INF), (-INF, INF), (0, INF), (0, 2), (-INF, 1), (1, 1)])

    @st.composite
    def lone_rows(draw):
        column, entry = draw(st.integers(0, count - 1)), draw(st.sampled_from([1, -1, 2, -3]))
        side, at = draw(st.sampled_from([("<", 2), ("<", 1), ("<", 3), (">", 0), (">", 1), (">", -1), ("=", 1)]))
        sense = side if entry > 0 else {"<": ">", ">": "<", "=": "="}[side]
        return [entry * (j == column) for j in range(count)], sense, entry * at

    mixed = draw(st.lists(lone_rows(), min_size=2, max_size=7)) + draw(st.lists(rows(count), max_size=2))
    variables = [("C", *draw(bounds)) for _ in range(count)]
    cost = draw(several(st.integers(-3, 3), count))
    return Small(variables, draw(st.permutations(mixed)), cost, draw(st.sampled_from([1, -1])))


def arrays(model):
    """The normals of the variables and then the rows, and their lower and upper sides."""
    normals = np.vstack([np.eye(len(model.cost)), [terms for terms, _, _ in model.rows]])
    sides = [(-INF if sense == "<" else rhs, INF if sense == ">" else rhs) for _, sense, rhs in model.rows]
    return normals, *np.array([each[1:] for each in model.variables] + sides, float).T


def least(cost, normals, low, high):
    sides, terms = np.append(high, -low), np.vstack([normals, -normals])
    used = np.isfinite(sides)
    return linprog(cost, terms[used], sides[used], bounds=(None, None), options={"presolve": False})


def is_feasible(normals, low, high):
    return least(np.zeros(normals.shape[1]), normals, low, high).status == 0


def column(report, *attributes):
    return np.array([float(value) for name in attributes for value in by_name(report, name).values()])


def vertex(model, statuses):
    """The point and the prices of a basis, and whether they are optimal."""
    (normals, low, high), n = arrays(model), len(model.cost)
    tight, is_row = statuses != 0, np.arange(len(low)) >= n
    at_upper = np.where(is_row, np.isfinite(high), statuses == -2)
    x = np.linalg.solve(normals[tight], np.where(statuses == -3, 0, np.where(at_upper, high, low))[tight])
    prices = np.zeros(len(low))
    prices[tight] = np.linalg.solve(normals[tight].T, model.cost)
    values, signed = normals @ x, model.sense * prices
    is_right = (np.abs(signed) < 1e-9) | (low == high) | ((statuses != -3) & ((signed < 0) == at_upper))
    return x, prices, is_right.all() and (values > low - 1e-9).all() and (values < high + 1e-9).all()


def check_optimum(model, engine):
    report = js("get", "m.lp", "X", "RC", "Pi", "VBasis", "CBasis", "SAObjLow", "SAObjUp", "SARHSLow", "SARHSUp")
    statuses = column(report, "VBasis", "CBasis")
    x, prices, is_optimal = vertex(model, statuses)
    assert is_optimal and column(report, "X") == near(x) and column(report, "RC", "Pi") == near(prices)

    def with_cost(j, value):
        return replace(model, cost=[*model.cost[:j], value, *model.cost[j + 1 :]])

    def with_side(i, value):
        return replace(model, rows=[*model.rows[:i], (*model.rows[i][:2], value), *model.rows[i + 1 :]])

    for name, changed in (("Obj", with_cost), ("RHS", with_side)):
        for ends, outwards in ((column(report, f"SA{name}Low"), -STEP), (column(report, f"SA{name}Up"), STEP)):
            for k, end in enumerate(ends):
                assert vertex(changed(k, np.clip(end, -1e4, 1e4)), statuses)[2], (name, k)
                assert np.isinf(end) or not vertex(changed(k, end + outwards), statuses)[2], (name, k)
    warm = js("solve", "m.lp", "-a", "m.bas", "--solver", engine)["model"]
    assert warm["IterCount"] == 0 and warm["ObjVal"] == near(x @ model.cost)


def check_conflict(model):
    (normals, low, high), n = arrays(model), len(model.cost)
    y = -column(js("get", "m.lp", "FarkasDual"), "FarkasDual")
    multipliers = np.append(-y @ normals[n:], y).round(9)
    assert multipliers @ np.select([multipliers > 0, multipliers < 0], [low, high]) > 1e-6
    assert js("iis", "m.lp")["model"]["IISMinimal"] == 1
    report = js("get", "m.lp", "IISLB", "IISUB", "IISConstr")
    members = column(report, "IISLB", "IISUB", "IISConstr") == 1

    def holds(kept):
        lower, upper, in_rows = np.split(kept, [n, 2 * n])
        return is_feasible(
            normals, np.where(np.append(lower, in_rows), low, -INF), np.where(np.append(upper, in_rows), high, INF)
        )

    assert not holds(members)
    assert all(holds(members & (np.arange(len(members)) != k)) for k in np.flatnonzero(members))


FREE = [("C", -INF, INF)] * 2


@pytest.mark.parametrize("engine", ["cbc", "highs"])
@settings(max_examples=60)
@given(model=small_lps())
@example(model=Small(FREE, [([1, 0], "<", 1), ([0, -2], ">", -2), ([1, 1], ">", 3)], [1, 1]))
@example(model=Small(FREE, [([1, 0], "<", 1), ([-3, 0], "<", -3), ([0, 1], "=", 1), ([0, 2], "<", 2)], [-1, -1]))
@example(model=Small(FREE, [([1, 0], "<", 0), ([2, 0], ">", 2), ([0, 1], ">", 0)], [1, 1]))
def test_every_answer_holds_in_the_terms_of_the_rows(engine, model):
    def at_once(*arguments, check=certified.checked_again):
        """A solve with the rows as rows would hide a fault in the way back."""
        outcome = check(*arguments)
        assert outcome
        return outcome

    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(rows_as_bounds, "_LEAST_ROWS", 1)
        patch.setattr(certified, "checked_again", at_once)
        normals, low, high = arrays(model)
        words = ("solve", write("m.lp", model.text()), "InfUnbdInfo=1", "--solver", engine)
        if not is_feasible(normals, low, high):
            lp(*words, code=10)
            check_conflict(model)
        elif (best := least(model.sense * np.array(model.cost), normals, low, high)).status == 0:
            assert js(*words, "ResultFile=m.bas")["model"]["ObjVal"] == near(model.sense * best.fun)
            check_optimum(model, engine)
        else:
            lp(*words, code=11)
            ray = column(js("get", "m.lp", "UnbdRay"), "UnbdRay")
            moves = (normals @ ray).round(9)
            assert model.sense * ray @ model.cost < 0
            assert (moves[np.isfinite(low)] >= 0).all() and (moves[np.isfinite(high)] <= 0).all()


def test_a_row_that_would_be_an_endless_bound_stays_a_row(monkeypatch):
    monkeypatch.setattr(rows_as_bounds, "_LEAST_ROWS", 1)
    model = write("m.lp", "Max\n 1e-12 x + y\nst\n a: 1e-12 x <= 1e9\n b: y <= 1\nEnd")
    assert js("solve", model)["model"]["ObjVal"] == near(1e9 + 1, 1e-12)
