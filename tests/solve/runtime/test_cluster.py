"""A Dask cluster keeps the promises of a local run."""

import json
import signal
import socket
import threading
import time

import pytest

from lpattr.model.errors import UsageError
from lpattr.model.parameters import Parameters
from lpattr.solve.drivers.cluster import map_on_cluster
from lpattr.solve.engines.opening import open_run

from processes import descendants, endless_mip, local_cluster, start, wait_for_work, wait_until
from support import get, js, knapsack, lp, read, sample, write


@pytest.fixture(scope="module")
def cluster(tmp_path_factory):
    with local_cluster(tmp_path_factory.mktemp("cluster")) as cluster:
        yield cluster


def submitted(cluster, *words):
    write("endless.lpattr", "".join(f"ScenNUB x{k} 0 ScenarioNumber={k}\n" for k in range(3)))
    alone = ("Confirm=0", "Heuristics=0")
    return start("solve", endless_mip(), "--scheduler", cluster.address, "--format", "json", *alone, *words)


def solving(cluster):
    """The command, once the worker's CBC has a solution of the first of three scenarios."""
    command = submitted(cluster)
    wait_for_work(cluster.workers[0], 0.3, "cbc")
    return command


def wait_until_idle(cluster):
    wait_until(lambda: not descendants(cluster.workers[0]))


def test_ctrl_c_keeps_the_incumbents_and_stops_the_workers(cluster):
    command = solving(cluster)
    command.send_signal(signal.SIGINT)
    out, err = command.communicate(timeout=60)
    assert command.returncode == 130 and json.loads(out)["model"]["Status"] == "INTERRUPTED", err
    assert get("endless.lp", "ScenNObjVal", "ScenarioNumber=0") < 1e4
    wait_until_idle(cluster)


def test_a_stop_waits_for_no_other_command_and_a_killed_one_frees_the_worker(cluster):
    command = solving(cluster)
    with open_run(Parameters()) as run:
        threading.Timer(0.5, run.channel.interrupts.wind_up).start()
        assert not list(map_on_cluster(cluster.address, lambda *_: 1, None, range(3), run))
    command.kill()
    command.communicate()
    wait_until_idle(cluster)


def test_each_task_gets_its_share_of_the_time(cluster):
    with open_run(Parameters(TimeLimit=3000)) as run:
        shares = dict(map_on_cluster(cluster.address, lambda _, __, run: run.seconds_left, None, range(3), run))
    assert shares == pytest.approx({0: 1000, 1: 1500, 2: 3000}, rel=0.05)


def test_warnings_and_the_log_come_back(cluster):
    words = ["solve", sample("bakery_scenarios.lp"), "--set", "BranchPriority", "b*", "1", "Solver=highs"]
    words += ["--format", "json"]
    here, there = lp(*words), lp(*words, "--scheduler", cluster.address, "LogFile=log")
    assert "warning" in here.err and (there.err, there.out) == (here.err, here.out)
    assert "HiGHS" in read("log")


def test_an_error_comes_back_as_it_is(cluster):
    def refuse(*_):
        raise UsageError("not this one")

    with open_run(Parameters()) as run, pytest.raises(UsageError, match="not this one"):
        list(map_on_cluster(cluster.address, refuse, None, [1], run))


@pytest.mark.parametrize(
    ("words", "number", "code"),
    [(["TimeLimit=5"], None, (12, 13)), ([], signal.SIGTERM, (130,))],
    ids=["limit", "term"],
)
def test_a_frozen_scheduler_does_not_hold_the_command(cluster, words, number, code):
    command = submitted(cluster, *words)
    wait_until(lambda: descendants(cluster.workers[0]) or command.poll() is not None, seconds=120)
    cluster.scheduler.send_signal(signal.SIGSTOP)
    try:
        began = time.monotonic()
        if number:
            command.send_signal(number)
        _, err = command.communicate(timeout=60)
    finally:
        cluster.scheduler.send_signal(signal.SIGCONT)
    assert command.returncode in code and "Traceback" not in err, err
    assert time.monotonic() - began < 25  # far less than Dask's own timeouts
    wait_until_idle(cluster)


def test_a_killed_scheduler_is_one_error(tmp_path):
    with local_cluster(tmp_path) as cluster:
        command = solving(cluster)
        solvers = descendants(cluster.workers[0])
        cluster.scheduler.kill()
        out, err = command.communicate(timeout=60)
        assert (command.returncode, out) == (5, "") and "lost the scheduler" in err and len(err.splitlines()) == 2, err
        wait_until(lambda: not any(solver.is_running() for solver in solvers))


def test_the_scenarios_of_a_lost_worker_run_again(tmp_path):
    write("k.lpattr", "".join(f"ScenNRHS r0 {500 + 3 * k} ScenarioNumber={k}\n" for k in range(6)))
    expected = js("solve", knapsack(20), "Confirm=0")
    with local_cluster(tmp_path, workers=2) as cluster:
        command = start("solve", "k.lp", "Confirm=0", "--scheduler", cluster.address, "--format", "json")
        wait_until(lambda: any(map(descendants, cluster.workers)), seconds=60)
        max(cluster.workers, key=lambda worker: len(descendants(worker))).kill()
        assert json.loads(command.communicate(timeout=120)[0]) == expected


def test_an_unreachable_scheduler():
    with socket.socket() as unused:
        unused.bind(("127.0.0.1", 0))
        address = f"tcp://127.0.0.1:{unused.getsockname()[1]}"
        assert "cannot reach" in lp("solve", sample("bakery_scenarios.lp"), "--scheduler", address, code=5).err
