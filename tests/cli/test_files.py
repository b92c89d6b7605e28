"""write and diff."""

from support import js, lp, read, sample, write


def test_the_model_is_never_written_over_and_losses_are_told():
    before = read(model := sample("depots_mip.lp"))
    for words in (
        ["write", model, model],
        ["solve", model, f"ResultFile={model}"],
        ["solve", model, "--result", model],
        ["solve", model, f"LogFile={model}"],
        ["write", model, "a.doc"],
    ):
        lp(*words, code=2)
    assert read(model) == before
    assert "cannot carry VarHintVal" in lp("write", model, "a.mps", "-a", sample("depots_mip.hnt")).err
    assert "cannot carry LB" in lp("write", model, "a.attr", "--set", "LB", "trucks", "1").err
    for suffix in ("sol", "mst", "hnt", "ord", "bas", "json"):
        lp("write", model, f"a.{suffix}", code=4)


def test_diff_names_each_kind_of_difference():
    write("a.lp", "Min\n x + y\nst\n c: x + 2 y >= 1\n old: x <= 5\nSOS\n s: S1 :: x:1 y:2")
    write("b.lp", "Max\n y + x + 0 z\nst\n c: 3 y + x >= 2\nSOS\n s: S2 :: x:1 y:2")
    write("b.lpattr", "VarHintVal x 1\nTimeLimit=5\n")
    found = {tuple(each.values()) for each in js("diff", "a.lp", "b.lp", code=1)["differences"]}
    assert found == {
        ("variable", "z", "exists", False, True), ("row", "old", "exists", True, False),
        ("model", "", "ModelSense", 1, -1),
        ("row", "c", "RHS", 1, 2), ("coefficient", "c", "y", 2, 3), ("variable", "x", "VarHintVal", None, 1),
        ("SOS", "s", "definition", "S1 x:1 y:2", "S2 x:1 y:2"), ("parameter", "", "TimeLimit", "inf", 5),
    }  # fmt: skip
