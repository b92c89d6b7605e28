"""Models and results in Python."""

import math
import pickle
import traceback
from pathlib import Path

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import lpattr

from support import DATA, ROOT, copy_examples, get, js, lp, near, read, write


@pytest.fixture
def plan():
    copy_examples()
    return lpattr.read(Path("plan.lp"))


def test_sidecars_apply_in_order(plan):
    write("plan.lpattr", "UB trucks 9\nTimeLimit=5\n"), write("a.csv", "VarName,UB\ntrucks,8\n")
    found = [
        lpattr.read("plan.lp", **each).value("UB", "trucks") for each in ({}, {"attrs": "a.csv"}, {"sidecar": False})
    ]
    assert found == [9, 8, 10]
    model = lpattr.read("plan.lp")
    assert (model.value("TimeLimit"), model.solve(timelimit=7).value("TimeLimit"), model.value("TimeLimit")) == (
        5,
        7,
        5,
    )
    assert model.solve(InputFile="experiment/winter.lpattr").value("ObjVal") == near(1153.75)
    assert model.solve().value("ObjVal") == 882.75


def test_a_table_has_the_rows_of_the_json_output(plan):
    result = lpattr.read("feed.lp").solve()
    lp("solve", "feed.lp")
    assert result.table("X", "RC", "VBasis") == js("get", "feed.lp", "X", "RC", "VBasis")["variables"]
    assert result.table("Pi", "Activity") == js("get", "feed.lp", "Pi", "Activity")["constraints"]
    assert result.table("Status", "ObjVal") == [{"Status": "OPTIMAL", "ObjVal": 33.25}]
    assert result.value("SAObjUp", "soy") == math.inf and result.value("SAObjUp", "corn") == near(0.55)
    assert result.get("Activity") == near({"batch": 100, "protein": 20, "energy": 302.5})


def test_a_result_is_a_snapshot_and_a_copy_is_apart(plan):
    result, twin = plan.solve(), plan.copy()
    before = result.table("X", "UB", "Obj"), result.table("Slack", "RHS")
    plan.set("VarName", "trucks", "vans"), plan.set("UB", "*", 0), plan.set("RHS", "*", 1), plan.set("Obj", "*", 7)
    assert before == (result.table("X", "UB", "Obj"), result.table("Slack", "RHS"))
    assert (twin.value("UB", "trucks"), plan.value("UB", "vans")) == (10, 0)


@pytest.mark.parametrize(
    "words",
    [
        ("UB", {"trucks": 1, "lorries": 2}), ("UB", {"trucks": 1, "open[york]": "many"}), ("UB", "trucks", math.nan),
        ("VarName", {"trucks": "a", "open[york]": "a"}), ("VTag", "open*", "same"), ("UB", "*", "*-1"),
        ("X", "trucks", 1), ("VarName", "trucks", "open[york]"), ("VarName", "open*", "a"),
        ("UB", 4), ("ModelSense", "*", 1), ("UB", 3, 4), ("UB", "trucks", [1, 2]), ("UB", "trucks", Ellipsis), (5, 1),
        ("Partition", "trucks", -2), ("TimeLimit", -1), ("Colour", 1), ("UB", "trucks", 10**400), ("UB",),
    ],
    ids=repr,
)  # fmt: skip
def test_a_wrong_set_is_a_usage_error_and_changes_nothing(plan, words):
    before = plan.table("UB", "VTag", "Partition")
    with pytest.raises(lpattr.UsageError):
        plan.set(*words)
    assert plan.table("UB", "VTag", "Partition") == before


@given(st.floats(-1e19, 1e19))
def test_a_number_comes_back_as_it_was_set(number):
    model = lpattr.read(ROOT / "examples" / "feed.lp", sidecar=False)
    model.set("Obj", "corn", np.float64(number))
    assert model.value("Obj", "corn") == number and type(model.value("Obj", "corn")) is float


def test_indexed_attributes_and_other_kinds_of_value(plan):
    plan.set("Start", {"trucks": np.int64(5), "open[york]": True}, StartNumber=-1)
    plan.set("Start", "open[york]", None)
    assert (plan.value("NumStart"), plan.value("Start", "trucks"), plan.value("Start", "open[york]")) == (1, 5, None)
    pool = plan.solve(PoolSearchMode=2, PoolSolutions=2)
    assert [pool.value("PoolNX", "trucks", SolutionNumber=k) for k in (0, 1)] == [5, 6]
    plan.set("PWLObj", "trucks", [(0, 0), (10, 400)])
    assert plan.solve().value("ObjVal") == near(882.75 + 50)
    plan.set("ScenNUB", "trucks", 4, ScenarioNumber=1)
    assert plan.solve().value("ScenNObjVal", ScenarioNumber=1) == math.inf
    assert plan.iis(ScenarioNumber=1).value("IISUB", "trucks") == 1


