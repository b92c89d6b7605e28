"""Files that are too large, packed, or saved from a terminal."""

import bz2
import gzip
import io
import lzma
import subprocess
import tarfile
import zipfile

import pytest

from lpattr.formats import compression

from support import get, lp, write

MODEL = "Min\n 2 x\nEnd\n"
HUGE = 300_000


@pytest.mark.parametrize(
    ("name", "text"),
    [
        ("m.lp", f"Min\n {'x' * HUGE}\n"),
        ("m.lp", f"Min\n {'x(a-b)' * HUGE}\n"),
        ("m.lp", f"Min\n {'a-' * HUGE}a: x\n"),
        ("m.mps", f"ROWS\n N {'x-' * HUGE}\nENDATA\n"),
    ],
    ids=["plain", "brackets", "label", "mps"],
)
def test_a_huge_name_is_refused_before_a_reader_starts(name, text, monkeypatch):
    monkeypatch.setattr("lpattr.formats.lp.reader.read_lp", None)
    monkeypatch.setattr("lpattr.formats.mps.reader.read_mps", None)
    err = lp("info", write(name, text), code=3).err
    assert err.startswith(f"{name}:2: a name has more than") and "LPATTR_MAX_NAME" in err


def test_a_long_line_without_blanks_may_be_terms_or_a_comment():
    name = "x" * 99
    assert get(write("m.lp", f"\\{'=' * HUGE}\nMin\n {f'+{name}' * 2000}\n"), "Obj") == {name: 2000}


@pytest.mark.parametrize(
    ("name", "text"),
    [
        ("m.lp", "Min multi-objectives\n" + " a:\n x\n" * 4),
        ("m.lp", "Min\n x\n" + "Scenario a\n" * 4),
        ("m.mps", "ROWS\n" + "".join(f" N o{k} 1 1 0 0\n" for k in range(4)) + "ENDATA\n"),
        ("m.mps", "ROWS\n N o\nSCENARIOS\n" + " NAME a\n" * 4 + "ENDATA\n"),
    ],
)
def test_the_limit_on_objectives_and_scenarios(name, text, monkeypatch):
    monkeypatch.setenv("LPATTR_MAX_COUNT", "4")
    lp("info", write(name, text))
    monkeypatch.setenv("LPATTR_MAX_COUNT", "3")
    assert "LPATTR_MAX_COUNT" in lp("info", name, code=3).err


@pytest.mark.parametrize("module", [gzip, bz2, lzma])
def test_a_bomb_is_refused_by_its_rate_and_a_large_file_below_the_limit_is_read(module, monkeypatch):
    monkeypatch.setattr(compression, "_CHUNK", 1 << 16)
    monkeypatch.setattr(compression, "_KEPT_UNCOUNTED", 1 << 18)
    write("m.lp.z", module.compress(MODEL.encode()) + module.compress(b" " * 100_000) * 50)
    monkeypatch.setenv("LPATTR_MAX_BYTES", "2e6")
    assert "at this rate" in lp("info", "m.lp.z", code=3).err
    monkeypatch.setenv("LPATTR_MAX_BYTES", "9e6")
    assert get("m.lp.z", "Obj") == {"x": 2}


def test_a_zip_may_hold_folders_and_what_macos_adds():
    with zipfile.ZipFile("m.zip", "w") as archive:
        for name, text in (("plan/", ""), ("plan/m.lp", MODEL), ("__MACOSX/plan/._m.lp", "?"), ("plan/.DS_Store", "?")):
            archive.writestr(name, text)
    assert get("m.zip", "Obj") == {"x": 2}


def test_other_packings_are_refused_by_name():
    with tarfile.open("m.tar.gz", "w:gz") as archive:
        archive.addfile(tarfile.TarInfo("m.lp"), io.BytesIO())
    assert "a tar file" in lp("info", "m.tar.gz", code=3).err
    assert "a 7z file" in lp("info", write("m.lp.7z", b"7z\xbc\xaf\x27\x1c\0\4"), code=3).err


def test_colour_codes_are_named_and_the_remedy_works():
    err = lp("info", write("m.lp", "Min\n 2 \x1b[1;32mx\x1b[0m\x1b[K\nEnd\n"), code=3).err
    assert err.startswith("m.lp:2: the file holds terminal colour codes") and "\x1b" not in err
    cleaned = subprocess.run(f"{err[err.index('sed ') :].strip()} m.lp", shell=True, capture_output=True).stdout
    assert get(write("clean.lp", cleaned), "Obj") == {"x": 2}
