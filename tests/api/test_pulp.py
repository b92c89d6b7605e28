"""from_pulp and PulpSolver, and PuLP's own tests of a solver."""

import math
import random

import pulp
import pytest

import lpattr

from support import near, write

IS_PULP_4 = hasattr(pulp, "LpSolveStats")
own_tests = pytest.importorskip("pulp.tests.solver_common" if IS_PULP_4 else "pulp.tests.test_pulp")
pytestmark = pytest.mark.filterwarnings("ignore::DeprecationWarning")


@pytest.mark.filterwarnings("ignore")
class TestAsPulpTestsItsSolvers(own_tests.BaseSolverTest.PuLPTest):
    solveInst = lpattr.PulpSolver
    # These look a solver up in PuLP's own list, by name or to see whether it should refuse the problem.
    test_export_solver_dict_LP = test_export_solver_json = test_repeated_name = None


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
    assert status_of(problem.solve(lpattr.PulpSolver())) == -1 and x.varValue is None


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
