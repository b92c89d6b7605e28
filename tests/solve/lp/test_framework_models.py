"""LPs as energy frameworks write them: free variables, bounds as rows, and a few tiny numbers."""

import re

import numpy as np
import pytest

from lpattr.solve.analysis.iis import linear
from lpattr.solve.lp import basis

from support import get, highs_optimum, js, lp, near, read, write

ENGINES = pytest.mark.parametrize("engine", ["cbc", "highs"])


def grid(hours, dusk=4e-17, most_gas=None):
    """Panels to build, gas to burn, and a store. Each hour has four variables and seven rows of one of them."""
    rng, costs, rows, names = np.random.default_rng(0), [f"{4 * hours} panels"], ["panels >= 0"], ["panels"]
    for t in range(hours):
        sun = rng.uniform(0.2, 1) if t % 24 < 12 else dusk if t % 24 == 12 else 0
        costs += [f"{rng.uniform(40, 80):.3f} gas{t}", f"0.01 sun{t}"]
        rows += [f"sun{t} >= 0", f"sun{t} - {sun} panels <= 0", f"gas{t} >= 0", f"gas{t} <= 900"]
        rows += [f"held{t} >= 0", f"held{t} <= 300", f"out{t} >= -80", f"out{t} <= 80"]
        rows += [f"held{t} - 0.99 held{(t - 1) % hours} + out{t} = 0"]
        rows += [f"demand{t}: sun{t} + gas{t} + out{t} = {rng.uniform(200, 600):.2f}"]
        names += [f"{kind}{t}" for kind in ("sun", "gas", "held", "out")]
    rows += [] if most_gas is None else [f"cap: {' + '.join(f'gas{t}' for t in range(hours))} <= {most_gas}"]
    lines = ["Min", " + ".join(costs), "st", *rows, "Bounds", *(f"{name} free" for name in names), "End", ""]
    return write("grid.lp", "\n".join(lines))


def shapes_solved(log):
    """As CBC and HiGHS say it."""
    found = re.findall(r"^(?:LP|Problem \w+) has (\d+) rows[;,] (\d+) col", read(log), re.MULTILINE)
    return [(int(rows), int(columns)) for rows, columns in found]


def solves(log):
    """HiGHS may say a problem's shape twice for one solve."""
    return len(re.findall(r"^(?:Model status|Problem \w+ has)", read(log), re.MULTILINE))


@ENGINES
def test_the_solver_gets_bounds_and_the_models_own_units_once(engine):
    model = grid(720)
    ran = lp("solve", model, "--solver", engine, "LogFile=log", "--format", "json")
    assert ran.json["model"]["ObjVal"] == near(highs_optimum(model), 1e-9) and "rescaled" not in ran.err
    assert set(shapes_solved("log")) == {(720 * 2 + 30 * 13, 720 * 4 + 1)}
    assert solves("log") == 1
    assert list(get(model, "VBasis").values()) == [0] * (720 * 4 + 1)


def test_a_tiny_entry_that_matters_counts():
    """Without it, the last row would hold y at 0."""
    text = read(grid(720)).replace("\nst\n", " - 1000 y + 0.001 z\nst\ny - 1e-10 z <= 0\ny + z >= 1\n")
    model = write("m.lp", text.replace("End", "z = 1e7\ny <= 1\nEnd"))
    assert js("solve", model)["model"]["ObjVal"] == near(highs_optimum("grid.lp") + 1e4 - 1, 1e-9)


def test_tiny_entries_leave_the_ranges_as_they_are_without_them():
    def ranges(dusk):
        lp("solve", model := grid(48, dusk), *(["-a", "own.bas"] if dusk == 0 else ["ResultFile=own.bas"]))
        return {name: get(model, name) for name in ("SARHSLow", "SARHSUp", "SAObjLow", "SAObjUp")}

    assert ranges(4e-27) == near(ranges(0))


def test_infeasibility_is_proved_by_the_solvers_own_multipliers():
    model = grid(720, most_gas=100)
    lp("solve", model, "--solver", "highs", "InfUnbdInfo=1", "LogFile=log", code=10)
    assert get(model, "FarkasDual")["cap"] > 0 and get(model, "FarkasProof") > 0
    assert {columns for _, columns in shapes_solved("log")} == {720 * 4 + 1}  # an elastic LP would have more


@ENGINES
@pytest.mark.parametrize("dusk", [0, 4e-17])
def test_a_verdict_of_infeasible_takes_few_solves(engine, dusk):
    """The cap is too near what is needed for bounds alone to show it."""
    lp("solve", grid(720, dusk, most_gas=120_000), "--solver", engine, "LogFile=log", code=10)
    assert solves("log") <= 3


def test_no_conflict_rests_on_a_tiny_entry_that_an_endless_variable_can_lift():
    report = js("iis", grid(720, most_gas=120_000), "TimeLimit=60")
    members = {each["Name"] for each in report["explanation"]}
    assert report["model"]["IISMinimal"] == 1 and "cap" in members
    assert not members & {f"demand{t}" for t in range(12, 720, 24)}


def test_a_conflict_that_spans_the_model_comes_from_one_solve(monkeypatch):
    for name, value in (("_QUICK_WORK", 0), ("_LONG_WORK", 0), ("_SPANNING", 10)):
        monkeypatch.setattr(linear, name, value)
    report = js("iis", grid(48, most_gas=6000), "ResultFile=conflict.ilp")
    members = [each["Name"] for each in report["explanation"]]
    assert report["model"]["IISMinimal"] == 1 and "cap" in members and len(members) > 10
    lp("solve", write("conflict.lp", read("conflict.ilp")), code=10)
    for name in members[:: len(members) // 5]:
        lp("solve", "conflict.lp", "--set", "RowLB", name, "-inf", "--set", "RowUB", name, "inf")


@pytest.mark.parametrize("dense_entries", [0, basis._DENSE_ENTRIES])
def test_start_vectors_give_a_basis_by_matching_as_by_elimination(monkeypatch, dense_entries):
    monkeypatch.setattr(basis, "_DENSE_ENTRIES", dense_entries)
    cold = js("solve", model := grid(96), "Presolve=0", "ResultFile=own.attr")["model"]
    write("vectors.attr", read("own.attr").split("SECTION BASIS")[0])
    warm = js("solve", model, "-a", "vectors.attr")["model"]
    assert warm["ObjVal"] == near(cold["ObjVal"]) and warm["IterCount"] < cold["IterCount"] / 10


@ENGINES
def test_the_barrier_prices_the_rows_too(engine):
    model = grid(48)
    lp("solve", model, "--solver", engine)
    vertex = get(model, "ObjVal")
    lp("solve", model, "Method=2", "Crossover=0", "--solver", engine)
    sides, prices = get(model, "RHS"), get(model, "Pi")
    assert sum(sides[name] * prices[name] for name in sides) == near(vertex, 1e-5)
