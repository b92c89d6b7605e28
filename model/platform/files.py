"""Locks, owners, reads at an offset, and the place for a cache."""

import os
import stat
import sys
import threading
from collections.abc import Iterator
from contextlib import AbstractContextManager, contextmanager, suppress
from typing import BinaryIO

from lpattr.model.platform import IS_PORTABLE, goes_by

BINARY: int = getattr(os, "O_BINARY", 0)  # without it, Windows' os.open changes line ends
_OPEN_FILES = "/proc/self/fd"
_SEEKING = threading.Lock()


def file_lock(lock_path: str) -> AbstractContextManager[None]:
    """Waits for the lock, which ends with its holder however that ends. Raises OSError, and leaves no file."""
    if sys.platform != "win32" and not goes_by("filelock"):
        return _posix_lock(lock_path)
    return _portable_lock(lock_path)


@contextmanager
def _portable_lock(lock_path: str) -> Iterator[None]:
    from filelock import FileLock

    os.stat(os.path.dirname(lock_path) or os.curdir)  # FileLock would make a missing folder
    with FileLock(lock_path):
        try:
            yield
        finally:
            with suppress(OSError):  # Windows refuses while it is open; there FileLock removes it
                os.unlink(lock_path)


if sys.platform != "win32":

    @contextmanager
    def _posix_lock(lock_path: str) -> Iterator[None]:
        """The holder removes the file, so whoever waited must see that it is still the one."""
        import fcntl

        while True:
            lock = os.open(lock_path, os.O_RDWR | os.O_CREAT | os.O_NOFOLLOW, 0o666)
            try:
                fcntl.flock(lock, fcntl.LOCK_EX)
                if _is_at(lock, lock_path):
                    try:
                        yield
                    finally:
                        with suppress(OSError):
                            os.unlink(lock_path)
                    return
            finally:
                os.close(lock)


def _is_at(descriptor: int, path: str) -> bool:
    try:
        return os.path.samestat(os.fstat(descriptor), os.stat(path))
    except FileNotFoundError:
        return False


def copy_owner_and_mode(old: os.stat_result, path: str) -> bool:
    """Gives a new file those of the one that it will replace. False if the owner or group cannot be given."""
    new = os.stat(path)
    is_kept = True
    if sys.platform != "win32" and (new.st_uid, new.st_gid) != (old.st_uid, old.st_gid):
        try:
            os.chown(path, old.st_uid, old.st_gid)
        except OSError:
            is_kept = False
    os.chmod(path, stat.S_IMODE(old.st_mode))  # after the owner, whose change clears the set-ID bits
    return is_kept


@contextmanager
def appearing_whole(path: str) -> Iterator[tuple[BinaryIO, str]]:
    """A new file to write, and its name meanwhile. On Linux it gets `path` at the end, so a kill leaves nothing."""
    if (descriptor := _unnamed_file(os.path.dirname(path))) is None:
        with open(path, "xb") as file:
            yield file, path
        return
    with open(descriptor, "w+b") as file:
        yield file, (name := f"{_OPEN_FILES}/{descriptor}")
        file.flush()
        try:
            os.link(name, path, src_dir_fd=descriptor)  # only with a descriptor does Python follow the name's link
        except OSError:  # no hard links here, or the file was given to another owner
            import shutil

            shutil.copyfile(name, path)
            copy_owner_and_mode(os.stat(descriptor), path)


def try_creating(path: str) -> None:
    """Raises if no new file can be made there. It leaves none, even when a signal breaks in."""
    try:
        descriptor = _unnamed_file(os.path.dirname(path))
        os.close(os.open(path, os.O_WRONLY | os.O_CREAT | os.O_EXCL) if descriptor is None else descriptor)
    finally:
        with suppress(OSError):
            os.unlink(path)


def _unnamed_file(folder: str) -> int | None:
    if not IS_PORTABLE and hasattr(os, "O_TMPFILE") and os.path.isdir(_OPEN_FILES):
        with suppress(OSError):  # some file systems have none
            return os.open(folder, os.O_TMPFILE | os.O_RDWR, 0o666)
    return None


def read_at(descriptor: int, size: int, offset: int) -> bytes:
    """The descriptor's position is left as it was."""
    if sys.platform != "win32" and not IS_PORTABLE:
        return os.pread(descriptor, size, offset)
    with _SEEKING:
        position = os.lseek(descriptor, 0, os.SEEK_CUR)
        os.lseek(descriptor, offset, os.SEEK_SET)
        try:
            return os.read(descriptor, size)
        finally:
            os.lseek(descriptor, position, os.SEEK_SET)


def cache_home() -> str:
    local = os.environ.get("LOCALAPPDATA") if IS_PORTABLE else None
    return os.environ.get("XDG_CACHE_HOME") or local or os.path.expanduser("~/.cache")
