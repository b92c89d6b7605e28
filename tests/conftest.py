import os
import shlex
import sys
from pathlib import Path

import pytest
from hypothesis import HealthCheck, settings

from lpattr.solve.engines.cbc.engine import CbcEngine

from processes import let_signals_reach_children

settings.register_profile(
    "quick", derandomize=True, deadline=None, database=None, max_examples=40, suppress_health_check=list(HealthCheck)
)
settings.load_profile("quick")
let_signals_reach_children()


@pytest.fixture(autouse=True)
def in_a_folder_of_its_own(tmp_path, tmp_path_factory, monkeypatch):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setenv("XDG_CACHE_HOME", str(tmp_path_factory.mktemp("cache")))
    for name in list(os.environ):
        if name in ("FORCE_COLOR", "NO_COLOR", "COLUMNS", "TTY_COMPATIBLE"):
            monkeypatch.delenv(name)


@pytest.fixture
def fake_cbc(monkeypatch):
    """Wraps the real CBC in Python code. `solve()` runs it, and `change(k, v)` edits a double of its solution."""
    (engine := CbcEngine()).close()

    def install(body):
        script = Path("fake cbc").resolve()
        # A `#!` line cannot hold a path with a blank. The second line is a command to sh, and a string to Python.
        script.write_text(f"""#!/bin/sh
'''exec' {shlex.quote(sys.executable)} -S "$0" "$@" #'''
import os, signal, struct, subprocess, sys, time
line = " ".join(sys.argv[1:])
def solve():
    subprocess.run([{engine.binary!r}, *sys.argv[1:]])
def change(index, value):
    with open("answer.bin", "r+b") as file:
        file.seek(8 + 8 * index)
        file.write(struct.pack("d", value))
def say(verdict):
    open("answer.txt", "w").write(verdict + " - objective value 0")
if line == "-quit":
    sys.exit(solve())
{body}
""")
        script.chmod(0o755)
        monkeypatch.setenv("LPATTR_CBC", str(script))

    return install


@pytest.fixture
def temporary(monkeypatch):
    folder = Path("temporary files").resolve()
    folder.mkdir()
    monkeypatch.setenv("TMPDIR", str(folder))
    return folder
