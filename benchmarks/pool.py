"""Many solves in one command: the ten best solutions, and a hundred scenarios."""

from functools import partial
from pathlib import Path

from measure import heading, in_turns, lpattr, models_in, row, short

EXAMPLE = Path(__file__).parent.parent / "examples" / "plan.lp"


def run(models: Path | None) -> bool:
    heading("Many solves in one command", "Work", "Seconds", "Against", "Ratio")
    right = True
    for path in (path for path in (models_in(models, "miplib") if models else ()) if short(path) in ("p0033", "lseu")):
        solve = partial(lpattr, "solve", path)
        one, ten = in_turns(2, solve, partial(solve, "PoolSearchMode=2", "PoolSolutions=10"))
        row(f"The 10 best of {short(path)}", ten.seconds, "one solve", ten.seconds / one.seconds)
        right &= ten.facts["SolCount"] == 10
    demands = [20 + number / 2 for number in range(100)]
    lines = (f"ScenNRHS demand[north] {demand} ScenarioNumber={number}\n" for number, demand in enumerate(demands))
    Path("sweep.lpattr").write_text("".join(lines))
    shared = ("solve", EXAMPLE, "--result", "result.json")
    together = lpattr(*shared, "-a", "sweep.lpattr")
    apart = [lpattr(*shared, "--set", "RHS", "demand[north]", demand) for demand in demands]
    row(
        "100 scenarios of plan.lp",
        together.seconds,
        "100 solves",
        together.seconds / sum(each.seconds for each in apart),
    )
    return right and abs(together.facts["ObjVal"] - min(each.facts["ObjVal"] for each in apart)) < 1e-6
