"""The barrier's last iterate, however the solve ends."""

import shutil

from support import DATA, by_name, generated, js, near, write


def test_an_unbounded_lp_has_an_iterate():
    model = write("m.lp", "Max\n x + y\nst\n c1: x - 2 y <= 4\n c2: -x + y <= 1\nEnd\n")
    assert by_name(js("solve", model, "Method=2", "--show", "BarX", code=11), "BarX").keys() == {"x", "y"}


def test_a_stop_at_a_limit_has_an_iterate():
    model = generated("network", "--size", "2000")
    assert any(
        by_name(
            js("solve", model, "Method=2", "IterationLimit=3", "Solver=highs", "--show", "BarX", code=(12, 13)), "BarX"
        ).values()
    )


def test_an_interior_point_in_mixed_units():
    model = shutil.copy(DATA / "numbers" / "tiny_coefficient_lp_stops_early.lp", "m.lp")
    assert js("solve", model, "Method=2", "Crossover=0")["model"]["ObjVal"] == near(1000)
