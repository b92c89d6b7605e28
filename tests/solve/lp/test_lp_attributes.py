import random
import shutil

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from lpattr.solve.analysis.ranges import ranging, ratios, tableau

from brute import INF, Small
from support import DATA, by_name, generated, get, js, lp, near, read, sample, write

ENGINES = pytest.mark.parametrize("engine", ["cbc", "highs"])


def random_lp(rng):
    """Dense and real, so not degenerate; feasible at a point; bounded by the rows that hold the free variable."""
    point = [rng.uniform(1, 3) for _ in range(4)]
    rows = [([1, 0, 0, 0], "<", 30), ([1, 0, 0, 0], ">", -30)]
    for sense in ("<", "<", ">", ">", rng.choice("<=")):
        terms = [rng.uniform(-3, 3) for _ in point]
        rows.append((terms, sense, float(np.dot(terms, point)) + {"<": 1, ">": -1, "=": 0}[sense] * rng.uniform(1, 3)))
    variables = [("C", -INF, INF), ("C", 0, 4), ("C", 0.5, 3.5), ("C", -2, 6)]
    return Small(variables, rows, [rng.uniform(-3, 3) for _ in point], rng.choice([1, -1]))


@settings(max_examples=8)
@given(st.integers(0, 10**6))
def test_the_basis_holds_just_inside_each_range_and_not_just_outside(seed):
    model = write("m.lp", random_lp(random.Random(seed)).text())

    def basis(*change):
        ran = lp(
            "solve", model, *change, "--show", "VBasis,CBasis", "--result", "other.json", "--format", "json", code=None
        )
        return by_name(ran.json, "VBasis"), by_name(ran.json, "CBasis")

    lp("solve", model)
    optimal = basis()
    for attribute in ("Obj", "RHS", "LB", "UB"):
        lows, highs = get(model, f"SA{attribute}Low"), get(model, f"SA{attribute}Up")
        for name in lows:
            for end, inwards in ((float(lows[name]), 1e-3), (float(highs[name]), -1e-3)):
                if abs(end) < 1e3 and float(highs[name]) - float(lows[name]) > 0.01:
                    assert basis("--set", attribute, name, end + inwards) == optimal, (attribute, name)
                    assert basis("--set", attribute, name, end - inwards) != optimal, (attribute, name)


def all_ranges(model):
    report = js("get", model, *ranging.NAMES)
    return {name: by_name(report, name) for name in ranging.NAMES}


def test_the_sparse_inverse_gives_the_same_ranges_as_single_solves(monkeypatch):
    lp("solve", model := generated("network", "--size", "6000"))
    sparse = all_ranges(model)
    monkeypatch.setattr(tableau, "_MOST_PRODUCTS", 0)
    assert all_ranges(model) == near(sparse)
    monkeypatch.setattr(tableau, "_DENSE_SHARE", 0)
    monkeypatch.setattr(ratios, "_MOST_SINGLE_SOLVES", INF)
    assert all_ranges(model) == near(sparse)


def test_ranges_do_not_depend_on_units():
    """y is counted in units of 1e-12, so its entries in the tableau are tiny and still count."""
    lp("solve", write("m.lp", "Max\n 3 x + 2e-12 y\nst\n a: x + 1e-12 y <= 4\n b: x <= 3\nEnd"))
    assert get("m.lp", "SAObjUp")["y"] == pytest.approx(3e-12, abs=0) and get("m.lp", "SARHSUp")["b"] == near(4)
    lp("solve", write("m.lp", "Max\n 3 x + 2e12 y\nst\n a: x + 1e12 y <= 4\n b: x <= 3\nEnd"))
    assert get("m.lp", "SAObjLow")["x"] == near(2) and get("m.lp", "SARHSUp")["b"] == near(4)


def test_the_basis_of_a_grid_is_taken_as_it_is():
    model, basis = (shutil.copy(DATA / "bases" / name, ".") for name in ("grid.lp.gz", "grid.bas.gz"))
    facts = js("solve", model, "-a", basis)["model"]
    assert facts["IterCount"] == 0 and facts["ObjVal"] == near(72110.43615)


def test_the_range_of_a_two_sided_row_is_that_of_its_active_side():
    model = write("m.lp", "Min\n x + 2 y\nst\n c: 3 <= x + y <= 8\n d: -9 <= x - y <= 20\nBounds\n x <= 10\nEnd")
    lp("solve", model)
    assert (get(model, "SARHSLow"), get(model, "SARHSUp")) == ({"c": 0, "d": 3}, {"c": 8, "d": "inf"})


def test_the_sensitivity_report():
    lines = lp("solve", sample("workshop_max.lp"), "--show", "sensitivity").out.splitlines()
    assert ["stools", "0", "-11.5", "12", "-inf", "23.5"] in [line.split() for line in lines]
    assert ["carpentry", "0", "19.5", "250", "171", "271"] in [line.split() for line in lines]


