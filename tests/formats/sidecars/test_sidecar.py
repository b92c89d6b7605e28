import os
import subprocess
from pathlib import Path

import pytest
from hypothesis import given
from hypothesis import strategies as st

from support import LPATTR, get, js, lp, read, write

MODEL = "Min\n x1 + x2 + y\nst\n c: x1 + x2 + y >= 1\n d: x1 - y <= 4\nBounds\n x2 >= 0.5\nEnd\n"


@pytest.fixture(autouse=True)
def model(in_a_folder_of_its_own):
    write("m.lp", MODEL)


def test_set_keeps_comments_and_order_and_replaces_what_it_supersedes():
    write("m.lpattr", "# winter\nLB  x1  1  # why\n\nUB y 5\nTimeLimit=60\n")
    lp("set", "m.lp", "LB", "x1", "2")
    lp("set", "m.lp", "timelimit=5")
    assert read("m.lpattr") == "# winter\nLB x1 2  # why\n\nUB y 5\nTimeLimit=5\n"
    lp("set", "m.lp", "LB", "x*", "3")
    assert read("m.lpattr") == "# winter\n# why\n\nUB y 5\nTimeLimit=5\nLB x* 3\n"


def test_a_line_is_not_replaced_in_place_under_a_later_one():
    write("m.lpattr", "LB x1 1\nLB x* 2\n")
    lp("set", "m.lp", "LB", "x1", "3")
    assert read("m.lpattr") == "LB x* 2\nLB x1 3\n"


def test_unset_under_a_wider_pattern_gives_the_files_value_back():
    lp("set", "m.lp", "LB", "x*", "2")
    lp("unset", "m.lp", "LB", "x2")
    assert get("m.lp", "LB") == {"x1": 2, "x2": 0.5, "y": 0}
    lp("unset", "m.lp", "LB")
    assert read("m.lpattr") == ""


def test_unknown_names_are_errors_counted_warnings_or_unset():
    write("m.lpattr", "LB x1 1\nLB gone 2\nUB lost* 2\n")
    assert lp("get", "m.lp", "LB", code=2).err.startswith("m.lpattr:2: no variable matches 'gone'")
    assert "2 unknown names" in lp("get", "m.lp", "LB", "--ignore-unknown").err
    lp("unset", "m.lp", "LB", "gone")
    assert read("m.lpattr") == "LB x1 1\nUB lost* 2\n"


@pytest.mark.parametrize(
    ("line", "code"),
    [
        ("LB x1", 3),
        ("LB x1 one", 3),
        ('LB "x1 1', 3),
        ("LB x1 1,5", 3),
        ("LBB x1 1", 2),
        ("Partition y -2", 2),
        ("X y 1", 2),
    ],
)
def test_a_bad_line_is_shown_with_its_place(line, code):
    write("m.lpattr", f"# fine\n{line}\n")
    err = lp("solve", "m.lp", code=code).err
    assert err.startswith("m.lpattr:2: ") and line in err


def test_set_keeps_line_ends_permissions_and_links():
    write("real.lpattr", "\ufeff# é\r\nLB y 1\r\n".encode("utf-16-le"))
    os.chmod("real.lpattr", 0o640)
    os.symlink("real.lpattr", "m.lpattr")
    lp("set", "m.lp", "UB", "y", "2")
    assert Path("real.lpattr").read_bytes() == "# é\r\nLB y 1\r\nUB y 2\r\n".encode()
    assert os.path.islink("m.lpattr") and os.stat("real.lpattr").st_mode & 0o777 == 0o640


def test_twenty_sets_at_once_lose_no_edit():
    write("w.lp", f"Min\n {' + '.join(f'v{j}' for j in range(20))}\nEnd\n")
    commands = [
        subprocess.Popen([LPATTR, "set", "w.lp", "UB", f"v{j}", str(j)], stderr=subprocess.DEVNULL) for j in range(20)
    ]
    assert [command.wait() for command in commands] == [0] * 20
    assert get("w.lp", "UB") == {f"v{j}": j for j in range(20)}
    assert sorted(os.listdir()) == ["m.lp", "w.lp", "w.lpattr"]


VALUES = st.sampled_from(["1", "2", "-3"])
EDITS = st.one_of(
    st.tuples(st.sampled_from(["LB", "Obj", "Start"]), st.sampled_from(["x1", "x2", "x*", "*", "y"]), VALUES),
    st.tuples(st.just("PWLObj"), st.sampled_from(["x1", "*"]), st.sampled_from(["(0,0) (1,2)", "undefined"])),
    st.tuples(st.sampled_from(["RHS", "RowLB", "RowUB"]), st.sampled_from(["c", "d", "*"]), VALUES),
    st.tuples(st.just("Sense"), st.sampled_from(["c", "*"]), st.sampled_from("<>=")),
    st.tuples(st.just("PStart"), st.sampled_from(["x1", "x*", "*"]), st.sampled_from(["1", "undefined"])),
)


@given(st.lists(EDITS, min_size=4, max_size=12))
def test_a_sidecar_means_what_its_sets_meant_in_order(edits):
    write("m.lpattr", "")
    for edit in edits:
        lp("set", "m.lp", *edit)
    write("every.lpattr", "".join(f'{attribute} {pattern} "{value}"\n' for attribute, pattern, value in edits))
    write("same.lp", MODEL)
    assert js("diff", "m.lp", "same.lp", "-a", "every.lpattr") == {"differences": []}
