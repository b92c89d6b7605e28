"""Hosts that fork, use threads or asyncio, have their own HiGHS, or are no Python at all. Each is a real process."""

import os
import signal
import subprocess
import sys
import time
from concurrent.futures import ThreadPoolExecutor

import pytest

import lpattr
from lpattr.model.platform import machine

from processes import descendants, endless_mip, is_alive, wait_for_work, wait_until
from support import copy_examples, js, lp, read, write

PRELUDE = """
import asyncio, multiprocessing, os, signal, sys, threading, time, warnings
from concurrent.futures import ThreadPoolExecutor
import lpattr
warnings.simplefilter("ignore")
signal.signal(signal.SIGINT, signal.default_int_handler)
forking = multiprocessing.get_context("fork")
def cost(solver="highs"):
    return lpattr.read("plan.lp").solve(Solver=solver).value("ObjVal")
def conflict():
    for name in ("plan.lp", "feed.lp"):
        model = lpattr.read(name)
        model.set("UB", "*", 0.5)
        model.iis()
endless = lpattr.read("endless.lp")
"""


@pytest.fixture(autouse=True)
def models():
    copy_examples()
    endless_mip()


def host(code):
    return subprocess.Popen([sys.executable, "-c", PRELUDE + code], stdout=subprocess.PIPE, stderr=-1, text=True)


def printed(process):
    try:
        out, err = process.communicate(timeout=120)
    finally:
        process.kill()
    assert process.returncode == 0, err
    return out.strip()


OWN_HIGHS = """
import highspy
def own(threads):
    highs = highspy.Highs()
    highs.setOptionValue("output_flag", False), highs.setOptionValue("threads", threads)
    highs.addVar(0, 1), highs.run()
    return highs.getModelStatus().name
"""


@pytest.mark.parametrize("before", ["conflict(); cost()", "own(4)"])
def test_a_pool_that_is_forked_after_highs_has_run(before):
    code = f"{OWN_HIGHS}{before}\nwith forking.Pool(2) as pool: print(set(pool.map(cost, ['highs', 'cbc'] * 2)))"
    assert printed(host(code)) == "{882.75}"


@pytest.mark.parametrize("threads", [1, 3])
def test_the_hosts_own_highs_keeps_its_threads(threads):
    assert printed(host(f"{OWN_HIGHS}conflict(); print(cost(), own({threads}), cost())")) == "882.75 kOptimal 882.75"


def test_a_fork_during_a_solve_keeps_nothing_alive(temporary):
    process = host("""
def fork():
    while not os.path.exists("fork"): time.sleep(0.01)
    if not os.fork():
        open("child", "w").write(f"{os.getpid()}\\n")
        time.sleep(100)
threading.Thread(target=fork).start()
endless.solve()
""")
    wait_for_work(process, 0.2, "cbc")
    solvers = descendants(process)
    write("fork", "")
    wait_until(lambda: os.path.exists("child") and read("child"))
    process.kill()
    try:
        wait_until(lambda: not any(map(is_alive, solvers)) and not os.listdir(temporary), seconds=10)
    finally:
        os.kill(int(read("child")), signal.SIGTERM)  # which our handler must no longer catch there
    process.communicate(timeout=20)


def test_our_own_fork_lets_an_import_that_needs_the_lock_of_logging_finish():
    write("slow.py", "import time, logging\nopen('begun', 'w')\ntime.sleep(0.3)\nlogging.getLogger('slow')\ndone = 1\n")
    code = """
import os, sys, threading, time
sys.path.insert(0, ".")
from lpattr.model.platform import forks, own_copy
threading.Thread(target=exec, args=("import slow", {"__name__": "lpattr.worker"})).start()
while not os.path.exists("begun"): time.sleep(0.01)
forks.start(["true"], **own_copy.doing(lambda: print(hasattr(sys.modules["slow"], "done"), flush=True))).wait()
"""
    assert subprocess.run([sys.executable, "-c", code], capture_output=True, text=True).stdout == "True\n"


def test_forks_beside_threaded_solves():
    code = """
with ThreadPoolExecutor(2) as threads:
    solves = [threads.submit(cost, "cbc") for _ in range(12)]
    pools = []
    while len(pools) < 8:
        pools.append(forking.Pool(1))
        time.sleep(0.03)
    print({each.result() for each in solves} | {pool.apply(cost, ["cbc"]) for pool in pools})
"""
    assert printed(host(code)) == "{882.75}"


@pytest.mark.parametrize("delay", [0.02, 0.05, 0.09, 0.14])
def test_a_fork_during_the_first_solve(delay):
    process = host(f"""
threading.Thread(target=cost, args=["cbc"]).start()
time.sleep({delay})
with forking.Pool(1) as pool: print(pool.apply_async(cost, ["cbc"]).get(60))
""")
    assert printed(process) == "882.75"


def test_a_thread_that_begins_when_the_main_one_has_ended():
    process = host("""
def late():
    threading.main_thread().join()
    runs = lpattr.read("plan.lp").sweep("UB", "trucks", [5, 6, 7], Threads=2)
    print(cost("cbc"), {run["ObjVal"] for run in runs})
threading.Thread(target=late).start()
""")
    if (3, 12) <= sys.version_info < (3, 12, 3):
        process.kill()
        pytest.skip("these versions of Python start no thread by then")
    assert printed(process) == "882.75 {882.75}"


def test_terminate_reaches_a_call_that_is_still_reading_its_arguments():
    model = lpattr.read("endless.lp")

    def seeds():
        model.terminate()
        yield from range(2)

    runs = model.sweep(vary_param={"Seed": seeds()}, TimeLimit=5)
    assert "TIME_LIMIT" not in [run["Status"] for run in runs]
    assert model.solve(TimeLimit=0.1).status == "TIME_LIMIT"


