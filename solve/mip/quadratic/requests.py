"""Passing a request on to a problem that has helper columns after the asker's own."""

import numpy as np

from lpattr.model.numbers import Array
from lpattr.solve.core.request import Request


def with_helpers(request: Request, helpers: int, start: Array | None) -> Request:
    """Helpers have no priority and follow their variables, as group 0. Their points mean nothing to the asker."""

    def padded(values: Array | None) -> Array | None:
        return None if values is None else np.append(values, np.zeros(helpers, values.dtype))

    return request.with_advice(
        start=start, priorities=padded(request.advice.priorities), groups=padded(request.advice.groups)
    ).with_hooks(on_point=None, best_known=None)