def test_errors_have_their_kinds_and_texts(plan):
    write("bad.lp", "Min\n x\nst\n c: x >= >= 1\nEnd\n")
    result = plan.solve()
    for call, kind, text in (
        (lambda: lpattr.read("bad.lp"), lpattr.FileError, "bad.lp:4:"),
        (lambda: lpattr.read("plna.lp"), lpattr.FileError, "Did you mean 'plan.lp'"),
        (lambda: lpattr.read(None), lpattr.UsageError, "no path"),
        (lambda: lpattr.read_result("plan.lp"), lpattr.FileError, "result file"),
        (lambda: lpattr.from_pulp("plan.lp"), lpattr.UsageError, "no PuLP problem"),
        (lambda: plan.get("X"), lpattr.DataNotAvailable, "`model.solve"),
        (lambda: plan.value("Status"), lpattr.DataNotAvailable, "the result"),
        (lambda: plan.solve(TimeLimt=1), lpattr.UsageError, "TimeLimit"),
        (lambda: plan.iis(), lpattr.NotInfeasible, "feasible"),
        (lambda: plan.write("plan.lp"), lpattr.UsageError, "never changed"),
        (lambda: plan.check({"lorries": 1}), lpattr.UsageError, "lorries"),
        (lambda: plan.check({"trucks": math.nan}), lpattr.UsageError, "trucks"),
        (lambda: result.value("X"), lpattr.UsageError, "Give a name"),
        (lambda: result.value("X", "open*"), lpattr.UsageError, "3 variables"),
        (lambda: result.table("X", "Slack"), lpattr.UsageError, "one table"),
    ):
        with pytest.raises(kind, match=text) as caught:
            call()
        assert isinstance(caught.value, lpattr.Error) and str(pickle.loads(pickle.dumps(caught.value))) == str(
            caught.value
        )


def test_check_and_repair(plan):
    result = plan.solve()
    assert plan.check(result) and plan.check(result.get("X")).objective == 882.75
    check = plan.check(result.get("X") | {"trucks": 4})
    assert not check and check.violations[0]["Name"] == "fleet" and check.value("ConstrVio") == near(5.5)
    plan.set("UB", "trucks", 4)
    repair = plan.repair(keep="trucks")
    assert (repair.status, repair.violation, plan.solve().status) == ("OPTIMAL", near(5.5), "INFEASIBLE")
    repair.write("fix.csv")
    assert plan.solve(InputFile="fix.csv").status == "OPTIMAL"


def test_result_files_pass_between_python_and_the_shell(plan):
    plan.set("RHS", "demand[north]", 70)
    plan.solve().write("winter.result.json.gz")
    assert get("winter.result.json.gz", "RHS")["demand[north]"] == 70
    lp("solve", "plan.lp", "--relax")
    stored = lpattr.read_result("plan.result.json")
    assert (stored.value("Relaxed"), stored.value("ObjVal")) == (1, near(802)) and "relaxation" in repr(stored)
    assert stored.get("Pi") == get("plan.lp", "Pi")


WITHOUT_A_MODEL = sorted(each for each in (DATA / "stored").rglob("*.result.json") if '"inputs"' not in read(each))


@pytest.mark.parametrize("path", WITHOUT_A_MODEL, ids=lambda path: path.name)
def test_a_result_file_without_its_model_answers_only_what_it_holds(path):
    stored = lpattr.read_result(path)
    assert stored.status == get(path, "Status")
    for call in (lambda: stored.get("LB"), lambda: stored.get("RHS"), lambda: stored.write("m.lp")):
        with pytest.raises(lpattr.DataNotAvailable, match="does not hold its model"):
            call()


def test_a_traceback_gives_the_public_name_of_an_error(plan):
    for name, call in {
        "UsageError": lambda: plan.set("UB", "nothing", 1),
        "FileError": lambda: lpattr.read(write("bad.lp", "Min\n x +\nst\n <= <=")),
        "DataNotAvailable": lambda: plan.get("X"),
    }.items():
        with pytest.raises(lpattr.Error) as caught:
            call()
        assert traceback.format_exception_only(caught.value)[0].startswith(f"lpattr.{name}: ")
        assert str(pickle.loads(pickle.dumps(caught.value))) == str(caught.value)


def test_a_file_in_the_wrong_place_is_called_what_it_is(plan):
    plan.solve().write("run.json")
    with pytest.raises(lpattr.FileError, match="it is a JSON solution"):
        lpattr.read_result("run.json")
    with pytest.raises(lpattr.FileError, match="it is a solution, but a model"):
        lpattr.read("run.json")
    with pytest.raises(lpattr.DataNotAvailable, match=r"cannot write report\.html"):
        plan.write("report.html")


@pytest.mark.parametrize("has_sidecar", [False, True])
def test_a_fork_shares_no_record_that_an_edit_changes(has_sidecar):
    path = write("m.lp", "Min\n x\nst\n r: x >= 1\nEnd\n")
    if has_sidecar:
        write("m.lpattr", "RHS r *2\n")
    session = lpattr.read(path)._session
    forked = session.fork()
    for part in ("model", "editor", "parameters", "given"):
        ours, theirs = vars(getattr(session, part)), vars(getattr(forked, part))
        records = [name for name, each in ours.items() if isinstance(each, list | dict | set)]
        assert [name for name in records if ours[name] is theirs[name] and name != "_held"] == [], part
