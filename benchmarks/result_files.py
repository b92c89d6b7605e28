"""What it costs that a result file holds its model, on an LP with a million nonzeros."""

import json
import time
from functools import partial
from pathlib import Path

from measure import LPATTR, heading, in_turns, make_model, row, timed

from lpattr.formats.solutions.result_file import write_result
from lpattr.formats.solutions.stored_run import read_run


def run(_models: Path | None) -> bool:
    heading("A result file that holds its model", "Work", "Seconds", "Against", "Ratio")
    model = make_model("network", "network.lp", "--size", 1_000_000)
    solved = timed(LPATTR, "solve", model, "--result", "whole.json", "--format", "value", cache=True)
    stored, seconds = read_run("whole.json"), {}
    for name, kept in (("bare.json", None), ("whole.json", stored.model)):
        began = time.perf_counter()
        write_result(name, stored.result, kept)
        seconds[name] = time.perf_counter() - began
    added = seconds["whole.json"] - seconds["bare.json"]
    row("Saving the model with the result", added, "the solve", added / solved.seconds)
    get = partial(timed, LPATTR, "get", "--format", "json", cache=True)
    bare, whole, alone = in_turns(
        5,
        partial(get, model, "ObjVal", "--result", "bare.json"),
        partial(get, model, "ObjVal", "--result", "whole.json"),
        partial(get, "whole.json", "ObjVal"),
    )
    row("`get MODEL ObjVal`", whole.seconds, "a result with no model", whole.seconds / bare.seconds)
    row("`get RESULT ObjVal`", alone.seconds, "`get MODEL ObjVal`", alone.seconds / whole.seconds)
    return bare.facts == whole.facts == alone.facts == {"ObjVal": json.loads(solved.out)}
