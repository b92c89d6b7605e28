import random
from dataclasses import replace

import pytest
from hypothesis import given
from hypothesis import strategies as st

from lpattr.solve.analysis.iis import linear
from lpattr.solve.analysis.iis.oracle import Oracle

from brute import INF, Small, random_mip, random_row, random_with_features
from support import by_name, generated, get, js, lp, near, read, sample, write


def members(report):
    return {(each["Member"], each["Name"]) for each in report["explanation"]}


def test_the_table_is_an_explanation():
    model = sample("roster_infeasible_lp.lp")
    write("roster_infeasible_lp.lpattr", "# tighter\nUB agency_hours 23.5\n")
    out = lp("iis", model).out
    assert "day_hours + night_hours + agency_hours - training_hours >= 125" in out and "0 >= 3.5" in out
    assert [line.split()[-2:] for line in out.splitlines() if "<= 23.5" in line] == [
        ["roster_infeasible_lp.lpattr:2", "-1"]
    ]
    assert get(model, "IISConstr") == {"cover": 1, "night_limit": 1, "admin_need": 0, "payroll": 0}
    assert get(model, "Status") == "INFEASIBLE"
    lp("set", model, "IISConstrForce", "cover", "1")
    assert "Force" in lp("get", model, "IISConstr", code=4).err


def test_an_ilp_does_not_take_the_models_sidecar():
    write("feed_min.lpattr", "UB corn 0\nUB soymeal 0\nUB oats 0\nVarName fibre_dev other\n")
    lp("iis", sample("feed_min.lp"), "ResultFile=feed_min.ilp")
    lp("solve", "feed_min.ilp", code=10)
    assert get("feed_min.lp", "IISMinimal") == 1


def test_a_feasible_model_has_none():
    assert "IIS_NOT_INFEASIBLE" in lp("iis", sample("depots_mip.lp"), code=1).err
    lp("iis", sample("trading_unbounded.lp"), code=1)


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("st\n c: x + y >= 1\nBounds\n 3 <= x <= 2", {("LB", "x"), ("UB", "x")}),
        ("st\n c: x >= 0\n empty: 0 x >= 1", {("row", "empty")}),
        ("st\n c: 2 x = 1\nGeneral\n x", {("row", "c")}),
        ("st\n c: x + y >= 3\nBinary\n x y", {("row", "c")}),
        ("st\n c: x + y >= 2\nBounds\n x = 0\nBinary\n x y", {("row", "c"), ("UB", "x")}),
        ("st\n c: x >= 2\nBounds\n x <= 1\nGeneral\n x", {("row", "c"), ("UB", "x")}),
        ("st\n a: x >= 1\n b: x <= 3\nBounds\n 5 <= x <= 9\nSemi\n x", {("row", "a"), ("row", "b"), ("LB", "x")}),
        ("st\n a: x <= -1\nBounds\n 5 <= x <= 9\nSemi\n x", {("row", "a"), ("LB", "x")}),
        ("st\n a: x >= 1\n b: y >= 1\nSOS\n s: S1 :: x:1 y:2", {("row", "a"), ("row", "b"), ("SOS", "s")}),
        ("st\n a: z >= 1\n g: z = 1 -> x <= -1\nBinary\n z", {("row", "a"), ("indicator", "g"), ("LB", "x")}),
        ("st\n c: x = 97.699997\nBounds\n x >= 97.700005", {("row", "c"), ("LB", "x")}),
    ],
)
def test_what_is_a_member_and_that_the_ilp_is_infeasible(text, expected):
    report = js("iis", write("m.lp", f"Min\n x\n{text}\nEnd"), "ResultFile=m.ilp")
    assert members(report) == expected and report["model"]["IISMinimal"] == 1
    lp("solve", "m.ilp", code=10)


GENERAL = """Min
 x + [ x ^ 2 - 4 x * y ] / 2
st
 low: top <= 4
 far: x + y >= 9
 other: size <= 50
Bounds
 x free
 y free
 top free
General Constraints
 largest: top = MAX ( x , y )
 magnitude: size = ABS ( x )
End"""


def test_a_general_constraint_is_a_member_and_obeys_force():
    report = js("iis", write("m.lp", GENERAL), "ResultFile=m.ilp")
    assert {name for _, name in members(report)} == {"low", "far", "largest"} and report["model"]["IISMinimal"] == 1
    assert get("m.lp", "IISGenConstr") == {"largest": 1, "magnitude": 0}
    assert "MAX" in read("m.ilp") and "ABS" not in read("m.ilp") and "^" not in read("m.ilp")
    lp("solve", "m.ilp", code=10)
    forced = js("iis", "m.lp", "--set", "IISGenConstrForce", "magnitude", "1")
    assert {name for _, name in members(forced)} == {"low", "far", "largest", "magnitude"}
    assert "Force" in lp("iis", "m.lp", "--set", "IISGenConstrForce", "largest", "0", code=1).err


