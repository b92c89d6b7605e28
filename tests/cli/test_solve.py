import pytest
from hypothesis import given

from drawn import small_mips
from support import DATA, ROOT, by_name, generated, get, js, knapsack, lp, near, read, sample, write

PLAN = (ROOT / "examples" / "plan.lp").read_text()


@given(small_mips())
def test_small_mips_match_enumeration(model):
    best = model.optimum()
    facts = js("solve", write("m.lp", model.text()), code=10 if best is None else 0)["model"]
    assert facts.get("ObjVal") == near(best)


def test_json_has_the_shape_of_the_contract():
    report = js("solve", write("plan.lp", PLAN))
    facts = ["Status", "ObjVal", "ObjBound", "MIPGap", "SolCount", "IterCount", "NodeCount"]
    assert list(report["model"]) == facts and js("solve", "plan.lp", "Confirm=1")["model"]["Confirmed"] == 1
    assert report["variables"][1] == {"VarName": "open[york]", "X": 1.0}
    assert by_name(report, "Slack")["fleet"] == near(14.5)
    assert report["guidance"] == []


def test_the_table_hides_zeros_and_says_so():
    out = lp("solve", write("plan.lp", PLAN)).out
    assert "882.75" in out and "open[york]" in out and "open[leeds]" not in out and "4 variables at zero" in out
    assert "open[leeds]" in lp("solve", "plan.lp", "--all").out


def test_value_is_the_bare_objective():
    assert float(lp("solve", write("plan.lp", PLAN), "--format", "value").out) == near(882.75)


def test_no_subcommand_solves_as_gurobi_cl_does():
    write("start.mst", "open[leeds] 1\n")
    ran = lp("TimeLimit=60", "ResultFile=a.sol", "ResultFile=a.json", "InputFile=start.mst", write("plan.lp", PLAN))
    assert "start 0 used" in ran.err and "trucks 5\n" in read("a.sol") and '"Status": 2' in read("a.json")


def test_standard_input_has_a_result_only_when_one_is_named(tmp_path):
    assert js("solve", "-", stdin=PLAN)["model"]["ObjVal"] == near(882.75)
    assert not list(tmp_path.iterdir())
    lp("solve", "-", "--result", "r.json", stdin=PLAN)
    assert js("get", "-", "ObjVal", "--result", "r.json", stdin=PLAN)["model"]["ObjVal"] == near(882.75)


@pytest.mark.parametrize(
    ("model", "expect", "code"),
    [("feed_min", "optimal", 0), ("feed_min", "feasible", 0), ("feed_min", "infeasible,unbounded", 1),
     ("roster_infeasible_lp", "INFEASIBLE", 0), ("roster_infeasible_lp", "feasible", 1),
     ("trading_unbounded", "unbounded", 0), ("feed_min", "optimum", 2)],
)  # fmt: skip
def test_expect(model, expect, code):
    lp("solve", sample(f"{model}.lp"), "--expect", expect, code=code)


def test_relax_gives_duals_and_says_whose_they_are():
    write("plan.lp", PLAN)
    lp("solve", "plan.lp")
    assert "--relax" in lp("get", "plan.lp", "RC", code=4).err
    assert js("solve", "plan.lp", "--relax")["model"]["ObjVal"] < 882
    assert "relaxation" in lp("get", "plan.lp", "RC").err


@pytest.mark.parametrize("engine", ["cbc", "highs"])
def test_limits_stop_with_a_checked_point_and_a_true_bound(engine):
    model = knapsack(70, seed=5)
    best = js("solve", model, "MIPGap=0", "--solver", engine)["model"]["ObjVal"]
    for setting, status in (("NodeLimit=0", "NODE_LIMIT"), ("SolutionLimit=1", "SOLUTION_LIMIT")):
        facts = js("solve", model, setting, "--solver", engine, code=12)["model"]
        assert facts["Status"] == status and facts["ObjVal"] <= best <= facts["ObjBound"]
        lp("check", model, "k.result.json")
    loose = js("solve", model, "MIPGap=0.2", "--solver", engine)["model"]
    assert loose["ObjVal"] <= best <= loose["ObjBound"] and 0 < loose["MIPGap"] <= 0.2
    assert (
        0 < js("solve", model, "MIPGapAbs=100", "--solver", engine)["model"]["ObjBound"] - get(model, "ObjVal") <= 100
    )


def test_a_time_limit_in_the_root_gives_a_true_bound():
    facts = js("solve", generated("lotsize"), "TimeLimit=4", code=12)["model"]
    assert facts["Status"] == "TIME_LIMIT" and 0 < facts["ObjBound"] < 390200 <= facts["ObjVal"]
    lp("check", "lotsize.lp", "lotsize.result.json")


def test_no_time_gives_no_solution():
    assert js("solve", knapsack(), "TimeLimit=0", code=13)["model"]["Status"] == "TIME_LIMIT"


def test_iteration_limit():
    model = generated("network", "--size", "4000")
    assert js("solve", model, "IterationLimit=5", code=13)["model"]["Status"] == "ITERATION_LIMIT"


@pytest.mark.parametrize(
    ("name", "kept", "cut"),
    [("depots_mip", 907.75, 907), ("feed_min", 51, 50), ("workshop_max", 4668, 4669), ("projects_pool", 70, 70.5)],
)
def test_cutoff_in_both_senses(name, kept, cut):
    lp("solve", sample(f"{name}.lp"), f"Cutoff={kept}")
    assert js("solve", f"{name}.lp", f"Cutoff={cut}", code=13)["model"]["Status"] == "CUTOFF"


