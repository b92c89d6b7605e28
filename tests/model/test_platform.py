"""What differs between systems stays in one package, and each of its two ways does the same."""

import ast
import os
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import pytest

from lpattr.model.platform import files

from support import ROOT, shell

POSIX_MODULES = {"fcntl", "grp", "pty", "pwd", "resource", "select", "selectors", "termios", "tty"}
BOTH_WAYS = pytest.mark.parametrize("portable", [False, True], ids=["posix", "portable"])


def test_only_the_platform_package_imports_what_windows_lacks():
    sources = [path for folder in ("api", "cli", "formats", "model", "solve") for path in (ROOT / folder).rglob("*.py")]
    importers = set()
    for path in sources:
        for node in ast.walk(ast.parse(path.read_text())):
            names = (
                [each.name for each in node.names] if isinstance(node, ast.Import) else [getattr(node, "module", "")]
            )
            if POSIX_MODULES.intersection(names):
                importers.add(path.parent)
    assert importers == {ROOT / "model" / "platform"}


@BOTH_WAYS
def test_a_signal_while_a_folder_is_tried_leaves_no_file(portable, monkeypatch):
    close = os.close

    def close_as_a_signal_comes(descriptor):
        close(descriptor)
        raise KeyboardInterrupt

    monkeypatch.setattr(files, "IS_PORTABLE", portable)
    with monkeypatch.context() as patch, pytest.raises(KeyboardInterrupt):
        patch.setattr(os, "close", close_as_a_signal_comes)
        files.try_creating(os.path.abspath("probe"))
    assert os.listdir() == []


@BOTH_WAYS
def test_a_lock_loses_no_update_and_leaves_no_file(portable, monkeypatch):
    monkeypatch.setattr(files, "IS_PORTABLE", portable)
    counter = Path("counter")
    counter.write_text("0")

    def add_one(_):
        with files.file_lock("lock"):
            counter.write_text(str(int(counter.read_text()) + 1))

    with ThreadPoolExecutor(4) as pool:
        list(pool.map(add_one, range(60)))
    assert counter.read_text() == "60" and os.listdir() == ["counter"]
    with pytest.raises(FileNotFoundError), files.file_lock("no folder/lock"):
        pass


@BOTH_WAYS
def test_reads_at_an_offset_from_several_threads(portable, monkeypatch):
    monkeypatch.setattr(files, "IS_PORTABLE", portable)
    Path("data").write_bytes(content := bytes(range(256)) * 40)
    with open("data", "rb") as file, ThreadPoolExecutor(4) as pool:
        blocks = pool.map(lambda at: files.read_at(file.fileno(), 7, at), range(0, len(content), 7))
        assert b"".join(blocks) == content == file.read()


def test_the_commands_on_the_portable_path(temporary):
    ran = shell(f"""set -e; export LPATTR_PORTABLE=1; cp '{ROOT}/examples/plan.lp' .
        lpattr set plan.lp LB trucks 1; lpattr solve plan.lp Confirm=1 --format value""")
    assert (ran.code, ran.out.split()[-1]) == (0, "882.75") and not list(temporary.iterdir())
