"""Gurobi's files, other solvers' solutions, and spreadsheets."""

import csv
import io
import json
import subprocess

import pyscipopt
import pytest
from hypothesis import given
from hypothesis import strategies as st

from lpattr.solve.engines.cbc.engine import CbcEngine

from support import DATA, get, highs_optimum, js, lp, near, read, sample, write

SAME = {"differences": []}


NUMBERS = st.floats(-1e19, 1e19, allow_nan=False)


def numbers_and_words(text):
    def word(each):
        try:
            return round(float(each), 8)
        except ValueError:
            return each

    return sorted(
        [
            [word(each) for each in line.split()]
            for line in text.splitlines()
            if not line.startswith(("#", "0x", "SECTION FINGER", "GRB_ATTR_FILE_VERSION"))
        ],
        key=str,
    )


@pytest.mark.parametrize(
    "name",
    [
        "depots_mip.attr",
        "depots_mip.hnt",
        "depots_mip.ord",
        "depots_mip.prm",
        "depots_mip.mst",
        "depots_mip.start1.mst",
        "depots_mip.solved.mst",
        "depots_mip.solved.attr",
        "depots_mip.sol",
        "feed_min.attr",
        "feed_min.bas",
        "generators_semi.mst",
    ],
)
def test_we_write_what_gurobi_wrote(name):
    model = sample(f"{name.split('.')[0]}.mps")
    words = ["-a", sample("depots_mip.attr"), "-a", sample("depots_mip.prm")] if "depots" in name else []
    if "depots" not in name or ".sol" in name:
        lp("solve", model, *words)
    lp("write", model, f"ours.{name}", *words, *["StartNumber=1"] * ("start1" in name))
    assert numbers_and_words(read(f"ours.{name}")) == numbers_and_words(read(sample(name)))


@pytest.mark.parametrize(
    "name",
    [
        "feed_min.json",
        "feed_min.detail.json",
        "depots_mip.json",
        "bakery_scenarios.json",
        "freight_blended.json",
        "projects_pool.detail.json",
        "crates_infeasible_mip.json",
    ],
)
def test_the_json_solution_is_gurobis(name):
    stem = name.split(".")[0]
    inputs = [
        word for each in json.loads(read(sample(f"{stem}.expected.json")))["inputs"] for word in ("-a", sample(each))
    ]
    lp(
        "solve",
        sample(f"{stem}.mps"),
        *inputs,
        "ResultFile=ours.json",
        f"JSONSolDetail={int('detail' in name)}",
        code=(0, 10),
    )
    ours, theirs = (
        json.loads(read(each), parse_float=lambda text: round(float(text), 7)) for each in ("ours.json", sample(name))
    )
    information, expected = ours.pop("SolutionInfo"), theirs.pop("SolutionInfo")
    assert ours == theirs
    assert list(information) == [key for key in expected if key not in ("Work", "NLBarIterCount", "PDHGIterCount")]
    assert all(information.get(key) == expected.get(key) for key in ("Status", "ObjVal", "ObjNVal", "ScenNObjVal"))


@pytest.mark.parametrize("path", sorted((DATA / "samples").glob("*.sol")), ids=lambda path: path.name)
def test_gurobis_solutions_pass_the_check(path):
    lp("check", sample(f"{path.name.split('.')[0]}.lp"), path)


@given(
    st.lists(
        st.tuples(
            st.sampled_from(["Start", "VarHintVal", "PStart", "BranchPriority", "Partition", "VTag"]),
            st.sampled_from(["trucks", "open[york]"]),
            NUMBERS,
        ),
        min_size=1,
    ),
    st.sampled_from(["attr", "attr.gz", "lpattr"]),
)
def test_sidecars_round_trip(edits, suffix):
    model = sample("depots_mip.lp")
    values = {"BranchPriority": lambda v: int(v) % 99, "Partition": lambda v: int(v) % 9, "VTag": lambda v: f'# "{v}\\'}
    words = [
        word for a, name, v in edits for word in ("--set", a, name, f"{values.get(a, float)(v)}{name * (a == 'VTag')}")
    ]
    lp("write", model, f"out.{suffix}", *words)
    asked = {attribute for attribute, _, _ in edits}
    assert js("get", model, *asked, "-a", f"out.{suffix}") == js("get", model, *asked, *words)


def test_start_files_merge_unless_start_number_is_minus_1():
    model, files = sample("depots_mip.lp"), ["-a", write("a.mst", "trucks 5\n"), "-a", write("b.sol", "open[york] 1\n")]
    assert (get(model, "NumStart", *files), get(model, "NumStart", *files, "StartNumber=-1")) == (1, 2)
    assert get(model, "Start", "--nonzero", *files) == {"open[york]": 1, "trucks": 5}


