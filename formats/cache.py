"""Parsed models, kept by the hash of the file's bytes and of the readers' code, so that an entry is never stale.

An entry is a CRC-32, the length of the warnings, the warnings as JSON, and the packed model. Any fault makes it a miss.
"""

import hashlib
import json
import os
import struct
import threading
import zlib
from collections.abc import Callable
from contextlib import suppress
from typing import Any

import numpy as np

import lpattr.model
from lpattr.formats.atomic import write_parts
from lpattr.formats.packed_model import aligned, packed_parts, unpack
from lpattr.model import limits
from lpattr.model.errors import FileError
from lpattr.model.model import Model
from lpattr.model.platform import files

_BLOCK = 1 << 19  # bytes
_LANES = 4
_HEAD = struct.Struct("<QQ")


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
        with suppress(OSError, ValueError, KeyError, TypeError, AttributeError, struct.error):
            data = np.fromfile(self.path, np.uint8).data
            checksum, length = _HEAD.unpack_from(data)
            body = data[_HEAD.size :]
            if zlib.crc32(body) != checksum:
                return None
            with suppress(OSError):
                os.utime(self.path)  # the least recently used goes first
            return unpack(body[length:]), json.loads(bytes(body[:length]))
        return None

    def store(self, model: Model, warnings: list[str]) -> None:
        text = aligned(json.dumps(warnings))
        body = [text, *packed_parts(model, compact=False)]
        checksum = 0
        for part in body:
            checksum = zlib.crc32(part, checksum)
        parts = [_HEAD.pack(checksum, len(text)), *body]
        with suppress(OSError, FileError):
            os.makedirs(os.path.dirname(self.path), 0o700, exist_ok=True)
            if self._make_room(sum(map(len, parts))):
                write_parts(self.path, parts, durable=False)

    def _make_room(self, size: int) -> bool:
        room = limits.CACHE_BYTES.value - size
        if room < 0:
            return False
        for entry in sorted(os.scandir(os.path.dirname(self.path)), key=lambda entry: -entry.stat().st_mtime):
            room -= entry.stat().st_size
            if room < 0:
                os.unlink(entry.path)
        return True
