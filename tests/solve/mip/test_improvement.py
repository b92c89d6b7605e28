"""The searches beside the solver, seen with a CBC that gives nothing."""

import time

import pytest

from support import js, knapsack, lp, near, sample, write

CBC_ALONE = ("Solver=cbc", "Confirm=0")
SILENT = "signal.signal(signal.SIGINT, signal.SIG_IGN); time.sleep(999)"


@pytest.mark.parametrize("threads", [0, 1])
def test_a_solution_whatever_cbc_does(fake_cbc, threads):
    fake_cbc(SILENT)
    ran = lp("solve", knapsack(), "TimeLimit=5", *CBC_ALONE, f"Threads={threads}", "--format", "json", code=12)
    assert ran.json["guidance"][-1]["found_by"] == "the improvement search" and ran.json["model"]["ObjVal"] > 0


def test_heuristics_0_turns_it_off(fake_cbc):
    fake_cbc(SILENT)
    lp("solve", knapsack(), "TimeLimit=1", *CBC_ALONE, "Heuristics=0", code=13)


def test_the_second_opinions_point_and_bound_count_at_a_limit(fake_cbc):
    fake_cbc(SILENT)
    ran = lp(
        "solve", sample("depots_mip.lp"), "Solver=cbc", "TimeLimit=2", "Heuristics=0", "Threads=2", "--format", "json"
    )
    assert ran.json["model"]["ObjVal"] == ran.json["model"]["ObjBound"] == near(907.75)


@pytest.fixture
def in_process():
    """The search of one model, driven step by step, so that no clock decides how far it gets."""
    from lpattr.formats.model_file import read_model
    from lpattr.model.parameters import Parameters
    from lpattr.solve.core.incumbent import Incumbent
    from lpattr.solve.core.request import Advice
    from lpattr.solve.engines.opening import open_run
    from lpattr.solve.mip.improvement.improver import Improver
    from lpattr.solve.transforms.reformulations.plain import reformulate

    with open_run(Parameters(Solver="highs")) as run:
        yield lambda path: (Improver(Incumbent(reformulate(read_model(path)).problem, run.request()), Advice(), 1), run)


def assignment(size=9):
    cells = [(i, j) for i in range(size) for j in range(size)]
    rows = [
        " + ".join(f"x{c[0]}_{c[1]}" for c in cells if c[axis] == k) + " = 1" for axis in (0, 1) for k in range(size)
    ]
    objective = " + ".join(f"{(7 * i + 3) * (5 * j + 1) % 23} x{i}_{j}" for i, j in cells)
    return write(
        "a.lp",
        "\n ".join(["Min", objective + "\nst", *rows])
        + "\nBinary\n "
        + " ".join(f"x{i}_{j}" for i, j in cells)
        + "\nEnd\n",
    )


def test_from_no_point_to_the_optimum(in_process):
    from lpattr.solve.mip.improvement.violation import ViolationSearch

    best, (improver, run) = js("solve", assignment())["model"]["ObjVal"], in_process("a.lp")
    ViolationSearch(improver).reduce(run, lambda: 0.0)
    assert improver.incumbent.x is not None
    for _ in range(300):
        if improver.incumbent.objective > best:
            improver.step(run, lambda: 0.0)
    assert improver.incumbent.objective == best


def test_a_point_that_only_cbc_holds_is_fetched_before_the_limit(fake_cbc, monkeypatch):
    monkeypatch.setattr("lpattr.solve.mip.improvement.worker.Worker.work", lambda *_: None)
    fake_cbc(
        "if os.path.exists(mark := os.environ['XDG_CACHE_HOME'] + '/once'): time.sleep(999)\n"
        "signal.signal(signal.SIGINT, lambda *_: (solve(), say('Stopped on ctrl-c'), open(mark, 'w'), os._exit(0)))\n"
        "print('Cbc0012I Integer solution of 907.75 found', flush=True); time.sleep(999)"
    )
    ran = lp("solve", sample("depots_mip.lp"), "TimeLimit=6", *CBC_ALONE, "--format", "json", code=12)
    assert ran.json["model"]["ObjVal"] == near(907.75)


def test_the_hunt_for_a_first_point_ends_once_there_is_one(fake_cbc, monkeypatch):
    seconds_left = []

    def endless_pump(_, run):
        while not run.stop():
            time.sleep(0.01)
        seconds_left.append(run.seconds_left)

    monkeypatch.setattr("lpattr.solve.mip.improvement.first_solution.pump", endless_pump)
    fake_cbc(SILENT)
    lp("solve", knapsack(), "TimeLimit=3", *CBC_ALONE, code=12)
    assert len(seconds_left) == 1 and seconds_left[0] > 0


def test_a_neighbourhood_that_is_far_too_small_grows_faster(in_process):
    assignment()
    choice = in_process("a.lp")[0].choice
    easy, hard = (next(arm for arm in choice.arms if arm.kind.name == name) for name in ("rows", "random"))
    first = easy.share
    choice.record(easy, 0.0, 0.001, exhausted=True)
    choice.record(hard, 0.0, 1.0, exhausted=True)
    assert easy.share > hard.share > first
