"""Starting the command as a process, and watching it."""

import os
import pty
import subprocess
import time

import psutil

from support import LPATTR


def wait_until(condition, seconds=30):
    deadline = time.monotonic() + seconds
    while not condition():
        assert time.monotonic() < deadline
        time.sleep(0.02)


def start(*words, **more):
    return subprocess.Popen([LPATTR, *words], stdout=subprocess.PIPE, stderr=subprocess.PIPE, text=True, **more)


def is_alive(process):
    try:
        return process.status() != psutil.STATUS_ZOMBIE
    except psutil.NoSuchProcess:
        return False


def on_a_terminal(*words, **environment):
    leader, follower = pty.openpty()
    command = subprocess.Popen(
        [LPATTR, *words], stdout=follower, stderr=follower, env=os.environ | {"TERM": "xterm"} | environment
    )
    os.close(follower)
    shown = b""
    try:
        while data := os.read(leader, 9999):
            shown += data
    except OSError:
        pass
    os.close(leader)
    command.wait()
    return shown.decode()
