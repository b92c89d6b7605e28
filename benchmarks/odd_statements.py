"""What one unusual statement costs in an LP file of a million nonzeros: only that statement should be read slowly."""

from functools import partial
from pathlib import Path

from measure import heading, in_turns, lpattr, make_model, row

# The text that is replaced, and what replaces it.
CHANGES = {
    "an indicator": [(" supply(0):", " odd: b = 1 -> x + y <= 4\n supply(0):"), ("End", "Binaries\n b\nEnd")],
    "an infinite side": [(" supply(0):", " odd: -inf <= x + y <= 4\n supply(0):")],
    "`2x+y` in a row": [(" supply(0):", " odd: 2x+y <= 4\n supply(0):")],
    "`2x+y` in the objective": [("Subject To", " +2x+y\nSubject To")],
    "a square in the objective": [("Subject To", " + [ 2 x ^2 ] / 2\nSubject To")],
    "`x<=4` as a bound": [("End", " x<=4\nEnd")],
}


def run(models: Path | None) -> bool:
    heading("One unusual statement among a million nonzeros", "`info` with", "Time", "Without it", "Ratio")
    text, all_read = Path(make_model("network", "plain.lp", "--size", 1_000_000)).read_text(), True
    for name, replacements in CHANGES.items():
        changed = text
        for old, new in replacements:
            changed = changed.replace(old, new, 1)
        Path("odd.lp").write_text(changed)
        odd, plain = in_turns(5, partial(lpattr, "info", "odd.lp"), partial(lpattr, "info", "plain.lp"))
        all_read &= odd.code == plain.code == 0 and odd.facts["NumVars"] > plain.facts["NumVars"]
        row(name, f"{odd.seconds:.2f} s", f"{plain.seconds:.2f} s", odd.seconds / plain.seconds)
    return all_read