@pytest.mark.parametrize("fewest", [[], ["--fewest"]])
def test_a_repair_keeps_general_constraints_and_ignores_the_objective(fewest):
    report = js("repair", write("m.lp", GENERAL), "--keep", "far", *fewest)
    assert report["constraints"] == [{"ConstrName": "low", "RowUB": 4.5}]


@pytest.mark.parametrize(
    ("text", "needed", "violation"),
    [
        ("a: r + p <= 1\n b: r >= 1\nGeneral Constraints\n g: r = AND ( p , q )", {"a", "b", "g"}, 1),
        ("a: r <= 0.25\n b: q >= 1\nGeneral Constraints\n g: r = OR ( p , q )", {"a", "b", "g"}, 0.75),
        ("a: r - p <= -2\nGeneral Constraints\n g: r = ABS ( p )", {"a", "g"}, 2),
        ("a: r >= 7\nBounds\n p <= 5\nGeneral Constraints\n g: r = MIN ( p , q , 9 )", {"a", "g", "p"}, 2),
        (
            "a: r >= 8\nBounds\n p <= 2\nGeneral Constraints\n g: r = PWL ( p ) : (0, 0) (1, 1) (2, 5)",
            {"a", "g", "p"},
            0.75,
        ),
    ],
)
def test_each_kind_of_general_constraint(text, needed, violation):
    model = write("m.lp", f"Min\n r\nst\n {text}\nEnd")
    assert {name for _, name in members(js("iis", model))} == needed
    assert js("repair", model)["model"]["Violation"] == near(violation)


def test_a_conflict_is_still_found_when_the_walks_fail(monkeypatch):
    monkeypatch.setattr(linear, "_QUICK_WORK", 0)
    monkeypatch.setattr(linear, "_LONG_WORK", 0)
    report = js("iis", write("m.lp", "Min\n x\nst\n a: x - y >= 1\n b: y - z >= 1\n c: z - x >= 1\nEnd"))
    assert members(report) == {("row", "a"), ("row", "b"), ("row", "c")} and report["contradiction"] == "0 >= 3"


def test_force_is_ignored_on_an_lp_unless_method_1():
    model = write("m.lp", "Min\n x\nst\n a: x >= 2\n b: x <= 1\n c: x <= 0\n d: y <= 9\nEnd")
    write("m.lpattr", "IISConstrForce a 0\n")
    assert "IISMethod=1" in lp("iis", model).err
    assert "Force" in lp("iis", model, "IISMethod=1", code=1).err
    write("m.lpattr", "IISConstrForce b 0\nIISConstrForce d 1\n")
    assert members(js("iis", model, "IISMethod=1")) == {("row", "a"), ("row", "c"), ("row", "d")}


def test_result_file_computes_the_iis_by_itself():
    lp("write", sample("crates_infeasible_mip.lp"), "early.ilp", code=4)
    ran = lp("solve", "crates_infeasible_mip.lp", "ResultFile=c.ilp", "ResultFile=c.sol", code=10)
    assert "c.sol is not written" in ran.err
    assert js("diff", "c.ilp", sample("crates_infeasible_mip.ilp")) == {"differences": []}


def test_a_conflict_that_only_integrality_makes():
    report = js("iis", generated("roster", "--seed", "4"))
    assert report["model"]["IISMinimal"] == 1
    assert sorted(name.split("(")[0] for name in by_name(report, "IISConstr")) == ["apart"] * 3 + ["senior_hours"]


def test_an_undecided_solve_keeps_its_members(monkeypatch):
    decide = Oracle.infeasible
    monkeypatch.setattr(Oracle, "infeasible", lambda *arguments: decide(*arguments) or None)
    ran = lp("iis", sample("crates_infeasible_mip.lp"), "ResultFile=c.ilp", "--format", "json")
    assert ran.json["model"]["IISMinimal"] == 0 and "undecided" in ran.err
    lp("solve", "c.ilp", code=10)


def test_out_of_time_it_gives_the_best_subsystem_so_far():
    model = write("m.lp", "Min\n x\nst\n a: x + y >= 5\n b: x <= 1\n c: y <= 1\n d: z <= 1\nGeneral\n x y z\nEnd")
    assert js("iis", model, "TimeLimit=0", "ResultFile=m.ilp", code=12)["model"]["IISMinimal"] == 0
    lp("solve", "m.ilp", code=10)
    lp("iis", generated("roster"), "TimeLimit=0", code=13)


def is_feasible(model, kept):
    """A dropped bound of an integer is taken as far away; that of a continuous variable as infinite."""
    variables = []
    for j, (kind, low, high) in enumerate(model.variables):
        far = {"B": (0, 1), "I": (-14, 14), "N": (-14, 14)}.get(kind, (-INF, INF))
        variables.append(
            (kind, low if ("LB", f"x{j}") in kept else far[0], high if ("UB", f"x{j}") in kept else far[1])
        )
    lists = {"rows": ("row", "r"), "sets": ("SOS", "s"), "indicators": ("indicator", "g")}
    parts = {
        name: [each for k, each in enumerate(getattr(model, name)) if (kind, f"{letter}{k}") in kept]
        for name, (kind, letter) in lists.items()
    }
    return replace(model, variables=variables, cost=[0] * len(variables), pwl={}, **parts).optimum() is not None


