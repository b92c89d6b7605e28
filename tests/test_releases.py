"""Scripts keep working: every command that a release answered gets the same exit code, keys and values today."""

import json

import pytest

from releases import PARAGRAPHS, RELEASES, played
from support import BIN, near, read

RECORDS = {path.stem: json.loads(read(path)) for path in sorted(RELEASES.glob("*.json"))}
MAY_DIFFER = ("IterCount", "NodeCount", "SolCount", "ObjBound", "MIPGap", "Runtime", "Confirmed", "Detail")
FAILURES, MISTAKE = (1, 2, 3, 5), 2
# In every release a closed pipe ended these with exit 1, before the result was saved.
CORRECTED = {
    "lpattr solve plan.lp MIPFocus=1 2>&1 | true": {"code": 0, "out": []},
    "lpattr get plan.lp ObjVal --format value": {"code": 0, "out": [882.75]},
    "lpattr solve plan.lp --set UB trucks 4 2>&1 | true": {"code": 10, "out": []},
}


def differences(then, now, place=""):
    """Today's answer may have more keys."""
    if isinstance(then, dict) and isinstance(now, dict):
        for key in then:
            if key not in now:
                yield f"{place}.{key} is gone"
            elif key not in MAY_DIFFER:
                yield from differences(then[key], now[key], f"{place}.{key}")
    elif isinstance(then, list) and isinstance(now, list) and len(then) == len(now):
        for k, pair in enumerate(zip(then, now)):
            yield from differences(*pair, f"{place}[{k}]")
    elif now != (near(then) if type(then) in (int, float) else then):
        yield f"{place} was {then!r}, and is {now!r}"


@pytest.mark.parametrize("number", range(len(PARAGRAPHS)))
def test_what_each_release_answered(number):
    first = sum(map(len, PARAGRAPHS[:number]))
    found = []
    for place, now in enumerate(played(PARAGRAPHS[number], BIN), first):
        of_releases = {name: runs[place] for name, runs in RECORDS.items() if place < len(runs)}
        # A command that ran in one release must run, and one that a release knew must not become a mistake.
        ran = {name: then for name, then in of_releases.items() if then["code"] not in FAILURES}
        ran = ran or {name: then for name, then in of_releases.items() if then["code"] != MISTAKE}
        ran = {"corrected": CORRECTED[now["command"]]} if now["command"] in CORRECTED else ran
        for name, then in (ran or of_releases).items():
            found += [f"{name}: {now['command']}: {each}" for each in differences(then, now)]
    assert found == []


def test_a_changed_answer_is_seen():
    then = {"code": 0, "out": {"model": {"ObjVal": 1, "Status": "OPTIMAL"}, "variables": [{"X": 2}]}}
    now = {"code": 5, "out": {"model": {"ObjVal": 1.1, "New": 1}, "variables": []}}
    assert len(list(differences(then, now))) == 4
