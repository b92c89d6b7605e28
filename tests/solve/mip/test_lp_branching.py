"""Our own branching on LPs, against enumeration. Every M is made too large for an engine, so that it is used."""

import random
import runpy
import sys
from contextlib import ExitStack
from unittest.mock import patch

from hypothesis import given
from hypothesis import strategies as st

from brute import random_with_features
from support import ROOT, js, near, write


def with_no_usable_m():
    stack = ExitStack()
    for name, value in (("tree._MOST_FOR_MIP_NODES", 0), ("tree.LARGEST_M", 0), ("switched_rows.LARGEST_M", 0)):
        stack.enter_context(patch(f"lpattr.solve.mip.{name}", value))
    return stack


@given(st.integers(0, 10**6))
def test_sets_and_indicators_match_enumeration(seed):
    model = random_with_features(random.Random(seed))
    best = model.optimum()
    with with_no_usable_m():
        facts = js("solve", write("m.lp", model.text()), "MIPGap=0", code=10 if best is None else 0)["model"]
    assert facts.get("ObjVal") == near(best)


def test_complementarity_with_no_bounds():
    with patch.object(sys, "path", [str(ROOT / "benchmarks"), *sys.path]):
        text = runpy.run_path(str(ROOT / "benchmarks" / "make_hard.py"))["complementarity"](random.Random(2), 80)
    assert js("solve", write("m.lp", text))["model"]["ObjVal"] == near(650.94683)  # as Gurobi gives
