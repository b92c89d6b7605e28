"""A model as bytes, for the result file: the length of a JSON outline, the outline, and the arrays that it points to.

The outline follows the fields of `Model` and is read back by their declared types, so a new field with a default needs
no change here. To rename a field, or reorder those of a NamedTuple, is to change the result file's format.
"""

import dataclasses
import json
import struct
from collections.abc import Callable
from types import NoneType, UnionType
from typing import Any, Union, get_args, get_origin, get_type_hints

import numpy as np

from lpattr.model.matrix import Matrix
from lpattr.model.model import Model
from lpattr.model.names import Names
from lpattr.model.numbers import Array

_LENGTH = struct.Struct("<Q")
_NARROW_TYPES = {"f": ("i1", "<i2", "<f4"), "i": ("i1", "<i2", "<i4")}
_SAMPLE = 64  # entries on which a narrower type is tried first


def pack(model: Model) -> bytes:
    blocks: list[Any] = []

    def block(array: Array) -> dict[str, Any]:
        narrow = np.ascontiguousarray(_narrowed(array))
        blocks.append(narrow.view(np.uint8).data)
        place = {"at": sum(map(len, blocks[:-1])), "count": len(array)}
        return place | {"kept_as": narrow.dtype.str, "type": array.dtype.str}

    def outline(item: Any) -> Any:
        if isinstance(item, np.ndarray):
            return item.tolist() if item.dtype.kind == "O" else block(item)
        if isinstance(item, Names):
            return {"count": len(item), "lines": np.frombuffer(item.block, np.uint8)}
        if isinstance(item, Matrix):
            return {"shape": item.shape, "per_column": item.col_counts, "row": item.row, "value": item.value}
        if dataclasses.is_dataclass(item):
            return {field.name: getattr(item, field.name) for field in dataclasses.fields(item)}
        return sorted(item) if isinstance(item, set) else item.item()

    text = json.dumps(model, default=outline, separators=(",", ":")).encode()
    return b"".join([_LENGTH.pack(len(text)), text, *blocks])


def _narrowed(array: Array) -> Array:
    """In the smallest type that holds every entry exactly. Most coefficients are small whole numbers."""
    if array.dtype == np.dtype("U1"):
        return array.view(np.uint32).astype(np.uint8)  # the letters of VType and Sense
    with np.errstate(invalid="ignore", over="ignore"):
        for kind in _NARROW_TYPES.get(array.dtype.kind, ()):
            if all((part.astype(kind) == part).all() for part in (array[-_SAMPLE:], array)):
                return array.astype(kind)
    return array


def unpack(data: bytes) -> Model:
    (length,) = _LENGTH.unpack_from(data)
    first_block = _LENGTH.size + length

    def array(entry: Any) -> Array:
        if isinstance(entry, list):
            return np.array(entry, object)
        kept = np.frombuffer(data, entry["kept_as"], entry["count"], first_block + entry["at"])
        return kept.astype("<u4").view("<U1") if entry["type"].endswith("U1") else kept.astype(entry["type"])

    def names(entry: Any) -> Names:
        return Names(array(entry["lines"]).tobytes(), entry["count"])

    def matrix(entry: Any) -> Matrix:
        row, per_column = array(entry["row"]), array(entry["per_column"])
        if per_column.sum() != len(row):
            raise ValueError("the columns' lengths do not add up")
        col = np.repeat(np.arange(len(per_column), dtype=np.int32), per_column)
        return Matrix(tuple(entry["shape"]), row, col, array(entry["value"]))

    return _reader(Model, {np.ndarray: array, Names: names, Matrix: matrix})(
        json.loads(data[_LENGTH.size : first_block])
    )


def _reader(kind: Any, leaves: dict[Any, Callable[[Any], Any]]) -> Callable[[Any], Any]:
    """The function that turns JSON back into a value of the declared type."""
    container = get_origin(kind) or kind
    if container in leaves:
        return leaves[container]
    parts = [_reader(part, leaves) for part in get_args(kind) if part not in (NoneType, ...)]
    if container in (UnionType, Union):
        return lambda item: None if item is None else parts[0](item)
    if container is dict:
        return lambda item: {parts[0](key): parts[1](value) for key, value in item.items()}
    if container in (list, set, tuple) and len(parts) == 1:
        return lambda item: container(map(parts[0], item))
    if container is tuple:
        return lambda item: tuple(read(each) for read, each in zip(parts, item, strict=True))
    if kind in (int, float, str, bool):
        return kind
    fields = {name: _reader(part, leaves) for name, part in get_type_hints(kind).items()}
    if dataclasses.is_dataclass(kind):
        return lambda item: container(**{name: fields[name](value) for name, value in item.items()})
    return lambda item: kind(*(read(each) for read, each in zip(fields.values(), item)))
