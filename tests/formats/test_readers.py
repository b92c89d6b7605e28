import bz2
import gzip
import lzma
import os
import random
import re
from pathlib import Path
from unittest.mock import patch

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from lpattr.formats import bulk
from lpattr.formats.lp import bulk as lp_bulk
from lpattr.formats.lp import bulk_pieces, bulk_rows
from lpattr.formats.lp.tokens import Cursor
from lpattr.formats.model_file import parse_model
from lpattr.formats.mps import bulk as mps_bulk
from lpattr.formats.mps import reader as mps_reader
from lpattr.model.errors import ParseError
from lpattr.model.result import mathematics_fingerprint

from drawn import small_mips, with_faults
from support import DATA, MODELS, generated, get, js, lp, read, sample, write


def same(first, second):
    write("a.lp", first)
    write("b.lp", second)
    return js("diff", "a.lp", "b.lp", code=(0, 1))["differences"] == []


@pytest.mark.parametrize(
    ("odd", "plain"),
    [
        ("MAXIMISE 2x+3y-1 st c:x+y<=4", "Maximize 2 x + 3 y - 1\nSubject To\n c: x + y <= 4"),
        ("min\n 2 * x - - y\nsuch that\n c: 5 >= x + 1 >= 2", "min\n 2 x + y\nst\n c: 1 <= x <= 4"),
        ("min\n x\nst\n a: x >= 1 b: x <= 3\nInt\n x", "min\n x\nst\n a: x >= 1\n b: x <= 3\nGenerals\n x"),
        ("min\n x[a-b] + x(-1)\nBinary\n x[a-b]\nBounds\n -3 <= x[a-b] <= 5", "min\n x(-1) + x[a-b]\nbin\n x[a-b]"),
        ("\\* constant term = 7.5 *\\\nmin\n + x", "min\n x + 7.5 Constant\nBounds\n Constant = 1"),
        ("min\n x\nBounds\n 4 >= x\n x >= -INF", "min\n x\nBounds\n -1e30 <= x <= 4"),
        ("min\n x \N{MINUS SIGN} y\nst\n c: x\N{NO-BREAK SPACE}≤ 2", "min\n x - y\nst\n c: x <= 2"),
    ],
)
def test_lp_dialects(odd, plain):
    assert same(odd.replace(" st ", "\nst "), plain)


def test_keywords_can_be_names():
    text = (
        "Min\n gen + end + bin + max\nSubject To\n gen - end >= 1\n st: bin +\n max >= 2\nBounds\n"
        " end <= 4\n max free\nGenerals\n gen\n end\nEnd\n"
    )
    assert get(write("m.lp", text), "VType") == {"gen": "I", "end": "I", "bin": "C", "max": "C"}
    assert get("m.lp", "RHS") == {"R0": 1, "st": 2}


def test_in_gurobis_own_files_blanks_part_the_tokens():
    body = "Minimize\n 2 new-york + 2x\nEnd\n"
    assert list(get(write("m.lp", "\\ LP format - for model browsing.\n" + body), "Obj")) == ["new-york", "2x"]
    assert get(write("m.lp", body), "Obj") == {"new": 2, "york": -1, "x": 2}


@pytest.mark.parametrize(
    ("text", "line", "message"),
    [
        ("", 1, "no model"), ("x + y >= 1", 1, "begins with Minimize"), ("max: 3x + 2y;", 1, "lp_solve"),
        ("min\n x\nst\n x >= y", 4, "right side"), ("min\n x\nst\n c: x + y\n d: x >= 1", 4, "expected"),
        ("min\n x\nst\n x >= 2 y", 4, "follows the right side"), ("min\n x y", 2, "expected + or -"),
        ("min\n x\n c: x >= 1", 3, "Subject To"), ("min\n 1,5 x", 2, "decimal point"), ("min\n nan x", 2, "finite"),
        ("min\n x\nst\n x * y >= 1", 4, "quadratic"), ("min\n x\nGeneral Constraints\n a = SIN ( x )", 4, "SIN"),
        ("min\n x\nEnd\n x >= 1", 4, "after End"), ("min\n x\nst\n 1 <= x >= 3", 4, "both"),
        ("min\n x\nBounds\n 2 x <= 4", 4, "expected"), ("min\n x\nPWLObj\n x: (1, 0) (0, 1)", 4, "unsorted"),
        ("min\n x\nScenario a\nBounds\n z <= 1", 5, "no variable"), ("min\n x +", 2, "expected"),
    ],
)  # fmt: skip
def test_broken_lp(text, line, message):
    err = lp("info", write("m.lp", text), code=3).err
    assert err.startswith(f"m.lp:{line}: ") and message in err


