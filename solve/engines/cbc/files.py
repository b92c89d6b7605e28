"""The files that CBC reads and writes. Its readers misread valid files, so it gets only this plain MPS."""

import os
import re
from typing import BinaryIO

import numpy as np

from lpattr.model.numbers import INF, Array, exact
from lpattr.solve.core.problem import AT_LOWER, AT_UPPER, BASIC, SUPERBASIC, Problem

_BLOCK = 1 << 16
_BASIS_RECORD = re.compile(r"^ (XU|XL|UL|LL|BS) +c(\d+)(?: +r(\d+))?", re.MULTILINE)


def _names(letter: str, count: int) -> Array:
    """c0000000, c0000001 and so on, all of one width."""
    width = max(7, len(str(count)))
    text, rest = np.full((count, width + 1), ord(letter), np.uint8), np.arange(count, dtype=np.uint32)
    for place in range(width, 0, -1):
        rest, text[:, place] = np.divmod(rest, 10)
    text[:, 1:] += ord("0")
    return text.view(f"S{width + 1}").ravel()


def _texts(numbers: Array) -> Array:
    """Each distinct number is formatted once."""
    distinct, codes = np.unique(numbers, return_inverse=True)
    return np.array(list(map(exact, distinct.tolist())), "S")[codes]


def _write_lines(file: BinaryIO, *fields: "bytes | Array") -> None:
    """One line an element, its fields joined by blanks."""
    count = next(len(field) for field in fields if not isinstance(field, bytes))
    for start in range(0, count, _BLOCK):
        size, columns = min(_BLOCK, count - start), []
        for field in fields:
            part = np.array([field]) if isinstance(field, bytes) else field[start : start + size]
            part = part if part.dtype.kind == "S" else _texts(part)
            columns.append(np.ascontiguousarray(part).view(np.uint8).reshape(len(part), -1))
        text, at = np.full((size, sum(column.shape[1] + 1 for column in columns) + 1), ord(" "), np.uint8), 1
        for column in columns:
            text[:, at : at + column.shape[1]] = column
            at += column.shape[1] + 1
        text[:, -1] = ord("\n")
        file.write(text.tobytes().translate(None, b"\0"))


def write_problem(path: str, problem: Problem, scale: float) -> None:
    """With every bound of an integer explicit, and the objective multiplied by `scale`."""
    cols, rows = _names("c", problem.num_cols), _names("r", problem.num_rows)
    low, high, lb, ub = problem.row_lb, problem.row_ub, problem.lb, problem.ub
    ranged = np.isfinite(low) & np.isfinite(high) & (low < high)
    # CBC computes a range's other side, so it is given the side that is nearer to zero.
    by_lower = np.isfinite(low) & (np.abs(low) <= np.abs(high))
    rhs = np.where(by_lower, low, np.minimum(high, 1e30))
    with open(path, "wb") as file:
        file.write(b"NAME lpattr FREE\nROWS\n N cost\n")
        _write_lines(file, np.select([low == high, by_lower], [b"E", b"G"], b"L"), rows)
        file.write(b"COLUMNS\n")
        _write_columns(file, problem, cols, rows, scale)
        file.write(f"RHS\n rhs cost {exact(-problem.offset * scale)}\n".encode())
        _write_lines(file, b"rhs", rows[rhs != 0], rhs[rhs != 0])
        file.write(b"RANGES\n")
        _write_lines(file, b"range", rows[ranged], high[ranged] - low[ranged])
        file.write(b"BOUNDS\n")
        # LI and UI make a column an integer, which spares the markers. MI comes first, or a negative UP would imply it.
        integer, free = problem.integer, (lb == -INF) & (ub == INF) & ~problem.integer
        for kind, chosen, values in (
            (b"FR", free, np.zeros(len(lb))),
            (b"MI", (lb == -INF) & ~free, np.zeros(len(lb))),
            (b"LO", np.isfinite(lb) & (lb != 0), lb),
            (b"UP", np.isfinite(ub) & ~integer, ub),
            (b"UI", integer, np.minimum(ub, 1e30)),
        ):
            _write_lines(file, kind + b" bound", cols[chosen], values[chosen])
        file.write(b"ENDATA\n")


