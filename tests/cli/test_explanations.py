"""`iis` by family, `repair` for a planner, `why` and `show`."""

import os
import random
from itertools import product

import highspy
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from plans import SPELLINGS, bakery, roster

from support import by_name, copy_examples, get, js, lp, near, read, shell, write

CLOSED = ("-a", "closed.lpattr")


@pytest.fixture
def plan():
    copy_examples()
    return "plan.lp"


@pytest.mark.parametrize("spelling", SPELLINGS)
def test_the_first_screen_names_the_families_and_the_edit(spelling, monkeypatch):
    monkeypatch.setenv("COLUMNS", "80")
    lines = lp("iis", roster(spelling), "-a", "leave.csv").out.splitlines()
    screen = [" ".join(line.split()) for line in lines[:24]]
    for start, end in (("senior 21", "needs 21 model"), ("week 4", "allows 20 model"), ("UB work 42", "leave.csv")):
        assert any(line.startswith(start) and line.endswith(end) for line in screen), screen
    assert "In all, senior needs 21, but week allows 20." in screen
    assert max(map(len, lines[:12])) <= 80 and len(lines) < 90


def test_the_families_in_json():
    found = js("iis", roster(), "-a", "leave.csv")
    assert [list(each.values())[:5] for each in found["families"]] == [
        ["row", "senior", "senior[8..14,*]", 21, "model"],
        ["row", "week", "week[*,2]", 4, "model"],
        ["UB", "work", "work[*,8..14,*]", 42, "leave.csv"],
    ]
    assert [each["Share"] for each in found["families"]] == [21, -20, 0] and found["outliers"] == []
    assert all("more)" not in each["Condition"] for each in found["explanation"])


def test_one_long_row_pads_no_other_line():
    names = [f"x{j}" for j in range(600)]
    bounds = "".join(f" {name} <= 1\n" for name in names)
    model = write("m.lp", f"Min\n x0\nst\n all: {' + '.join(names)} >= 601\nBounds\n{bounds}End\n")
    assert len(lp("iis", model).out) < 150 * 620
    everything = lp("iis", model, "--all").out
    assert " + ".join(names) in everything and len(everything) < 150 * 620


@pytest.mark.parametrize(
    ("old", "new", "remark"),
    [
        ("x[3] >= 13", "x[3] >= 130", "Check need[3]: its right side is 130, and in the rest of its family 10 to 17."),
        ("x[3] >= 13", "0.1 x[3] >= 13", "Check need[3]: its coefficient of x[3] is 0.1"),
        ("<= 110", "<= 100", ""),
    ],
)
def test_a_number_that_is_far_from_its_siblings(old, new, remark):
    rows = "".join(f" need[{k}]: x[{k}] >= {10 + k}\n" for k in range(8))
    text = f"Min\n x[0]\nst\n{rows} all: {' + '.join(f'x[{k}]' for k in range(8))} <= 110\nEnd\n"
    out = lp("iis", write("m.lp", text.replace(old, new))).out
    assert remark in out and ("Check" in out) == bool(remark)


def test_conflicts_share_no_row_and_leave_a_feasible_rest():
    found = js("iis", model := bakery(), *CLOSED, "--conflicts", 5)
    rows = [set(by_name(each, "IISConstr")) for each in found["conflicts"]]
    assert len(rows) == 2 and rows[0].isdisjoint(rows[1]) and set(by_name(found, "IISConstr")) == rows[0]
    write("free.lpattr", "".join(f"RowLB {row} -inf\nRowUB {row} inf\n" for row in rows[0] | rows[1]))
    lp("solve", model, *CLOSED, "-a", "free.lpattr")
    assert len(js("iis", model, *CLOSED, "--conflicts", 1)["conflicts"]) == 1
    assert "Conflict 2" in lp("iis", model, *CLOSED, "--conflicts", 2).out
    shown = lp("iis", model, *CLOSED, "--conflicts", 2, "--format", "value", "ResultFile=first.ilp")
    assert {line.split("\t")[1] for line in shown.out.splitlines()} == {"1", "2"} and "only the first" in shown.err


