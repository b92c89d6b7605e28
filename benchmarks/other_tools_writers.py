"""Each function has one tool build a seeded model with all of its features, solve it, and write it.

Run as `other_tools_writers.py TOOL COUNT`, in a process of its own, since the tools' libraries clash. It needs no
lpattr, and prints a line of JSON for each file: its name, and the tool's own objective values (null if infeasible).
"""

import json
import random
import sys
from collections.abc import Iterator
from typing import Any, NamedTuple

INF = float("inf")
NAMES = ["x", "y_1", "flow(a,b)", "open[1]", "bin", "end", "gen", "st", "free", "2nd", "e1", "Max", "at_08:00", "End"]
Written = Iterator[tuple[str, list[float] | None]]


class Variable(NamedTuple):
    name: str
    kind: str  # as Gurobi's VType
    low: float
    high: float


class Plan:
    """A bounded model: where a variable has no bound, a row has it."""

    def __init__(self, seed: int, kinds: str) -> None:
        self.rng = rng = random.Random(seed)
        self.sense, self.constant, self.variables = rng.choice([1, -1]), rng.choice([0, 7.5, -3]), []
        for name, kind in zip(rng.sample(NAMES, 9), "BBIIC" + "".join(rng.choices(kinds, k=4))):
            low, high = rng.choice([(0, INF), (0, 9), (-4, 6), (-INF, 5), (-INF, INF), (-INF, -1), (2, INF), (3, 3)])
            bounds = (0, 1) if kind == "B" else (rng.randint(1, 4), 8) if kind in "SN" else (low, high)
            self.variables.append(Variable(name, kind, *bounds))
        self.rows = [([(j, 1.0)], -12.0, 12.0) for j in range(2, 9)]
        for _ in range(4):
            low, high = -rng.randint(5, 30), rng.randint(5, 30) + 0.5
            self.rows.append((self.terms(4), *rng.choice([(low, INF), (-INF, high), (low, high)])))
        self.cost = self.terms(9)

    def terms(self, count: int, among: Any = range(9)) -> list[tuple[int, float]]:
        return [(j, self.rng.choice([1.0, -1.0, 2.0, -3.0, 4.0])) for j in self.rng.sample(among, count)]

    def maybe(self) -> bool:
        return self.rng.random() < 0.45

    def points(self) -> list[tuple[float, float]]:
        return [(x, self.rng.randint(-6, 6)) for x in self.rng.choice([(-3, 0, 4), (-2, 1, 1, 5), (1, 1, 3)])]


def total(x: list[Any], terms: list[tuple[int, float]]) -> Any:
    return sum(value * x[j] for j, value in terms)


def one_sided_rows(plan: Plan, x: list[Any]) -> Iterator[Any]:
    for terms, low, high in plan.rows:
        yield from [total(x, terms) >= low] if low > -INF else []
        yield from [total(x, terms) <= high] if high < INF else []


def write_cplex(seed: int) -> Written:
    import cplex

    plan, model = Plan(seed, "CCISN"), cplex.Cplex()
    for silence in (model.set_results_stream, model.set_log_stream, model.set_warning_stream):
        silence(None)
    names, kinds, lows, highs = map(list, zip(*plan.variables))
    model.variables.add(lb=lows, ub=highs, types="".join(kinds), names=names)
    rng, rows = plan.rng, model.linear_constraints

    def pair(terms: list[tuple[int, float]]) -> list[list[Any]]:
        return [list(each) for each in zip(*terms)]

    for terms, low, high in plan.rows:
        sense, rhs = ("L", high) if low == -INF else ("G" if high == INF else "R", low)
        rows.add([pair(terms)], sense, [rhs], [high - low if sense == "R" else 0])
    for kind in (1, 2, 3):  # if, only if, and both
        if plan.maybe():
            terms, sense = plan.terms(2, range(2, rng.choice([4, 9]))), rng.choice("LGE")
            model.indicator_constraints.add(pair(terms), sense, 2, rng.randrange(2), rng.randrange(2), indtype=kind)
    if plan.maybe():
        rows.advanced.add_lazy_constraints([pair(plan.terms(3))], "L", [6])
        rows.advanced.add_user_cuts([pair(plan.terms(2))], "L", [999])
    if plan.maybe():
        model.SOS.add(rng.choice("12"), [rng.sample(range(9), 3), [1, 2, 3]])
    if plan.maybe():
        (y,) = model.variables.add(obj=[1], lb=[-INF], types="C")
        model.pwl_constraints.add(y, 4, rng.randint(-2, 2), rng.randint(-2, 2), *pair(plan.points()))
    model.objective.set_sense(plan.sense)
    model.objective.set_linear(plan.cost)
    model.objective.set_offset(plan.constant)
    if plan.maybe():
        model.objective.set_quadratic_coefficients([(2, 2, 2 * plan.sense), (2, 4, plan.sense), (4, 4, plan.sense)])
    model.parameters.mip.tolerances.mipgap.set(0)
    model.write(f"{seed}.lp")
    model.write(f"{seed}.mps")
    for suffix in ("lp", "mps"):
        if suffix == "mps":  # it negates the costs of a maximum but not the constant, so the file is another model
            model.read(f"{seed}.mps")
        model.solve()
        yield (
            f"{seed}.{suffix}",
            [model.solution.get_objective_value()] if model.solution.is_primal_feasible() else None,
        )


