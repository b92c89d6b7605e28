"""A full disk, a kill, hostile input and odd terminals."""

import gzip
import json
import os
import re
import resource
import subprocess
import sys
from pathlib import Path

import pytest

from processes import on_a_terminal, start
from support import LPATTR, generated, get, lp, read, sample, shell, write


@pytest.mark.parametrize("form", ["table", "csv"])
def test_head_is_quiet(form):
    ran = shell(
        f"set -o pipefail; lpattr get {generated('network', '--size', '20000')} LB UB --format {form} | head -1"
    )
    assert (ran.code, ran.err, len(ran.out.splitlines())) == (0, "", 1)
    assert shell(f"lpattr get network.lp LB --format {form} > /dev/full").code == 3


@pytest.mark.parametrize("words", ["set network.lp UB * --from Obj", "write network.lp old.mps"])
def test_a_full_disk_leaves_the_old_file_whole(words):
    generated("network", "--size", "2000")
    old = [write("network.lpattr", "# mine\n"), write("old.mps", "# mine\n")]
    command = start(*words.split(), preexec_fn=lambda: resource.setrlimit(resource.RLIMIT_FSIZE, (999, 999)))
    assert "cannot write" in command.communicate()[1] and command.returncode == 3
    assert [read(name) for name in old] == ["# mine\n"] * 2 and len(os.listdir()) == 3


def test_a_kill_during_a_write_leaves_the_old_file_whole():
    write("feed_min.lpattr", "# mine\n")
    code = "import os; os.fsync = lambda _: os.kill(os.getpid(), 9); from lpattr.cli.launch import run; run()"
    assert (
        subprocess.run([sys.executable, "-c", code, "set", sample("feed_min.lp"), "LB", "corn", "1"]).returncode == -9
    )
    assert read("feed_min.lpattr") == "# mine\n"
    lp("set", "feed_min.lp", "LB", "corn", "1")


@pytest.mark.parametrize(
    ("damage", "message"),
    [(lambda text: text[:99], "damaged"), (lambda text: "[]", "damaged"),
     (lambda text: text.replace("25.0", "26.0"), "damaged"),
     (lambda text: text.replace('"version": 1', '"version": 2'), "newer")],
)  # fmt: skip
def test_a_bad_result_file_is_an_error_that_solve_cures(damage, message):
    lp("solve", model := sample("feed_min.lp"))
    write("feed_min.result.json", damage(read("feed_min.result.json")))
    assert message in (err := lp("get", model, "X", code=3).err) and "lpattr solve" in err
    lp("get", model, "LB")
    assert message in lp("info", model).out
    lp("solve", model)
    write("feed_min.result.json", json.dumps(json.loads(read("feed_min.result.json")), sort_keys=True))
    assert get(model, "X")["barley"] == 25


def test_an_unwritable_default_result_is_only_a_warning():
    os.mkdir("feed_min.result.json")
    assert "cannot write" in lp("solve", sample("feed_min.lp")).err
    lp("solve", "feed_min.lp", "--result", "feed_min.result.json", code=3)


def test_limits_refuse_and_can_be_raised(monkeypatch):
    long_name = [write("a.lp", f"Min\n {'x' * 5000}\n"), write("b.mps", f"ROWS\n N {'x' * 5000}\nENDATA\n")]
    for words, variable, code in (
        *((["info", name], "LPATTR_MAX_NAME", 3) for name in long_name),
        (["get", sample("feed_min.lp"), "NumVars", "--set", "NumScenarios", "100001"], "LPATTR_MAX_COUNT", 2),
        (["get", "feed_min.lp", "NumVars", "--set", "Start", "corn", "1", "StartNumber=100001"], "LPATTR_MAX_COUNT", 2),
    ):
        assert variable in lp(*words, code=code).err
        with monkeypatch.context() as raised:
            raised.setenv(variable, "200000")
            lp(*words)


def test_a_decompression_bomb_is_refused_in_bounded_memory(monkeypatch):
    monkeypatch.setenv("LPATTR_MAX_BYTES", "6e8")
    write("bomb.lp.gz", gzip.compress(b" " * 10**7) * 100)
    command = start("info", "bomb.lp.gz", preexec_fn=lambda: resource.setrlimit(resource.RLIMIT_DATA, (5 * 10**8,) * 2))
    assert "LPATTR_MAX_BYTES" in command.communicate()[1] and command.returncode == 3


