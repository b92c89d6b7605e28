"""The solutions, starts and priorities that other tools save. One reader serves `check`, `-a` and `InputFile=`."""

import gzip

import pytest

from support import DATA, get, js, lp, near, read, write

HERE = DATA / "solutions"
MODEL, PLAIN = HERE / "start.lp", HERE / "cplex_plain.mps"
FOUR = {"a": 1, "b": 0, "c": 0, "n": 4, "y": 1.5}
THREE = {"a": 1, "b": 0, "c": 1, "n": 3, "y": 0.5}
WHOLE = dict.fromkeys(("start_cbc.sol", "cbc_all.sol", "cbc_csv.sol", "python_mip.sol"), THREE)
WHOLE |= dict.fromkeys(("start_highs.sol", "highs_pretty.sol", "highs_sparse.sol", "scip.sol", "miplib.sol"), FOUR)
WHOLE |= dict.fromkeys(("cplex.sol", "cplex_pool.sol", "docplex.sol", "docplex.json", "xpress.slx"), FOUR)
INTEGERS = dict.fromkeys(("cplex.mst", "cplex_level4.mst", "docplex.mst"), FOUR)
INTEGERS |= dict.fromkeys(("python_mip.mst", "cbc_integer.sol"), THREE)


@pytest.mark.parametrize("name", WHOLE)
def test_a_solution_is_checked_and_is_a_start(name):
    ran = lp("check", MODEL, HERE / name, "FeasibilityTol=1e-5", "--format", "json")
    assert ran.json["model"]["ObjVal"] == near(24.5) and "warning" not in ran.err
    assert get(MODEL, "Start", "-a", HERE / name) == near(WHOLE[name])
    assert get(MODEL, "Start", f"InputFile={HERE / name}") == near(WHOLE[name])


@pytest.mark.parametrize("name", INTEGERS)
def test_a_start_of_integers_leaves_the_rest_open(name):
    assert get(MODEL, "Start", "-a", HERE / name) == INTEGERS[name] | {"y": None}


@pytest.mark.parametrize("name", [*WHOLE, *INTEGERS])
def test_saved_another_way_it_reads_the_same(name):
    text, expected = read(HERE / name), get(MODEL, "Start", "-a", HERE / name)
    for data in (
        text.replace("\n", "\r\n").encode("utf-16"),
        f"\n{text}".replace("\n", "\n\n").encode("utf-8-sig"),
        gzip.compress(text.encode()),
    ):
        assert get(MODEL, "Start", "-a", write("start.txt", data)) == expected
    upper = write("upper.lp", read(MODEL).upper())
    if not name.endswith(".json"):
        shouted = write("START.SOL", text.upper().split("?>")[-1])
        assert get(upper, "Start", "-a", shouted) == {key.upper(): value for key, value in expected.items()}


@pytest.mark.parametrize("name", ["start_cbc.sol", "start_highs.sol", "python_mip.mst", "docplex.json"])
def test_the_start_is_used(name):
    report = js("solve", MODEL, "-a", HERE / name, "SolutionLimit=1", "--result", "r.json", code=(0, 12))
    assert report["model"]["ObjVal"] == near(24.5)
    assert "start" in str(report["guidance"][0]).lower() and "24.5" in str(report["guidance"][0])


def test_cplexs_priorities_and_starts():
    assert get(PLAIN, "BranchPriority", "--nonzero", "-a", HERE / "cplex_plain.ord") == {"n_trucks": 5, "open[1]": 3}
    assert get(MODEL, "BranchPriority", "--nonzero", "-a", HERE / "cplex.ord") == {"a": 5, "b": 2, "n": 3}
    starts = ("-a", HERE / "cplex_plain.mst")
    assert get(PLAIN, "NumStart", *starts) == read(HERE / "cplex_plain.mst").count("<CPLEXSolution ")
    assert [get(PLAIN, "Start", *starts)[name] for name in ("n_trucks", "open[1]", "e1")] == [4, 1, None]
    ran = lp("solve", PLAIN, *starts, "-a", HERE / "cplex_plain.ord", "--result", "r.json", "--format", "value")
    assert float(ran.out) == -23 and "directions have no effect" in ran.err


