"""Gurobi reads the sidecars that we write. The part that needs gurobipy runs where it is installed."""

import pytest
from hypothesis import given
from hypothesis import strategies as st

from support import DATA, ROOT, get, lp, read, sample, write

EDITS = {
    "Start": 3, "VarHintVal": 2, "BranchPriority": 4, "Partition": 1, "PoolIgnore": 1, "IISLBForce": 1,
    "IISUBForce": 0, "VTag": 'a "b\\', "Lazy": 2, "IISConstrForce": 1, "CTag": "# c",
}  # fmt: skip
OF_ROWS = ("Lazy", "IISConstrForce", "CTag")


def words_for(names):
    return [word for name in names for word in ("--set", name, "fleet" if name in OF_ROWS else "trucks", EDITS[name])]


@pytest.mark.parametrize(("name", "version"), [("VTag", "090100"), ("PoolIgnore", "090500"), ("IISLBForce", "090500")])
def test_an_attr_file_states_the_oldest_version_that_has_its_sections(name, version):
    lp("write", sample("depots_mip.lp"), "out.attr", *words_for([name]))
    assert f"\nGRB_ATTR_FILE_VERSION {version}\n" in read("out.attr")


def test_a_section_for_quadratic_rows_may_be_empty():
    model, path = ROOT / "examples" / "plan.lp", DATA / "tables" / "qctag.attr"
    assert get(model, "BranchPriority", "--nonzero", "-a", path) == {"trucks": 3}
    assert "quadratic row" in lp("info", model, "-a", write("a.attr", read(path) + 'q "tag"\n'), code=2).err


@pytest.fixture(scope="module")
def in_gurobi():
    gurobipy = pytest.importorskip("gurobipy")
    try:
        environment = gurobipy.Env(params={"OutputFlag": 0})
    except gurobipy.GurobiError as error:
        pytest.skip(str(error))

    alive = []  # a variable can be asked only while its model exists

    def load(model, *sidecars):
        loaded = gurobipy.read(model, environment)
        for sidecar in sidecars:
            loaded.read(sidecar)
        loaded.update()
        alive.append(loaded)
        return loaded

    return load


@given(names=st.sets(st.sampled_from(list(EDITS))))
def test_gurobi_reads_every_mix_of_sections(in_gurobi, names):
    lp("write", model := sample("depots_mip.lp"), "out.attr", *words_for(names))
    theirs = in_gurobi(model, "out.attr")
    for name in names:
        element = theirs.getConstrByName("fleet") if name in OF_ROWS else theirs.getVarByName("trucks")
        assert element.getAttr(name) == EDITS[name]


def test_gurobi_reads_what_a_solve_writes(in_gurobi):
    files = [f"out.{suffix}" for suffix in ("attr", "sol", "mst", "hnt", "ord", "prm")]
    results = [f"ResultFile={name}" for name in files]
    lp("solve", model := sample("depots_mip.lp"), *words_for(EDITS), "TimeLimit=60", "Confirm=0", *results)
    assert in_gurobi(model, "out.attr").NumStart == 2 and in_gurobi(model, "out.prm").Params.TimeLimit == 60
    for name, attribute, value in zip(files[1:], ("Start", "Start", "VarHintVal", "BranchPriority"), (5, 5, 2, 4)):
        assert in_gurobi(model, name).getVarByName("trucks").getAttr(attribute) == value
    lp("solve", model := sample("feed_min.lp"), "ResultFile=lp.attr", "ResultFile=lp.bas")
    for name in ("lp.attr", "lp.bas"):
        assert {each.VarName: each.VBasis for each in in_gurobi(model, name).getVars()} == get(model, "VBasis")