def test_fixed_gives_the_duals_and_ranges_of_what_is_left():
    model = sample("depots_mip.lp")
    assert "--fixed" in lp("solve", model, "--show", "Pi", code=4).err
    report = js("solve", model, "--fixed", "--show", "Pi")
    assert report["model"]["ObjVal"] == near(907.75) and by_name(report, "Pi")["demand[north]"] == near(8)
    assert get(model, "SARHSUp")["demand[north]"] == near(57.5)


@ENGINES
def test_a_basis_and_start_vectors_really_warm_start(engine):
    model = generated("network", "--size", "4000")

    def iterations(*words):
        return js("solve", model, "--solver", engine, *words)["model"]["IterCount"]

    cold = iterations("ResultFile=own.bas", "ResultFile=own.attr")
    assert cold > 100 and iterations("-a", "own.bas") == 0
    assert iterations("-a", "own.bas", "LPWarmStart=0") == cold
    assert iterations("-a", "own.bas", "LPWarmStart=2") < cold / 5
    lp("set", model, "VBasis", "*", "--from", "VBasis")
    assert iterations("--set", "RHS", "demand(1)", "150") < cold / 5
    write("network.lpattr", "")
    write("vectors.attr", read("own.attr").split("SECTION BASIS")[0])
    assert iterations("-a", "vectors.attr") < cold / 5
    assert iterations("-a", "vectors.attr", "--set", "PStart", "*0)", "undefined") < cold / 2
    assert (
        iterations(
            "-a", "vectors.attr", "--set", "PStart", "*0)", "undefined", "--set", "DStart", "demand(0)", "undefined"
        )
        == cold
    )


@pytest.mark.parametrize(
    ("sidecar", "reason"),
    [
        ("VBasis x 0", "incomplete"),
        ("VBasis * 0\nCBasis * 0", "4 basic"),
        ("VBasis * 0\nCBasis * -1", "singular"),
        ("PStart x 1", "incomplete"),
    ],
)
def test_a_faulty_start_draws_a_warning_and_the_solve_goes_on(sidecar, reason):
    write("m.lpattr", sidecar)
    ran = lp("solve", write("m.lp", "Max\n x + 2 y\nst\n a: x + y <= 4\n b: 2 x + 2 y <= 9\nEnd"), "--format", "value")
    assert ran.out == "8\n" and reason in ran.err


def test_a_basis_that_is_set_is_read_back_without_a_solve():
    model = sample("feed_min.lp")
    lp("get", model, "VBasis", code=4)
    assert get(model, "VBasis", "-a", sample("feed_min.bas"))["barley"] == -2


@ENGINES
def test_barx_is_inside_the_face_and_x_at_a_vertex(engine):
    model = write("m.lp", "Max\n x + y\nst\n c: x + y <= 4\n d: x - y <= 9\nBounds\n x <= 3\n y <= 3\nEnd")
    lp("solve", model, "--solver", engine)
    assert "Method=2" in lp("get", model, "BarX", code=4).err
    lp("solve", model, "Method=2", "--solver", engine)
    assert 1.1 < get(model, "BarX")["x"] < 2.9 and sorted(get(model, "X").values()) == near([1, 3])
    lp("solve", model, "Method=2", "Crossover=0", "--solver", engine)
    assert get(model, "X") == get(model, "BarX") and get(model, "Pi")["c"] == near(1)
    assert "Crossover=0" in lp("get", model, "SAObjLow", code=4).err


@pytest.mark.parametrize(("method", "action"), [(0, "-primalSimplex"), (1, "-dualSimplex"), (2, "-barrier")])
def test_method(method, action):
    assert js("solve", sample("feed_min.lp"), f"Method={method}", "LogFile=log")["model"]["ObjVal"] == near(50.8645)
    assert action in read("log")


@pytest.mark.parametrize("engine", ["cbc", "highs", "SCIP_PY"])
@pytest.mark.parametrize("sense", ["Min", "Max"])
def test_farkas(engine, sense):
    model = write("m.lp", f"{sense}\n x\nst\n a: x + w >= 8\n b: v <= 3\n c: w - v = 1\nBounds\n x <= 2\nEnd")
    lp("solve", model, code=10)
    assert "InfUnbdInfo=1" in lp("get", model, "FarkasDual", code=4).err
    lp("solve", model, "InfUnbdInfo=1", "--solver", engine, code=10)
    assert (get(model, "FarkasDual"), get(model, "FarkasProof")) == (near({"a": -1, "b": 1, "c": 1}), near(2))


def test_a_ray_needs_an_unbounded_lp_and_the_parameter():
    assert "InfUnbdInfo=1" in lp("solve", sample("trading_unbounded.lp"), code=11).err
    lp("get", "trading_unbounded.lp", "UnbdRay", code=4)
    lp("solve", sample("feed_min.lp"), "InfUnbdInfo=1")
    assert "OPTIMAL" in lp("get", "feed_min.lp", "UnbdRay", code=4).err