def test_no_pattern_takes_exponential_time():
    write("m.lp", f"Min\n {'a' * 250}\n")
    assert (
        subprocess.run(
            [LPATTR, "get", "m.lp", "LB", "--name", "*a" * 60 + "*b"], capture_output=True, timeout=60
        ).returncode
        == 2
    )


HOSTILE = (
    "ROWS\n N o\n G r\x1b[2J\nCOLUMNS\n [bold]x o 1 r\x1b[2J 1\n x[red] o -1\n a|b o -1\n :smile: o -1\n"
    "RHS\n s r\x1b[2J 1\nBOUNDS\n UP b x[red] 1\n UP b a|b 1\n UP b :smile: 1\nENDATA\n"
)


def test_users_text_stays_text():
    out = lp("solve", write("m.mps", HOSTILE)).out
    assert all(name in out for name in ("[bold]x", "x[red]", ":smile:"))
    assert "| a\\|b | 1 |" in lp("solve", "m.mps", "--format", "markdown").out
    for form in ("table", "json", "csv", "tsv", "markdown", "value"):
        assert "\x1b" not in "".join(lp("get", "m.mps", "ConstrName", "--format", form)[1:])
    assert (
        "\x1b"
        not in lp("info", write("bad.mps", HOSTILE + "RHS\n"), code=3).err
        + lp("get", "m.mps", "RHS", "--name", "\x1b", code=2).err
    )
    lp("set", "m.mps", "RHS", "*", "--from", "RowLB")
    assert "\x1b" not in read("m.lpattr") and list(get("m.mps", "RHS").values()) == [1]
    assert "'my $(plan).mps'" in lp("get", write("my $(plan).mps", HOSTILE), "X", code=4).err


@pytest.mark.parametrize("name", ["feed_min.lpattr", "theirs.prm"])
def test_a_sidecar_cannot_name_a_file(name):
    write(name, "ResultFile=a.sol\nLogFile=a.log\nInputFile=missing.mst\n")
    assert lp("solve", sample("feed_min.lp"), "-a", name).err.count("only the command line") == 3
    assert not list(Path().glob("a.*"))
    lp("solve", "feed_min.lp", "-a", write("run.lpattr", "Solver=/bin/sh"), code=2)


def test_a_terminal_gets_progress_and_capped_lists_and_a_pipe_neither():
    model = generated("lotsize")
    shown = on_a_terminal("solve", model, "TimeLimit=4")
    assert re.search(r"incumbent \d+.*bound \d+.*gap", shown) and "more rows are left out" in shown
    ran = shell(f"lpattr solve {model} TimeLimit=1; lpattr get {model} LB")
    assert all(line.startswith("note: ") for line in ran.err.splitlines())
    assert "overtime(23)" in ran.out and "\x1b" not in ran.out


def test_progress_shows_lines_that_cbc_does_not_flush(fake_cbc, monkeypatch):
    monkeypatch.delenv("PYTHONUNBUFFERED", raising=False)
    node = "Cbc0010I After 100 nodes, 5 on tree, 1234 best solution, best possible 12.345678 (0.10 seconds)"
    lines = f"print('Cbc0012I Integer solution of 1234'); print('{node}')"
    fake_cbc(f"signal.signal(signal.SIGINT, signal.SIG_IGN)\n{lines}; time.sleep(999)")
    shown = on_a_terminal("solve", sample("depots_mip.lp"), "TimeLimit=2", "Solver=cbc", "Confirm=0", "Heuristics=0")
    assert "bound 12.345" in shown and "incumbent" not in shown  # a solution is shown once it is checked


def test_a_narrow_terminal_cuts_nothing_and_no_color_is_obeyed():
    write("m.lp", f"Min\n 123456.789 {'n' * 60}\n")
    shown = on_a_terminal("get", "m.lp", "Obj", COLUMNS="30", NO_COLOR="1")
    assert "n" * 60 in shown and "123456.789" in shown and "[36m" not in shown
    assert "[36m" in on_a_terminal("get", "m.lp", "Obj")
