"""A checked answer reaches every output that can take it, whatever else fails. The signals and disks are real."""

import json
import os
import resource
import signal
import subprocess
import time
from contextlib import suppress
from pathlib import Path

import psutil
import pytest

from lpattr.model.platform import IS_PORTABLE

from processes import (
    descendants,
    endless_mip,
    fill,
    is_alive,
    needs_small_disk,
    seen_by,
    small_disk,
    start,
    wait_for_work,
    wait_until,
)
from support import LPATTR, copy_examples, get, js, knapsack, lp, near, read, shell, write

CBC_ALONE = ("Confirm=0", "Heuristics=0")
KEPT = "endless.best.sol"
pytestmark = pytest.mark.skipif(IS_PORTABLE, reason="the signals are those of POSIX")


def value_of(solution, model="endless.lp"):
    return js("check", model, solution)["model"]["ObjVal"]


def solvers_of(command, name="cbc"):
    found = []
    for each in descendants(command):
        with suppress(psutil.Error):
            found += [each] * (name in each.name())
    return found


def test_ctrl_c_that_also_ends_tee():
    script = f"'{LPATTR}' solve {endless_mip()} ResultFile=a.sol 2>&1 | tee log; echo ${{PIPESTATUS[0]}} > code"
    job = subprocess.Popen(["bash", "-c", f"trap : INT; {script}"], process_group=0, stdout=subprocess.DEVNULL)
    wait_for_work(job, 0.5, "cbc")
    os.killpg(job.pid, signal.SIGINT)
    job.wait(timeout=60)
    assert read("code") == "130\n" and value_of("a.sol") == near(get("endless.lp", "ObjVal"))


def test_a_terminal_that_is_closed():
    leader, follower = os.openpty()
    words = [LPATTR, "solve", endless_mip(), "ResultFile=a.sol"]
    command = subprocess.Popen(words, preexec_fn=lambda: os.login_tty(follower), env=os.environ | {"TERM": "xterm"})
    os.close(follower)
    wait_for_work(command, 0.5, "cbc")
    os.close(leader)
    command.wait(timeout=60)
    assert get("endless.lp", "Status") == "INTERRUPTED" and value_of("a.sol") == near(get("endless.lp", "ObjVal"))


def test_under_nohup_a_hangup_is_ignored():
    words = ["nohup", LPATTR, "solve", endless_mip(), "TimeLimit=5"]
    command = subprocess.Popen(words, stdout=subprocess.DEVNULL, stderr=subprocess.DEVNULL)
    wait_for_work(command, 0.1)
    command.send_signal(signal.SIGHUP)
    assert command.wait(timeout=60) == 12 and get("endless.lp", "Status") == "TIME_LIMIT"


@pytest.mark.parametrize("streams", ["2>&1 | true", ">&- 2>&-", "2>/dev/full >/dev/null"])
def test_nobody_reads(streams):
    ran = shell(f"set -o pipefail; lpattr solve {endless_mip()} TimeLimit=2 MIPFocus=1 {streams}")
    assert ran.code == 12 and get("endless.lp", "SolCount") >= 1


@pytest.mark.parametrize("other", ["{}", '{"SolutionInfo": {"Status": 2}, "Vars": []}'])
def test_other_json_gives_way_to_a_result(other):
    copy_examples()
    assert "a.json.bak" in lp("solve", "plan.lp", "--result", write("a.json", other)).err
    assert read("a.json.bak") == other and get("a.json", "ObjVal") == 882.75


def test_many_scenarios_end_at_the_deadline_with_a_solution():
    copy_examples()
    write("plan.lpattr", "".join(f"ScenNUB trucks {5 + k % 4} ScenarioNumber={k}\n" for k in range(4000)))
    assert js("solve", "plan.lp", "TimeLimit=2", code=12)["model"]["ObjVal"] == 882.75
    assert get("plan.lp", "Runtime") < 2 + 3


def test_a_scenario_that_fails_leaves_the_others(fake_cbc):
    fake_cbc("if '17' not in open('problem.mps').read().split() and '17.0' not in open('problem.mps').read(): solve()")
    write("m.lpattr", "ScenNRHS r 5 ScenarioNumber=0\nScenNRHS r 17 ScenarioNumber=1\n")
    ran = lp("solve", write("m.lp", "Min\n x + 2 y\nst\n r: x + y >= 1\nEnd\n"), "--format", "json", code=5)
    assert (ran.json["model"]["Status"], ran.json["model"]["ObjVal"]) == ("SUBOPTIMAL", 5)


@pytest.mark.parametrize("to_all", [True, False])
def test_sigterm_to_every_process_or_twice(to_all):
    command = start("solve", endless_mip(), *CBC_ALONE, "--format", "json")
    wait_for_work(command, 0.3, "cbc")
    for each in descendants(command) if to_all else [command]:
        each.send_signal(signal.SIGTERM)
    time.sleep(0.002)
    command.terminate()
    out, _ = command.communicate(timeout=60)
    assert command.returncode == 130 and json.loads(out)["model"]["ObjVal"] == get("endless.lp", "ObjVal")