def write_docplex(seed: int) -> Written:
    from docplex.mp.model import Model

    plan, model = Plan(seed, "CCISN"), Model()
    makers = {
        "C": model.continuous_var,
        "I": model.integer_var,
        "S": model.semicontinuous_var,
        "N": model.semiinteger_var,
    }
    x = [model.binary_var(v.name) if v.kind == "B" else makers[v.kind](v.low, v.high, v.name) for v in plan.variables]
    for terms, low, high in plan.rows:
        if high - low < INF:
            model.add_range(low, total(x, terms), high)
        else:
            model.add(total(x, terms) <= high if low == -INF else total(x, terms) >= low)
    features = (
        lambda: model.add_indicator(x[0], total(x, plan.terms(3, range(1, 9))) <= 1, plan.rng.randrange(2)),
        lambda: model.add_equivalence(x[1], x[2] + 2 * x[3] >= 3, plan.rng.randrange(2)),
        lambda: model.add(x[2] != x[3]),
        lambda: model.add(model.if_then(x[2] >= 1, x[4] <= 2)),
        lambda: model.add(model.max(x[2], x[4]) + model.abs(x[5]) - model.min(x[6], x[7]) <= 20),
        lambda: model.add_sos(plan.rng.sample(x, 3), plan.rng.choice([1, 2])),
        lambda: model.add_lazy_constraint(total(x, plan.terms(3)) <= 6),
    )
    for add in features:
        if plan.maybe():
            add()
    cost, sense = total(x, plan.cost) + plan.constant, "min" if plan.sense > 0 else "max"
    cost += model.piecewise(-1, plan.points(), 2)(x[4]) if plan.maybe() else 0
    if several := seed % 4 == 0:
        model.set_multi_objective(sense, [x[2] + x[0], cost], priorities=[2, 1])
    else:
        model.set_objective(sense, cost + (plan.sense * (x[2] - x[4]) ** 2 if plan.maybe() else 0))
    model.parameters.mip.tolerances.mipgap = 0
    model.export_as_lp(f"{seed}.lp")
    found = model.solve()
    yield f"{seed}.lp", found and (found.multi_objective_values if several else [found.objective_value])


def write_xpress(seed: int) -> Written:
    import xpress as xp

    plan, model = Plan(seed, "CCISN"), xp.problem()
    model.controls.outputlog = model.controls.miprelstop = 0
    kinds = {"C": xp.continuous, "I": xp.integer, "B": xp.binary, "S": xp.semicontinuous, "N": xp.semiinteger}
    x = [
        model.addVariable(v.name, ub=v.high, vartype=kinds[v.kind], **{"threshold" if v.kind in "SN" else "lb": v.low})
        for v in plan.variables
    ]
    model.addConstraint([xp.constraint(body=total(x, terms), lb=low, ub=high) for terms, low, high in plan.rows])
    cost = total(x, plan.cost) + plan.constant
    if plan.maybe():
        model.addIndicator(
            x[0] == plan.rng.randrange(2), xp.constraint(body=total(x, plan.terms(2, range(2, 9))), lb=-3, ub=4)
        )
    if plan.maybe():
        model.addConstraint(delayed := total(x, plan.terms(3)) <= 6, cut := total(x, plan.terms(2)) <= 999)
        model.loadDelayedRows([delayed])
        model.loadModelCuts([cut])
    if plan.maybe():
        model.addSOS(plan.rng.sample(x, 3), [0, 2, 3], plan.rng.choice([1, 2]))
    functions = {"MAX": [x[2], x[4]], "MIN": [x[3], x[4]], "ABS": [x[4]], "AND": x[:2], "OR": x[:2], "PWL": []}
    for function, operands in plan.rng.sample(sorted(functions.items(), key=lambda each: each[0]), 2):
        y = model.addVariable(vartype=xp.binary) if function in ("AND", "OR") else model.addVariable(lb=-99, ub=99)
        cost += plan.rng.choice([2, -2]) * y
        if function == "PWL":
            model.addPwlCons([x[4]], [y], [0], [-3, 0, 4], [plan.rng.randint(-6, 6) for _ in range(3)])
        else:
            constants = [-1.5, 2.5] if function in ("MAX", "MIN") else []
            model.addGenCons([xp.GenConsType[function]], [y], [0], operands, [0], constants)
    several = seed % 4 == 0
    cost += plan.sense * (x[2] - x[4]) ** 2 if plan.maybe() and not several else 0
    model.setObjective(cost, sense=xp.minimize if plan.sense > 0 else xp.maximize)
    if several:
        model.addObjective(total(x, plan.terms(5)) + 1, priority=-1, weight=plan.rng.choice([1, -2]))
    model.writeProb(f"{seed}.lp", "l")
    model.writeProb(f"{seed}.mps", "")
    if several:  # in memory, it has returned a worse point for the first objective than it finds in its own file
        model = xp.problem()
        model.controls.outputlog = model.controls.miprelstop = 0
        model.readProb(f"{seed}.lp")
    model.optimize()
    found = model.attributes.solstatus == xp.SolStatus.OPTIMAL
    values = (
        [model.calcObjN(k, model.getSolution()) for k in (0, 1)] if found and several else [model.attributes.objval]
    )
    yield from ((f"{seed}.{suffix}", values if found else None) for suffix in ("lp", "mps"))


