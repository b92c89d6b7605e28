"""What good guidance gains on a hard MIP and what bad guidance costs; and what random hints cost on easy ones."""

import json
import os
import random
from pathlib import Path
from typing import Any

from measure import geometric_mean, heading, lpattr, make_model, models_in, row
from rivals import builds, objective, ours

SEEDS = [int(each) for each in os.environ.get("LOT_SEEDS", "1 2 3 4 5").split()]
GOOD, BAD = ("Partition", "Hints"), ("Random groups", "Wrong hints")


def run(models: Path | None) -> bool:
    parts = os.environ.get("PARTS", "lots random").split()
    for name, program in builds().items() if "lots" in parts else ():
        _lot_sizing(name, program)
    return _random_hints(models) if models and "random" in parts else True


def _lot_sizing(build: str, program: str) -> None:
    """Good hints are the set-ups of the plain run's solution, with a tenth of them flipped. Wrong ones are all."""
    columns = [(kind, 5) for kind in GOOD] + [(kind, 20) for kind in GOOD + BAD]
    titles = (f"{kind}, {seconds} s" for kind, seconds in columns)
    heading(f"Lot sizing, {build}: the plain run's cost, and the others' as multiples", "Seed", "5 s", "20 s", *titles)
    table = []
    for seed in SEEDS:
        path, rng = Path(make_model("lotsize", "lotsize.lp", "--seed", seed)), random.Random(seed)
        plain = {seconds: ours(program, False, path, f"TimeLimit={seconds}") for seconds in (5, 20)}
        variables = json.loads(plain[20].out)["variables"]
        setups = {each["VarName"]: round(each["X"]) for each in variables if each["VarName"].startswith("setup")}
        flipped = set(rng.sample(sorted(setups), len(setups) // 10))
        sidecars = {
            "Partition": "lotsize.partition.lpattr",
            "Hints": _sidecar("good", "VarHintVal", {name: abs(x - (name in flipped)) for name, x in setups.items()}),
            "Random groups": _sidecar("groups", "Partition", {"*": 0} | {name: rng.randint(1, 10) for name in setups}),
            "Wrong hints": _sidecar("wrong", "VarHintVal", {name: 1 - x for name, x in setups.items()}),
        }
        runs = [ours(program, False, path, f"TimeLimit={seconds}", "-a", sidecars[kind]) for kind, seconds in columns]
        table.append([objective(solved) / objective(plain[seconds]) for solved, (_, seconds) in zip(runs, columns)])
        row(seed, objective(plain[5]), objective(plain[20]), *(f"{each:.4f}" for each in table[-1]))
    row("geometric mean", "", "", *(f"{geometric_mean(each):.4f}" for each in zip(*table)))


def _sidecar(stem: str, attribute: str, values: dict[str, Any]) -> str:
    lines = (f"{attribute} {json.dumps(name)} {value}\n" for name, value in values.items())
    Path(f"{stem}.lpattr").write_text("".join(lines))
    return f"{stem}.lpattr"


def _random_hints(models: Path) -> bool:
    rng, plain_seconds, hinted_seconds, same = random.Random(1), 0.0, 0.0, 0
    found = models_in(models, "miplib")
    for path in found:
        listed = json.loads(lpattr("get", path, "LB", "UB", "VType", "--where", "VType!=C").out)["variables"]
        drawn = {v["VarName"]: rng.randint(int(v["LB"]), int(min(float(v["UB"]), v["LB"] + 10))) for v in listed}
        hints = _sidecar("hints", "VarHintVal", drawn)
        plain, hinted = lpattr("solve", path), lpattr("solve", path, "-a", hints)
        plain_seconds, hinted_seconds = plain_seconds + plain.seconds, hinted_seconds + hinted.seconds
        same += abs(plain.facts["ObjVal"] - hinted.facts["ObjVal"]) <= 1e-4 * abs(plain.facts["ObjVal"])
    heading("Random hints on every integer of the MIPLIB models", "Same optimum", "Plain seconds", "Hinted", "Ratio")
    row(f"{same} of {len(found)}", plain_seconds, hinted_seconds, hinted_seconds / plain_seconds)
    return same == len(found)
