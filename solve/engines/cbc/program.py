"""Finding CBC's program and starting it, with a remedy for each way in which that fails."""

import os
import signal
import subprocess
import sys
from collections.abc import Callable
from importlib.util import find_spec

from lpattr.model.errors import SolverError
from lpattr.model.platform.machine import python_program
from lpattr.model.platform.processes import Group
from lpattr.solve.runtime.interrupts import Interrupts
from lpattr.solve.runtime.process import Ending, run_process

# The exit codes of a program that this machine cannot run.
_CANNOT_RUN = {
    126: "it is not executable",
    127: "a library that it needs is missing",
    -signal.SIGILL: "it was built for another processor",
    0xC000001D: "it was built for another processor",  # Windows
    0xC0000135: "a library that it needs is missing",
}


def chosen_path(bundled: str) -> str | None:
    """LPATTR_CBC, or else the CBC inside PuLP 3, or else cbcbox's build. None leaves the choice to PuLP."""
    if named := os.environ.get("LPATTR_CBC"):
        return named
    if os.path.isfile(bundled):
        return bundled
    would_print = os.environ.get("CBCBOX_BUILD") or os.environ.get("CBCBOX_VERBOSE")
    python = would_print and find_spec("cbcbox") and python_program()
    return _asked_of_cbcbox(python) if python else None


def _asked_of_cbcbox(python: str) -> str:
    """In a process of its own, since cbcbox describes a chosen build on standard output, which is for results."""
    question = [python, "-P", "-X", "utf8", "-c", "import cbcbox; print(cbcbox.cbc_bin_path())"]
    answer = subprocess.run(question, capture_output=True, encoding="utf-8", errors="replace")
    if answer.returncode:
        raise SolverError("cbcbox gives no CBC", _last_line(answer.stderr), "Correct or unset CBCBOX_BUILD.")
    return _last_line(answer.stdout)


def run_cbc(
    command: list[str],
    folder: str,
    group: Group,
    deadline: float,
    interrupts: Interrupts,
    hear: Callable[[str], None],
    live: bool = False,
) -> Ending:
    """`run_process`, but a CBC that cannot run here is an error at once: other settings would not help."""
    last_lines = ""

    def hear_and_keep(lines: str) -> None:
        nonlocal last_lines
        last_lines = lines or last_lines
        hear(lines)

    try:
        ending = run_process(command, folder, group, deadline, interrupts, hear_and_keep, live)
    except OSError as error:
        raise _cannot_run(command[0], error.strerror or str(error)) from None
    if reason := _CANNOT_RUN.get(ending.code):
        raise _cannot_run(command[0], f"{reason} ({_last_line(last_lines)})" if last_lines.strip() else reason)
    return ending


def _cannot_run(path: str, reason: str) -> SolverError:
    if os.environ.get("LPATTR_CBC"):
        repair = "correct or unset LPATTR_CBC"
    elif sys.platform == "darwin":
        repair = "run `brew install cbc` and set LPATTR_CBC=cbc (PuLP 3's CBC is for Intel Macs only)"
    else:
        repair = "install a CBC for this machine and set LPATTR_CBC to its path"
    return SolverError(f"cannot run CBC at {path}", reason, f"Give --solver highs, which needs no CBC, or {repair}.")


def _last_line(text: str) -> str:
    return text.strip().rpartition("\n")[2]
