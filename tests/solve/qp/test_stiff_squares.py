"""QPs that are too large for the search in decimals, and badly conditioned. NumPy's least squares is the oracle."""

import numpy as np
import pytest

from support import js, near, write


def test_a_trend_filter():
    count, weight = 260, 6_250_000
    data = 100 + np.cumsum(np.random.default_rng(1).integers(-2, 3, count))
    bends = np.diff(np.eye(count, dtype=int), 2, axis=0)
    q = np.eye(count, dtype=int) + weight * bends.T @ bends
    squares = " ".join(f"{(2 if i == j else 4) * q[i, j]:+} x{i} * x{j}" for i, j in zip(*np.nonzero(np.triu(q))))
    costs = " ".join(f"{-2 * value:+} x{j}" for j, value in enumerate(data))
    model = write("m.lp", f"Min\n {costs} + {data @ data} + [ {squares} ] / 2\nEnd\n")
    stacked = np.vstack([np.eye(count), weight**0.5 * bends]), np.append(data, np.zeros(count - 2))
    assert js("solve", model)["model"]["ObjVal"] == near(np.linalg.lstsq(*stacked, rcond=None)[1][0])


@pytest.mark.parametrize("weight", [1, 10**6])
def test_a_state_that_is_steered_to_zero(weight):
    """x' = 1.5 x + u, with costs weight x^2 and u^2 / weight. Riccati's recursion gives the optimum."""
    steps = 150
    squares = " + ".join(f"{2 * weight} x{k}^2 + {2 / weight} u{k}^2" for k in range(steps))
    rows = "".join(f" x{k + 1} - 1.5 x{k} - u{k} = 0\n" for k in range(steps))
    free = "".join(f" x{k + 1} free\n u{k} free\n" for k in range(steps))
    model = write("m.lp", f"Min\n [ {squares} ] / 2\nst\n x0 = 1\n{rows}Bounds\n{free}End\n")
    cost = 0
    for _ in range(steps):
        cost = weight + 1.5**2 * cost / (1 + cost * weight)
    assert js("solve", model, "TimeLimit=60")["model"]["ObjVal"] == near(cost)
