"""The long run of the property tests: drawn models in every mode, against exact arithmetic.

| Variable | Default | Meaning |
|---|---|---|
| COMBINED_MODELS | 5000 | Models that combine features |
| QUADRATIC_MODELS | 2000 | QPs and MIQPs in awkward numbers |
| FIRST_SEED | 1 | Another seed gives other models |
| MODES, FORMS | all | Names from the tables that this prints, with commas between them |
| WORKERS | one a core | Processes |
| FAILURES | build/failures | The folder that keeps each failing model, with its command |
"""

import itertools
import multiprocessing
import os
import random
import signal
import sys
import tempfile
import time
from collections import Counter
from collections.abc import Callable, Iterable
from concurrent.futures import Executor, ProcessPoolExecutor
from contextlib import chdir
from pathlib import Path
from typing import NamedTuple

from hypothesis import given, settings
from measure import heading, row

ROOT = Path(__file__).resolve().parent.parent
sys.path.insert(0, str(ROOT / "tests"))
from oracle import combined_models, quadratic_models  # noqa: E402
from oracle.lp_text import lp_text  # noqa: E402
from oracle.models import MAXIMIZE, Model  # noqa: E402
from oracle.modes import MODES, cases  # noqa: E402
from oracle.running import TIME_LIMIT, Case, Fault  # noqa: E402
from oracle.search import Undecided, has_convex_products, optimum  # noqa: E402

COMBINED_MODELS = int(os.environ.get("COMBINED_MODELS", 5000))
QUADRATIC_MODELS = int(os.environ.get("QUADRATIC_MODELS", 2000))
FIRST_SEED = int(os.environ.get("FIRST_SEED", 1))
WORKERS = int(os.environ.get("WORKERS", os.cpu_count() or 1))
FAILURES = Path(os.environ.get("FAILURES", ROOT / "build" / "failures")).resolve()

# The modes that take many solves get fewer models.
COMBINED_WEIGHTS = {"solve": 24, "highs": 14, "limits": 12, "cutoff": 12, "relax": 10, "fixed": 7}
COMBINED_WEIGHTS |= {"pool": 3, "scenarios": 4, "sweep": 3, "curve": 3, "iis": 4, "repair": 4}
QUADRATIC_WEIGHTS = {"solve": 72, "highs": 6, "fixed": 10, "cutoff": 4, "limits": 4, "pool": 1, "sweep": 3}
VERDICTS = ("right", "wrong", "crash", "exit 5", "out of time", "undecided")
MOST_EXIT_5 = 0.01
BATCH = 25
BYTES_A_CASE = 4096
MOST_ROUNDS = 50
HUNG_SECONDS = 6 * TIME_LIMIT


class Trial(NamedTuple):
    mode: str
    form: str
    case: Case


class Outcome(NamedTuple):
    verdict: str
    complaint: str
    seconds: float
    traits: list[str]


class Hung(BaseException):
    """No handler for errors in lpattr may catch it."""


def run(models: Path | None) -> bool:
    families = (
        ("Combined models", COMBINED_MODELS, COMBINED_WEIGHTS, combined_models.FORMS),
        ("QPs and MIQPs", QUADRATIC_MODELS, QUADRATIC_WEIGHTS, quadratic_models.FORMS),
    )
    all_right = True
    with ProcessPoolExecutor(WORKERS, multiprocessing.get_context("spawn")) as pool:
        for title, count, weights, forms in families:
            began = time.perf_counter()
            trials = _distinct_trials(pool, _quotas(count, weights, forms))
            if not trials:
                continue
            outcomes = list(pool.map(_judged, trials, itertools.count()))
            _print_tables(title, trials, outcomes)
            verdicts = Counter(outcome.verdict for outcome in outcomes)
            print(f"\n{len(trials)} models in {time.perf_counter() - began:.0f} s. Failures are kept in {FAILURES}.")
            all_right &= not verdicts["wrong"] and not verdicts["crash"]
            all_right &= verdicts["exit 5"] + verdicts["out of time"] < MOST_EXIT_5 * len(trials)
    return all_right


def _chosen(variable: str, names: Iterable[str]) -> list[str]:
    wanted = os.environ.get(variable)
    if wanted and (unknown := set(wanted.split(",")) - {*MODES, *combined_models.FORMS, *quadratic_models.FORMS}):
        sys.exit(f"{variable}: no such name: {', '.join(sorted(unknown))}")
    return [name for name in names if not wanted or name in wanted.split(",")]


