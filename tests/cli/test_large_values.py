"""`--expect` and `check` see a small difference beside a timestamp."""

import pytest

from support import js, lp, write


@pytest.mark.parametrize(
    ("value", "limit"),
    [
        ("1700000000.001", "1700000000"),
        ("1700000000001", "1.7e12"),
        ("1700000000000001", "1.7e15"),
        ("-1.7e12", "-1700000000001"),
    ],
)
def test_a_limit_that_is_missed_by_little_is_missed(value, limit):
    model = write("m.lp", f"Min\n t\nBounds\n t >= {value}\nEnd\n")
    lp("solve", model, "--expect", f"ObjVal={value},ObjVal>{limit}")
    assert "expected ObjVal<=" in lp("solve", model, "--expect", f"ObjVal<={limit}", code=1).err


@pytest.mark.parametrize(("total", "limit"), [(1, "0.3333333333333"), (1e12, "333333333333.3333")])
def test_a_last_digit_fails_no_script(total, limit):
    lp("solve", write("m.lp", f"Min\n x\nst\n 3 x >= {total}\nEnd\n"), "--expect", f"ObjVal<={limit}")


def test_check_values_a_solution_as_solve_does():
    model = write("m.lp", "Min\n 0.1 end - 0.1 start\nst\n r: end - start >= 3\nBounds\n start = 1700000000\nEnd\n")
    assert js("solve", model, "ResultFile=m.sol")["model"]["ObjVal"] == 0.3
    assert js("check", model, "m.sol")["model"]["ObjVal"] == 0.3
    early = js("check", model, write("early.sol", "start 1700000000\nend 1700000002.9\n"), code=1)
    assert early["model"]["ObjVal"] == 0.29 and early["violations"][0]["Name"] == "r"


@pytest.mark.parametrize(
    ("stated", "value", "is_named"),
    [("1700000005", "1700000000", True), ("1700000000.01", "1700000000", False), ("33.333333", "33.33333333", False)],
)
def test_check_names_a_stated_objective_that_is_not_that_of_the_values(stated, value, is_named):
    solution = write("m.sol", f"# Objective value = {stated}\nt {value}\n")
    assert ("states the objective" in lp("check", write("m.lp", "Min\n t\nEnd\n"), solution).err) == is_named
