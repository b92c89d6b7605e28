"""Seeded hard MIPs of the kinds that people write, as LP text. `make_hard.py KIND OUT.lp [SEED]` writes one."""

import itertools
import math
import random
import sys
from collections.abc import Callable
from pathlib import Path

from make_model import document, row


def jobshop(rng: random.Random) -> str:
    """15 jobs on 10 machines, for the least makespan, with the usual big-M pairs."""
    jobs, machines = range(15), range(10)
    length = {(j, m): rng.randint(1, 99) for j in jobs for m in machines}
    big, rows, binaries = sum(length.values()), [], []
    for j in jobs:
        route = rng.sample(machines, len(machines))
        starts = [*(f"start({j},{m})" for m in route), "makespan"]
        rows += [
            row(f"next({j},{m})", [(1, b), (-1, a)], ">=", length[j, m]) for m, a, b in zip(route, starts, starts[1:])
        ]
    for m, (i, j) in itertools.product(machines, itertools.combinations(jobs, 2)):
        a, b, swap = f"start({i},{m})", f"start({j},{m})", f"swap({i},{j},{m})"
        rows.append(row(f"before({i},{j},{m})", [(1, b), (-1, a), (big, swap)], ">=", length[i, m]))
        rows.append(row(f"after({i},{j},{m})", [(1, a), (-1, b), (-big, swap)], ">=", length[j, m] - big))
        binaries.append(swap)
    return document([(1, "makespan")], rows, binaries=binaries)


def _arcs(rng: random.Random, nodes: int, count: int) -> list[tuple[int, int]]:
    ring = {(v, (v + 1) % nodes) for v in range(nodes)}
    return sorted(ring | set(rng.sample(list(itertools.permutations(range(nodes), 2)), count - nodes)))


def _balances(
    arcs: list[tuple[int, int]], supply: dict[int, int], flow: Callable[[int, int], str], tag: str
) -> list[str]:
    nodes = sorted({v for arc in arcs for v in arc})
    terms = {v: [(1 if a == v else -1, flow(a, b)) for a, b in arcs if v in (a, b)] for v in nodes}
    return [row(f"balance({tag}{v})", terms[v], "=", supply.get(v, 0)) for v in nodes]


def design(rng: random.Random) -> str:
    """Network design: which arcs to build, for 30 commodities that share their capacity."""
    arcs, goods = _arcs(rng, 25, 200), range(30)
    objective, rows = [(rng.randint(400, 2000), f"build({a},{b})") for a, b in arcs], []
    unit = {arc: rng.randint(1, 10) for arc in arcs}
    for k in goods:
        (source, sink), amount = rng.sample(range(25), 2), rng.randint(5, 25)
        rows += _balances(arcs, {source: amount, sink: -amount}, lambda a, b, k=k: f"flow({k},{a},{b})", f"{k},")
        objective += [(unit[a, b], f"flow({k},{a},{b})") for a, b in arcs]
    for a, b in arcs:
        load = [(1, f"flow({k},{a},{b})") for k in goods]
        rows.append(row(f"capacity({a},{b})", [*load, (-rng.randint(40, 120), f"build({a},{b})")], "<=", 0))
    return document(objective, rows, binaries=[f"build({a},{b})" for a, b in arcs])


def packing(rng: random.Random) -> str:
    """Bins of several sizes and prices, for 90 items with a weight and a volume."""
    items, bins = range(90), range(40)
    sizes, rows = [(rng.randint(10, 60), rng.randint(10, 60)) for _ in items], []
    room = [rng.choice([100, 130, 170]) for _ in bins]
    rows += [row(f"pack({i})", [(1, f"put({i},{b})") for b in bins], "=", 1) for i in items]
    for b, side in itertools.product(bins, (0, 1)):
        load = [(sizes[i][side], f"put({i},{b})") for i in items]
        rows.append(row(f"room({b},{side})", [*load, (-room[b], f"use({b})")], "<=", 0))
    binaries = [*(f"put({i},{b})" for i in items for b in bins), *(f"use({b})" for b in bins)]
    return document([(room[b] + rng.randint(0, 30), f"use({b})") for b in bins], rows, binaries=binaries)


def depots(rng: random.Random) -> str:
    """Each of 200 customers is served by one of 40 depots, within its capacity."""
    sites, customers = ([(rng.random(), rng.random()) for _ in range(count)] for count in (40, 200))
    demand, objective = [rng.randint(5, 35) for _ in customers], []
    rows = [row(f"serve({c})", [(1, f"from({d},{c})") for d in range(40)], "=", 1) for c in range(200)]
    for d, site in enumerate(sites):
        objective += [(round(10 * demand[c] * math.dist(site, at)), f"from({d},{c})") for c, at in enumerate(customers)]
        objective.append((rng.randint(600, 1200), f"open({d})"))
        load = [(demand[c], f"from({d},{c})") for c in range(200)]
        rows.append(row(f"capacity({d})", [*load, (-rng.randint(150, 400), f"open({d})")], "<=", 0))
    return document(objective, rows, binaries=[name for _, name in objective])


