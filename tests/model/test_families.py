"""Ranges in patterns, the indices in names, families, and templates."""

import pytest
from hypothesis import given
from hypothesis import strategies as st
from plans import SPELLINGS, roster

from lpattr.formats.model_file import parse_model, read_model
from lpattr.model.errors import UsageError
from lpattr.model.families import named_families, row_families
from lpattr.model.indices import cover, split_name
from lpattr.model.names import Names
from lpattr.model.templates import Template

from support import get, lp, write


def matched(pattern, *names):
    return [names[k] for k in Names.of(names).match(pattern)]


@given(st.integers(-130, 1300), st.integers(-130, 1300), st.sampled_from(["x[{}]", "x({},a)", "x_{}_b"]))
def test_a_range_is_each_whole_number_in_it(low, high, form):
    names = [form.format(k) for k in range(-150, 1350)]
    assert matched(form.format(f"{low}..{high}"), *names) == [form.format(k) for k in range(low, high + 1)]


def test_a_range_takes_whole_runs_of_digits_with_any_leading_zeros():
    assert matched("*8..14*", "a8", "a18", "a140", "a08b", "a14b") == ["a8", "a08b", "a14b"]
    assert matched("n1..2", "n01", "n02", "n03", "n10") == ["n01", "n02"]
    assert matched("a-1..2", "a-1", "a-2", "a1", "a0") == ["a-1", "a-2"]


def test_a_pattern_that_matches_without_ranges_keeps_its_meaning():
    assert matched("x[1..2]", "x[1]", "x[1..2]") == ["x[1..2]"]
    assert matched("?[1..2]", "x[1]", "y[1..2]") == ["y[1..2]"]


def test_ranges_in_commands_and_sidecars():
    lp("set", model := roster(), "UB", "work[ann,9..10,*]", 0)
    assert sorted(get(model, "UB", "--where", "UB=0")) == sorted(
        f"work[ann,{day},{shift}]" for day in (9, 10) for shift in ("early", "late", "night")
    )
    assert "no variable matches" in lp("get", model, "UB", "--name", "work[ann,14..8,*]", code=2).err


@given(st.text("ab1_,()[]'# -.", max_size=14))
def test_the_pieces_of_a_name_are_the_name(name):
    pieces = split_name(name)
    assert "".join(pieces) == name and len(pieces) % 2


@pytest.mark.parametrize(
    "name",
    ["ship[leeds,3]", "ship(leeds,3)", "ship(leeds_3)", "ship_leeds_3", "ship_('leeds',_3)", "ship_leeds,3_",
     "c_u_ship(leeds_3)_", "ship[(leeds,_3)]"],
)  # fmt: skip
def test_the_indices_in_each_tools_names(name):
    assert split_name(name)[1::2] == ["leeds", "3"]


@pytest.mark.parametrize("spelling", SPELLINGS)
def test_the_families_of_a_model_in_each_spelling(spelling):
    model = read_model(roster(spelling))
    assert row_families(model).labels == ["cover", "senior", "one_shift", "week"]
    assert named_families(model.var_names).labels == ["work"]


def test_words_that_are_no_indices_belong_to_the_familys_name():
    rows = [f"{family}_{depot}" for family in ("max_hours", "max_nights", "cap") for depot in ("york", "new_york")]
    text = "Min\n x_york + x_new_york\nst\n" + "".join(f" {row}: x_york >= 1\n" for row in rows)
    assert row_families(parse_model(text.encode(), "m.lp")[0]).labels == ["max_hours", "max_nights", "cap"]


def test_rows_with_no_telling_name_go_by_shape():
    rows = ["x <= 3", "y <= 4", "x - 2 y <= 0", "x + y + z = 5", "z - y <= 0"]
    text = "Min\n x\nst\n" + "".join(f" c{k}: {row}\n" for k, row in enumerate(rows))
    families = row_families(parse_model(text.encode(), "m.lp")[0])
    assert families.labels == ["x <= b", "x - y <= 0", "sum = b"] and families.codes.tolist() == [0, 0, 1, 2, 1]


@given(st.sampled_from(list(SPELLINGS)), st.data())
def test_a_cover_matches_all_of_its_names(spelling, data):
    places = [(a, b) for a in ("york", "new_york", "n01", "n02") for b in ("1", "2", "3", "10")]
    family = [SPELLINGS[spelling]("ship", each, False) for each in places]
    names = data.draw(st.lists(st.sampled_from(family), min_size=1, unique=True))
    assert set(names) <= set(matched(cover(names, family).pattern, *family))


def keys(template, *names):
    groups = Template(template).groups(Names.of(names))
    return {names[k]: groups.keys[code] for k, code in zip(groups.elements, groups.codes)}


def test_a_star_may_stand_for_several_indices():
    assert keys("x[*,{t}]", "x[a,b,1]", "y[a,1]", "x[c,2]") == {"x[a,b,1]": ("1",), "x[c,2]": ("2",)}
    assert keys("x[{a},2..3]", "x[a,1]", "x[b,2]") == {"x[b,2]": ("b",)}


def test_an_index_with_an_underscore_is_read_by_the_other_names():
    found = keys("ship_{depot}_{month}", "ship_leeds_3", "ship_new_york_3")
    assert found == {"ship_leeds_3": ("leeds", "3"), "ship_new_york_3": ("new_york", "3")}
    assert keys("ship_{depot}_*", "ship_leeds_3", "ship_new_york_3")["ship_new_york_3"] == ("new_york",)


def test_a_pattern_in_another_spelling_is_shown_in_the_models_own():
    model = write("m.lp", "Min\n ship(leeds_1) + ship(york_1)\n")
    assert "writes that as ship(leeds_*)." in lp("why", model, "ship[leeds,*] >= 1", code=2).err
    assert "writes that" not in lp("get", model, "Obj", "--name", "ship[hull,*]", code=2).err


@pytest.mark.parametrize(("template", "name"), [("x[*,{b},*]", "x[1,2,3,4]"), ("x_{a}_{b}", "x_p_q_r")])
def test_a_template_that_can_be_read_in_two_ways_is_refused(template, name):
    with pytest.raises(UsageError, match="is ambiguous: in x"):
        keys(template, name)


def test_a_template_that_matches_nothing_shows_a_name():
    model = write("m.lp", "Min\n x[a,1] + x[b,2]\n")
    assert "such as x[a,1]" in lp("get", model, "Obj", "--by", "x[{a},{b},{c}]", code=2).err
