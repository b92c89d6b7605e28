"""The LP and MPS that we write."""

import json

import pytest
from hypothesis import given
from hypothesis import strategies as st

from drawn import models_with_features
from support import DATA, MODELS, get, highs_optimum, js, lp, near, read, write

SAME = {"differences": []}


NUMBERS = st.floats(-1e19, 1e19, allow_nan=False)


@pytest.mark.parametrize(
    "path", [path for path in MODELS if not path.name.startswith(("broken", "fixed_names"))], ids=lambda path: path.name
)
def test_each_model_goes_through_both_formats_unchanged(path):
    lp("write", path, "a.lp.gz")
    lp("write", "a.lp.gz", "b.mps")
    assert js("diff", path, "b.mps") == SAME


@given(
    models_with_features(),
    st.integers(0, 2),
    st.lists(NUMBERS, min_size=6, max_size=6),
    st.sampled_from(["lp", "mps", "lp.bz2", "mps.xz", "lp.zip"]),
)
def test_any_number_is_written_to_the_last_digit(model, extra, numbers, suffix):
    write("m.lp", model.text())
    lines = ("RowLB r0", "RowUB r0", "LB x1", "UB x2", "Obj x0", "ObjCon")
    extras = [
        "Lazy r0 2",
        f"ScenNRHS r0 {numbers[0]} ScenarioNumber=1\nScenNLB x1 -inf ScenarioNumber=0",
        f"ObjN x1 {numbers[0]} ObjNumber=1",
    ]
    write("m.lpattr", "".join(f"{line} {number!r}\n" for line, number in zip(lines, numbers)) + extras[extra])
    lp("write", "m.lp", f"out.{suffix}")
    assert js("diff", "m.lp", f"out.{suffix}") == SAME


@given(
    st.lists(
        st.text("ae1.-+[] :\\'\"#*$é=<nd", min_size=1, max_size=4).map(str.strip).filter(bool),
        min_size=4,
        max_size=4,
        unique=True,
    ),
    st.booleans(),
)
def test_any_name_is_written_without_a_collision(names, portable):
    write(
        "m.lp", "Max\n v0 + 2 v1 + 3 v2 + 4 v3\nst\n r: v0 + v1 + v2 + v3 <= 10\nBounds\n v1 <= 1\n v2 <= 2\n v3 <= 3"
    )
    write(
        "m.lpattr",
        "".join(f"VarName v{j} {json.dumps(name, ensure_ascii=False)}\n" for j, name in enumerate(names))
        + "ConstrName r end\n",
    )
    for suffix in ("lp", "mps"):
        err = lp("write", "m.lp", f"out.{suffix}", *["--portable"] * portable).err
        written = list(get(f"out.{suffix}", "Obj").items())
        assert [cost for _, cost in written] == [1, 2, 3, 4]
        assert [name for name, _ in written] == names or "renamed" in err
        assert not portable or highs_optimum(f"out.{suffix}") == 24


@pytest.mark.parametrize("suffix", ["lp", "mps"])
@pytest.mark.parametrize(
    "name",
    [
        "ranges_each_sign_each_row_type.mps",
        "objsense_max_with_objective_rhs.mps",
        "names_like_numbers_and_keywords.lp",
        "bounds_mi_pl_bv_li_ui.mps",
        "fixed_names_with_spaces.mps",
        "jump_style_free_format.mps",
    ],
)
def test_highs_reads_our_files_to_the_same_optimum(name, suffix):
    lp("write", DATA / "cases" / name, f"out.{suffix}", "--portable")
    assert highs_optimum(f"out.{suffix}") == near(json.loads(read(DATA / "cases" / "expected.json"))[name]["objective"])
