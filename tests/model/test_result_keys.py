"""Each key of `Result.scalars` and `Result.arrays` is an attribute, or is declared in model/result.py."""

import ast

import pytest

from lpattr.model.attributes import ATTRIBUTES
from lpattr.model.result import INTERNAL_ARRAYS, INTERNAL_SCALARS

from support import ROOT, read

DECLARED = {"scalars": INTERNAL_SCALARS, "arrays": INTERNAL_ARRAYS}
IN_STORED_FILES = {
    "scalars": "source best_scenario iis_scenario margin",
    "arrays": "pool pool_values scenario_statuses basis whole_x whole_prices held_at multipliers timeline",
}


def holders_and_keys(node):
    """The pairs of expressions in which the first may be such a dict, and the second has keys of it."""
    match node:
        case ast.Subscript(holder, key) | ast.Compare(key, [ast.In() | ast.NotIn()], [holder]):
            yield holder, key
        case ast.Call(ast.Attribute(holder, "get" | "pop" | "setdefault" | "update"), [key, *_]):
            yield holder, key
        case ast.AugAssign(holder, _, keys) | ast.Assign([holder], keys) | ast.BinOp(holder, ast.BitOr(), keys):
            yield holder, keys
        case ast.keyword(name, keys):
            yield ast.Name(name), keys


def literal_keys(node):
    match node:
        case ast.Constant(str(key)):
            yield key
        case ast.Dict(keys):
            for key in keys:
                yield from literal_keys(key)
        case ast.BinOp(left, ast.BitOr(), right):
            yield from (*literal_keys(left), *literal_keys(right))


def keys_used(source):
    for node in ast.walk(ast.parse(source)):
        for holder, keys in holders_and_keys(node):
            name = getattr(holder, "attr", None) or getattr(holder, "id", None)
            if name in DECLARED:
                yield from ((name, key) for key in literal_keys(keys))


def test_the_code_uses_the_declared_keys_and_no_other():
    paths = [path for layer in ("model", "formats", "solve", "api", "cli") for path in (ROOT / layer).rglob("*.py")]
    sources = [text for text in map(read, paths) if "arrays" in text or "scalars" in text]
    used = {(holder, key) for source in sources for holder, key in keys_used(source) if key not in ATTRIBUTES}
    assert used == {(holder, key) for holder, keys in DECLARED.items() for key in keys}


def test_no_stored_key_has_changed():
    for holder, keys in IN_STORED_FILES.items():
        assert set(keys.split()) <= DECLARED[holder].keys()


@pytest.mark.parametrize(
    "line",
    [
        'result.arrays["new"] = x',
        'arrays.get("new", 0)',
        '"new" not in run.result.arrays',
        'result.arrays |= {"new": x}',
        'result.arrays = other | {"new": x}',
        'Result(status, arrays={"new": x})',
    ],
)
def test_a_key_is_found(line):
    assert list(keys_used(line)) == [("arrays", "new")]
