"""Sweeps, conflicts and repairs on inputs of the kinds that are met in the field, and their last checks."""

import math
from dataclasses import replace

import numpy as np
import pytest

from lpattr.solve.analysis.iis import search
from lpattr.solve.analysis.iis.oracle import Oracle
from lpattr.solve.analysis.repair import search as repair
from lpattr.solve.analysis.sweeps.shared_proofs import SharedProofs

from support import ROOT, field, js, lp, near, read, write


def curve(model, *words):
    """Each row as its position and its optimum."""
    return [(next(iter(row.values())), row["ObjVal"]) for row in js("sweep", model, "--vary", *words)["runs"]]


def members(report):
    return {(each["Member"], each["Name"]) for each in report["explanation"]}


class TestSweep:
    @pytest.mark.parametrize("start", ["1700000000", "9000000", "1700000000000"])
    @pytest.mark.parametrize("reach", [6, 15])
    def test_a_point_beside_a_timestamp_keeps_its_digits(self, start, reach):
        model = field("sweep_timestamp.lp", "1700000000", start)
        rows = curve(model, "RHS", "r", f"-{reach}:{reach}:1")
        assert rows == [(t, near(t / 10, 1e-12)) for t in range(-reach, reach + 1)]

    @pytest.mark.parametrize("fault", [{"x": 1.0}, {"bound": -1.0}])
    def test_a_run_that_a_shared_proof_gets_wrong_is_solved(self, monkeypatch, fault):
        model, words = write("m.lp", read(ROOT / "examples" / "plan.lp")), ("RHS", "demand[north]", "44:57:1")
        right, after, spoilt = curve(model, *words), SharedProofs.after, []
        ((name, error),) = fault.items()

        def wrongly(*given):
            proved = [replace(each, **{name: getattr(each, name) + error}) for each in after(*given)]
            spoilt.extend(proved)
            return proved

        monkeypatch.setattr(SharedProofs, "after", wrongly)
        assert curve(model, *words) == [(t, near(value, 1e-12)) for t, value in right]
        assert spoilt


class TestCurve:
    @pytest.mark.parametrize("span", ["-100:100", "-1e8:1e8", "-1e12:100", "-1:1e15"])
    def test_the_corners_of_a_cost_do_not_depend_on_the_range(self, span):
        inner = curve(field("curve_wide_range.lp"), "Obj", "x0", span)[1:-1]
        assert inner == [(near(t, 1e-12), near(value, 1e-12)) for t, value in ((-0.0015, -0.015), (0, 0), (4.5, 42))]

    @pytest.mark.parametrize("reach", ["100", "1e8", "1e13"])
    def test_nor_do_those_of_a_side(self, reach):
        text = (
            "Min\n a + 1.001 b + 3 c + 7 d\nst\n r: 3 a + 3 b + 3 c - 3 d = 1\nBounds\n a <= 0.0001\n b <= 0.0002\nEnd"
        )
        inner = curve(write("m.lp", text), "RHS", "r", f"-{reach}:{reach}")[1:-1]
        assert [t for t, _ in inner] == near([0, 0.0003, 0.0009], 1e-12)

    def test_a_semi_continuous_bound_makes_a_jump(self):
        model, below = field("curve_semi.lp"), math.nextafter(10, 0)
        assert curve(model, "UB", "x", "0:40", "--relax") == [(0, 100), (below, 100), (10, 120), (40, 180)]
        table = lp("sweep", model, "--relax", "--vary", "UB", "x", "0:40").out
        assert ["9.999999999999998", "OPTIMAL", "100", "1"] in [line.split() for line in table.splitlines()]

    @pytest.mark.parametrize(
        ("changes", "words", "expected"),
        [
            ((), "UB x 0:10", [(0, 100), (10, 100), (10, 120)]),
            ((), "UB x 10:40", [(10, 120), (40, 180)]),
            ((), "UB x -1e8:1e8", [(-1e8, 100), (10, 100), (10, 120), (100, 300), (1e8, 300)]),
            ((), "LB x 0:90", [(0, 200), (50, 200), (50, 100), (90, 100)]),
            (("3 x", "x"), "UB x 0:40", [(0, 100), (40, 100)]),
            (("10 <= x <= 50", "-20 <= x <= -5", "3 x", "-3 x"), "LB x -9:3",
             [(-9, 136), (-5, 120), (-5, 100), (3, 100)]),
            (("x + y <= 100", "x + y <= 100\n s: x >= 4"), "UB x 0:40", [(0, None), (10, None), (10, 120), (40, 180)]),
            (("10 <= x <= 50", "", "Semi-continuous", "Binary"), "UB x -1:3",
             [(-1, None), (0, 100), (1, 102), (3, 102)]),
        ],
    )  # fmt: skip
    def test_each_way_in_which_a_type_bends_the_curve(self, changes, words, expected):
        rows = curve(field("curve_semi.lp", *changes), *words.split(), "--relax")
        assert rows == [(near(t, 1e-12), near(value)) for t, value in expected]

    def test_a_factor_makes_each_variable_jump_in_its_own_place(self):
        model = write("m.lp", "Max\n x + y\nst\n r: x + y <= 99\nBounds\n 1 <= x <= 3\n 6 <= y <= 7\nSemi\n x y\nEnd")
        rows = [(float(t[1:]), value) for t, value in curve(model, "UB", "*", "*0:*1", "--relax")]
        expected = [(0, 0), (1 / 3, 0), (1 / 3, 1), (6 / 7, 18 / 7), (6 / 7, 60 / 7), (1, 10)]
        assert rows == [(near(t, 1e-12), near(value)) for t, value in expected]

    def test_a_bound_that_passes_a_breakpoint_of_its_cost_needs_a_step(self):
        model = write("m.lp", "Min\n x\nst\n r: x >= 1\nEnd")
        words = ("--set", "PWLObj", "x", "(0,0) (5,5) (9,20)", "--vary", "UB", "x", "2:8")
        assert "needs a step" in lp("sweep", model, *words, code=2).err


