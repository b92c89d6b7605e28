"""CP-SAT: its proofs count only where some optimum is whole, and its points count anywhere."""

import random

import pytest
from hypothesis import given
from hypothesis import strategies as st

from lpattr.formats.model_file import read_model
from lpattr.model.parameters import Parameters
from lpattr.model.result import Status
from lpattr.solve.core.incumbent import Incumbent
from lpattr.solve.core.verifier.points import feasible_point
from lpattr.solve.engines.cpsat.presence import is_present
from lpattr.solve.engines.cpsat.whole_numbers import whole_box
from lpattr.solve.engines.in_process import CPSAT
from lpattr.solve.engines.opening import open_run
from lpattr.solve.mip.improvement.scout import NAME, Scout
from lpattr.solve.transforms.reformulations.plain import reformulate

from brute import Small
from support import js, knapsack, lp, near, shell, write

pytestmark = pytest.mark.skipif(not is_present(), reason="needs the extra cpsat")
HALVES = "Min\n 7 x + 3 z\nst\n r: 2 x + z >= 7\n s: z - x <= -3\nBounds\n x <= 10\n z <= 1\nGeneral\n z\nEnd\n"
SCHEDULE = (
    "Min\n last\nst\n a: t - s + 99 y >= 3\n b: s - t - 99 y >= -95\n c: last - s >= 3\n d: last - t >= 4\nBin\n y\n"
)


def problem_of(text):
    return reformulate(read_model(write("m.lp", text), cache=False)).problem.with_whole_bounds()


@pytest.fixture(scope="module")
def run():
    with open_run(Parameters()) as opened:
        yield opened.branch(opened.engine_named(f"{CPSAT}-child"))


def drawn_model(rng):
    """Integers with decimal or awkward entries, and continuous variables that may or may not be differences."""
    integers, others = rng.randint(1, 4), rng.choice([0, 0, 2, 3])
    variables = [("I", -1, 2)] * integers + [("C", rng.choice([0, 0, 0.5]), 6)] * others
    rows = []
    for _ in range(rng.randint(1, 4)):
        unit, signs = rng.choice([1, 1, 1, 0.1, 0.37, 1 / 3, 1000]), [0] * others
        for j, sign in zip(rng.sample(range(others), rng.randint(0, min(2, others))), (1, rng.choice([-1, -1, 1, 2]))):
            signs[j] = sign
        entries = [unit * each for each in (*(rng.randint(-4, 4) for _ in range(integers)), *signs)]
        rows.append((entries, rng.choice("<>"), unit * rng.choice([rng.randint(-4, 4), rng.randint(-8, 8) / 2])))
    cost = [rng.choice([rng.randint(-5, 5), rng.uniform(-5, 5)]) for _ in variables]
    return Small(variables, rows, cost, constant=rng.choice([0, 2.5]))


@given(st.integers(0, 10**6))
def test_what_it_claims_is_what_enumeration_gives(run, seed):
    model = drawn_model(random.Random(seed))
    problem, best = problem_of(model.text()), model.optimum()
    claim = run.call(problem, run.request())
    if whole_box(problem) is None:
        assert claim.status is None and claim.bound == -float("inf")
    elif best is None:
        assert claim.status is Status.INFEASIBLE
    else:
        assert claim.status is Status.OPTIMAL and feasible_point(problem, claim.x, run.request()) is not None
        assert problem.value(claim.x) == near(best) and best - 1e-6 <= claim.bound <= best + 1e-9


@pytest.mark.parametrize(
    ("text", "is_whole"),
    [
        (SCHEDULE, True),
        (SCHEDULE.replace(">= 4", ">= 4.5"), False),
        (SCHEDULE.replace("last - s", "2 last - s"), False),
        (SCHEDULE.replace("Min", "Max"), False),
        ("Min\n a + b\nst\n a - c = 3\n b + c = 2\n a - 5 y <= 0\nBin\n y\n", True),
        ("Min\n a + b + c\nst\n a + b - y >= 0\n b + c >= 1\n a + c >= 1\nBin\n y\n", False),
        ("Min\n n\nst\n n - 2 k >= 1\nGeneral\n n k\n", False),
    ],
    ids=["times", "half an hour", "a factor", "no end", "flows", "an odd cycle", "unbounded integers"],
)
def test_which_models_have_a_whole_optimum(text, is_whole):
    assert (whole_box(problem_of(text + "End\n")) is not None) == is_whole


@pytest.fixture
def without_cbc(fake_cbc, monkeypatch):
    fake_cbc("print('nothing to say')")
    return monkeypatch


def test_it_seconds_a_proof_unless_it_is_kept_out(without_cbc):
    words = ("solve", write("m.lp", SCHEDULE + "End\n"), "Confirm=1")
    assert [js(*words)["model"][name] for name in ("ObjVal", "Confirmed")] == [7, 1]
    without_cbc.setenv("LPATTR_CPSAT", "0")
    assert js(*words)["model"]["Confirmed"] == 0


def test_it_has_no_say_where_the_optimum_is_a_half(without_cbc):
    facts = js("solve", write("m.lp", HALVES), "Confirm=1", "TimeLimit=30")["model"]
    assert (facts["ObjVal"], facts["ObjBound"], facts["Confirmed"]) == (24.5, 24.5, 0)


def test_it_finds_a_point_that_needs_a_finer_grid():
    problem = problem_of("Min\n x + z\nst\n r: 4 x - 2 z = 1\n s: z + x >= 3\nBounds\n z <= 9\nGeneral\n z\nEnd\n")
    with open_run(Parameters(TimeLimit=100)) as run:
        Scout(incumbent := Incumbent(problem, run.request()), run).work()
    assert (incumbent.objective, incumbent.found_by) == (3.25, NAME)


def test_it_is_no_value_of_solver_and_is_never_loaded_here():
    assert "joins the default search" in lp("solve", knapsack(), f"Solver={CPSAT}", code=2).err
    imports = shell("python -X importtime -m lpattr solve k.lp Confirm=1").err
    assert "lpattr.solve.mip.team" in imports and "ortools.sat" not in imports
