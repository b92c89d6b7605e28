"""Each test injects one fault: a solver that is missing, lies or crashes."""

import pytest

from support import get, js, lp, near, sample


def test_a_missing_cbc(monkeypatch):
    monkeypatch.setenv("LPATTR_CBC", "no/such/cbc")
    assert "CBC is missing" in lp("solve", sample("feed_min.lp"), code=5).err


@pytest.mark.parametrize("name", ["feed_min.lp", "depots_mip.lp"])
@pytest.mark.parametrize(
    ("body", "message"),
    [
        ("os.kill(os.getpid(), signal.SIGSEGV)", "crashed"),
        ("print('all is well')", "wrote no solution"),
        ("solve(); open('answer.bin', 'w').write('x')", "failed the check"),
        ("solve(); [change(k, 0.37) for k in range(1, 18)]", "failed the check"),
        ("solve(); say('Unbounded')", "failed the check"),
    ],
)
def test_a_failing_or_lying_cbc_gives_no_answer(fake_cbc, name, body, message):
    fake_cbc(body)
    ran = lp("solve", sample(name), "Solver=cbc", "Confirm=0", "Heuristics=0", code=5)
    assert message in ran.err and "OPTIMAL" not in ran.out.split()
    if ran.out:  # a point that passed the check on the way is given, with no claim about it
        lp("write", name, "kept.sol")
        lp("check", name, "kept.sol")


def test_an_lp_that_is_called_infeasible_or_is_not_optimal(fake_cbc):
    fake_cbc("solve(); say('Infeasible')")
    lp("solve", sample("feed_min.lp"), code=5)
    fake_cbc("sys.argv.insert(2, '-maximize'); solve()")
    lp("solve", "feed_min.lp", code=5)


@pytest.mark.parametrize(("name", "objective"), [("feed_min.lp", 50.8645), ("depots_mip.lp", 907.75)])
@pytest.mark.parametrize(
    "lie", ["say('Infeasible')", "os.remove('answer.bin')", "[change(k, 0.37) for k in range(1, 18)]"]
)
def test_other_settings_are_tried(fake_cbc, name, objective, lie):
    fake_cbc(f"solve()\nif '-presolve off' not in line and '-preprocess off' not in line: {lie}")
    assert js("solve", sample(name), "Solver=cbc", "Confirm=0")["model"]["ObjVal"] == near(objective)


def test_wrong_duals_are_computed_anew_from_the_basis(fake_cbc):
    fake_cbc("solve(); change(6, 9.0)")
    lp("solve", sample("feed_min.lp"))
    assert get("feed_min.lp", "Pi")["batch"] == near(0.238)


def test_a_cbc_without_threads_says_so(fake_cbc):
    fake_cbc("sys.argv[1:] = line.replace('-threads', '-threadsx').split()\nsolve()")
    assert "has no threads" in lp("solve", sample("depots_mip.lp"), "Solver=cbc", "Threads=2").err
