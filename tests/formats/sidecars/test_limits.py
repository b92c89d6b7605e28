"""Each limit on the size of a sidecar, table or solution is met with a refusal that says how to raise it."""

import gzip

import pytest

from lpattr.formats.sidecars import inputs
from lpattr.formats.sidecars.workbook import write_workbook
from lpattr.formats.solutions import result_file

from support import get, lp, read, write

XML = '<CPLEXSolution><variable name="NAME" value="1"/>', '<variable name="x" value="1"/>', "</CPLEXSolution>"
JSON = '{"Vars": [{"VarName": "NAME", "X": 1}', ', {"VarName": "x", "X": 1}', "]}"
FILES = {
    "a.lpattr": ("UB NAME 1\n", "UB x 1\n", ""),
    "a.csv": ("VarName,UB\nNAME,1\n", "x,1\n", ""),
    "a.attr": ("SECTION PARTITION\nNAME 1\n", "x 1\n", ""),
    "a.bas": (" UL NAME\n", " UL x\n", ""),
    "a.xml": XML,
    "a.json": JSON,
    **dict.fromkeys(("a.sol", "a.ord", "a.hnt"), ("NAME 1\n", "x 1\n", "")),
}


@pytest.fixture(autouse=True)
def model(in_a_folder_of_its_own):
    write("m.lp", "Min\n x\nEnd\n")


@pytest.mark.parametrize("name", FILES)
@pytest.mark.parametrize(
    ("variable", "length", "lines"),
    [("LPATTR_MAX_BYTES", 1, 2000), ("LPATTR_MAX_LINES", 1, 2000), ("LPATTR_MAX_LINE", 2000, 1)],
)
def test_text_files(name, variable, length, lines, monkeypatch):
    head, line, end = FILES[name]
    write(name, gzip.compress((head.replace("NAME", "x" * length) + line * lines + end).encode()))
    lp("info", "m.lp", "-a", name, "--ignore-unknown")
    monkeypatch.setenv(variable, "1000")
    assert f"{variable} to raise it" in lp("info", "m.lp", "-a", name, code=3).err


@pytest.mark.parametrize(("variable", "limit"), [("LPATTR_MAX_BYTES", 100_000), ("LPATTR_MAX_LINES", 1000)])
def test_a_workbook_is_measured_after_decompression(variable, limit, monkeypatch):
    write_workbook("a.xlsx", {"S": [["VarName", "UB"], *[["x", 1]] * 2000]})
    lp("info", "m.lp", "-a", "a.xlsx")
    monkeypatch.setenv(variable, str(limit))
    assert f"{variable} to raise it" in lp("info", "m.lp", "-a", "a.xlsx", code=3).err


def test_a_larger_model_may_have_a_larger_sidecar(monkeypatch):
    monkeypatch.setattr(inputs, "_BYTES", 1000)
    names = [f"x{j}" for j in range(500)]
    write("a.lpattr", "".join(f"UB {name} 1\n" for name in names))
    assert "too many bytes" in lp("info", "m.lp", "-a", "a.lpattr", code=3).err
    lp("info", write("large.lp", f"Min\n {' + '.join(names)}\nEnd\n"), "-a", "a.lpattr")


def test_the_model_in_a_result_file_does_not_count_against_its_answer(monkeypatch):
    lp("solve", "m.lp")
    monkeypatch.setattr(result_file, "_READ_WHOLE", 0)
    monkeypatch.setenv("LPATTR_MAX_BYTES", str(len(read("m.result.json")) - 10))
    assert get("m.lp", "X") == {"x": 0}
    monkeypatch.setenv("LPATTR_MAX_BYTES", "100")
    assert "too many bytes" in lp("get", "m.lp", "X", code=3).err
