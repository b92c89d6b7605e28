"""Sweeps give what separate solves give, however their runs are reached."""

import json
import signal
import sys
import tracemalloc
from itertools import count

import pytest

import lpattr
from lpattr.model.errors import SolverError
from lpattr.solve.analysis.sweeps import chains, curve, grid

from processes import endless_mip, local_cluster, on_a_terminal, start, wait_for_work
from support import ROOT, js, knapsack, lp, near, read, sample, write

sys.path.append(str(ROOT / "benchmarks"))
from studies import curve_faults, grid_faults, seeded_model


@pytest.fixture(autouse=True)
def models():
    for name in ("plan.lp", "feed.lp", "power.lp"):
        write(name, read(ROOT / "examples" / name))


def runs(*words, **more):
    return js("sweep", *words, **more)["runs"]


def column(rows, heading):
    return [row[heading] for row in rows]


def solved(model, *words):
    facts = js("solve", model, *words, code=None)["model"]
    return facts["Status"], near(facts.get("ObjVal"), 1e-9)


def test_a_grid_has_a_flat_row_for_each_run_and_an_infeasible_one_is_no_failure():
    assert runs("plan.lp", "--vary", "ub", "trucks", "4,5", "--vary-param", "seed", "1:2:1") == [
        {"UB trucks": 4, "Seed": 1, "Status": "INFEASIBLE", "ObjVal": None},
        {"UB trucks": 4, "Seed": 2, "Status": "INFEASIBLE", "ObjVal": None},
        {"UB trucks": 5, "Seed": 1, "Status": "OPTIMAL", "ObjVal": 882.75},
        {"UB trucks": 5, "Seed": 2, "Status": "OPTIMAL", "ObjVal": 882.75},
    ]


@pytest.mark.parametrize(
    ("model", "attribute", "pattern", "values", "options"),
    [
        ("plan.lp", "RHS", "demand[north]", "130:40:-9", []),
        ("plan.lp", "Obj", "open[york]", "200:400:25", []),
        ("plan.lp", "RHS", "demand*", "*0.9:*1.1:0.05", ["--relax"]),
        ("plan.lp", "LB", "open[leeds]", "-0.5:1.5:0.5", ["--relax"]),
        ("plan.lp", "Obj", "ship*", "*0.5:*2:0.5", ["--set", "ModelSense", "-1", "--set", "ObjCon", "7"]),
        ("plan.lp", "Obj", "open[york]", ",".join(["1,*2", *map(str, range(3, 17))]), []),
        ("plan.lp", "VType", "trucks", "C,I", []),
        ("feed.lp", "UB", "barley", "-10,0,10,inf", []),
        ("generators_semi.lp", "Obj", "*", "*1:*4:1", []),
        ("freight_blended.lp", "RHS", "*", "*0.9,*1", []),
    ],
)
def test_each_row_is_that_of_a_separate_solve(model, attribute, pattern, values, options):
    model = model if model in ("plan.lp", "feed.lp") else sample(model)
    for row in runs(model, "--vary", attribute, pattern, values, *options):
        value = row[f"{attribute} {pattern}"]
        assert (row["Status"], row["ObjVal"]) == solved(model, *options, "--set", attribute, pattern, value)


@pytest.mark.parametrize("seed", range(3, 8))
def test_shared_proofs_agree_with_highs(seed):
    assert grid_faults(seeded_model(seed, integers=seed % 4 > 0), points=25) == []


def test_a_shared_proof_saves_solves_and_its_points_are_those_of_the_solves(monkeypatch):
    calls, optimize = [], chains.optimize
    monkeypatch.setattr(chains, "optimize", lambda *given: calls.append(1) or optimize(*given))
    words = ("plan.lp", "--vary", "RHS", "demand[north]", "44:62:1", "--show", "X,Slack")
    proved, saved = runs(*words), len(calls)
    one_by_one = runs(*words, "--show", "NodeCount")
    assert len(calls) - saved == 19 > 1.5 * saved
    assert proved == [near({key: row[key] for key in proved[0]}, 1e-12) for row in one_by_one]


def test_a_long_chain_that_needs_a_search_is_cut_into_short_ones(monkeypatch):
    lengths, follow = [], chains.follow
    monkeypatch.setattr(chains, "_EASY_NODES", -1)
    monkeypatch.setattr(grid, "follow", lambda *given: lengths.append(len(given[1].axis.choices)) or follow(*given))
    rows = runs("plan.lp", "--vary", "Obj", "trucks", "0:12:1", "Threads=1")
    assert lengths == [13, 3, 3, 3, 3] and column(rows, "ObjVal") == [732.75 + 5 * cost for cost in range(13)]


def test_an_lp_starts_from_its_neighbours_basis():
    words = ("power.lp", "--vary", "RHS", "emissions", "2000:2080:10", "--show", "IterCount")
    warm, cold = runs(*words), runs(*words, "LPWarmStart=0")
    assert column(warm, "ObjVal") == near(column(cold, "ObjVal"))
    assert 2 * sum(column(warm, "IterCount")) < sum(column(cold, "IterCount"))


