import itertools
import random

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from support import by_name, get, js, lp, near, write

FUNCTIONS = {
    "MAX ( x , y , 1 )": lambda x, y: max(x, y, 1),
    "MAX ( x , y )": max,
    "MIN ( x , y , -1 )": lambda x, y: min(x, y, -1),
    "MIN ( x , y )": min,
    "ABS ( x )": lambda x, _: abs(x),
    "NORM ( 1 ) ( x , y )": lambda x, y: abs(x) + abs(y),
    "NORM ( Inf ) ( x , y )": lambda x, y: max(abs(x), abs(y)),
    "PWL ( y ) : (-1, 4) (0, 1) (2, 5) (3, 2)": lambda _, y: np.interp(y, [-9, 0, 2, 9], [28, 1, 5, -16]),
}


def model(objective, rows, bounds, general, more=""):
    return write("m.lp", f"{objective}\nst\n{rows}\nBounds\n{bounds}\n{more}\nGeneral Constraints\n{general}\nEnd\n")


@pytest.mark.parametrize("function", FUNCTIONS)
@settings(max_examples=8)
@given(st.integers(0, 10**6))
def test_the_optimum_is_that_of_enumeration(function, seed):
    """Whichever way the result is pushed or held, and whether rows or bounds limit the operands."""
    rng = random.Random(seed)
    a, b, c, d = (rng.randint(-3, 3) for _ in range(4))
    sense, side, least = rng.choice([1, -1]), rng.randint(0, 6), rng.choice([-99, 0, 2])
    limits = " x >= -4\n x <= 5\n y >= -3\n y <= 4\n"
    rows, bounds = (limits, " x free\n y free\n") if seed % 2 else ("", limits)
    objective = f"{'Min' if sense > 0 else 'Max'}\n {a} x {b:+} y {c:+} r"
    path = model(
        objective, f"{rows} x {d:+} r <= {side}", f"{bounds} r >= {least}", f" g: r = {function}", "General\n x y"
    )
    points = [(x, y, FUNCTIONS[function](x, y)) for x, y in itertools.product(range(-4, 6), range(-3, 5))]
    values = [sense * (a * x + b * y + c * r) for x, y, r in points if x + d * r <= side and r >= least]
    report = js("solve", path, "Confirm=0", code=0 if values else 10)
    if values:
        found = by_name(report, "X")
        assert report["model"]["ObjVal"] == near(sense * min(values))
        assert found["r"] == near(FUNCTIONS[function](found["x"], found["y"]))


@pytest.mark.parametrize(("kind", "function"), [("AND", all), ("OR", any)])
def test_logic_makes_its_variables_binary(kind, function):
    path = model("Min\n a + b + r", " a + b <= 9", " r free", f" r = {kind} ( a , b )")
    report = js("solve", path, "PoolSearchMode=2", "--show", "pool", "--all", "Confirm=0")
    points = sorted(tuple(each["PoolNX"] for each in entry["variables"]) for entry in report["pool"])
    assert points == [(a, b, function([a, b])) for a in (0, 1) for b in (0, 1)]


def test_operands_without_bounds_need_no_big_m():
    path = model(
        "Min\n y - x", " r <= 3e9\n s + r >= 0", " x free\n y free\n s free", " r = ABS ( x )\n s = MIN ( y , x )"
    )
    assert js("solve", path)["model"]["ObjVal"] == near(-6e9)
    lp("solve", model("Max\n r", " x <= 1", " x free", " r = ABS ( x )"), code=11)


@pytest.mark.parametrize(("sense", "value"), [("Min", 1), ("Max", 3)])
def test_a_jump_has_both_values_and_none_between(sense, value):
    path = model(f"{sense}\n y", " x = 1", "", " y = PWL ( x ) : (0, 0) (1, 1) (1, 3) (2, 4)")
    assert js("solve", path)["model"]["ObjVal"] == value
    lp("solve", path, "--set", "LB", "y", 1.5, "--set", "UB", "y", 2.5, code=10)


def test_a_jump_at_an_end_needs_a_bound():
    path = model("Max\n y", " x <= 9", "", " step: y = PWL ( x ) : (0, 0) (1, 1) (1, 3)")
    assert "invalid PWL constraint step" in lp("solve", path, code=2).err
    assert js("solve", path, "--set", "UB", "x", 1)["model"]["ObjVal"] == 3


def test_relax_drops_them_and_fixed_prices_the_piece_in_force():
    path = model("Min\n 3 r", " need: x <= -2", " x free", " r = ABS ( x )")
    assert js("solve", path, "--relax")["model"]["ObjVal"] == 0
    report = js("solve", path, "--fixed", "--show", "Pi,SARHSUp")
    assert (by_name(report, "Pi"), by_name(report, "SARHSUp")) == ({"need": -3}, {"need": 0})


def test_a_start_is_judged_and_a_poor_one_is_exact():
    path = model("Min\n r", " x + y >= 4", "", " top: r = MAX ( x , y )", "General\n x y")
    report = js("solve", path, "-a", write("s.mst", "x 9\ny 1\n"), "SolutionLimit=1", code=(0, 12))
    assert by_name(report, "X") == {"r": 9, "x": 9, "y": 1}
    assert "breaks general constraint top" in lp("solve", path, "-a", write("s.mst", "x 9\ny 1\nr 10\n")).err


def test_they_are_checked_compared_and_in_an_iis():
    general = " other: s = ABS ( y )\n top: r = MAX ( x , y , 2 )"
    path = model("Min\n r", " on: z = 1 -> y <= 7\n cap: r <= 1", "", general)
    assert list(get(path, "GenConstrName")) == ["on", "other", "top"] and get(path, "NumGenConstrs") == 3
    ran = lp("check", path, write("p.sol", "r 1\nx 5\ny 0\ns 0\nz 0\n"), code=1)
    assert "r is 1, but the MAX is 5" in ran.out + ran.err
    lp("iis", path)
    assert (get(path, "IISGenConstr"), get(path, "IISConstr")) == ({"on": 0, "other": 0, "top": 1}, {"cap": 1})
    lp("write", path, "same.mps")
    lp("diff", path, "same.mps")
    model("Min\n r", " on: z = 1 -> y <= 7\n cap: r <= 1", "", general.replace("x , y , 2", "y , x , 3"))
    assert "r = MAX ( x , y , 3 )" in lp("diff", path, "same.mps", "--format", "tsv", code=1).out
    assert "changed" in lp("get", path, "IISConstr", code=4).err


def test_a_repair_may_move_the_bounds_of_an_operand():
    path = model("Min\n r", " need: r >= 10", " x <= 3\n y <= 2", " r = MAX ( x , y )")
    assert "10" in lp("repair", path, "--keep", "need", "--format", "csv").out