def mps(rows=" N o\n G r", columns=" x o 1 r 1", rest=""):
    return write("m.mps", f"NAME t\nROWS\n{rows}\nCOLUMNS\n{columns}\n{rest}\nENDATA\n")


@pytest.mark.parametrize(
    ("bounds", "expected", "warns"),
    [
        ("UP b x -2", ["-inf", -2, "C"], True), ("UP b x -2\n LO b x -5", [-5, -2, "C"], False),
        ("UP b x 5\n UP b x 6", [0, 5, "C"], True), ("UP b x 5\n FR b x", [0, 5, "C"], True),
        ("FX b x 1\n BV b x", [1, 1, "B"], False), ("BV x", [0, 1, "B"], False), ("SI b x 4", [0, 4, "N"], False),
        ("UP b x 1\n LO other x 1", [0, 1, "C"], True), ("UP b y 1", [0, "inf", "C"], True),
        ("up b x Inf $ none", [0, "inf", "C"], False),
    ],
)  # fmt: skip
def test_mps_bounds_are_read_as_gurobi_does_with_a_warning_where_solvers_differ(bounds, expected, warns):
    ran = lp("get", mps(rest=f"BOUNDS\n {bounds}"), "LB", "UB", "VType", "--format", "json")
    assert list(ran.json["variables"][0].values())[1:] == expected
    assert ran.err.startswith("warning: m.mps:") if warns else not ran.err


def test_a_marked_integer_is_in_0_1_until_bounds_speak():
    columns = " M 'MARKER' 'INTORG'\n x o 1\n y o 1\n M 'MARKER' 'INTEND'"
    assert get(mps(columns=columns, rest="BOUNDS\n LO b y 0"), "UB") == {"x": 1, "y": "inf"}


def test_nothing_is_dropped_in_silence():
    ran = lp(
        "get",
        mps(" N o\n N spare\n G r", " x o 1 spare 5\n x o 2", "RHS\n a r 1\n b r 2"),
        "Obj",
        "RHS",
        "--format",
        "value",
    )
    assert ran.out == "1\n1\n" and [line.split(":")[2] for line in ran.err.splitlines()] == ["8", "11", "4"]


@pytest.mark.parametrize(
    ("rest", "message"),
    [
        ("CSECTION k 0 QUAD\n x", "the cone k"),
        ("GENCONS\n EXP g", "nonlinear function EXP in g"),
        ("GENCONS\n NORM 0 g", "NORM 0 in g"),
        ("BOUNDS\n PI b x 3", "partial integers"),
        ("BOUNDZ", "BOUNDS"),
        ("ENDATA\nBOUNDS\n UP b x 1", "after ENDATA"),
    ],
)
def test_mps_sections_that_are_refused_by_name(rest, message):
    assert message in lp("info", mps(rest=rest), code=3).err


SAVED_AS = {
    "bom": lambda text: text.encode("utf-8-sig"),
    "utf16": lambda text: text.encode("utf-16"),
    "utf16 with no mark": lambda text: text.encode("utf-16-be"),
    "code page": lambda text: text.encode("cp1252"),
    "crlf": lambda text: text.replace("\n", "\r\n").encode(),
    "cr": lambda text: text.replace("\n", "\r").encode(),
    "blank lines": lambda text: text.replace("\n", " \n\n").encode(),
    "gz": lambda text: gzip.compress(text.encode()),
    "bz2": lambda text: bz2.compress(text.encode()),
    "xz": lambda text: lzma.compress(text.encode()),
}


@pytest.mark.parametrize("how", SAVED_AS)
@pytest.mark.parametrize("suffix", ["lp", "mps"])
def test_files_as_people_save_them(how, suffix):
    def accented(name):
        return read(sample(name)).replace("trucks", "camión")

    for name in (f"depots_mip.{suffix}", "depots_mip.attr", "depots_mip.prm"):
        write(f"clean.{name.split('.')[1]}", accented(name))
        write(f"saved.{name.split('.')[1]}", SAVED_AS[how](accented(name)))
    os.rename(f"saved.{suffix}", "saved")  # the content decides
    asked = ("Obj", "Start", "VTag", "RHS", "TimeLimit")
    assert js("get", "saved", *asked, "-a", "saved.attr", "-a", "saved.prm") == js(
        "get", f"clean.{suffix}", *asked, "-a", "clean.attr", "-a", "clean.prm"
    )


def test_unreadable_files():
    assert "no such file" in lp("info", "nothing.lp", code=3).err
    assert "decompress" in lp("info", write("cut.lp.gz", gzip.compress(b"min\n x\n" * 99)[:-9]), code=3).err
    assert "not" in lp("info", write("noise.lp", random.Random(1).randbytes(999)), code=3).err
    lp("info", ".", code=3)


