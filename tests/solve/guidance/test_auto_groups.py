import random

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from lpattr.formats.model_file import read_model
from lpattr.formats.sidecars.lines import quoted
from lpattr.model.errors import UsageError
from lpattr.model.names import Names
from lpattr.solve.guidance.auto_groups import find_groups
from lpattr.solve.guidance.auto_groups_names import corrections

from support import get, write

TOWNS = ["leeds", "york", "hull", "bath", "derby", "ely", "ripon", "wells", "truro", "luton", "perth", "cork"]


def planning(name, items=12, weeks=9, shuffled=False):
    """Each item has a chain of weeks, and the items share only one row a week."""
    cells = [(i, t) for i in range(items) for t in range(weeks)]
    if shuffled:
        random.Random(1).shuffle(cells)
    rows = []
    for i, t in cells:
        before = f" + {name('stock', i, t - 1)}" if t else ""
        rows.append(f"{name('make', i, t)}{before} - {name('stock', i, t)} = 5")
        rows.append(f"{name('make', i, t)} - 50 {name('run', i, t)} <= 0")
        rows.append(f"{name('run', i, t)} - {name('clean', i, t)} <= 0")
    rows += [" + ".join(name("make", i, t) for i in range(items)) + " <= 200" for t in range(weeks)]
    binaries = [name(kind, i, t) for i, t in cells for kind in ("run", "clean")]
    return write("m.lp", "\n".join(["Min", " + ".join(binaries), "st", *rows, "Binary", *binaries, "End"]))


def grouped(path):
    """What was found, and the labels that its lines give when they are read as a sidecar."""
    found = find_groups(read_model(path))
    write("m.lpattr", "".join(f"Partition {quoted(pattern)} {group}\n" for pattern, group in found.lines))
    labels = get(path, "Partition")
    assert list(labels.values()) == found.labels.tolist()
    return found, labels


def assert_by_item(labels, name, items=12, weeks=9):
    groups = [{labels[name(kind, i, t)] for kind in ("run", "clean") for t in range(weeks)} for i in range(items)]
    assert all(len(each) == 1 for each in groups) and len(set.union(*groups) - {0}) >= 4
    assert {labels[name("stock", i, 1)] for i in range(items)} == {0} and {0} not in groups


@pytest.mark.parametrize(
    "style",
    [
        "{kind}({i},{t})",
        "{kind}({t},{i})",
        "{kind}[{town},{t}]",
        "{kind}[new_{town},w{t}]",
        "{kind}[{t}][{i}]",
        "{kind}_{i}_{t}",
        "is_{kind}_{t}_{town}",
        "{kind}{i}_{t}",
        "{kind}{t}p{i}",
        "{kind}_({i},_{t})",
        "{kind}_('{town}',_{t})",
        "{kind}({town}_{t})",
        "{kind}#{i}#{t}",
        "{kind}.{t}.item{i}",
    ],
)
def test_the_index_that_shares_the_fewest_rows_is_found_in_any_style(style):
    def name(kind, i, t):
        return style.format(kind=kind, i=i, t=t, town=TOWNS[i])

    found, labels = grouped(planning(name))
    assert_by_item(labels, name)
    assert len(found.lines) <= 25 and "index of" in found.summary and "share 9 of 333" in found.summary


def test_many_values_take_few_lines():
    def name(kind, i, t):
        return f"{kind}({i},{t})"

    found, labels = grouped(planning(name, items=300, weeks=3))
    assert_by_item(labels, name, 300, 3)
    assert len(found.lines) < 70


def test_names_that_say_nothing_leave_it_to_the_matrix():
    numbers, taken = iter(random.Random(2).sample(range(1000), 1000)), {}

    def name(*key):
        return taken.get(key) or taken.setdefault(key, f"v{next(numbers)}")

    found, labels = grouped(planning(name, shuffled=True))
    assert_by_item(labels, name)
    assert "from the matrix" in found.summary


def test_a_model_without_integers_is_refused():
    with pytest.raises(UsageError, match="0 integer variables"):
        find_groups(read_model(write("m.lp", "Min\n x + y\nst\n c: x + y >= 1\nEnd")))


@given(st.dictionaries(st.text("ab1*?", min_size=1, max_size=4), st.integers(0, 2), min_size=1, max_size=40))
def test_lines_give_exactly_the_labels_whatever_the_names(wanted):
    names, lines, given = Names.of(wanted), [("*", 0), ("a*1", 2)], {}
    for pattern, group in lines + corrections(names, lines, np.array(list(wanted.values()))):
        given |= dict.fromkeys(names.take(names.match(pattern)), group)
    assert given == wanted
