"""Whose answer stands when several solvers work on a MIP. A fault, or a delay, is injected into one of them."""

import random
import warnings
from dataclasses import replace
from itertools import count

import numpy as np
import pytest

import lpattr
from lpattr.solve.engines.highs.engine import HighsEngine
from lpattr.solve.engines.work import SearchRates
from lpattr.solve.mip.tuning import Tuning

from support import js, knapsack, lp, near, read, sample, write

CHOICE = "Max\n 9 x + 5 y + 4 z\nst\n r: 3 x + 2 y + 2 z <= 5\n s: x + y >= 1\nBinary\n x y z\nEnd\n"


@pytest.fixture(autouse=True)
def two_solvers(monkeypatch):
    monkeypatch.setenv("LPATTR_CPSAT", "0")
    monkeypatch.setattr("lpattr.solve.engines.highs_by_size._TRY_SECONDS", 5.0)  # a child would have no injected fault


def many_optima():
    """A colouring of a ring of nine."""
    cells = [(i, c) for i in range(9) for c in range(4)]
    rows = [" + ".join(f"x{i}_{c}" for c in range(4)) + " = 1" for i in range(9)]
    rows += [f"x{i}_{c} + x{(i + 1) % 9}_{c} - used{c} <= 0" for i, c in cells]
    names = [*(f"used{c}" for c in range(4)), *(f"x{i}_{c}" for i, c in cells)]
    return write("m.lp", "\n ".join(["Min", " + ".join(names[:4]), "st", *rows, "Binary", *names]))


def solution(*words):
    return js("solve", "m.lp", *words)["variables"]


def test_both_take_part_and_the_log_says_whose_lines_they_are():
    assert js("solve", sample("depots_mip.lp"), "LogFile=log", "--show", "Confirmed")["model"]["Confirmed"] == 1
    assert "\nCbc0" in read("log") and "HiGHS: " in read("log")


def test_nobody_waits_for_a_cbc_that_never_ends_unless_it_is_named(fake_cbc):
    fake_cbc("time.sleep(999)")
    facts = js("solve", sample("depots_mip.lp"), "--show", "Confirmed")["model"]
    assert (facts["Status"], facts["ObjVal"], facts["Confirmed"]) == ("OPTIMAL", near(907.75), 0)
    assert js("solve", "depots_mip.lp", "Solver=cbc", "TimeLimit=2", "--show", "Runtime")["model"]["Runtime"] > 1.9


@pytest.mark.parametrize("winner", ["highs", "cbc"])
def test_counted_work_decides_and_never_the_clock(winner, fake_cbc, monkeypatch):
    many_optima()
    own = {name: solution(f"Solver={name}") for name in ("highs", "cbc")}
    assert own["highs"] != own["cbc"]
    if winner == "cbc":
        monkeypatch.setattr("lpattr.solve.engines.highs.engine.HIGHS_SEARCH", SearchRates(10.0, 0.0, 0.0))
    assert solution() == solution("Threads=1") == solution("Confirm=0") == own[winner]
    fake_cbc("time.sleep(1); solve()")
    assert solution() == solution("Confirm=0") == own[winner]


def test_a_solver_that_stalls_is_not_waited_for_and_a_note_says_so(fake_cbc, monkeypatch):
    monkeypatch.setattr("lpattr.solve.engines.highs.engine.HIGHS_SEARCH", SearchRates(0.07, 0.0, 0.0))
    fake_cbc("signal.signal(signal.SIGINT, signal.SIG_IGN); time.sleep(999)")
    ran = lp("solve", many_optima(), "Confirm=0", "--format", "json")
    assert ran.json["model"]["ObjVal"] == 3 and "CBC was too slow to wait for" in ran.err


@pytest.mark.parametrize(("blind", "claim"), [([0], "a solution optimal"), ([0, 1], "the model infeasible")])
def test_a_slow_second_opinion_still_overrules_the_winner(blind, claim, fake_cbc, monkeypatch):
    solve = HighsEngine.solve_problem

    def blind_at_first(engine, problem, request, channel):
        if problem.is_mip and request.settings.attempt == 0:
            problem = replace(problem, ub=np.where(np.isin(np.arange(3), blind), 0.0, problem.ub))
        return solve(engine, problem, request, channel)

    monkeypatch.setattr(HighsEngine, "solve_problem", blind_at_first)
    fake_cbc("time.sleep(1); solve()")
    ran = lp("solve", write("m.lp", CHOICE), "--format", "json")
    assert ran.json["model"]["ObjVal"] == 14 and f"HiGHS called {claim}, but CBC found" in ran.err


