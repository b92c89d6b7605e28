"""Time limits and signals, with a solver that will not stop."""

import json
import os
import random
import signal
import subprocess
import sys
import time

import psutil
import pytest

from lpattr.model.platform import IS_PORTABLE

from processes import ctrl_c, endless_mip, is_alive, start, wait_for_work, wait_until
from support import get, near, read, sample, write

CBC_ALONE = ("Solver=cbc", "Confirm=0", "Heuristics=0")


def test_the_time_limit_holds_when_cbc_ignores_it(fake_cbc, temporary):
    fake_cbc(
        "signal.signal(signal.SIGINT, signal.SIG_IGN)\nif '-maxNodes 500 ' in line: solve()\nelse: time.sleep(999)"
    )
    write("depots_mip.lpattr", "Start open* 1\n")
    command = start("solve", sample("depots_mip.lp"), "TimeLimit=2", *CBC_ALONE, "--format", "json")
    out, _ = command.communicate(timeout=60)
    assert command.returncode == 12 and json.loads(out)["model"]["ObjVal"] == near(1195.75)
    assert get("depots_mip.lp", "Runtime") < 4 and not list(temporary.iterdir())


def test_ctrl_c_keeps_the_incumbent(fake_cbc):
    fake_cbc(
        "signal.signal(signal.SIGINT, lambda *_: (solve(), say('Stopped on ctrl-c'), os._exit(0)))\n"
        "print('ready', flush=True); time.sleep(999)"
    )
    command = start("solve", sample("depots_mip.lp"), "LogFile=log", *CBC_ALONE)
    wait_until(lambda: os.path.exists("log") and "ready" in read("log"))
    ctrl_c(command)
    out, err = command.communicate(timeout=60)
    assert command.returncode == 130 and "INTERRUPTED" in out and "waiting" in err
    assert get("depots_mip.lp", "ObjVal") == near(907.75)


@pytest.mark.parametrize("signals", [[signal.SIGINT, signal.SIGINT], [signal.SIGTERM], [signal.SIGKILL]])
def test_nothing_outlives_the_command(fake_cbc, temporary, signals):
    fake_cbc("signal.signal(signal.SIGINT, signal.SIG_IGN); print('ready', flush=True); time.sleep(999)")
    command = start("solve", sample("depots_mip.lp"), "LogFile=log", "Solver=cbc")
    wait_until(lambda: os.path.exists("log") and "ready" in read("log"))
    children = psutil.Process(command.pid).children(recursive=True)
    for number in signals:
        command.send_signal(number)
        time.sleep(0.3)
    _, err = command.communicate(timeout=20)
    assert command.returncode == (-9 if signal.SIGKILL in signals else 130) and "Traceback" not in err
    wait_until(lambda: not list(temporary.iterdir()) and not any(map(is_alive, children)), seconds=5)


@pytest.mark.skipif(IS_PORTABLE, reason="only the user can send Ctrl-C")
def test_an_interrupt_that_cbc_misses_is_repeated(fake_cbc):
    fake_cbc(
        "signal.signal(signal.SIGINT, lambda *_: signal.signal(signal.SIGINT, signal.SIG_DFL))\n"
        "print('ready', flush=True); time.sleep(999)"
    )
    command = start("solve", sample("depots_mip.lp"), "LogFile=log", *CBC_ALONE)
    wait_until(lambda: os.path.exists("log") and "ready" in read("log"))
    ctrl_c(command)
    assert command.wait(timeout=60) == 130


@pytest.mark.skipif(IS_PORTABLE, reason="CBC's log comes late")
@pytest.mark.parametrize("solver", ["auto", "highs"])
def test_ctrl_c_waits_for_no_cbc_whose_log_shows_no_solution(fake_cbc, solver):
    fake_cbc(f"signal.signal(signal.SIGINT, signal.SIG_IGN); open({os.path.abspath('ready')!r}, 'w'); time.sleep(999)")
    rng, names = random.Random(1), [f"x{j}" for j in range(50)]
    rows = [" + ".join(f"{rng.randint(1, 99)} {name}" for name in names) + " = 1250" for _ in range(7)]
    write("split.lp", "\n ".join(["Min", "x0", "st", *rows, "Binary", *names]))
    command = start("solve", "split.lp", f"Solver={solver}", "Confirm=1", "Heuristics=0")
    wait_until(lambda: os.path.exists("ready"))
    ctrl_c(command)
    out, _ = command.communicate(timeout=30)
    assert command.returncode == 130 and "INTERRUPTED" in out


def test_a_notebook_keeps_the_incumbent_and_its_own_handler():
    """A notebook's interrupt is a SIGINT for a Python that has no script file to import again."""
    cell = f"""import lpattr, signal
result = lpattr.read({endless_mip()!r}).solve(Solver="cbc", Confirm=0, Heuristics=0)
print(result.status == "INTERRUPTED", result.value("SolCount") > 0, signal.getsignal(2) is before)"""
    kernel = subprocess.Popen(
        [sys.executable, "-c", f"import signal; before = signal.getsignal(2)\n{cell}"],
        stdout=subprocess.PIPE,
        text=True,
    )
    wait_for_work(kernel, 0.3, "cbc")
    ctrl_c(kernel)
    assert kernel.communicate(timeout=60)[0] == "True True True\n"