def test_a_mip_that_needs_a_search_starts_from_its_neighbours_solution(monkeypatch):
    starts, optimize = [], chains.optimize
    monkeypatch.setattr(chains, "optimize", lambda model, *rest: starts.append(model.starts) or optimize(model, *rest))
    rows = runs(knapsack(25), "--vary", "RHS", "r0", "600:630:10", "--show", "NodeCount", "Threads=1")
    assert [len(each) for each in starts] == [0, 1, 0, 1]
    assert ("OPTIMAL", rows[1]["ObjVal"]) == solved("k.lp", "--set", "RHS", "r0", 610)


def test_the_exact_curve_by_hand():
    rows = runs("feed.lp", "--vary", "RHS", "protein", "0:60")
    assert column(rows, "RHS protein") == near([0, 10, 230 / 9, 290 / 9, 60], 1e-12)
    assert column(rows, "Status") == ["OPTIMAL"] * 4 + ["INFEASIBLE"]
    write("m.lp", "Max\n x + y\nst\n c: x - y <= 1\n d: x <= 5\nEnd\n")
    rows = runs("m.lp", "--vary", "Obj", "y", "-3:2")
    assert [tuple(row.values()) for row in rows] == [
        (-3, "OPTIMAL", 1), (-1, "OPTIMAL", 1), (0, "OPTIMAL", 5), (2, "UNBOUNDED", None),
    ]  # fmt: skip


def test_a_range_of_one_point_and_a_curve_for_each_choice_of_a_grid():
    write("m.lp", "Min\n x\nst\n a: x = 3\n b: x = 1\nEnd\n")
    rows = runs("m.lp", "--vary", "RHS", "b", "0:10", "--vary", "RHS", "a", "3,20")
    assert [(row["RHS a"], row["RHS b"], row["ObjVal"]) for row in rows] == [
        (3, 0, None), (3, 3, 3), (3, 10, None), (20, 0, None), (20, 10, None),
    ]  # fmt: skip


@pytest.mark.parametrize("seed", [*range(10), 31, 44, 91])  # in the last three, CBC goes far along a ray at an edge
def test_breakpoints_agree_with_a_grid(seed):
    assert curve_faults(seeded_model(seed), points=61)[0] == []


@pytest.mark.parametrize(
    ("values", "expected"),
    [
        ("0:0.3:0.1", [0, 0.1, 0.2, 0.3]), ("0:1:0.4", [0, 0.4, 0.8, 1]),
        ("0:1:0.3333333", [0, 0.3333333, 0.6666666, 1]),
        ("3:3:1", [3]), ("2:0:-1", [2, 1, 0]), ("-1, 1:2:1", [-1, 1, 2]), ("*1:*1.2:0.1", ["*1", "*1.1", "*1.2"]),
    ],
)  # fmt: skip
def test_values(values, expected):
    write("m.lp", "Min\n x\n")
    assert column(runs("m.lp", "--vary", "ObjCon", values), "ObjCon") == expected


@pytest.mark.parametrize(
    ("words", "message"),
    [
        ("--vary UB trucks 1:5:0", "its step is 0"), ("--vary UB trucks 5:1:1", "leads away"),
        ("--vary UB trucks 1:x:1", "not a number"), ("--vary UB trucks 1:inf:1", "must be finite"),
        ("--vary UB trucks 1:2:3:4", "more than three"), ("--vary UB trucks 1,,2", "empty"),
        ("--vary UB trucks 1:*2:1", "mixes"), ("--vary UB trucks 5:1", "FROM must be below TO"),
        ("--vary UB trucks 1:5", "is a MIP"), ("--vary-param Seed 1:5", "needs a step"),
        ("--vary UB trucks 0:1e15:1e-9", "LPATTR_MAX_RUNS"),
        ("--vary UB trucks 1:200:1 --vary-param Seed 1:200:1", "40000 runs"), ("--vary UB truck 1,2", "'trucks'"),
        ("--vary X trucks 1,2", "read-only"), ("--vary-param Seed 0.5,1", "whole number"), ("", "nothing to vary"),
        ("--vary-param LogFile a,b", "names a file"), ("--vary UB trucks 1 --vary ub trucks 2", "twice"),
        ("--vary UB trucks 5 --show X --name nothing", "no variable matches"),
        ("--vary UB trucks 5 ResultFile=a.sol", "a report or a table"),
        ("--vary UB trucks 5 --relax --fixed", "exclude each other"),
    ],
)  # fmt: skip
def test_mistakes(words, message):
    assert message in lp("sweep", "plan.lp", *words.split(), code=2).err


def test_each_sidecar_has_a_run_with_its_own_parameters():
    write("plan.lpattr", "RHS demand[north] 50\n")
    sidecars = write("a.lpattr", "RHS demand[north] *1.4\n"), write("b.lpattr", "Cutoff=10\n")
    assert runs("plan.lp", "--each", *sidecars, "--show", "X trucks") == [
        {"Sidecar": "a.lpattr", "Status": "OPTIMAL", "ObjVal": near(1153.75), "X trucks": 6},
        {"Sidecar": "b.lpattr", "Status": "CUTOFF", "ObjVal": None, "X trucks": None},
    ]
    assert column(runs("plan.lp", "--each", "b.lpattr", "Cutoff=1000"), "ObjVal") == [near(898.75)]
    assert "bad.lpattr:1" in lp("sweep", "plan.lp", "--each", write("bad.lpattr", "UB no 1\n"), code=2).err


