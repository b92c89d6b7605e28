"""What Partition and hints gain by themselves on a hard MIP in 20 s, and what random hints cost on easy ones."""

import json
import math
import random
from functools import partial
from pathlib import Path
from typing import Any

from measure import heading, lpattr, make_model, models_in, row

LIMIT, ALONE = "TimeLimit=20", ("Heuristics=0", "Confirm=0")


def run(models: Path | None) -> bool:
    columns = ("HiGHS", "CBC alone", "Partition", "--auto", "Hints", "Partition and all searches")
    heading("Lot sizing in 20 s: HiGHS's cost, and the others as multiples of it", "Seed", *columns)
    for seed in (1, 2, 3):
        path, rng = make_model("lotsize", "lotsize.lp", "--seed", seed), random.Random(seed)
        alone, groups = partial(lpattr, "solve", path, LIMIT, *ALONE), ("-a", "lotsize.partition.lpattr")
        peer = alone("--solver", "highs")
        setups = [each for each in json.loads(peer.out)["variables"] if each["VarName"].startswith("setup")]
        flipped = set(rng.sample(range(len(setups)), len(setups) // 10))
        hints = _hints({each["VarName"]: abs(each["X"] - (k in flipped)) for k, each in enumerate(setups)})
        lpattr("set", path, "Partition", "--auto")
        found = alone()
        Path("lotsize.lpattr").unlink()
        runs = (alone(), alone(*groups), found, alone("-a", hints), lpattr("solve", path, LIMIT, *groups))
        row(
            seed,
            peer.facts["ObjVal"],
            *(f"{each.facts.get('ObjVal', math.inf) / peer.facts['ObjVal']:.3f}" for each in runs),
        )
    return _random_hints(models) if models else True


def _hints(values: dict[str, Any]) -> str:
    Path("hints.lpattr").write_text(
        "".join(f"VarHintVal {json.dumps(name)} {value}\n" for name, value in values.items())
    )
    return "hints.lpattr"


def _random_hints(models: Path) -> bool:
    rng, plain_seconds, hinted_seconds, same = random.Random(1), 0.0, 0.0, 0
    found = models_in(models, "miplib")
    for path in found:
        listed = json.loads(lpattr("get", path, "LB", "UB", "VType", "--where", "VType!=C").out)["variables"]
        hints = _hints(
            {v["VarName"]: rng.randint(int(v["LB"]), int(min(float(v["UB"]), v["LB"] + 10))) for v in listed}
        )
        plain, hinted = lpattr("solve", path), lpattr("solve", path, "-a", hints)
        plain_seconds, hinted_seconds = plain_seconds + plain.seconds, hinted_seconds + hinted.seconds
        same += abs(plain.facts["ObjVal"] - hinted.facts["ObjVal"]) <= 1e-4 * abs(plain.facts["ObjVal"])
    heading("Random hints on every integer of the MIPLIB models", "Same optimum", "Plain seconds", "Hinted", "Ratio")
    row(f"{same} of {len(found)}", plain_seconds, hinted_seconds, hinted_seconds / plain_seconds)
    return same == len(found)
