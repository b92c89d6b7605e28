"""A sweep keeps each finished row, and --resume runs only the others."""

import json
import signal
from pathlib import Path

import pytest

import lpattr

from processes import local_cluster, start, wait_until
from support import copy_examples, js, lp, read, write

SWEEP = ("sweep", "plan.lp", "--vary-param", "Seed", "1:30:1", "--vary", "UB", "trucks", "4,5", "--show", "X trucks")


@pytest.fixture(autouse=True)
def examples():
    copy_examples()


def journal():
    return next(Path().glob("plan.sweep-*.jsonl"), None)


def begun(*words):
    command = start(*SWEEP, "--format", "json", *words)
    wait_until(lambda: journal() and read(journal()).count("\n") >= 4, seconds=120)
    return command


def solves_in(log):
    return read(log).count("command line") if Path(log).exists() else 0


@pytest.mark.parametrize("number", [signal.SIGKILL, signal.SIGTERM])
def test_only_what_is_missing_is_run(number):
    whole = js(*SWEEP)
    assert not journal()
    command = begun()
    command.send_signal(number)
    command.communicate()
    kept = read(journal()).count("\n")
    assert js(*SWEEP, "--resume", "Threads=1") == whole
    assert kept < 60 == read(journal()).count("\n")
    assert js(*SWEEP, "--resume", "LogFile=log") == whole and not solves_in("log")


@pytest.mark.parametrize("change", [("--set", "RHS", "fleet", "1"), ("MIPGap=0.5",), ("--relax",)])
def test_other_inputs_are_refused(change):
    words = ("sweep", "plan.lp", "--vary", "UB", "trucks", "4,5", "--show", "Relaxed", "--resume")
    lp(*words)
    before = read(journal())
    assert "changed" in lp(*words, *change, code=2).err and read(journal()) == before


def test_a_sweep_with_other_inputs_leaves_these_runs():
    words = ("sweep", "plan.lp", "--vary", "UB", "trucks", "4,5")
    lp(*words, "--resume")
    before = read(journal())
    assert "is kept" in lp(*words, "MIPGap=0.5").err and read(journal()) == before


def test_a_changed_sidecar_of_each_is_refused():
    words = ("sweep", "plan.lp", "--each", write("a.lpattr", "UB trucks 5\n"), "--resume")
    lp(*words)
    write("a.lpattr", "UB trucks 4\n")
    lp(*words, code=2)


@pytest.mark.parametrize(
    "spoil",
    [
        lambda text: text[:-20],
        lambda text: text[:-20] + "\0" * 500,
        lambda text: "\ufeff" + text.replace("\n", "\r\n\r\n"),
        lambda text: "".join(json.dumps(json.loads(line), sort_keys=True) + "\n" for line in text.splitlines()),
    ],
)
def test_a_torn_or_saved_journal(spoil):
    words = ("sweep", "plan.lp", "--vary", "UB", "trucks", "4,5,inf", "--resume")
    whole = js(*words)
    write(journal(), spoil(read(journal())))
    assert js(*words) == whole
    assert "3 finished runs" in lp(*words).err


def test_an_exact_curve():
    words = ("sweep", "plan.lp", "--relax", "--vary", "RHS", "demand[north]", "0:90", "--resume")
    whole = js(*words)
    write(journal(), read(journal()).splitlines()[0])
    assert js(*words) == whole


def test_the_library_names_its_file():
    model = lpattr.read("plan.lp")
    first = model.sweep("UB", "trucks", [4, 5], resume="runs.jsonl")
    assert model.sweep("UB", "trucks", [4, 5, 6], resume="runs.jsonl")[:2] == first
    assert read("runs.jsonl").count("\n") == 3
    with pytest.raises(lpattr.UsageError, match="will not write"):
        model.sweep("UB", "trucks", [4], resume="feed.lp")


@pytest.mark.parametrize("victim", ["scheduler", "worker"])
def test_a_lost_cluster_leaves_its_rows(tmp_path_factory, victim):
    with local_cluster(tmp_path_factory.mktemp("cluster")) as cluster:
        command = begun("--scheduler", cluster.address)
        (cluster.scheduler if victim == "scheduler" else cluster.workers[0]).kill()
        out, err = command.communicate(timeout=120)
    assert command.returncode == 5 and "--resume" in err and len(json.loads(out)["runs"]) >= 4
    with local_cluster(tmp_path_factory.mktemp("cluster")) as cluster:
        assert len(js(*SWEEP, "--resume", "--scheduler", cluster.address)["runs"]) == 60
    assert read(journal()).count("\n") == 60
