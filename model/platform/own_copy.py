"""A child that is a copy of this process. It is ready at once, where a new Python needs a quarter of a second."""

import gc
import os
from collections.abc import Callable
from functools import partial
from typing import Any, NoReturn

from lpattr.model.platform import IS_PORTABLE

is_allowed = False  # only in a process of our own: a host's threads may hold locks that we know nothing of
_DESCRIPTORS = "/proc/self/fd"
_MOST_BYTES = 200e6  # a copy keeps alive what its parent frees, and a large model has the time for a new Python


def is_possible() -> bool:
    return is_allowed and not IS_PORTABLE and os.path.isdir(_DESCRIPTORS) and _is_small()


def _is_small() -> bool:
    from lpattr.model.platform.machine import resident_bytes

    return resident_bytes() < _MOST_BYTES


def doing(work: Callable[[], None]) -> dict[str, Any]:
    """Options with which `Popen` sets the child up as ever, and then has it do this work in place of its command."""
    return {"preexec_fn": partial(_work_and_end, work)}


def _work_and_end(work: Callable[[], None]) -> NoReturn:
    try:
        gc.freeze()  # or a file that is collected would close a descriptor that has another use by then
        last = max(map(int, os.listdir(_DESCRIPTORS)))
        os.closerange(3, last + 1)  # among them the pipe whose end tells Popen that we have started
        gc.enable()
        work()
    except BaseException as error:
        os.write(2, f"{type(error).__name__}: {error}\n".encode(errors="replace"))
    finally:
        os._exit(1)