def test_feasibility_tolerance_acts():
    model = write("m.lp", "Min\n x\nst\n a: x + y >= 1.0001\n b: x + y <= 1\nEnd\n")
    lp("solve", model, code=10)
    lp("solve", model, "FeasibilityTol=1e-2")


def test_parameters_reach_the_solver_and_its_log_is_kept():
    lp(
        "solve",
        knapsack(20),
        "LogFile=run.log",
        "Solver=cbc",
        "Seed=7",
        "Threads=2",
        "Presolve=0",
        "IntFeasTol=1e-8",
        "OptimalityTol=1e-8",
    )
    for option in ("-randomCbcSeed 7", "-threads 102", "-preprocess off", "-integerT 1e-10", "-dualT 1e-09"):
        assert option in read("run.log")


def test_output_flag_silences_notes():
    assert lp("solve", sample("trading_unbounded.lp"), code=11).err
    assert not lp("solve", "trading_unbounded.lp", "OutputFlag=0", code=11).err


@pytest.mark.parametrize(
    ("text", "code", "objective"),
    [
        ("Min\n 3\nEnd", 0, 3),
        ("Min\n x - y\nBounds\n y <= 4\nEnd", 0, -4),
        ("Max\n x\nGeneral\n x\nEnd", 11, None),
        ("Max\n x\nst\n 2 y = 1\nGeneral\n y\nEnd", 10, None),
        ("Max\n x\nst\n a - b >= 1\n b - a >= 1\nEnd", 10, None),
        ("Max\n x + y\nst\n x - 2 y <= 1\nGeneral\n x y\nEnd", 11, None),
        ("Min\n 0 x\nst\n x - 2 y = 0\n x - 2 z = 1\nGeneral\n x y z\nEnd", 10, None),
        ("Min\n x\nst\n x + y >= 1\nBounds\n 0.2 <= x <= 0.8\nGeneral\n x\nEnd", 10, None),
        ("Min\n 1e-9 x + 2e-9 y\nst\n x + y >= 1e6\nBounds\n x <= 4e5\nEnd", 0, 1.6e-3),
        ("Min\n x\nst\n 1e-6 x + 1e6 y >= 3e6\nBounds\n y <= 2\nEnd", 0, 1e12),
        ("Min\n x + 1000 z\nst\n x >= 1\n x - 1e9 z <= 0\nBinary\n z\nEnd", 0, 1001),
        ("Min\n y - 1e-8 x\nst\n x - y + z <= 1e9\n x + 2 y + 3 z >= 1\n z - y + 2 x >= -4\nEnd", 0, -10),
        ("Min\n -x\nst\n free_row: x + y <= 1e20\n x <= 7\nEnd", 0, -7),
        ("Min\n x\nst\n x + y >= -8\nBounds\n -inf <= x <= -2\n y <= 1.5\nGeneral\n x\nEnd", 0, -9),
    ],
)
@pytest.mark.parametrize("engine", ["cbc", "highs"])
def test_corner_cases(text, code, objective, engine):
    assert js("solve", write("m.lp", text), "--solver", engine, code=code)["model"].get("ObjVal") == near(
        objective, 1e-9
    )


def test_a_sidecar_may_choose_the_solver():
    lp("set", write("plan.lp", PLAN), "Solver=highs")
    lp("solve", "plan.lp", "LogFile=run.log")
    assert "HiGHS" in read("run.log")
    assert "Did you mean 'highs'" in lp("solve", "plan.lp", "--solver", "higs", code=2).err


def test_an_engine_says_what_it_cannot_act_on():
    ran = lp("solve", write("plan.lp", PLAN), "--solver", "SCIP_PY", "Seed=3", "--set", "BranchPriority", "trucks", "1")
    assert "cannot act on Seed" in ran.err and "cannot act on BranchPriority" in ran.err


def test_an_optimum_that_cbcs_preprocessing_cuts_off():
    """With this cutoff CBC 2.10.3 calls 213.305 optimal."""
    model = DATA / "cbc_cuts_off_the_optimum.lp"
    assert js("solve", model, "MIPGap=0", "Cutoff=212.065", "--result", "r.json")["model"]["ObjVal"] == near(215.065)


def test_a_search_that_a_short_root_does_not_settle_starts_again(monkeypatch):
    monkeypatch.setattr("lpattr.solve.engines.cbc.options._SHORT_ROOT", "-passCuts 1 -maxNodes 1")
    assert js("solve", knapsack(70, seed=5), "Solver=cbc", "Confirm=0", "LogFile=log")["model"]["ObjVal"] == 2192
    assert "-mipStart" in read("log")


def test_json_keeps_odd_names_as_text():
    write("m.lp", "Min\n a%s + 2 b\nst\n r: a%s + b >= 1\nEnd\n")
    tag = 'say "%d",\\n \\ '
    rows = js("get", "m.lp", "VTag", "UB", "--set", "VTag", "b", tag)["variables"]
    assert [(each["VarName"], each["UB"]) for each in rows] == [("a%s", "inf"), ("b", "inf")] and rows[1]["VTag"] == tag
