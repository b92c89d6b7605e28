"""The result file: JSON with a format version and a checksum. A long array is base64 of its little-endian bytes.

The answer comes first. The last key, `inputs`, holds the model and parameters of the run under a checksum of its own.
A command that has the model need not read that part, and an lpattr that knows no such key passes over it.
"""

import binascii
import json
import mmap
import os
import re
import zlib
from collections.abc import Iterator
from contextlib import suppress
from typing import Any

import numpy as np

from lpattr.formats import text
from lpattr.formats.atomic import write_parts, write_text
from lpattr.model import limits
from lpattr.model.errors import FileError, ParseError
from lpattr.model.model import Model
from lpattr.model.numbers import Array
from lpattr.model.parameters import PARAMETERS, Parameters
from lpattr.model.result import Result, Status

FORMAT = "lpattr result"
VERSION = 1
DAMAGE = (ValueError, KeyError, IndexError, TypeError, AttributeError, OverflowError, RecursionError)
_LISTED = 1000  # entries; a longer array is packed
_TYPES = {"float64": "<f8", "int8": "i1", "int64": "<i8"}
_AS_IS = frozenset({str, int, bool, type(None)})
_PLAIN = ("variant", "missing", "fingerprints", "options")
_MARK = re.compile(rf'"format"\s*:\s*"{FORMAT}"')
_FIRST_BYTES = b'{\n "format": "%s"' % FORMAT.encode()
_LAST_BYTES = b'"}\n}\n'
_BEFORE_INPUTS = b',\n "inputs": {'
_HOW_ONE_IS_MADE = "`check` and `compare` read it. A result file comes from --result, or write('x.result.json')."
_READ_WHOLE = 1 << 18  # bytes; in a smaller file, passing over the inputs saves nothing


def jsonable(value: Any) -> Any:
    """Infinity is "inf" or "-inf", undefined is null, and a whole number has no fraction that is -0."""
    if isinstance(value, float):
        return value + 0.0 if value - value == 0 else None if value != value else "inf" if value > 0 else "-inf"
    if isinstance(value, dict):
        return {key: jsonable(each) for key, each in value.items()}
    if isinstance(value, list | tuple):  # a call for each entry of a long column would take longer than the encoding
        return [
            each + 0.0 if type(each) is float and each - each == 0 else each if type(each) in _AS_IS else jsonable(each)
            for each in value
        ]
    return jsonable(value.item()) if isinstance(value, np.generic) else value


def _header(result: Result) -> dict[str, Any]:
    header = {"format": FORMAT, "version": VERSION, "status": result.status.name}
    return header | {name: jsonable(getattr(result, name)) for name in (*_PLAIN, "scalars", "guidance")}


def _stored_form(array: Array) -> Array:
    if array.dtype.kind != "f":
        small = array.astype("i1", order="C")
        return small if (small == array).all() else array.astype("<i8", order="C")
    return np.where(np.isnan(array), np.nan, array + 0.0).astype("<f8", order="C", copy=False)


def _checksum(result: Result, arrays: dict[str, Array]) -> str:
    """Of the values and not their layout, so that the file may be reformatted."""
    header = json.loads(json.dumps(_header(result)), parse_int=float)
    checksum = zlib.crc32(result.var_names, zlib.crc32(json.dumps(header, sort_keys=True).encode()))
    for name, array in sorted(arrays.items()):
        checksum = zlib.crc32(array.ravel().data, zlib.crc32(name.encode(), checksum))
    return f"{checksum:08x}"


def inputs_checksum(parameters: dict[str, str], packed_model: bytes) -> str:
    return f"{zlib.crc32(packed_model, zlib.crc32(json.dumps(parameters, sort_keys=True).encode())):08x}"


def write_result(path: str, result: Result, model: Model | None = None, parameters: Parameters | None = None) -> None:
    """With the model that was solved, the file answers by itself. It is compressed if its suffix says so."""
    parts = [*_answer(result), *(_inputs(model, parameters or Parameters()) if model else [b"\n}\n"])]
    if text.split_suffix(path)[2]:
        write_text(path, b"".join(parts).decode())
    else:
        write_parts(path, parts)


def _answer(result: Result) -> Iterator[bytes]:
    arrays = {name: _stored_form(array) for name, array in result.arrays.items()}
    yield json.dumps(_header(result) | {"checksum": _checksum(result, arrays)}, indent=1)[:-2].encode()
    yield b',\n "var_names": ' + json.dumps(result.var_names.decode()).encode() + b',\n "arrays": {'
    for count, (name, array) in enumerate(arrays.items()):
        shape = f'"shape": {list(array.shape)}, ' if array.ndim > 1 else ""
        yield f'{"," if count else ""}\n  {json.dumps(name)}: {{"type": "{array.dtype.name}", {shape}'.encode()
        if array.size <= _LISTED:
            yield f'"values": {json.dumps(jsonable(array.ravel().tolist()))}}}'.encode()
        else:
            yield from (b'"base64": "', binascii.b2a_base64(array.data, newline=False), b'"}')
    yield b"\n }"


