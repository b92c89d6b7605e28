"""The portable janitor, a program. When its input ends, lpattr is gone: it kills the solvers and removes the folder."""

import os
import shutil
import sys
import time
from contextlib import suppress


def for_tree(pid: int, action: str) -> None:
    """Kills, suspends or resumes a process and all that it started."""
    import psutil

    with suppress(psutil.Error):
        root = psutil.Process(pid)
        for process in [root, *root.children(recursive=True)]:
            with suppress(psutil.Error):
                getattr(process, action)()


def _clean_up_after_input(folder: str) -> None:
    running: set[int] = set()
    for event, pid in map(str.split, sys.stdin):
        (running.add if event == "started" else running.discard)(int(pid))
    for each in running:
        for_tree(each, "kill")
    for _ in range(20):  # Windows keeps a file until the process that had it open has quite ended
        shutil.rmtree(folder, ignore_errors=True)
        if not os.path.exists(folder):
            return
        time.sleep(0.1)


if __name__ == "__main__":
    _clean_up_after_input(sys.argv[1])
