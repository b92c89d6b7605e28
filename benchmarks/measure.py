"""What the benchmarks share: running a whole process, and printing a table."""

import json
import math
import os
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable, Iterable
from pathlib import Path
from typing import Any, NamedTuple

LPATTR = str(Path(sys.executable).with_name("lpattr"))
HIGHS = "import highspy, sys; h = highspy.Highs(); h.setOptionValue('output_flag', False); h.readModel(sys.argv[1])"


class Timed(NamedTuple):
    seconds: float
    megabytes: float  # the peak of the process or of its largest child
    code: int
    out: str
    processor_seconds: float = 0.0  # of the process and its children

    @property
    def facts(self) -> dict[str, Any]:
        return json.loads(self.out)["model"] if self.out.startswith("{") else {}


def timed(*command: Any, cache: bool = False, **variables: str) -> Timed:
    environment = os.environ | variables | ({} if cache else {"LPATTR_CACHE": "off"})
    with tempfile.TemporaryFile("w+") as out:
        began = time.perf_counter()
        process = subprocess.Popen(
            list(map(str, command)),
            stdin=subprocess.DEVNULL,
            stdout=out,
            stderr=subprocess.DEVNULL,
            env=environment,
        )
        _, status, usage = os.wait4(process.pid, 0)
        seconds, process.returncode = time.perf_counter() - began, os.waitstatus_to_exitcode(status)
        out.seek(0)
        return Timed(seconds, usage.ru_maxrss / 1024, process.returncode, out.read(), usage.ru_utime + usage.ru_stime)


def in_turns(rounds: int, *commands: Callable[[], Timed]) -> list[Timed]:
    """The fastest run of each. Taking turns lets a slow spell of the machine hit both sides of a ratio."""
    return [min(runs) for runs in zip(*([command() for command in commands] for _ in range(rounds)))]


def lpattr(*words: Any) -> Timed:
    return timed(LPATTR, *words, "--format", "json")


def python(code: str, *arguments: Any) -> Timed:
    return timed(sys.executable, "-c", code, *arguments)


def make_model(kind: str, name: str, *options: Any) -> str:
    subprocess.run(
        [sys.executable, Path(__file__).with_name("make_model.py"), kind, name, *map(str, options)], check=True
    )
    return name


def models_in(folder: Path, group: str = "") -> dict[Path, dict[str, Any]]:
    """The models of a folder that has a reference.json, each linked here so that results land here."""
    found = {}
    for name, reference in json.loads((folder / "reference.json").read_text()).items():
        if name.startswith(group):
            link = Path(Path(name).name)
            if not link.exists():
                link.symlink_to(folder / name)
            found[link] = reference
    return found


def short(path: Path) -> str:
    return path.name.split(".")[0]


def geometric_mean(values: Iterable[float], shift: float = 0.0) -> float:
    logs = [math.log(value + shift) for value in values]
    return math.exp(sum(logs) / len(logs)) - shift


def heading(title: str, *columns: str) -> None:
    print(f"\n## {title}\n")
    row(*columns)
    row(*["---"] * len(columns))


def row(*cells: Any) -> None:
    texts = (
        f"{cell:.3g}"
        if isinstance(cell, float) and abs(cell) < 1000
        else f"{cell:.0f}"
        if isinstance(cell, float)
        else str(cell)
        for cell in cells
    )
    print(f"| {' | '.join(texts)} |", flush=True)
