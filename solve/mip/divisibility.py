"""What divisibility says, as that 6x + 10y is never 47. Branching on unbounded integers never finds that out."""

import math
from dataclasses import replace
from fractions import Fraction

import numpy as np

from lpattr.model.numbers import INF, Array
from lpattr.model.tolerances import CLEAR_MISS
from lpattr.solve.core.problem import Builder, Problem
from lpattr.solve.core.propagation import Propagation

_MOST_ENTRIES = 2000
_LARGEST_DENOMINATOR = 10_000  # data with more digits may be rounded, and then exact arithmetic proves nothing
_LARGE_DIVISOR, _LARGEST_EXACT = 1e5, 2.0**53
_MOST_WORK = 100_000  # operations on fractions
Equation = dict[int, Fraction]  # column to coefficient; the key -1 holds the right side


def has_endless_integers(problem: Problem) -> bool:
    """Whether two integers have no end to their range, not even by the rows: a search may then go on for ever."""
    if np.isinf(problem.ub - problem.lb)[problem.integer].sum() < 2:
        return False
    lb, ub = Propagation(problem).bounds
    return bool(np.isinf(ub - lb)[problem.integer].sum() >= 2)


def is_refuted(problem: Problem, tolerance: float) -> bool:
    """Whether propagation or divisibility proves it infeasible."""
    propagation = Propagation(problem, tolerance)
    return propagation.infeasible or has_no_whole_solution(problem, *propagation.bounds)


def with_whole_sides(problem: Problem) -> Problem:
    """`1e9 x + 1e9 y >= 6` in integers is `>= 1e9`. Once such a row is scaled, its 6 would be under any tolerance."""
    matrix = problem.matrix
    if np.abs(matrix.value).max(initial=0.0) < _LARGE_DIVISOR:
        return problem
    is_whole = problem.integer[matrix.col] & (matrix.value % 1 == 0) & (np.abs(matrix.value) <= _LARGEST_EXACT)
    divisors = np.zeros(problem.num_rows, np.int64)
    np.gcd.at(divisors, matrix.row, np.where(is_whole, matrix.value, 1).astype(np.int64))
    divisor, sides = np.maximum(1, divisors).astype(float), []
    for sign, side in ((-1.0, problem.row_lb), (1.0, problem.row_ub)):
        is_rounded = (divisors >= _LARGE_DIVISOR) & (np.abs(side) <= _LARGEST_EXACT)
        limit = np.floor(np.where(is_rounded, sign * side, 0.0) + CLEAR_MISS)
        sides.append(np.where(is_rounded, sign * (limit - limit % divisor), side))
    return replace(problem, row_lb=sides[0], row_ub=sides[1])


def with_divisibility_cuts(problem: Problem) -> Problem:
    """A row's integer terms add up to a multiple of their greatest common divisor, so its sides round inwards.

    `35 a + 91 b - g = 0` with g >= 1 gives `5 a + 13 b >= 1`. Only rows with an unbounded integer are looked at.
    """
    matrix, builder = problem.matrix, Builder(problem)
    rows = np.flatnonzero(matrix.rows_on(problem.integer & np.isinf(problem.ub - problem.lb)))
    if matrix.row_counts[rows].sum() > _MOST_ENTRIES:
        return problem
    lb, ub = Propagation(problem).bounds
    for row in rows.tolist():
        columns, values = matrix.row_terms(row)
        whole = problem.integer[columns]
        decimals = [_decimal(value) for value in values[whole]]
        if (denominator := math.lcm(*(each.denominator for each in decimals))) > _LARGEST_DENOMINATOR:
            continue
        divisor = Fraction(math.gcd(*(int(each * denominator) for each in decimals)), denominator)
        ends = values[~whole] * np.array([lb[columns[~whole]], ub[columns[~whole]]])
        low = (problem.row_lb[row] - ends.max(axis=0, initial=-INF).sum()) / float(divisor)
        high = (problem.row_ub[row] - ends.min(axis=0, initial=INF).sum()) / float(divisor)
        margin = CLEAR_MISS / min(1.0, float(divisor))
        cut_low, cut_high = np.ceil(low - margin), np.floor(high + margin)
        if cut_low > low + margin or cut_high < high - margin:
            builder.add_row(columns[whole], [float(each / divisor) for each in decimals], cut_low, cut_high)
    return builder.build()


def has_no_whole_solution(problem: Problem, lb: Array, ub: Array) -> bool:
    """For the equations alone, with the fixed variables put in. False also when that cannot be decided cheaply."""
    problem = problem.with_guards_on(False)
    fixed = problem.integer & (lb == ub) | (problem.lb == problem.ub)
    rows = np.flatnonzero(problem.row_lb == problem.row_ub)
    if problem.matrix.row_counts[rows].sum() > _MOST_ENTRIES:
        return False
    equations = []
    for row in rows.tolist():
        columns, values = problem.matrix.row_terms(row)
        numbers = [*values.tolist(), *lb[columns[fixed[columns]]].tolist(), float(problem.row_lb[row])]
        if all(np.isfinite(numbers)) and all(_decimal(each).denominator <= _LARGEST_DENOMINATOR for each in numbers):
            terms = {int(j): _decimal(value) for j, value in zip(columns, values)}
            held = sum(terms.pop(j) * _decimal(lb[j]) for j in list(terms) if fixed[j])
            equations.append(terms | {-1: _decimal(problem.row_lb[row]) - held})
    return _unsolvable(equations, problem.integer)


def _decimal(value: float) -> Fraction:
    return Fraction(repr(float(value)))


def _unsolvable(equations: list[Equation], integer: Array) -> bool:
    """Eliminate one variable an equation. Among integers, Euclid's steps first leave the equation a single term."""
    work = 0
    while equations and work < _MOST_WORK:
        equation = equations.pop()
        columns = [j for j, value in equation.items() if j >= 0 and value]
        pivot = next((j for j in columns if not integer[j]), None)
        while pivot is None and len(columns) > 1:
            smallest = min(columns, key=lambda j: abs(equation[j]))
            for j in columns:
                if j != smallest:  # x_smallest = t - q x_j, which maps whole points to whole points
                    quotient = round(equation[j] / equation[smallest])
                    for other in (equation, *equations):
                        if other.get(smallest):
                            other[j] = other.get(j, 0) - quotient * other[smallest]
            work += len(columns) * (len(equations) + 1)
            columns = [j for j in columns if equation[j]]
        if pivot is None:
            if not columns:
                if abs(equation[-1]) > CLEAR_MISS:
                    return True
                continue
            pivot = columns[0]
            value = equation[-1] / equation[pivot]
            if abs((value - round(value)) * equation[pivot]) > CLEAR_MISS:
                return True
        for other in equations:
            if factor := other.get(pivot, 0) / equation[pivot]:
                work += len(equation)
                for j, value in equation.items():
                    other[j] = other.get(j, 0) - factor * value
    return False