@pytest.mark.parametrize("pause", [0.0005, 0.002, 0.008])
def test_sigterm_twice_while_the_model_is_read(pause):
    os.mkfifo("m.lp")
    command = start("solve", "m.lp")
    with open("m.lp", "w"):
        for _ in range(4):
            command.terminate()
            time.sleep(pause)
        err = command.communicate(timeout=60)[1]
    assert command.returncode in (130, -signal.SIGTERM) and "Traceback" not in err


def test_a_signal_while_the_files_are_written():
    copy_examples()
    os.mkfifo("first.sol")
    command = start("solve", "plan.lp", "ResultFile=first.sol", "ResultFile=second.sol")
    wait_until(lambda: os.path.exists("plan.result.json"))
    command.terminate()
    time.sleep(0.1)
    assert "882.75" in read("first.sol") and "882.75" in command.communicate(timeout=60)[0]
    assert value_of("second.sol", "plan.lp") == 882.75


@needs_small_disk
@pytest.mark.parametrize(
    ("words", "printed", "healthy"),
    [
        ("solve plan.lp --result full/r.json ResultFile=b.sol", "882.75", "b.sol"),
        ("solve plan.lp ResultFile=full/a.sol ResultFile=b.sol", "882.75", "b.sol"),
        ("sweep plan.lp --vary UB trucks 5,6 ResultFile=full/a.csv ResultFile=b.csv", "882.75", "b.csv"),
        ("iis plan.lp --set UB trucks 4 ResultFile=full/a.ilp ResultFile=b.ilp", "fleet", "b.ilp"),
        ("repair plan.lp --set UB trucks 4 -o full/fix.lpattr", "Violation", "plan.lp"),
    ],
)
def test_a_full_disk_at_the_end(words, printed, healthy):
    copy_examples()
    script = f"head -c 4096 /dev/zero > full/filler; '{LPATTR}' {words}; code=$?; ls -A full > left; exit $code"
    ran = subprocess.run([*small_disk("full", 4), "sh", "-c", script], capture_output=True, text=True)
    assert ran.returncode == 3 and "cannot write full/" in ran.stderr and printed in ran.stdout
    assert os.path.getsize(healthy) and read("left") == "filler\n"


@needs_small_disk
@pytest.mark.parametrize("alone", [False, True])
def test_a_temporary_folder_that_fills_up(temporary, alone):
    words = [LPATTR, "solve", endless_mip(), "ResultFile=a.xlsx", "ResultFile=a.sol", *CBC_ALONE * alone]
    command = subprocess.Popen([*small_disk(temporary, 256), *words], stdout=-1, stderr=-1, text=True)
    wait_until(lambda: os.path.exists(KEPT))
    fill(seen_by(command, temporary))
    command.send_signal(signal.SIGINT)
    out, err = command.communicate(timeout=60)
    assert "No space left" in err and "internal error" not in err and "ObjVal" in out
    assert value_of("a.sol") == near(get("endless.lp", "ObjVal"))


def cap(megabytes):
    return lambda: resource.setrlimit(resource.RLIMIT_AS, (megabytes << 20, megabytes << 20))


@pytest.mark.parametrize("megabytes", [273, 312, 342, 410])
def test_idle_threads_do_not_use_up_a_cap_on_memory(megabytes):
    copy_examples()
    command = start("iis", "plan.lp", "--set", "UB", "trucks", "4", "Threads=2", preexec_fn=cap(megabytes))
    out, err = command.communicate(timeout=60)
    assert command.returncode == 0 and "fleet" in out and "Traceback" not in err, err


@pytest.mark.parametrize("megabytes", [275, 300, 400, 550])
def test_a_cap_on_memory(megabytes):
    command = start("solve", endless_mip(), "TimeLimit=3", "--format", "json", preexec_fn=cap(megabytes))
    out, err = command.communicate(timeout=60)
    assert command.returncode == 12 and "internal error" not in err and "Traceback" not in err, err
    assert json.loads(out)["model"]["SolCount"] >= 1


@pytest.mark.parametrize("last_words", ["  what():  std::bad_alloc", "OpenBLAS error: Memory allocation still failed"])
def test_highs_carries_on_when_cbc_runs_out_of_memory(fake_cbc, last_words):
    copy_examples()
    fake_cbc(f"print({last_words!r}); sys.exit(1)")
    ran = lp("solve", "plan.lp", "--format", "json")
    assert (ran.json["model"]["Status"], ran.json["model"]["ObjVal"]) == ("OPTIMAL", 882.75)
    assert "CBC ran out of memory" in ran.err


def test_a_highs_that_cannot_be_loaded(monkeypatch):
    os.mkdir("broken")
    write("broken/highspy.py", "raise ImportError('undefined symbol: _ZN5Highs13releaseMemoryEv', name='highspy')")
    copy_examples()
    monkeypatch.setenv("PYTHONPATH", "broken")
    assert "882.75" in shell("lpattr solve plan.lp").out
    ran = shell("lpattr iis feed.lp --set UB '*' 0.5")
    assert ran.code in (0, 5) and "internal error" not in ran.err