def test_prices_are_shown_or_their_absence_is_explained():
    words = ("sweep", "plan.lp", "--vary", "UB", "trucks", "5", "--show", "Pi demand[north]", "--format", "json")
    assert "--relax or --fixed" in lp(*words).err
    assert lp(*words, "--fixed").json["runs"][0]["Pi demand[north]"] == 8
    assert lp(*words, "--relax").json["runs"][0]["Relaxed"] == 1


def test_every_run_must_meet_an_expectation():
    words = ("sweep", "plan.lp", "--vary", "RHS", "demand[north]", "48,70", "--expect")
    lp(*words, "optimal,ObjVal<=1154")
    assert "RHS demand[north] 70: expected ObjVal<=900" in lp(*words, "ObjVal<=900", code=1).err


def test_a_run_that_fails_is_a_row_and_the_others_are_kept(monkeypatch):
    optimize = chains.optimize

    def fail_at_six(model, *rest):
        if 6 in model.ub:
            raise SolverError("CBC crashed")
        return optimize(model, *rest)

    monkeypatch.setattr(chains, "optimize", fail_at_six)
    ran = lp("sweep", "plan.lp", "--vary", "UB", "trucks", "5,6,7", "--format", "json", code=5)
    assert column(ran.json["runs"], "Status") == ["OPTIMAL", "ERROR", "OPTIMAL"] and "UB trucks 6 failed" in ran.err


def test_ctrl_c_keeps_the_finished_rows():
    words = ("--vary-param", "NodeLimit", "0,1e9,2e9", "Threads=1", "Confirm=0", "Heuristics=0", "ResultFile=rows.csv")
    process = start("sweep", endless_mip(), *words, "--format", "json")
    wait_for_work(process, 1.5, "cbc")
    process.send_signal(signal.SIGINT)
    out, err = process.communicate(timeout=60)
    assert process.returncode == 130 and "1 run finished" in err
    assert column(json.loads(out)["runs"], "Status") == ["NODE_LIMIT"] and "NODE_LIMIT" in read("rows.csv")


def test_a_curve_that_is_cut_short_keeps_only_what_is_traced(monkeypatch):
    words, solve = ("power.lp", "--vary", "RHS", "emissions", "400:5000"), curve.solve_lp
    whole, calls = runs(*words), count()

    def interrupted_later(problem, run, request):
        if next(calls) == 12:
            signal.raise_signal(signal.SIGINT)
        return solve(problem, run, request)

    monkeypatch.setattr(curve, "solve_lp", interrupted_later)
    part = runs(*words, code=130)
    assert 1 < len(part) < len(whole) and part[:-1] == [near(row) for row in whole[: len(part) - 1]]
    assert "is not complete" in lp("sweep", *words, "TimeLimit=0", code=13).err


def test_a_cluster_gives_the_same_rows(tmp_path):
    pytest.importorskip("distributed")
    write("a.lpattr", "UB open[york] 0\n")
    table = ("plan.lp", "--each", "a.lpattr", "--vary", "RHS", "demand[north]", "60:80:4", "--show", "X")
    traced = ("feed.lp", "--vary", "RHS", "protein", "0:60")
    with local_cluster(tmp_path) as cluster:
        for words in (table, traced):
            assert runs(*words, "--scheduler", cluster.address) == runs(*words)


def test_a_terminal_shows_the_curve():
    shown = on_a_terminal("sweep", "feed.lp", "--vary", "RHS", "protein", "0:60", NO_COLOR="1", PYTHONUTF8="1")
    assert "0.625" in shown and "x INFEASIBLE" in shown and "\u28c0\u28c0\u28c0" in shown
    assert "\u28c0" not in lp("sweep", "feed.lp", "--vary", "RHS", "protein", "0:60").out


def test_memory_holds_rows_and_not_solutions():
    terms = " + ".join(f"x{j}" for j in range(3000))
    model = lpattr.read(write("wide.lp", f"Min\n {terms}\nst\n need: {terms} >= 1\nEnd\n"))

    def peak(values):
        tracemalloc.start()
        model.sweep("RHS", "need", range(values), Threads=1)
        most = tracemalloc.get_traced_memory()[1]
        tracemalloc.stop()
        return most

    peak(4)
    assert peak(24) - peak(4) < 20 * 8 * 3000 / 2  # half of one vector for each further run


def test_the_library_leaves_the_model_as_it_was():
    model = lpattr.read("plan.lp")
    rows = model.sweep(vary=[("RHS", "demand[north]", [48, 70])], vary_param={"Seed": [1]}, show="X", name="trucks")
    assert rows == rows.table() and column(rows, "X trucks") == [5, 6] and not rows.interrupted
    assert model.value("RHS", "demand[north]") == 48
    with pytest.raises(lpattr.UsageError):
        model.sweep("UB", "trucks", 4)
