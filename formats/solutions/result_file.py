"""The result file: JSON with a format version and a checksum. A long array is base64 of its little-endian bytes."""

import binascii
import json
import zlib
from collections.abc import Iterator
from typing import Any

import numpy as np

from lpattr.formats.atomic import write_parts
from lpattr.model.errors import FileError
from lpattr.model.numbers import Array
from lpattr.model.result import Result, Status

FORMAT = "lpattr result"
VERSION = 1
_LISTED = 1000  # entries; a longer array is packed
_TYPES = {"float64": "<f8", "int8": "i1"}
_PLAIN = ("variant", "missing", "fingerprints", "options")


def jsonable(value: Any) -> Any:
    """Infinity is "inf" or "-inf", undefined is null, and a whole number has no fraction that is -0."""
    if isinstance(value, float):
        return value + 0.0 if value - value == 0 else None if value != value else "inf" if value > 0 else "-inf"
    if isinstance(value, dict):
        return {key: jsonable(each) for key, each in value.items()}
    return [jsonable(each) for each in value] if isinstance(value, list) else value


def _header(result: Result) -> dict[str, Any]:
    header = {"format": FORMAT, "version": VERSION, "status": result.status.name}
    return header | {name: jsonable(getattr(result, name)) for name in (*_PLAIN, "scalars", "guidance")}


def _stored_form(array: Array) -> Array:
    if array.dtype.kind != "f":
        return array.astype("i1")
    return np.where(np.isnan(array), np.nan, array + 0.0).astype("<f8", copy=False)


def _checksum(result: Result, arrays: dict[str, Array]) -> str:
    """Of the values and not their layout, so that the file may be reformatted."""
    header = json.loads(json.dumps(_header(result)), parse_int=float)
    checksum = zlib.crc32(result.var_names, zlib.crc32(json.dumps(header, sort_keys=True).encode()))
    for name, array in sorted(arrays.items()):
        checksum = zlib.crc32(array.data, zlib.crc32(name.encode(), checksum))
    return f"{checksum:08x}"


def write_result(path: str, result: Result) -> None:
    write_parts(path, _parts(result))


def _parts(result: Result) -> Iterator[bytes]:
    arrays = {name: _stored_form(array) for name, array in result.arrays.items()}
    yield json.dumps(_header(result) | {"checksum": _checksum(result, arrays)}, indent=1)[:-2].encode()
    yield b',\n "var_names": ' + json.dumps(result.var_names.decode()).encode() + b',\n "arrays": {'
    for count, (name, array) in enumerate(arrays.items()):
        yield f'{"," if count else ""}\n  "{name}": {{"type": "{array.dtype.name}", '.encode()
        if len(array) <= _LISTED:
            yield f'"values": {json.dumps(jsonable(array.tolist()))}}}'.encode()
        else:
            yield b'"base64": "' + binascii.b2a_base64(array.data, newline=False) + b'"}'
    yield b"\n }\n}\n"


def parse_result(data: bytes, path: str, remedy: str) -> Result:
    try:
        content = json.loads(data)
        if content["format"] != FORMAT:
            raise ValueError
        if content["version"] > VERSION:
            because = f"it has format version {content['version']}, from a newer lpattr; this one reads {VERSION}"
            raise FileError(f"cannot read the result file {path}", because, remedy)
        result = Result(Status[content["status"]], **{name: content[name] for name in _PLAIN})
        result.scalars = {name: float(v) if v in ("inf", "-inf") else v for name, v in content["scalars"].items()}
        result.guidance, result.var_names = content["guidance"], content["var_names"].encode()
        for name, entry in content["arrays"].items():
            kind = _TYPES[entry["type"]]
            packed = "base64" in entry
            result.arrays[name] = (
                np.frombuffer(binascii.a2b_base64(entry["base64"]), kind)
                if packed
                else _stored_form(np.array(entry["values"], kind))
            )
        if content["checksum"] != _checksum(result, result.arrays):
            raise ValueError
    except (ValueError, KeyError, TypeError, AttributeError, OverflowError, RecursionError):
        raise FileError(f"cannot read the result file {path}", "it is damaged", remedy) from None
    return result
