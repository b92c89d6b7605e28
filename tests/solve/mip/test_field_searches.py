"""Inputs on which a search did not end, dropped a proof, or let a value past a cutoff; each with others of its kind."""

import os
import shlex
import sys
from pathlib import Path

import pytest

from support import by_name, field, get, js, knapsack, lp, near, read, sample, write

# The tree must settle these in a few nodes. One that tried a value at a time would meet this limit.
FEW_NODES = "NodeLimit=200"
SOLVERS = pytest.mark.parametrize("solver", ["cbc", "highs"])


def facts(*words, code=0):
    return js("solve", *words, code=code)["model"]


def fleets(count=1, load=1e8, most=500, cost=100, sense="<=", sold=None, side=""):
    """Each fleet sells what its trucks carry, at 2 a unit. The side choice is worth 9 at best, and 11.5 in the LP."""
    each = range(count)
    objective = " ".join(f"+ 2 sold{k} - {cost} trucks{k}" for k in each) + (" + 9 p + 5 q" if side else "")
    rows = [f"room{k}: sold{k} - {load} trucks{k} {sense} 0\n m{k}: sold{k} - stock{k} >= 3" for k in each]
    bounds = [f"stock{k} <= 10" for k in each]
    bounds += [f"trucks{k} <= {most}" for k in each if most] + [f"sold{k} <= {sold}" for k in each if sold]
    integers = " ".join(f"trucks{k}" for k in each) + ("\nBinary\n p q" if side else "")
    lines = [f"Max\n {objective}\nst", *rows, f"{side}\nBounds", *bounds]
    return write("fleets.lp", "\n ".join(lines) + f"\nGenerals\n {integers}\nEnd\n")


CHOICE = "choice: 2 p + 2 q <= 3"


def test_a_big_coefficient_on_an_integer():
    assert facts(field("big_coefficient_on_integer"))["ObjVal"] == 99999950000
    assert facts(field("big_coefficient_unbounded"), code=11)["Status"] == "UNBOUNDED"


@SOLVERS
@pytest.mark.parametrize(
    ("shape", "best"),
    [
        ({"load": 1e12}, 1e15 - 50000),
        ({"load": 2e7, "most": 10**6}, 4e13 - 1e8),
        ({"side": CHOICE}, 99999950009),
        ({"side": CHOICE, "load": 1e11, "most": 40}, 8e12 - 4000 + 9),
        ({"count": 3, "side": CHOICE}, 3 * 99999950000 + 9),
        ({"count": 12}, 12 * 99999950000),
        ({"count": 12, "most": 1}, 12 * 199999900),
        ({"sense": "="}, 99999950000),
        ({"most": None, "cost": 3e8, "side": CHOICE}, -1e8 + 9),
        ({"most": None, "cost": 3e8, "count": 8}, -8e8),
        ({"most": None, "sold": 3.33e10 + 7, "side": CHOICE}, 6.66e10 - 33300 + 9),  # the last 7 pay no truck
        ({"most": None, "sold": 3.33e10 + 7, "cost": 0, "side": CHOICE}, 6.66e10 + 14 + 9),
        ({"cost": 0, "side": CHOICE}, 1e11 + 9),
    ],
    ids=str,
)
def test_other_big_coefficients(shape, best, solver):
    assert facts(fleets(**shape), "MIPGap=0", FEW_NODES, "--solver", solver)["ObjVal"] == best


@SOLVERS
@pytest.mark.parametrize("shape", [{"load": 1e12}, {"count": 9}, {"sense": "="}, {"side": CHOICE}], ids=str)
def test_other_unbounded_big_coefficients(shape, solver):
    assert facts(fleets(most=None, **shape), FEW_NODES, "--solver", solver, code=11)["Status"] == "UNBOUNDED"


@SOLVERS
@pytest.mark.parametrize(
    ("text", "best"),
    [
        (
            "Max\n 2 s + 493827156 t + 5 u + 10000 v\nst\n s + 123456789 t <= 0\n s - k >= 3\n u + 1e10 v <= 0\n"
            " u - m >= 3\n u + m <= 50\nBounds\n -2 <= t <= 0\n -inf <= v <= 0\n k <= 10\nGen\n t v\nEnd\n",
            -246913578 + 250 - 10000,
        ),
        (
            "Max\n 2 s - 8e7 t\nst\n s - 2e7 t = 0\n s - k >= 3\n s + k <= 66000007\nBounds\n t <= 2\nGen\n t\nEnd\n",
            -4e7,
        ),
        ("Max\n 5 s - t\nst\n s - 1e12 t <= 0\n s - k >= 3\n s + k <= 3300000000007\nGen\n t\nEnd\n", 16500000000031),
    ],
    ids=["counted downwards", "an equation", "cheap beside the objective"],
)
def test_a_count_that_a_small_amount_needs(text, best, solver):
    assert facts(write("m.lp", text), "MIPGap=0", FEW_NODES, "--solver", solver)["ObjVal"] == near(best, 1e-14)