def test_conflicts_of_bounds_alone():
    model = write("m.lp", "Min\n x + y\nBounds\n 2 <= x <= 1\n 4 <= y <= 3\nEnd\n")
    assert [set(by_name(each, "IISLB")) for each in js("iis", model, "--conflicts", 9)["conflicts"]] == [{"x"}, {"y"}]


def test_options_with_their_sizes_profits_and_cautions():
    options = {each.pop("Family"): each for each in js("repair", bakery(), *CLOSED, "--options")["options"]}
    # More hours go to the cheaper oven. Smaller orders are those of the shop that pays least.
    assert options["hours"] == {"Moves": "rows", "Violation": 10, "Changes": 2, "ObjVal": 540, "Caution": ""}
    assert options["order"] == {"Moves": "rows", "Violation": 10, "Changes": 2, "ObjVal": 490, "Caution": ""}
    assert list(options) == ["hours", "order", "arrive"] and options["arrive"]["Caution"] == "moves a balance"


def test_the_best_repair_solves_to_its_objective():
    found = js("repair", model := bakery(), *CLOSED, "--only", "order", "--best", "-o", "fix.lpattr")
    assert found["model"] == {"Violation": 10, "ObjVal": 490}
    assert by_name(found, "RowLB") == {"order[hill,1]": 10, "order[hill,2]": 10}
    assert js("solve", model, *CLOSED, "-a", "fix.lpattr")["model"]["ObjVal"] == 490


def test_a_repair_that_moves_a_balance_or_makes_a_quantity_negative_says_so():
    ran = lp("repair", bakery(), *CLOSED, "--keep", "order*", "--keep", "hours*")
    assert "balance equations (arrive[" in ran.err and "--options" in ran.err
    model = write("m.lp", "Min\n x\nst\n cap: x + y <= -3\nEnd\n")
    assert "makes 1 quantity negative" in lp("repair", model, "--keep", "cap").err
    assert "warning" not in lp("repair", model, "--keep-bounds").err


def test_weights_and_shares_choose_what_moves():
    model = write("m.lp", "Min\n x\nst\n small: x + y >= 10\n large: 100 x + 100 y <= 800\nEnd\n")
    assert by_name(js("repair", model), "RowLB") == {"small": 8}
    weighted = js("repair", model, "--weight", "small", 101)
    assert weighted["model"] == {"Violation": 200, "WeightedViolation": 200} and by_name(weighted, "RowUB") == {
        "large": 1000
    }
    assert js("repair", model, "--relative")["model"] == {"Violation": 2, "WeightedViolation": near(0.2)}
    assert js("repair", model, "--relative", "--weight", "s*", 2)["model"]["WeightedViolation"] == near(0.25)
    assert "above 0" in lp("repair", model, "--weight", "small", 0, code=2).err
    assert (
        "sides of 0 must move" in lp("repair", model, "--set", "RHS", "large", 0, "--relative", "--keep", "small").err
    )


def test_options_when_there_are_none(plan):
    assert js("repair", plan, "--options")["options"] == []
    assert js("repair", plan, "--options", "--keep", "*")["options"] == []
    model = write("m.lp", "Min\n x\nst\n a: x >= 2\n b: x <= 1\n c: y >= 2\n d: y <= 1\nEnd\n")
    assert "no family can mend" in lp("repair", model, "--options", code=10).err


@st.composite
def small_models(draw):
    """Three whole numbers from 0 to 3, a cost, and rows that are at least their sides."""
    vector = st.tuples(*[st.integers(-3, 3)] * 3)
    return draw(vector), draw(st.lists(st.tuples(vector, st.integers(-4, 6)), min_size=1, max_size=4))


def algebra(vector):
    return " ".join(f"{value:+} x[{j}]" for j, value in enumerate(vector))


