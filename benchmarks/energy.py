"""LPs as PyPSA and linopy write them, beside plain HiGHS. All times are the processor's, with children included."""

import json
import lzma
from collections.abc import Callable
from functools import partial
from pathlib import Path

from measure import HIGHS, Timed, heading, in_turns, lpattr, python, row
from warm_starts import RANGES

HIGHS_SOLVE = HIGHS + "; h.run(); print(h.getModelStatus().name[1:].upper(), h.getObjectiveValue())"
SOLVED, INFEASIBLE = ("dispatch", "expand"), "co2"
ROUNDS = 2


def run(models: Path) -> bool:
    heading("Energy models: solve", "Model", "Status", "Seconds", "HiGHS seconds", "Allowed (1.3 times, plus 1 s)")
    right, peers = True, {}
    for name in (*SOLVED, INFEASIBLE):
        path = Path(f"{name}.lp")
        path.write_bytes(lzma.decompress((models / "energy" / f"{name}.lp.xz").read_bytes()))
        ours, peer = in_turns(ROUNDS, _on_the_processor(lpattr, "solve", path), _on_the_processor(_highs, path))
        peers[name], (status, value) = peer.seconds, peer.out.split()
        row(name, ours.facts.get("Status"), ours.seconds, peer.seconds, 1.3 * peer.seconds + 1)
        right &= ours.facts.get("Status") == status
        right &= status != "OPTIMAL" or abs(ours.facts.get("ObjVal", 0) - float(value)) <= 1e-8 * abs(float(value))

    heading("Energy models: analysis", "Task", "Seconds", f"Over HiGHS's solve of {SOLVED[0]}", "Allowed")
    ranges, conflict = in_turns(  # the ranges come from the result that the solve kept
        ROUNDS,
        _on_the_processor(lpattr, "get", f"{SOLVED[0]}.lp", *RANGES),
        _on_the_processor(lpattr, "iis", f"{INFEASIBLE}.lp"),
    )
    members = len(json.loads(conflict.out)["explanation"]) if conflict.facts else 0
    row(f"All ranges of {SOLVED[0]}", ranges.seconds, ranges.seconds / peers[SOLVED[0]], 2)
    row(f"IIS of {INFEASIBLE}, {members} members", conflict.seconds, conflict.seconds / peers[SOLVED[0]], 4)
    return right and ranges.code == 0 and conflict.facts.get("IISMinimal") == 1


_highs = partial(python, HIGHS_SOLVE)


def _on_the_processor(command: Callable[..., Timed], *words: object) -> Callable[[], Timed]:
    return lambda: (ran := command(*words))._replace(seconds=ran.processor_seconds)
