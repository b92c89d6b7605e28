import itertools

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from support import by_name, get, js, lp, near, write

GRID = "Min\n - 4.6 x - 3.2 y + [ 2 x^2 + 2 y^2 + x * y ] / 2\nst\n cap: x + y <= 9\nGeneral\n x y\nEnd\n"
SWITCHED = "Max\n - 3 z - 2 w + [ 4 x * z - 2 x^2 + 2 z * w ] / 2\nst\n cap: x <= 7\nBinary\n z w\nEnd\n"


def terms(values, suffix=""):
    return " ".join(f"{value:+.17g} x{j}{suffix}" for j, value in enumerate(values))


def model_of(cost, q, row, side, lb, ub, sense=1):
    products = " ".join(terms(sense * q[i], f" * x{i}") for i in range(len(cost)))
    bounds = "".join(f" {low} <= x{j} <= {high}\n" for j, (low, high) in enumerate(zip(lb, ub)))
    names = " ".join(f"x{j}" for j in range(len(cost)))
    objective = f"{'Min' if sense > 0 else 'Max'}\n {terms(sense * cost)} + [ {products} ] / 2"
    return write("m.lp", f"{objective}\nst\n {terms(row)} <= {side}\nBounds\n{bounds}General\n {names}\nEnd\n")


def values_by_enumeration(cost, q, row, side, lb, ub):
    points = np.array(list(itertools.product(*(range(low, high + 1) for low, high in zip(lb, ub)))))
    points = points[points @ row <= side]
    return np.sort(points @ cost + np.einsum("ki,ij,kj->k", points, q, points) / 2)


def random_parts(seed, n, with_products):
    rng = np.random.default_rng(seed)
    root, binary = rng.integers(-3, 4, (rng.integers(1, n + 2), n)), rng.random(n) < 0.5
    q, free = root.T @ root * 1.0, rng.integers(-9, 10, (n, n)) * binary
    q = q * (rng.random() < 0.5) + free + free.T if with_products else q
    return rng.uniform(-20, 20, n), q, rng.integers(-4, 5, n), 3, np.where(binary, 0, -2), np.where(binary, 1, 3)


@settings(max_examples=30)
@given(st.integers(0, 10**6), st.integers(1, 5), st.booleans(), st.sampled_from([1, -1]))
def test_the_optimum_is_that_of_enumeration(seed, n, with_products, sense):
    parts = random_parts(seed, n, with_products)
    report = js("solve", model_of(*parts, sense), "MIPGap=0", "Confirm=0")
    assert report["model"]["ObjVal"] == near(sense * values_by_enumeration(*parts)[0])


@pytest.mark.parametrize("with_products", [False, True])
def test_the_pool_is_that_of_enumeration(with_products):
    parts = random_parts(5, 3, with_products)
    report = js("solve", model_of(*parts), "PoolSearchMode=2", "PoolSolutions=4", "--show", "pool", "Confirm=0")
    assert [each["PoolNObjVal"] for each in report["pool"]] == near(values_by_enumeration(*parts)[:4].tolist())


@pytest.mark.parametrize("limit", ["SolutionLimit=1", "NodeLimit=0", "MIPGap=0.5"])
def test_the_bound_at_a_limit_is_true(limit):
    rng = np.random.default_rng(2)
    root = rng.normal(size=(7, 7))
    parts = rng.normal(size=7) * 3, root.T @ root, np.ones(7), 2, [-2] * 7, [2] * 7
    facts, best = js("solve", model_of(*parts), limit, code=(0, 12))["model"], values_by_enumeration(*parts)[0]
    assert float(facts["ObjBound"]) - 1e-9 <= best <= facts["ObjVal"] + 1e-9
    assert facts["Status"] != "OPTIMAL" or facts["MIPGap"] <= (0.5 if "Gap" in limit else 1e-4)


def test_cutoff_relax_and_fixed():
    assert js("solve", write("m.lp", GRID), "Confirm=1", "--show", "Confirmed")["model"]["Confirmed"] == 1
    assert (get("m.lp", "X"), get("m.lp", "ObjVal")) == ({"x": 2, "y": 1}, near(-6.4))
    assert js("solve", "m.lp", "Cutoff=-6.401", code=None)["model"]["Status"] == "CUTOFF"
    assert by_name(js("solve", "m.lp", "--relax"), "X") == near({"x": 7.6 / 3.75, "y": 4.1 / 3.75})
    assert by_name(js("solve", "m.lp", "--fixed", "--show", "RC"), "RC") == near({"x": -0.1, "y": -0.2})


