"""Compensated sums against fractions."""

from fractions import Fraction

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from lpattr.model.arithmetic import fraction, polynomial, product, written
from lpattr.model.matrix import Matrix
from lpattr.model.numbers import snapped

DECIMALS = st.builds("{}e{}".format, st.integers(-(10**14), 10**14), st.integers(-12, 3)).map(float)
NUMBERS = DECIMALS | st.floats(1e-6, 1e12) | st.floats(-1e12, -1e-6)


def dense(rows):
    row, col = np.nonzero(rows := np.array(rows, float))
    return Matrix(rows.shape, row, col, rows[row, col])


@pytest.mark.parametrize("text", ["0.1", "-1700000000.001", "123456789012345e-20"])
def test_a_short_number_means_its_decimal(text):
    precise = written(np.array([float(text)]))
    assert fraction(float(text)) == Fraction(text)
    assert abs(Fraction(precise.high[0]) + Fraction(precise.low[0]) - Fraction(text)) <= abs(Fraction(text)) / 10**30


@settings(max_examples=200)
@given(st.lists(st.tuples(NUMBERS, NUMBERS), min_size=1, max_size=8))
def test_a_product_keeps_28_digits_of_its_terms(pairs):
    entries, values = zip(*pairs)
    found, terms = product(dense([entries]), written(np.array(values))), [fraction(a) * fraction(x) for a, x in pairs]
    assert abs(Fraction(found.high[0]) + Fraction(found.low[0]) - sum(terms)) <= sum(map(abs, terms)) / 10**28


@settings(max_examples=200)
@given(st.integers(-(10**7), 10**7), st.integers(-999, 999), st.integers(0, 6))
def test_a_square_that_was_multiplied_out(centre, distance, places):
    x = float(centre + (exact := Fraction(distance, 10**places)))
    value = polynomial(float(centre**2), np.array([-2.0 * centre]), dense([[2]]), written(np.array([x])))
    assert value == pytest.approx(float(exact**2), rel=1e-13, abs=1e-20)


@settings(max_examples=200)
@given(st.integers(-(2**53), 2**53))
def test_a_whole_number_is_never_moved_for_display(whole):
    assert snapped(float(whole)) == whole
