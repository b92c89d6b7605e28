"""LPs as PyPSA and linopy write them, beside plain HiGHS. All times are the processor's, with children included."""

import json
import lzma
from collections.abc import Callable
from functools import partial
from pathlib import Path

from measure import HIGHS, Timed, heading, in_turns, python, row, timed
from rivals import builds
from warm_starts import RANGES

HIGHS_SOLVE = HIGHS + "; h.run(); print(h.getModelStatus().name[1:].upper(), h.getObjectiveValue())"
SOLVED, INFEASIBLE = ("dispatch", "expand"), "co2"
ROUNDS = 2


def run(models: Path) -> bool:
    heading("Energy models: solve", "Model", "Build", "Status", "Seconds", "HiGHS seconds", "1.3 times that, plus 1 s")
    right, peers = True, {}
    for name in (*SOLVED, INFEASIBLE):
        Path(f"{name}.lp").write_bytes(lzma.decompress((models / "energy" / f"{name}.lp.xz").read_bytes()))
        solves = (_on_the_processor(_ours, build, "solve", name) for build in builds())
        peer, *runs = in_turns(ROUNDS, _on_the_processor(_highs, f"{name}.lp"), *solves)
        peers[name], (status, value) = peer.seconds, peer.out.split()
        for build, ours in zip(builds(), runs):
            row(name, build, ours.facts.get("Status"), ours.seconds, peer.seconds, 1.3 * peer.seconds + 1)
            right &= ours.facts.get("Status") == status
            distance = abs(ours.facts.get("ObjVal", 0) - float(value))
            right &= status != "OPTIMAL" or distance <= 1e-8 * abs(float(value))

    heading("Energy models: analysis", "Task", "Build", "Seconds", f"Over HiGHS's solve of {SOLVED[0]}")
    for build in builds():
        ranges, conflict = in_turns(  # the ranges come from the result that the solve kept
            ROUNDS,
            _on_the_processor(_ours, build, "get", SOLVED[0], *RANGES),
            _on_the_processor(_ours, build, "iis", INFEASIBLE),
        )
        members = len(json.loads(conflict.out)["explanation"]) if conflict.facts else 0
        row(f"All ranges of {SOLVED[0]}", build, ranges.seconds, ranges.seconds / peers[SOLVED[0]])
        row(f"IIS of {INFEASIBLE}, {members} members", build, conflict.seconds, conflict.seconds / peers[SOLVED[0]])
        right &= ranges.code == 0 and conflict.facts.get("IISMinimal") == 1
    return right


def _ours(build: str, command: str, name: str, *words: str) -> Timed:
    return timed(builds()[build], command, f"{name}.lp", *words, "--result", f"{name}{build}.json", "--format", "json")


_highs = partial(python, HIGHS_SOLVE)


def _on_the_processor(command: Callable[..., Timed], *words: object) -> Callable[[], Timed]:
    return lambda: (ran := command(*words))._replace(seconds=ran.processor_seconds)
