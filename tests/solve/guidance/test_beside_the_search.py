"""Under a time limit, groups and hints shape the improvement search."""

import numpy as np
import pytest

from lpattr.formats.model_file import read_model
from lpattr.solve.mip.improvement.groups import Groups
from lpattr.solve.transforms.reformulations.plain import reformulate

from processes import endless_mip
from support import generated, js, knapsack, lp, write

HALVES = "Partition x* 1\nPartition x?? 2\n"


@pytest.mark.parametrize(
    ("sidecar", "kinds", "said"),
    [(HALVES, {"partition", "crossing"}, "partition, beside"), ("VarHintVal x* 1\n", {"hints"}, "hints, beside")],
    ids=["groups", "hints"],
)
def test_a_run_that_is_cut_short_reports_what_they_did(sidecar, kinds, said, monkeypatch):
    monkeypatch.setenv("LPATTR_CPSAT", "0")
    write("endless.lpattr", sidecar)
    ran = lp("solve", endless_mip(), "TimeLimit=6", "--format", "json", code=12)
    beside = [each for each in ran.json["guidance"] if each.get("place") == "beside the search"]
    assert beside and {each["kind"] for each in beside} <= kinds and said in ran.err
    assert all(each["gain"] >= 0 and each["ObjVal"] >= ran.json["model"]["ObjVal"] for each in beside)


def test_a_finished_run_is_the_same_with_groups_as_without():
    plain = js("solve", knapsack(), "TimeLimit=100")
    write("k.lpattr", HALVES)
    assert js("solve", "k.lp", "TimeLimit=100") == plain


def test_a_named_place_keeps_its_stage():
    write("k.lpattr", HALVES)
    report = js("solve", knapsack(), "TimeLimit=100", "PartitionPlace=8")["guidance"]
    assert {each["place"] for each in report} == {"at the first solution"}


def test_continuous_variables_go_with_the_group_that_reaches_them():
    model = read_model(generated("lotsize"))
    names = list(model.var_names.take(np.arange(model.num_vars)))
    items = np.array([int(name.split("(")[1].split(",")[0]) + 1 if "," in name else 0 for name in names])
    problem = reformulate(model).problem
    groups = Groups(problem, np.where(problem.integer, items, -1))
    assert (groups.owners == items).all()
    assert {name[:8] for name in model.row_names.take(groups.shared_rows)} == {"capacity"}
    freed = np.array(names)[groups.around_shared_row(groups.shared_rows[5], 100) & problem.integer]
    assert {name.split(",")[1] for name in freed} == {"4)", "5)", "6)"} and len(freed) == 120
