"""A model with more rows. Those that it had keep their places, and the model itself is not changed."""

from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np

from lpattr.model.attributes import ATTRIBUTES, Scope
from lpattr.model.matrix import Matrix
from lpattr.model.model import Model
from lpattr.model.names import Names
from lpattr.model.numbers import Array
from lpattr.model.rows import sense_of


class NewRow(NamedTuple):
    name: str
    columns: Array  # one that is repeated adds up
    values: Array
    low: float
    high: float


def with_rows(model: Model, rows: list[NewRow]) -> Model:
    places = np.repeat(np.arange(len(rows)), [len(row.columns) for row in rows])
    columns = np.concatenate([np.zeros(0, int), *(row.columns for row in rows)])
    values = np.concatenate([np.zeros(0), *(row.values for row in rows)])
    low, high = np.array([row.low for row in rows], float), np.array([row.high for row in rows], float)
    longer = _with_empty_rows(model, [row.name for row in rows], low, high)
    return _with_entries(longer, model.num_rows + places, columns, values)


def _with_empty_rows(model: Model, names: list[str], low: Array, high: Array) -> Model:
    matrix = model.matrix
    return replace(
        model,
        row_names=Names.of([*model.row_names.all, *names]),
        matrix=Matrix((model.num_rows + len(names), model.num_vars), matrix.row, matrix.col, matrix.value),
        row_sense=np.append(model.row_sense, sense_of(low, high)),
        row_lb=np.append(model.row_lb, low),
        row_ub=np.append(model.row_ub, high),
        stored=_stored_for_more(model, Scope.ROW, len(names)),
    )


def _with_entries(model: Model, rows: Any, columns: Any, values: Any) -> Model:
    """These are added to the coefficients that it has."""
    matrix = model.matrix
    more = np.broadcast_arrays(rows, columns, values)
    entries = (np.append(old, new) for old, new in zip((matrix.row, matrix.col, matrix.value), more))
    return replace(model, matrix=Matrix.from_entries(matrix.shape, *entries))


def _stored_for_more(model: Model, scope: Scope, added: int) -> dict[str, Array]:
    """A basis and start vectors are of the smaller model, so they go."""
    kept = {name: each for name, each in model.stored.items() if name not in ("VBasis", "CBasis", "PStart", "DStart")}
    return {
        name: np.append(values, np.full(added, ATTRIBUTES[name].default, values.dtype))
        if ATTRIBUTES[name].scope is scope
        else values
        for name, values in kept.items()
    }
