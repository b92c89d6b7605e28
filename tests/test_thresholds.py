"""A small number is a threshold. One that decides what is true stands in model/tolerances.py, with its reason.

Any other must be a named constant or a field that is marked `Steering`. The verifier may have none of those.
"""

import ast

import pytest

from support import ROOT, read

SMALL = 1e-4
HOMES = ("model/tolerances.py", "model/parameters.py")  # the second has the defaults of the user's own tolerances
VERIFIER = "solve/core/verifier/"
SOURCES = [
    path.relative_to(ROOT).as_posix()
    for layer in ("model", "formats", "solve", "api", "cli")
    for path in sorted((ROOT / layer).rglob("*.py"))
]


def number(node):
    """The value of an expression of literals, such as 2.0**-30 or 1 / 1e9."""
    arithmetic = (ast.Constant, ast.BinOp, ast.UnaryOp, ast.operator, ast.unaryop)
    if isinstance(node, ast.expr) and all(isinstance(each, arithmetic) for each in ast.walk(node)):
        value = eval(ast.unparse(node))
        return value if isinstance(value, float) else None
    return None


def loose_thresholds(node, may_steer=True):
    if may_steer and isinstance(node, ast.AnnAssign) and ast.unparse(node.annotation).startswith("Steering["):
        return []
    if (value := number(node)) and abs(value) <= SMALL:
        return [f"line {node.lineno}: {ast.unparse(node)}"]
    return [each for child in ast.iter_child_nodes(node) for each in loose_thresholds(child, may_steer)]


def test_every_threshold_is_at_home_or_only_steers():
    found = {
        path: loose_thresholds(ast.parse(read(ROOT / path)), may_steer=not path.startswith(VERIFIER))
        for path in SOURCES
        if path not in HOMES
    }
    assert "\n".join(f"{path}, {each}" for path, loose in found.items() for each in loose) == ""


def test_every_tolerance_is_used():
    home = ast.parse(read(ROOT / HOMES[0]))
    names = {
        each.id
        for node in home.body
        if isinstance(node, ast.Assign)
        for each in ast.walk(node.targets[0])
        if isinstance(each, ast.Name)
    }
    text = "".join(read(ROOT / path) for path in SOURCES if path != HOMES[0])
    assert {name for name in names if name.isupper() and name not in text} == set()


@pytest.mark.parametrize("line", ["ok = miss < 1e-9", "_NEAR = 2.0**-30", "f(x, near=1 / 1e6)", "_NEAR: float = -1e-7"])
def test_a_loose_threshold_is_found(line):
    assert loose_thresholds(ast.parse(line))
