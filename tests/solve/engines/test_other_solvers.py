"""PuLP's other solvers: no status is assumed, and a solver that cannot take a model is refused."""

import os
import shlex
import shutil
import sys
from importlib.util import find_spec
from pathlib import Path

import pulp
import pytest

from lpattr.formats.model_file import read_model
from lpattr.model.errors import SolverError
from lpattr.solve.engines.pulp.quirks import refuse_if_unfit
from lpattr.solve.transforms.reformulations.plain import reformulate

from processes import GLPK, endless_mip, needs_glpk
from support import DATA, ROOT, js, knapsack, lp, near, write

GUROBI = pytest.param("GUROBI", marks=pytest.mark.skipif(not find_spec("gurobipy"), reason="Gurobi is not installed"))
NO_WHOLE_POINT = "Min\n x\nst\n a: x + y >= 1\n b: y + z >= 1\n c: x + z >= 1\n d: x + y + z <= 1.6\nBin\n x y z\nEnd\n"


@pytest.fixture
def fake_gurobi_cl(monkeypatch):
    """It writes a solution file and says nothing of its status, as the real one does. HiGHS does the solving."""
    script = Path("bin/gurobi_cl").resolve()
    script.parent.mkdir()
    script.write_text(f"""#!/bin/sh
'''exec' {shlex.quote(sys.executable)} "$0" "$@" #'''
import sys, highspy
if len(sys.argv) > 1:
    given, highs = dict(word.split("=", 1) for word in sys.argv[1:-1]), highspy.Highs()
    highs.setOptionValue("time_limit", float(given.get("TimeLimit", "inf")))
    highs.readModel(sys.argv[-1])
    highs.run()
    if highs.getInfo().primal_solution_status == 2:
        pairs = zip(highs.getLp().col_names_, highs.getSolution().col_value)
        open(given["ResultFile"], "w").write("# Objective value\\n" + "".join(f"{{n}} {{v}}\\n" for n, v in pairs))
""")
    script.chmod(0o755)
    monkeypatch.setenv("PATH", f"{script.parent}{os.pathsep}{os.environ['PATH']}")


def test_a_solution_file_is_no_proof(fake_gurobi_cl):
    model = js("solve", endless_mip(), "--solver", "GUROBI_CMD", "TimeLimit=3", "Confirm=0", code=(12, 13))["model"]
    assert (model["Status"], model["ObjBound"]) == ("TIME_LIMIT", "-inf")


def test_a_solver_that_tells_no_status_still_settles_a_model(fake_gurobi_cl):
    words = ["--solver", "GUROBI_CMD", "TimeLimit=600", "Confirm=0"]
    assert js("solve", shutil.copy(DATA / "engines" / "mixed.lp", "."), *words)["model"]["ObjVal"] == near(9.5)
    lp("solve", write("m.lp", NO_WHOLE_POINT), *words, code=10)


@pytest.mark.parametrize("solver", [GLPK, "SCIP_PY", GUROBI])
def test_the_time_limit_keeps_the_incumbent(solver):
    model = js("solve", endless_mip(), "--solver", solver, "TimeLimit=3", "Confirm=0", code=12)["model"]
    assert model["Status"] == "TIME_LIMIT" and float(model["ObjBound"]) < model["ObjVal"]


@needs_glpk
def test_glpk_takes_any_time_limit_and_its_undefined_is_settled():
    plan = shutil.copy(ROOT / "examples" / "plan.lp", ".")
    assert js("solve", plan, "--solver", "GLPK_CMD", "TimeLimit=60.5")["model"]["ObjVal"] == near(882.75)
    infeasible = write("m.lp", "Min\n x\nst\n a: x - y >= 1\n b: y - z >= 1\n c: z - x >= 1\nEnd\n")
    lp("solve", infeasible, "--solver", "GLPK_CMD", "TimeLimit=1e12", code=10)


def test_scip_tells_its_bound_at_a_node_limit():
    model = js("solve", knapsack(60), "--solver", "SCIP_PY", "NodeLimit=1", "Confirm=0", code=12)["model"]
    best = js("solve", "k.lp", "Confirm=0")["model"]["ObjVal"]
    assert model["Status"] == "NODE_LIMIT" and model["ObjVal"] <= best <= model["ObjBound"] < 1.1 * best


@pytest.mark.parametrize(
    ("solver", "text", "reason"),
    [
        ("CPSAT", (DATA / "engines" / "mixed.lp").read_text(), "integer variables only"),
        ("CPSAT", (DATA / "engines" / "mixed_fractional.lp").read_text(), "integer variables only"),
        ("CPSAT", "Min\n x\nst\n a: x + y >= 1\nGen\n x y\nEnd\n", "finite bounds"),
        ("CPSAT", "Min\n x\nst\n a: x + 1e-16 y >= 1\nBin\n x y\nEnd\n", "decimals"),
        ("GLOP", NO_WHOLE_POINT, "LPs only"),
    ],
)
def test_a_solver_that_cannot_take_the_model_is_refused(solver, text, reason):
    with pytest.raises(SolverError, match=reason):
        refuse_if_unfit(solver, reformulate(read_model(write("m.lp", text))).problem)
    if solver in pulp.listSolvers() and find_spec("ortools"):
        assert reason in lp("solve", "m.lp", "--solver", solver, code=5).err


def test_an_unknown_or_missing_solver():
    assert "Did you mean 'SCIP_PY'" in lp("solve", knapsack(5), "--solver", "scippy", code=2).err
    assert "is not installed" in lp("solve", "k.lp", "--solver", "MIPCL_CMD", code=5).err