def random_infeasible(rng):
    kind = rng.choice(["lp", "mip", "features"])
    model = random_with_features(rng) if kind == "features" else random_mip(rng, "BBC", most=4)
    model.variables = [({"I": "C", "N": "S"}.get(each[0], each[0]), *each[1:]) for each in model.variables]
    if kind == "lp":
        model = Small([("C", *rng.choice([(0, 4), (-3, 5)])) for _ in range(5)], [], [1] * 5)
    elif rng.random() < 0.5:
        model.variables[1] = ("I", 0, 3)
    while model.optimum() is not None:
        model.rows.append(random_row(rng, len(model.variables)))
    return model


@given(st.integers(0, 10**6))
def test_random_iis_is_infeasible_and_irreducible_under_force(seed):
    rng = random.Random(seed)
    model = random_infeasible(rng)
    everything = {("row", f"r{i}") for i in range(len(model.rows))}
    everything |= {(side, f"x{j}") for j, each in enumerate(model.variables) for side in ("LB", "UB") if each[0] != "B"}
    forces = {
        member: rng.choice([0, 1])
        for member in rng.sample(sorted(everything), rng.choice([0, 1, 2]) if len(everything) > 1 else 0)
    }
    everything |= {("SOS", f"s{k}") for k in range(len(model.sets))} | {
        ("indicator", f"g{k}") for k in range(len(model.indicators))
    }
    lines = [f"IIS{kind.replace('row', 'Constr')}Force {name} {force}\n" for (kind, name), force in forces.items()]
    write("m.lpattr", "".join(lines))
    forced, excluded = ({member for member in forces if forces[member] == value} for value in (1, 0))
    ran = lp("iis", write("m.lp", model.text()), "IISMethod=1", "--format", "json", code=(0, 1))
    assert (ran.code == 1) == is_feasible(model, everything - excluded)
    if ran.code == 0:
        found = members(ran.json)
        assert ran.json["model"]["IISMinimal"] == 1 and forced <= found and not excluded & found
        assert not is_feasible(model, found)
        assert all(is_feasible(model, found - {member}) for member in found - forced)


class TestRepair:
    TEXT = "Min\n x\nst\n a: x + y >= 10\n b: x + y >= 9\n c: 5 x + 5 y <= 30\nBounds\n x <= 50\nEnd"

    def test_least_in_total_and_fewest_differ(self):
        least = js("repair", write("m.lp", self.TEXT))
        assert least == {
            "model": {"Violation": 7},
            "variables": [],
            "constraints": [{"ConstrName": "a", "RowLB": 6}, {"ConstrName": "b", "RowLB": 6}],
        }
        assert js("repair", "m.lp", "--fewest")["constraints"] == [{"ConstrName": "c", "RowUB": 50}]

    @pytest.mark.parametrize("fewest", [[], ["--fewest"]])
    def test_what_is_kept_does_not_move(self, fewest):
        assert js("repair", write("m.lp", self.TEXT), "--keep", "a", *fewest)["constraints"][-1] == {
            "ConstrName": "c",
            "RowUB": 50,
        }
        assert "cannot be repaired" in lp("repair", "m.lp", "--keep", "?", *fewest, code=10).err
        lp("repair", "m.lp", "--keep", "nothing", code=2)

    def test_integrality_is_kept_and_bounds_may_move(self):
        assert js("repair", write("m.lp", "Min\n x\nst\n c: 4 x = 7\nGeneral\n x\nEnd"))["model"]["Violation"] == 1
        report = js("repair", write("m.lp", "Min\n x\nst\n c: 4 x >= 8\nBounds\n x <= 1\nEnd"))
        assert report["variables"] == [{"VarName": "x", "UB": 2}]
        assert js("repair", "m.lp", "--keep-bounds")["model"]["Violation"] == 4

    def test_a_feasible_model_needs_none_and_a_sidecar_is_not_overwritten(self):
        assert js("repair", sample("feed_min.lp"))["model"]["Violation"] == 0
        write("feed_min.lpattr", "UB corn 1\n")
        lp("repair", "feed_min.lp", "-o", "feed_min.lpattr", code=2)
        assert read("feed_min.lpattr") == "UB corn 1\n"

    @given(st.integers(0, 10**6), st.booleans())
    def test_the_sidecar_makes_it_feasible_by_the_stated_total(self, seed, fewest):
        write("m.lp", random_infeasible(random.Random(seed)).text())
        ran = lp("repair", "m.lp", "-o", "fix.lpattr", "--format", "json", *["--fewest"] * fewest, code=(0, 10))
        if ran.code == 0:
            lp("solve", "m.lp", "-a", "fix.lpattr")
            lines = [line.split() for line in read("fix.lpattr").splitlines()[1:]]
            assert lines and ran.json["model"]["Violation"] == near(
                sum(abs(float(each[2]) - float(each[-1])) for each in lines)
            )
        else:  # only sets, indicators and semi-continuous bounds never move
            assert any(word in read("m.lp") for word in ("->", "::"))
