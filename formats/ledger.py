"""What the commands have written, by file name and content, so that an output is still known after `cp` or a checkout.

The ledger is one file of a fixed size in the cache folder. A digest has its own slot, and a later one may take that
slot. An entry that is lost only costs a needless backup, so there is no lock, and no fault here is reported.
"""

import hashlib
import os
from contextlib import suppress

from lpattr.formats import cache
from lpattr.model.platform import files

_SLOTS = 1 << 14
_DIGEST_BYTES = 16


def record(path: str) -> None:
    with suppress(OSError):
        if cache.is_on():
            offset, digest = _entry(path)
            os.makedirs(os.path.dirname(_ledger()), 0o700, exist_ok=True)
            with open(_ledger(), "r+b" if os.path.exists(_ledger()) else "xb") as ledger:
                ledger.seek(offset)
                ledger.write(digest)


def lists(path: str) -> bool:
    if not cache.is_on():
        return False
    with suppress(OSError), open(_ledger(), "rb") as ledger:
        offset, digest = _entry(path)
        ledger.seek(offset)
        return ledger.read(_DIGEST_BYTES) == digest
    return False


def _ledger() -> str:
    return os.path.join(files.cache_home(), "lpattr", "written")


def _entry(path: str) -> tuple[int, bytes]:
    name = os.fsencode(os.path.basename(path)) + b"\0"
    with open(path, "rb") as file:
        digest = hashlib.file_digest(file, lambda: hashlib.sha256(name)).digest()
    return int.from_bytes(digest[-4:]) % _SLOTS * _DIGEST_BYTES, digest[:_DIGEST_BYTES]
