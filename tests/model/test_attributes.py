import csv
import io
import json
import shutil
from pathlib import Path

import pytest

from lpattr.model.attributes import ATTRIBUTES

from support import DATA, ROOT, by_name, get, js, lp, near, read, sample, write


@pytest.fixture
def plan():
    return Path(shutil.copy(ROOT / "examples" / "plan.lp", ".")).name


@pytest.mark.parametrize(
    ("attribute", "name", "text", "value"),
    [
        ("LB", "trucks", "-inf", "-inf"), ("lb", "trucks", "-1e20", "-inf"), ("LB", "trucks", "-2.5", -2.5),
        ("UB", "trucks", "9.9e19", 9.9e19), ("Obj", "trucks", "-.5", -0.5), ("VType", "trucks", "c", "C"),
        ("VTag", "trucks", 'say "hi" #1 \\', 'say "hi" #1 \\'), ("VTag", "trucks", "seed=1", "seed=1"),
        ("Start", "trucks", "3", 3), ("Start", "trucks", "undefined", None), ("VarHintPri", "trucks", "-4", -4),
        ("Partition", "trucks", "2", 2), ("Sense", "fleet", "G", ">"), ("Sense", "fleet", "=", "="),
        ("RHS", "fleet", "1e20", 1e20), ("RowLB", "fleet", "-3", -3), ("Lazy", "fleet", "2", 2),
        ("PWLObj", "trucks", "(0,0) (10,4)", "(0, 0) (10, 4)"),
    ],
)  # fmt: skip
def test_what_is_set_is_read_back(plan, attribute, name, text, value):
    before = read(plan)
    lp("set", plan, attribute, name, text)
    assert list(js("get", plan, attribute, "--name", name).popitem()[1][0].values()) == [name, value]
    assert read(plan) == before


@pytest.mark.parametrize(
    ("words", "message"),
    [
        (["VarHintValue", "trucks", "1"], "Did you mean 'VarHintVal'"), (["LB", "truks", "1"], "Did you mean 'trucks'"),
        (["LB", "z*", "1"], "no variable matches"), (["X", "trucks", "1"], "read-only"),
        (["Partition", "trucks", "-2"], "out of range"), (["VarHintPri", "trucks", "2.7"], "whole number"),
        (["LB", "trucks", "nan"], "not a number"), (["VType", "trucks", "Q"], "C, B, I, S, N"),
        (["VTag", "open*", "same"], "unique"), (["VTag", "trucks", "é"], "ASCII"),
        (["LB", "trucks"], "VALUE is missing"),
        (["VarName", "trucks", "open[york]"], "another variable"), (["VarName", "trucks", "n" * 256], "too long"),
        (["TimeLimt=3"], "Did you mean 'TimeLimit'"), (["MIPGap=-1"], "out of range"),
        (["LogFile=a.log"], "command line"),
        (["Sense", "fleet", "R"], "RowLB"), (["PWLObj", "trucks", "(2,0) (1,1)"], "unsorted"),
        (["LB", "trucks", "--from", "RHS"], "cannot set LB from RHS"),
    ],
)  # fmt: skip
def test_a_failed_set_says_why_and_changes_nothing(plan, words, message):
    write("plan.lpattr", "# mine\nUB trucks 9\n")
    assert message in lp("set", plan, *words, code=2).err
    assert read("plan.lpattr") == "# mine\nUB trucks 9\n"
    assert sorted(path.name for path in Path().iterdir()) == ["plan.lp", "plan.lpattr"]


def test_sources_apply_in_order(plan):
    write("plan.lpattr", "UB trucks 9\nTimeLimit=9\n")
    write("a.lpattr", "UB trucks 8\nTimeLimit=8\n")
    for words, value in (
        ([], 9),
        (["--no-sidecar"], 10),
        (["-a", "a.lpattr"], 8),
        (["--set", "UB", "trucks", "7", "-a", "a.lpattr"], 7),
    ):
        assert get(plan, "UB", *words)["trucks"] == value
    assert get(plan, "TimeLimit", "TimeLimit=7", "-a", "a.lpattr") == 7
    assert get(plan, "ModelSense", "--set", "ModelSense", "-1") == -1


def test_an_exact_name_wins_and_brackets_are_plain():
    model = write("m.mps", "ROWS\n N o\nCOLUMNS\n a* o 1\n ab o 1\n x[1] o 1\n x1 o 1\nENDATA\n")
    for pattern, names in (("a*", ["a*"]), ("a?", ["a*", "ab"]), ("x[1]", ["x[1]"]), ("*[*", ["x[1]"])):
        assert list(get(model, "LB", "--name", pattern)) == names


def test_a_renamed_variable_goes_by_its_new_name(plan):
    lp("solve", plan)
    lp("set", plan, "VarName", "trucks", "big lorries")
    assert get(plan, "X")["big lorries"] == 5
    lp("set", plan, "UB", "trucks", "7", code=2)
    lp("set", plan, "UB", "big lorries", "7")
    lp("unset", plan, "VarName")
    assert read("plan.lpattr") == "UB trucks 7\n"


def test_a_two_sided_row_stays_one_row(plan):
    def fleet():
        return list(js("get", plan, "Sense", "RowLB", "RowUB", "--name", "fleet")["constraints"][0].values())[1:]

    lp("set", plan, "RowLB", "fleet", "-5")
    assert fleet() == ["R", -5, 0]
    lp("set", plan, "RHS", "fleet", "2")
    assert fleet() == ["R", -3, 2]
    lp("set", plan, "Sense", "fleet", ">")
    assert fleet() == [">", -3, "inf"]