def _quotas(count: int, weights: dict[str, int], forms: Iterable[str]) -> dict[tuple[str, str], int]:
    """How many models each mode gets in each form. They add up to `count`."""
    cells = list(itertools.product(_chosen("MODES", weights), _chosen("FORMS", forms)))
    reached = [0, *itertools.accumulate(weights[mode] for mode, _ in cells)]
    shares = itertools.pairwise(reached)
    return {
        cell: count * end // reached[-1] - count * start // reached[-1] for cell, (start, end) in zip(cells, shares)
    }


def _distinct_trials(pool: Executor, quotas: dict[tuple[str, str], int]) -> list[Trial]:
    by_text: dict[str, Trial] = {}
    missing = Counter(quotas)
    for attempt in range(MOST_ROUNDS):
        batches = [
            (mode, form, min(BATCH, count - first), f"{FIRST_SEED} {mode} {form} {attempt} {first}")
            for (mode, form), count in missing.items()
            for first in range(0, count, BATCH)
        ]
        if not batches:
            return list(by_text.values())
        for trial in itertools.chain.from_iterable(pool.map(_drawn, *zip(*batches))):
            if by_text.setdefault(lp_text(trial.case.model), trial) is trial:
                missing[trial.mode, trial.form] -= 1
    sys.exit(f"too few distinct models: {+missing}")


def _drawn(mode: str, form: str, count: int, batch_seed: str) -> list[Trial]:
    """Hypothesis's own search favours simple cases and small variations. Random bytes give independent ones."""
    drawn = []

    @settings(database=None, deadline=None)
    @given(cases(mode, form))
    def collect(case: Case) -> None:
        drawn.append(Trial(mode, form, case))

    generator = random.Random(batch_seed)
    while len(drawn) < count:
        collect.hypothesis.fuzz_one_input(generator.randbytes(BYTES_A_CASE))
    return drawn


def _judged(trial: Trial, serial: int) -> Outcome:
    def give_up(*_: object) -> None:
        raise Hung

    began = time.perf_counter()
    signal.signal(signal.SIGALRM, give_up)
    signal.alarm(HUNG_SECONDS)
    try:
        with tempfile.TemporaryDirectory() as folder, chdir(folder):
            MODES[trial.mode].check(trial.case)
        verdict, complaint = "right", ""
    except Undecided:
        verdict, complaint = "undecided", ""
    except Fault as fault:
        verdict, complaint = fault.verdict, str(fault)
    except Hung:
        verdict, complaint = "crash", f"it ran for {HUNG_SECONDS} s, far past its TimeLimit"
    except Exception as error:  # an answer that lacks a key, say
        verdict, complaint = "crash", f"the answer could not be checked: {error!r}"
    finally:
        signal.alarm(0)
    if verdict not in ("right", "undecided"):
        kept = FAILURES / f"{verdict.replace(' ', '_')}-{trial.mode}-{trial.form}-{FIRST_SEED}-{serial}"
        kept.mkdir(parents=True, exist_ok=True)
        trial.case.write(kept)
        comments = "".join(f"# {line}\n" for line in complaint.splitlines())
        (kept / "command.sh").write_text(f"{comments}{trial.case.command}\n")
    return Outcome(verdict, complaint, time.perf_counter() - began, _traits(trial.case.model))


def _traits(model: Model) -> list[str]:
    kinds = {variable.kind for variable in model.variables}
    present = {
        optimum(model).status.lower(): True,
        "maximised": model.sense == MAXIMIZE,
        "integers": model.integers,
        "semi-continuous": "S" in kinds,
        "semi-integer": "N" in kinds,
        "sets": model.sets,
        "indicators": model.indicators,
        "general constraints": model.generals,
        "PWLObj": model.pwl,
        "quadratic": model.products,
        "nonconvex binary products": not has_convex_products(model),
    }
    return [trait for trait, is_present in present.items() if is_present]


def _print_tables(title: str, trials: list[Trial], outcomes: list[Outcome]) -> None:
    def table(column: str, key: Callable[[Trial], str]) -> None:
        heading(f"{title}, by {column.lower()}", column, "Models", *map(str.capitalize, VERDICTS), "Seconds each")
        groups: dict[str, list[Outcome]] = {}
        for trial, outcome in zip(trials, outcomes):
            groups.setdefault(key(trial), []).append(outcome)
        for name, group in (groups | {"all": outcomes}).items():
            verdicts = Counter(outcome.verdict for outcome in group)
            seconds = sum(outcome.seconds for outcome in group) / len(group)
            row(name, len(group), *(verdicts[verdict] for verdict in VERDICTS), seconds)

    table("Mode", lambda trial: trial.mode)
    table("Form", lambda trial: trial.form)
    traits = Counter(trait for outcome in outcomes for trait in outcome.traits)
    print("\nShares: " + ", ".join(f"{trait} {count / len(trials):.0%}" for trait, count in traits.most_common()) + ".")