def test_a_ray_through_a_big_coefficient_needs_a_point():
    assert facts(fleets(most=None, side="odd: 2 p + 2 q = 1"), FEW_NODES, code=10)["Status"] == "INFEASIBLE"


def test_a_big_coefficient_with_a_cutoff_and_a_pool():
    model = field("big_coefficient_on_integer")
    assert facts(model, "Cutoff=99999950001", FEW_NODES, code=13)["Status"] == "CUTOFF"
    assert facts(model, "Cutoff=99999950000", FEW_NODES)["ObjVal"] == 99999950000
    assert facts(model, "PoolSearchMode=2", "PoolSolutions=3")["SolCount"] == 3
    assert [get(model, "PoolNX", f"SolutionNumber={k}")["trucks"] for k in range(3)] == [500, 499, 498]


@pytest.mark.parametrize("how", [[], ["Confirm=1"], ["--solver", "highs"], ["Cutoff=1e6"]], ids=" ".join)
def test_a_ray_past_many_indicators(how):
    assert facts(field("unbounded_indicators"), FEW_NODES, *how, code=11)["Status"] == "UNBOUNDED"


def test_a_ray_that_the_indicators_forbid():
    text = read(field("unbounded_indicators")).replace(" link:", " off: z = 0 -> made <= 700\n link:")
    assert facts(write("m.lp", text), FEW_NODES)["ObjVal"] == 100


def creeping():
    """No whole point is in the strip, and each branch moves one step along it. Seven indicators have no M."""
    guards = "".join(f" i{k}: z = 1 -> a{k} <= 1\n tie{k}: a{k} - b{k} = 0\n" for k in range(7))
    strip = " low: 3 x - 3 y + w >= 1.2\n high: 3 x - 3 y + w <= 1.8\n"
    costs = " ".join(f"+ b{k} - a{k}" for k in range(7))
    return write("m.lp", f"Min\n x {costs}\nst\n{guards}{strip}Bounds\n w <= 0.1\nGen\n x y\nBin\n z\nEnd\n")


def test_a_dive_obeys_the_limits():
    stopped = facts(creeping(), "NodeLimit=30", code=13)
    assert stopped["Status"] == "NODE_LIMIT" and stopped["NodeCount"] <= 30
    assert facts("m.lp", "TimeLimit=1", code=13)["Status"] == "TIME_LIMIT"


def test_the_second_opinion_proves_a_parity_infeasible():
    assert facts(field("parity_infeasible"), "TimeLimit=8", "Threads=2", code=10)["Status"] == "INFEASIBLE"


NO_WHOLE_POINT = (
    "st\n a: x + y >= 1\n b: y + z >= 1\n c: x + z >= 1\n d: x + y + z <= 1.6\n e: w - x >= 0\nBin\n x y z\nEnd\n"
)


@pytest.mark.parametrize(
    ("text", "words", "status"),
    [
        (f"Min\n w\n{NO_WHOLE_POINT}", [], "INFEASIBLE"),
        (f"Max\n w\n{NO_WHOLE_POINT}", [], "INFEASIBLE"),
        (f"Max\n w\n{NO_WHOLE_POINT}".replace("1.6", "2"), [], "UNBOUNDED"),
        (f"Min\n x + y + z\n{NO_WHOLE_POINT}".replace("1.6", "3"), [], "OPTIMAL"),
        (f"Min\n x + y + z\n{NO_WHOLE_POINT}".replace("1.6", "3"), ["Cutoff=1.7"], "CUTOFF"),
    ],
    ids=["infeasible", "infeasible with a ray", "unbounded", "optimal", "cut off"],
)
def test_its_proof_outlasts_a_main_search_that_never_ends(fake_cbc, text, words, status):
    fake_cbc("time.sleep(999)")
    answer = facts(
        write("m.lp", text), "Solver=cbc", "TimeLimit=2", "Threads=2", "--show", "Confirmed", *words, code=None
    )
    assert (answer["Status"], answer["Confirmed"]) == (status, status == "UNBOUNDED")  # a ray is a certificate