def test_ctrl_c_ends_a_loop_of_pulp_solves():
    process = host("""
import pulp
endless.write("endless.mps")
problem = pulp.LpProblem.fromMPS("endless.mps")[1]
try:
    while True: problem.solve(lpattr.PulpSolver())
except KeyboardInterrupt:
    print(problem.valid(1e-5))
""")
    wait_for_work(process, 0.5, "cbc")
    process.send_signal(signal.SIGINT)
    assert printed(process) == "True"


@pytest.mark.parametrize(
    "waiting",
    [
        "with ThreadPoolExecutor(2) as pool: [each.result() for each in [pool.submit(solve) for _ in range(3)]]",
        "thread = threading.Thread(target=solve); thread.start(); time.sleep(999)",
        "asyncio.run(asyncio.to_thread(solve))",
        "thread = threading.Thread(target=solve); thread.start(); endless.solve(); thread.join()",
    ],
)
def test_ctrl_c_reaches_solves_in_threads(waiting):
    process = host(f"def solve(): print(endless.solve().status, flush=True)\n{waiting}")
    wait_for_work(process, 0.2, "cbc")
    process.send_signal(signal.SIGINT)
    try:
        assert "INTERRUPTED" in process.communicate(timeout=60)[0]
    finally:
        process.kill()


def test_an_asyncio_handler_fires_once():
    process = host("""
async def main():
    heard = []
    asyncio.get_running_loop().add_signal_handler(signal.SIGTERM, heard.append, 1)
    status = endless.solve().status
    await asyncio.sleep(0.2)
    print(status, heard)
asyncio.run(main())
""")
    wait_for_work(process, 0.2, "cbc")
    process.terminate()
    assert printed(process) == "INTERRUPTED [1]"


def test_sigterm_ends_the_host_after_its_files_are_written():
    process = host("endless.solve(ResultFile='a.sol')")
    wait_for_work(process, 0.3, "cbc")
    process.terminate()
    process.communicate(timeout=60)
    assert process.returncode == -signal.SIGTERM
    lp("check", "endless.lp", "a.sol")


def test_terminate_stops_one_model_and_not_another():
    one, other = lpattr.read("endless.lp"), lpattr.read("endless.lp")
    with ThreadPoolExecutor(2) as pool:
        stopped, going = pool.submit(one.solve, SolFiles="s"), pool.submit(other.solve)
        wait_until(lambda: os.path.exists("s_0.sol"))
        one.terminate()
        assert stopped.result(timeout=60).status == "INTERRUPTED" and stopped.result().has_solution
        time.sleep(0.2)
        is_going = not going.done()
        other.terminate()
    assert is_going


def test_an_error_of_an_output_carries_the_answer():
    os.symlink("/dev/full", "full.sol")
    with pytest.raises(lpattr.FileError) as caught:
        lpattr.read("plan.lp").solve(ResultFile=["full.sol", "b.sol"])
    assert caught.value.result.value("ObjVal") == 882.75 and os.path.exists("b.sol")


@pytest.mark.parametrize("more", ["", "sys.frozen = True"])
def test_a_host_that_is_no_python_is_never_started(more):
    write("uwsgi", f"#!/bin/sh\necho started >> '{os.path.abspath('starts')}'\n")
    os.chmod("uwsgi", 0o755)
    code = f"sys.executable = os.path.abspath('uwsgi')\n{more}\nprint(endless.solve(TimeLimit=2).has_solution, cost())"
    assert printed(host(code)) == "True 882.75" and not os.path.exists("starts")


@pytest.mark.parametrize(
    ("own", "files", "quota"),
    [
        ("0::/", {"cpu.max": "150000 100000"}, 1.5),
        ("0::/job/step", {"job/cpu.max": "200000 100000", "job/step/cpu.max": "max 100000"}, 2),
        ("4:cpu,cpuacct:/docker/a", {"cpu/cpu.cfs_quota_us": "50000", "cpu/cpu.cfs_period_us": "100000"}, 0.5),
        ("4:cpu:/", {"cpu/cpu.cfs_quota_us": "-1", "cpu/cpu.cfs_period_us": "100000"}, float("inf")),
    ],
)
def test_the_quota_of_a_container(tmp_path, own, files, quota):
    for name, text in files.items():
        (tmp_path / name).parent.mkdir(parents=True, exist_ok=True)
        write(name, f"{text}\n")
    assert machine.cpu_quota(tmp_path, tmp_path / write("own", f"{own}\n")) == quota


def test_the_cores_are_the_least_that_anyone_allows(monkeypatch):
    monkeypatch.setattr(os, "sched_getaffinity", lambda _: range(64))
    monkeypatch.setattr(machine, "cpu_quota", lambda: 3.5)
    assert machine.cores() == 4
    monkeypatch.setenv("SLURM_CPUS_PER_TASK", "2")
    assert machine.cores() == 2


def test_values_that_gurobi_takes():
    write("g.prm", "Threads -1\nMethod 7\nCrossover 5\n")
    assert js("solve", "plan.lp", "--relax", "-a", "g.prm") == js("solve", "plan.lp", "--relax", "Threads=-1")


def test_the_portable_switch_without_its_libraries():
    code = "import sys; sys.modules.update(filelock=None, psutil=None); from lpattr.cli.launch import run; run()"
    for words in (["set", "plan.lp", "UB", "trucks", "6"], ["solve", "plan.lp"]):
        subprocess.run([sys.executable, "-c", code, *words], env=os.environ | {"LPATTR_PORTABLE": "1"}, check=True)