def routing(rng: random.Random) -> str:
    """Vans of one capacity for 40 stops, with the load carried along each route."""
    places, capacity = [(rng.random(), rng.random()) for _ in range(41)], 100
    demand, stops, legs = [rng.randint(5, 25) for _ in places], range(1, 41), list(itertools.permutations(range(41), 2))
    rows = [row(f"leave({v})", [(1, f"go({a},{b})") for a, b in legs if a == v], "=", 1) for v in stops]
    rows += [row(f"reach({v})", [(1, f"go({a},{b})") for a, b in legs if b == v], "=", 1) for v in stops]
    for a, b in itertools.permutations(stops, 2):
        terms = [(1, f"load({b})"), (-1, f"load({a})"), (-capacity, f"go({a},{b})")]
        rows.append(row(f"carry({a},{b})", terms, ">=", demand[b] - capacity))
    objective = [(round(1000 * math.dist(places[a], places[b])), f"go({a},{b})") for a, b in legs]
    bounds = [f" {demand[v]} <= load({v}) <= {capacity}" for v in stops]
    return document(objective, rows, bounds, [name for _, name in objective])


def auction(rng: random.Random) -> str:
    """The best set of 2500 bids that share none of 400 lots."""
    bids = [rng.sample(range(400), rng.randint(2, 8)) for _ in range(2500)]
    rows = [
        row(f"lot({k})", [(1, f"win({b})") for b, lots in enumerate(bids) if k in lots], "<=", 1) for k in range(400)
    ]
    objective = [(-rng.randint(70, 130) * len(lots), f"win({b})") for b, lots in enumerate(bids)]
    return document(objective, rows, binaries=[name for _, name in objective])


def indicator_flow(rng: random.Random, nodes: int = 30) -> str:
    """Fixed-charge flow, in which an indicator closes each arc and no arc has a capacity."""
    arcs = _arcs(rng, nodes, 5 * nodes)
    supply = {v: -rng.randint(5, 30) for v in rng.sample(range(1, nodes), nodes // 3)}
    rows = _balances(arcs, supply | {0: -sum(supply.values())}, lambda a, b: f"flow({a},{b})", "")
    rows += [f" closed({a},{b}): build({a},{b}) = 0 -> flow({a},{b}) <= 0" for a, b in arcs]
    objective = [(rng.randint(100, 400), f"build({a},{b})") for a, b in arcs]
    objective += [(rng.randint(0, 4), f"flow({a},{b})") for a, b in arcs]
    return document(objective, rows, binaries=[f"build({a},{b})" for a, b in arcs])


def complementarity(rng: random.Random, pairs: int = 40) -> str:
    """A linear programme with complementarity: w = q + N x + M y, and y or w is zero in each pair."""
    design_count, rows, sets = pairs // 4, [], []
    x, y = [rng.randint(0, 5) for _ in range(design_count)], [rng.choice([0, rng.randint(1, 5)]) for _ in range(pairs)]
    for i in range(pairs):
        terms = {f"x{j}": (rng.randint(-4, 4) or 1, x[j]) for j in rng.sample(range(design_count), 3)}
        terms |= {f"y{j}": (rng.randint(-3, 3) or 1, y[j]) for j in rng.sample(range(pairs), 4)}
        terms[f"y{i}"] = (rng.randint(3, 9), y[i])
        level = sum(a * value for a, value in terms.values()) - (0 if y[i] else rng.randint(0, 6))
        rows.append(row(f"slack{i}", [*((a, name) for name, (a, _) in terms.items()), (-1, f"w{i}")], "=", level))
        sets.append(f" pair{i}: S1 :: y{i}:1 w{i}:2")
    objective = [(rng.randint(1, 9), f"x{j}") for j in range(design_count)]
    objective += [(rng.randint(0, 9), f"y{j}") for j in range(pairs)]
    return document(objective, rows).replace("End\n", "\n".join(["SOS", *sets, "End\n"]))


HARD = {each.__name__: each for each in (jobshop, design, packing, depots, routing, auction)}
SWITCHED = {each.__name__: each for each in (indicator_flow, complementarity)}

if __name__ == "__main__":
    kind, out, *numbers = sys.argv[1:]
    seed, *sizes = map(int, numbers or [1])
    Path(out).write_text((HARD | SWITCHED)[kind](random.Random(seed), *sizes))
