"""The second opinion, the race, and what is said when no answer passes."""

import pytest

from support import get, js, knapsack, lp, near, read, sample, write

# A CBC that never sees the best choice in its first run.
BLIND_AT_FIRST = """
if 'preprocess off' not in line and 'problem.mps' in line:
    text = open('problem.mps').read()
    for name in {blind}:
        text = text.replace(name + ' 1\\n', name + ' 0\\n')
    open('problem.mps', 'w').write(text)
solve()
"""
CHOICE = "Max\n 9 x + 5 y + 4 z\nst\n r: 3 x + 2 y + 2 z <= 5\n s: x + y >= 1\nBinary\n x y z\nEnd\n"


@pytest.mark.parametrize("how", [[], ["Threads=1"], ["--solver", "cbc"], ["--solver", "highs"]], ids=" ".join)
def test_confirmed(how):
    assert js("solve", sample("depots_mip.lp"), "Confirm=1", *how)["model"]["Confirmed"] == 1
    assert js("solve", sample("crates_infeasible_mip.lp"), "Confirm=1", *how, code=10)["model"]["Confirmed"] == 1
    lp("solve", "depots_mip.lp", "Confirm=0", *how)
    assert get("depots_mip.lp", "Confirmed") == 0


@pytest.mark.parametrize("threads", [0, 1])
@pytest.mark.parametrize("blind", [["c0000000"], ["c0000000", "c0000001"]], ids=["optimal", "infeasible"])
def test_a_better_point_overrules_the_claim(fake_cbc, blind, threads):
    fake_cbc(BLIND_AT_FIRST.format(blind=blind))
    ran = lp("solve", write("m.lp", CHOICE), "Solver=cbc", f"Threads={threads}", "Confirm=1", "--format", "json")
    assert (ran.json["model"]["ObjVal"], ran.json["model"]["Confirmed"]) == (14, 1) and "HiGHS found" in ran.err


def test_without_it_the_claim_stands(fake_cbc):
    fake_cbc(BLIND_AT_FIRST.format(blind=["c0000000"]))
    assert js("solve", write("m.lp", CHOICE), "Solver=cbc", "Confirm=0")["model"]["ObjVal"] == 9


def test_the_first_proof_ends_a_race(fake_cbc, monkeypatch):
    monkeypatch.setenv("LPATTR_CPSAT", "0")
    fake_cbc("time.sleep(999)")
    facts = js("solve", sample("depots_mip.lp"), "--solver", "race", "--show", "Confirmed")["model"]
    assert (facts["Status"], facts["ObjVal"], facts["Confirmed"]) == ("OPTIMAL", near(907.75), 0)
    lp(
        "solve",
        write("m.lp", "Min\n x\nst\n 2 x + 2 y + 2 z + w = 3\nBounds\n w <= 0.5\nBinary\n x y z\nEnd"),
        "Solver=race",
        code=10,
    )


def test_the_side_searches_do_not_change_a_finished_run():
    runs = [js("solve", knapsack(25), *how) for how in ([], ["Confirm=0", "Heuristics=0"], ["TimeLimit=200"])]
    assert runs[0]["variables"] == runs[1]["variables"] == runs[2]["variables"]


def test_exit_5_names_the_row_and_the_amount(fake_cbc):
    fake_cbc("solve(); change(5, 1.0); change(6, 1.0); change(7, 1.0)")
    err = lp("solve", write("m.lp", CHOICE), "Solver=cbc", "Confirm=0", "LogFile=log", code=5).err
    assert "misses row r by 2," in err and read("log")
