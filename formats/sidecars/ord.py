"""ORD: branching priorities. Gurobi's has bare lines; CPLEX's has NAME and ENDATA, and may give a direction."""

import re
from collections.abc import Iterator

from lpattr.formats.sidecars.name_values import read_columns
from lpattr.formats.text import numbered_lines
from lpattr.model.edits import Edit
from lpattr.model.model import Model
from lpattr.model.notices import warn

_DIRECTIONS = ("UP", "DN", "BD")


def read_priorities(text: str, source: str, model: Model) -> Iterator[Edit]:
    lines = numbered_lines(text, source)
    return read_columns(
        _without_directions(lines, source, model) if is_cplexs(text) else lines, model, ("BranchPriority",)
    )


def is_cplexs(text: str) -> bool:
    head = re.match(r"(?:\s*+\*.*+)*+\s*+NAME\b.*priority order", text[:2000], re.IGNORECASE)
    return bool(head) or text[-2000:].upper().split()[-1:] == ["ENDATA"]


def _without_directions(lines: Iterator[tuple[str, str]], source: str, model: Model) -> Iterator[tuple[str, str]]:
    records = (each for each in lines if not each[1].startswith("*") and each[1].upper() != "ENDATA")
    for count, (origin, line) in enumerate(records):
        first, *rest = line.split(None, 1)
        if count == 0 and first.upper() == "NAME":
            continue
        if first.upper() in _DIRECTIONS and rest and not model.var_names.find(line.rsplit(None, 1)[0]):
            warn(f"{source}: the priorities are read, but the branching directions have no effect here")
            if model.var_names.find(line := rest[0]):  # a direction with no priority
                continue
        yield origin, line