def test_binary_type_leaves_the_bounds_and_acts_on_their_intersection():
    model = write("m.lp", "Max\n x\nBounds\n -3 <= x <= 10\nEnd")
    lp("set", model, "VType", "x", "B")
    assert (get(model, "UB"), js("solve", model)["model"]["ObjVal"]) == ({"x": 10}, 1)
    lp("solve", model, "--set", "LB", "x", "2", code=10)


@pytest.mark.parametrize(
    "change", ["LB trucks 1", "Obj trucks 1", "VType trucks C", "RHS fleet 1", "ModelSense -1", "ObjCon 1"]
)
def test_a_change_to_the_mathematics_makes_the_result_unavailable(plan, change):
    lp("solve", plan)
    lp("set", plan, *change.split())
    for words in (["get", plan, "X"], ["set", plan, "VarHintVal", "*", "--from", "X"]):
        assert "DATA_NOT_AVAILABLE" in (err := lp(*words, code=4).err) and "model changed" in err
    assert (get(plan, "Status"), get(plan, "SolCount")) == ("LOADED", 0)
    lp("unset", plan, change.split()[0])
    assert get(plan, "ObjVal") == near(882.75)


def test_an_edit_of_the_model_file_does_too(plan):
    lp("solve", plan)
    write(plan, read(plan).replace("20 trucks", "21 trucks"))
    lp("get", plan, "ObjVal", code=4)


def test_guidance_leaves_a_solution_valid(plan):
    lp("solve", plan)
    lp("set", plan, "VarHintVal", "*", "--from", "X")
    for change in ("Start trucks 1", "BranchPriority * 2", "VTag trucks t", "TimeLimit=5", "ModelName other"):
        lp("set", plan, *change.split())
    assert get(plan, "X") == get(plan, "VarHintVal")


def test_a_result_names_the_options_that_it_needs(plan):
    lp("solve", plan, "--set", "UB", "trucks", "6")
    assert "--set UB trucks 6" in lp("get", plan, "X", code=4).err


def test_selecting_and_sorting():
    model = sample("workshop_max.lp")
    lp("solve", model)
    assert list(get(model, "X", "--where", "RC<0", "--sort", "RC")) == ["contract_beds", "shelves", "stools"]
    assert list(get(model, "Pi", "--nonzero", "--sort", "-Pi")) == ["carpentry", "timber", "min_tables"]
    assert list(get(model, "RHS", "--where", "Sense=>")) == ["min_tables"]
    lp("get", model, "X", "--where", "Pi>0", code=2)


def test_every_format_holds_the_full_value():
    model = write("m.lp", "Max\n x\nst\n c: 3 x <= 1\nEnd")
    lp("solve", model)
    third = repr(1 / 3)
    assert lp("get", model, "X", "UB", "--format", "value").out == f"{third}\tinf\n"
    assert lp("get", model, "X", "Start", "--format", "csv").out == f"VarName,X,Start\nx,{third},\n"
    assert (
        lp("get", model, "X", "RHS", "--format", "tsv").out
        == f"VarName\tConstrName\tX\tRHS\nx\t\t{third}\t\n\tc\t\t1\n"
    )
    assert f"| x | {third} |" in lp("get", model, "X", "--format", "markdown").out
    assert js("get", model, "UB", "Start") == {"variables": [{"VarName": "x", "UB": "inf", "Start": None}]}


@pytest.mark.parametrize(
    "name", ["feed_min", "depots_mip", "roster_infeasible_lp", "freight_blended", "bakery_scenarios", "pumps_sos"]
)
def test_each_attribute_is_a_value_or_a_reason_with_a_remedy(name):
    model = sample(f"{name}.lp")
    for _ in range(2):
        for attribute in ATTRIBUTES:
            ran = lp("get", model, attribute, "--format", "json", code=(0, 4))
            assert ran.json if ran.code == 0 else len(ran.err.splitlines()) == 2, (attribute, ran)
        lp("solve", model, code=(0, 10))


def test_the_references_in_the_terminal():
    assert [each["Name"] for each in js("attrs")["attributes"]] == list(ATTRIBUTES)
    assert "Sub-MIP" in lp("attrs", "partition").out and "Wall-clock" in lp("params", "timelimit").out
    assert next(csv.reader(io.StringIO(lp("params", "--format", "csv").out)))[0] == "Name"
    assert "Did you mean 'MIPGap'" in lp("params", "MIPGapp", code=2).err


def test_a_parameter_of_gurobis_draws_a_warning(plan):
    assert "MIPFocus" in lp("solve", plan, "mipfocus=1").err
    assert "Did you mean 'MIPFocus'" in lp("solve", plan, "MIPFokus=1", code=2).err
    assert "Did you mean 'solve'" in lp("solv", plan, code=2).err


def test_info_warns_with_examples():
    model = write(
        "m.lp",
        "Min\n x + lone\nst\n a: 1e-5 x - 1e7 z <= 0\n b: x + y >= 1\n c: x + y <= 5\n e: 0 x >= -1\nBinary\n z\nEnd",
    )
    report = js("info", model)
    assert (report["model"]["NumNZs"], report["model"]["MaxCoeff"], report["result"]) == (6, 1e7, "none")
    for words in (
        "wide range",
        "big-M on integers, such as -10000000 for z in a",
        "empty row, such as e",
        "such as c, with the terms of b",
        "such as lone",
    ):
        assert any(words in warning for warning in report["warnings"]), words
    assert js("info", sample("feed_min.lp"))["warnings"] == []


def test_files_of_format_version_1_open():
    shutil.copytree(DATA / "stored", ".", dirs_exist_ok=True)
    for name, expected in json.loads(read("expected.json")).items():
        for attribute, value in expected.items():
            report = js("get", name, attribute)
            assert (report["model"][attribute] if "model" in report else by_name(report, attribute)) == near(value)
