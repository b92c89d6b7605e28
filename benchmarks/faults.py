"""Runs of solve, sweep, iis and the pool, each hit by one fault at a seeded moment. It needs Linux.

FAULT_RUNS (200) and FIRST_SEED (1) choose the runs. Standard error is a terminal, and what its line of progress shows
counts as announced.
"""

import json
import os
import random
import re
import select
import shutil
import signal
import subprocess
import sys
import time
from collections import Counter
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from contextlib import suppress
from pathlib import Path
from typing import Any, NamedTuple

import highspy
import psutil
from measure import LPATTR, heading, lpattr, make_model, row

import lpattr as library

ROOT = Path(__file__).resolve().parent.parent
sys.path.insert(0, str(ROOT / "tests"))
from processes import (  # noqa: E402
    can_mount,
    descendants,
    endless_mip,
    fill,
    let_signals_reach_children,
    seen_by,
    small_disk,
)
from support import knapsack  # noqa: E402

RUNS = int(os.environ.get("FAULT_RUNS", 200))
FIRST_SEED = int(os.environ.get("FIRST_SEED", 1))
SIDE_BY_SIDE = 2
GRACE_SECONDS, HUNG_SECONDS, CLEANING_SECONDS = 2, 120, 5
DISK_KILOBYTES = 8192
MARK = "LPATTR_FAULT_RUN"
SWEEP = ("--vary-param", "Seed", "1:50:1", "--vary", "UB", "trucks", "4,5")
POOL = ("PoolSearchMode=2", "PoolSolutions=12", "--show", "pool")
EXIT_CODES = {0, 3, 5, 12, 13, 130, -signal.SIGKILL, -signal.SIGHUP, -signal.SIGTERM, -signal.SIGINT}


class Job(NamedTuple):
    model: str
    words: tuple[str, ...]
    seconds: float  # of a run with no fault
    clean: dict[str, Any]  # what that printed


class Ran(NamedTuple):
    folder: Path
    code: int
    printed: dict[str, Any]
    screen: list[tuple[float, str]]  # what the terminal got, and how long before the end


def _signalled(*numbers: int, to_all: bool = False) -> Callable[[Any], None]:
    def send(command: Any) -> None:
        for number in numbers:
            for each in [command, *(descendants(command) if to_all else [])]:
                with suppress(psutil.Error):
                    each.send_signal(number)
            time.sleep(0.002)

    return send


SIGNALS = {
    "Ctrl-C": _signalled(signal.SIGINT),
    "SIGTERM twice": _signalled(signal.SIGTERM, signal.SIGTERM),
    "SIGTERM to all": _signalled(signal.SIGTERM, to_all=True),
    "SIGHUP": _signalled(signal.SIGHUP),
    "SIGKILL": _signalled(signal.SIGKILL),
}
DISKS = {"full disk": "work", "full temporary folder": "temporary"}
# The disk exists only for this shell, so it copies the files out at the end.
ON_A_DISK = 'cp "$0" work; cd work; "$@"; code=$?; cd ..; mkdir after; cp -a work temporary after; exit $code'


