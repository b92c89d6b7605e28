"""Starting the command as a process, and watching it."""

import json
import os
import random
import shutil
import signal
import subprocess
import tempfile
import time
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import NamedTuple

import psutil
import pytest

from lpattr.model.platform import IS_PORTABLE

from support import BIN, LPATTR, write

needs_glpk = pytest.mark.skipif(not shutil.which("glpsol"), reason="GLPK is not installed")
GLPK = pytest.param("GLPK_CMD", marks=needs_glpk)


def wait_until(condition, seconds=30):
    deadline = time.monotonic() + seconds
    while not condition():
        assert time.monotonic() < deadline
        time.sleep(0.02)


def let_signals_reach_children():
    """Under nohup or `&` some signals are ignored. A child inherits that, but it does not inherit a handler."""
    for name in ("SIGHUP", "SIGINT", "SIGTERM", "SIGTSTP"):
        if (number := getattr(signal, name, None)) and signal.getsignal(number) == signal.SIG_IGN:
            signal.signal(number, lambda *_: None)


def start(*words, **more):
    return subprocess.Popen([LPATTR, *words], stdout=subprocess.PIPE, stderr=subprocess.PIPE, text=True, **more)


def ctrl_c(process):
    """On the portable path the solvers share the console, so it reaches them too."""
    sharers = descendants(process) if IS_PORTABLE else []
    process.send_signal(signal.SIGINT)
    for each in sharers:
        with suppress(psutil.Error, ProcessLookupError):
            if os.getpgid(each.pid) == os.getpgid(process.pid):
                each.send_signal(signal.SIGINT)


def is_alive(process):
    try:
        return process.status() != psutil.STATUS_ZOMBIE
    except psutil.NoSuchProcess:
        return False


def on_a_terminal(*words, **environment):
    leader, follower = os.openpty()
    command = subprocess.Popen(
        [LPATTR, *words], stdout=follower, stderr=follower, env=os.environ | {"TERM": "xterm"} | environment
    )
    os.close(follower)
    shown = b""
    try:
        while data := os.read(leader, 9999):
            shown += data
    except OSError:
        pass
    os.close(leader)
    command.wait()
    return shown.decode()


def descendants(process):
    return [child for child in psutil.Process(process.pid).children(recursive=True) if is_alive(child)]


def wait_for_work(process, seconds, part_of_name=""):
    """Until one of its descendants has used that much processor time, which load on the machine does not change."""

    def has_worked():
        assert process.poll() is None, process.communicate()
        for child in descendants(process):
            with suppress(psutil.Error):
                if part_of_name in child.name() and sum(child.cpu_times()[:2]) >= seconds:
                    return True
        return False

    wait_until(has_worked, seconds=120)


def endless_mip(rows=6, columns=50):
    """A market split with slacks: a solution is found at once, and no solver proves an optimum for hours."""
    rng, lines = random.Random(1), []
    for i in range(rows):
        weights = [rng.randint(1, 99) for _ in range(columns)]
        terms = " + ".join(f"{weight} x{j}" for j, weight in enumerate(weights))
        lines.append(f" r{i}: {terms} + under{i} - over{i} = {sum(weights) // 2}\n")
    cost = " + ".join(f"under{i} + over{i}" for i in range(rows))
    binaries = " ".join(f"x{j}" for j in range(columns))
    return write("endless.lp", f"Min\n {cost}\nst\n{''.join(lines)}Binary\n {binaries}\nEnd\n")


def small_disk(folder, kilobytes):
    """The words before a command that sees a disk of that size in the folder. No other process sees it."""
    os.makedirs(folder, exist_ok=True)
    mount = f'mount -t tmpfs -o size={kilobytes}k none "$0" && exec "$@"'
    return ["unshare", "--map-root-user", "--mount", "sh", "-c", mount, os.path.abspath(folder)]


def can_mount():
    with tempfile.TemporaryDirectory() as folder:
        return shutil.which("unshare") and not subprocess.run([*small_disk(folder, 4), "true"], check=False).returncode


needs_small_disk = pytest.mark.skipif(not can_mount(), reason="no private mounts here")


def seen_by(process, path):
    """The path on that process's own disks."""
    return Path(f"/proc/{process.pid}/root{os.path.abspath(path)}")


def fill(folder):
    with suppress(OSError), open(Path(folder) / "filler", "wb", buffering=0) as file:
        while True:
            file.write(bytes(4096))


class Cluster(NamedTuple):
    address: str
    scheduler: subprocess.Popen
    workers: list


@contextmanager
def local_cluster(folder, workers=1):
    """A Dask scheduler and workers of one thread each, on this machine's loopback address only."""
    processes, record = [], Path(folder) / "scheduler.json"

    def launch(*words):
        local = ["--host", "127.0.0.1", "--no-dashboard", "--dashboard-address", "127.0.0.1:0"]
        processes.append(subprocess.Popen([BIN / "dask", *words, *local], stderr=subprocess.DEVNULL, cwd=folder))

    try:
        launch("scheduler", "--port", "0", "--scheduler-file", record)
        wait_until(lambda: record.exists() and record.read_text().rstrip().endswith("}"), seconds=120)
        address = json.loads(record.read_text())["address"]
        for _ in range(workers):
            launch("worker", address, "--no-nanny", "--nthreads", "1", "--local-directory", folder)
        from distributed import Client

        with Client(address, timeout=60, set_as_default=False) as client:
            client.wait_for_workers(workers, timeout=120)
        yield Cluster(address, processes[0], processes[1:])
    finally:
        for process in processes:
            process.kill()
            process.wait()
