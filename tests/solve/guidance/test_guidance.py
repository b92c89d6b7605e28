import random
import shutil

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from brute import random_mip
from support import DATA, by_name, generated, get, js, knapsack, lp, near, read, sample, write


def test_each_start_is_accounted_for():
    write(
        "depots_mip.lpattr",
        "Start open* 0\nStart trucks 11 StartNumber=1\nStart trucks 4 StartNumber=2\n"
        "Start open* 1 StartNumber=3\nStart * 0 StartNumber=4\n",
    )
    starts = js("solve", sample("depots_mip.lp"))["guidance"]
    assert [each["used"] for each in starts] == [False, False, False, True, False]
    for each, words in zip(
        starts, ("capacity[", "bound trucks: 11 is above 10", "no values", "completed from 3", "row demand[north]")
    ):
        assert words in each["message"]
    assert starts[3]["ObjVal"] == near(1195.75)
    assert not any(each["used"] for each in js("solve", "depots_mip.lp", "StartNodeLimit=-2")["guidance"])


def test_a_stated_count_catches_a_mistyped_number():
    lp("set", sample("depots_mip.lp"), "NumStart", "2")
    lp("set", "depots_mip.lp", "Start", "trucks", "5", "StartNumber=2", code=2)
    lp("set", "depots_mip.lp", "Start", "trucks", "5", "StartNumber=-1")
    assert get("depots_mip.lp", "NumStart") == 3


def test_a_poor_start_does_not_change_a_maximum():
    shutil.copy(DATA / "cases" / "cbc_maximize_with_poor_start.lp", "m.lp")
    write("m.lpattr", "Start * 0\nStart x7 1\nStart x8 1\nStart x9 1\n")
    report = js("solve", "m.lp")
    assert (report["guidance"][0]["ObjVal"], report["model"]["ObjVal"]) == (-404, -270)
    assert js("solve", "m.lp", "SolutionLimit=1", code=12)["model"]["ObjVal"] == -404


@pytest.mark.parametrize("attribute", ["Start", "VarHintVal"])
def test_most_of_an_optimum_leads_to_it_with_no_nodes(attribute):
    model = knapsack(60, seed=5)
    best = js("solve", model, "MIPGap=0")
    write(
        "k.lpattr",
        "".join(
            f"{attribute} {name} {x}\n"
            for name, x in list(by_name(best, "X").items())[: 30 if attribute == "Start" else 55]
        ),
    )
    report = js("solve", model, "NodeLimit=0", "MIPGap=0", code=12)
    assert report["guidance"][0]["ObjVal"] == report["model"]["ObjVal"] == best["model"]["ObjVal"]


def test_contradictory_hints_give_way_by_priority():
    model = write("m.lp", "Min\n a + b + c\nst\n one: a + b + c = 1\nBinary\n a b c\nEnd")
    for name in "abc":
        write("m.lpattr", f"VarHintVal * 1\nVarHintPri {name} 5\n")
        ran = lp("solve", model, "--format", "json")
        assert by_name(ran.json, "X")[name] == 1 and "follows 1 of 3 hints" in ran.err


@given(st.integers(0, 10**6))
def test_random_guidance_never_changes_the_optimum(seed):
    rng = random.Random(seed)
    model = random_mip(rng, most=6)
    attributes = ("Start", "VarHintVal", "VarHintPri", "BranchPriority", "Partition")
    write(
        "m.lpattr",
        "".join(
            f"{a} x{j} {rng.randint(-1, 3)}\n" for a in attributes for j in range(len(model.cost)) if rng.random() < 0.6
        ),
    )
    best = model.optimum()
    facts = js(
        "solve", write("m.lp", model.text()), f"PartitionPlace={rng.randrange(32)}", code=10 if best is None else 0
    )["model"]
    assert facts.get("ObjVal") == near(best)


def two_splits(seed):
    """Two market splits, whose LPs stay fractional. The small one alone decides the cost."""
    rng, rows = random.Random(seed), []
    for i, (letter, size) in enumerate([("g", 7)] * 3 + [("x", 24)] * 2):
        terms = [rng.randint(10, 99) for _ in range(size)]
        row = " + ".join(f"{a} {letter}{j}" for j, a in enumerate(terms))
        rows.append(
            f"{row} + over{i} - under{i} = {sum(terms) // 2}" if letter == "g" else f"{row} = {sum(terms[::2])}"
        )
    cost = " + ".join(f"over{i} + under{i}" for i in range(3))
    names = [*(f"g{j}" for j in range(7)), *(f"x{j}" for j in range(24))]
    return write("m.lp", "\n ".join(["Min", cost, "st", *rows, "Binary", *names]))


def test_priorities_change_the_node_count_the_expected_way():
    words = ("solve", two_splits(1), "NodeLimit=7000", "--set", "BranchPriority", "g*")
    first, last = js(*words, 5)["model"], js(*words, -5, code=(0, 12))["model"]
    assert 2 * first["NodeCount"] < last["NodeCount"]


def test_a_small_node_limit_holds():
    facts = js("solve", knapsack(150), "MIPGap=0", "NodeLimit=400", code=12)["model"]
    assert facts["Status"] == "NODE_LIMIT" and facts["NodeCount"] <= 450  # 2.10.3 may restart after 50


