"""A terminal of 80 by 24, and advice on stray words."""

import io
import sys

import pytest

from lpattr.cli.main import main

from support import copy_examples, lp, read, write


class Terminal(io.StringIO):
    def isatty(self):
        return True


@pytest.fixture
def screen(monkeypatch):
    copy_examples()

    def lines(words):
        with monkeypatch.context() as patch, pytest.raises(SystemExit):
            for name, value in (("COLUMNS", "80"), ("LINES", "24"), ("TERM", "xterm"), ("TTY_COMPATIBLE", "0")):
                patch.setenv(name, value)
            patch.setattr(sys, "stdout", terminal := Terminal())
            main(words.split(), prog_name="lpattr")
        return terminal.getvalue().splitlines()

    return lines


@pytest.mark.parametrize(
    "words", ["attrs", "params", "params PartitionPlace", "solve plan.lp PoolSearchMode=2 --show pool", "--help"]
)
def test_no_line_is_wider_than_the_screen(screen, words):
    assert 40 < max(map(len, screen(words))) <= 80


def test_no_summary_is_cut_and_the_status_stays_in_view(screen):
    assert not [line for line in screen("--help")[1:] if line.endswith("...")]
    write(
        "long.lp",
        "Max\n" + " + ".join(f"x{j}" for j in range(60)) + "\nBinary\n" + " ".join(f"x{j}" for j in range(60)),
    )
    assert any("OPTIMAL" in line for line in screen("solve long.lp")[-23:])
    assert (
        sum("OPTIMAL" in line for line in screen("solve plan.lp")) == lp("solve", "long.lp").out.count("OPTIMAL") == 1
    )


@pytest.mark.parametrize(
    ("words", "advice"),
    [
        ("get plan.lp X trucks", "`--name trucks`"), ("get plan.lp X ship[york,*]", "--name 'ship[york,*]'"),
        ("get plan.lp Objective", "'ObjVal'"), ("get plan.lp Colour", "`lpattr attrs`"), ("get plan.lp BL", "'LB'"),
        ("solve plan.lp winter.lpattr", "`-a winter.lpattr`"), ("solve plan.lp TimeLimit 10", "`TimeLimit=10`"),
        ("solve plan.lp out.sol", "`ResultFile=out.sol`"), ("solve plan.lp UB trucks 4", "`--set UB trucks 4`"),
        ("set plan.lp UB feed.lp plan.lp 4", "Quote a pattern"), ("set plan.lp UB --auto", "Partition --auto"),
    ],
)  # fmt: skip
def test_advice_fits_the_mistake(words, advice):
    copy_examples()
    assert advice in lp(*words.split(), code=2).err


def test_automatic_groups_replace_earlier_ones():
    copy_examples()
    lp("set", "plan.lp", "Partition", "trucks", "77"), lp("set", "plan.lp", "Partition", "--auto")
    first = read("plan.lpattr")
    lp("set", "plan.lp", "Partition", "--auto")
    assert read("plan.lpattr") == first and "77" not in first and first.count("Partition") > 2
