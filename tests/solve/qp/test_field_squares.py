"""Quadratic objectives whose terms cancel, are flat or are tiny. The values are from exact arithmetic, or by hand."""

import re
from fractions import Fraction

import numpy as np
import pytest

from support import by_name, field, js, lp, near, write

OPTIMA = {
    "qp_classifier": -200,
    "qp_line_on_dates": 10.7,
    "qp_no_interior": 17.75,
    "qp_fixed_big_m": 13.24,
    "qp_line_on_day_numbers": 10.7,
    "qp_flat_optimum": 0,
    "qp_flat_optimum_1e15": 0,
    "qp_optimum_zero": 0,
    "qp_tiny_square": -2.5e11,
    "qp_no_interior_small": -1,
    "miqp_penalty": 110,
    "miqp_far_centre": -5,
    "miqp_false_confirmed": 419,
    "miqp_small_squares": 124,
}


@pytest.mark.parametrize("solver", ["cbc", "highs"])
@pytest.mark.parametrize("name", OPTIMA)
def test_the_optimum_and_its_bound(name, solver):
    facts = js("solve", field(name), "MIPGap=0", "--solver", solver, "--show", "ObjBound")["model"]
    assert (facts["Status"], facts["ObjVal"]) == ("OPTIMAL", near(OPTIMA[name], 1e-9))
    assert facts["ObjBound"] == near(OPTIMA[name]) and facts["ObjBound"] <= facts["ObjVal"]


@pytest.mark.parametrize("name", [name for name in OPTIMA if name.startswith("miqp")])
def test_outer_approximation_reaches_it_too(name, monkeypatch):
    monkeypatch.setattr("lpattr.solve.mip.quadratic.by_shape._FEW_COLUMNS", 0)
    assert js("solve", field(name))["model"]["ObjVal"] == near(OPTIMA[name], 1e-4)


@pytest.mark.parametrize(("name", "by_gurobi"), [("qp_flux", 1.31445), ("qp_rounded_covariance", 1.94349)])
def test_optima_that_gurobi_gives(name, by_gurobi):
    facts = js("solve", field(name))["model"]
    assert (facts["Status"], facts["ObjVal"]) == ("OPTIMAL", near(by_gurobi, 1e-5))


def test_the_fixed_model_has_the_same_optimum():
    assert js("solve", field("qp_fixed_big_m"), "--fixed")["model"]["ObjVal"] == near(13.24, 1e-9)


@pytest.mark.parametrize("name", ["qp_flat_optimum", "qp_flat_optimum_1e15"])
def test_a_flat_optimum_has_a_small_point(name):
    assert max(map(abs, by_name(js("solve", field(name)), "X").values())) < 1e3


@pytest.mark.parametrize(("cutoff", "code", "status"), [(-10, 13, "CUTOFF"), (-0.5, 0, "LOCALLY_OPTIMAL")])
def test_a_local_optimum_obeys_the_cutoff(cutoff, code, status):
    report = js("solve", field("local_cutoff"), "OptimalityTarget=1", f"Cutoff={cutoff}", code=code)
    assert report["model"]["Status"] == status and bool(by_name(report, "X")) == (code == 0)


def line_fit(days, heights):
    """The sum of (a + b day - height)^2, multiplied out."""
    n, s, ss = len(days), sum(days), sum(day * day for day in days)
    h, hs, hh = sum(heights), sum(d * y for d, y in zip(days, heights)), sum(y * y for y in heights)
    objective = f"{-2 * h:+} a {-2 * hs:+} b + [ {2 * n} a ^2 + {4 * s} a * b + {2 * ss} b ^2 ] / 2 + {hh}"
    least = hh - Fraction(h * h, n) - (hs - Fraction(s * h, n)) ** 2 / (ss - Fraction(s * s, n))
    return write("fit.lp", f"Min\n {objective}\nBounds\n a free\n b free\nEnd\n"), float(least)


@pytest.mark.parametrize("first", [0, 2020, 738000, 20240101])
@pytest.mark.parametrize("heights", [[3, 5, 7, 9], [3, 9, 4, 12]], ids=["exact", "scattered"])
def test_a_line_through_dates(first, heights):
    model, least = line_fit(range(first, first + 4), heights)
    ran = lp("solve", model, "--format", "json")
    assert ran.json["model"]["ObjVal"] == near(least, 1e-7) and "warning" not in ran.err


def test_squares_of_timestamps_have_lost_their_digits():
    model = write("m.lp", f"Min\n {-2 * 1700000001} t + [ 2 t ^2 ] / 2 + {1700000001**2}\nEnd\n")
    ran = lp("solve", model, "--format", "json")
    doubt = float(re.search(r"ObjVal may be (\S+) off", ran.err)[1])
    assert by_name(ran.json, "X") == {"t": 1700000001} and abs(ran.json["model"]["ObjVal"]) <= doubt


def classifier(count, scale):
    """The dual of a support vector machine. Pairs with equal features and opposite labels cancel, and gain 2 each."""
    features = np.repeat(np.random.default_rng(count).integers(1, 99, (count // 2, 2)) * scale, 2, axis=0)
    signed = features * np.tile([1, -1], count // 2)[:, None]
    q, names = signed @ signed.T, [f"a{j}" for j in range(count)]
    products = "\n".join(f" {q[i, j] * (1 + (i < j)):+} a{i} * a{j}" for i in range(count) for j in range(i, count))
    balance = " ".join(f"{'+-'[j % 2]} {name}" for j, name in enumerate(names))
    bounds = "".join(f" {name} <= 1\n" for name in names)
    return write(
        "m.lp", f"Min\n - {' - '.join(names)} + [\n{products} ] / 2\nst\n {balance} = 0\nBounds\n{bounds}End\n"
    )


@pytest.mark.parametrize(("count", "scale"), [(10, 10_000), (60, 1), (60, 1000), (120, 1000)])
def test_a_classifier_on_large_features(count, scale):
    assert js("solve", classifier(count, scale))["model"]["ObjVal"] == near(-count)