class TestCheck:
    def test_it_lists_the_worst_violations_and_the_true_objective(self):
        text = read(sample("depots_mip.sol")).replace("trucks 5", "trucks 2.5")
        ran = lp("check", sample("depots_mip.lp"), write("bad.sol", text), "--format", "json", code=1)
        assert [(each["Name"], each["Violation"]) for each in ran.json["violations"]] == [
            ("fleet", 35.5),
            ("trucks", 0.5),
        ]
        assert ran.json["model"]["ObjVal"] == 820.25 and "states the objective 907.75" in ran.err

    @pytest.mark.parametrize(
        ("name", "line", "kind"),
        [
            ("pumps_sos", "pump_small 1", "SOS"),
            ("lines_indicator", "make_b 1", "indicator"),
            ("generators_semi", "gas 1", "bound"),
        ],
    )
    def test_the_special_conditions(self, name, line, kind):
        report = js("check", sample(f"{name}.lp"), write("bad.sol", f"{read(sample(f'{name}.sol'))}{line}\n"), code=1)
        assert kind in [each["Kind"] for each in report["violations"]]

    def test_other_solvers_files(self):
        lp("write", sample("depots_mip.lp"), "m.mps", "--set", "Lazy", "*", "0")
        (engine := CbcEngine()).close()
        for name, options in (("cbc.txt", []), ("cbc_all.txt", ["-printingOptions", "all"])):
            subprocess.run(
                [engine.binary, "m.mps", "-solve", *options, "-solution", name], check=True, capture_output=True
            )
        highs_optimum("m.mps", "highs.sol")
        highs_optimum("m.mps", "sparse.sol", 4)
        scip = pyscipopt.Model()
        scip.hideOutput()
        scip.readProblem("m.mps")
        scip.optimize()
        scip.writeBestSol("scip.sol")
        write("printed.json", lp("solve", "depots_mip.lp", "ResultFile=gurobi.json", "--format", "json").out)
        for name in (
            "cbc.txt",
            "cbc_all.txt",
            "highs.sol",
            "sparse.sol",
            "scip.sol",
            "gurobi.json",
            "printed.json",
            "depots_mip.result.json",
        ):
            assert js("check", "m.mps", name)["model"]["ObjVal"] == near(907.75), name
        lp("check", "m.mps", "depots_mip.result.json", "--set", "UB", "trucks", "4", code=1)
        lp("check", sample("feed_min.lp"), "scip.sol", code=2)


class TestSpreadsheets:
    @pytest.fixture(autouse=True)
    def model(self, in_a_folder_of_its_own):
        write("m.lp", "Min\n café + x[1,2]\nst\n c: 1 <= café + x[1,2] <= 9\n d: café >= 0")

    @pytest.mark.parametrize(
        "data",
        [
            'VarName,UB,LB\ncafé,1234.5,\n"x[1,2]",,-inf\n'.encode("utf-8-sig"),
            "varname\tub\tlb\r\ncafé\t1234.5\t\r\nx[1,2]\t\t-inf\r\n".encode("utf-16"),
            "Winter plan;;\n;;\nVARNAME;UB;LB\n\ncafé;1234,5;\n;;\nx[1,2];;-inf\n".encode("cp1252"),
            b"sep=;\nUB; VarName; LB; X\n1.234,5; caf\xc3\xa9;; 3\n; x[1,2]; =-inf; 4\n",
            'VarName,UB,LB\ncafé,"1,234.50"\n"x[1,2]",,-Inf,\n'.encode(),
        ],
    )
    def test_as_spreadsheets_save_them(self, data):
        assert (
            lp("get", "m.lp", "LB", "UB", "-a", write("a.csv", data), "--format", "value").out
            == "0\t1234.5\n-inf\tinf\n"
        )

    @pytest.mark.parametrize(
        ("text", "code", "message"),
        [("VarName;UB\ncafé;1.234", 3, "ambiguous"), ('VarName,UB\ncafé,"1,234"', 3, "ambiguous"),
         ("VarName,UB\ncafé,1,5", 3, "no heading"),
         ("Thing,UB\ncafé,1", 3, "no line is a header"), ("VarName,Upper\ncafé,1", 2, "unknown attribute"),
         ("VarName,UB\ncafé,#N/A", 3, "a.csv:2"),
         ("VarName,UB\nx,1", 2, "a.csv:2"), ("VarName,RHS\ncafé,1", 3, "ConstrName")],
    )  # fmt: skip
    def test_what_is_unclear_stops(self, text, code, message):
        assert message in lp("get", "m.lp", "UB", "-a", write("a.csv", text), code=code).err

    def test_a_column_of_remarks_is_passed_over_but_a_misspelt_one_is_not(self):
        assert "Remarks" in lp("get", "m.lp", "UB", "-a", write("a.csv", "VarName,UB,Remarks\ncafé,1,why")).err
        lp("get", "m.lp", "UB", "-a", write("a.csv", "VarName,UB,Partion\ncafé,1,2"), code=2)

    def test_the_loop_changes_only_what_was_edited(self):
        lp("solve", "m.lp")
        text = lp(
            "get", "m.lp", "ModelSense", "LB", "X", "Start", "Sense", "RHS", "RowLB", "RowUB", "--format", "csv"
        ).out
        assert "read-only columns X" in lp("diff", "m.lp", "m.lp", "-a", write("a.csv", text)).err
        write("a.csv", text.replace(">,0,0,inf", ">,2,0,inf"))
        assert [each["Second"] for each in js("diff", "m.lp", "m.lp", "-a", "a.csv", code=1)["differences"]] == [2]

    @given(
        st.text("=+-@' ,;\"a1\\", min_size=1, max_size=5).map(str.strip).filter(bool), st.sampled_from(["csv", "tsv"])
    )
    def test_text_is_no_formula_and_reads_back_as_itself(self, text, form):
        renamed = ("-a", write("name.lpattr", f"VarName café {json.dumps(text)}\n"))
        out = lp("get", "m.lp", "VTag", *renamed, "--set", "VTag", text, text, "--format", form).out
        cells = list(csv.reader(io.StringIO(out), delimiter="," if form == "csv" else "\t"))[1]
        assert not any(cell.startswith(tuple("=+-@")) for cell in cells)
        assert get("m.lp", "VTag", *renamed, "-a", write(f"a.{form}", out))[text] == text