def _write_columns(file: BinaryIO, problem: Problem, cols: Array, rows: Array, scale: float) -> None:
    matrix, rows = problem.matrix, np.append(rows, b"cost")
    starts, costs = np.append(0, np.cumsum(matrix.col_counts)), _texts(problem.cost * scale)
    for first in range(0, problem.num_cols, _BLOCK):
        block = np.arange(first, min(first + _BLOCK, problem.num_cols))
        entries = slice(starts[first], starts[block[-1] + 1])
        costed = block[(problem.cost[block] != 0) | (matrix.col_counts[block] == 0)]
        at = starts[costed] - starts[first]
        col, row = np.insert(matrix.col[entries], at, costed), np.insert(matrix.row[entries], at, problem.num_rows)
        values = _texts(matrix.value[entries])
        values = np.insert(values.astype(np.promote_types(values.dtype, costs.dtype)), at, costs[costed])
        _write_lines(file, cols[col], rows[row], values)


def write_start(path: str, problem: Problem, x: Array) -> None:
    """Every integer is listed, since one left out may be taken as 0."""
    with open(path, "wb") as file:
        file.write(b"Optimal - objective value 0\n")
        columns = np.flatnonzero(problem.integer)
        _write_lines(file, columns, _names("c", problem.num_cols)[columns], x[columns])


def write_priorities(path: str, problem: Problem, priorities: Array) -> None:
    """CBC branches on the smallest number first, so it gets each priority's rank from the top."""
    names = _names("c", problem.num_cols)[problem.integer].astype(str).tolist()
    ranks = np.unique(-priorities[problem.integer], return_inverse=True)[1] + 1
    with open(path, "w") as file:
        file.writelines(["name,priority\n", *(f"{name},{rank}\n" for name, rank in zip(names, ranks.tolist()))])


def write_basis(path: str, problem: Problem, basis: Array) -> None:
    cols, rows = _names("c", problem.num_cols), _names("r", problem.num_rows)
    of_cols, of_rows = basis[: problem.num_cols], basis[problem.num_cols :]
    kinds = np.where(of_rows[of_rows != BASIC] == AT_UPPER, b"XU", b"XL")
    with open(path, "wb") as file:
        file.write(b"NAME          lpattr FREE\n")
        _write_lines(file, kinds, cols[of_cols == BASIC], b"", rows[of_rows != BASIC])
        _write_lines(file, b"UL", cols[of_cols == AT_UPPER], b" _dummy_")
        file.write(b"ENDATA\n")


def read_basis(path: str, problem: Problem) -> Array | None:
    with open(path, errors="replace") as file:
        text = file.read()
    if "ENDATA" not in text:
        return None
    basis = np.append(np.full(problem.num_cols, AT_LOWER, np.int8), np.full(problem.num_rows, BASIC, np.int8))
    if not (records := _BASIS_RECORD.findall(text)):
        return basis
    kinds, col_texts, row_texts = zip(*records)
    kind, cols = np.array(kinds), np.fromiter(map(int, col_texts), int)
    rows = np.fromiter((int(row) if row else -1 for row in row_texts), int)
    if cols.max() >= problem.num_cols or rows.max() >= problem.num_rows:
        return None
    swapped = ((kind == "XU") | (kind == "XL")) & (rows >= 0)
    basis[cols] = np.select([swapped, kind == "UL", kind == "LL"], [BASIC, AT_UPPER, AT_LOWER], SUPERBASIC)
    basis[problem.num_cols + rows[swapped]] = np.where(kind[swapped] == "XU", AT_UPPER, AT_LOWER)
    return basis


def read_solution(path: str, problem: Problem) -> tuple[Array, Array] | None:
    """Values and duals from `-saveSolution`, which keeps every digit; the text solution keeps eight.

    The file is two ints (rows, columns), then doubles: objective, row activities, row duals, values, reduced costs.
    """
    if not os.path.exists(path) or os.path.getsize(path) < 16:
        return None
    m, n = np.fromfile(path, np.int32, 2).tolist()
    if n != problem.num_cols or m < 0 or os.path.getsize(path) != 16 + 16 * (m + n):
        return None
    numbers = np.fromfile(path, float, 2 * m + n, offset=16)
    duals = numbers[m : 2 * m] if m == problem.num_rows else np.zeros(problem.num_rows)  # the latest builds drop rows
    return (numbers[2 * m :], duals) if np.isfinite(numbers).all() else None