@pytest.fixture
def highs_program(monkeypatch):
    """What PuLP's HiGHS_CMD starts, made of highspy."""
    script = Path("bin/highs").resolve()
    script.parent.mkdir()
    script.write_text(f"""#!/bin/sh
'''exec' {shlex.quote(sys.executable)} "$0" "$@" #'''
import sys, highspy
highs = highspy.Highs()
highs.readOptions(next(word for word in sys.argv if word.startswith("--options_file=")).partition("=")[2])
highs.readModel(sys.argv[1])
highs.run()
highs.writeSolution(highs.getOptionValue("solution_file")[1], 0)
""")
    script.chmod(0o755)
    monkeypatch.setenv("PATH", f"{script.parent}{os.pathsep}{os.environ['PATH']}")


def test_highs_as_a_program_is_confirmed_by_cbc(highs_program, fake_cbc):
    words = [sample("depots_mip.lp"), "--solver", "HiGHS_CMD", "Confirm=1"]
    assert facts(*words)["Confirmed"] == 1
    fake_cbc("print('nothing to say')")
    answer = facts(*words)
    assert (answer["ObjVal"], answer["Confirmed"]) == (near(907.75), 0)


CRASH_IN_SUB_MIPS = "os.kill(os.getpid(), signal.SIGSEGV) if '-DivingSome' in line else solve()"
PACKING = (
    "Max\n 9 x + 5 y + 4 z + 7 u + 6 v + 3 w\nst\n r: 3 x + 2 y + 2 z + 3 u + 2 v + 2 w <= 8\nBin\n x y z u v w\nEnd\n"
)


@pytest.mark.parametrize(
    ("sidecar", "opening"),
    [
        ("Start x 1", "start 0 not used: the solver failed"),
        ("VarHintVal x 1", "hints, holding 1 of priority 0 or more: the solver failed"),
        ("VarHintVal x 1", "hints, at a cost for leaving them: the solver failed"),
        ("Start * 0\nPartition * 1\nPartitionPlace=16", "partition round 1: in 1 sub-MIP, the solver failed"),
    ],
)
def test_a_failure_in_a_guided_stage_is_named_and_the_run_goes_on(fake_cbc, sidecar, opening):
    fake_cbc(CRASH_IN_SUB_MIPS)
    write("m.lpattr", sidecar + "\n")
    ran = lp("solve", write("m.lp", PACKING), "--format", "json")
    assert f"{opening} (CBC crashed" in " ".join(ran.err.split()) and "no completion" not in ran.err
    assert ran.json["model"]["ObjVal"] == 22


def test_a_cutoff_beside_a_timestamp():
    assert facts(field("cutoff_timestamp"), "Cutoff=149", code=13)["Status"] == "CUTOFF"
    assert facts("cutoff_timestamp.lp", "Cutoff=150")["ObjVal"] == 150


EPOCH = 1_700_000_000
# The objective's text, and its least value. With `late` at 1, 2 or 3 it is that much more.
TIMESTAMPS = pytest.mark.parametrize(
    ("objective", "least"),
    [
        (f"finish - {EPOCH}", 150),
        ("finish", EPOCH + 150),
        ("finish - start", 150),
        (f"late + {EPOCH}", EPOCH),
    ],
)


def schedule(objective):
    rows = " r: finish - start - late >= 150\n s: late + spare >= 1"
    bounds = f" start >= {EPOCH}\n late <= 3\n spare <= 1"
    return write("m.lp", f"Min\n {objective}\nst\n{rows}\nBounds\n{bounds}\nGen\n late\nEnd\n")


@SOLVERS
@TIMESTAMPS
def test_a_mips_cutoff_beside_timestamps(objective, least, solver):
    words = [schedule(objective), "--solver", solver, "--set", "Start", "late", "1"]
    assert facts(*words, f"Cutoff={least - 0.5}", code=13)["Status"] == "CUTOFF"
    ran = lp("solve", *words, f"Cutoff={least}", "--format", "json")
    assert ran.json["model"]["ObjVal"] == least and "worse than Cutoff" in ran.err


@TIMESTAMPS
@pytest.mark.parametrize(("gap", "count"), [(0, 1), (0.9, 1), (1, 2), (2.5, 3)])
def test_a_pools_gap_beside_timestamps(objective, least, gap, count):
    assert facts(schedule(objective), "PoolSearchMode=2", f"PoolGapAbs={gap}")["SolCount"] == count
    assert facts("m.lp", "PoolSearchMode=2", f"Cutoff={least + gap}")["SolCount"] == count