def run(models: Path | None) -> bool:
    let_signals_reach_children()
    shutil.copy(ROOT / "examples" / "plan.lp", ".")
    jobs = {
        "solve": _job(endless_mip(), "solve", "TimeLimit=6", "ResultFile=out.sol"),
        "sweep": _job("plan.lp", "sweep", *SWEEP, "ResultFile=out.csv"),
        "iis": _job(make_model("roster", "roster.lp"), "iis", "ResultFile=out.ilp"),
        "pool": _job(knapsack(), "solve", *POOL, "ResultFile=out.sol"),
    }
    faults = [*SIGNALS, "killed child", "closed pipes", *(DISKS if can_mount() else ())]
    cases = [(seed, list(jobs)[seed % len(jobs)], faults[seed // len(jobs) % len(faults)]) for seed in range(RUNS)]

    def trial(case: tuple[int, str, str]) -> tuple[bool, list[str]]:
        seed, name, fault = case
        ran, was_hit = _hit(jobs[name], fault, FIRST_SEED + seed)
        complaints = _complaints(ran, name, jobs[name])
        for complaint in complaints:
            print(f"seed {FIRST_SEED + seed}, {name}, {fault}: {complaint}", flush=True)
        return was_hit, complaints

    with ThreadPoolExecutor(SIDE_BY_SIDE) as pool:
        outcomes = list(pool.map(trial, cases))
    counts = Counter(fault for *_, fault in cases)
    hit = Counter(fault for (*_, fault), (was_hit, _) in zip(cases, outcomes) if was_hit)
    bad = Counter(fault for (*_, fault), (_, complaints) in zip(cases, outcomes) if complaints)
    heading("One fault in each run", "Fault", "Runs", "Still running when it came", "With a complaint")
    for fault in faults:
        row(fault, counts[fault], hit[fault], bad[fault])
    row("all", counts.total(), hit.total(), bad.total())
    return not bad


def _job(model: str, verb: str, *words: str) -> Job:
    clean = lpattr(verb, model, *words)
    return Job(model, (verb, model, *words, "--format", "json"), clean.seconds, json.loads(clean.out))


def _hit(job: Job, fault: str, seed: int) -> tuple[Ran, bool]:
    chance, folder = random.Random(seed), Path(f"run{seed}").resolve()
    for name in DISKS.values():
        (folder / name).mkdir(parents=True)
    words, cwd = [LPATTR, *job.words], folder / "work"
    shutil.copy(job.model, cwd)
    if fault in DISKS:
        disk = small_disk(folder / DISKS[fault], DISK_KILOBYTES)
        words, cwd = [*disk, "sh", "-c", ON_A_DISK, os.path.abspath(job.model), *words], folder
    environment = os.environ | {
        "TERM": "xterm",
        "COLUMNS": "200",
        "TMPDIR": str(folder / "temporary"),
        MARK: folder.name,
    }
    terminal, its_end = os.openpty()
    command = subprocess.Popen(words, cwd=cwd, env=environment, stdout=subprocess.PIPE, stderr=its_end)
    assert command.stdout
    os.close(its_end)
    began, moment, was_hit = time.monotonic(), chance.uniform(0.05, 1) * job.seconds, False
    heard: dict[int, list[tuple[float, bytes]]] = {terminal: [], command.stdout.fileno(): []}
    screen, out = heard.values()
    while command.poll() is None or heard:
        for descriptor in select.select(list(heard), [], [], 0.01)[0]:
            if data := _read(descriptor):
                heard[descriptor].append((time.monotonic(), data))
            else:
                del heard[descriptor]
        if not was_hit and command.poll() is None and time.monotonic() > began + moment:
            was_hit = True
            if fault == "closed pipes":
                heard.clear()
                command.stdout.close()
                os.dup2(nothing := os.open(os.devnull, os.O_RDONLY), terminal)
                os.close(nothing)
            else:
                _strike(fault, command, folder, chance)
        if time.monotonic() > began + HUNG_SECONDS:
            command.kill()
    os.close(terminal)
    command.stdout.close()
    ended, text = time.monotonic(), b"".join(data for _, data in out)
    printed = json.loads(text) if text.endswith(b"}\n") else {}
    shown = [(ended - at, data.decode(errors="replace")) for at, data in screen]
    code = command.returncode if ended < began + HUNG_SECONDS else -1000
    return Ran(folder / "after" if fault in DISKS else folder, code, printed, shown), was_hit


def _read(descriptor: int) -> bytes:
    with suppress(OSError):
        return os.read(descriptor, 1 << 16)
    return b""


def _strike(fault: str, command: Any, folder: Path, chance: random.Random) -> None:
    with suppress(psutil.Error, OSError):
        if fault in SIGNALS:
            SIGNALS[fault](command)
        elif fault in DISKS:
            fill(seen_by(command, folder / DISKS[fault]))
        elif children := descendants(command):
            chance.choice(children).kill()


def _complaints(ran: Ran, name: str, job: Job) -> list[str]:
    found = [] if ran.code in EXIT_CODES else [f"exit {ran.code}"]
    screen = "".join(text for _, text in ran.screen)
    found += [f"it printed {words}" for words in ("Traceback", "internal error") if words in screen]
    found += _left_behind(ran)
    announced = "".join(text for before_the_end, text in ran.screen if before_the_end > GRACE_SECONDS)
    check = {"solve": _of_solutions, "pool": _of_solutions, "sweep": _of_sweep, "iis": _of_conflict}[name]
    try:
        return found + check(ran, job, announced)
    except (library.Error, ValueError) as error:
        return [*found, f"a file is not whole: {error}"]


def _left_behind(ran: Ran) -> list[str]:
    def is_ours(process: psutil.Process) -> bool:
        with suppress(psutil.Error):
            return process.environ().get(MARK) in (ran.folder.name, ran.folder.parent.name)
        return False

    deadline = time.monotonic() + CLEANING_SECONDS
    while True:
        left = [f"process {each.pid}" for each in psutil.process_iter() if is_ours(each)]
        left += [path.name for path in (*ran.folder.glob("temporary/lpattr*"), *ran.folder.glob("work/.*"))]
        if not left or time.monotonic() > deadline:
            return [f"{each} is left" for each in left]
        time.sleep(0.1)


def _of_solutions(ran: Ran, job: Job, announced: str) -> list[str]:
    model, work = library.read(job.model), ran.folder / "work"
    sense, points, found = model.value("ModelSense"), [], []
    for path in work.glob("*.sol"):
        points.append((path, float(re.findall(r"Objective value = (\S+)", path.read_text())[0])))
    for result in map(library.read_result, work.glob("*.result.json")):
        points += [(result, result.value("ObjVal"))] if result.has_solution else []
    facts = ran.printed.get("model", {})
    if "ObjVal" in facts:
        points.append(({each["VarName"]: each["X"] for each in ran.printed["variables"]}, facts["ObjVal"]))
    for point, value in points:
        check = model.check(point)
        found += [] if check and abs(check.objective - value) < 1e-6 else [f"a solution worth {value} is wrong"]
    if facts.get("Status") == "OPTIMAL" and _pool_of(ran.printed) != _pool_of(job.clean):
        found.append(f"OPTIMAL with the values {_pool_of(ran.printed)}")
    for value in map(float, re.findall(r"incumbent (\S+) ", announced)[-1:]):
        if not any(sense * kept <= sense * value + 1e-6 for _, kept in points):
            found.append(f"the solution worth {value} is lost")
    return found


def _pool_of(printed: dict[str, Any]) -> list[float]:
    return [printed["model"]["ObjVal"], *(each["PoolNObjVal"] for each in printed.get("pool", []))]


def _of_sweep(ran: Ran, job: Job, announced: str) -> list[str]:
    work, right = ran.folder / "work", {(each["Seed"], each["UB trucks"]): each for each in job.clean["runs"]}
    lines = [json.loads(line) for path in work.glob("*.jsonl") for line in path.read_text().splitlines()]
    rows = [*ran.printed.get("runs", []), *(line["run"] | line["row"] for line in lines)]
    found = [f"{each} is wrong" for each in rows if each["Status"] != "ERROR" and each not in right.values()]
    in_table = [len(path.read_text().splitlines()) - 1 for path in work.glob("out.csv")]
    kept = max([len(ran.printed.get("runs", [])), len(lines), *in_table])
    done = max(map(int, re.findall(r"(\d+) of \d+ runs", announced)), default=0)
    return found + [f"{kept} of {done} finished runs are kept"] * (kept < done)


def _of_conflict(ran: Ran, _job: Job, _announced: str) -> list[str]:
    for path in (ran.folder / "work").glob("*.result.json"):
        library.read_result(path)
    for path in (ran.folder / "work").glob("out.ilp"):
        highs = highspy.Highs()
        highs.setOptionValue("output_flag", False)
        highs.readModel(shutil.copy(path, str(path.with_name("conflict.lp"))))
        highs.run()
        if highs.getModelStatus() != highspy.HighsModelStatus.kInfeasible:
            return [f"HiGHS calls the conflict {highs.getModelStatus().name}"]
    return []
