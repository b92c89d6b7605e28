"""`--by` and `--pivot`, and the sheets that they write and `-a` reads."""

import csv
import io
from itertools import product

import openpyxl
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from plans import SPELLINGS, bakery, roster

from support import copy_examples, get, js, lp, near, read, write

SHIP = "ship[{depot},{region}]"
COSTS = {"ship[leeds,north]": 1.5, "ship[leeds,south]": 2, "ship[york,north]": 3, "ship[york,south]": 4}


@pytest.fixture
def plan():
    copy_examples()
    return "plan.lp"


def table(*words):
    return list(csv.reader(io.StringIO(lp(*words, "--format", "csv").out)))


def workbook(name, merged=(), **sheets):
    book = openpyxl.Workbook()
    book.remove(book.active)
    for title, rows in sheets.items():
        sheet = book.create_sheet(title.removeprefix("_"))
        for row in rows:
            sheet.append(row)
        for cells in merged:
            sheet.merge_cells(cells)
    book.save(name)
    return name


def costs(plan, *words):
    return {name: cost for name, cost in get(plan, "Obj", *words).items() if name in COSTS}


def test_sums_are_in_the_models_order_and_agree_with_the_values():
    solved = js("solve", model := bakery(), "--by", "send[*,{shop},{week}]")
    x = {row["VarName"]: row["X"] for row in solved["variables"]}
    expected = [
        {"shop": shop, "week": week, "X": near(x[f"send[old,{shop},{week}]"] + x[f"send[new,{shop},{week}]"])}
        for week, shop in product("12", ("quay", "park", "hill"))
    ]
    assert solved["groups"] == expected == js("get", model, "X", "--by", "send[*,{shop},{week}]")["groups"]
    assert table("get", model, "X", "--by", "send[*,{shop},{week}]", "--pivot", "week") == [
        ["shop", "1", "2"], ["quay", "25", "25"], ["park", "25", "25"], ["hill", "20", "20"],
    ]  # fmt: skip
    assert lp("get", model, "X", "--by", "sell*", "--format", "value").out == "140\n"
    assert table("solve", model, "--by", "hours[{oven},*]") == [["oven", "Activity"], ["old", "60"], ["new", "80"]]


def test_filters_choose_what_is_added_and_the_order_is_of_the_sums():
    lp("solve", model := bakery())
    words = ("get", model, "X", "--by", "sell[{shop},*]", "--name", "*,1]", "--sort", "X")
    assert table(*words)[1:] == [["hill", "20"], ["quay", "25"], ["park", "25"]]
    assert table(*words, "--where", "Obj>=8")[1:] == [["quay", "25"], ["park", "25"]]


def test_a_sum_is_the_short_number_that_it_is_meant_to_be():
    model = write("m.lp", "Min\n 0.1 x[a,1] + 0.2 x[a,2] + 1e-9 x[b,1] + 2e-9 x[b,2] + 1800000000.1 x[c,1] + x[c,2]\n")
    assert lp("get", model, "Obj", "--by", "x[{k},*]", "--format", "value").out == "0.3\n3e-09\n1800000001.1\n"


@pytest.mark.parametrize(
    ("words", "message"),
    [
        (("Obj", "--pivot", "region"), "a pivot needs a template"),
        (("Obj", "--by", SHIP, "--pivot", "regoin"), "Did you mean 'region'"),
        (("Obj", "RHS", "--by", SHIP), "attributes of one kind"),
        (("VType", "--by", "ship[{depot},*]"), "cannot add up VType"),
        (("Obj", "--by", "ship[{Obj},*]"), "the name of another column"),
        (("Obj", "--by", "ship[{a},{a}]"), "names a place twice"),
    ],
)
def test_wrong_templates(plan, words, message):
    assert message in lp("get", plan, *words, code=2).err


@pytest.mark.parametrize("spelling", SPELLINGS)
def test_one_template_serves_each_spelling(spelling):
    rows = table("get", roster(spelling), "UB", "-a", "leave.csv", "--by", "work[{nurse},*,*]")
    assert rows[1:4] == [["ann", "42"], ["bea", "21"], ["cem", "42"]]


