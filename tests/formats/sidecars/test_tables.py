"""Tables from pandas and spreadsheets, and workbooks."""

import io
import re
import shutil
import sys
import zipfile
from datetime import date

import openpyxl
import pytest
from hypothesis import given
from hypothesis import strategies as st

from lpattr.formats.sidecars import workbook

from support import DATA, ROOT, get, js, lp, write

HERE = DATA / "tables"


@pytest.fixture(autouse=True)
def plan(in_a_folder_of_its_own):
    shutil.copy(ROOT / "examples" / "plan.lp", ".")


def changes(path):
    found = js("diff", "plan.lp", "plan.lp", "-a", path, code=(0, 1))["differences"]
    return {(each["Attribute"], each["Name"]): each["Second"] for each in found}


def refusal(path, code=3):
    return lp("get", "plan.lp", "UB", "-a", path, code=code).err


SEVEN = {("UB", "trucks"): 7}


@pytest.mark.parametrize("path", sorted(HERE.glob("pandas[_.][!c]*")), ids=lambda path: path.name)
def test_what_pandas_saves(path):
    assert changes(path) == SEVEN | {("BranchPriority", "open[york]"): 3}


@pytest.mark.parametrize(
    "text",
    [
        (HERE / "pandas.csv").read_text(),
        (HERE / "name_header.csv").read_text(),
        "Var Name,UB\ntrucks,7",
        "var_name;ub\ntrucks;7,0",
        "Limits for winter\nVariable\tUB\tComment\ntrucks\t7\tnew lease",
        '"","VarName","UB"\n"1","trucks",7',
        "VarName,Name,UB,Notes,Notes\ntrucks,The fleet,7,a,b",
        "VarName,UB,\ntrucks,7,ask the depot",
        "Name,UB,RHS\ntrucks,7,",
        "Name;UB\ntrucks;*0,7",
    ],
)
def test_headers_as_people_write_them(text):
    assert changes(write("a.csv", text)) == SEVEN


def test_the_attribute_tells_what_kind_of_name_it_is():
    assert get("plan.lp", "RHS", "-a", write("a.csv", "Name,RHS\nfleet,3"))["fleet"] == 3
    assert "different kinds of name" in refusal(write("a.csv", "Name,UB,RHS\ntrucks,7,1"))


@pytest.mark.parametrize(
    ("cell", "cause"),
    [
        ("$35.50", "currency sign $"),
        ("35,50 EUR", "currency sign EUR"),
        ("-£1,200", "currency sign £"),
        ("5%", "percent"),
    ],
)
def test_a_formatted_number_is_refused_for_its_sign(cell, cause):
    assert cause in refusal(write("a.csv", f"VarName;Obj\ntrucks;{cell}"))
    assert "currency sign €" in refusal(HERE / "currency.csv")


def test_three_decimals_draw_a_warning_unless_another_number_shows_the_mark():
    ran = lp("get", "plan.lp", "UB", "--name", "ship[leeds,*]", "-a", HERE / "three_decimals.tsv", "--format", "value")
    assert ran.out.split() == ["2.5", "12"] and ran.err.count("warning") == 1 and "write 2500" in ran.err
    assert not lp("get", "plan.lp", "UB", "-a", write("a.tsv", "VarName\tUB\tLB\ntrucks\t2.500\t0.5")).err


def test_a_comparison_is_no_table_of_attributes():
    out = lp("diff", "plan.lp", "plan.lp", "--set", "UB", "trucks", "7", "--format", "csv", code=1).out
    assert "is a comparison" in refusal(write("a.csv", out))
    assert "is a comparison" in refusal(write("a.csv", lp("solve", "plan.lp", "--show", "pool", "--format", "csv").out))


def book(change=lambda xml: xml, **sheets):
    """A workbook as a spreadsheet saves it, which does not ask to be calculated. `change` edits each part."""
    made = openpyxl.Workbook()
    made.calculation.fullCalcOnLoad = False
    for title, rows in sheets.items():
        sheet = made.create_sheet(title)
        for row in rows:
            sheet.append(row)
    made.save(data := io.BytesIO())
    with zipfile.ZipFile(data) as old, zipfile.ZipFile("a.xlsx", "w", zipfile.ZIP_DEFLATED) as new:
        for name in old.namelist():
            new.writestr(name, change(old.read(name).decode()))
    return "a.xlsx"


def saved(value, kind=""):
    return lambda xml: re.sub(r"><f>(.*?)</f><v\s*(?:/>|></v>)", rf"{kind}><f>\1</f><v>{value}</v>", xml)


