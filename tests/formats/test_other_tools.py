"""The LP and MPS that other tools write. The optima are their writers' own."""

import shutil

import pytest

from support import DATA, get, js, lp, near, write

XPRESS = "\\FICO Xpress v9.9.1\n\\Names escaped using: @\n"
PULP = "\\* plan *\\\nMaximize\nOBJ: "


def copied(name):
    shutil.copy(DATA / "other_tools" / name, ".")
    return name


def optimum(name):
    return js("solve", name)["model"]["ObjVal"]


@pytest.mark.parametrize(
    ("name", "value", "warning"),
    [
        ("python_mip_free_after_bound.lp", -25, ":9: x is free below, and keeps its upper bound"),
        ("pulp_keyword_name.lp", 6, ""),
        ("pulp_digit_name.lp", 6, ":3: '2x' is one name"),
        ("ortools_no_lower_bound.lp", 0, ":14: x keeps the lower bound 0, but OR-Tools"),
        ("docplex_equivalence.lp", 38, ""),
        ("cplex_equivalence.mps", -23, ""),
        ("cplex_pwl.lp", 31, ""),
        ("cplex_plain.mps", -23, ""),
        ("xpress_sos.lp", 35, ""),
        ("xpress_semi.lp", 33, ""),
        ("xpress_delayed.mps", 33, ""),
        ("xpress_objectives.lp", 34.964, ""),
        ("mps_star_comment.mps", -30, ""),
        ("lp_sections_on_one_line.lp", 11, ""),
    ],
)
def test_the_writers_optimum(name, value, warning):
    ran = lp("solve", copied(name), "--format", "json")
    assert ran.json["model"]["ObjVal"] == near(value)
    assert name + warning in ran.err if warning else "warning" not in ran.err


@pytest.mark.parametrize("suffix", ["lp", "mps"])
@pytest.mark.parametrize(
    ("tool", "values"), [("cplex", {"lp": -17.125, "mps": -17.125}), ("xpress", {"lp": -12.25, "mps": -12.25})]
)
def test_models_with_most_features_at_once(tool, values, suffix):
    assert optimum(copied(f"{tool}_features.{suffix}")) == near(values[suffix])


def test_xpress_means_the_same_by_its_lp_and_its_mps():
    assert js("diff", copied("xpress_features.lp"), copied("xpress_features.mps")) == {"differences": []}


def test_xpress_names_come_back():
    model = write("m.lp", XPRESS + "Min\n open@5B1@5D + @_2j + k@401 + a@0Ab\nst\nr@201: @_2j <= 4\n @_2j >= 1\n")
    assert list(get(model, "Obj")) == ["open[1]", "2j", "k@1", "a@0Ab"] and get(model, "Sense") == {"r 1": "R"}


def test_xpress_has_defaults_of_its_own():
    text = "ROWS\n N o\nCOLUMNS\n s o 1\n x o 1\nBOUNDS\n SC b s 8\n UP b x -2\nENDATA\n"
    assert get(write("m.mps", "* FICO Xpress v9.9.1\n" + text), "LB") == {"s": 1, "x": 0}
    assert get(write("m.mps", text), "LB") == {"s": 0, "x": "-inf"}


def test_a_written_model_says_that_it_loses_xpress_rule_for_tolerances():
    assert "tolerances add up" in lp("write", copied("xpress_objectives.lp"), "out.lp").err


@pytest.mark.parametrize("value", [0, 1])
@pytest.mark.parametrize("arrow", ["->", "<-", "<->"])
@pytest.mark.parametrize(
    ("row", "holds"), [("2 x <= 5", {1, 2}), ("x >= 2", {2, 3}), ("x = 2", {2}), ("x = 2.5", set())]
)
def test_each_arrow_allows_exactly_its_points(arrow, value, row, holds):
    model = write("m.lp", f"Min\n x\nst\n i: b = {value} {arrow} {row}\nGenerals\n x\nBinaries\n b\nEnd")
    for x in (1, 2, 3):
        for b in (0, 1):
            on, true = b == value, x in holds
            allowed = {"->": true or not on, "<-": on or not true, "<->": on == true}[arrow]
            fixed = [
                word for name, at in (("x", x), ("b", b)) for side in ("LB", "UB") for word in ("--set", side, name, at)
            ]
            lp("solve", model, *fixed, "Confirm=0", "--solver", "highs", code=0 if allowed else 10)


