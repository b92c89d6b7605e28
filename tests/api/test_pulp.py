"""from_pulp and PulpSolver, and PuLP's own tests of a solver."""

import math
import random
import subprocess
import sys
from types import SimpleNamespace

import pulp
import pytest

import lpattr
from lpattr.formats.model_file import read_model
from lpattr.solve.core.request import Request
from lpattr.solve.engines.pulp.engine import GeneralEngine
from lpattr.solve.runtime.engine import Channel
from lpattr.solve.transforms.reformulations.plain import reformulate

from support import near, read, write

IS_PULP_4 = hasattr(pulp, "LpSolveStats")
own_tests = pytest.importorskip("pulp.tests.solver_common" if IS_PULP_4 else "pulp.tests.test_pulp")
pytestmark = pytest.mark.filterwarnings("ignore::DeprecationWarning")


@pytest.mark.filterwarnings("ignore")
class TestAsPulpTestsItsSolvers(own_tests.BaseSolverTest.PuLPTest):
    solveInst = lpattr.PulpSolver


def mix(category="Continuous"):
    problem = pulp.LpProblem("mix", pulp.LpMaximize)
    x, y = problem.add_variable("x", 0, 4, category), problem.add_variable("2y", 0, None, category)
    problem += 3 * x + 2 * y + 10
    problem += x + 3 * y <= 6, "hours"
    problem += x - y >= -7
    return problem, x, y


def status_of(outcome):
    return int(getattr(outcome, "status", outcome))


def test_values_duals_and_slacks_come_back_with_full_digits():
    problem, x, y = mix()
    assert status_of(problem.solve(lpattr.PulpSolver())) == 1
    hours = problem.get_constraint_by_name("hours")
    assert [x.varValue, y.varValue, x.dj, hours.pi, hours.slack] == [
        near(v, 1e-14) for v in (4, 2 / 3, 7 / 3, 2 / 3, 0)
    ]
    assert pulp.value(problem.objective) == near(70 / 3, 1e-14)


def test_no_value_of_an_earlier_run_stays():
    problem, x, y = mix("Integer")
    problem.solve(lpattr.PulpSolver(mip=False))
    assert y.varValue == near(2 / 3) and x.dj == near(7 / 3)
    problem.solve(lpattr.PulpSolver())
    assert (x.varValue, y.varValue) == (4, 0) and (math.isnan(x.dj) if IS_PULP_4 else x.dj is None)
    problem += x + y >= 99
    assert status_of(problem.solve(lpattr.PulpSolver())) == -1 and x.varValue + y.varValue > 4


def test_a_limit_is_never_optimal():
    rng, problem = random.Random(3), pulp.LpProblem("k", pulp.LpMaximize)
    items = [problem.add_variable(f"x{j}", cat="Binary") for j in range(60)]
    problem += pulp.lpSum(rng.randint(20, 99) * each for each in items)
    for _ in range(6):
        problem += pulp.lpSum(rng.randint(20, 99) * each for each in items) <= 1500
    solver = lpattr.PulpSolver(maxNodes=0, gapRel=0, Confirm=0)
    outcome = problem.solve(solver)
    assert solver.result.status == "NODE_LIMIT" and pulp.value(problem.objective) == solver.result.value("ObjVal")
    if IS_PULP_4:
        assert outcome.status == pulp.LpSolveStatus.NodeLimit and outcome.best_bound > outcome.objective
    else:
        assert (outcome, problem.sol_status) == (pulp.LpStatusNotSolved, pulp.LpSolutionIntegerFeasible)


@pytest.mark.skipif(IS_PULP_4, reason="it has one status")
def test_a_limit_with_no_solution_does_not_say_that_none_exists():
    problem, x = pulp.LpProblem(), pulp.LpVariable("x", 0, 9, "Integer")
    problem += x
    problem += x >= 1.5
    problem.solve(lpattr.PulpSolver(timeLimit=0))
    assert (problem.status, problem.sol_status) == (pulp.LpStatusNotSolved, pulp.LpSolutionNoSolutionFound)


@pytest.mark.parametrize("options", [["sec 0"], ["-seconds", 0], ["cuts off", "sec 0"]])
@pytest.mark.filterwarnings("ignore:these options are for CBC alone.*cuts off$")
def test_cbcs_own_word_for_a_limit_acts(options):
    mix("Integer")[0].solve(solver := pulp.getSolverFromDict(lpattr.PulpSolver(options=options).toDict()))
    assert solver.result.status == "TIME_LIMIT"


