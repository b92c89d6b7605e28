"""Huge Ms, timestamps and mixed units: the right answer, whatever the numbers."""

import itertools
import random
import runpy
import shutil

import pytest
from exact import FORMS, awkward_mip, is_right
from hypothesis import given, settings
from hypothesis import strategies as st

from support import DATA, ROOT, by_name, get, js, lp, near, sample, write

ANSWERS = {
    "jobs_big_m": 519, "sites_big_m": 570, "timestamps_overlap": 1500, "timestamps_no_answer": 88,
    "one_row_no_whole_solution": "INFEASIBLE", "over_1000_nonzeros_depots": 11876,
    "over_1000_nonzeros_cover_row": 992948.15, "free_integers_gcd": 7, "tiny_coefficient_lp_stops_early": 1000,
    "tiny_coefficient_lp_unbounded": "UNBOUNDED", "tiny_coefficient_highs": 8, "tiny_costs_beside_penalty": 1.49e-6,
    "tiny_row_ignored": 7,
}  # fmt: skip


def numbers(name):
    shutil.copy(DATA / "numbers" / name, ".")
    return name


@pytest.mark.parametrize("how", [[], ["Threads=1"], ["--solver", "highs"], ["--solver", "race"]], ids=" ".join)
@pytest.mark.parametrize("name", ANSWERS)
def test_models_that_solvers_get_wrong(name, how):
    facts = js("solve", numbers(f"{name}.lp"), "MIPGap=0", *how, code=(0, 10, 11))["model"]
    expected = ANSWERS[name]
    assert facts.get("ObjVal", facts["Status"]) == (
        expected if isinstance(expected, str) else pytest.approx(expected, 1e-9)
    )


def test_generated_big_m_models():
    for name, text, optimum in runpy.run_path(str(ROOT / "benchmarks" / "make_big_m.py"))["models"](3):
        assert js("solve", write(name, text))["model"]["ObjVal"] == near(optimum), name


@pytest.mark.parametrize("form", FORMS)
@settings(max_examples=25)
@given(st.integers(0, 10**6))
def test_small_mips_match_exact_enumeration(form, seed):
    model = awkward_mip(seed, form)
    ran = lp("solve", write("m.lp", model.text()), "MIPGap=0", "MIPGapAbs=0", "--format", "json", code=(0, 5, 10))
    assert ran.code == 5 or is_right(ran.json["model"], model, model.optimum())


def test_a_row_of_huge_coefficients_alone():
    assert (
        js("solve", write("m.lp", "Min\n x + 2 y\nst\n r: 1e11 x + 1e11 y >= 6\nBinary\n x y\nEnd\n"))["model"][
            "ObjVal"
        ]
        == 1
    )


def late_jobs(big, epoch):
    """No start has a cost or an upper bound, so no row implies an M."""
    rng, jobs = random.Random(1), range(6)
    length, rows = [rng.randint(2, 30) for _ in jobs], []
    rows += [f"s{i} >= {epoch}\n s{i} - {big} late{i} <= {epoch + rng.randint(0, 40)}" for i in jobs]
    for i, j in itertools.combinations(jobs, 2):
        rows.append(f"s{j} - s{i} - {big} y{i}{j} >= {length[i] - big}\n s{i} - s{j} + {big} y{i}{j} >= {length[j]}")
    binaries = " ".join([*(f"late{i}" for i in jobs), *(f"y{i}{j}" for i, j in itertools.combinations(jobs, 2))])
    objective = " + ".join(f"{rng.randint(1, 9)} late{i}" for i in jobs)
    return write("m.lp", "\n ".join(["Min", objective + "\nst", *rows]) + f"\nBinary\n {binaries}\nEnd\n")


def test_a_schedule_needs_no_more_than_the_sum_of_its_jobs():
    best = js("solve", late_jobs(500, 0))["model"]["ObjVal"]
    assert js("solve", late_jobs(10**12, 1_700_000_000), "LogFile=log")["model"]["ObjVal"] == best
    with open("log") as log:
        assert log.read().count("problem.mps") <= 4  # one search, where branching on the rows would take hundreds


