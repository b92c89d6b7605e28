"""Hard MIPs at a time limit, beside HiGHS alone; and the race beside its two runners."""

import os
import random
import subprocess
import time
from contextlib import suppress
from functools import partial
from pathlib import Path

import make_hard
import psutil
from measure import LPATTR, geometric_mean, heading, in_turns, lpattr, make_model, models_in, row, short
from rivals import GAP_SHIFT, SECONDS, best_known, gap, objective, rivals


def run(models: Path | None) -> bool:
    parts = os.environ.get("PARTS", "public own race switched memory").split()
    if "public" in parts:
        known: dict[Path, float | None] = {Path(make_model("lotsize", "lotsize.lp")): None}
        _gaps("Public hard MIPs and lot sizing", known | (best_known(models / "hard", halved=False) if models else {}))
    if "own" in parts:
        for name, make in make_hard.HARD.items():
            Path(f"{name}.lp").write_text(make(random.Random(2)))
        _gaps("Seeded hard MIPs", {Path(f"{name}.lp"): None for name in make_hard.HARD})
    if "race" in parts and models:
        _race(models)
    if "switched" in parts:
        _switched()
    if "memory" in parts:
        _memory()
    return True


def _gaps(title: str, known: dict[Path, float | None]) -> None:
    """Every model minimises. With no best known value, the best of the runs is the best."""
    entrants, gaps = [each for each in rivals() if each.name != "CP-SAT"], []  # which reads no LP file
    heading(f"{title} in {SECONDS:g} s", "Model", *(each.name for each in entrants), "Longest, seconds")
    for path, best in known.items():
        runs = [each.solve(path) for each in entrants]
        values = [objective(each) for each in runs]
        gaps.append([gap(value, min([*values, *([] if best is None else [best])])) for value in values])
        row(short(path), *(f"{value:.8g}" for value in values), max(each.seconds for each in runs))
    row("Gap in %: geometric mean, shifted by 1", *(100 * geometric_mean(each, GAP_SHIFT) for each in zip(*gaps)), "")


def _race(models: Path) -> None:
    heading("The race on the MIPLIB models: shifted geometric means, in seconds", "Race", "The faster", "Ratio")
    races, faster = [], []
    for path in models_in(models, "miplib"):
        solve = partial(lpattr, "solve", path, "--solver")
        race, *alone = in_turns(1, *(partial(solve, solver) for solver in ("race", "cbc", "highs")))
        races.append(race.seconds)
        faster.append(min(alone).seconds)
    ours, theirs = geometric_mean(races, shift=1), geometric_mean(faster, shift=1)
    row(ours, theirs, ours / theirs)


def _switched() -> None:
    heading("Indicators and sets with no bounds, with a limit of 10 s", "Model", "Size", "Status", "Gap, %", "Seconds")
    for name, size in (
        ("indicator_flow", 30),
        ("indicator_flow", 45),
        ("complementarity", 80),
        ("complementarity", 140),
    ):
        Path("switched.lp").write_text(make_hard.SWITCHED[name](random.Random(4), size))
        solved = lpattr("solve", "switched.lp", "TimeLimit=10")
        row(name, size, solved.facts["Status"], 100 * float(solved.facts["MIPGap"]), solved.seconds)


def _memory() -> None:
    """Shared pages are counted in each process, so the sum errs on the high side."""
    heading("Peak memory of all processes together on lot sizing, in MB", "Default", "`Heuristics=0 Confirm=0`")
    path, peaks = make_model("lotsize", "memory.lp"), []
    for settings in ([], ["Heuristics=0", "Confirm=0"]):
        command = [LPATTR, "solve", path, "TimeLimit=8", *settings]
        process, peak = psutil.Popen(command, stdout=subprocess.DEVNULL, stderr=subprocess.DEVNULL), 0
        while process.poll() is None:
            with suppress(psutil.Error):
                peak = max(peak, sum(each.memory_info().rss for each in (process, *process.children(recursive=True))))
            time.sleep(0.2)
        peaks.append(peak / 2**20)
    row(*peaks)