def test_a_continuous_row_fails_by_cplexs_margin():
    ran = lp("solve", write("m.lp", "Min\n x + 9 b\nst\n b = 1 <-> x <= 3\nBinaries\n b"), "--format", "json")
    assert ran.json["model"]["ObjVal"] == near(3.001) and "m.lp:4: the row is taken to fail" in ran.err


@pytest.mark.parametrize(("x", "y"), [(-10, 11), (0.5, 2), (1, 3), (20, 43)])
def test_cplexs_slopes_go_on_beyond_its_points(x, y):
    text = f"Min\n y\nBounds\n x = {x}\n y free\nPwl\n p: y = x -1 (0, 1) (1, 3) (1, 5) 2\nEnd\n"
    assert optimum(write("m.lp", text)) == near(y)


@pytest.mark.parametrize(
    "name", ["bin", "End", "Generals", "Bounds", "sos", "st", "max", "pwl", "1_2", "at_08:00", "a*b"]
)
def test_pulp_writes_any_name_as_it_is(name):
    text = (
        f"{PULP}{name} + y\nSubject To\nc: 2 {name} + y <= 5\nBounds\n 0 <= {name}\n y <= 0\nGenerals\n{name}\ny\nEnd\n"
    )
    assert get(write("m.lp", text), "VType") == {name: "I", "y": "I"} and optimum("m.lp") == 2


def test_docplex_begins_an_objective_with_any_name():
    settings = "Priority=1 Weight=1 AbsTol=0 RelTol=0"
    text = f"Minimize multi-objectives\n a: {settings}\n   Max + x\n b: {settings}\n   st - x\nSubject To\nEnd\n"
    assert list(get(write("m.lp", text), "LB")) == ["Max", "x", "st"]


@pytest.mark.parametrize(
    "text",
    [
        "Maximize 3 x + 2 gen subject to x + gen <= 4 Bounds x <= 3 Generals x End",
        "Maximize\n 3 x + 2 gen st\n x + gen <= 4\nBounds\n x <= 3\nGenerals x End",
        "Maximize\n 3 x + 2 gen\nst\n x + gen <= 4\nBounds\n x <= 3\nGenerals x End\n",
    ],
)
def test_sections_may_share_a_line(text):
    assert get(write("m.lp", text), "VType") == {"x": "I", "gen": "C"} and optimum("m.lp") == 11


@pytest.mark.parametrize(
    ("text", "warning"),
    [
        ("Min\n x\nst\n x + 2 >= 5", "4: the constant 2 moves"),
        ("Min\n [ x ^2 ]", "2: the bracket has no `/ 2`"),
        (PULP + "12 + x\n", "3: 12 is read as a constant"),
    ],
)
def test_a_warning_where_readers_disagree(text, warning):
    assert f"m.lp:{warning}" in lp("info", write("m.lp", text)).err


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (XPRESS + "Min\n x\nPartial Integers\nx > 3\n", "5: Partial Integers are not supported"),
        (XPRESS + "Min\n x\nBounds\n x >= -1\nSemi Continuous\nx > 3\n", "8: a semi-continuous variable with both"),
        ("Min\n x\nst\n s: x + 2 y = S1", "Xpress"),
        ("Min\n 2 2x\n", "2: '2x' follows a number"),
        ("Min\n x\nGenerals\n 2x", "4: '2x' is no name"),
    ],
)
def test_what_is_not_read_is_refused_by_name(text, message):
    assert message in lp("info", write("m.lp", text), code=3).err