def test_sweep_and_compare_sum_each_run():
    words = ("sweep", model := bakery(), "--vary", "RHS", "hours[old,*]", "0,10,30", "--by", "send[{oven},*,*]")
    assert [(row["oven"], row["X"]) for row in js(*words)["groups"]] == [
        ("old", None), ("new", None), ("old", 20), ("new", 80), ("old", 60), ("new", 80),
    ]  # fmt: skip
    assert [row[-2:] for row in table(*words, "--pivot", "oven")] == [
        ["old", "new"],
        ["", ""],
        ["20", "80"],
        ["60", "80"],
    ]
    lp("solve", model, "--result", "a.json")
    lp("solve", model, "--result", "b.json", "--set", "RHS", "hours[old,*]", 10)
    assert js("compare", "a.json", "b.json", "--by", "send[{oven},*,*]")["groups"] == [
        {"oven": "old", "a.json": 60, "b.json": 20}, {"oven": "new", "a.json": 80, "b.json": 80},
    ]  # fmt: skip
    assert table("compare", "a.json", "b.json", "--by", "send[{oven},*,*]", "--pivot", "oven") == [
        ["Run", "old", "new"], ["a.json", "60", "80"], ["b.json", "20", "80"],
    ]  # fmt: skip


@settings(max_examples=25)
@given(st.integers(1, 3), st.data())
def test_a_table_of_an_input_attribute_reads_back(count, data):
    indices = st.tuples(*[st.sampled_from(["a", "7", "-1", "=b", "@c", "p0", "01"])] * count)
    values = data.draw(st.dictionaries(indices, st.floats(0.5, 1e9), min_size=1, max_size=6))
    names = {f"x[{','.join(key)}]": value for key, value in values.items()}
    model = write("m.lp", "Min\n " + " + ".join(names) + "\n")
    write("set.lpattr", "".join(f"UB {name} {value!r}\n" for name, value in names.items()))
    places = [f"p{k}" for k in range(count)]
    pivot = data.draw(st.sampled_from([(), *(("--pivot", place) for place in places)]))
    form = data.draw(st.sampled_from(["csv", "tsv"]))
    template = f"x[{','.join('{' + place + '}' for place in places)}]"
    write(f"t.{form}", lp("get", model, "UB", "-a", "set.lpattr", "--by", template, *pivot, "--format", form).out)
    assert get(model, "UB", "-a", f"t.{form}") == names


def test_sums_do_not_read_back_as_values(plan):
    write("t.csv", lp("get", plan, "Obj", "--by", "ship[{depot},*]", "--format", "csv").out)
    assert "a total does not say" in lp("get", plan, "Obj", "-a", "t.csv", code=3).err


@pytest.mark.parametrize(
    "text",
    [
        f'depot,region,"Obj {SHIP}"\nleeds,north,1.5\nleeds,south,2\nyork,north,3\nyork,south,4\n',
        f"Costs\n\nObj {SHIP},Region,DEPOT\n1.5,north,leeds\n2,south,leeds\n3,north,york\n4,south,york\n",
        f"Obj {SHIP},north,south\nleeds,1.5,2\nyork,3,4\n",
        f"obj {SHIP};north;south\r\nleeds;1,5;2\r\n;;\r\nyork;3;4\r\n",
        f"\tObj {SHIP} across depot\tleeds\tyork\n\tnorth\t1.5\t3\n\tsouth\t2\t4\n",
        f"Obj {SHIP},north\nleeds,1.5\nyork,3\n\nSouth\nObj {SHIP},south\nleeds,2\nyork,4\n",
    ],
)
@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16"])
def test_index_columns_and_grids(plan, text, encoding):
    assert costs(plan, "-a", write("t.csv", text.encode(encoding))) == COSTS
    assert costs(plan, "-a", write("t.txt", text.encode(encoding))) == COSTS


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (f"depot,regoin,Obj {SHIP}\nleeds,north,1\n", "needs a column region"),
        (f"Obj {SHIP},leeds,york\nnorth,1,2\n", "the wrong way round"),
        (f"depot,region,Obj {SHIP}\nleeds,north,1\n,south,2\n", "a value, but no depot"),
        (f"Obj {SHIP},north,south\nleeds,1,5,2\n", "has no heading"),
        (f"Obj {SHIP},north,Total\nleeds,1,5\n", "no variable matches 'ship[leeds,Total]'"),
        (f"depot,region,Obj {SHIP},UB\nleeds,north,1,2\n", "does not say what it is of"),
        (f"depot,depot,region,Obj {SHIP}\nleeds,york,north,1\n", "two columns depot"),
    ],
)
def test_a_sheet_that_could_be_misread_is_refused(plan, text, message):
    assert message in lp("get", plan, "Obj", "-a", write("t.csv", text), code=(2, 3)).err


