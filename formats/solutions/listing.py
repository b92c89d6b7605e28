"""A solution as a file lists it, by name, and how those names are matched with a model's."""

import re
from typing import NamedTuple

from lpattr.model.model import Model
from lpattr.model.notices import counted, note

_WRITERS_HELPERS = re.compile(r"Constant\d*|MPS_Rg.*")  # variables that another reader makes of the same file
_DOCPLEX_LETTERS = str.maketrans(" -+/\\<>", "_mp____")
_CPLEX_LP_NAME = re.compile(r"[A-Za-z!\"#$%&()/,;?@_`'{}|~][\w!\"#$%&()/.,;?@`'{}|~]*", re.ASCII)


class Entry(NamedTuple):
    name: str
    value: float
    origin: str  # FILE:LINE
    column: int | None = None  # CPLEX's number for the variable


class Listing(NamedTuple):
    entries: list[Entry]
    claimed: float | None = None  # the objective that the file states
    omits_zeros: bool = False  # otherwise it may be a partial start


def with_models_names(entries: list[Entry], model: Model, source: str) -> list[Entry]:
    """A name that the model lacks stays as it is, for the caller to report."""
    listed = {entry.name for entry in entries}
    model.var_names.expect(listed)
    unknown = {name for name in listed if not model.var_names.find(name)}
    if not unknown:
        return entries
    numbered = {name.rpartition("#")[2]: name for name in model.var_names.all if "#" in name}
    renamed = {}
    for entry in (each for each in entries if each.name in unknown and each.column is not None):
        spellings = (numbered.get(str(entry.column), ""), *_as_docplex_writes(entry))
        if found := [name for name in spellings if name not in listed and model.var_names.find(name)]:
            renamed[entry.name] = found[0]
    if renamed:
        example = "'{}' is '{}'".format(*next(iter(renamed.items())))
        note(f"{source}: {counted(len(renamed), 'name')} matched as CPLEX changes them in an LP file: {example}")
    kept = (entry for entry in entries if not (entry.name in unknown and _WRITERS_HELPERS.fullmatch(entry.name)))
    return [entry._replace(name=renamed.get(entry.name, entry.name)) for entry in kept]


def _as_docplex_writes(entry: Entry) -> tuple[str, ...]:
    """In an LP file docplex changes some letters, and numbers a name that it cannot mend. CPLEX itself adds #INDEX."""
    mended = entry.name.translate(_DOCPLEX_LETTERS)
    return (mended, f"_{mended}") if _CPLEX_LP_NAME.fullmatch(mended) else (unnamed(entry.column or 0),)


def unnamed(index: int) -> str:
    """What CPLEX and docplex call a variable that has no name."""
    return f"x{index + 1}"
