"""Whether CP-SAT is to join the searches. Asking loads none of OR-Tools' libraries."""

import os
from functools import cache
from importlib.util import find_spec

from lpattr.model.platform.machine import has_address_limit, python_program

_LEAST_VERSION = (9, 15)  # earlier ones take their models through Protocol Buffers


def is_present() -> bool:
    is_wanted = os.environ.get("LPATTR_CPSAT", "").lower() not in ("0", "off")
    return is_wanted and _is_installed() and python_program() is not None and not has_address_limit()


@cache
def _is_installed() -> bool:
    """The version is in the name of a folder beside the package. `importlib.metadata` takes 30 ms to load."""
    if not (spec := find_spec("ortools")) or not spec.origin:
        return False
    names = os.listdir(os.path.dirname(os.path.dirname(spec.origin)))
    versions = (name.removeprefix("ortools-").split(".")[:2] for name in names if name.startswith("ortools-"))
    return any(all(map(str.isdecimal, each)) and tuple(map(int, each)) >= _LEAST_VERSION for each in versions)