def test_merged_cells_count_in_each_row(plan):
    rows = [["depot", "region", f"Obj {SHIP}"], ["leeds", "north", 7], [None, "south"], ["york", "north", 3]]
    ran = lp("get", plan, "Obj", "-a", book := workbook("b.xlsx", ["A2:A3", "C2:C3"], S=rows))
    assert "7 is merged over 2 cells" in ran.err
    assert list(costs(plan, "-a", book).values())[:3] == [7, 7, 3]


def test_a_value_that_is_given_twice_is_named(plan):
    book = workbook("b.xlsx", _2026=[["VarName", "UB"], ["trucks", 6]], _2025=[["VarName", "UB"], ["truck*", 4]])
    assert "UB of trucks is given twice, as 6 at b.xlsx[2026]:2 and as 4" in lp("get", plan, "UB", "-a", book).err
    ran = lp("get", plan, "UB", "--name", "trucks", "-a", "b.xlsx[2026]", "--format", "value")
    assert (ran.out, ran.err) == ("6\n", "")
    assert "Its sheets are 2026, 2025" in lp("get", plan, "UB", "-a", "b.xlsx[2027]", code=3).err
    assert "will not write" in lp("write", plan, "b.xlsx", "-a", "b.xlsx[2026]", code=2).err
    assert "given twice" in lp("get", plan, "UB", "-a", write("t.csv", "VarName,UB\ntrucks,6\ntrucks,4\n")).err


def test_an_exception_after_a_pattern_counts_even_if_it_is_the_files_own_value(plan):
    write("t.csv", "ConstrName,RHS\ndemand*,10\ndemand[north],48\n")
    assert lp("get", plan, "RHS", "--name", "demand*", "-a", "t.csv", "--format", "value")[1:] == ("48\n10\n", "")


def test_a_workbook_names_its_model_and_edits_and_reads_back(plan):
    lp("solve", plan, "--set", "UB", "trucks", 7, "ResultFile=out.xlsx", "Title==1+1")
    book = openpyxl.load_workbook("out.xlsx")
    assert list(book["Summary"].values)[1:3] == [("Title", "=1+1"), ("Model", "plan.lp")]
    assert book["Summary"]["B2"].data_type == "s" and book["Variables"].auto_filter.ref == "A1:F11"
    assert list(book["Edits"].values)[1] == ("UB trucks 7", "command line")
    assert "warning" not in lp("get", plan, "UB", "-a", "out.xlsx").err


def test_compare_is_in_the_order_of_change_and_its_csv_is_one_table():
    runs = [write(f"{k}.sol", f"x {x}\ny {y}\n") for k, (x, y) in enumerate([(5, 0), (1, 6), (9, 0)])]
    assert table("compare", *runs) == [["VarName", *runs], ["y", "0", "6", "0"], ["x", "5", "1", "9"]]


def test_a_plus_sets_and_says_so(plan):
    assert "+5 sets RHS to 5" in lp("set", plan, "RHS", "demand[north]", "+5").err
    assert read("plan.lpattr") == "RHS demand[north] 5\n"
    assert "warning" not in lp("set", plan, "UB", "trucks", "+inf").err