class TestWorkbooks:
    def test_a_title_and_a_sheet_for_variables_and_one_for_rows(self):
        path = book(
            Variables=[["Winter limits"], [], [None, "Var Name", "UB", "LB", "Notes"],
                       [None, "trucks", 7, "-inf", date.today()]],
            Rows=[["Name", "RHS"], [], ["demand[north]", 2.125], ["demand[south]", "*2"]],
            About=[["Ask the depot"]],
        )  # fmt: skip
        rows = get("plan.lp", "RHS", "-a", path)
        assert (rows["demand[north]"], rows["demand[south]"]) == (2.125, 75)
        ran = lp("get", "plan.lp", "LB", "UB", "--name", "trucks", "-a", path, "--format", "value")
        assert ran.out == "-inf\t7\n" and "a.xlsx[About] is passed over" in ran.err and "2.125" not in ran.err

    def test_a_formula_is_read_by_its_saved_value(self):
        rows = [["VarName", "UB"], ["trucks", "=3+4"]]
        assert changes(book(saved(7), S=rows)) == SEVEN
        assert changes(book(saved(0), S=rows)) == {("UB", "trucks"): 0}
        assert changes(book(saved("", ' t="str"'), S=rows)) == {}
        assert "the error #DIV/0!" in refusal(book(saved("#DIV/0!", ' t="e"'), S=rows))
        assert refusal(book(S=rows)).startswith("a.xlsx[S]:2: the cell under UB holds a formula with no saved value")
        assert "no saved value" in refusal(HERE / "uncalculated.xlsx")
        assert changes(book(S=[["VarName", "UB", "Notes"], ["trucks", 7, "=1+1"]])) == SEVEN

    def test_a_hidden_sheet_is_passed_over(self):
        def hide(xml):
            return re.sub(r'(name="Old".*?)"visible"', r'\1"hidden"', xml)

        path = book(hide, New=[["VarName", "UB"], ["trucks", 7]], Old=[["VarName", "UB"], ["trucks", 1]])
        assert changes(path) == SEVEN and "[Old] is hidden" in refusal(path, code=0)

    def test_what_is_unclear_or_damaged_stops(self):
        rows = [["VarName", "UB"], ["trucks", 7]]
        assert "a date" in refusal(book(S=[rows[0], ["trucks", date(2024, 2, 1)]]))
        assert "a.xlsx[S]:2: no variable matches" in refusal(book(S=[rows[0], ["truck", 1]]), code=2)
        assert "no line is a header" in refusal(book(S=[["trucks", 7]]))
        assert "DOCTYPE" in refusal(book(lambda xml: xml.replace("<worksheet", "<!DOCTYPE a []><worksheet"), S=rows))
        assert "damaged" in refusal(book(lambda xml: xml.replace("</sheetData>", ""), S=rows))
        assert "damaged" in refusal(book(lambda xml: xml.replace('<row r="2"', '<row r="2000000000"'), S=rows))
        whole = (HERE / "pandas.xlsx").read_bytes()
        for data in (whole[:2000], whole[:300] + bytes(500) + whole[800:], b"", b"VarName,UB\ntrucks,7"):
            assert "damaged" in refusal(write("b.xlsx", data))
        assert "old .xls" in refusal(write("b.xls", b"\xd0\xcf\x11\xe0" + bytes(600)))

    def test_what_we_write_reads_back_and_changes_nothing(self):
        lp("solve", "plan.lp", "ResultFile=plan.xlsx")
        sheets = {sheet.title: list(sheet.values) for sheet in openpyxl.load_workbook("plan.xlsx")}
        assert ("ObjVal", 882.75) in sheets["Summary"]
        x = sheets["Variables"][0].index("X")
        assert {row[0]: row[x] for row in sheets["Variables"][1:]} == get("plan.lp", "X")
        lp("write", "plan.lp", "plan.xlsx.gz", "--set", "UB", "trucks", "7")
        assert changes("plan.xlsx.gz") == SEVEN
        assert changes("plan.xlsx") == {} and "warning" not in refusal("plan.xlsx", code=0)

    @pytest.mark.parametrize("name", ["=1+1", "<script>alert(1)</script>", "#N/A", "007", "'=a", "-1", "1.50"])
    def test_a_name_stays_text(self, name):
        renamed = ("--set", "VarName", "trucks", name)
        lp("write", "plan.lp", "out.xlsx", *renamed, "--set", "UB", name, "7")
        cells = [cell for cell in openpyxl.load_workbook("out.xlsx")["Variables"]["A"] if cell.value == name]
        assert [cell.data_type for cell in cells] == ["s"]
        first = write("name.lpattr", f'VarName trucks "{name}"')
        assert get("plan.lp", "UB", "-a", first, "-a", "out.xlsx")[name] == 7

    @given(st.floats(-1e19, 1e19))
    def test_a_number_keeps_every_digit(self, value):
        workbook.write_workbook("a.xlsx", {"a/b": [["VarName", "Obj"], ["trucks", value]]})
        assert get("plan.lp", "Obj", "-a", "a.xlsx")["trucks"] == value

    def test_a_long_table_goes_on_in_the_next_sheet(self, monkeypatch):
        monkeypatch.setattr(workbook, "MAX_ROWS", 3)
        workbook.write_workbook("a.xlsx", {"Runs": [["k"], *([k] for k in range(4))]})
        sheets = {sheet.title: [row[0] for row in sheet.values] for sheet in openpyxl.load_workbook("a.xlsx")}
        assert sheets == {"Runs": ["k", 0, 1], "Runs 2": ["k", 2, 3]}

    def test_without_openpyxl_the_error_names_the_install_command(self, monkeypatch):
        monkeypatch.setitem(sys.modules, "openpyxl", None)
        assert "pip install openpyxl" in refusal(HERE / "pandas.xlsx")
        assert "pip install openpyxl" in lp("solve", "plan.lp", "ResultFile=a.xlsx", code=3).err
