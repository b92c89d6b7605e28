"""No answer passes for another model's, and each remedy works and destroys nothing."""

import json
import os
import re
import shlex
import shutil

import pytest

from support import copy_examples, get, js, lp, near, read, write


@pytest.fixture(autouse=True)
def examples():
    copy_examples()
    shutil.copy("experiment/winter.lpattr", ".")


def optimum(*words):
    return js("solve", *words)["model"]["ObjVal"]


def advised(ran):
    return [shlex.split(command) for command in re.findall(r"`lpattr ([^`]*)`", ran.err)]


@pytest.mark.parametrize("out", ["plan.mps", "plan.mps.gz", "plan.rew", "plan.lp.xz", "feed.mps"])
@pytest.mark.parametrize("options", ["-a winter.lpattr", "--no-sidecar", "--set UB trucks 9"])
def test_an_export_solves_to_the_value_of_its_source(out, options):
    lines = "RHS demand[north] 50\nObj ship* *1.1\nVarHintVal trucks 5\nVarName open[york] york\n"
    write("plan.lpattr", lines + "".join(f"LB ship[hull,south] {k}\n" for k in range(100)) + "LB ship[hull,south] 1\n")
    write("feed.lpattr", "UB corn 40\n")
    lp("write", "plan.lp", out, *options.split())
    ran = lp("solve", out, "--format", "value")
    assert float(ran.out) == near(optimum("plan.lp", *options.split())) and "skipped" in ran.err


def test_hints_and_later_edits_reach_an_export():
    lp("set", "plan.lp", "RHS", "demand[north]", "50"), lp("set", "plan.lp", "VarHintVal", "trucks", "5")
    lp("write", "plan.lp", "plan.mps", "-a", "winter.lpattr")
    assert (optimum("plan.mps"), get("plan.mps", "VarHintVal")["trucks"]) == (near(1153.75), 5)
    assert optimum("plan.mps", "-a", "plan.lpattr") == 898.75
    lp("set", "plan.mps", "RHS", "demand[north]", "50")
    assert optimum("plan.mps") == optimum("plan.lp") == 898.75


def test_a_relaxation_is_marked_wherever_it_is_shown():
    assert js("solve", "plan.lp", "--relax", "ResultFile=a.json", "ResultFile=a.sol")["model"]["Relaxed"] == 1
    for words in ("get plan.lp Status ObjVal", "get plan.lp X", "get plan.result.json X", "info plan.lp"):
        assert js(*words.split(), "OutputFlag=0")["model"]["Relaxed"] == 1
    assert "Relaxed" in lp("get", "plan.lp", "X", "OutputFlag=0").out and "Relaxed" in read("a.sol")
    assert json.loads(read("a.json"))["SolutionInfo"]["Relaxed"] == 1
    assert "Relaxed" not in js("solve", "plan.lp")["model"] and get("plan.lp", "Relaxed") == 0


@pytest.mark.parametrize("options", ["-a winter.lpattr", "--set ObjCon 271 --set UB trucks 9"])
def test_the_remedy_for_a_forgotten_option_repeats_it(options):
    lp("solve", "plan.lp", *options.split(), "--result", "w.json")
    before, commands = read("w.json"), advised(lp("get", "plan.lp", "ObjVal", "--result", "w.json", code=4))
    assert options in " ".join(commands[0])
    assert ["1153.75" in lp(*each).out for each in commands] == [True, False] and read("w.json") == before


def test_the_remedy_for_a_changed_sidecar_asks_the_result_file():
    lp("solve", "plan.lp", "-a", "winter.lpattr", "--result", "w.json")
    write("winter.lpattr", "UB trucks 9\n")
    assert "1153.75" in lp(*advised(lp("get", "plan.lp", "ObjVal", "--result", "w.json", code=4))[0]).out


@pytest.mark.parametrize(
    ("before", "asked"),
    [
        ("", "plan.lp X"), ("solve plan.lp", "plan.lp RC"), ("solve feed.lp", "feed.lp BarX"),
        ("solve plan.lp --relax", "plan.lp BarX"), ("", "plan.lp FarkasDual --set UB trucks 4"),
        ("solve plan.lp --relax --set UB trucks 4", "plan.lp FarkasDual --set UB trucks 4"),
        ("solve plan.lp", "plan.lp PoolNX SolutionNumber=7"), ("", "plan.lp IISUB --set UB trucks 4"),
        ("", "plan.lp IISUB -a cases.lpattr ScenarioNumber=1"), ("", "feed.lp X -a winter.lpattr --ignore-unknown"),
    ],
)  # fmt: skip
def test_after_its_remedy_an_attribute_is_there(before, asked):
    write("cases.lpattr", "ScenNUB trucks 4 ScenarioNumber=1\n")
    if before:
        lp(*before.split(), code=None)
    lp(*advised(lp("get", *asked.split(), code=4))[0], code=(0, 10))
    lp("get", *asked.split())


