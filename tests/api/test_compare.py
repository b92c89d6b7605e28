import pytest

import lpattr

from support import DATA, ROOT, highs_optimum, js, lp, near, read, write


@pytest.fixture(autouse=True)
def results():
    write("plan.lp", read(ROOT / "examples" / "plan.lp"))
    lp("solve", "plan.lp", "--result", "a.json", "ResultFile=a.sol")
    lp("solve", "plan.lp", "--set", "RHS", "demand[north]", 70, "--result", "b.json", "ResultFile=b.sol")


def test_the_largest_change_comes_first():
    report = js("compare", "a.json", "b.json")
    assert report["runs"] == [
        {"Run": "a.json", "Status": "OPTIMAL", "ObjVal": 882.75},
        {"Run": "b.json", "Status": "OPTIMAL", "ObjVal": near(1153.75)},
    ]
    changes = [abs(row["a.json"] - row["b.json"]) for row in report["variables"]]
    assert changes == sorted(changes, reverse=True) and min(changes) > 0
    assert {"VarName": "trucks", "a.json": 5, "b.json": 6} in report["variables"]
    assert "271" in lp("compare", "a.json", "b.json").out


def test_solution_files_of_any_solver_and_a_run_with_no_solution():
    lp("solve", "plan.lp", "--set", "UB", "trucks", 4, "--result", "none.json", code=10)
    write("printed.json", lp("solve", "plan.lp", "--format", "json").out)
    write(
        "sparse.sol",
        "open[york] 1\nopen[hull] 1\ntrucks 7\nship[york,north] 45\nship[hull,north] 3\nship[hull,south] 37.5\n",
    )
    lp("write", "plan.lp", "plan.mps")
    highs_optimum("plan.mps", "highs.sol")
    report = js("compare", "none.json", "a.sol", "printed.json", "highs.sol", "sparse.sol")
    assert [run["Status"] for run in report["runs"]] == ["INFEASIBLE", None, "OPTIMAL", None, None]
    assert [list(row.values()) for row in report["variables"]] == [["trucks", None, 5, 5, 5, 7]]


def test_one_file_twice_and_a_file_of_the_first_release():
    assert js("compare", "a.json", "a.json")["variables"] == []
    old = DATA / "stored" / "mip.result.json"
    assert "No variable differs" in lp("compare", old, old).out


def test_results_of_different_models_are_refused():
    lp("solve", write("feed.lp", read(ROOT / "examples" / "feed.lp")), "--result", "f.json", "ResultFile=f.sol")
    lp("solve", write("more.lp", read("plan.lp").replace("30 trucks", "30 trucks + vans")), "--result", "m.json")
    for pair in (("a.json", "f.json"), ("a.sol", "f.sol"), ("f.sol", "a.json"), ("a.json", "m.json")):
        assert "different models" in lp("compare", *pair, code=2).err


def test_mistakes():
    assert "two runs" in lp("compare", "a.json", code=2).err
    assert "`diff` compares models" in lp("compare", "a.json", "plan.lp", code=2).err
    assert "missing.json" in lp("compare", "a.json", "missing.json", code=3).err
    assert "damaged" in lp("compare", "a.json", write("c.json", read("b.json").replace("1153", "1154")), code=3).err


def test_the_library_takes_results_and_paths():
    model = lpattr.read("plan.lp")
    base = model.solve()
    compared = lpattr.compare({"base": base, "relaxed": model.solve(relax=True), "winter": "b.json"})
    assert [run["Relaxed"] for run in compared.runs] == [0, 1, 0]
    assert lpattr.compare(base, lpattr.read_result("a.json")).variables == []
    with pytest.raises(lpattr.UsageError):
        lpattr.compare(base, model)


def test_a_name_is_text_in_a_workbook_and_a_table():
    openpyxl = pytest.importorskip("openpyxl")
    lp("compare", write("x.sol", "=1+1 1\n"), write("y.sol", "=1+1 2\n"), "ResultFile=c.xlsx", "ResultFile=c.csv")
    cell = openpyxl.load_workbook("c.xlsx")["Variables"]["A2"]
    assert (cell.value, cell.data_type) == ("=1+1", "s") and "\n=1+1" not in read("c.csv")


def test_a_workbook_is_a_run_and_a_page_may_end_in_htm():
    lp("write", "a.json", "a.xlsx")
    assert js("compare", "a.xlsx", "b.json")["variables"][0].keys() == {"VarName", "a.xlsx", "b.json"}
    assert js("compare", "a.xlsx", "a.json", "ResultFile=same.htm")["variables"] == []
    assert "<html" in read("same.htm")


@pytest.mark.parametrize(
    ("before", "after", "change"),
    [(1700000000, 1700000001, 1), (1700000000, 1700000000.1, 0.1), (1.7e12, 1.7e12 + 1, 1), (1.7e15, 1.7e15 + 1, 1)],
)
@pytest.mark.parametrize("kind", ["json", "sol", "txt"])
def test_a_small_change_in_a_timestamp_is_listed(before, after, change, kind):
    for name, time in (("early", before), ("late", after)):
        model = write("m.lp", f"Min\n t\nBounds\n t >= {time!r}\nEnd\n")
        lp("solve", model, "--result", f"{name}.json", f"ResultFile={name}.sol")
        write(f"{name}.txt", f"t {time!r}\n")
    compared = lpattr.compare({"early": f"early.{kind}", "late": f"late.{kind}"})
    assert compared.variables == [{"VarName": "t", "early": before, "late": after}]
    assert compared.report(with_changes=True).tables[1].columns["Change"] == [change]


def test_only_another_solvers_file_is_taken_for_rounded():
    model = write("m.lp", "Min\n x\nBounds\n x >= 3333333.3333333\nEnd\n")
    lp("solve", model, "--result", "whole.json")
    lp("solve", model, "--set", "LB", "x", "3333333.32", "--result", "less.json")
    assert js("compare", "whole.json", write("rounded.sol", "x 3333333.33\n"))["variables"] == []
    assert len(js("compare", "whole.json", "less.json")["variables"]) == 1
