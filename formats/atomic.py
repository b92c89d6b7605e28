"""Writes that leave the old file or the new one, never a part, and a lock for read-modify-write."""

import fcntl
import io
import os
import stat
from collections.abc import Iterable, Iterator
from contextlib import contextmanager, suppress
from typing import Any

from lpattr.formats.text import compressor, split_suffix
from lpattr.model.errors import FileError


def write_text(path: str, text: str) -> None:
    """Compressed if the suffix says so."""
    data, (stem, suffix, compression) = text.encode(), split_suffix(path)
    if compression == ".zip":
        import zipfile

        packed = io.BytesIO()
        with zipfile.ZipFile(packed, "w", zipfile.ZIP_DEFLATED) as archive:
            archive.writestr(os.path.basename(stem) + suffix, data)
        data = packed.getvalue()
    elif compression:
        options = {"compresslevel": 6, "mtime": 0} if compression == ".gz" else {}
        data = compressor(compression).compress(data, **options)
    write_parts(path, [data])


def write_parts(path: str, parts: Iterable[Any], durable: bool = True) -> None:
    """The parts are bytes or buffers. A link is followed, and an old file's permissions are kept."""
    try:
        mode = os.stat(path).st_mode if os.path.exists(path) else None
        if mode is not None and not stat.S_ISREG(mode):  # /dev/null or a pipe must not be replaced
            with open(path, "wb") as file:
                file.writelines(parts)
        else:
            _replace(os.path.realpath(path), parts, mode, durable)
    except OSError as error:
        remedy = "Check that the folder exists, is writable and has room. Any old file is as it was."
        raise FileError(f"cannot write {path}", error.strerror or str(error), remedy) from None


def _replace(target: str, parts: Iterable[Any], mode: int | None, durable: bool) -> None:
    temporary = os.path.join(os.path.dirname(target), f".lpattr-{os.urandom(6).hex()}.tmp")
    try:
        with open(temporary, "xb") as file:
            file.writelines(parts)
            file.flush()
            if mode is not None:
                os.fchmod(file.fileno(), stat.S_IMODE(mode))
            if durable:
                os.fsync(file.fileno())
        os.replace(temporary, target)
    except BaseException:
        with suppress(OSError):
            os.unlink(temporary)
        raise


@contextmanager
def locked(path: str) -> Iterator[None]:
    """Hold a lock file beside `path`. Its holder removes it, so whoever waited must see that it is still the one."""
    folder, name = os.path.split(os.path.realpath(path))
    lock_path = os.path.join(folder, f".{name}.lock")
    while True:
        try:
            lock = os.open(lock_path, os.O_RDWR | os.O_CREAT | os.O_NOFOLLOW, 0o666)
            fcntl.flock(lock, fcntl.LOCK_EX)
        except OSError as error:
            remedy = "Check that the folder is writable, or use --set for one run."
            raise FileError(f"cannot write {path}", error.strerror or str(error), remedy) from None
        with suppress(FileNotFoundError):
            if os.path.samestat(os.fstat(lock), os.stat(lock_path)):
                break
        os.close(lock)
    try:
        yield
    finally:
        with suppress(OSError):
            os.unlink(lock_path)
        os.close(lock)
