"""No easy mistake destroys a file."""

import gzip
import os
import shutil
from pathlib import Path

import pytest

import lpattr
from lpattr.model.result import Result, Status
from lpattr.solve.drivers import dispatch

from support import copy_examples, get, js, lp, near, read, shell, write

REPAIR = ("repair", "plan.lp", "--set", "UB", "trucks", "4", "-o")


@pytest.fixture(autouse=True)
def examples():
    copy_examples()
    shutil.copy("experiment/winter.lpattr", ".")


@pytest.fixture
def no_solver(monkeypatch):
    monkeypatch.setattr(dispatch, "optimize", lambda *_: pytest.fail("the refusal must come before the solve"))


def files():
    return {path.name: path.read_bytes() for path in Path().iterdir() if path.is_file()}


@pytest.mark.parametrize(
    "words",
    [
        "solve plan.lp --result winter.lpattr", "solve plan.lp --result feed.lp", "repair plan.lp -o feed.lp",
        "iis plan.lp --result feed.lp", "solve plan.lp LogFile=feed.lp", "solve plan.lp LogFile=winter.lpattr",
        "solve plan.lp --result notes.txt", "solve plan.lp --result model.json",
        "solve plan.lp ResultFile=linked.sol", "solve plan.lp ResultFile=hard.sol", "solve plan.lp ResultFile=old.json",
        "solve plan.lp --result packed", "solve plan.lp --result wide", "solve plan.lp LogFile=old.json",
        "solve plan.lp --result plan.lpattr", "solve plan.lp LogFile=a --result a", "repair plan.lp -o new.mps",
        "solve plan.lp ResultFile=note.sol", "write old.json old.json", "solve plan.lp LogFile=plan.result.json",
    ],
)  # fmt: skip
def test_a_file_of_another_kind_is_refused_before_the_work(words, request):
    lp("solve", "feed.lp", "--result", "old.json")
    request.getfixturevalue("no_solver")
    write("notes.txt", "call Jo\n"), write("model.json", read("feed.lp"))
    write("packed", gzip.compress(read("feed.lp").encode())), write("wide", read("feed.lp").encode("utf-16"))
    os.symlink("winter.lpattr", "linked.sol"), os.link("feed.lp", "hard.sol"), os.symlink("notes.txt", "note.sol")
    before = files()
    lp(*words.split(), code=2)
    assert files() == before


@pytest.mark.parametrize("words", [(*REPAIR, "winter.lpattr"), ("write", "feed.lp", "plan.lp")])
def test_a_hand_written_file_of_the_same_kind_is_kept(words):
    path, original = words[-1], read(words[-1])
    assert f"kept as {path}.bak" in lp(*words).err
    assert ".bak" not in lp(*words, "--set", "UB", "*", "3").err
    assert read(f"{path}.bak") == original != read(path)
    edited = read(write(path, read(path) + "\n"))
    lp(*words)
    assert (read(f"{path}.bak"), read(f"{path}.bak.1")) == (edited, original)


def test_our_own_empty_and_damaged_outputs_are_replaced_in_silence():
    names = ["a.sol", "a.json", "a.csv", "a.mps.gz", "a.bas", "a.attr"]
    words = ["solve", "feed.lp", "--result", "run", "LogFile=a.log", *(f"ResultFile={name}" for name in names)]
    write("a.sol", "")
    lp(*words)
    write("run", read("run")[:12])
    assert "kept as" not in lp(*words, "--set", "Obj", "soy", "0.59").err
    assert get("run", "ObjVal") == near(34.25) and not list(Path().glob("*.bak"))
    assert lp("solve", "feed.lp", "--result", os.devnull, f"LogFile={os.devnull}").err == ""
    write("feed.result.json", "\x01garbage")
    lp("solve", "feed.lp")
    assert get("feed.lp", "ObjVal") == 33.25


def test_an_output_is_still_ours_after_a_copy_but_not_after_an_edit():
    """A copy has a new modification time, as a checkout has."""
    solve = "lpattr solve plan.lp ResultFile=a.sol ResultFile=a.mps.gz --format value --set ObjCon"
    ran = shell(f"{solve} 1 && mkdir b && cp plan.lp a.sol a.mps.gz b && cd b && {solve} 2 && touch a.* && {solve} 3")
    assert (ran.code, ran.err) == (0, "") and not list(Path().rglob("*.bak"))
    assert "kept as a.sol.bak" in shell(f"sed -i s/5/6/ a.sol && {solve} 4").err
    assert "kept as a.sol.bak" in shell(f"touch a.sol && LPATTR_CACHE=off {solve} 5").err


