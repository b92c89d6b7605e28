"""Big-Ms and large constants beside squares, piecewise costs and repairs. The values are from exact arithmetic."""

import shutil

import pytest

from support import DATA, by_name, js, near, read, write


def copied(name):
    return shutil.copy(DATA / "numbers" / f"{name}.lp", "m.lp")


def test_a_piecewise_cost_keeps_its_digits_beside_a_large_constant():
    assert js("solve", copied("pwl_beside_large_constant"))["model"]["ObjVal"] == near(20149 / 288, 1e-9)


def test_a_node_that_a_big_m_makes_infeasible_by_a_hair():
    assert js("solve", copied("square_beside_big_m"))["model"]["ObjVal"] == near(-45.5)


def test_a_relaxed_big_m_does_not_hide_a_missed_row():
    report = js("solve", copied("relaxed_big_m_by_a_hair"), "--relax")
    assert by_name(report, "Slack")["r3"] < 1e-3  # the doubles near its side of 1e12 are 1e-4 apart


@pytest.mark.parametrize("lower", ["-inf", "-5"])
@pytest.mark.parametrize("big", ["10000000", "10000000000", "1e13"])
def test_a_big_m_on_a_count_that_may_be_negative(lower, big):
    text = read(copied("free_count_with_big_m")).replace("-inf <= x0", f"{lower} <= x0")
    model = write("m.lp", text.replace(" 10000000000 x0", f" {big} x0"))
    assert js("solve", model)["model"]["ObjVal"] == near(4 / 7)


@pytest.mark.parametrize(("name", "least"), [("repair_count_with_big_m", 4 / 7), ("repair_side_beside_big_m", 48 / 7)])
def test_a_repair_beside_a_big_m_is_least(name, least):
    assert js("repair", copied(name))["model"]["Violation"] == near(least, 1e-4)


@pytest.mark.parametrize("big", [10**9, 10**12])
def test_a_big_m_beside_squares_that_are_centred_far_out(big):
    text = read(copied("far_squares_with_big_m")).replace(
        "1000000000000 z <= 1000000999994", f"{big} z <= {big + 999994}"
    )
    assert js("solve", write("m.lp", text))["model"]["ObjVal"] == near(-52.4375)
    point = by_name(js("solve", "m.lp", "--set", "LB", "z", 1), "X")
    assert point["x"] + point["y"] <= 999994 + 1e-4


def test_a_square_beside_a_piecewise_cost_on_a_timestamp():
    assert js("solve", copied("square_and_pwl_on_timestamp"))["model"]["ObjVal"] == near(6.25)


def test_several_objectives_on_timestamps():
    assert js("solve", copied("objectives_on_timestamps"))["model"]["ObjVal"] == near(-49 / 6)


@pytest.mark.parametrize("solver", ["cbc", "highs"])
def test_a_piecewise_constraint_whose_values_are_timestamps(solver):
    assert js("solve", copied("pwl_constraint_on_timestamps"), "--solver", solver)["model"]["ObjVal"] == 3


def test_a_node_that_is_too_stiff_until_its_switch_is_fixed():
    assert js("solve", copied("node_with_a_leaking_square"), code=10)["model"]["Status"] == "INFEASIBLE"


@pytest.mark.parametrize("limit", [(), ("TimeLimit=20",)])
def test_a_cutoff_that_only_tight_tolerances_can_settle(limit):
    facts = js("solve", copied("cutoff_beside_leaking_count"), "Cutoff=-5100259210.5", *limit)["model"]
    assert facts["ObjVal"] == -5100259210.5
