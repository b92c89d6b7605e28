"""A model comes back whole from a result file and from the cache."""

import dataclasses
import zlib

import numpy as np
import pytest

from lpattr.formats.cache import Entry
from lpattr.formats.model_file import read_model
from lpattr.formats.packed_model import pack, unpack
from lpattr.model.differences import differences
from lpattr.model.errors import FileError
from lpattr.model.general import General
from lpattr.model.matrix import Matrix
from lpattr.model.model import Indicator, Model, Objective, Scenario, Sos
from lpattr.model.names import Names
from lpattr.model.quadratic_rows import Products, single_row
from lpattr.model.result import fingerprints

from support import MODELS, write

EVERY_FIELD = Model(
    name="camión",
    var_names=Names.of(["x", "é", "b"]),
    row_names=Names.of(["r"]),
    matrix=Matrix.from_entries((1, 3), [0, 0], [0, 2], [0.1, 3]),
    obj=np.array([1.0, -2, 300]),
    lb=np.array([-np.inf, 0, 0]),
    ub=np.array([1e-300, np.inf, 1]),
    vtype=np.array(["C", "S", "B"]),
    row_sense=np.array(["R"]),
    row_lb=np.array([0.5]),
    row_ub=np.array([1700000000.1]),
    sense=-1,
    obj_con=0.3,
    sos=[Sos("s", 2, [1, 0], [1.0, 2.5])],
    indicators=[Indicator("i", 2, 1, [0], [2.0], -np.inf, 4.0)],
    pwl={1: ((0.0, 1.0), (2.0, 5.0))},
    objectives=[Objective("o", 2, 0.5, 0.25, 0.125, 7.0, {1: 2.0}, True)],
    scenarios=[Scenario("winter", {0: -1.0}, {1: 9.0}, {2: 4.0}, {0: 3.0})],
    starts=[{2: 1.0}],
    stored={"Lazy": np.array([2]), "VarHintVal": np.array([np.nan, 1, 0]), "VTag": np.array(["a", "", "c"], object)},
    declared_counts={"NumScenarios"},
    origins=[("LB", [0], "m.lpattr:1")],
    quadratic=Matrix.from_entries((3, 3), [0], [0], [2.0]),
    general=[General("g", "MAX", 0, [1], 3.0, ((0.0, 0.0), (1.0, 2.0)))],
    quadratic_rows=single_row("q", Products.of([0, 0], [0, 2], [1, 2], [0.5, -3]), 3, {1: 0.1}),
)


def from_a_result_file(model):
    return unpack(pack(model))


def from_the_cache(model):
    entry = Entry("cache/a.model")
    entry.store(model, ["3: é is odd"])
    back, warnings = entry.load()
    assert warnings == ["3: é is odd"]
    return back


WAYS = pytest.mark.parametrize("way", [from_a_result_file, from_the_cache])


def content(item):
    """With every type, as plain data. An object that is none of these equals no copy of itself."""
    if isinstance(item, np.ndarray):
        return item.dtype, repr(item.tolist()), item.flags.writeable, item.flags.aligned
    if isinstance(item, Names):
        return item.all
    if isinstance(item, Matrix) or dataclasses.is_dataclass(item):
        return type(item), {name: content(each) for name, each in vars(item).items() if name != "col_counts"}
    if isinstance(item, dict):
        return {key: content(each) for key, each in item.items()}
    return type(item), [content(each) for each in item] if isinstance(item, list | tuple) else item


def left_at_their_defaults(item):
    if isinstance(item, list):
        return [name for each in item for name in left_at_their_defaults(each)]
    if dataclasses.is_dataclass(item):
        defaults = {
            each.name: each.default if each.default_factory is dataclasses.MISSING else each.default_factory()
            for each in dataclasses.fields(item)
        }
    else:
        defaults = getattr(item, "_field_defaults", {})
    own = [name for name, default in defaults.items() if content(getattr(item, name)) == content(default)]
    return own + left_at_their_defaults([getattr(item, name) for name in defaults])


def test_the_sample_uses_every_field():
    assert left_at_their_defaults(EVERY_FIELD) == [], "give the new field a value in EVERY_FIELD"
    assert left_at_their_defaults(dataclasses.replace(EVERY_FIELD, starts=[])) == ["starts"]


@WAYS
def test_every_field_comes_back(way):
    assert content(way(EVERY_FIELD)) == content(EVERY_FIELD)


@WAYS
@pytest.mark.filterwarnings("ignore")
def test_every_sample_comes_back(way):
    compared = 0
    for path in MODELS:
        try:
            model = read_model(str(path))
        except FileError:
            continue
        back = way(model)
        assert not list(differences(model, back)) and fingerprints(back) == fingerprints(model), path
        compared += 1
    assert compared > 40


@pytest.mark.parametrize("arrays", [b"", bytes(8), bytes(64), b"\xff" * 64])
def test_an_entry_in_another_layout_is_a_miss(arrays):
    header = b'{"arrays": [], "warnings": []}  '
    head = np.array([zlib.crc32(header + arrays), len(header)], "<u8").tobytes()
    assert Entry(write("other.model", head + header + arrays)).load() is None
