"""A model with more rows. Those that it had keep their places, and the model itself is not changed."""

from dataclasses import replace
from typing import NamedTuple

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
    old = model.matrix
    entries = np.append(old.row, model.num_rows + places), np.append(old.col, columns), np.append(old.value, values)
    return replace(
        model,
        row_names=Names.of([*model.row_names.all, *(row.name for row in rows)]),
        matrix=Matrix.from_entries((model.num_rows + len(rows), model.num_vars), *entries),
        row_sense=np.append(model.row_sense, sense_of(low, high)),
        row_lb=np.append(model.row_lb, low),
        row_ub=np.append(model.row_ub, high),
        stored=_stored_for_more_rows(model, len(rows)),
    )


def _stored_for_more_rows(model: Model, added: int) -> dict[str, Array]:
    """A basis and start vectors are of the smaller model, so they go."""
    kept = {name: each for name, each in model.stored.items() if name not in ("VBasis", "CBasis", "PStart", "DStart")}
    return {
        name: np.append(values, np.full(added, ATTRIBUTES[name].default, values.dtype))
        if ATTRIBUTES[name].scope is Scope.ROW
        else values
        for name, values in kept.items()
    }
