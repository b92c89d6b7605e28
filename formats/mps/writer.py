"""Writing free MPS in Gurobi's dialect, with every bound that readers could disagree on made explicit."""

import re
from collections import defaultdict
from collections.abc import Iterator

import numpy as np

from lpattr.formats.draft import JOIN_MARK, join_comment
from lpattr.formats.writable import WrittenRow, by_lazy_level, finite, scenario_sides, with_safe_names, written_rows
from lpattr.model import quadratic
from lpattr.model.general import General
from lpattr.model.model import Model
from lpattr.model.names import unused
from lpattr.model.notices import printable
from lpattr.model.numbers import INF, exact

_TYPES = {"<": "L", ">": "G", "=": "E"}
_ROW_SECTIONS = {0: "ROWS", 1: "LAZYCONS", 2: "LAZYCONS 2", 3: "LAZYCONS 3", -1: "USERCUTS"}


def _entry(first: str, second: str, value: float) -> str:
    return f"    {first:8}  {second:8}  {finite(value)}"


def mps_lines(model: Model, portable: bool = False) -> Iterator[str]:
    model = with_safe_names(model, "mps", portable)
    rows = written_rows(model, with_ranges=True)
    names = model.var_names.all
    curved = _quadratic_heads(model)
    taken = {row.name for row in (*rows, *curved)}
    objectives = [each.name for each in model.objectives] or [unused("OBJ", taken)]
    right_sides = unused("RHS1", taken)
    bounds = unused("BND1", set(names))
    yield f"NAME {printable(model.name)}".rstrip()
    if any(row.lower_side_of for row in rows):
        yield f"* {JOIN_MARK}"
    yield from ["OBJSENSE", "    MAX"] if model.sense < 0 else []
    yield from _rows(model, rows, curved, objectives)
    yield from _columns(model, rows, objectives)
    yield "RHS"
    constants = [model.objective(number)[1] for number in range(len(objectives))]
    yield from (_entry(right_sides, name, -constant) for name, constant in zip(objectives, constants) if constant)
    yield from (_entry(right_sides, row.name, row.rhs) for row in (*rows, *curved) if row.rhs)
    yield from _section("RANGES", [_entry(right_sides, row.name, row.width) for row in rows if row.width])
    yield "BOUNDS"
    for name, vtype, low, high in zip(names, model.vtype.tolist(), model.lb.tolist(), model.ub.tolist()):
        yield from (f" {kind} {bounds:8}  {name:8}  {value}".rstrip() for kind, value in _bounds(vtype, low, high))
    members = [[f"    {names[j]:8}  {exact(w)}" for j, w in zip(sos.members, sos.weights)] for sos in model.sos]
    yield from _section(
        "SOS", [line for sos, lines in zip(model.sos, members) for line in (f" S{sos.kind} {sos.name}", *lines)]
    )
    yield from _quadratic(model)
    yield from _quadratic_rows(model)
    switched = [
        (row.name, model.indicators[row.source - model.num_rows]) for row in rows if row.source >= model.num_rows
    ]
    yield from _section(
        "INDICATORS", [f" IF {name:8}  {names[each.switch]:8}  {each.value}" for name, each in switched]
    )
    yield from _section("PWLOBJ", [_entry(names[j], exact(x), y) for j in sorted(model.pwl) for x, y in model.pwl[j]])
    yield from _section("GENCONS", [line for each in model.general for line in _general(each, model)])
    yield from _scenarios(model, rows, objectives[0], right_sides, bounds)  # Gurobi reads no section after them
    yield "ENDATA"


def _section(heading: str, lines: list[str]) -> list[str]:
    return [heading, *lines] if lines else []


def _quadratic(model: Model) -> Iterator[str]:
    if model.quadratic is not None:
        names = model.var_names.all
        yield "QUADOBJ"
        for i, j, coefficient in zip(*(part.tolist() for part in quadratic.terms(model.quadratic))):
            yield _entry(names[i], names[j], 2 * coefficient if i == j else coefficient)


def _quadratic_heads(model: Model) -> list[WrittenRow]:
    if not (rows := model.quadratic_rows):
        return []
    return [WrittenRow(*each) for each in zip(rows.names.all, range(len(rows)), rows.sense.tolist(), rows.rhs.tolist())]


def _quadratic_rows(model: Model) -> Iterator[str]:
    """Both triangles. A row whose products cancel keeps a square, and so stays of its kind."""
    if rows := model.quadratic_rows:
        names = model.var_names.all
        for k, name in enumerate(rows.names.all):
            yield f"QCMATRIX   {name}"
            terms = list(zip(*(each.tolist() for each in rows.products.of_row(k)[1:])))
            for i, j, value in terms or [(0, 0, 0.0)]:
                pairs = [(i, j)] if i == j else [(i, j), (j, i)]
                yield from (_entry(names[a], names[b], value / len(pairs)) for a, b in pairs)


