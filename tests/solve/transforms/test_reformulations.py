import random

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from brute import random_with_features
from support import by_name, get, js, knapsack, lp, near, sample, write


@settings(max_examples=80)
@given(st.integers(0, 10**6))
def test_random_models_match_enumeration(seed):
    model = random_with_features(random.Random(seed))
    best = model.optimum()
    assert js("solve", write("m.lp", model.text()), code=10 if best is None else 0)["model"].get("ObjVal") == near(best)


@pytest.mark.parametrize(
    "name",
    [
        "generators_semi",
        "pumps_sos",
        "lines_indicator",
        "supply_pwl_nonconvex",
        "supply_pwl_convex",
        "freight_hierarchical_mip",
    ],
)
def test_round_trip(name):
    """The answer comes back in the user's variables alone, and goes forward again as a start."""
    model = sample(f"{name}.lp")
    report = js("solve", model, "ResultFile=answer.sol")
    assert list(by_name(report, "X")) == list(get(model, "LB")) and list(by_name(report, "Slack")) == list(
        get(model, "RHS")
    )
    assert js("check", model, "answer.sol")["model"]["ObjVal"] == near(report["model"]["ObjVal"])
    again = js("solve", model, "-a", "answer.sol", "PoolSearchMode=2", "PoolSolutions=2")
    assert again["model"]["ObjVal"] == near(report["model"]["ObjVal"])
    assert [each["used"] for each in again["guidance"]] == ([] if name == "supply_pwl_convex" else [True])


@pytest.mark.parametrize(
    ("text", "code", "objective"),
    [
        ("Min\n x + 3 y\nst\n x + y >= 2\nBounds\n x >= 5\nSemi\n x", 0, 5),
        ("Min\n x\nst\n x >= 2e9\nBounds\n x >= 5\nSemi\n x", 0, 2e9),
        ("Max\n x\nBounds\n x >= 5\nSemi\n x", 11, None),
        ("Min\n x\nBounds\n 5 <= x <= 2\nSemi\n x", 0, 0),
        ("Max\n x + y\nst\n x - y <= 3\n y - x <= 4\nSOS\n s: S1 :: x:1 y:2", 0, 4),
        ("Max\n x - 10 z\nst\n z = 0 -> x <= 0\n z = 1 -> x <= 30\nBinary\n z", 0, 20),
        ("Min\n 1000 z + x\nst\n x >= 0.001\n z = 0 -> x <= 0\nBounds\n x <= 1e12\nBinary\n z", 0, 1000.001),
        ("Max\n x\nst\n z = 0 -> x <= 0\nBinary\n z", 11, None),
        ("Min\n x\nst\n x >= -7\nBounds\n x free\nPWLObj\n x: (1, 1) (2, 2) (3, 2.5)", 0, -7),
        ("Min\n x\nBounds\n x <= 4\nPWLObj\n x: (0, 3) (2, 3) (2, -1) (2, 5) (4, 5)", 0, -1),
    ],
)
def test_no_big_m_is_invented(text, code, objective):
    assert js("solve", write("m.lp", text), code=code)["model"].get("ObjVal") == near(objective, 1e-9)


def test_many_unbounded_semi_continuous_variables():
    names = [f"x{j}" for j in range(40)]
    rows = "".join(f" {a} + {b} >= 1\n" for a, b in zip(names[::2], names[1::2]))
    model = write(
        "m.lp",
        f"Min\n {' + '.join(names)}\nst\n{rows}Bounds\n"
        + "".join(f" {name} >= {2 + j % 2}\n" for j, name in enumerate(names))
        + f"Semi\n {' '.join(names)}",
    )
    assert js("solve", model, "NodeLimit=1000")["model"]["ObjVal"] == near(40)


def test_being_on_or_off_tells_pool_solutions_apart():
    model = write("m.lp", "Min\n x + 2 y\nst\n x + y >= 1\nBounds\n 2 <= x <= 5\n 3 <= y <= 5\nSemi\n x y")
    assert [each["PoolNObjVal"] for each in js("solve", model, "PoolSearchMode=2", "--show", "pool")["pool"]] == near(
        [2, 6, 8]
    )


