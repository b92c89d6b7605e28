"""What conditioning does to a model, in one sentence."""

import numpy as np

from lpattr.model.model import Model
from lpattr.model.notices import counted
from lpattr.solve.core.problem import Problem
from lpattr.solve.transforms.big_m import harmful_entries
from lpattr.solve.transforms.conditioned import Conditioned
from lpattr.solve.transforms.reformulations.plain import reformulate
from lpattr.solve.transforms.rows_as_bounds import rows_as_bounds
from lpattr.solve.transforms.shifting import FAR


def conditioning_summary(model: Model) -> str:
    """Empty if the solver gets the model's own numbers."""
    return summary(reformulate(model).problem)


def summary(problem: Problem) -> str:
    if not problem.is_mip and problem.quadratic is None and (bounded := rows_as_bounds(problem)):
        problem = bounded.problem
    conditioned, steps = Conditioned(problem.with_whole_bounds()), []
    if switched := len(set(conditioned.problem.matrix.row[harmful_entries(conditioned.problem)])):
        steps.append(f"{counted(switched, 'big-M row')} with the smallest M that the model implies")
    if far := int((np.abs(conditioned.shift) >= FAR).sum()):
        steps.append(f"{counted(far, 'variable')} shifted towards 0")
    factors = ((conditioned.rows, "row"), (conditioned.columns, "variable"))
    if scaled := [counted(int((each != 1).sum()), noun) for each, noun in factors if (each != 1).any()]:
        steps.append(f"{' and '.join(scaled)} rescaled")
    return f"the solver gets {', '.join(steps)}; answers are in the model's own terms" if steps else ""
