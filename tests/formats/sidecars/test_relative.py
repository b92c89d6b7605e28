"""Values such as `*1.1`, which multiply what stands."""

import pytest
from hypothesis import given
from hypothesis import strategies as st

from support import get, js, lp, read, write

MODEL = (
    "Min\n 100 x1 + x2 + 3 y + 5\nst\n c: x1 + x2 + y >= 100\n d: x1 - y <= 4\n e: 2 <= x1 + y <= 10\n"
    "Bounds\n x1 <= 10\n x2 >= 0.5\nEnd\n"
)


@pytest.fixture(autouse=True)
def model(in_a_folder_of_its_own):
    write("m.lp", MODEL)


def with_lines(attribute, lines, *words):
    return get("m.lp", attribute, "-a", write("a.lpattr", lines), *words)


def test_the_product_is_that_of_the_decimal_numbers():
    assert get("m.lp", "Obj", "--set", "Obj", "x*", "*1.1") == {"x1": 110, "x2": 1.1, "y": 3}
    assert with_lines("RHS", "RHS c 3\nRHS c *0.1")["c"] == 0.3
    assert with_lines("ObjCon", "ObjCon *-2") == -10


def test_set_compounds_and_a_plain_value_replaces_it_all():
    for value in ("50", "*2", "*1.5"):
        lp("set", "m.lp", "RHS", "c", value)
    assert read("m.lpattr") == "RHS c 50\nRHS c *2\nRHS c *1.5\n" and get("m.lp", "RHS")["c"] == 150
    lp("set", "m.lp", "RHS", "c", "7")
    assert read("m.lpattr") == "RHS c 7\n"


def test_a_factor_follows_the_model_file():
    lp("set", "m.lp", "RHS", "*", "*2")
    write("m.lp", MODEL.replace(">= 100", ">= 30"))
    assert get("m.lp", "RHS")["c"] == 60
    lp("unset", "m.lp", "RHS", "c")
    assert get("m.lp", "RHS") == {"c": 30, "d": 8, "e": 20}


def test_rows_keep_their_sense():
    assert with_lines("RowLB", "RHS e *2") == {"c": 100, "d": "-inf", "e": 12}
    assert with_lines("RowLB", "RowLB * *2") == {"c": 200, "d": "-inf", "e": 4}
    assert with_lines("Sense", "RowUB * *2") == {"c": ">", "d": "<", "e": "R"}


def test_infinity_stays_and_takes_no_factor_of_zero_or_less():
    assert with_lines("UB", "UB * *0.5") == {"x1": 5, "x2": "inf", "y": "inf"}
    for factor in ("*0", "*-1"):
        assert "UB of 'x2'" in lp("set", "m.lp", "UB", "*", factor, code=2).err
    assert get("m.lp", "UB")["x1"] == 10


def test_undefined_stays_undefined():
    assert with_lines("Start", "Start x1 2\nStart * *2") == {"x1": 4, "x2": None, "y": None}
    assert with_lines("PStart", "PStart x1 2\nPStart * *2")["x1"] == 4
    assert "changes nothing" in lp("get", "m.lp", "VarHintVal", "--set", "VarHintVal", "*", "*2").err


def test_in_a_scenario_the_base_value_stands():
    lines = "ScenNRHS d 5 ScenarioNumber=1\nScenNRHS ? *2 ScenarioNumber=1"
    assert with_lines("ScenNRHS", lines, "ScenarioNumber=1") == {"c": 200, "d": 10, "e": 20}
    assert with_lines("ScenNObj", "ScenNObj y *2") == {"x1": None, "x2": None, "y": 6}


def test_a_piecewise_objective_is_not_lost():
    ran = lp("get", "m.lp", "PWLObj", "--set", "PWLObj", "y", "(0,0) (1,2)", "--set", "Obj", "*", "*2")
    assert "(1, 2)" in ran.out.replace(",2", ", 2") and "leaves the PWLObj of 1 variable" in ran.err


def test_for_a_text_attribute_it_is_text():
    lp("set", "m.lp", "VTag", "y", "*1.1")
    assert get("m.lp", "VTag")["y"] == "*1.1"


@pytest.mark.parametrize(
    "words",
    [("UB", "y", "*"), ("UB", "y", "*inf"), ("UB", "y", "*1,1"), ("VType", "y", "*2"), ("NumObj", "*2"),
     ("Partition", "y", "*1.5"), ("Obj", "x1", "*1e308"), ("TimeLimit=*2",)],
)  # fmt: skip
def test_what_cannot_be_multiplied_changes_nothing(words):
    write("m.lpattr", "# mine\n")
    lp("set", "m.lp", *words, code=2)
    assert read("m.lpattr") == "# mine\n"


def test_nothing_is_multiplied_twice_in_silence():
    lp("set", "m.lp", "RHS", "c", "*2")
    lp("write", "m.lp", "copy.lpattr")
    assert get("m.lp", "RHS", "-a", "copy.lpattr")["c"] == 200
    assert "multiply twice" in lp("get", "m.lp", "RHS", "-a", "./m.lpattr").err


def test_a_later_pattern_wins_over_an_earlier_name():
    assert with_lines("UB", "UB x1 9\nUB x* 4")["x1"] == 4


VALUES = st.sampled_from(["1", "3", "*2", "*0.5"])
EDITS = st.one_of(
    st.tuples(st.sampled_from(["UB", "ScenNUB", "Obj", "ScenNObj", "Start"]), st.sampled_from(["x1", "*"]), VALUES),
    st.tuples(st.sampled_from(["RHS", "RowLB", "ScenNRHS"]), st.sampled_from(["c", "e", "*"]), VALUES),
    st.tuples(st.just("Sense"), st.sampled_from(["c", "*"]), st.sampled_from("<=")),
)


@given(st.lists(EDITS, min_size=8, max_size=14))
def test_a_sidecar_means_what_its_sets_meant_in_order(edits):
    write("m.lpattr", "")
    for edit in edits:
        lp("set", "m.lp", *edit)
    write("every.lpattr", "".join(f"{' '.join(edit)}\n" for edit in edits))
    assert js("diff", "m.lp", write("same.lp", MODEL), "-a", "every.lpattr") == {"differences": []}
