"""Fits, penalties and other QPs and MIQPs whose terms cancel, against exact arithmetic."""

import pytest
from hypothesis import given, settings

from oracle.modes import cases, cases_in, check
from oracle.quadratic_models import FORMS


@pytest.mark.parametrize("form", FORMS)
def test_solve(form):
    @settings(max_examples=8)
    @given(cases("solve", form))
    def holds(case):
        check("solve", case)

    holds()


@pytest.mark.parametrize("mode", ["fixed", "cutoff", "limits"])
def test_the_other_modes(mode):
    @settings(max_examples=5)
    @given(cases_in(mode, FORMS))
    def holds(case):
        check(mode, case)

    holds()
