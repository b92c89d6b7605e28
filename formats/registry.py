"""Every file format, declared once: its suffixes, the kind of thing that it holds, its reader and its writer.

Readers and writers are named as `module:function` below `lpattr.formats`, and imported only when they are used.
"""

from collections.abc import Callable, Iterable
from enum import Enum
from importlib import import_module
from typing import TYPE_CHECKING, Any, NamedTuple

from lpattr.formats.text import split_suffix
from lpattr.model.edits import Edit, Setting

if TYPE_CHECKING:
    from lpattr.formats.contents import Contents


class Kind(Enum):
    """An output may replace only a file of its own kind. The value is how a message names it."""

    MODEL = "a model"
    SIDECAR = "a sidecar"
    SOLUTION = "a solution"
    TABLE = "a table"
    RESULT = "a result file"
    REPORT = "a report"
    LOG = "a log"


class Format(NamedTuple):
    suffixes: tuple[str, ...]
    kind: Kind
    comment: str  # what begins a comment line; empty if it has none
    writer: str  # from `Contents` to lines, or to bytes
    edits_reader: str = ""  # from (text, source, model) to edits: the formats that `--attrs` takes
    syntax: str = ""  # of a model file: the folder that holds its reader
    requirement: str = ""  # given the path, it raises if a library that the writer needs is not installed

    def check_installed(self, path: str) -> None:
        if self.requirement:
            _function(self.requirement)(path)

    def write(self, contents: "Contents") -> Iterable[str] | bytes:
        return _function(self.writer)(contents)

    @property
    def read_edits(self) -> Callable[..., Iterable[Edit | Setting]]:
        return _function(self.edits_reader)


FORMATS = (
    Format((".lp",), Kind.MODEL, "\\", "writers:lp", syntax="lp"),
    Format((".mps", ".fmps", ".qps"), Kind.MODEL, "*", "writers:mps", syntax="mps"),
    Format((".rlp",), Kind.MODEL, "\\", "writers:lp_with_plain_names", syntax="lp"),
    Format((".rew",), Kind.MODEL, "*", "writers:mps_with_plain_names", syntax="mps"),
    Format((".ilp",), Kind.MODEL, "\\", "writers:subsystem", syntax="lp"),
    Format((".lpattr",), Kind.SIDECAR, "#", "writers:sidecar", "sidecars.lines:read_sidecar"),
    Format((".attr",), Kind.SIDECAR, "#", "writers:attributes", "sidecars.attr:read_attributes"),
    Format((".prm",), Kind.SIDECAR, "#", "writers:parameters", "sidecars.prm:read_parameters"),
    Format((".hnt",), Kind.SIDECAR, "#", "writers:hints", "sidecars.name_values:read_hints"),
    Format((".ord",), Kind.SIDECAR, "#", "writers:priorities", "sidecars.ord:read_priorities"),
    Format((".bas",), Kind.SIDECAR, "*", "writers:basis", "sidecars.bas:read_basis"),
    Format((".mst",), Kind.SOLUTION, "#", "writers:start", "solutions.reader:read_start"),
    Format((".sol",), Kind.SOLUTION, "#", "writers:solution", "solutions.reader:read_start"),
    Format((".json",), Kind.SOLUTION, "", "writers:json_solution", "solutions.reader:read_start"),
    Format((".csv",), Kind.TABLE, "", "writers:table", "sidecars.spreadsheet:read_table"),
    Format((".tsv",), Kind.TABLE, "", "writers:table", "sidecars.spreadsheet:read_table"),
    Format(
        (".xlsx",),
        Kind.TABLE,
        "",
        "writers:workbook",
        "sidecars.workbook_reader:read_workbook",
        requirement="sidecars.workbook:require_openpyxl",
    ),
    Format((".html", ".htm"), Kind.REPORT, "", "writers:page"),
)
BY_SUFFIX = {suffix: each for each in FORMATS for suffix in each.suffixes}


def format_of(path: str) -> Format | None:
    """By the suffix before any `.gz` and the like."""
    return BY_SUFFIX.get(split_suffix(path)[1])


def model_syntax(suffix: str) -> str:
    """`lp` or `mps`; empty if the suffix does not tell."""
    return BY_SUFFIX[suffix].syntax if suffix in BY_SUFFIX else ""


def sidecar_suffixes() -> list[str]:
    return [suffix for suffix, each in BY_SUFFIX.items() if each.edits_reader]


def _function(name: str) -> Any:
    module, function = name.split(":")
    return getattr(import_module(f"lpattr.formats.{module}"), function)
