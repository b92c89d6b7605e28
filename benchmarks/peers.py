"""Beside the best free solvers: the time to a proof on everyday MIPs, and the gap at a limit on MIPLIB 2017."""

import os
from collections.abc import Callable
from pathlib import Path

from measure import Timed, geometric_mean, heading, row, short
from rivals import GAP_SHIFT, SECONDS, best_known, gap, is_true, objective, rivals

_MOST_OVERRUN = 2.0  # seconds past the limit, for a whole process


def run(models: Path | None) -> bool:
    assert models
    parts, right = os.environ.get("PARTS", "proofs gaps").split(), True
    if "proofs" in parts:
        right &= _table(f"Seconds to a proof, cut off at {SECONDS:g}", models / "families", _seconds_to_a_proof, 1.0)
    if "gaps" in parts:
        right &= _table(f"Gap at {SECONDS:g} s, in %", models / "miplib2017", _gap_in_percent, 100 * GAP_SHIFT)
    return right


def _seconds_to_a_proof(solved: Timed, best: float) -> float:
    """A wrong optimum is no proof."""
    is_proved = solved.facts.get("Status") == "OPTIMAL" and abs(objective(solved) - best) <= 2e-4 * max(1, abs(best))
    return min(SECONDS, solved.seconds) if is_proved else SECONDS


def _gap_in_percent(solved: Timed, best: float) -> float:
    return 100 * gap(objective(solved), best)


def _table(title: str, folder: Path, figure: Callable[[Timed, float], float], shift: float) -> bool:
    entrants, figures, wrong, longest = rivals(), [], [], 0.0
    heading(title, "Model", *(each.name for each in entrants))
    for path, best in best_known(folder).items():
        runs = [each.solve(path) for each in entrants]
        figures.append([figure(each, best) for each in runs])
        row(short(path), *figures[-1])
        own = [solved for solved, each in zip(runs, entrants) if each.is_ours]
        wrong += [short(path) for solved in own if not is_true(solved, best)]
        longest = max([longest, *(solved.seconds for solved in own)])
    means = [geometric_mean(each, shift) for each in zip(*figures)]
    row(f"geometric mean, shifted by {shift:g}", *means)
    for peer, of_peer in ((each, mean) for each, mean in zip(entrants, means) if not each.is_ours):
        row(f"as a multiple of {peer.name}'s", *(mean / max(of_peer, 1e-9) for mean in means))
    print(f"\nlpattr's longest run: {longest:.1f} s. Its wrong values or bounds: {', '.join(wrong) or 'none'}.")
    return not wrong and longest <= SECONDS + _MOST_OVERRUN
