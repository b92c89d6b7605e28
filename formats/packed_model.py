"""A model as bytes, for the result file and the cache: the length of a JSON outline, the outline, and its arrays.

The outline follows the fields of `Model` and is read back by their declared types, so a new field with a default needs
no change here. To rename a field, or reorder those of a NamedTuple, is to change the result file's format.
"""

import dataclasses
import json
import operator
import struct
from collections.abc import Callable
from types import NoneType, UnionType
from typing import Any, Union, get_args, get_origin, get_type_hints

import numpy as np

from lpattr.model.matrix import Matrix
from lpattr.model.model import Model
from lpattr.model.names import Names
from lpattr.model.numbers import Array

Reader = Callable[[Any], Any]

_ALIGNMENT = 8  # bytes
_LENGTH = struct.Struct("<Q")
_NARROW_TYPES = {"f": ("i1", "<i2", "<f4"), "i": ("i1", "<i2", "<i4")}
_SAMPLE = 64  # entries on which a narrower type is tried first


def pack(model: Model) -> bytes:
    """As small as it can be without loss."""
    return b"".join(packed_parts(model, compact=True))


def packed_parts(model: Model, compact: bool) -> list[Any]:
    """Unless it is `compact`, each array stays as it is in memory, so that neither way needs a copy."""
    blocks: list[Any] = []

    def block(array: Array) -> dict[str, Any]:
        kept = np.ascontiguousarray(_narrowed(array) if compact else array)
        place = {"at": sum(map(len, blocks)), "count": len(array)}
        blocks.extend([kept.view(np.uint8).data, bytes(-kept.nbytes % _ALIGNMENT)])
        return place | {"kept_as": kept.dtype.str, "type": array.dtype.str}

    def outline(item: Any) -> Any:
        if isinstance(item, np.ndarray):
            return item.tolist() if item.dtype.kind == "O" else block(item)
        if isinstance(item, Names):
            return {"count": len(item), "lines": np.frombuffer(item.block, np.uint8)}
        if isinstance(item, Matrix):
            columns = {"per_column": item.col_counts} if compact else {"col": item.col}
            return {"shape": item.shape, **columns, "row": item.row, "value": item.value}
        if dataclasses.is_dataclass(item):
            return {field.name: getattr(item, field.name) for field in dataclasses.fields(item)}
        return sorted(item) if isinstance(item, set) else item.item()

    text = aligned(json.dumps(model, default=outline, separators=(",", ":")))
    return [_LENGTH.pack(len(text)), text, *blocks]


def aligned(json_text: str) -> bytes:
    """With blanks at its end, so that an array may follow."""
    return json_text.encode() + b" " * (-len(json_text) % _ALIGNMENT)


def _narrowed(array: Array) -> Array:
    """In the smallest type that holds every entry exactly. Most coefficients are small whole numbers."""
    if array.dtype == np.dtype("U1"):
        return array.view(np.uint32).astype(np.uint8)  # the letters of VType and Sense
    with np.errstate(invalid="ignore", over="ignore"):
        for kind in _NARROW_TYPES.get(array.dtype.kind, ()):
            if all((part.astype(kind) == part).all() for part in (array[-_SAMPLE:], array)):
                return array.astype(kind)
    return array


def unpack(data: bytes | memoryview) -> Model:
    """The model's arrays are views of `data` where that is writable, and holds them as they are."""
    (length,) = _LENGTH.unpack_from(data)
    first_block = _LENGTH.size + length

    def block(entry: Any) -> Array:
        return np.frombuffer(data, entry["kept_as"], entry["count"], first_block + entry["at"])

    def array(entry: Any) -> Array:
        if isinstance(entry, list):
            return np.array(entry, object)
        kept = block(entry)
        if entry["type"].endswith("U1") and kept.dtype.kind != "U":
            return kept.astype("<u4").view("<U1")
        return kept.astype(entry["type"], copy=not kept.flags.writeable)

    def names(entry: Any) -> Names:
        return Names(block(entry["lines"]).tobytes(), entry["count"])

    def matrix(entry: Any) -> Matrix:
        row = array(entry["row"])
        col = array(entry["col"]) if "col" in entry else _columns(array(entry["per_column"]), len(row))
        return Matrix(tuple(entry["shape"]), row, col, array(entry["value"]))

    read = _reader(Model, {np.ndarray: array, Names: names, Matrix: matrix})
    return read(json.loads(bytes(data[_LENGTH.size : first_block])))


def _columns(per_column: Array, entries: int) -> Array:
    if per_column.sum() != entries:
        raise ValueError("the columns' lengths do not add up")
    return np.repeat(np.arange(len(per_column), dtype=np.int32), per_column)


def _reader(kind: Any, leaves: dict[Any, Reader]) -> Reader:
    """The function that turns JSON back into a value of the declared type. A model may have a million sets."""
    container = get_origin(kind) or kind
    if container in leaves:
        return leaves[container]
    if kind in (int, float, str, bool):
        return _as_it_is
    declared = [part for part in get_args(kind) if part not in (NoneType, ...)]
    parts = [_reader(part, leaves) for part in declared]
    if container in (list, UnionType, Union) and parts == [_as_it_is]:
        return _as_it_is
    if container in (UnionType, Union):
        return lambda item: None if item is None else parts[0](item)
    if container is dict:
        key_type = declared[0]  # in JSON each key is text
        return lambda item: dict(zip(map(key_type, item), map(parts[1], item.values())))
    if container is tuple and set(parts) == {_as_it_is}:
        return tuple
    if container in (list, set, tuple) and len(parts) == 1:
        return lambda item: container(map(parts[0], item))
    if container is tuple:
        return lambda item: tuple(read(each) for read, each in zip(parts, item, strict=True))
    return _record_reader(kind, {name: _reader(part, leaves) for name, part in get_type_hints(kind).items()})


def _record_reader(kind: Any, fields: dict[str, Reader]) -> Reader:
    """A dataclass is kept by its fields' names, and a NamedTuple by their order."""
    if hasattr(kind, "__dataclass_fields__"):
        return lambda item: kind(**{name: fields[name](value) for name, value in item.items()})
    if set(fields.values()) == {_as_it_is}:
        return lambda item: kind(*item)
    return lambda item: kind(*map(operator.call, fields.values(), item))


def _as_it_is(item: Any) -> Any:
    return item