SAMPLES = st.sampled_from(MODELS).map(Path.read_bytes)
SMALL_MIPS = small_mips().map(lambda model: model.text().encode())


def as_utf8(data):
    return data.decode(errors="ignore").encode()


def outcome(data, bulk_from):
    try:
        model, warnings = parse_model(data, "m", bulk_from=bulk_from)
    except ParseError as error:
        return error.lines()
    return mathematics_fingerprint(model), model.var_names.all, model.row_names.all, model.row_sense.tolist(), warnings


@settings(max_examples=600)
@given(with_faults(SAMPLES | SMALL_MIPS).map(as_utf8), st.booleans())
def test_the_bulk_path_equals_the_careful_one(data, without_labels):
    if without_labels:
        data = re.sub(rb" r[01]:", b"", data)
    assert outcome(data, 0) == outcome(data, 10**9)


@settings(max_examples=200)
@given(with_faults(SAMPLES).map(as_utf8), st.integers(1, 99))
def test_the_size_of_a_piece_changes_no_model_and_no_line_number(data, size):
    whole = outcome(data, 10**9)
    with patch.object(bulk, "_CHUNK", size), patch.object(mps_reader, "_PIECE", size):
        assert outcome(data, 0) == whole


@st.composite
def nearly_right_rows(draw):
    """Rows of one or two sides, with up to two tokens added, dropped or replaced."""
    numbers = st.sampled_from(["0", "2", "-3", "+4", "1e30", "-inf"])
    later_terms = st.lists(st.sampled_from(["+ x", "-y", "+z", "- 2 y", "-3 x"]), max_size=2, unique=True)
    tokens = []
    for row in range(draw(st.integers(1, 3))):
        sense = draw(st.sampled_from(["<=", ">=", "<=", ">=", "="]))
        if draw(st.booleans()):
            tokens.append(f"r{row}:")
        if draw(st.booleans()):
            tokens += [draw(numbers), sense]
        tokens += " ".join([draw(st.sampled_from(["w", "5 w", "-w"])), *draw(later_terms)]).split()
        tokens += [sense, draw(numbers), "\n"]
    strays = st.sampled_from([*tokens, "\n", "-inf", "-", "--x", "-x:", "->", "2 <=", "2u+y", "b = 1 ->"])
    for _ in range(draw(st.integers(0, 2))):
        at = draw(st.integers(0, len(tokens) - 1))
        dropped = draw(st.integers(0, 1))
        tokens[at : at + dropped] = draw(st.lists(strays, max_size=1))
    return f"Minimize\n obj: -x +y\nSubject To\n {' '.join(tokens)}\nEnd\n".encode()


@settings(max_examples=600)
@given(nearly_right_rows(), st.sampled_from([1000, 1]))
def test_the_bulk_path_equals_the_careful_one_on_two_sided_rows(data, chunk):
    with patch.object(bulk, "_CHUNK", chunk):
        assert outcome(data, 0) == outcome(data, 10**9)


def test_two_sided_rows_and_signed_names_take_the_bulk_path(monkeypatch):
    monkeypatch.setattr(bulk_pieces, "require", never_unusual)
    monkeypatch.setattr(bulk_rows, "read_row", None)
    rows = " a: -1 <= -x +y <= 4\n 9 >= 2 x -y >= 3\n c: x <= 7\n d: 5 <= y <= 5\n"
    model, _ = parse_model(f"Minimize\n obj: -x +y\nSubject To\n{rows}End\n".encode(), "m", bulk_from=10)
    assert model.row_lb.tolist() == [-1, 3, float("-inf"), 5]
    assert model.row_ub.tolist() == [4, 9, 7, 5]
    assert model.row_sense.tolist() == ["R", "R", "<", "="]
    assert [model.matrix.row_terms(row)[1].tolist() for row in (0, 1)] == [[-1, 1], [2, -1]]


@pytest.mark.parametrize(
    ("old", "new"),
    [
        (" supply(3):", " odd: b = 1 <-> u + v <= 4\n supply(3):"), (" supply(3):", " 2u+v <= inf\n supply(3):"),
        (" cost:", " cost: 7 +2u+v"), ("Subject To", " + [ 2 u ^2 + u * v ]/2 + 3\nSubject To"),
        ("Bounds\n", "Bounds\n u<=-4\n v <= 1\n v Free\n"), ("Bounds\n", f"c: {'2u+' * 99}v >= 1\nBounds\n"),
    ],
)  # fmt: skip
def test_only_the_odd_statements_of_a_large_section_are_read_token_by_token(old, new, monkeypatch):
    data = read(generated("network", "--size", "4000")).replace(old, new, 1).encode()
    careful, scanned, scan = outcome(data, 10**9), [], Cursor._scan
    monkeypatch.setattr(Cursor, "_scan", lambda cursor: scanned.append(1) or scan(cursor))
    assert outcome(data, 4096) == careful and "u" in careful[1]
    assert len(scanned) < 500 < len(data.split()) / 20