def _general(each: General, model: Model) -> Iterator[str]:
    names = model.var_names.take(each.variables)
    yield f" {each.kind.replace('NORM', 'NORM ')} {each.name}"
    yield from [f"    {names[1]}  {names[0]}"] if each.kind == "PWL" else (f"    {name}" for name in names)
    yield from (f"    {exact(x)}  {exact(y)}" for x, y in each.points)
    if each.constant is not None:
        number = exact(each.constant)
        while model.var_names.find(number):  # it would be read as that column
            number = re.sub(r"(?=\d)", "0", number, count=1)
        yield f"    {number}"


def _rows(model: Model, rows: list[WrittenRow], curved: list[WrittenRow], objectives: list[str]) -> Iterator[str]:
    settings = [f"  {o.priority}  {exact(o.weight)}  {exact(o.abs_tol)}  {exact(o.rel_tol)}" for o in model.objectives]
    for level, section in by_lazy_level(model, rows).items():
        lines = [] if level else [f" N  {name}{setting}" for name, setting in zip(objectives, settings or [""])]
        for row in section if level else (*section, *curved):
            lines += [f"* {join_comment(row.lower_side_of, row.name)}"] if row.lower_side_of else []
            lines.append(f" {_TYPES[row.sense]}  {row.name}")
        yield from _section(_ROW_SECTIONS[level], lines)


def _columns(model: Model, rows: list[WrittenRow], objectives: list[str]) -> Iterator[str]:
    labels = defaultdict(list)
    others = defaultdict(list)
    for row in rows:
        labels[row.source].append(row.name)
    for objective, label in list(zip(model.objectives, objectives))[1:]:
        for j, value in objective.terms.items():
            others[j].append((label, value))
    for k, indicator in enumerate(model.indicators, model.num_rows):
        for j, value in zip(indicator.members, indicator.coefficients):
            others[j] += [(label, value) for label in labels[k]]
    if curved := model.quadratic_rows:
        for i, j, value in zip(
            *(each.tolist() for each in (curved.linear.row, curved.linear.col, curved.linear.value))
        ):
            others[j].append((curved.names[i], value))
    starts = np.append(0, np.cumsum(model.matrix.col_counts)).tolist()
    row_of = model.matrix.row.tolist()
    values = model.matrix.value.tolist()
    marked = False
    yield "COLUMNS"
    for j, (name, cost, integer) in enumerate(zip(model.var_names.all, model.obj.tolist(), model.integer.tolist())):
        if integer != marked:
            marked = integer
            yield _marker(marked)
        entries = [(label, values[k]) for k in range(starts[j], starts[j + 1]) for label in labels[row_of[k]]]
        entries += others.get(j, [])
        yield from [_entry(name, objectives[0], cost)] if cost or not entries else []
        yield from (_entry(name, label, value) for label, value in entries)
    yield from [_marker(False)] if marked else []


def _marker(opens: bool) -> str:
    return f"    MARKER    'MARKER'                 '{'INTORG' if opens else 'INTEND'}'"


def _bounds(vtype: str, low: float, high: float) -> list[tuple[str, str]]:
    if vtype == "B":
        low, high = max(low, 0.0), min(high, 1.0)
        return [*([] if (low, high) == (0, 1) else _bounds("I", low, high)), ("BV", "")]
    lower = [("MI", "")] if low == -INF else [("LO", finite(low))] if low or high < 0 else []
    if vtype in "SN":
        return [*lower, ("SC", finite(high))]
    if low == high or (low, high) == (-INF, INF):
        return [("FX", finite(low)) if low == high else ("FR", "")]
    # With no bound at all, a marked integer would be read as lying in [0, 1].
    return lower + ([("UP", finite(high))] if high < INF else [("PL", "")] if vtype == "I" and not lower else [])


def _scenarios(model: Model, rows: list[WrittenRow], objective: str, right_sides: str, bounds: str) -> Iterator[str]:
    names = model.var_names.all
    yield from [f"SCENARIOS {len(model.scenarios)}"] if model.scenarios else []
    for number, scenario in enumerate(model.scenarios):
        yield f" NAME {scenario.name or number}"
        yield from _section(" COLUMNS", [_entry(names[j], objective, value) for j, value in scenario.obj.items()])
        changed = scenario_sides(model, scenario, rows)
        yield from _section(" RHS", [_entry(right_sides, row.name, rhs) for row, rhs in changed])
        sides = [("LO", *each) for each in scenario.lb.items()] + [("UP", *each) for each in scenario.ub.items()]
        yield from _section(" BOUNDS", [_entry(f"{kind} {bounds}", names[j], value) for kind, j, value in sides])
