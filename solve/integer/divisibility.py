"""Equations with no whole solution, such as 6x + 10y = 47. Branching on unbounded integers never finds that out."""

from fractions import Fraction

import numpy as np

from lpattr.model.numbers import Array
from lpattr.solve.problem import Problem

_MOST_ENTRIES = 2000
_LARGEST_DENOMINATOR = 10_000  # data with more digits may be rounded, and then exact arithmetic proves nothing
Equation = dict[int, Fraction]  # column to coefficient; the key -1 holds the right side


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
    while equations and work < 100_000:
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
                if abs(equation[-1]) > 1e-4:
                    return True
                continue
            pivot = columns[0]
            value = equation[-1] / equation[pivot]
            if abs((value - round(value)) * equation[pivot]) > 1e-4:
                return True
        for other in equations:
            if factor := other.get(pivot, 0) / equation[pivot]:
                work += len(equation)
                for j, value in equation.items():
                    other[j] = other.get(j, 0) - factor * value
    return False
