"""Parsed models, kept by the hash of the file's bytes and of the readers' code, so that an entry is never stale.

An entry is a CRC-32, the length of a JSON header, the header, and raw arrays. Any fault makes it a miss.
"""

import hashlib
import json
import os
import threading
import zlib
from collections.abc import Callable
from contextlib import suppress
from dataclasses import astuple
from typing import Any

import numpy as np

import lpattr.model
from lpattr.formats.atomic import write_parts
from lpattr.model import limits
from lpattr.model.errors import FileError
from lpattr.model.general import General
from lpattr.model.matrix import Matrix
from lpattr.model.model import Indicator, Model, Objective, Scenario, Sos
from lpattr.model.names import Names
from lpattr.model.numbers import Array
from lpattr.model.piecewise import Points
from lpattr.model.platform import files

_BLOCK, _LANES = 1 << 19, 4
_ARRAYS = ("obj", "lb", "ub", "vtype", "row_sense", "row_lb", "row_ub")
_ENTRIES = ("row", "col", "value")


def is_on() -> bool:
    return os.environ.get("LPATTR_CACHE", "").lower() not in ("off", "0", "no", "false")


def entry_for_file(path: str, kind: str) -> "Entry":
    """Without holding the file in memory."""
    with open(path, "rb") as file:
        descriptor = file.fileno()
        return _entry(lambda at: files.read_at(descriptor, _BLOCK, at), os.fstat(descriptor).st_size, kind)


def entry_for_bytes(raw: bytes, kind: str) -> "Entry":
    return _entry(lambda at: memoryview(raw)[at : at + _BLOCK], len(raw), kind)


def _entry(block_at: Callable[[int], Any], size: int, kind: str) -> "Entry":
    """Hashing is most of the time of a hit, so threads take the blocks in turn."""
    lanes = [hashlib.sha256() for _ in range(_LANES)]

    def hash_lane(lane: int) -> None:
        with suppress(OSError):  # the key is then no file's, and so a miss
            for at in range(lane * _BLOCK, size, _LANES * _BLOCK):
                lanes[lane].update(block_at(at))

    threads = [threading.Thread(target=hash_lane, args=(lane,)) for lane in range(_LANES)]
    for thread in threads:
        thread.start()
    for thread in threads:
        thread.join()
    digest = hashlib.sha256(b"".join(lane.digest() for lane in lanes))
    settings = [kind, os.environ.get("LPATTR_ENCODING"), limits.FILE_BYTES.value, limits.NAME_LENGTH.value]
    digest.update(repr([*settings, limits.COUNT.value]).encode())
    here = os.path.dirname(__file__)
    for folder in (here, os.path.join(here, "lp"), os.path.join(here, "mps"), os.path.dirname(lpattr.model.__file__)):
        for name in sorted(name for name in os.listdir(folder) if name.endswith(".py")):
            with open(os.path.join(folder, name), "rb") as code:
                digest.update(code.read())
    return Entry(os.path.join(files.cache_home(), "lpattr", digest.hexdigest() + ".model"))


class Entry:
    def __init__(self, path: str) -> None:
        self.path = path

    def load(self) -> tuple[Model, list[str]] | None:
        with suppress(OSError, ValueError, KeyError, TypeError):
            data = np.fromfile(self.path, np.uint8)
            checksum, length = data[:16].view("<u8").tolist()
            if zlib.crc32(data[16:].data) != checksum:
                return None
            header, arrays, at = json.loads(data[16 : 16 + length].tobytes()), {}, 16 + length
            for name, dtype, size in header["arrays"]:
                arrays[name] = data[at : at + size].view(dtype)
                at += size + -size % 8
            with suppress(OSError):
                os.utime(self.path)  # the least recently used goes first
            return _model_from(header, arrays), header["warnings"]
        return None

    def store(self, model: Model, warnings: list[str]) -> None:
        arrays = {name: getattr(model, name) for name in _ARRAYS} | model.stored
        arrays |= {name: getattr(model.matrix, name) for name in _ENTRIES}
        if model.quadratic is not None:
            arrays |= {f"q_{name}": getattr(model.quadratic, name) for name in _ENTRIES}
        arrays |= {name: np.frombuffer(getattr(model, name).block, np.uint8) for name in ("var_names", "row_names")}
        header = {
            "arrays": [(name, array.dtype.str, array.nbytes) for name, array in arrays.items()],
            "warnings": warnings,
            "scalars": [model.name, model.sense, model.obj_con, sorted(model.declared_counts)],
            "structures": [model.sos, model.indicators, model.pwl, model.general],
            "objectives": [vars(objective) for objective in model.objectives],
            "scenarios": [astuple(scenario) for scenario in model.scenarios],
        }
        text = json.dumps(header).encode()
        parts: list[Any] = [text + b" " * (-len(text) % 8)]
        for array in arrays.values():
            parts += [np.ascontiguousarray(array).view(np.uint8).data, bytes(-array.nbytes % 8)]
        checksum = 0
        for part in parts:
            checksum = zlib.crc32(part, checksum)
        with suppress(OSError, FileError):
            os.makedirs(os.path.dirname(self.path), 0o700, exist_ok=True)
            if self._make_room(sum(map(len, parts)) + 16):
                write_parts(self.path, [np.array([checksum, len(parts[0])], "<u8").data, *parts], durable=False)

    def _make_room(self, size: int) -> bool:
        room = limits.CACHE_BYTES.value - size
        if room < 0:
            return False
        for entry in sorted(os.scandir(os.path.dirname(self.path)), key=lambda entry: -entry.stat().st_mtime):
            room -= entry.stat().st_size
            if room < 0:
                os.unlink(entry.path)
        return True


def _model_from(header: dict[str, Any], arrays: dict[str, Array]) -> Model:
    def by_index(values: dict[str, float]) -> dict[int, float]:
        return {int(index): value for index, value in values.items()}

    def as_points(points: list[list[float]]) -> Points:
        return tuple((x, y) for x, y in points)

    name, sense, constant, declared = header["scalars"]
    sets, indicators, pwl, general = header["structures"]
    rows, columns = len(arrays["row_lb"]), len(arrays["obj"])
    return Model(
        name,
        Names(arrays["var_names"].tobytes(), columns),
        Names(arrays["row_names"].tobytes(), rows),
        Matrix((rows, columns), arrays["row"], arrays["col"], arrays["value"]),
        **{name: arrays[name] for name in _ARRAYS},  # type: ignore[arg-type]
        sense=sense,
        obj_con=constant,
        sos=[Sos(*sos) for sos in sets],
        indicators=[Indicator(*indicator) for indicator in indicators],
        pwl={int(j): as_points(points) for j, points in pwl.items()},
        objectives=[Objective(**each | {"terms": by_index(each["terms"])}) for each in header["objectives"]],
        scenarios=[Scenario(name, *map(by_index, changes)) for name, *changes in header["scenarios"]],
        stored={"Lazy": arrays["Lazy"]} if "Lazy" in arrays else {},
        declared_counts=set(declared),
        quadratic=Matrix((columns, columns), *(arrays[f"q_{name}"] for name in _ENTRIES))
        if "q_row" in arrays
        else None,
        general=[General(*each)._replace(points=as_points(each[-1])) for each in general],
    )