def write_mip(seed: int) -> Written:
    """Its files leave out the objective's constant, and its MPS the sense too."""
    import mip

    plan, model = Plan(seed, "CCI"), mip.Model(solver_name="CBC")
    model.verbose, model.max_mip_gap, model.preprocess = 0, 0, 0
    x = [model.add_var(v.name, v.low, v.high, var_type=v.kind) for v in plan.variables]
    for row in one_sided_rows(plan, x):
        model += row
    model.objective = total(x, plan.cost)
    model.write(f"{seed}.lp")
    model.write(f"{seed}.mps")
    values = [model.objective_value] if model.optimize() == mip.OptimizationStatus.OPTIMAL else None
    yield from ((name, values) for name in (f"{seed}.lp", f"{seed}.mps.mps.gz"))


def write_ortools(seed: int) -> Written:
    from ortools.linear_solver import pywraplp

    plan, model = Plan(seed, "CCI"), pywraplp.Solver.CreateSolver("SCIP")
    x = [model.Var(v.low, v.high, v.kind != "C", v.name) for v in plan.variables]
    for terms, low, high in plan.rows:
        row = model.Constraint(low, high)
        for j, value in terms:
            row.SetCoefficient(x[j], value)
    (model.Minimize if plan.sense > 0 else model.Maximize)(total(x, plan.cost) + plan.constant)
    texts = {f"{seed}.mps": model.ExportModelAsMpsFormat(False, False)}
    if not any(v.kind == "C" and v.low == -INF and v.high < INF for v in plan.variables):  # or its LP loses the -inf
        texts[f"{seed}.lp"] = model.ExportModelAsLpFormat(False)
    values = [model.Objective().Value()] if model.Solve() == model.OPTIMAL else None
    for name, text in texts.items():
        with open(name, "w", encoding="utf-8") as file:
            file.write(text)
        yield name, values


def write_pulp(seed: int) -> Written:
    """Its files leave out the objective's constant. HiGHS solves the model from memory."""
    import pulp

    plan = Plan(seed, "CCI")
    model = pulp.LpProblem("plan", plan.sense)
    add, kinds = getattr(model, "add_variable", pulp.LpVariable), {"C": "Continuous", "I": "Integer", "B": "Binary"}
    x = [add(v.name, *(None if abs(b) == INF else b for b in (v.low, v.high)), kinds[v.kind]) for v in plan.variables]
    model += total(x, plan.cost)
    for row in one_sided_rows(plan, x):
        model += row
    model.writeLP(f"{seed}.lp")
    model.writeMPS(f"{seed}.mps")
    model.solve(pulp.HiGHS(msg=False, gapRel=0))
    values = [pulp.value(model.objective)] if "Optimal" in str(model.solverModel.getModelStatus()) else None
    yield from ((f"{seed}.{suffix}", values) for suffix in ("lp", "mps"))


WRITERS = {
    "cplex": write_cplex,
    "docplex": write_docplex,
    "xpress": write_xpress,
    "mip": write_mip,
    "ortools": write_ortools,
    "pulp": write_pulp,
}

if __name__ == "__main__":
    for number in range(int(sys.argv[2])):
        for path, optimum in WRITERS[sys.argv[1]](number):
            print(json.dumps({"file": path, "optimum": optimum}), flush=True)
