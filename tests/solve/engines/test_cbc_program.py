"""Finding and starting CBC."""

import os
from importlib.util import find_spec

import pytest

from support import js, lp, near, sample, shell, write

needs_cbcbox = pytest.mark.skipif(not find_spec("cbcbox"), reason="this PuLP carries its own CBC")


@pytest.mark.parametrize(
    ("program", "reason"),
    [
        (b"\xcf\xfa\xed\xfe\x07\x00\x00\x01" + bytes(100), "Exec format error"),  # begins as a program for an Intel Mac
        ("#!/bin/sh\necho 'libgfortran.so.5: cannot open shared object file'\nexit 127\n", "libgfortran"),
        ("#!/bin/sh\nkill -ILL $$\n", "another processor"),
    ],
    ids=["format", "library", "processor"],
)
def test_a_cbc_that_cannot_start_names_a_remedy_that_works(program, reason, monkeypatch):
    os.chmod(write("cbc", program), 0o755)
    monkeypatch.setenv("LPATTR_CBC", os.path.abspath("cbc"))
    error = lp("solve", sample("depots_mip.lp"), code=5).err
    assert reason in error and "--solver highs" in error
    assert js("solve", "depots_mip.lp", "--solver", "highs")["model"]["ObjVal"] == near(907.75)


@needs_cbcbox
@pytest.mark.parametrize("setting", ["CBCBOX_BUILD=generic", "CBCBOX_VERBOSE=1"])
def test_cbcbox_prints_nothing_among_the_results(setting):
    assert shell(f"{setting} lpattr solve {sample('depots_mip.lp')} --format value").out == "907.75\n"


@needs_cbcbox
def test_a_build_that_cbcbox_does_not_have(monkeypatch):
    monkeypatch.setenv("CBCBOX_BUILD", "fastest")
    assert "CBCBOX_BUILD" in lp("solve", sample("feed_min.lp"), code=5).err
