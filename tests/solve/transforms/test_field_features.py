"""Features that meet: piecewise-linear costs with timestamps, relaxations and scenarios; prices of a fixed model."""

import pytest

from support import by_name, field, js, lp, near, write


@pytest.mark.parametrize("start", ["0", "170000", "170000000"])
def test_a_cost_on_a_timestamp(start):
    assert js("solve", field("pwl_on_timestamp", "170000", start))["model"]["ObjVal"] == 250


@pytest.mark.parametrize("words", [[], ["--relax"]])
def test_a_variable_that_is_fixed_at_a_kink(words):
    assert js("solve", field("pwl_fixed_at_kink"), *words)["model"]["ObjVal"] == near(9)


def test_a_scenario_is_refused_as_the_same_edit_is():
    in_scenario = lp("solve", model := field("scenario_pwl_jump"), code=2).err
    by_edit = lp("solve", model, "--no-sidecar", "--set", "UB", "x", 20, code=2).err
    assert by_edit.splitlines()[0].removeprefix("error: ") in in_scenario


def test_the_price_of_a_semi_continuous_bound():
    report = js("solve", field("fixed_semi_price"), "--fixed", "--show", "RC,Pi", "--all")
    assert (by_name(report, "RC"), by_name(report, "Pi")) == (near({"x": 2, "y": 0}), near({"r": 1}))


def test_the_price_of_a_member_that_its_set_holds_at_0():
    text = "Max\n 3 x + 2 y + z\nst\n r: x + y + z <= 10\nBounds\n x <= 4\n y <= 1\nSOS\n s: S1 :: x:1 y:2\nEnd\n"
    report = js("solve", write("m.lp", text), "--fixed", "--show", "RC", "--all")
    assert by_name(report, "RC") == near({"x": 2, "y": 1, "z": 0})


def test_ranges_beside_helpers_that_are_only_rows():
    report = js("solve", field("fixed_ranges_and"), "--fixed", "--show", "sensitivity", "--all")
    used = next(name for name, value in by_name(report, "X").items() if value == 1.5)
    assert (by_name(report, "SAObjLow")[used], by_name(report, "SAObjUp")[used]) == (0, 1)
    assert by_name(report, "SARHSLow") == {"r": 0}