def pyomo_ships(regions=("north", "south_east")):
    names = [f"ship({a}_{b})" for a in ("hull", "new_york") for b in regions]
    rows = " r_l_cap(hull)_: ship(hull_north) >= 1\n r_u_cap(hull)_: ship(hull_north) <= 50\n"
    return write("m.lp", f"Min\n {' + '.join(names)}\nst\n{rows}End\n")


def test_indices_that_hold_underscores_are_summed_and_set_whole():
    assert table("get", model := pyomo_ships(), "Obj", "--by", "ship[{d},*]")[1:] == [["hull", "2"], ["new_york", "2"]]
    assert table("get", model, "Obj", "--by", "ship[*,{r}]")[1:] == [["north", "2"], ["south_east", "2"]]
    write("t.csv", "d,r,UB ship[{d},{r}]\n*,north,3\n")
    assert list(get(model, "UB", "-a", "t.csv", "--where", "UB=3")) == ["ship(hull_north)", "ship(new_york_north)"]
    assert "no variable" in lp("get", model, "UB", "-a", write("t.csv", "d,UB ship[{d},*]\nnew,3\n"), code=2).err


def test_what_the_names_cannot_settle_is_refused():
    assert "as two rows" in lp("get", pyomo_ships(), "RHS", "--by", "cap[{d}]", code=2).err
    write("t.csv", "d,r,UB ship[{d},{r}]\n*,north,3\n")
    assert "is ambiguous" in lp("get", pyomo_ships(("north", "far_north")), "UB", "-a", "t.csv", code=2).err
    model = write("m.lp", "Min\n p(coal_1_7) + p(gas_ccgt_7)\n")
    assert "it may mean g = coal, or g = coal_1" in lp("get", model, "Obj", "--by", "p[{g},*]", code=2).err


def test_a_longer_family_or_index_is_not_taken_in():
    model = write("m.lp", "Min\n ship_a_1 + ship_b_1 + ship_late_a_1 + x(gas_1) + x(gas_cc_1)\n")
    for template in ("ship[*,{t}]", "x[gas,{t}]"):
        assert "is ambiguous" in lp("get", model, "Obj", "--by", template, code=2).err
    for text in ("d,t,UB ship[{d},{t}]\n*,1,9\n", "t,UB x[gas,{t}]\n*,9\n"):
        assert "is ambiguous" in lp("get", model, "UB", "-a", write("t.csv", text), code=2).err
    assert table("get", model, "Obj", "--by", "ship_?_{t}")[1:] == [["1", "2"]]


def test_a_grid_with_a_wrong_corner_is_not_dropped_in_silence(plan):
    write("t.csv", f"Cost {SHIP},north\nleeds,1\nUB {SHIP},north\nleeds,3\n")
    assert "the numbers above line 3 are passed over" in lp("get", plan, "UB", "-a", "t.csv").err


def test_sums_and_rows_are_of_the_best_scenario(plan):
    write("plan.lpattr", "NumScenarios 2\nScenNRHS demand[north] 5 ScenarioNumber=1\n")
    assert "north" in lp("solve", plan, "--by", "ship[*,{region}]").out
    assert js("show", plan, "demand[north]")["constraints"][0]["Condition"].endswith(">= 5")
    base = js("show", plan, "demand[north]", "ScenarioNumber=0")["constraints"][0]
    assert base["Condition"].endswith(">= 48") and "Slack" not in base
    assert js("why", plan, "trucks <= 1", "ScenarioNumber=1", code=10)["explanation"]


def test_a_place_that_is_always_a_number_stays_one_and_says_so():
    places = product(("york", "new_york"), ("oat", "oat_bran"), "12")
    names = [f"ship({'_'.join(each)})" for each in places]
    model = write("m.lp", f"Min\n {' + '.join(names)}\n")
    shown = lp("get", model, "Obj", "--by", "ship[{d},{g},*]", "--format", "csv")
    assert shown.out.splitlines()[1:] == ["york,oat,2", "york,oat_bran,2", "new_york,oat,2", "new_york,oat_bran,2"]
    assert "is taken as a whole index" in shown.err


