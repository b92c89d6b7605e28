"""What in a model makes solvers fail or slow, each with an example."""

from collections.abc import Iterator

import numpy as np

from lpattr.model.model import Model
from lpattr.model.notices import counted
from lpattr.model.numbers import Array, rounded

_WIDE = 1e9
_BIG_M = 1e6


def findings(model: Model) -> Iterator[str]:
    matrix = model.matrix
    variables = model.var_names
    rows = model.row_names
    sizes = np.abs(matrix.value)

    def entry(k: "int | np.intp") -> str:
        return f"{rounded(matrix.value[k])} for {variables[matrix.col[k]]} in {rows[matrix.row[k]]}"

    if len(sizes) and sizes.max() >= _WIDE * sizes.min():
        yield f"the coefficients span a wide range, from {entry(sizes.argmin())} to {entry(sizes.argmax())}; rescale"
    costs = np.abs(model.obj)
    if costs.any() and costs.max() >= _WIDE * (least := np.where(costs > 0, costs, np.inf)).min():
        ends = (f"{rounded(model.obj[j])} for {variables[j]}" for j in (int(least.argmin()), int(costs.argmax())))
        yield "the objective coefficients span a wide range, from {} to {}; rescale".format(*ends)
    if len(big := np.flatnonzero(sizes >= _BIG_M)) and len(big := big[model.integer[matrix.col[big]]]):
        example = entry(big[sizes[big].argmax()])
        yield f"{counted(len(big), 'huge big-M')} on integers, such as {example}; use a tight bound or an indicator"
    if len(empty := np.flatnonzero(matrix.row_counts == 0)):
        yield f"{counted(len(empty), 'empty row')}, such as {rows[empty[0]]}"
    if repeats := _repeated_rows(model):
        first, second = repeats[0]
        yield f"{counted(len(repeats), 'duplicate row')}, such as {rows[second]}, with the terms of {rows[first]}"
    unused = matrix.col_counts == 0
    unused[[j for sos in model.sos for j in sos.members]] = False
    unused[[j for each in model.indicators for j in (each.switch, *each.members)]] = False
    unused[[j for each in model.general for j in each.variables]] = False
    unused &= ~model.quadratic_rows.variables if model.quadratic_rows else True
    if unused.any():
        yield f"{counted(int(unused.sum()), 'unused variable')}, in no row, such as {variables[int(unused.argmax())]}"
    if len(crossed := np.flatnonzero((model.lb > model.ub) & ~model.semi)):
        yield f"{counted(len(crossed), 'variable')} with LB above UB, such as {variables[crossed[0]]}"


def _repeated_rows(model: Model) -> list[tuple[int, int]]:
    """Equal rows have equal products with any point; the few rows that do are then compared in full."""
    matrix = model.matrix
    point: Array = np.sqrt(np.arange(2.0, model.num_vars + 2)) % 1 + np.arange(model.num_vars) % 7 + 0.5
    products = matrix.times(point)
    order = np.argsort(products, kind="stable")
    order = order[matrix.row_counts[order] > 0]
    alike = np.flatnonzero(products[order[1:]] == products[order[:-1]])
    pairs = zip(order[alike].tolist(), order[alike + 1].tolist())
    return sorted((i, k) for i, k in pairs if all(map(np.array_equal, matrix.row_terms(i), matrix.row_terms(k))))
