"""All that differs between operating systems. Each job has a POSIX way, and a portable one that Windows takes.

LPATTR_PORTABLE=1 selects the portable way anywhere, so that it can be tested. Each job takes it where its library is
installed: filelock for locks, and psutil for processes.
"""

import os

IS_PORTABLE = os.name != "posix" or os.environ.get("LPATTR_PORTABLE", "0") not in ("", "0")


def goes_by(library: str) -> bool:
    """Whether a job takes the portable way, which needs this library."""
    if os.name != "posix" or not IS_PORTABLE:
        return IS_PORTABLE
    from importlib.util import find_spec

    return find_spec(library) is not None