class TestIis:
    @pytest.mark.parametrize(
        "changes",
        [
            (),
            ("x >= 1", "x <= -1", "5 <= x <= 3", "-3 <= x <= -5"),
            ("x >= 1", "x <= -1", "5 <= x <= 3", "-3 <= x <= -5", "End", "General\n x\nEnd"),
            ("5 <= x <= 3", "1800000001 <= x <= 1800000000"),
        ],
    )
    def test_crossed_bounds_hold_a_semi_continuous_variable_at_0(self, changes):
        report = js("iis", field("iis_crossed_semi.lp", *changes), "ResultFile=m.ilp")
        assert members(report) == {("row", "r"), ("LB", "x"), ("UB", "x")}
        assert report["model"]["IISMinimal"] == 1 and "contradiction" not in report
        lp("solve", "m.ilp", code=10)

    def test_the_fewest_changes_see_that_conflict_too(self):
        report = js("repair", field("iis_crossed_semi.lp"), "--fewest")
        assert report["constraints"] == [{"ConstrName": "r", "RowLB": 0}]

    CYCLE = "Min\n x\nst\n a: x - y >= 1\n b: 3 y - 3 z >= 1\n c: z - x >= 1\n d: x <= 9\nEnd"

    @pytest.fixture
    def a_member_is_lost(self, monkeypatch):
        find = search._search

        def without_the_first(*given):
            found = find(*given)
            found.mask[np.argmax(found.mask)] = False
            return found

        monkeypatch.setattr(search, "_search", without_the_first)

    def test_a_feasible_conflict_is_replaced(self, a_member_is_lost):
        report = js("iis", write("m.lp", self.CYCLE))
        assert members(report) == {("row", name) for name in "abc"} and report["model"]["IISMinimal"] == 1

    def test_at_worst_the_whole_model_is_given(self, a_member_is_lost, monkeypatch):
        monkeypatch.setattr(Oracle, "infeasible", lambda *_: True)
        report = js("iis", write("m.lp", self.CYCLE), "ResultFile=m.ilp")
        assert len(members(report)) == 7 and report["model"]["IISMinimal"] == 0
        lp("solve", "m.ilp", code=10)

    def test_multipliers_that_do_not_add_up_are_not_shown(self, monkeypatch):
        find = search._search

        def squared(*given):
            found = find(*given)
            return found._replace(multipliers=found.multipliers**2)

        assert js("iis", write("m.lp", self.CYCLE))["contradiction"] == "0 >= 7"
        monkeypatch.setattr(search, "_search", squared)
        report = js("iis", "m.lp")
        assert members(report) == {("row", name) for name in "abc"} and "contradiction" not in report


class TestRepair:
    THIRD = "Min\n x\nst\n need: 3 x >= 100000000\n cap: x <= 1\nEnd"

    def test_the_side_that_the_table_shows_is_enough(self):
        table = lp("repair", write("m.lp", self.THIRD), "--keep", "need").out
        becomes = next(line.split()[3] for line in table.splitlines() if "cap" in line)
        assert lp("solve", "m.lp", "--set", "RHS", "cap", becomes).code == 0

    @pytest.mark.parametrize("share", [0.5, 2])
    def test_a_repair_that_is_too_small_or_too_large_is_not_shown(self, monkeypatch, share):
        changes = repair.changes_for
        monkeypatch.setattr(
            repair, "changes_for", lambda *given: [each._replace(new=share * each.new) for each in changes(*given)]
        )
        assert "failed the check" in lp("repair", write("m.lp", self.THIRD), "--keep", "need", code=5).err
