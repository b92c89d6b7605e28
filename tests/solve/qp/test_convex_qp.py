import math
import random
from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from lpattr.model import quadratic
from lpattr.model.matrix import Matrix
from lpattr.solve.core import curvature
from lpattr.solve.engines.digits.engine import DigitsEngine
from lpattr.solve.engines.interior import effort, engine
from lpattr.solve.runtime.engine import Claim

from support import by_name, get, js, lp, near, read, write

BOWL = "Min\n - 8 x - 6 y + z + [ 2 x^2 + 2 y^2 + 2 z^2 ] / 2\nst\n cap: x + y + z <= 5\n loose: x - y <= 9\nEnd\n"
HILL = "Max\n 8 x + 6 y - z + [ - 2 x^2 - 2 y^2 - 2 z^2 ] / 2\nst\n cap: x + y + z <= 5\n loose: x - y <= 9\nEnd\n"


@pytest.mark.parametrize(("text", "sign"), [(BOWL, 1), (HILL, -1)])
def test_values_and_prices_are_exact_in_both_senses(text, sign):
    report = js("solve", write("m.lp", text), "--show", "RC,Pi,BarX")
    assert (report["model"]["Status"], report["model"]["ObjVal"]) == ("OPTIMAL", -23 * sign)
    assert by_name(report, "X") == {"x": 3, "y": 2, "z": 0}
    assert by_name(report, "RC") == {"x": 0, "y": 0, "z": 3 * sign}
    assert by_name(report, "Pi") == {"cap": -2 * sign, "loose": 0}
    assert by_name(report, "Slack") == {"cap": 0, "loose": 8}
    assert by_name(report, "BarX") == near({"x": 3, "y": 2, "z": 0})


@settings(max_examples=60)
@given(st.integers(0, 10**6), st.sampled_from([1e-6, 1.0, 1e5]), st.sampled_from([1e-3, 1.0, 1e3]))
def test_a_planted_optimum_is_found_in_any_units(seed, worth, size):
    """The cost is made from a point and prices that meet the optimality conditions; Q is often singular."""
    rng = np.random.default_rng(seed)
    n, m = rng.integers(1, 9), rng.integers(0, 7)
    root, a = rng.integers(-3, 4, (rng.integers(1, n + 2), n)), rng.integers(-4, 5, (m, n))
    root[0, 0] = 1
    q, x = root.T @ root * worth / size**2, rng.choice([0, 0, 1, 2.5], n) * size
    y, z = rng.choice([0, 0, 1, 3], m) * worth / size, (x == 0) * rng.choice([0, 2], n) * worth / size
    cost, sides = a.T @ y + z - q @ x, a @ x - (y == 0) * rng.choice([0, size], m)

    def terms(values, suffix=""):
        return " ".join(f"{value:+.17g} x{j}{suffix}" for j, value in enumerate(values))

    products = " ".join(terms(q[i], f" * x{i}") for i in range(n))
    rows = "".join(f" {terms(row)} >= {side:.17g}\n" for row, side in zip(a, sides))
    report = js("solve", write("m.lp", f"Min\n {terms(cost)} + [ {products} ] / 2\nst\n{rows}End\n"))
    assert report["model"]["ObjVal"] / worth == near((cost @ x + x @ q @ x / 2) / worth, 1e-7)


def test_a_variable_that_is_fixed_has_its_slope_and_may_be_in_any_product():
    write("m.lp", "Min\n - 10 x + [ 2 x^2 + 4 x * y - 2 y^2 ] / 2\nBounds\n y = 2\nEnd\n")
    report = js("solve", "m.lp", "--show", "RC")
    assert (by_name(report, "X"), by_name(report, "RC")) == ({"x": 3, "y": 2}, {"x": 0, "y": 2})
    assert get("m.lp", "ObjVal") == -13
    assert by_name(js("solve", "m.lp", "--set", "LB", "x", 1, "--set", "UB", "x", 1, "--show", "RC"), "RC")["x"] == -4


def test_an_infeasible_qp_has_its_certificate_and_its_iis():
    write("m.lp", "Min\n [ 2 x^2 + 2 y^2 ] / 2\nst\n low: x + y >= 4\n high: x + y <= 3\n other: x <= 9\nEnd\n")
    lp("solve", "m.lp", "InfUnbdInfo=1", code=10)
    multipliers = get("m.lp", "FarkasDual")
    assert multipliers["high"] == -multipliers["low"] == get("m.lp", "FarkasProof") > 0
    lp("iis", "m.lp")
    assert get("m.lp", "IISConstr") == {"low": 1, "high": 1, "other": 0}