def test_a_cbc_that_crashes_costs_a_warning(fake_cbc):
    fake_cbc("os.kill(os.getpid(), signal.SIGSEGV)")
    ran = lp("solve", sample("depots_mip.lp"), "--format", "json")
    assert ran.json["model"]["ObjVal"] == near(907.75) and "went on without CBC" in ran.err and "crashed" in ran.err


def test_priorities_put_cbc_in_the_lead():
    many_optima()
    priorities = ("--set", "BranchPriority", "x1*", 3)
    assert solution(*priorities) == solution("Solver=cbc", *priorities) != solution()


def test_a_tiny_model_starts_no_python(monkeypatch):
    monkeypatch.delenv("LPATTR_CPSAT")
    monkeypatch.setattr("lpattr.solve.mip.lineup.TUNING", Tuning(easy_seconds=60, head_start=60))
    monkeypatch.setattr("lpattr.solve.engines.child.Child", None)
    assert lp("solve", knapsack(8), "--format", "value", "Heuristics=0").err == ""


@pytest.mark.parametrize("seed", range(4))
def test_the_newer_cbc_never_restarts_on_a_reduced_model(seed):
    """That second search can lose the optimum. On a tight assignment it would often begin."""
    rng, agents, tasks = random.Random(seed), range(4), range(35)
    load = {(i, j): rng.randint(5, 25) for i in agents for j in tasks}
    cost = " + ".join(f"{50 - a + rng.randint(-5, 5)} x{i}_{j}" for (i, j), a in load.items())
    rows = [" + ".join(f"x{i}_{j}" for i in agents) + " = 1" for j in tasks]
    rows += [" + ".join(f"{load[i, j]} x{i}_{j}" for j in tasks) + " <= 105" for i in agents]
    write("m.lp", "\n ".join(["Min", cost, "st", *rows, "Binary", *(f"x{i}_{j}" for i, j in load)]))
    by_cbc = js("solve", "m.lp", "Solver=cbc", "Confirm=0", "Heuristics=0", "LogFile=log")["model"]["ObjVal"]
    assert by_cbc == js("solve", "m.lp", "Solver=highs", "Confirm=0")["model"]["ObjVal"]
    assert "Version: 2.10" in read("log") or "restarting search" not in read("log")


@pytest.mark.parametrize("blind_call", [1, 2, 3])
def test_the_second_opinion_on_the_pools_last_part_finds_what_an_earlier_one_missed(blind_call, monkeypatch):
    """The solutions are worth 14, 13, 9, 9 and 5. In one part, HiGHS sees only those without x."""
    solve, calls = HighsEngine.solve_problem, count()

    def blind_once(engine, problem, request, channel):
        if problem.is_mip and next(calls) == blind_call:
            problem = replace(problem, ub=np.where(np.arange(3) == 0, 0.0, problem.ub))
        return solve(engine, problem, request, channel)

    monkeypatch.setattr(HighsEngine, "solve_problem", blind_once)
    model = lpattr.read(write("m.lp", CHOICE))
    with warnings.catch_warnings(action="ignore"):
        result = model.solve(PoolSearchMode=2, PoolSolutions=4, Confirm=1)
    assert [result.value("PoolNObjVal", SolutionNumber=n) for n in range(4)] == [14, 13, 9, 9]
    assert result.value("Confirmed") == 1


def test_an_optimum_that_leans_on_a_rows_tolerance_gets_exact_digits(monkeypatch):
    solve = HighsEngine.solve_problem

    def a_little_low(engine, problem, request, channel):
        claim = solve(engine, problem, request, channel)
        if problem.is_mip and claim.x is not None:
            claim.x, claim.bound = claim.x - [1e-7, 0, 0], claim.bound - 1e-7
        return claim

    monkeypatch.setattr(HighsEngine, "solve_problem", a_little_low)
    write("m.lp", "Min\n stop\nst\n stop - start - 7 y >= 6\n start + 9 y >= 127\nBinary\n y\nEnd\n")
    assert js("solve", "m.lp")["model"]["ObjVal"] == 131
