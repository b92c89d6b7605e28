"""One suite for every engine: the awkward cases, and the values that Gurobi gave for the samples."""

import json
import shutil

import pytest

from lpattr.model.result import Status
from lpattr.solve.engines.in_process import open_in_process

from processes import GLPK
from support import DATA, by_name, js, lp, near, sample

CASES = json.loads((DATA / "cases" / "expected.json").read_text())
SAMPLES = sorted(path.name.split(".")[0] for path in (DATA / "samples").glob("*.expected.json"))
ENGINES = ["cbc", "highs", "SCIP_PY", GLPK]
EXIT_CODES = {"optimal": 0, "infeasible": 10, "unbounded": 11, "refused": 3}


@pytest.fixture(autouse=True)
def without_children(monkeypatch):
    """A child would load PuLP anew for each of these many solves. The tests of children are elsewhere."""
    monkeypatch.setattr("lpattr.solve.engines.choice.open_engine", lambda name, *_: open_in_process(name))


@pytest.mark.parametrize("engine", ENGINES)
@pytest.mark.parametrize("name", CASES)
def test_case(name, engine):
    expected = CASES[name]
    shutil.copy(DATA / "cases" / name, ".")
    ran = lp("solve", name, "--format", "json", "--solver", engine, code=EXIT_CODES[expected["status"]])
    if expected["status"] == "refused":
        assert ran.err.startswith(f"{name}:{expected['line']}: ")
        assert (DATA / "cases" / name).read_text().split("\n")[expected["line"] - 1].strip() in ran.err
        return
    assert ran.json["model"]["Status"] == expected["status"].upper()
    if "objective" in expected:
        assert ran.json["model"]["ObjVal"] == pytest.approx(expected["objective"], rel=1e-12, abs=1e-9)
        assert by_name(ran.json, "X") == pytest.approx(expected["values"], rel=1e-12, abs=1e-9)


@pytest.mark.parametrize(("suffix", "engine"), [("lp", "cbc"), ("mps", "cbc"), ("lp", "highs"), ("lp", "SCIP_PY")])
@pytest.mark.parametrize("name", SAMPLES)
def test_sample(name, suffix, engine):
    expected = json.loads((DATA / "samples" / f"{name}.expected.json").read_text())
    model = sample(f"{name}.{suffix}")
    inputs = [word for each in expected["inputs"] for word in ("-a", sample(each))]
    for case in expected["cases"]:
        words = [*inputs, *(f"{key}={value}" for key, value in case["params"].items())]
        if case["action"] != "read":
            lp({"optimize": "solve", "iis": "iis"}[case["action"]], model, *words, "--solver", engine, code=(0, 10, 11))
        for attribute, value in (case["model"] | case["vars"] | case["constrs"]).items():
            if engine == "SCIP_PY" and (attribute.startswith("SA") or attribute.endswith("Basis")):
                assert "gave no basis" in lp("get", model, attribute, *words, code=4).err
                continue
            report = js("get", model, attribute, *words)
            found = (
                {k: by_name(report, attribute)[k] for k in value}
                if isinstance(value, dict)
                else report["model"][attribute]
            )
            assert found == near(Status(value).name if attribute == "Status" else value), (attribute, case["params"])