def written(cost, rows):
    lines = "".join(f" r[{i}]: {algebra(vector)} >= {side}\n" for i, (vector, side) in enumerate(rows))
    bounds = "".join(f" x[{j}] <= 3\n" for j in range(3))
    return write("m.lp", f"Min\n {algebra(cost)}\nst\n{lines}Bounds\n{bounds}Generals\n x[0] x[1] x[2]\nEnd\n")


def dot(vector, x):
    return sum(a * b for a, b in zip(vector, x))


POINTS = list(product(range(4), repeat=3))


@settings(max_examples=30)
@given(small_models(), st.lists(st.integers(1, 4), min_size=4, max_size=4))
def test_the_best_weighted_repair_against_enumeration(drawn, weights):
    cost, rows = drawn
    words = [word for i in range(len(rows)) for word in ("--weight", f"r[{i}]", weights[i])]
    found = js("repair", written(cost, rows), "--keep-bounds", "--best", *words)["model"]
    least = min((dot(weights, [max(0, side - dot(a, x)) for a, side in rows]), dot(cost, x)) for x in POINTS)
    assert (found["WeightedViolation"], found["ObjVal"]) == (near(least[0]), near(least[1]))


@settings(max_examples=30)
@given(small_models())
def test_why_against_enumeration(drawn):
    cost, ((vector, side), *rows) = drawn
    solved = js("solve", model := written(cost, rows), code=(0, 10))
    allowed = [x for x in POINTS if all(dot(a, x) >= b for a, b in [(vector, side), *rows])]
    found = js("why", model, f"{algebra(vector)} >= {side}", code=0 if allowed else 10)
    if allowed:
        plan = [by_name(solved, "X")[f"x[{j}]"] for j in range(3)]
        best, distance = min((dot(cost, x), sum(abs(a - b) for a, b in zip(x, plan))) for x in allowed)
        assert found["model"] == {"Status": "OPTIMAL", "ObjVal": best, "Change": best - dot(cost, plan)}
        assert sum(abs(each["Change"]) for each in found["variables"]) == distance


def test_why_of_an_lp_changes_little():
    lp("solve", model := bakery())
    before = read("bakery.result.json")
    found = js("why", model, "sell[hill,1] >= 22")
    assert found["model"]["Change"] == -2 and read("bakery.result.json") == before
    assert by_name(found, "Change").items() >= {"sell[hill,1]": 2, "sell[park,1]": -2}.items()
    assert len(found["variables"]) <= 6 and all(",1]" in name for name in by_name(found, "X"))
    assert "The present plan meets the conditions" in lp("why", model, "sell[*,1] <= 70").out


@pytest.mark.parametrize(
    "condition",
    ["open[leeds] >= 1", "open[leeds]=1", "1 <= open[leeds] <= 2", "mine: 2*open[leeds] - 1 >= 1", "open[l*] => 1",
     "open[*] - open[york] >= open[hull] + 1", "-open[leeds] <= -1"],
)  # fmt: skip
def test_the_spellings_of_a_condition(plan, condition):
    assert get_change(plan, condition) == js("solve", plan, "--set", "LB", "open[leeds]", 1)["model"]["ObjVal"] - 882.75


def get_change(plan, condition):
    return float(lp("why", plan, condition, "--format", "value").out)


@pytest.mark.parametrize(
    ("condition", "message"),
    [("trucks", "it has no <="), ("truck >= 1", "Did you mean 'trucks'"), ("fleet <= 1", "That is a row"),
     ("1 <= 2", "it has no variable"), ("trucks >= 1,5", "decimal point"), ("trucks trucks = 1", "expected +, -")],
)  # fmt: skip
def test_wrong_conditions(plan, condition, message):
    assert message in lp("why", plan, condition, code=2).err


def test_why_not_gives_the_conflict(plan):
    found = js("why", plan, "few: trucks <= 4", code=10)
    assert {"Member": "row", "Name": "few", "From": "condition"}.items() <= found["explanation"][-1].items()
    assert not os.path.exists("plan.result.json")