def test_a_sheet_with_ranges_says_itself_where_an_index_ends():
    model = write("m.lp", "Min\n ship(plant_a_1) + ship(plant_a_2) + ship(plant_a_3) + ship(plant_b_1)\n")
    write("t.csv", "p,t,UB ship[{p},{t}]\nplant_a,1..2,0\n")
    assert list(get(model, "UB", "-a", "t.csv", "--where", "UB=0")) == ["ship(plant_a_1)", "ship(plant_a_2)"]
    assert "template ship[{p},{t}] is ambiguous" in lp("get", model, "UB", "--by", "ship[{p},{t}]", code=2).err


def test_a_plain_table_may_stand_above_or_below_a_grid(plan):
    parts = ["Name,UB\ntrucks,7\n", f"UB {SHIP},north\nleeds,3\n"]
    for text in ("\n".join(parts), "\n".join(reversed(parts))):
        found = get(plan, "UB", "-a", write("t.csv", text))
        assert (found["trucks"], found["ship[leeds,north]"]) == (7, 3)


def test_a_sum_keeps_its_value_beside_the_varied_column_of_that_name(plan):
    found = js("sweep", plan, "--vary", "UB", "ship[leeds,*]", "10,20", "--by", "ship[{d},*]", "--show", "UB")
    assert [each["UB"] for each in found["groups"] if each["d"] == "leeds"] == [20, 40]
    runs = [(each["UB ship[leeds,*]"], each["sum of UB ship[leeds,*]"]) for each in found["runs"]]
    assert runs == [(10, 20), (20, 40)]


def test_the_workbook_of_a_solve_has_the_totals(plan):
    lp("solve", plan, "--by", "ship[{d},*]", "ResultFile=plan.xlsx")
    _, *rows = openpyxl.load_workbook("plan.xlsx")["Groups"].values
    assert rows == [
        ("leeds", 0),
        ("york", 45),
        ("hull", 40.5),
    ]


def test_a_table_beside_another_is_refused(plan):
    write("t.csv", f'"Obj {SHIP}",north\nleeds,7,,"UB {SHIP}",north\nyork,9,,york,5\n')
    assert "begins beside another" in lp("get", plan, "Obj", "-a", "t.csv", code=3).err


def test_numbered_columns_rise():
    model = write("m.lp", "Min\n x[a,10] + 2 x[a,2] + 3 x[b,1]\n")
    assert table("get", model, "Obj", "--by", "x[*,{t}]", "--pivot", "t")[1] == ["", "3", "2", "1"]


def test_a_second_template_is_not_dropped_in_silence(plan):
    assert "one template" in lp("solve", plan, "--by", SHIP, "--by", "open[{d}]", code=2).err


def test_totals_beside_a_scenarios_solution_have_its_sides():
    model = write("m.lp", "Max\n x[a]\nst\n cap[a]: x[a] <= 12\nEnd\n")
    found = js("solve", model, "--set", "ScenNRHS", "cap[a]", 20, "--by", "cap[{k}]", "--show", "RHS")
    assert found["groups"] == [{"k": "a", "Activity": 20, "RHS": 20}]


def test_the_table_of_an_iis_marks_its_members(plan):
    lp("iis", plan, "--set", "UB", "trucks", 4, "ResultFile=conflict.xlsx")
    header, *rows = openpyxl.load_workbook("conflict.xlsx")["Variables"].values
    assert [row[0] for row in rows if row[header.index("IISUB")]] == ["trucks"]


def test_tables_of_one_sheet_do_not_choose_different_decimal_marks(plan):
    write("t.csv", 'r,RHS demand[{r}]\nnorth,1.500\n\nd,Obj open[{d}]\nyork,"12.345,5"\n')
    assert "'1.500' is ambiguous" in lp("get", plan, "RHS", "-a", "t.csv", code=3).err