@pytest.mark.parametrize(("model", "words", "code"), [(endless_mip, ["TimeLimit=4"], 12), (knapsack, [], 0)])
def test_a_main_solver_that_is_killed_again_and_again(model, words, code):
    command = start("solve", model(), *words, "--format", "json")
    while command.poll() is None:
        with suppress(psutil.Error):
            for each in solvers_of(command):
                each.kill()
        time.sleep(0.005)
    out, err = command.communicate()
    assert command.returncode == code and json.loads(out)["model"]["SolCount"] >= 1, err
    assert code == 0 or "went on without CBC" in err


def test_ctrl_z_stops_the_solvers_and_fg_wakes_them():
    command = start("solve", endless_mip(), process_group=0)
    wait_for_work(command, 0.3, "cbc")
    command.send_signal(signal.SIGTSTP)
    workers = [psutil.Process(command.pid), *solvers_of(command), *solvers_of(command, "python")]
    wait_until(lambda: all(not is_alive(each) or each.status() == psutil.STATUS_STOPPED for each in workers))
    command.send_signal(signal.SIGCONT)
    wait_for_work(command, 1.0, "cbc")
    command.send_signal(signal.SIGINT)
    assert "ObjVal" in command.communicate(timeout=60)[0]


@pytest.mark.parametrize("words", [(), CBC_ALONE, ("Threads=1",), ("--solver", "highs")])
def test_sigkill_costs_seconds_and_the_next_run_goes_on(words):
    command = start("solve", endless_mip(), *words)
    assert f"`lpattr solve endless.lp -a {KEPT}`" in command.stderr.readline()
    command.kill()
    command.communicate()
    kept = value_of(KEPT)
    assert KEPT in lp("get", "endless.lp", "X", code=4).err
    assert KEPT in lp("solve", "endless.lp", "TimeLimit=0", code=13).err and value_of(KEPT) == kept
    assert js("solve", "endless.lp", "-a", KEPT, "TimeLimit=1", code=12)["model"]["ObjVal"] <= kept
    assert sorted(os.listdir()) == ["endless.lp", "endless.result.json"]


@pytest.mark.parametrize("term", ["t - 1700000000", "[ 2 over0^2 ] / 2"])
def test_solutions_come_back_through_shifts_and_squares(term):
    text = read(endless_mip()).replace("\nst\n", f" + {term}\nst\n late: t - x0 >= 1700000000\n")
    write("endless.lp", text.replace("Binary", "Bounds\n 1700000000 <= t <= 1700000009\nBinary"))
    command = start("solve", "endless.lp")
    wait_until(lambda: os.path.exists(KEPT))
    command.kill()
    command.communicate()
    lp("check", "endless.lp", KEPT)


def test_solfiles_numbers_each_better_solution():
    poor_start = ("--set", "Start", "x*", 0)
    best = js("solve", endless_mip(), *poor_start, "TimeLimit=2", "SolFiles=s", code=12)["model"]["ObjVal"]
    values = [value_of(f"s_{k}.sol") for k in range(len(list(Path().glob("s_*.sol"))))]
    assert len(values) > 1 and values == sorted(set(values), reverse=True) and values[-1] == best
    assert values == [round(each) for each in values]  # with none of a solver's noise


def test_solfiles_leaves_none_of_an_earlier_run():
    lp("solve", endless_mip(), "--set", "Start", "x*", 0, "TimeLimit=2", "SolFiles=s", code=12)
    assert Path("s_1.sol").exists()
    lp("solve", write("one.lp", "Min\n x\nst\n r: x >= 0.5\nBinary\n x\nEnd\n"), "SolFiles=s")
    assert [path.name for path in Path().glob("s_*.sol")] == ["s_0.sol"]


def killed_once_a_solution_is_kept(*words):
    command = start("solve", *words)
    wait_until(lambda: os.path.exists(KEPT))
    command.kill()
    command.communicate()
    return read(KEPT)


def test_a_run_with_other_edits_loses_no_kept_solution():
    kept = killed_once_a_solution_is_kept(endless_mip())
    lp("solve", "endless.lp", "--set", "Obj", "*", "0")
    assert read(KEPT) == kept
    assert "other edits" in lp("solve", "endless.lp", "--set", "RHS", "r0", "1000.5", "TimeLimit=3", code=12).err
    assert read(f"{KEPT}.bak") == kept


def test_a_later_objective_decides_which_solution_is_kept():
    second = "".join(f"ObjN {side}* 1 ObjNumber=1\n" for side in ("under", "over"))
    write("endless.lpattr", f"Obj * 0\nObj x0 1\nObjNPriority 2 ObjNumber=0\n{second}")
    kept = killed_once_a_solution_is_kept(endless_mip())
    lp("solve", "endless.lp", "SolutionLimit=1", "Heuristics=0", code=(0, 12))
    assert read(KEPT) == kept


def test_solfiles_refuses_nothing_that_ran():
    copy_examples()
    assert "cannot write" in lp("solve", "plan.lp", "SolFiles=nowhere/s").err
    assert "cannot be stored" in lp("set", "plan.lp", "SolFiles=s").err
    assert "no effect" in lp("solve", "feed.lp", "SolFiles=s").err and not list(Path().glob("s_*"))
