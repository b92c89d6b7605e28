"""What it costs to answer by family: totals of a million variables, and a repair for each family."""

from functools import partial
from pathlib import Path

from measure import LPATTR, heading, in_turns, lpattr, make_model, row, timed

TEMPLATES = {"10,000 sums": "ship({depot},*)", "a million groups": "ship({depot},{store})"}
FAMILIES = ("demand", "supply", "ship")  # of the network


def run(_models: Path | None) -> bool:
    heading("Answers by family", "Work", "Seconds", "Against", "Ratio")
    return _totals() & _repair_options()


def _totals() -> bool:
    large = make_model("network", "large.lp", "--size", 2_000_000)
    get = partial(timed, LPATTR, "get", large, "UB", "--format", "csv", cache=True)
    plain, *grouped = in_turns(3, get, *(partial(get, "--by", each) for each in TEMPLATES.values()))
    for label, each in zip(TEMPLATES, grouped):
        row(f"`get --by`, {label}", each.seconds, "`get`", each.seconds / plain.seconds)
    sums = {sum(float(line.rpartition(",")[2]) for line in each.out.splitlines()[1:]) for each in (plain, *grouped)}
    return len(sums) == 1 and 0 not in sums


def _repair_options() -> bool:
    small = make_model("network", "small.lp", "--size", 20_000)
    short = ("--set", "RHS", "supply(*)", 400)
    solve, options = in_turns(3, partial(lpattr, "solve", small), partial(lpattr, "repair", small, *short, "--options"))
    row(
        "`repair --options`",
        options.seconds,
        "a solve for each family",
        options.seconds / solve.seconds / len(FAMILIES),
    )
    return solve.code == options.code == 0