def test_a_point_within_the_gap_but_past_the_cutoff_hides_no_better_one(fake_cbc):
    fake_cbc("""
if '-ratioGap 0 ' in line:
    solve()
else:
    sys.argv[1:] = line.replace('-cutoff', '-seconds').split()
    solve()
    [change(k, value) for k, value in zip(range(3, 9), (1, 1, 0, 0, 0, 0))]
    say('Optimal (within gap tolerance)')
    print('Cbc0011I Exiting as integer gap of 9 less than 1e-10 or 0.01%')
""")
    assert (
        facts(write("m.lp", PACKING.replace("3 w", f"3 w + {EPOCH}", 1)), f"Cutoff={EPOCH + 22}", "Confirm=0")["ObjVal"]
        == EPOCH + 22
    )


def test_scenarios_are_confirmed_only_if_each_is():
    answer = facts(field("scenario_confirmed"), "NodeLimit=3", "Confirm=1")
    assert (answer["Status"], answer["Confirmed"]) == ("OPTIMAL", 1)
    assert get("scenario_confirmed.lp", "ScenNObjVal", "ScenarioNumber=1") == 99999950000
    write(
        "k.lpattr", "NumScenarios 2\nScenNUB x*  0 ScenarioNumber=0\nScenNUB x0 1 ScenarioNumber=0\nScenNObj x0 1e9\n"
    )
    answer = facts(knapsack(60), "NodeLimit=3", "Confirm=1", code=12)
    assert (answer["Status"], answer["ObjVal"], answer["Confirmed"]) == ("NODE_LIMIT", 1e9, 0)


@pytest.mark.parametrize("which", ["scenarios", "objectives"])
def test_one_part_with_one_proof_leaves_the_whole_unconfirmed(fake_cbc, which):
    """CBC, the second opinion here, fails on the worse scenario, or on the first objective."""
    sidecars = {
        "scenarios": "NumScenarios 2\nScenNObj x 0.125 ScenarioNumber=1",
        "objectives": "NumObj 2\nObjN ? 1 ObjNumber=1\nObjN x 0.125 ObjNumber=1\nObjNPriority 1 ObjNumber=1",
    }
    write("m.lpattr", sidecars[which] + "\n")
    words = [write("m.lp", PACKING), "--solver", "highs", "Confirm=1"]
    assert facts(*words)["Confirmed"] == 1
    fake_cbc("print('nothing to say') if 'cost -0.125' in open('problem.mps').read() else solve()")
    answer = facts(*words)
    assert (answer["Status"], answer["Confirmed"]) == ("OPTIMAL", 0)


@SOLVERS
@pytest.mark.parametrize(
    ("penalties", "rows"),
    [
        ("+ 1e15 s", "r: 3 x + 2 y + 2 z + s >= 4"),
        ("+ 1e15 s - 1e15 t", "r: 3 x + 2 y + 2 z + 3 t >= 7\n pair: s - t >= 0"),
    ],
    ids=["alone", "offset by a reward"],
)
def test_costs_that_a_penalty_hides(penalties, rows, solver):
    text = f"Min\n 0.9 x + 0.5 y + 0.3 z {penalties}\nst\n {rows}\nBin\n x y z s t\nEnd\n"
    report = js("solve", write("m.lp", text), "--solver", solver)
    assert report["model"]["ObjBound"] == near(0.8) and by_name(report, "X")["x"] == 0


@pytest.mark.parametrize("solver", ["auto", "cbc", "highs"])
def test_a_target_of_billions_that_is_missed_by_a_half(solver):
    sizes = (2697185068, 1251113567, 1518937362, 1617853853, 2014209309, 726127619, 1016074676)
    cost, row = (" + ".join(f"{a} x{j}" for j, a in enumerate(each)) for each in ((22, 19, 5, 50, 22, 25, 40), sizes))
    text = (
        f"Min\n {cost} + under + over\nst\n r: {row} + under - over = 7580361797.5\nBin\n x0 x1 x2 x3 x4 x5 x6\nEnd\n"
    )
    ran = lp("solve", write("m.lp", text), "--solver", solver, "--format", "json")
    assert ran.json["model"]["ObjVal"] == pytest.approx(113.5, abs=1e-6) and "but  found" not in ran.err