def test_the_ray_of_an_unbounded_qp_is_flat():
    write("m.lp", "Min\n - x + z + [ 2 x^2 - 8 x * y + 8 y^2 + 2 z^2 ] / 2\nst\n x + y + z >= 1\nEnd\n")
    lp("solve", "m.lp", "InfUnbdInfo=1", code=11)
    assert get("m.lp", "UnbdRay") == near({"x": 1, "y": 0.5, "z": 0})


@pytest.mark.parametrize("cost", [1e-7, 1e-3])
def test_a_small_cost_beside_a_large_one_is_still_unbounded(cost):
    lp("solve", write("m.lp", f"Min\n - {cost} x - 1000 y + [ 2 y^2 ] / 2\nst\n x + y >= 1\nEnd\n"), code=11)


def test_an_optimum_that_is_far_out_is_no_ray():
    report = js("solve", write("m.lp", "Min\n - x + [ 1e-10 x^2 + 2 y^2 ] / 2\nst\n x + y >= 1\nEnd\n"))
    assert by_name(report, "X") == near({"x": 1e10, "y": 0})


def test_what_a_qp_lacks_is_explained():
    lp("solve", write("m.lp", BOWL))
    for attribute in ("SAObjLow", "VBasis"):
        assert "vertex" in lp("get", "m.lp", attribute, code=4).err
    assert "PStart: no effect" in lp("solve", "m.lp", "--set", "PStart", "*", 1).err
    lp("solve", "m.lp", "IterationLimit=1", code=(12, 13))
    assert get("m.lp", "Status") == "ITERATION_LIMIT"
    lp("solve", "m.lp", "TimeLimit=0", code=13)


@pytest.mark.parametrize(
    ("objective", "named"),
    [
        ("Min\n [ 2 a^2 - 2 b^2 ] / 2", "not convex: it curves down in b\n"),
        ("Max\n [ 2 a^2 - 2 b^2 ] / 2", "it curves up in a\n"),
        ("Min\n [ 2 a^2 + 2 b * c ] / 2", "in b, c\n"),
        ("Min\n [ 2 a^2 + 2 b^2 + 2 c^2 + a * b + 5 b * c ] / 2", "in b, c\n"),
        ("Min\n [ 2 a^2 + 2 b^2 - 4.00001 a * b ] / 2", "in a, b\n"),
    ],
)
def test_a_refusal_names_the_variables_and_the_way_out(objective, named):
    err = lp("solve", write("m.lp", f"{objective}\nEnd\n"), "NonConvex=0", code=2).err
    assert named in err and "OptimalityTarget=1" in err


@given(st.integers(0, 10**6), st.sampled_from([4, 200]), st.booleans())
def test_convexity_agrees_with_the_eigenvalues(seed, n, bend):
    rng = np.random.default_rng(seed)
    root = np.eye(n)[:-1] + np.eye(n)[1:] * rng.normal(size=n) + np.eye(n, k=2)[:-1] * rng.normal(size=n)
    dense, units = root.T @ root, 10 ** rng.uniform(-4, 4, n)
    dense -= bend * 0.01 * np.diag(np.diag(dense))  # a singular matrix with less on its diagonal is indefinite
    scaled, (row, col) = dense * np.outer(units, units), np.nonzero(dense)
    q = Matrix.from_entries((n, n), row, col, scaled[row, col])
    assert curvature.is_convex(q) != bend
    if bend:
        named = curvature.culprits(q)
        part = dense[np.ix_(named, named)]
        assert np.linalg.eigvalsh(part / np.sqrt(np.outer(np.diag(part), np.diag(part))))[0] < 0
    else:
        x = rng.normal(size=n) / units
        assert (curvature.squares(q).times(x) ** 2).sum() == near(2 * quadratic.value(q, x))


def test_a_covariance_with_few_digits_is_solved_with_a_true_bound():
    rng, n = np.random.default_rng(1), 12
    returns = rng.normal(size=(4, n)) * [[0.01], [1], [1], [1]] + [[1], [0], [0], [0]]
    q = returns.T @ returns
    products = " ".join(f"{q[i, j]:+.6g} x{i} * x{j}" for i in range(n) for j in range(n))
    text = f"Min\n [ {products} ] / 2\nst\n {' + '.join(f'x{j}' for j in range(n))} = 1\nEnd\n"
    rounded = js("solve", write("m.lp", text))["model"]
    exact = " ".join(f"{q[i, j]:+.17g} x{i} * x{j}" for i in range(n) for j in range(n))
    assert rounded["ObjVal"] == near(
        js("solve", write("exact.lp", text.replace(products, exact)))["model"]["ObjVal"], 1e-5
    )
    assert rounded["Status"] == "OPTIMAL" and rounded["ObjBound"] < rounded["ObjVal"]


