"""Whether the same inputs give the same output, on an idle machine and on a busy one."""

import os
import subprocess
import sys
from collections.abc import Iterator
from contextlib import contextmanager, nullcontext
from pathlib import Path

from measure import heading, row, short
from rivals import HAS_CPSAT, best_known, builds, ours

MODELS, RUNS = 10, int(os.environ.get("RUNS", 10))
# A model is taken if a first run needs more than start-up, and little enough for all the runs to be done in minutes.
LEAST_SECONDS, MOST_SECONDS = 0.6, 3.0
NO_LIMIT = "TimeLimit=600"


def run(models: Path | None) -> bool:
    """The builds take turns by model, each with and without CP-SAT."""
    assert models
    heading(f"Different outputs in {RUNS} runs idle and {RUNS} under load", "Model", "Build", "CP-SAT", "Outputs")
    setups, counts = [(name, bool(cpsat)) for cpsat in range(1 + HAS_CPSAT) for name in builds()], []
    for path in best_known(models / "families"):
        build, with_cpsat = setups[len(counts) % len(setups)]
        first = ours(builds()[build], with_cpsat, path, f"TimeLimit={MOST_SECONDS}")
        if first.code != 0 or first.seconds < LEAST_SECONDS:
            continue
        outputs: set[str] = set()
        for load in (nullcontext(), _busy_cores()):
            with load:
                outputs |= {ours(builds()[build], with_cpsat, path, NO_LIMIT).out for _ in range(RUNS)}
        counts.append(len(outputs))
        row(short(path), build, "yes" if with_cpsat else "no", len(outputs))
        if len(counts) == MODELS:
            break
    return set(counts) == {1}


@contextmanager
def _busy_cores() -> Iterator[None]:
    spinners = [subprocess.Popen([sys.executable, "-c", "while True: pass"]) for _ in range(os.cpu_count() or 1)]
    try:
        yield
    finally:
        for spinner in spinners:
            spinner.kill()
            spinner.wait()