def _inputs(model: Model, parameters: Parameters) -> Iterator[bytes]:
    from lpattr.formats.packed_model import pack

    given = {name: value for name, value in parameters.given.items() if name in PARAMETERS}
    kept = {name: PARAMETERS[name].domain.format(v) for name, v in given.items() if not PARAMETERS[name].names_file}
    packed = pack(model)
    yield _BEFORE_INPUTS + f'"parameters": {json.dumps(kept)}, "checksum": "{inputs_checksum(kept, packed)}"'.encode()
    yield from (b', "model": "', binascii.b2a_base64(packed, newline=False), _LAST_BYTES)


def is_result_text(content: str) -> bool:
    return content.lstrip().startswith("{") and bool(_MARK.search(content))


def is_result_file(path: str) -> bool:
    """Only a file that may be JSON is read beyond its first bytes, so a model costs nothing."""
    with suppress(OSError, FileError):
        if not os.path.isfile(path):
            return False
        with open(path, "rb") as file:
            head = file.read(64)
        if head.startswith(_FIRST_BYTES):
            return True
        if head.startswith(tuple(text.COMPRESSIONS.values())):
            suffix = text.split_suffix(path)[1]
            may_be_json = suffix == ".json" or (not suffix and _unpacked_head(path, head).startswith(_FIRST_BYTES))
            return may_be_json and is_result_text(text.read_text(path))
        return head.lstrip(b"\xef\xbb\xbf\xff\xfe\0 \t\r\n").startswith(b"{") and is_result_text(text.read_text(path))
    return False


def _unpacked_head(path: str, head: bytes) -> bytes:
    import lzma

    for compression in (".gz", ".bz2", ".xz"):
        if head.startswith(text.COMPRESSIONS[compression]):
            with suppress(EOFError, zlib.error, lzma.LZMAError), text.compressor(compression).open(path) as file:
                return file.read(len(_FIRST_BYTES))
    return b""


def read_result(path: str, remedy: str) -> Result:
    """The answer alone, for a command that has the model."""
    return parse_result(_without_inputs(path) or text.read_raw(path), path, remedy)


def _without_inputs(path: str) -> bytes | None:
    """None unless the file is large, whole, and laid out as it was written. Only the answer counts for its size."""
    with suppress(OSError, ValueError):
        if os.path.getsize(path) > _READ_WHOLE:
            with open(path, "rb") as file, mmap.mmap(file.fileno(), 0, access=mmap.ACCESS_READ) as data:
                as_written = data[: len(_FIRST_BYTES)] == _FIRST_BYTES and data[-len(_LAST_BYTES) :] == _LAST_BYTES
                if as_written and (end := data.find(_BEFORE_INPUTS, 0, limits.FILE_BYTES.value)) > 0:
                    with memoryview(data) as view:
                        return b"".join((view[:end], b"}"))
    return None


def parse_result(data: bytes, path: str, remedy: str) -> Result:
    return parse_with_inputs(data, path, remedy)[0]


def parse_with_inputs(data: bytes, path: str, remedy: str) -> tuple[Result, Any]:
    """The inputs are as JSON has them, and None in a file that has none."""
    try:
        content = json.loads(data if data.startswith(_FIRST_BYTES) else text.clean(data, path))
        if "SolutionInfo" in content:
            because = "it is a JSON solution, which holds no run"
            raise FileError(f"cannot read the result file {path}", because, _HOW_ONE_IS_MADE)
        if content["format"] != FORMAT:
            raise ValueError
        if content["version"] > VERSION:
            because = f"it has format version {content['version']}, from a newer lpattr; this one reads {VERSION}"
            raise FileError(f"cannot read the result file {path}", because, remedy)
        result = Result(Status[content["status"]], **{name: content[name] for name in _PLAIN})
        result.scalars = {name: float(v) if v in ("inf", "-inf") else v for name, v in content["scalars"].items()}
        result.guidance = content["guidance"]
        result.var_names = content["var_names"].encode()
        result.arrays = {name: _array(entry) for name, entry in content["arrays"].items()}
        if content["checksum"] != _checksum(result, result.arrays):
            raise ValueError
    except (*DAMAGE, ParseError):
        raise damaged(path, remedy) from None
    return result, content.get("inputs")


def _array(entry: dict[str, Any]) -> Array:
    kind = _TYPES[entry["type"]]
    if "base64" in entry:
        array = np.frombuffer(binascii.a2b_base64(entry["base64"]), kind)
    else:
        array = _stored_form(np.array(entry["values"], kind))
    return array.reshape(entry.get("shape", -1))


def damaged(path: str, remedy: str) -> FileError:
    return FileError(f"cannot read the result file {path}", "it is damaged", remedy)