def test_the_partitions_sub_mips():
    names = [f"x{j}" for j in range(400)]
    model = write(
        "m.lp", f"Max\n {' + '.join(names)}\nst\n c: {' + '.join(names)} <= 400\nBinary\n {' '.join(names)}\nEnd"
    )
    write("m.lpattr", "Start * 0\n" + "".join(f"Partition x{j} {j // 100 - 1}\n" for j in range(400)))
    entries = [each for each in js("solve", model, "PartitionPlace=16")["guidance"] if each["kind"] == "partition"]
    assert [(each["Partition"], each["fixed"], each["ObjVal"]) for each in entries[:2]] == [
        (1, 200, 200),
        (2, 200, 300),
    ]
    assert {each["place"] for each in entries} == {"before the search"} and entries[-1]["gain"] == 0
    assert [each["kind"] for each in js("solve", model, "PartitionPlace=0")["guidance"]] == ["start"]


@pytest.mark.parametrize(
    ("bit", "place"),
    [(8, "at the first solution"), (4, "after the root"), (2, "between slices"), (1, "after the search")],
)
def test_each_bit_of_partition_place(bit, place):
    model = knapsack(150)
    write("k.lpattr", "Partition * 1\nPartition x?? 2\nPartition x1? 0\n")
    report = js("solve", model, f"PartitionPlace={bit}", "MIPGap=0", "NodeLimit=501", code=(0, 12))
    assert {each["place"] for each in report["guidance"]} == {place}


def test_the_partition_improves_a_hard_model_and_gives_no_bound():
    model = generated("lotsize")
    first = js("solve", model, "SolutionLimit=1", code=12)["model"]["ObjVal"]
    facts = js("solve", model, "TimeLimit=5", "-a", "lotsize.partition.lpattr", code=12)["model"]
    assert facts["ObjBound"] < 390200 < facts["ObjVal"] < first


def test_on_an_lp_guidance_draws_one_note():
    write("feed_min.lpattr", "Start * 1\nVarHintVal * 1\nPartition * 1\n")
    assert lp("solve", sample("feed_min.lp")).err.count("only MIPs") == 1


@settings(max_examples=200)
@given(st.integers(0, 10**6))
def test_the_pool_equals_enumeration(seed):
    rng = random.Random(seed)
    model = random_mip(rng)
    integers = [j for j, each in enumerate(model.variables) if each[0] != "C"]
    ignored = [j for j in integers if rng.random() < 0.2]
    size, absolute, relative = rng.randint(1, 8), rng.choice(["inf", "inf", 0, 2]), rng.choice(["inf", "inf", 0.5])
    best = {}
    for key, value in sorted(model.solutions().items(), key=lambda item: model.sense * item[1]):
        best.setdefault(tuple(v for j, v in zip(integers, key) if j not in ignored), value)
    write("m.lpattr", "".join(f"PoolIgnore x{j} 1\n" for j in ignored))
    words = (
        "PoolSearchMode=2",
        f"PoolSolutions={size}",
        f"PoolGapAbs={absolute}",
        f"PoolGap={relative}",
        "--show",
        "pool",
        "--all",
    )
    report = js("solve", write("m.lp", model.text()), *words, code=0 if best else 10)
    if best:
        top = next(iter(best.values()))
        gap = min(float(absolute), abs(top) * relative if relative != "inf" else float("inf"))
        assert [each["PoolNObjVal"] for each in report["pool"]] == near(
            [v for v in best.values() if abs(v - top) <= gap + 1e-9][:size]
        )
        keys = [
            tuple(by_name(each, "PoolNX")[f"x{j}"] for j in integers if j not in ignored) for each in report["pool"]
        ]
        assert len(set(keys)) == len(keys) and [best[key] for key in keys] == near(
            [each["PoolNObjVal"] for each in report["pool"]]
        )


def test_pool_modes_views_and_old_names():
    model = sample("projects_pool.lp")
    assert js("solve", model)["model"]["SolCount"] == 1
    assert js("solve", model, "--set", "Start", "*", "0")["model"]["SolCount"] == 2
    assert js("solve", model, "PoolSearchMode=1")["model"]["SolCount"] == 10
    out = lp("solve", model, "PoolSearchMode=2", "PoolSolutions=3", "--show", "pool").out
    assert ["PoolNObjVal", "70", "65", "63"] in [
        line.split() for line in out.splitlines()
    ] and "fund_library" not in out
    assert "deprecated" in lp("get", model, "Xn", "SolutionNumber=2").err
    assert "pool has 3" in lp("get", model, "PoolNX", "SolutionNumber=3", code=4).err
    lp("write", model, "second.sol", "SolutionNumber=1")
    assert read("second.sol") == read(sample("projects_pool.second.sol"))


def test_lazy_rows_are_enforced():
    assert js("solve", sample("depots_mip.lp"), "--set", "Lazy", "*", "-1")["model"]["ObjVal"] == near(907.75)


def test_a_start_that_leans_on_the_tolerance_does_not_beat_the_optimum():
    model = write("m.lp", "Max\n 2 n + y\nst\n w: n + y <= 9.5\nBounds\n n <= 8\nGeneral\n n\nEnd\n")
    assert js("solve", model, "--set", "Start", "n", 8, "--set", "Start", "y", 1.500001)["model"]["ObjVal"] == 17.5
