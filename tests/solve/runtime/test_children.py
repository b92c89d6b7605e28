"""Engines in child processes, and branches of a run."""

import json
import os
import resource
import signal
import sys
import threading
from concurrent.futures import ThreadPoolExecutor

import psutil
import pytest

from lpattr.formats.model_file import read_model
from lpattr.model.parameters import Parameters
from lpattr.model.platform import IS_PORTABLE
from lpattr.model.result import Status
from lpattr.solve.engines.opening import open_run
from lpattr.solve.transforms.reformulations.plain import reformulate

from processes import ctrl_c, descendants, endless_mip, is_alive, needs_glpk, start, wait_for_work, wait_until
from support import js, knapsack, near, sample


def problem_of(path):
    return reformulate(read_model(path)).problem


def solvers(but=()):
    """This process's children, other than janitors."""
    children = [child for child in descendants(psutil.Process()) if child not in but]
    return [child for child in children if "janitor" not in " ".join(child.cmdline())]


@pytest.fixture
def run():
    before = descendants(psutil.Process())
    with open_run(Parameters()) as run:
        run.solvers = lambda: solvers(but=before)
        yield run
    assert set(descendants(psutil.Process())) <= set(before)


def under_way(branch, pool):
    """The future of an endless call, once it has told a solution's value and a bound."""
    heard = threading.Event()
    request = branch.request().with_hooks(on_bounds=lambda value, bound: abs(value - bound) < 1e9 and heard.set())
    future = pool.submit(branch.call, problem_of(endless_mip()), request)
    if not heard.wait(120):
        branch.cancel()
    return future


def test_a_child_is_used_again_and_prints_nothing(run, capfd):
    branch, problem, log = run.branch(run.engine_named("highs-child")), problem_of(knapsack(12)), []
    branch.channel.log = log.append
    values = [problem.value(branch.call(problem, branch.request()).x) for _ in range(3)]
    assert values == [near(problem.value(run.call(problem, run.request()).x))] * 3
    assert len(run.solvers()) == 1 and "HiGHS" in "".join(log) and capfd.readouterr() == ("", "")


@pytest.mark.parametrize("engine", ["cbc", "highs-child"])
def test_a_branch_is_paused_and_cancelled_alone_and_silently(run, engine, recwarn):
    branch = run.branch(run.engine_named(engine))
    with ThreadPoolExecutor() as pool:
        future = pool.submit(branch.call, problem_of(endless_mip()), branch.request())
        branch.channel.interrupts.paused = True
        try:
            wait_until(lambda: psutil.STATUS_STOPPED in [each.status() for each in run.solvers()])
        finally:
            branch.cancel()
        assert future.result().status is branch.stop() is Status.INTERRUPTED
    assert run.stop() is None and not run.solvers() and not recwarn.list


@pytest.mark.parametrize(("fault", "status"), [(signal.SIGSTOP, Status.INTERRUPTED), (signal.SIGSEGV, None)])
def test_a_child_that_hangs_or_crashes_leaves_its_point_and_bound(run, fault, status):
    branch = run.branch(run.engine_named("highs-child"))
    with ThreadPoolExecutor() as pool:
        future = under_way(branch, pool)
        run.solvers()[0].send_signal(fault)
        if status:
            branch.channel.interrupts.wind_up()
        claim = future.result()
    assert claim.status is status and (status or "crashed" in claim.detail)
    assert -1e-6 <= claim.bound < problem_of("endless.lp").value(claim.x)
    assert branch.stop() or branch.call(problem_of(knapsack(8)), branch.request()).status is Status.OPTIMAL


@pytest.mark.parametrize(
    ("solver", "number"),
    [
        *[(solver, signal.SIGINT) for solver in ("highs", "SCIP_PY")],
        *[("SCIP_PY", number) for number in (signal.SIGTERM, signal.SIGKILL)],  # it never lets Python run
        *[pytest.param("GLPK_CMD", number, marks=needs_glpk) for number in (signal.SIGINT, signal.SIGKILL)],
    ],
)
def test_every_engine_obeys_signals(solver, number, temporary):
    command = start("solve", endless_mip(rows=30, columns=80), "--solver", solver, "--format", "json", "Confirm=0")
    if solver == "GLPK_CMD":
        wait_for_work(command, 0.1, "glpsol")
    else:
        wait_for_work(command, 2.5 if number == signal.SIGINT else 0.8)  # long enough for a first solution
    children = descendants(command)
    ctrl_c(command) if number == signal.SIGINT else command.send_signal(number)
    out, err = command.communicate(timeout=60)
    assert command.returncode == (-9 if number == signal.SIGKILL else 130) and "Traceback" not in err, err
    if number == signal.SIGINT and solver != "GLPK_CMD":  # glpsol dies of Ctrl-C without a word
        assert json.loads(out)["model"]["SolCount"] >= 1
    wait_until(lambda: not list(temporary.iterdir()) and not any(map(is_alive, children)))


def test_runs_in_several_threads_leave_the_process_as_it_was():
    def state():
        return dict(os.environ), os.getcwd(), [signal.getsignal(number) for number in (signal.SIGINT, signal.SIGTERM)]

    def solve(solver):
        with open_run(Parameters(Solver=solver)) as run:
            return problem.value(run.call(problem, run.request()).x)

    problem, before, threads = problem_of(knapsack(12)), state(), threading.active_count()
    with ThreadPoolExecutor() as pool:
        assert list(pool.map(solve, ["cbc", "highs", "SCIP_PY", "cbc"])) == [near(solve("cbc"))] * 4
    assert state() == before
    wait_until(lambda: threading.active_count() <= threads)


def test_a_solve_with_more_files_open_than_select_can_take():
    limits = resource.getrlimit(resource.RLIMIT_NOFILE)
    if 0 <= limits[1] < 2000:
        pytest.skip("this machine allows too few open files")
    resource.setrlimit(resource.RLIMIT_NOFILE, (max(2000, limits[0]), limits[1]))
    descriptors = [os.open(os.devnull, os.O_RDONLY) for _ in range(1030)]
    try:
        assert js("solve", sample("depots_mip.lp"))["model"]["ObjVal"] == near(907.75)
    finally:
        for descriptor in descriptors:
            os.close(descriptor)
        resource.setrlimit(resource.RLIMIT_NOFILE, limits)


def test_a_problem_is_sent_without_what_other_threads_cache_on_it(run):
    problem, branch = problem_of(knapsack(8)), run.branch(run.engine_named("highs-child"))
    vars(problem.matrix)["cached"] = threading.Lock()  # which cannot be pickled
    assert branch.call(problem, branch.request()).status is Status.OPTIMAL


@pytest.mark.skipif(sys.platform != "linux" or IS_PORTABLE, reason="only there is a child a copy")
def test_the_commands_highs_is_a_copy_that_keeps_none_of_its_files():
    command = start("solve", endless_mip(), "Solver=highs", "Confirm=0", "Heuristics=0", "LogFile=log")
    try:
        wait_for_work(command, 0.3)
        copy = max(descendants(command), key=lambda each: each.cpu_times().user)
        assert copy.cmdline() == psutil.Process(command.pid).cmdline()
        assert {os.path.basename(each.path) for each in copy.open_files()} == {"errors.txt"}
    finally:
        command.kill()
        command.communicate()
    wait_until(lambda: not is_alive(copy))
