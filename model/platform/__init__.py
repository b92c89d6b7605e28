"""All that differs between operating systems. Each job has a POSIX way, and a portable one that Windows takes.

LPATTR_PORTABLE=1 selects the portable way anywhere, so that it can be tested.
"""

import os

IS_PORTABLE = os.name != "posix" or os.environ.get("LPATTR_PORTABLE", "0") not in ("", "0")