def test_sidecars_and_a_warm_start_act():
    problem, x, y = mix("Integer")
    x.setInitialValue(1), y.setInitialValue(1)
    solver = lpattr.PulpSolver(attrs=[write("a.lpattr", "UB x 3\n")], warmStart=True)
    problem.solve(solver)
    assert (x.varValue, y.varValue, solver.result.value("Start", "x")) == (3, 1, 1)
    with pytest.raises(lpattr.UsageError, match="MIPGap"):
        lpattr.PulpSolver(MIPGapp=0)


def test_from_pulp_keeps_names_the_constant_and_sets():
    problem, x, y = mix()
    if IS_PULP_4:
        problem.add_sos_group(pulp._rustcore.SosKind.Sos1, "one", {x: 1, y: 2})
    else:
        problem.sos1["one"] = {x: 1, y: 2}
    model = lpattr.from_pulp(problem)
    assert model.get("UB") == {"x": 4, "2y": math.inf} and model.get("RHS") == {"hours": 6, "_C1": -7}
    assert model.solve().value("ObjVal") == near(22) and x.varValue is None
    model.write("mix.mps")
    assert lpattr.read("mix.mps").solve().value("ObjVal") == near(22)


def test_two_variables_of_one_name_are_refused():
    problem = pulp.LpProblem("twice")
    problem += problem.add_variable("x", 0) + problem.add_variable("x", 1)
    with pytest.raises(lpattr.UsageError, match="two variables are named 'x'"):
        lpattr.from_pulp(problem)


@pytest.mark.skipif(IS_PULP_4, reason="it refuses these itself")
@pytest.mark.parametrize("category", ["continuous", None, "integer"])
def test_only_pulps_own_spelling_makes_an_integer(category):
    problem, _, y = mix(category)
    problem.solve(lpattr.PulpSolver())
    assert y.varValue == near(2 / 3)


def test_an_infeasible_problem_has_values_that_show_its_broken_rows():
    problem, x, y = mix("Integer")
    problem += x >= 5, "too_many"
    assert status_of(problem.solve(lpattr.PulpSolver())) == -1
    assert [problem.get_constraint_by_name(name).valid() for name in ("hours", "too_many")] == [True, False]
    assert list(map(status_of, problem.sequentialSolve([x + 0, y + 0], solver=lpattr.PulpSolver()))) == [-1, -1]


def test_the_gap_is_closed_unless_one_is_given():
    gaps = []
    for options in ({}, {"gapRel": 0.1}, {"MIPGap": 0.2}, {"attrs": write("gap.lpattr", "MIPGap=0.3\n")}):
        mix("Integer")[0].solve(solver := lpattr.PulpSolver(**options))
        gaps.append(solver.result._session.parameters["MIPGap"])
    assert gaps == [0, 0.1, 0.2, 0.3]


@pytest.mark.parametrize("imports", ["lpattr, pulp", "pulp, lpattr"])
def test_pulp_knows_it_by_name(imports):
    code = f"import {imports}; print(pulp.getSolver('LPATTR').name, pulp.listSolvers(True).count('LPATTR'))"
    assert subprocess.run([sys.executable, "-c", code], capture_output=True, text=True).stdout == "LPATTR 1\n"


def test_its_options_survive_json_and_the_log_is_of_one_solve():
    lpattr.PulpSolver(attrs=write("a.lpattr", "UB x 3\n"), fixed=True, logPath="log").toJson("solver.json")
    problem, x, _ = mix("Integer")
    write("log", "of an earlier solve\n")
    problem.solve(pulp.getSolverFromJson("solver.json"))
    assert (x.varValue, x.dj) == (3, 3) and read("log") and "earlier" not in read("log")


@pytest.mark.skipif(not IS_PULP_4, reason="PuLP 3 has no such status")
def test_a_solver_that_says_gap_limit(monkeypatch):
    def stopped_at_the_gap(problem, solver):
        for variable in problem.variables():
            variable.varValue = 1.0
        return SimpleNamespace(status=pulp.LpSolveStatus.GapLimit, has_solution=True)

    monkeypatch.setattr(pulp.LpProblem, "solve", stopped_at_the_gap)
    problem = reformulate(read_model(write("m.lp", "Min\n x\nst\n r: x >= 1\nGeneral\n x\nEnd\n"))).problem
    claim = GeneralEngine("COIN_CMD").solve_problem(problem, Request(), Channel())
    assert (claim.status.name, claim.bound) == ("OPTIMAL", 1)
