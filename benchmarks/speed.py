"""Time and memory beside highspy, bare CBC and PuLP."""

import gzip
import os
import sys
from pathlib import Path

from measure import HIGHS, LPATTR, Timed, geometric_mean, heading, lpattr, make_model, models_in, python, row, timed

from lpattr.solve.engines.cbc import CbcEngine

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
    info = timed(LPATTR, "info", as_mps, repeat=3)
    compare("`info`, MPS", info, "highspy `readModel`", python(HIGHS, as_mps, repeat=3))
    compare("`info`, LP", timed(LPATTR, "info", as_lp, repeat=3), "highspy `readModel`", python(HIGHS, as_lp, repeat=3))
    Path("edits.lpattr").write_text("".join(f"UB {name} 15\n" for name in _lanes(as_lp, 10_000)))
    compare(
        "`info` with 10,000 sidecar lines",
        timed(LPATTR, "info", as_mps, "-a", "edits.lpattr", repeat=3),
        "`info`",
        info,
    )
    engine = CbcEngine()
    engine.close()
    bare = timed(engine.binary, as_mps, "-solve", "-solution", "bare.txt", repeat=2)
    compare("`solve`, MPS", timed(LPATTR, "solve", as_mps, repeat=2), "bare CBC", bare)
    if sys.platform == "linux":
        peak = int(python(OWN_PEAK, "solve", as_mps).out.split()[-1]) / 1024
        compare_memory("peak memory of `solve`", peak, "bare CBC", bare.megabytes)
    timed(LPATTR, "info", as_mps, cache=True)
    one = _lanes(as_lp, 1)[0]
    compare(
        "`get X --name ONE`, cached",
        timed(LPATTR, "get", as_mps, "X", "--name", one, cache=True, repeat=3),
        "`info`",
        info,
    )
    compare("`set LB ONE 1`, cached", timed(LPATTR, "set", as_mps, "LB", one, 1, cache=True, repeat=3), "`info`", info)
    if not os.environ.get("QUICK"):
        large = timed(LPATTR, "info", _network("ten_million", 10_000_000)[1], repeat=2)
        compare("`info`, ten times the nonzeros", large, "`info`", info)
        compare_memory("its peak memory", large.megabytes, "`info`", info.megabytes)
    floor = python("import numpy, click", repeat=15)
    compare("`get LB`, ten variables", timed(LPATTR, "get", EXAMPLE, "LB", repeat=15), "`import numpy, click`", floor)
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
        if (peer := python(PULP, plain, repeat=2)).code == 0:  # PuLP cannot read every one
            ours.append(lpattr("solve", plain, repeat=2).seconds)
            theirs.append(peer.seconds)
    mine, peers = geometric_mean(ours, shift=1), geometric_mean(theirs, shift=1)
    row(
        f"`solve`, {len(ours)} MIPLIB models, shifted geometric mean",
        f"{mine:.2f} s",
        "PuLP",
        f"{peers:.2f} s",
        mine / peers,
    )
