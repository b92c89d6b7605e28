"""What this job may use of the machine: its cores, its memory, and a Python for child processes."""

import math
import os
import re
import shutil
import sys
from contextlib import suppress
from functools import cache
from pathlib import Path

_CGROUPS = Path("/sys/fs/cgroup")
_OWN_CGROUPS = Path("/proc/self/cgroup")
_OWN_PAGES = Path("/proc/self/statm")
_M_ARENA_MAX = -8  # glibc's code for the number of heaps


def cores() -> int:
    """A container or a Slurm job often sees every core of the machine, and may use only a few."""
    visible = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1
    allotted = os.environ.get("SLURM_CPUS_PER_TASK") or os.environ.get("SLURM_CPUS_ON_NODE", "")
    of_slurm = int(allotted) if allotted.isdecimal() else visible
    return max(1, math.ceil(min(visible, of_slurm, cpu_quota())))


@cache
def cpu_quota(root: Path = _CGROUPS, own: Path = _OWN_CGROUPS) -> float:
    """In cores: the least that our control group, or one above it, allows."""
    quotas = [math.inf]
    for folder in _cgroup_folders(root, own, "cpu"):
        for names in (["cpu.max"], ["cpu.cfs_quota_us", "cpu.cfs_period_us"]):  # versions 2 and 1
            with suppress(OSError, ValueError):  # no quota is `max`, or -1
                quota, period = map(int, " ".join((folder / name).read_text() for name in names).split())
                quotas += [quota / period] if quota > 0 and period > 0 else []
    return min(quotas)


def _cgroup_folders(root: Path, own: Path, controller: str) -> list[Path]:
    folders = []
    with suppress(OSError, ValueError):
        for line in own.read_text().splitlines():
            _, controllers, path = line.split(":", 2)
            if not controllers or controller in controllers.split(","):
                group = Path(path.lstrip("/"))
                mounts = {root / controllers, root / controller} if controllers else {root}
                folders += [mount / each for mount in mounts for each in (group, *group.parents)]
    return folders


def has_address_limit() -> bool:
    """As after `ulimit -v`. A library in C++ may then abort our whole process, in place of failing."""
    return _address_limit() < math.inf


def address_room() -> float:
    """The bytes that `ulimit -v` still leaves."""
    used = 0
    if sys.platform == "linux" and has_address_limit():
        with suppress(OSError):
            used = int(_OWN_PAGES.read_text().split()[0]) * os.sysconf("SC_PAGE_SIZE")
    return _address_limit() - used


def resident_bytes() -> float:
    """Infinite where the system does not tell."""
    if sys.platform == "linux":
        with suppress(OSError):
            return int(_OWN_PAGES.read_text().split()[1]) * os.sysconf("SC_PAGE_SIZE")
    return math.inf


def share_one_heap_if_limited() -> None:
    """glibc reserves 64 MB of addresses for each thread's heap, so a few idle threads would use up `ulimit -v`."""
    if sys.platform == "linux" and has_address_limit():
        import ctypes

        with suppress(AttributeError):  # another C library
            ctypes.CDLL(None).mallopt(_M_ARENA_MAX, 1)


def _address_limit() -> float:
    if sys.platform == "win32":
        return math.inf
    import resource

    limit = resource.getrlimit(resource.RLIMIT_AS)[0]
    return math.inf if limit == resource.RLIM_INFINITY else limit


def python_program() -> str | None:
    """Under uWSGI or in a frozen program, `sys.executable` is the host itself, which must not be started again."""
    if getattr(sys, "frozen", False) or hasattr(sys.modules.get("__main__"), "__compiled__"):
        return None
    if re.fullmatch(r"(python|pypy)[\d.]*[dtw]?(\.exe)?", os.path.basename(sys.executable or ""), re.IGNORECASE):
        return sys.executable
    name = "python" if sys.platform == "win32" else "python{}.{}".format(*sys.version_info)
    folders = [os.path.join(top, part) for top in (sys.prefix, sys.base_prefix) for part in ("bin", "Scripts", "")]
    return shutil.which(name, path=os.pathsep.join(folders))