def test_an_integer_that_switches_a_row_is_not_lowered():
    text = "Min\n 5 n - x\nst\n a: x - 1e9 n <= 0\n b: x - y <= 40\n c: y <= 2\nGeneral\n n\nEnd\n"
    assert js("solve", write("m.lp", text))["model"]["ObjVal"] == -37


def test_duals_and_the_basis_are_in_the_models_own_units():
    report = js("solve", numbers("tiny_coefficient_lp_stops_early.lp"), "--show", "RC,Pi,VBasis")
    assert by_name(report, "X") == near({"wh": 5e12, "backup": 0})
    assert by_name(report, "Pi") == near({"twh": 200, "cap": 0})
    assert (by_name(report, "RC"), by_name(report, "VBasis")) == (
        near({"wh": 0, "backup": 100}),
        {"wh": 0, "backup": -1},
    )


def test_a_ray_is_in_the_models_own_units():
    lp("solve", name := numbers("tiny_coefficient_lp_unbounded.lp"), "InfUnbdInfo=1", code=11)
    assert get(name, "UnbdRay") == {"score": pytest.approx(4e-10), "bytes": near(1), "copies": near(1)}


def test_a_gain_from_a_chain_of_ordinary_coefficients():
    rows = "\n".join(f" r{k}: x{k} - 0.001 x{k + 1} <= 0" for k in range(4))
    lp("solve", write("m.lp", f"Max\n x0 + z\nst\n{rows}\n s: z <= 5\nEnd\n"), code=11)


def test_held_integers_with_a_huge_m_have_their_prices():
    report = js("solve", numbers("sites_big_m.lp"), "--fixed", "--show", "Pi")
    assert (report["model"]["ObjVal"], by_name(report, "Pi")["da"]) == (570, 5)


def test_the_pool_and_a_start_with_a_huge_m():
    lp("solve", name := numbers("sites_big_m.lp"), "PoolSearchMode=2", "PoolSolutions=3")
    assert [get(name, "PoolNObjVal", f"SolutionNumber={k}") for k in range(3)] == [570, 660, 790]
    report = js("solve", name, "--set", "Start", "o1", 1, "--set", "Start", "o2", 0, "--set", "Start", "o3", 0)
    assert (report["guidance"][0]["ObjVal"], report["model"]["ObjVal"]) == (790, 570)


def test_a_note_says_what_was_done_and_info_what_would_be():
    assert "3 big-M rows" in lp("solve", numbers("sites_big_m.lp")).err
    assert "2 variables shifted" in " ".join(lp("info", numbers("timestamps_overlap.lp")).out.split())
    assert "the solver gets" not in lp("solve", sample("depots_mip.lp")).err


@pytest.mark.parametrize(
    ("rows", "values", "code"),
    [
        ("4e-8 x + 3e-8 y <= 5e-8", "x 1\ny 1", 1),
        ("x - y >= 1\n x >= 1e10", "x 10000000000\ny 10000000000", 1),
        ("x - y - 1e15 z >= -999999999999998", "x 1\ny 0\nz 1", 1),
        ("x - y - 1e15 z >= -999999999999998", "x 2\ny 0\nz 1", 0),
        ("x - 1e9 z <= 0", "x 10\nz 1e-8", 1),
        ("x - 100 z <= 0", "x 1e-7\nz 1e-9", 0),
        ("3 x - y = 0", "x 33333.333\ny 100000", 0),  # eight digits
        ("3 x - y = 0", "x 33333.33\ny 100000", 1),
    ],
)
def test_check_is_as_sharp_as_the_data(rows, values, code):
    model = write("m.lp", f"Min\n x + y + z\nst\n {rows}\nBinary\n z\nEnd\n")
    given = {"x": "0", "y": "0", "z": "0"} | dict(line.split() for line in values.splitlines())
    lp("check", model, write("m.sol", "".join(f"{name} {value}\n" for name, value in given.items())), code=code)


def test_a_minute_beside_a_timestamp_is_a_violation():
    assert "seq" in lp("check", numbers("timestamps_check.lp"), numbers("timestamps_check.sol"), code=1).out