def never_unusual(condition):
    assert condition


def test_large_plain_files_take_the_bulk_path_across_chunks(monkeypatch):
    model = generated("roster")
    lp("write", model, "roster.mps")
    careful = [
        mathematics_fingerprint(parse_model(Path(each).read_bytes(), each, bulk_from=10**9)[0])
        for each in (model, "roster.mps")
    ]
    monkeypatch.setattr(bulk, "_CHUNK", 1000)
    for module in (bulk, lp_bulk, bulk_pieces, bulk_rows, mps_bulk):
        monkeypatch.setattr(module, "require", never_unusual)
    assert [
        mathematics_fingerprint(parse_model(Path(each).read_bytes(), each)[0]) for each in (model, "roster.mps")
    ] == careful


SIDECARS = sorted(
    path
    for path in (DATA / "samples").iterdir()
    if path.suffix in (".attr", ".bas", ".mst", ".hnt", ".ord", ".prm", ".sol") or "detail" in path.name
)


@settings(max_examples=250)
@given(st.sampled_from(MODELS + SIDECARS), st.data())
def test_a_mutated_file_gives_an_answer_or_a_clear_error(path, data):
    name = write(f"m{path.suffix}", data.draw(with_faults(st.just(path.read_bytes()))))
    if path in MODELS:
        words = ["solve", name]
    else:
        model = sample(f"{path.name.split('.')[0]}.lp")
        words = ["check", model, name] if path.suffix == ".json" else ["solve", model, "-a", name]
    ran = lp(*words, "TimeLimit=20", code=(0, 1, 2, 3, 4, 10, 11))
    assert ran.out or ran.err


class TestCache:
    @pytest.fixture
    def large(self):
        text = read(generated("network", "--size", "30000")).replace(
            "End", " neg <= -1\nSOS\n s: S1 :: a:1 b:2\nPWLObj\n a: (0, 0) (1, 2)\nEnd"
        )
        text = text.replace("Subject To", " + [ b ^2 + b * c ] / 2\nSubject To")
        text = text.replace("End", "General Constraints\n c = MAX ( a , 3 )\n d = PWL ( a ) : (0, 0) (1, 2)\nEnd")
        return write("network.lp", text)

    def entries(self):
        return sorted(Path(os.environ["XDG_CACHE_HOME"]).glob("lpattr/*"))

    def test_a_hit_gives_the_same_model_and_warnings(self, large, monkeypatch):
        first = lp("write", large, "first.mps")
        monkeypatch.setattr("lpattr.formats.model_file.parse_model", None)
        assert lp("write", large, "second.mps") == first and "negative upper" in first.err
        assert read("first.mps") == read("second.mps") and {"QUADOBJ", "GENCONS"} < set(read("first.mps").split())

    def test_it_is_never_stale(self, large):
        lp("info", large)
        before = os.stat(large)
        write(large, read(large).replace("neg <= -1", "neg <= +7"))
        os.utime(large, ns=(before.st_atime_ns, before.st_mtime_ns))
        assert get(large, "UB", "--name", "neg") == {"neg": 7}

    @pytest.mark.parametrize(
        "damage", [lambda data: data[:99], lambda data: b"", lambda data: data[:-9999] + bytes(9999)]
    )
    def test_damage_is_a_miss(self, large, damage):
        expected = js("get", large, "Obj", "RHS")
        self.entries()[0].write_bytes(damage(self.entries()[0].read_bytes()))
        assert js("get", large, "Obj", "RHS") == expected

    def test_it_may_be_off_unwritable_or_full(self, large, monkeypatch):
        monkeypatch.setenv("LPATTR_CACHE", "off")
        expected = lp("info", large)
        assert not self.entries()
        monkeypatch.delenv("LPATTR_CACHE")
        lp("info", large)
        (old,) = self.entries()
        monkeypatch.setenv("LPATTR_CACHE_BYTES", str(old.stat().st_size + 999))
        lp("info", write("other.lp", read(large) + "\n"))
        assert len(self.entries()) == 1 and self.entries() != [old]
        monkeypatch.setenv("XDG_CACHE_HOME", write("a_file", ""))
        assert lp("info", large) == expected
