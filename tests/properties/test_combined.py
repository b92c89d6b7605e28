"""Models that combine features, in awkward numbers, against exact arithmetic. benchmarks/combined.py runs more."""

import pytest
from hypothesis import given, settings

from oracle.combined_models import FORMS
from oracle.modes import cases, cases_in, check

EXAMPLES = {"highs": 12, "limits": 12, "cutoff": 12, "relax": 20, "fixed": 10}
EXAMPLES |= {"pool": 5, "scenarios": 5, "sweep": 5, "curve": 8, "iis": 6, "repair": 6}


@pytest.mark.parametrize("form", FORMS)
def test_solve(form):
    @settings(max_examples=10)
    @given(cases("solve", form))
    def holds(case):
        check("solve", case)

    holds()


@pytest.mark.parametrize("mode", EXAMPLES)
def test_the_other_modes(mode):
    @settings(max_examples=EXAMPLES[mode])
    @given(cases_in(mode, FORMS))
    def holds(case):
        check(mode, case)

    holds()
