"""Time and memory beside highspy, bare CBC and PuLP."""

import gzip
import os
import sys
from functools import partial
from pathlib import Path

from measure import (
    HIGHS,
    LPATTR,
    Timed,
    geometric_mean,
    heading,
    in_turns,
    lpattr,
    make_model,
    models_in,
    python,
    row,
    timed,
)

from lpattr.solve.engines.cbc.engine import CbcEngine

EXAMPLE = Path(__file__).parent.parent / "examples" / "plan.lp"
PULP = """
import sys, pulp
solver = pulp.PULP_CBC_CMD if hasattr(pulp, "PULP_CBC_CMD") else pulp.COIN_CMD
pulp.LpProblem.fromMPS(sys.argv[1])[1].solve(solver(msg=False))
"""
# The peak of our own process: the usual figure would be that of CBC, its child. VmHWM is Linux's.
OWN_PEAK = """
import atexit, re
from lpattr.cli.launch import run
atexit.register(lambda: print(re.search(r"VmHWM:\\s+(\\d+)", open("/proc/self/status").read())[1]))
run()
"""


def run(models: Path | None) -> bool:
    heading("Speed", "Work", "Ours", "Against", "Theirs", "Ratio")
    runs: list[Timed] = []

    def compare(work: str, ours: Timed, against: str, theirs: Timed) -> None:
        runs.extend((ours, theirs))
        row(work, f"{ours.seconds:.2f} s", against, f"{theirs.seconds:.2f} s", ours.seconds / theirs.seconds)

    def compare_memory(work: str, ours: float, against: str, theirs: float) -> None:
        row(work, f"{ours:.0f} MB", against, f"{theirs:.0f} MB", ours / theirs)

    as_lp, as_mps = _network("million", 1_000_000)
    # Other names for the model, so that `info` meets no result file and no sidecar.
    for name in ("solved.mps", "edited.mps"):
        os.link(as_mps, name)
    lanes = _lanes(as_lp, 10_000)
    Path("edits.lpattr").write_text("".join(f"UB {name} 15\n" for name in lanes))
    info = partial(timed, LPATTR, "info", as_mps)

    plain, highs, edited = in_turns(5, info, partial(python, HIGHS, as_mps), partial(info, "-a", "edits.lpattr"))
    compare("`info`, MPS", plain, "highspy `readModel`", highs)
    ours, highs = in_turns(5, partial(timed, LPATTR, "info", as_lp), partial(python, HIGHS, as_lp))
    compare("`info`, LP", ours, "highspy `readModel`", highs)
    compare("`info` with 10,000 sidecar lines", edited, "`info`", plain)

    engine = CbcEngine()
    engine.close()
    ours, bare = in_turns(
        3,
        partial(timed, LPATTR, "solve", "solved.mps"),
        partial(timed, engine.binary, as_mps, "-solve", "-solution", "bare.txt"),
    )
    compare("`solve`, MPS", ours, "bare CBC", bare)
    if sys.platform == "linux":
        peak = int(python(OWN_PEAK, "solve", "solved.mps").out.split()[-1]) / 1024
        compare_memory("peak memory of `solve`", peak, "bare CBC", bare.megabytes)

    info(cache=True)
    plain, got, changed = in_turns(
        7,
        info,
        partial(timed, LPATTR, "get", "solved.mps", "X", "--name", lanes[0], cache=True),
        partial(timed, LPATTR, "set", "edited.mps", "LB", lanes[0], 1, cache=True),
    )
    compare("`get X --name ONE`, cached", got, "`info`", plain)
    compare("`set LB ONE 1`, cached", changed, "`info`", plain)

    if not os.environ.get("QUICK"):
        plain, large = in_turns(3, info, partial(timed, LPATTR, "info", _network("ten_million", 10_000_000)[1]))
        compare("`info`, ten times the nonzeros", large, "`info`", plain)
        compare_memory("its peak memory", large.megabytes, "`info`", plain.megabytes)
    ours, floor = in_turns(25, partial(timed, LPATTR, "get", EXAMPLE, "LB"), partial(python, "import numpy, click"))
    compare("`get LB`, ten variables", ours, "`import numpy, click`", floor)
    if models:
        _miplib(models)
    return all(each.code == 0 for each in runs)


def _network(name: str, nonzeros: int) -> tuple[str, str]:
    """HiGHS writes the MPS, so that it is not a file of our own making."""
    make_model("network", f"{name}.lp", "--size", nonzeros)
    python(f"{HIGHS}; h.writeModel(sys.argv[2])", f"{name}.lp", f"{name}.mps")
    return f"{name}.lp", f"{name}.mps"


def _lanes(path: str, count: int) -> list[str]:
    with open(path) as file:
        return [word for word in file.read(1 << 20).split() if word.startswith("ship(")][:count]


def _miplib(models: Path) -> None:
    ours, theirs = [], []
    for path in models_in(models, "miplib"):
        plain = Path(path.stem)
        plain.write_bytes(gzip.decompress(path.read_bytes()))
        peer, own = in_turns(2, partial(python, PULP, plain), partial(lpattr, "solve", plain))
        if peer.code == 0:  # PuLP cannot read every one
            ours.append(own.seconds)
            theirs.append(peer.seconds)
    mine, peers = geometric_mean(ours, shift=1), geometric_mean(theirs, shift=1)
    row(
        f"`solve`, {len(ours)} MIPLIB models, shifted geometric mean",
        f"{mine:.2f} s",
        "PuLP",
        f"{peers:.2f} s",
        mine / peers,
    )