def test_products_of_a_binary_have_prices_when_it_is_held_and_no_relaxation():
    write("m.lp", SWITCHED)
    report = js("solve", "m.lp", "--set", "Obj", "z", -0.5, "--fixed", "--show", "RC")
    assert (by_name(report, "X"), by_name(report, "RC")) == ({"z": 1, "w": 0, "x": 1}, {"z": 1.5, "w": -1, "x": 0})
    assert "not concave" in lp("solve", "m.lp", "--relax", "NonConvex=0", code=2).err
    assert js("solve", "m.lp", "IterationLimit=100")["model"]["ObjVal"] == 0


def test_a_product_with_a_variable_that_has_no_bounds():
    write("m.lp", "Min\n z + [ 2 x^2 - 4000 x * z ] / 2\nBounds\n x free\nBinary\n z\nEnd\n")
    assert by_name(js("solve", "m.lp"), "X") == near({"z": 1, "x": 1000})
    lp("solve", write("m.lp", "Min\n z + [ - 2 x * z ] / 2\nBinary\n z\nEnd\n"), code=11)


def test_only_a_ray_that_the_indicators_allow_is_unbounded():
    text = "Min\n - y + [ 2 x^2 ] / 2\nst\n z = 1 -> y <= 4\n z = 0 -> y - 1000 x <= 0\nBinary\n z\nEnd\n"
    assert js("solve", write("m.lp", text))["model"]["ObjVal"] == near(-250000)
    lp("solve", write("m.lp", text.replace("y <= 4", "y >= 4")), code=11)


def test_without_a_whole_solution_it_is_infeasible():
    lp(
        "solve",
        write("m.lp", "Min\n [ 2 x^2 ] / 2\nst\n 2 x - 2 y = 1\nBounds\n x <= 9\nGeneral\n x y\nEnd\n"),
        code=10,
    )


@pytest.mark.parametrize("switch", ["rows", "semi"])
def test_switched_variables(switch):
    weights, n = [3, 1, 4, 1.5, 5, 9, 2, 6], 8
    squares = " + ".join(f"{2 * w} x{j}^2" for j, w in enumerate(weights))
    head = f"Min\n [ {squares} ] / 2\nst\n {terms(np.ones(n))} = 1\n"
    if switch == "rows":
        rows, names = "".join(f" x{j} - z{j} <= 0\n" for j in range(n)), [f"z{j}" for j in range(n)]
        text = f"{head}{rows} {' + '.join(names)} <= 2\nBinary\n {' '.join(names)}\nEnd\n"
    else:
        bounds = "".join(f" 0.35 <= x{j} <= 1\n" for j in range(n))
        text = f"{head}Bounds\n{bounds}Semi-continuous\n {' '.join(f'x{j}' for j in range(n))}\nEnd\n"
    assert js("solve", write("m.lp", text))["model"]["ObjVal"] == near(1 / (1 + 1 / 1.5))


@pytest.mark.parametrize(("text", "name", "value"), [(GRID, "x", 4), (SWITCHED, "z", 1)])
def test_starts_hints_and_partition_act(text, name, value):
    write("m.lp", text)
    completed = -2.6 if name == "x" else -2  # the best solution with that value
    for attribute, kind in (("Start", "start"), ("VarHintVal", "hints")):
        report = js("solve", "m.lp", "--set", attribute, name, value)
        assert next(each["ObjVal"] for each in report["guidance"] if each["kind"] == kind) == near(completed)
    groups = ("--set", "Partition", "*", 2, "--set", "Partition", name, 1, "PartitionPlace=16")
    report = js("solve", "m.lp", "--set", "Start", name, value, *groups)
    assert sum(each["gain"] for each in report["guidance"] if each["kind"] == "partition") > 1


def test_a_nonconvex_product_of_integers_has_no_local_optimum():
    write("m.lp", "Min\n [ 2 a * z + 2 a * b ] / 2\nBounds\n a <= 5\n b <= 5\nGeneral\n a\nBinary\n z\nEnd\n")
    assert "in a, b\n" in lp("solve", "m.lp", "OptimalityTarget=1", "NonConvex=1", code=2).err


def test_an_objective_that_rounding_left_not_quite_convex():
    text = "Min\n - x + [ 2 x^2 + 2 y^2 - 4.000002 x * y ] / 2\nBounds\n x <= 5\n y <= 3\nGeneral\n x y\nEnd\n"
    assert by_name(js("solve", write("m.lp", text)), "X") == {"x": 4, "y": 3}
    inside = text.replace("x <= 5", "x <= 5000")
    assert "not quite convex" in lp("solve", write("m.lp", inside), "MIPGap=1e-9", code=2).err