def test_the_library_keeps_no_ledger_and_a_damaged_one_only_costs_a_backup():
    ledger = Path(os.environ["XDG_CACHE_HOME"], "lpattr", "written")
    lpattr.read("plan.lp").write("a.lp")
    assert not ledger.exists()
    assert shell("lpattr write plan.lp b.lp && touch b.lp").code == 0 and ledger.exists()
    ledger.unlink(), ledger.mkdir()
    assert "kept as b.lp.bak" in shell("lpattr write feed.lp b.lp").err and "corn" in read("b.lp")


@pytest.mark.parametrize(("path", "words"), [("plan.result.json", ()), ("run", ("--result", "run"))])
def test_a_run_may_start_from_the_result_that_it_replaces(path, words, monkeypatch):
    lp("solve", "plan.lp", *words)
    monkeypatch.setenv("LPATTR_MAX_LINE", "100")  # a limit of sidecars, which a result file is not
    assert "warning" not in lp("solve", "plan.lp", "-a", path, "--set", "ObjCon", "1", *words).err
    assert get(path, "ObjVal") == near(883.75)


def test_standard_output_is_appended_to_even_where_it_is_a_file():
    write("all.csv", "earlier\n")
    assert shell(f"lpattr {' '.join(REPAIR)} /dev/stdout LogFile=/dev/stdout >> all.csv").code == 0
    assert read("all.csv").startswith("earlier\n") and "UB trucks 5" in read("all.csv") and "Becomes" in read("all.csv")


def test_a_default_result_path_that_leads_to_the_model():
    os.symlink("plan.lp", "plan.result.json")
    before, ran = read("plan.lp"), lp("solve", "plan.lp")
    assert "882.75" in ran.out and "warning: will not write plan.result.json" in ran.err and read("plan.lp") == before


def test_set_respects_write_protection_and_keeps_mode_and_links():
    os.chmod(write("plan.lpattr", "UB trucks 9\n"), 0o444)
    assert "write-protected" in lp("set", "plan.lp", "UB", "trucks", "8", code=3).err
    assert read("plan.lpattr") == "UB trucks 9\n"
    os.chmod("plan.lpattr", 0o640), os.link("plan.lpattr", "twin")
    lp("set", "plan.lp", "UB", "trucks", "8")
    assert read("twin") == "UB trucks 8\n" and os.stat("plan.lpattr").st_mode & 0o777 == 0o640


@pytest.mark.skipif(os.name != "posix" or os.getuid() != 0, reason="only root can give a file away")
def test_set_keeps_the_owner():
    os.chown(write("plan.lpattr", "UB trucks 9\n"), 1234, 4321)
    lp("set", "plan.lp", "UB", "trucks", "8")
    assert os.stat("plan.lpattr")[4:6] == (1234, 4321) and read("plan.lpattr") == "UB trucks 8\n"


@pytest.mark.parametrize("path", ["readonly/o.json", "missing/o.json", "locked.json", "experiment", "n" * 300])
def test_an_unwritable_result_is_refused_before_the_solve(path, no_solver):
    os.mkdir("readonly", 0o555), os.chmod(write("locked.json", ""), 0o444)
    if path.startswith("readonly") and os.access("readonly", os.W_OK):
        pytest.skip("root may write to any folder")
    lp("solve", "plan.lp", "TimeLimit=8", "--result", path, code=3)


def test_an_interrupted_run_does_not_lose_a_good_result(monkeypatch):
    real = dispatch.optimize

    def interrupted_with_a_solution(*arguments):
        result = real(*arguments)
        result.status = Status.INTERRUPTED
        return result

    lp("solve", "plan.lp")
    monkeypatch.setattr(dispatch, "optimize", lambda *_: Result(Status.INTERRUPTED))
    assert "keeps the earlier result" in lp("solve", "plan.lp", code=130).err
    assert js("get", "plan.lp", "Status", "ObjVal")["model"] == {"Status": "OPTIMAL", "ObjVal": 882.75}
    monkeypatch.setattr(dispatch, "optimize", interrupted_with_a_solution)
    lp("solve", "plan.lp", code=130)
    assert (get("plan.lp", "Status"), get("plan.result.json.bak", "Status")) == ("INTERRUPTED", "OPTIMAL")


@pytest.mark.parametrize("name", ["plan.rew", "plan.rlp"])
def test_plain_names(name):
    lp("solve", "plan.lp", f"ResultFile={name}")
    assert not any(word in read(name) for word in ("trucks", "fleet", "plan")) and ("ROWS" in read(name)) == (
        "rew" in name
    )
    assert js("solve", name)["model"]["ObjVal"] == 882.75