def test_no_remedy_replaces_a_result_that_the_user_named():
    lp("solve", "plan.lp", "--result", "base.json")
    for words in (("plan.lp", "RC", "--result", "base.json"), ("base.json", "RC")):
        for command in advised(lp("get", *words, code=4)):
            lp(*command)
        assert get("base.json", "ObjVal") == 882.75


@pytest.mark.parametrize("name", ["fix.lpattr", "fix.csv", "fix.tsv", "fix"])
@pytest.mark.parametrize("edit", ["UB trucks 4", "UB tr* *0.4", "RHS demand* *3", "Sense fleet = --set UB trucks 0"])
def test_repair_prints_the_command_that_works(name, edit):
    ran = lp("repair", "plan.lp", "--set", *edit.split(), "-o", name)
    assert ("VarName" in read(name)) == name.endswith("sv")
    lp(*advised(ran)[0], "--expect", "optimal")
    lp("info", "plan.lp", "-a", name)


@pytest.mark.parametrize("keep", [[], ["--keep-bounds"], ["--keep-bounds", "--keep", "fleet"]])
def test_the_iis_and_the_repair_of_one_scenario(keep):
    write("plan.lpattr", "RowUB demand[north] 49\nRowUB demand[south] 39\nScenNUB trucks 4 ScenarioNumber=1\n")
    assert "ScenarioNumber=0" in lp("iis", "plan.lp", code=2).err
    lp("iis", "plan.lp", "ScenarioNumber=0", code=1), lp("iis", "plan.lp", "ScenarioNumber=2", code=2)
    lp("solve", "plan.lp")
    assert "scenario 1" in lp("iis", "plan.lp", "ScenarioNumber=1", "ResultFile=a.ilp").out
    assert (get("plan.lp", "IISUB")["trucks"], get("plan.lp", "Status")) == (1, "OPTIMAL")
    lp("get", "plan.lp", "IISUB", "ScenarioNumber=0", code=4), lp("solve", "a.ilp", code=10)
    command = advised(lp("repair", "plan.lp", "ScenarioNumber=1", *keep, "-o", "fix.lpattr"))[0]
    scenarios = js(*command)["scenarios"]
    assert [each["Status"] for each in scenarios] == ["OPTIMAL"] * 2 and scenarios[0]["ScenNObjVal"] == 882.75


def test_a_result_file_answers_by_itself():
    lp("solve", "plan.lp", "-a", "winter.lpattr", "--fixed", "--result", "w.json")
    asked = ["X", "RC", "SAObjUp", "Slack", "Activity", "RHS", "ObjVal"]
    with_model = js("get", "plan.lp", *asked, "-a", "winter.lpattr", "--result", "w.json")
    os.remove("plan.lp"), os.remove("winter.lpattr")
    assert js("get", "w.json", *asked) == with_model
    lp("write", "w.json", "w.mps"), lp("write", "w.json", "w.sol"), lp("check", "w.mps", "w.sol")
    assert optimum("w.mps") == near(1153.75)
    lp("get", "w.json", "X", "--set", "UB", "trucks", "1", code=2), lp("solve", "w.json", code=2)


@pytest.mark.parametrize(
    ("expected", "code"),
    [
        ("ObjVal<=882.75", 0), ("ObjVal<882.75", 1), ("objval >= 800,MIPGap<=0.01,optimal", 0), ("status=optimal", 0),
        ("optimal,infeasible,ObjVal<=800", 1), ("infeasible,ObjVal<=900", 1), ("FarkasProof>=0", 1), ("NumVars=10", 0),
        ("X<=1", 2), ("ObjVal<=cheap", 2), ("Colour=1", 2), ("Status=GOOD", 2), ("ObjVal", 2), ("ObjVal<=inf", 0),
    ],
)  # fmt: skip
def test_conditions_in_expect(expected, code):
    assert ("expected" in lp("solve", "plan.lp", "--expect", expected, code=code).err) == (code == 1)


def test_a_gate_forgives_rounding_but_not_a_missing_attribute():
    lp("solve", write("m.lp", "Min\n 0.1 x + 0.2 y\nBounds\n x = 1\n y = 1\n"), "--expect", "ObjVal<=0.3")
    lp("solve", "plan.lp", "--set", "UB", "trucks", "4", "--expect", "ObjVal<=1e9", code=1)


def test_a_sweep_warns_if_the_models_own_factors_apply_twice():
    (
        write("own.lp", "Max\n x\nBounds\n x <= 1\nEnd\n"),
        write("own.lpattr", "UB x *2\n"),
        write("more.lpattr", "UB x *3\n"),
    )
    assert "own.lpattr is read twice" in lp("sweep", "own.lp", "--each", "more.lpattr", "own.lpattr").err
    assert "twice" not in lp("sweep", "own.lp", "--each", "more.lpattr", "more.lpattr").err
