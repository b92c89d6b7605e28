"""`iis` and `repair` beside huge Ms, timestamps and odd units, against exact arithmetic."""

import random

import pytest
from exact_conflicts import DISGUISES, random_exact

from support import js, lp, write

CASES = pytest.mark.parametrize(("disguise", "seed"), [(each, seed) for each in DISGUISES for seed in (4, 5, 9)])


@CASES
def test_an_iis_is_infeasible_and_irreducible(disguise, seed):
    model = random_exact(random.Random(seed), disguise)
    report = js("iis", write("m.lp", model.text()))
    found = {(each["Member"], each["Name"]) for each in report["explanation"]}
    assert report["model"]["IISMinimal"] == 1 and model.only(found).least_miss() > 0
    assert not any(model.only(found - {member}).least_miss() for member in found)


@CASES
def test_a_repair_is_the_least_and_works(disguise, seed):
    model = random_exact(random.Random(seed), disguise)
    total = js("repair", write("m.lp", model.text()), "-o", "fix.lpattr")["model"]["Violation"]
    assert total == pytest.approx(float(model.least_miss()), rel=1e-3, abs=0)
    lp("solve", "m.lp", "-a", "fix.lpattr")


def test_a_tenth_of_a_second_beside_timestamps():
    rows = "begin: start >= 1800000000\n lasts: stop - start >= 60.1\n due: stop <= 1800000060"
    model = write("m.lp", f"Min\n stop\nst\n {rows}\nEnd")
    assert js("iis", model)["contradiction"] == "0 >= 0.1"
    report = js("repair", model, "--keep", "begin", "--keep", "lasts")
    assert report["constraints"] == [{"ConstrName": "due", "RowUB": 1800000060.1}]
    assert report["model"]["Violation"] == 0.1
