"""The sensitivity ranges of a result, in the user's variables, rows and signs."""

import numpy as np

from lpattr.model.model import Model
from lpattr.model.numbers import UNDEFINED, Array
from lpattr.model.result import Result
from lpattr.solve.analysis.ranges.ranging import Ranging
from lpattr.solve.core.problem import BASIC
from lpattr.solve.transforms.reformulations.plain import reformulate
from lpattr.solve.transforms.reformulations.variants import relaxation

_OTHER_END = {"SAObjLow": "SAObjUp", "SAObjUp": "SAObjLow"}


class ModelRanges:
    """The result must have a basis."""

    def __init__(self, model: Model, result: Result) -> None:
        self._model, arrays = model, result.arrays
        plain = reformulate(relaxation(model) if result.variant == "relaxed" else model)
        problem = plain.problem
        if "held_at" in arrays:
            # Older result files have a basis in which those bounds are rows.
            are_bounds = (arrays["basis"][problem.num_cols + plain.switch_rows()] == BASIC).all()
            problem = plain.held_at(arrays["held_at"]) if are_bounds else problem.with_integers_at(arrays["held_at"])
        prices = arrays.get("whole_prices", model.sense * np.append(arrays["RC"], arrays["Pi"]))
        prices = np.pad(prices, (0, len(arrays["basis"]) - len(prices)))  # they also lack the prices of helper rows
        upper_is_rhs = np.append(model.row_sense != ">", np.ones(problem.num_rows - model.num_rows, bool))
        self._ranging = Ranging(problem, arrays.get("whole_x", arrays["X"]), prices, arrays["basis"], upper_is_rhs)

    def values(self, name: str, elements: Array | None = None) -> Array:
        """One value for each variable or row. With `elements`, only those are computed and the rest are undefined."""
        found = np.full(self._model.num_rows if "RHS" in name else self._model.num_vars, UNDEFINED)
        elements = np.arange(len(found)) if elements is None else np.asarray(elements, int)
        if self._model.sense < 0 and name in _OTHER_END:  # a range [a, b] for -c is the range [-b, -a] for c
            found[elements] = -self._ranging.values(_OTHER_END[name], elements)
        else:
            found[elements] = self._ranging.values(name, elements)
        return found + 0.0
