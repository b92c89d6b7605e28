"""Many solves in one command: the ten best solutions, a hundred scenarios, and a loop through PuLP."""

from functools import partial
from pathlib import Path

from measure import heading, in_turns, lpattr, models_in, row, short, timed
from rivals import builds

EXAMPLE = Path(__file__).parent.parent / "examples" / "plan.lp"
# Prints the processor's seconds for one solve, with children included, and the sum of the optima.
KNAPSACKS = """import os, random, sys, time, warnings, pulp, lpattr
warnings.simplefilter('ignore')
solver = {'ours': lpattr.PulpSolver, 'cbc': getattr(pulp, 'PULP_CBC_CMD', pulp.COIN_CMD)}[sys.argv[1]](msg=False)
def solved(seed):
    rng, problem = random.Random(seed), pulp.LpProblem('knapsack', pulp.LpMaximize)
    add = getattr(problem, 'add_variable', pulp.LpVariable)
    items = [(rng.randint(10, 99), rng.randint(10, 99), add(f'x{j}', cat='Binary')) for j in range(20)]
    problem += pulp.lpSum(value * x for value, _, x in items)
    problem += pulp.lpSum(weight * x for _, weight, x in items) <= sum(weight for _, weight, _ in items) // 2
    problem.solve(solver)
    return round(pulp.value(problem.objective))
def seconds(): return time.process_time() + sum(os.times()[2:4])
solved(0); began = seconds(); total = sum(map(solved, range(200)))
print((seconds() - began) / 200, total)"""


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
    for build, program in builds().items():
        loops = (timed(Path(program).with_name("python"), "-c", KNAPSACKS, solver) for solver in ("ours", "cbc"))
        (ours, our_sum), (cbc, cbc_sum) = (map(float, each.out.split()) for each in loops)
        row(f"A knapsack of 20 through `PulpSolver`, on the processor, {build}", ours, "PuLP's CBC", ours / cbc)
        right &= our_sum == cbc_sum
    return right and abs(together.facts["ObjVal"] - min(each.facts["ObjVal"] for each in apart)) < 1e-6
