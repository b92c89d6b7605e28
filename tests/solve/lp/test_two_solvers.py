"""CBC and HiGHS on one large LP."""

import pytest

from lpattr.solve.engines.highs.engine import HighsEngine
from lpattr.solve.runtime.engine import Claim

from support import generated, highs_optimum, js, lp, near, read

SPOILT = "solve(); [change(k, 77.0) for k in range(1, 3000)]"


def network(nonzeros):
    model = generated("network", "--size", str(nonzeros))
    return model, highs_optimum(model)


@pytest.mark.parametrize(("nonzeros", "leader"), [(8_000, "cbc"), (30_000, "highs")])
def test_the_leaders_answer_stands_however_slow_the_other_is(nonzeros, leader, fake_cbc):
    model, optimum = network(nonzeros)
    named, default = js("solve", model, f"Solver={leader}"), js("solve", model)
    assert default == named and default["model"]["ObjVal"] == near(optimum)
    fake_cbc("time.sleep(0.5); solve()")
    assert js("solve", model) == js("solve", model, "Threads=1") == default


@pytest.mark.parametrize("fault", ["print('nothing to say')", SPOILT])
def test_highs_stands_in_for_a_cbc_that_fails(fault, fake_cbc):
    model, optimum = network(8_000)
    fake_cbc(fault)
    assert js("solve", model)["model"]["ObjVal"] == near(optimum)


def test_cbc_stands_in_for_a_highs_that_fails(monkeypatch):
    model, optimum = network(30_000)
    monkeypatch.setattr(HighsEngine, "solve_problem", lambda *_: Claim(None))
    assert js("solve", model)["model"]["ObjVal"] == near(optimum)


def test_a_named_solver_works_alone():
    lp("solve", network(30_000)[0], "Solver=cbc", "LogFile=log")
    assert "HiGHS" not in read("log")
