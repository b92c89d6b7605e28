"""Writing LP in Gurobi's dialect, which HiGHS and SCIP read too when the model is plain."""

from collections.abc import Generator, Iterator

import numpy as np

from lpattr.formats import algebra
from lpattr.formats.draft import JOIN_MARK, join_comment
from lpattr.formats.writable import WrittenRow, by_lazy_level, finite, scenario_sides, with_safe_names, written_rows
from lpattr.model import quadratic
from lpattr.model.model import Model
from lpattr.model.notices import printable
from lpattr.model.numbers import INF, exact
from lpattr.model.piecewise import format_points

_ROW_SECTIONS = {
    0: "Subject To",
    1: "Lazy Constraints",
    2: "Lazy Constraints 2",
    3: "Lazy Constraints 3",
    -1: "User Cuts",
}
_WIDTH = 100


def lp_lines(model: Model, portable: bool = False) -> Iterator[str]:
    model = with_safe_names(model, "lp", portable)
    rows = written_rows(model, with_ranges=False)
    names = model.var_names.all
    yield f"\\ Model {printable(model.name)}".rstrip()
    if any(row.lower_side_of for row in rows):
        yield f"\\ {JOIN_MARK}"
    constants = yield from _objectives(model)
    for level, section in by_lazy_level(model, rows).items():
        yield from [_ROW_SECTIONS[level]] if section or not level else []
        for row in section:
            yield from _row(model, row)
        yield from () if level else _quadratic_rows(model)
    yield "Bounds"
    binary = model.vtype == "B"
    lb, ub = np.where(binary, np.maximum(model.lb, 0), model.lb), np.where(binary, np.minimum(model.ub, 1), model.ub)
    for j in np.flatnonzero((lb != 0) | (ub != np.where(binary, 1, INF))).tolist():
        yield f" {_bound(names[j], lb[j], ub[j])}"
    yield from (f" {name} = 1" for name in constants)
    for heading, chosen in (
        ("Binaries", binary),
        ("Generals", model.integer & ~binary),
        ("Semi-continuous", model.semi),
    ):
        if chosen.any():
            yield heading
            yield from _wrapped("", model.var_names.take(np.flatnonzero(chosen)))
    if model.sos:
        yield "SOS"
        for index, sos in enumerate(model.sos):
            yield from _wrapped(f"{sos.name}:", algebra.sos_text(model, index).split())
    if model.pwl:
        yield "PWLObj"
        yield from (f" {names[j]}: {format_points(points)}" for j, points in sorted(model.pwl.items()))
    if model.general:
        yield "General Constraints"
        for each in model.general:
            yield from _wrapped(f"{each.name}:", each.text(model.var_names).replace(" , ", " ,\n").split("\n"))
    yield from _scenarios(model, rows)
    yield "End"


def _wrapped(head: str, pieces: list[str]) -> Iterator[str]:
    line = f" {head}" if head else ""
    for piece in pieces:
        if len(line) + len(piece) > _WIDTH and line:
            yield line
            line = "  "
        line += f" {piece}"
    yield line


def _objectives(model: Model) -> Generator[str, None, list[str]]:
    """A constant is a variable fixed to 1, since Gurobi would read a bare number as a name. Returns those variables."""
    yield ("Minimize" if model.sense > 0 else "Maximize") + (" multi-objectives" if model.objectives else "")
    constants = []
    mentioned = model.matrix.col_counts > 0
    for number in range(len(model.objectives) or 1):
        cost, constant = model.objective(number)
        columns = np.flatnonzero((cost != 0) | (~mentioned & (number == 0))).tolist()
        names = model.var_names.take(columns)
        values = cost[columns].tolist()
        if constant:
            constants.append(f"Constant{number if model.objectives else ''}")
            names, values = [*names, constants[-1]], [*values, constant]
        if model.objectives:
            each = model.objectives[number]
            tolerances = f"AbsTol={exact(each.abs_tol)} RelTol={exact(each.rel_tol)}"
            yield f" {each.name}: Priority={each.priority} Weight={exact(each.weight)} {tolerances}"
        yield from _wrapped("", algebra.terms(names, range(len(names)), values) + _bracket(model))
    return constants


def _bracket(model: Model) -> list[str]:
    """The quadratic terms are doubled, and the bracket is halved."""
    if model.quadratic is None:
        return []
    first, second, coefficients = quadratic.terms(model.quadratic)
    pieces = algebra.products(model.var_names.all, first, second, 2 * coefficients)
    pieces[0] = f"+ {pieces[0]}"
    pieces[-1] += " / 2"
    return pieces


def _quadratic_rows(model: Model) -> Iterator[str]:
    if rows := model.quadratic_rows:
        for k, (name, sense, rhs) in enumerate(zip(rows.names.all, rows.sense.tolist(), rows.rhs.tolist())):
            yield from _wrapped(
                f"{name}:", [*algebra.quadratic_terms(model, k), f"{algebra.SENSES[sense]} {finite(rhs)}"]
            )


def _row(model: Model, row: WrittenRow) -> Iterator[str]:
    names = model.var_names.all
    head = f"{row.name}:"
    if row.source < model.num_rows:
        columns, values = (each.tolist() for each in model.matrix.row_terms(row.source))
    else:
        indicator = model.indicators[row.source - model.num_rows]
        columns = indicator.members
        values = indicator.coefficients
        head += f" {names[indicator.switch]} = {indicator.value} ->"
    if row.lower_side_of:
        yield f"\\ {join_comment(row.lower_side_of, row.name)}"
    terms = algebra.terms(names, columns, values) or [f"0 {name}" for name in names[:1]]
    yield from _wrapped(head, [*terms, f"{algebra.SENSES[row.sense]} {finite(row.rhs)}"])


def _side(value: float) -> str:
    return {INF: "infinity", -INF: "-infinity"}.get(value) or exact(value)


def _bound(name: str, low: float, high: float) -> str:
    if low == high:
        return f"{name} = {_side(low)}"
    if high == INF:
        return f"{name} free" if low == -INF else f"{name} >= {_side(low)}"
    return f"{name} <= {_side(high)}" if low == 0 and high > 0 else f"{_side(low)} <= {name} <= {_side(high)}"


def _scenarios(model: Model, rows: list[WrittenRow]) -> Iterator[str]:
    names = model.var_names.all
    for number, scenario in enumerate(model.scenarios):
        yield f"Scenario {scenario.name or number}"
        changed = scenario_sides(model, scenario, rows)
        parts = {
            "Minimize" if model.sense > 0 else "Maximize": [f" {names[j]} {exact(v)}" for j, v in scenario.obj.items()],
            "Subject To": [f" {row.name}: {algebra.SENSES[row.sense]} {finite(rhs)}" for row, rhs in changed],
            "Bounds": [f" {names[j]} >= {_side(value)}" for j, value in scenario.lb.items()]
            + [f" {names[j]} <= {_side(value)}" for j, value in scenario.ub.items()],
        }
        yield from (line for heading, lines in parts.items() if lines for line in (heading, *lines))
