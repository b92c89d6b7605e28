"""Models that combine features, in awkward numbers, against exact arithmetic. benchmarks/combined.py runs more."""

import pytest

from oracle.combined_models import FORMS
from oracle.modes import check_examples

EXAMPLES = {"highs": 15, "limits": 15, "cutoff": 15, "relax": 25, "fixed": 12}
EXAMPLES |= {"pool": 8, "scenarios": 8, "sweep": 8, "curve": 12, "iis": 8, "repair": 8}


@pytest.mark.parametrize("form", FORMS)
def test_solve(form):
    check_examples("solve", [form], 15)


@pytest.mark.parametrize("mode", EXAMPLES)
def test_the_other_modes(mode):
    check_examples(mode, FORMS, EXAMPLES[mode])
