"""General constraints as the files state them: what LP and MPS share in reading them."""

from collections.abc import Sequence

from lpattr.model import piecewise
from lpattr.model.errors import UsageError
from lpattr.model.general import KINDS, General
from lpattr.model.numbers import HUGE

NONLINEAR = ("NL", "POLY", "EXP", "EXPA", "LOG", "LOGA", "LOG_2", "LOG_10", "LOGISTIC", "POW", "SIN", "COS", "TAN")
FUNCTIONS = ("MIN", "MAX", "ABS", "AND", "OR", "PWL", "NORM")
SUPPORTED = "lpattr reads MIN, MAX, ABS, AND, OR, PWL, and NORM 1, 2 and Inf."
Point = tuple[float, float]


def kind_of(function: str, name: str, norm: str = "") -> str:
    """The model's kind for a function's name in a file. `norm` is the order of a NORM."""
    function = function.upper()
    which = f" in {name}" if name else ""
    if function == "NORM":
        order = norm.upper().removeprefix("+").removesuffix(".0")
        if (kind := f"NORM{'INF' if order == 'INFINITY' else order}") not in KINDS:
            raise UsageError(f"the general constraint NORM {norm}{which} is not supported", remedy=SUPPORTED)
        return kind
    if function not in FUNCTIONS:
        noun = "nonlinear function" if function in NONLINEAR else "function"
        raise UsageError(f"the {noun} {function}{which} is not supported", remedy=SUPPORTED)
    return function


def checked(
    name: str, kind: str, result: int, operands: list[int], constants: Sequence[float], points: Sequence[Point] = ()
) -> General:
    if constants and kind not in ("MIN", "MAX"):
        raise UsageError(f"the operands of {kind} are variables, not numbers")
    if kind in ("ABS", "PWL") and len(operands) != 1:
        raise UsageError(f"{kind} takes one variable")
    if kind == "PWL":
        return General(name, kind, result, operands, points=piecewise.checked_points(list(points), "constraint"))
    constant = None
    if kind in ("MIN", "MAX"):
        sign = 1 if kind == "MAX" else -1
        largest = max((sign * each for each in constants), default=-HUGE)
        if largest >= HUGE or (largest <= -HUGE and not operands):
            raise UsageError(f"this {kind} has no finite value", remedy="Give it variables or a finite number.")
        constant = sign * largest if largest > -HUGE else None
    return General(name, kind, result, operands, constant)


def with_end_slopes(points: Sequence[Point], before: float, after: float) -> list[Point]:
    """CPLEX gives the slopes outside the points. Here the end segments continue, so each slope adds a point."""
    if not points:
        raise UsageError("a piecewise-linear constraint needs a point")
    (first_x, first_y), (last_x, last_y) = points[0], points[-1]
    step = max(1.0, abs(first_x), abs(last_x))  # not lost in rounding beside a large x
    return [(first_x - step, first_y - before * step), *points, (last_x + step, last_y + after * step)]
