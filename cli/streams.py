"""Standard output and standard error, either of which may be closed or full. Neither may take a run with it."""

import os
import sys
from contextlib import suppress
from typing import TextIO


def tell(line: str) -> None:
    """On standard error, if anyone still reads it."""
    try:
        print(line, file=sys.stderr, flush=True)
    except OSError:
        give_up(sys.stderr)


def give_up(stream: TextIO) -> None:
    """What is written from now on goes nowhere. Otherwise the flush at exit would fail again."""
    with suppress(OSError, ValueError):
        os.dup2(os.open(os.devnull, os.O_WRONLY), stream.fileno())


def open_missing() -> None:
    """After `>&-`, the next file to be opened would get the stream's number, and a child would write into it."""
    for name in ("stdout", "stderr"):
        if getattr(sys, name) is None:
            setattr(sys, name, open(os.devnull, "w"))  # noqa: SIM115