def test_each_start_of_a_file_is_one_of_its_own():
    lp("write", MODEL, "all.lpattr", "-a", HERE / "cplex_level4.mst")
    starts = [get(MODEL, "Start", "-a", "all.lpattr", f"StartNumber={k}") for k in range(3)]
    assert [[start[name] for name in "abcn"] for start in starts] == [[1, 0, 0, 4], [1, 1, 1, 0], [0, 0, 0, 0]]


def test_docplexs_json_is_checked():
    report = js("check", PLAIN, HERE / "docplex_solution.json")
    assert report["model"]["Feasible"] and report["model"]["ObjVal"] == -23


@pytest.mark.parametrize("model", ["odd.lp", "odd_cplex.lp"])
@pytest.mark.parametrize("name", ["odd.json", "odd_cplex.sol"])
def test_names_that_cplex_changed_in_the_lp_file(model, name):
    assert js("check", HERE / model, HERE / name)["model"]["ObjVal"] == 22


def test_another_models_names_are_not_matched_by_their_place():
    assert "no variable matches 'a'" in lp("check", HERE / "odd.lp", HERE / "cplex.sol", code=2).err


@pytest.mark.parametrize("name", ["mine.json", "gurobi.json", "printed.json", "table.csv", "book.xlsx"])
def test_our_own_outputs_are_solutions(name):
    files = ("--result", "mine.json", "ResultFile=gurobi.json", "ResultFile=table.csv", "ResultFile=book.xlsx")
    write("printed.json", (ran := lp("solve", MODEL, *files, "--format", "json")).out)
    assert js("check", MODEL, name)["model"]["ObjVal"] == near(24.5)
    if name.endswith(".json"):
        assert get(MODEL, "Start", "-a", name) == {each["VarName"]: each["X"] for each in ran.json["variables"]}


@pytest.mark.parametrize(
    "text",
    [
        "=infeas=\n",
        "solution status: infeasible\nno solution available\n",
        "Model status\nInfeasible\n\n# Primal solution values\nNone\n\n# Dual solution values\nNone\n",
        '{"SolutionInfo": {"Status": 3}}',
    ],
)
def test_a_file_with_no_solution(text):
    assert "holds no solution" in lp("check", MODEL, write("none.sol", text), code=4).err
    assert "gives no start" in lp("get", MODEL, "NumStart", "-a", "none.sol").err


LAUGHS = "".join(f'<!ENTITY e{k + 1} "{f"&e{k};" * 10}">' for k in range(9))
VARIABLE = '<CPLEXSolution><variables><variable name="a" value="{}"/></variables></CPLEXSolution>'


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (f'<!DOCTYPE a [<!ENTITY e0 "1">{LAUGHS}]>' + VARIABLE.format("&e9;"), "DOCTYPE"),
        ('<!DOCTYPE a [<!ENTITY e SYSTEM "other.txt">]>' + VARIABLE.format("&e;"), "DOCTYPE"),
        (VARIABLE.format("&e;"), "not XML"),
        (VARIABLE.format("1")[:-9], "not XML"),
        (VARIABLE.format("one"), "the value of a is not a number"),
        ("<html></html>", "no solution of CPLEX's"),
        ('{"CPLEXSolution": {"variables": [3]}}', "not a JSON solution"),
        ('{"a": 1}', "not a JSON solution"),
        ('{"a":' * 100_000, "not a JSON solution"),
        (read(HERE / "start_highs.sol").split("c 0")[0], "ends before its 5 columns"),
        (read(HERE / "highs_glpk.sol"), "GLPK's styles"),
        ("Optimal - objective value 3\n0 a\n", "bad.sol:2: expected CBC's"),
        ("objective value: 3\na 1,5 (obj:5)\n", "bad.sol:2: the value of a"),
    ],
    ids=range(13),
)
def test_a_bad_file_is_refused_with_its_cause(text, message):
    assert message in lp("check", MODEL, write("bad.sol", text), code=3).err
    assert message in lp("get", MODEL, "Start", "-a", "bad.sol", code=3).err


def test_cplexs_parameters_are_refused_by_name():
    assert "CPLEX's parameters" in lp("info", MODEL, "-a", HERE / "cplex.prm", code=3).err
