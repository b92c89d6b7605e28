"""Fits, penalties and other QPs and MIQPs whose terms cancel, against exact arithmetic."""

import pytest

from oracle.modes import check_examples
from oracle.quadratic_models import FORMS


@pytest.mark.parametrize("form", FORMS)
def test_solve(form):
    check_examples("solve", [form], 10)


@pytest.mark.parametrize("mode", ["fixed", "cutoff", "limits"])
def test_the_other_modes(mode):
    check_examples(mode, FORMS, 8)