def test_a_convex_pwl_objective_stays_an_lp_with_duals():
    model = write("m.lp", "Min\n 5 x\nst\n need: x >= 15\nBounds\n x <= 30")
    lp("set", model, "PWLObj", "x", "(0,0) (10,4) (20,12)")
    assert (get(model, "Obj"), get(model, "IsMIP"), js("solve", model)["model"]["ObjVal"]) == ({"x": 0}, 0, near(8))
    assert (get(model, "Pi"), get(model, "SARHSLow"), get(model, "SARHSUp")) == (
        near({"need": 0.8}),
        near({"need": 10}),
        near({"need": 30}),
    )
    assert get(model, "PWLObjCvx", "--set", "ModelSense", "-1") == {"x": 0}
    assert get(model, "PWLObjCvx", "--set", "ModelSense", "-1", "--set", "LB", "x", "10") == {"x": 1}
    assert "x (these make it a MIP)" in lp("info", model, "--set", "ModelSense", "-1").out
    lp("set", model, "Obj", "x", "0")
    assert get(model, "NumPWLObjVars") == 0


@pytest.mark.parametrize(
    ("name", "words", "message"),
    [
        ("freight_blended", ["solve", "--set", "PWLObj", "air", "(0,0) (1,1)"], "piecewise"),
        ("freight_blended", ["solve", "--set", "NumScenarios", "2"], "scenarios"),
        ("bakery_scenarios", ["iis"], "scenarios"),
        ("feed_min", ["solve", "--set", "PWLObj", "corn", "(1,0) (1,5) (2,6)"], "corn: it jumps at an end point"),
        ("supply_pwl_nonconvex", ["solve", "--relax"], "mill_east"),
        ("bakery_scenarios", ["get", "ScenNX", "ScenarioNumber=5"], "NumScenarios is 5"),
    ],
)
def test_refusals_name_the_cause(name, words, message):
    assert message in lp(words[0], sample(f"{name}.lp"), *words[1:], code=2).err


@pytest.mark.parametrize(
    ("tolerance", "first"), [("ObjNAbsTol 1.5", 298.5), ("ObjNRelTol 0.1", 270), ("ObjNAbsTol 0", 300)]
)
def test_tolerances_bound_the_loss_of_a_continuous_model(tolerance, first):
    model = write("m.lp", "Max\n 3 x + 2 y\nst\n x + y <= 100")
    write("m.lpattr", f"NumObj 2\nObjNPriority 1\n{tolerance}\nObjN y 1 ObjNumber=1\n")
    assert js("solve", model)["model"]["ObjVal"] == near(first)
    assert get(model, "ObjNVal", "ObjNumber=1") == near(300 - first)


def test_scenarios_from_a_sidecar_alone():
    model = write("m.lp", "Max\n x\nst\n c: x - y <= 4\nBounds\n y <= 1")
    lp("set", model, "ScenNRHS", "c", "9", "ScenarioNumber=1")
    lp("set", model, "ScenNLB", "x", "7", "ScenarioNumber=2")
    report = js("solve", model)
    assert [(each["Status"], each["ScenNObjVal"]) for each in report["scenarios"]] == [
        ("OPTIMAL", 5),
        ("OPTIMAL", 10),
        ("INFEASIBLE", "-inf"),
    ]
    assert (report["model"]["ObjVal"], by_name(report, "Slack")) == (10, {"c": 0})
    assert len([line for line in lp("solve", model).out.splitlines() if "OPTIMAL" in line or "INFEASIBLE" in line]) == 4
    lp("check", model, "m.result.json")
    lp("get", model, "ScenNX", "ScenarioNumber=2", code=4)
    lp("solve", model, "--set", "ScenNUB", "y", "inf", "ScenarioNumber=0", code=11)
    lp("solve", model, "--set", "LB", "x", "99", code=10)


def sweep(count):
    write("k.lpattr", "".join(f"ScenNRHS r0 {500 + 3 * k} ScenarioNumber={k}\n" for k in range(count)))
    return knapsack(25)


def test_the_answers_do_not_depend_on_threads():
    assert js("solve", sweep(8), "Threads=1") == js("solve", "k.lp", "Threads=4")