def test_a_nearly_convex_objective_is_not_called_optimal_at_a_saddle():
    write("m.lp", "Min\n [ 2 x^2 + 2 y^2 - 4.000002 x * y ] / 2\nBounds\n x <= 1000\n y <= 1000\nEnd\n")
    assert js("solve", "m.lp")["model"]["ObjVal"] == near(-1)


@pytest.mark.parametrize("failing", [1, 2, 4, 5])
def test_a_wrong_answer_is_caught_and_the_next_solver_asked(monkeypatch, failing):
    honest = engine.InteriorEngine.solve_problem

    def lying(self, problem, request, channel):
        wrong = replace(problem, cost=problem.cost * 1.001) if request.settings.attempt < failing else problem
        return honest(self, wrong, request, channel)

    monkeypatch.setattr(engine.InteriorEngine, "solve_problem", lying)
    assert by_name(js("solve", write("m.lp", BOWL)), "X") == {"x": 3, "y": 2, "z": 0}
    monkeypatch.setattr(DigitsEngine, "solve_problem", lambda *_: Claim(None))
    if failing == engine.InteriorEngine.abilities.attempts:
        assert "passes the check" in lp("solve", write("m.lp", BOWL), code=5).err
    else:
        assert by_name(js("solve", write("m.lp", BOWL)), "X") == {"x": 3, "y": 2, "z": 0}


def test_a_large_qp_is_solved_in_a_process_of_its_own(monkeypatch):
    monkeypatch.setattr(effort, "_MOST_WORK", 0)
    monkeypatch.setattr(engine.InteriorEngine, "solve_problem", None)
    assert js("solve", write("m.lp", BOWL), "LogFile=qp.log")["model"]["ObjVal"] == -23
    assert "PIQP" in read("qp.log")


def test_a_badly_conditioned_chain_of_rows():
    """The convex sequence nearest to a concave one is a straight line, the least-squares fit."""
    n, rng = 600, random.Random(1)
    data = np.array([math.sin(math.pi * j / n) + 1e-7 * rng.random() for j in range(n)])
    cost, squares = " ".join(f"{-v:+.17g} x{j}" for j, v in enumerate(data)), " + ".join(f"x{j}^2" for j in range(n))
    rows = "".join(f" x{j} - 2 x{j + 1} + x{j + 2} >= 0\n" for j in range(n - 2))
    x = by_name(js("solve", write("m.lp", f"Min\n {cost} + [ {squares} ] / 2\nst\n{rows}End\n")), "X")
    assert list(x.values()) == near(np.polyval(np.polyfit(range(n), data, 1), range(n)).tolist(), 1e-7)


def test_scenarios_and_a_piecewise_linear_cost():
    write("m.lp", BOWL)
    lp("set", "m.lp", "PWLObj", "z", "(0,0) (1,-9) (2,-9)")
    assert by_name(js("solve", "m.lp"), "X") == near({"x": 2.5, "y": 1.5, "z": 1})
    write("s.lpattr", "ScenNRHS cap 99 ScenarioNumber=0\nScenNUB x 0 ScenarioNumber=1\n")
    assert [each["ScenNObjVal"] for each in js("solve", "m.lp", "-a", "s.lpattr")["scenarios"]] == near([-33, -17])
    assert "quadratic" in lp("solve", write("two.lp", BOWL), "--set", "NumObj", 2, code=2).err


def test_a_quadratic_model_is_described_compared_and_checked():
    write("m.lp", BOWL.replace("2 z^2", "2 z^2 + x * y"))
    assert [get("m.lp", name) for name in ("IsQP", "NumQNZs", "MinQObjCoeff", "MaxQObjCoeff")] == [1, 4, 1, 2]
    assert "quadratic\tx\ty\t0.5\t0" in lp("diff", "m.lp", write("n.lp", BOWL), "--format", "tsv", code=1).out
    assert js("check", "m.lp", write("p.sol", "x 2\ny 1\nz 0\n"))["model"]["ObjVal"] == -16
    lp("solve", "m.lp")
    assert "changed" in lp("get", write("m.lp", BOWL.replace("2 z^2", "2 z^2 + 2 x * y")), "X", code=4).err