@pytest.mark.parametrize("model", ["portfolio.lp", "power.lp", "shifts.lp"])
def test_why_agrees_with_a_solve_on_other_kinds_of_model(plan, model):
    x = by_name(js("solve", model), "X")
    name = max(x, key=x.get)
    expected = js("solve", model, "--set", "UB", name, x[name] / 2, "--result", "other.json", code=(0, 10))["model"]
    found = js("why", model, f"{name} <= {x[name] / 2}", code=(0, 10))["model"]
    assert found.get("ObjVal") == near(expected.get("ObjVal"), 1e-4)


def test_show(plan):
    assert js("show", plan, "demand[north]")["constraints"][0].keys() == {"ConstrName", "Condition"}
    lp("solve", plan)
    row = js("show", plan, "demand[north]")
    assert row["constraints"][0]["Activity"] == sum(term["Term"] for term in row["terms"]) == 48
    column = js("show", plan, "trucks")
    assert column["variables"][0]["X"] == get(plan, "X")["trucks"] and column["terms"][0]["ConstrName"] == "fleet"
    assert "no values are shown" in lp("show", plan, "trucks", "--set", "UB", "trucks", 9).err
    assert js("show", "plan.result.json", "trucks") == column


def test_show_hides_no_part_of_a_column():
    text = "Min\n x + [ 2 x ^2 + 6 x * y ] / 2\nst\n on: b = 1 -> x >= 1\nBinary\n b\nSOS\n s: S1 :: x:1 y:2\nEnd\n"
    others = js("show", write("m.lp", text), "x")["others"]
    assert [each["Condition"] for each in others] == ["S1 :: x:1 y:2", "b = 1 -> x >= 1", "x ^2 + 3 x * y"]


def test_a_log_named_by_a_dash_goes_to_standard_error(plan):
    ran = shell("lpattr solve plan.lp LogFile=- --format value")
    assert ran.out == "882.75\n" and len(ran.err.splitlines()) > 3 and not os.path.exists("-")


@pytest.mark.parametrize("seed", range(15))
def test_the_best_repair_of_an_lp_is_that_of_two_solves_by_highs(seed):
    rng, highs = random.Random(seed), highspy.Highs()
    highs.silent()
    x = [highs.addVariable(-highs.inf) for _ in range(4)]
    lines, moves = [], []
    for each in x:
        moves += [highs.addVariable(), highs.addVariable()]
        highs.addConstrs(each + moves[-2] >= 0, each - moves[-1] <= 3)
    for i in range(5):
        terms, side = [rng.randint(-1, 2) for _ in x], rng.randint(-6, 14)
        moves += [highs.addVariable(), highs.addVariable()]
        highs.addConstr(sum(a * each for a, each in zip(terms, x)) + moves[-2] - moves[-1] == side)
        lines.append(f"r{i}: {' '.join(f'{a:+} x{j}' for j, a in enumerate(terms))} = {side}")
    profit = [rng.randint(-5, 5) for _ in x]
    highs.minimize(sum(moves))
    highs.addConstr(sum(moves) <= (least := highs.getObjectiveValue()))
    highs.maximize(sum(c * each for c, each in zip(profit, x)) + 7)
    objective = " ".join(f"{c:+} x{j}" for j, c in enumerate(profit))
    text = "\n ".join(["Max", f"{objective} + 7", "Subject To", *lines, "Bounds", *(f"x{j} <= 3" for j in range(4))])
    found = js("repair", write("m.lp", text + "\nEnd\n"), "--best")["model"]
    assert found == pytest.approx({"Violation": least, "ObjVal": highs.getObjectiveValue()}, abs=1e-5)


def test_why_says_what_a_strict_sign_and_several_objectives_mean():
    model = write("m.lp", "Min\n x\nst\n x + y >= 4\nEnd\n")
    write("two.lpattr", "ObjN y 1 ObjNumber=1\nObjNPriority 5 ObjNumber=1\n")
    said = lp("why", model, "-a", "two.lpattr", "y > 3").err
    assert "> means >=" in said and "and 1 goes from" in said
