"""Writes that leave the old file or the new one, never a part, and a lock for read-modify-write."""

import io
import os
import stat
from collections.abc import Iterable, Iterator
from contextlib import ExitStack, contextmanager, suppress
from typing import Any

from lpattr.formats.text import compressor, split_suffix
from lpattr.model.errors import FileError
from lpattr.model.platform.files import appearing_whole, copy_owner_and_mode, file_lock, try_creating

_WRITE_BITS = stat.S_IWUSR | stat.S_IWGRP | stat.S_IWOTH
_OPEN_FILES = ("/dev/stdout", "/dev/stderr", "/dev/fd/", "/proc/self/fd/")
_LONGEST_NAME = 255  # bytes, on most file systems


def write_text(path: str, text: str) -> None:
    write_parts(path, [packed(path, text.encode())])


def packed(path: str, data: bytes) -> bytes:
    """Compressed if the suffix says so."""
    stem, suffix, compression = split_suffix(path)
    if compression == ".zip":
        import zipfile

        archived = io.BytesIO()
        with zipfile.ZipFile(archived, "w", zipfile.ZIP_DEFLATED) as archive:
            archive.writestr(os.path.basename(stem) + suffix, data)
        return archived.getvalue()
    options = {"compresslevel": 6, "mtime": 0} if compression == ".gz" else {}
    return compressor(compression).compress(data, **options) if compression else data


def check_writable(path: str, in_place: bool = False) -> None:
    """Raises what a write would, before any work. `in_place` is for a file that is appended to."""
    target = os.path.realpath(path)
    folder = os.path.dirname(target)
    exists = os.path.exists(path)
    if os.path.isdir(path) or path.endswith(os.sep):
        raise FileError(f"cannot write {path}", "it is a folder", "Name a file.")
    if is_stream(path):
        return
    if not os.path.isdir(folder):
        named = folder if os.path.islink(path) else os.path.dirname(path)
        raise FileError(f"cannot write {path}", f"there is no folder {named}", "Make it first.")
    if exists and _is_protected(target):
        raise FileError(f"cannot write {path}", "it is write-protected", "Name another file, or allow writing to it.")
    if not (exists and in_place):
        with _reported(path):
            try_creating(_temporary_beside(target))
            if len(os.fsencode(os.path.basename(target))) > _LONGEST_NAME:
                os.stat(target)  # raises if the file system takes no such name


def is_stream(path: str) -> bool:
    """A device or a pipe, which must not be replaced. So is /dev/stdout, even where it leads to a file."""
    return os.path.exists(path) and (not os.path.isfile(path) or path.startswith(_OPEN_FILES))


def _is_protected(path: str) -> bool:
    """Also for root, whom the system would let through."""
    return not os.access(path, os.W_OK) or not os.stat(path).st_mode & _WRITE_BITS


def write_parts(path: str, parts: Iterable[Any], durable: bool = True) -> None:
    """The parts are bytes or buffers. A link is followed, and an old file keeps its mode, owner and other names."""
    with _reported(path):
        old = os.stat(path) if os.path.exists(path) else None
        if is_stream(path):
            with open(path, "ab") as file:
                file.writelines(parts)
            return
        if old and _is_protected(path):
            check_writable(path)
        _replace(os.path.realpath(path), parts, old, durable)


def append_line(path: str, line: str) -> None:
    """The whole line or none of it. What a lost machine left of an earlier one is closed off first."""
    with _reported(path), open(path, "a+b", buffering=0) as file:
        end = file.seek(0, os.SEEK_END)
        file.seek(max(0, end - 1))
        data = (b"" if file.read(1) in (b"", b"\n") else b"\n") + line.encode() + b"\n"
        try:
            while data:
                data = data[file.write(data) :]
        except OSError:
            file.truncate(end)
            raise


@contextmanager
def _reported(path: str) -> Iterator[None]:
    try:
        yield
    except OSError as error:
        remedy = "Check that the folder exists, is writable and has room. Any old file is as it was."
        raise FileError(f"cannot write {path}", error.strerror or str(error), remedy) from None


def _temporary_beside(target: str) -> str:
    return os.path.join(os.path.dirname(target), f".lpattr-{os.urandom(6).hex()}.tmp")


def _replace(target: str, parts: Iterable[Any], old: os.stat_result | None, durable: bool) -> None:
    temporary = _temporary_beside(target)
    try:
        with appearing_whole(temporary) as (file, name):
            # A rename would lose a hard link, or an owner that we may not give to the new file.
            can_stand_in = old is None or (copy_owner_and_mode(old, name) and old.st_nlink == 1)
            file.writelines(parts)
            file.flush()
            if durable:
                os.fsync(file.fileno())
        if can_stand_in:
            os.replace(temporary, target)
        else:
            _overwrite(target, temporary)
    finally:
        with suppress(OSError):
            os.unlink(temporary)


def _overwrite(target: str, source: str) -> None:
    """In place, which alone keeps a hard link. If that fails or is interrupted, the old bytes are put back."""
    with open(source, "rb") as file:
        new = file.read()
    with open(target, "r+b", buffering=0) as file:
        old = file.readall()
        try:
            _fill(file, new)
        except BaseException:
            _fill(file, old)
            raise


def _fill(file: io.FileIO, data: bytes) -> None:
    file.seek(0)
    left = memoryview(data)
    while left:
        left = left[file.write(left) :]
    file.truncate()


@contextmanager
def locked(path: str) -> Iterator[None]:
    """Hold a lock file beside `path`."""
    folder, name = os.path.split(os.path.realpath(path))
    with ExitStack() as stack:
        try:
            stack.enter_context(file_lock(os.path.join(folder, f".{name}.lock")))
        except OSError as error:
            remedy = "Check that the folder is writable, or use --set for one run."
            raise FileError(f"cannot write {path}", error.strerror or str(error), remedy) from None
        yield
