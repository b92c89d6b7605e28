"""The library gives what the commands give."""

import pickle

import pytest
from plans import bakery, roster

import lpattr

from support import copy_examples, js, write

SHIP = "ship[{depot},{region}]"


@pytest.fixture
def model():
    copy_examples()
    return lpattr.read("plan.lp")


def test_an_iis_has_what_the_command_prints():
    printed = js("iis", roster(), "-a", "leave.csv")
    found = lpattr.read("roster.lp", attrs="leave.csv").iis()
    assert (found.members, found.families) == (printed["explanation"], printed["families"])
    assert lpattr.read_result("roster.result.json").members == found.members
    with pytest.raises(lpattr.DataNotAvailable):
        _ = lpattr.read("roster.lp").solve().members


def test_conflicts_options_and_a_repair_that_is_applied():
    model = lpattr.read(bakery(), attrs="closed.lpattr")
    first, second = pickle.loads(pickle.dumps(model.iis(conflicts=3))).conflicts
    assert first.members != second.members and sum(second.get("IISConstr").values()) == 8
    assert model.repair_options() == js("repair", "bakery.lp", "-a", "closed.lpattr", "--options")["options"]
    repair = model.repair(only="hours", weight={"hours[new,*]": 2}, best=True)
    assert model.solve().status == "INFEASIBLE" and not repair.cautions
    repair.apply(model)
    assert model.get("RHS", "hours[old,*]") == {"hours[old,1]": 5, "hours[old,2]": 5}
    assert model.solve().value("ObjVal") == repair.objective == 530
    model.unset("RHS", "hours[old,1]")
    assert model.get("RHS", "hours[old,*]") == {"hours[old,1]": 30, "hours[old,2]": 5}


def test_why_and_show(model):
    plan = model.solve()
    found = model.why("open[leeds] >= 1", plan=plan)
    printed = js("why", "plan.lp", "open[leeds] >= 1")
    assert (found.change, found.variables, found.conflict) == (printed["model"]["Change"], printed["variables"], None)
    assert "condition" in [each["From"] for each in model.why("trucks <= 4").conflict.members]
    assert model.value("NumConstrs") == 6
    assert (
        str(model.show("demand[n*")).startswith("demand[north]: ship[") and plan.show("trucks").variables[0]["X"] == 5
    )
    model.set("UB", "trucks", 7)
    with pytest.raises(lpattr.UsageError, match="of another model"):
        model.why("trucks <= 6", plan=plan)


def test_unset_takes_back_only_what_it_names(model):
    before = model.get("Obj")
    model.set("Obj", "ship*", "*2")
    model.set("VarName", "ship[york,north]", "renamed")
    model.set("Obj", "trucks", 1)
    model.set("TimeLimit", 9)
    model.unset("Obj", "renamed")
    assert model.value("Obj", "renamed") == before["ship[york,north]"]
    assert model.value("Obj", "ship[york,south]") == 2 * before["ship[york,south]"]
    model.unset("Obj")
    model.unset("VarName")
    assert model.get("Obj") == before and model.value("TimeLimit") == 9
    model.unset("TimeLimit")
    assert model.value("TimeLimit") == float("inf")


def test_unset_reaches_sidecars_and_leaves_copies_alone():
    model = lpattr.read(roster(), attrs="leave.csv")
    other = model.copy()
    model.unset("UB", "work[eli,*")
    assert (model.solve().status, other.solve().status) == ("OPTIMAL", "INFEASIBLE")
    assert model.value("UB", "work[bea,8,late]") == 0


def test_data_frames_as_input(model):
    pandas = pytest.importorskip("pandas")
    grid = pandas.DataFrame({"north": [1.5, 3], "south": [2, None]}, index=["leeds", "york"])
    expected = model.get("Obj") | {"ship[leeds,north]": 1.5, "ship[leeds,south]": 2, "ship[york,north]": 3}
    long = grid.rename_axis(index="depot", columns="region").stack()
    named = pandas.DataFrame({"VarName": list(expected), "Obj": list(expected.values())})
    for words in (
        ("Obj", SHIP, grid),
        ("Obj", SHIP, grid.T.rename_axis(index="region")),
        ("Obj", SHIP, long.swaplevel()),
        (long.rename(f"Obj {SHIP}").reset_index(),),
        (named,),
        (named.set_index("VarName"),),
    ):
        (other := model.copy()).set(*words)
        assert other.get("Obj") == expected
    later = write("later.lpattr", "Obj trucks 1\n")
    assert lpattr.read("plan.lp", attrs=[named, later]).get("Obj") == expected | {"trucks": 1}
    before = model.get("Obj")
    with pytest.raises(lpattr.Error, match="DataFrame:3: no variable matches"):
        model.set("Obj", SHIP, grid.rename(index={"york": "bath"}))
    assert model.get("Obj") == before


def test_a_notebook_gets_tables_in_which_names_stay_text():
    model = lpattr.read(write("m.mps", "NAME\nROWS\n N c\n G <b>\nCOLUMNS\n <i>[a] c 1 <b> 1\nRHS\n r <b> 2\nENDATA\n"))
    result = model.solve()
    answers = [
        result,
        result.table("X"),
        result.show("*"),
        model.why("?i* >= 3"),
        model.sweep("LB", "*", [1], show="X"),
    ]
    model.set("UB", "*", 1)
    for answer in (*answers, model.iis(), model.repair(keep="<b>")):
        html = answer._repr_html_()
        assert "&lt;i&gt;" in html and "<i>" not in html and "<b>" not in html


@pytest.mark.parametrize("pivot", [None, "region", "depot"])
def test_a_table_by_a_template_reads_back_as_a_data_frame(model, pivot):
    pandas = pytest.importorskip("pandas")
    before, frame = model.get("Obj"), pandas.DataFrame(model.table("Obj", by=SHIP, pivot=pivot))
    model.set("Obj", "ship[*]", 0)
    model.set("Obj", SHIP, frame)
    assert model.get("Obj") == before


def test_an_empty_list_does_not_let_everything_move(model):
    with pytest.raises(lpattr.Error, match="names nothing that may move"):
        model.repair(only=[])


def test_unset_says_that_another_edit_of_the_side_stays(model):
    model.set("RowLB", "demand[north]", 3)
    with pytest.warns(UserWarning, match="edits of RowLB on these rows stay"):
        model.unset("RHS", "demand[north]")
