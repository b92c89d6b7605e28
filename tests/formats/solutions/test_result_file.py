"""The result file answers by itself, for the run as it was."""

import gzip
import json
import os
import shutil

import numpy as np
import pytest

from lpattr.formats.solutions import result_file
from lpattr.model.result import Result, Status

from support import DATA, by_name, get, js, lp, near, read, sample, write


@pytest.mark.parametrize(
    ("name", "command", "words", "asked"),
    [
        ("feed_min.lp", "solve", ("--set", "RHS", "batch", "*1.1"), "X RC Pi Slack VBasis SAObjUp SARHSLow RHS LB"),
        ("depots_mip.lp", "solve", ("-a", DATA / "samples" / "depots_mip.attr"), "X Slack VTag Start VarHintVal VType"),
        ("depots_mip.lp", "solve", ("--relax", "TimeLimit=9"), "ObjVal Pi SAObjLow TimeLimit"),
        ("projects_pool.lp", "solve", ("PoolSearchMode=2", "PoolSolutions=3"), "SolCount PoolNX SolutionNumber=2"),
        ("bakery_scenarios.lp", "solve", (), "ScenNX ScenNObjVal ScenNRHS ScenarioNumber=1"),
        ("freight_blended.lp", "solve", (), "ObjNVal ObjN ObjNumber=1"),
        ("supply_pwl_convex.lp", "solve", (), "X PWLObj VBasis"),
        ("roster_infeasible_lp.lp", "iis", (), "Status IISConstr IISLB IISUB IISMinimal"),
    ],
)
def test_it_answers_as_its_model_did(name, command, words, asked):
    lp(command, model := sample(name), *words, "--result", "run.json")
    expected = js("get", model, *asked.split(), *(word for word in words if word != "--relax"), "--result", "run.json")
    os.remove(model)
    assert js("get", "run.json", *asked.split()) == expected


def test_write_takes_it_and_later_edits_change_nothing():
    lp("solve", model := sample("depots_mip.lp"), "--set", "UB", "trucks", "6", "ResultFile=direct.sol")
    lp("set", model, "Obj", "trucks", "1")
    lp("write", "depots_mip.result.json", "later.sol")
    lp("write", "depots_mip.result.json", "later.lp")
    assert read("later.sol") == read("direct.sol")
    lp("diff", "later.lp", model, "--no-sidecar", "--set", "UB", "trucks", "6")


def test_compressed_or_saved_another_way_it_opens():
    lp("solve", model := sample("feed_min.lp"), "--result", "run.json.gz")
    with gzip.open("run.json.gz") as file:
        content = json.load(file)
    write("sorted.json", json.dumps(content, sort_keys=True, indent=4).replace("\n", "\r\n").encode("utf-16"))
    for name in ("run.json.gz", "sorted.json", shutil.copy("run.json.gz", "run.gz")):
        assert get(name, "Pi") == get(model, "Pi", "--result", name) != {}
        lp("check", model, name)


@pytest.mark.parametrize("old", ['"model": "', '"parameters": {"TimeLimit": "'])
def test_damaged_inputs_are_found(old):
    lp("solve", sample("feed_min.lp"), "TimeLimit=9", "--result", "run.json")
    head, _, tail = read("run.json").rpartition(old)
    write("run.json", f"{head}{old}7{tail[1:]}")
    assert "damaged" in lp("get", "run.json", "X", code=3).err


def test_a_large_file_is_read_without_its_model_but_not_if_it_is_cut_short(monkeypatch):
    monkeypatch.setattr(result_file, "_READ_WHOLE", 0)
    lp("solve", model := sample("feed_min.lp"), "--result", "run.json")
    whole = read("run.json")
    write("run.json", whole.replace('"parameters": {', '"parameters": not JSON'))
    assert get(model, "ObjVal", "--result", "run.json") == near(50.8645)
    write("run.json", whole[:-20])
    assert "damaged" in lp("get", model, "X", "--result", "run.json", code=3).err


def test_any_scalar_array_and_guidance_passes_through():
    arrays = {"line": np.array([[0.5, np.inf], [1, np.nan]]), "long": np.arange(3000), "none": np.zeros((0, 3))}
    result = Result(Status.LOCALLY_OPTIMAL, scalars={"New": np.int64(1), "far": -np.inf}, guidance=[{"a": [1]}])
    result.arrays = arrays
    result_file.write_result("run.json", result)
    back = result_file.read_result("run.json", "")
    assert (back.status, back.scalars, back.guidance) == (result.status, result.scalars, result.guidance)
    for name, array in arrays.items():
        np.testing.assert_array_equal(back.arrays[name], array, strict=True)


class TestStoredFiles:
    @pytest.fixture(autouse=True)
    def files(self, in_a_folder_of_its_own):
        shutil.copytree(DATA / "stored", ".", dirs_exist_ok=True)

    @pytest.mark.parametrize(
        ("name", "asked"),
        [("lp", "Status ObjVal X RC VBasis NumVars"), ("mip", "SolCount PoolNX PoolNObjVal SolutionNumber=1"),
         ("iis", "Status IISMinimal"), ("scenarios", "ScenNX ScenNObjVal ScenarioNumber=1"), ("long", "X")],
    )  # fmt: skip
    def test_one_without_its_model_answers_what_it_holds(self, name, asked):
        assert js("get", f"{name}.result.json", *asked.split()) == js("get", f"{name}.lp", *asked.split())

    @pytest.mark.parametrize("asked", ["Pi", "Slack", "LB", "NumConstrs", "SAObjUp", "ModelSense", "IsMIP", "Start"])
    def test_and_names_the_remedy_for_the_rest(self, asked):
        assert "--result lp.result.json" in lp("get", "lp.result.json", asked, code=4).err

    def test_and_writes_only_a_solution(self):
        lp("write", "lp.result.json", "out.sol")
        lp("check", "lp.lp", "out.sol")
        for suffix in ("lp", "csv", "attr", "mst", "bas", "json", "xlsx"):
            lp("write", "lp.result.json", f"out.{suffix}", code=4)

    def test_those_with_their_model_open_alone(self):
        for name, expected in json.loads(read("expected_alone.json")).items():
            report = js("get", name, *expected)
            assert {key: report["model"].get(key, by_name(report, key)) for key in expected} == near(expected)
