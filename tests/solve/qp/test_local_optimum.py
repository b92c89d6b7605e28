import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from lpattr.solve.qp import faces

from support import by_name, get, js, near, write

CAP = "Min\n [ - 2 x^2 ] / 2\nBounds\n -1 <= x <= 2\nEnd\n"


def local(text, *words, **more):
    return js("solve", write("m.lp", text), "OptimalityTarget=1", *words, **more)


@pytest.mark.parametrize(("start", "x"), [(-0.9, -1), (1.5, 2), (-0.001, -1), (-50, -1)])
def test_pstart_decides_the_optimum(start, x):
    report = local(CAP, "--set", "PStart", "x", start, "--show", "RC")
    assert (report["model"]["Status"], report["model"]["ObjVal"]) == ("LOCALLY_OPTIMAL", -(x**2))
    assert (by_name(report, "X"), by_name(report, "RC")) == ({"x": x}, {"x": -2 * x})
    assert report["model"]["ObjBound"] == "-inf"


def test_a_local_optimum_is_feasible_and_not_optimal():
    local(CAP, "--expect", "feasible")
    local(CAP, "--expect", "optimal", code=1)
    assert local(CAP, "--set", "ModelSense", -1)["model"]["Status"] == "OPTIMAL"


@pytest.mark.parametrize(
    ("objective", "rest", "best"),
    [
        ("- 2 x^2", "Bounds\n x <= 3", -9),  # on a bound, with no slope
        ("2 x * y", "Bounds\n -1 <= x <= 1\n -1 <= y <= 1", -1),  # a saddle
        ("2 x^2 + 2 y^2 - 6 x * y", "Bounds\n x <= 1\n y <= 1", -1),  # a corner from which no edge falls
        ("2 x * y", "st\n x + y <= 4", 0),  # a true minimum, though Q bends down across the corner
        ("2 x^2 - 2 y^2", "st\n x - 2 y >= 0\n x + 2 y >= 0\nBounds\n y free", 0),
    ],
)
def test_a_stationary_start_is_left_unless_it_is_a_minimum(objective, rest, best):
    assert local(f"Min\n [ {objective} ] / 2\n{rest}\nEnd\n")["model"]["ObjVal"] == near(best)


def test_a_large_face_is_searched_without_a_dense_matrix(monkeypatch):
    monkeypatch.setattr(faces, "_DENSE_SIZE", 0)
    products, bounds = (
        " + ".join(f"2 x{j} * y{j}" for j in range(6)),
        "".join(f" -1 <= {letter}{j} <= 1\n" for j in range(6) for letter in "xy"),
    )
    assert local(f"Min\n [ {products} ] / 2\nst\n x0 - x1 = 0\nBounds\n{bounds}End\n")["model"]["ObjVal"] == near(-6)


def test_unbounded_and_infeasible():
    local("Min\n [ 2 y^2 - 2 x^2 ] / 2\nst\n x + y >= 1\nEnd\n", "InfUnbdInfo=1", code=11)
    ray = get("m.lp", "UnbdRay")
    assert ray["x"] == 1 and 0 <= ray["y"] < 1
    local("Min\n [ - 2 x^2 ] / 2\nst\n x <= -1\nEnd\n", code=10)


def test_a_limit_keeps_a_feasible_point():
    assert by_name(local(CAP, "--set", "PStart", "x", 0.5, "IterationLimit=0", code=12), "X") == {"x": 0.5}


@given(st.integers(0, 10**6))
def test_no_point_nearby_is_better(seed):
    rng, n = np.random.default_rng(seed), 4
    q, cost, row = rng.integers(-3, 4, (n, n)), rng.integers(-2, 3, n) * rng.integers(0, 2), rng.integers(-2, 3, n)
    q, lb = q + q.T - 20 * np.diag([1, 0, 0, 0]) * (seed % 2), rng.choice([0, -1], n)

    def terms(values, suffix=""):
        return " ".join(f"{value:+d} x{j}{suffix}" for j, value in enumerate(values))

    products, bounds = (
        " ".join(terms(q[i], f" * x{i}") for i in range(n)),
        "".join(f" {lb[j]} <= x{j} <= 2\n" for j in range(n)),
    )
    report = local(f"Min\n {terms(cost)} + [ {products} ] / 2\nst\n {terms(row)} <= {seed % 3}\nBounds\n{bounds}End\n")
    x = np.array(list(by_name(report, "X").values()))
    points = np.clip(x + 1e-3 * rng.integers(-4, 5, (5000, n)), lb, 2)
    points = points[points @ row <= seed % 3 + 1e-12]
    assert (points @ cost + np.einsum("ki,ij,kj->k", points, q, points) / 2).min() >= report["model"]["ObjVal"] - 1e-9
