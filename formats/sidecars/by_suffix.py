"""Applying a file of `--attrs`. The suffix picks its reader, and the content does when the suffix does not."""

import os
import re
from collections.abc import Iterable
from typing import TYPE_CHECKING

from lpattr.formats import text
from lpattr.formats.registry import BY_SUFFIX, sidecar_suffixes
from lpattr.formats.sidecars import inputs
from lpattr.model.edits import Edit, Editor, Setting
from lpattr.model.errors import FileError
from lpattr.model.model import Model
from lpattr.model.notices import warn
from lpattr.model.values import Factor

if TYPE_CHECKING:
    from lpattr.formats.sidecars.cells import Sheet

_MARKS = {"grb_attr_file_version": ".attr", "# mip variable hints": ".hnt", "# mip branch priorities": ".ord"}
_MARKS |= {"priority order\n": ".ord"}
_TABLE_HEADING = re.compile(r'(?:^|[,;\t])"?(?:var|constr)[ _]?name"?[,;\t]|^"?name"?[,;\t]', re.MULTILINE)
_INDEXED_HEADING = re.compile(r'(?:^|[,;\t])"?\w+ [^\s{]*\{\w+\}\S*(?: across \w+"?)?(?:[,;\t]|$)', re.MULTILINE)


class InMemory(str):
    """A table that stands among the paths of `attrs`. Its text is what messages call it."""

    sheet: "Sheet"


def apply_file(editor: Editor, path: str, numbers: dict[str, int]) -> None:
    """`numbers` are the index parameters of the command line; they apply where the file has none."""
    changes = _changes(path, editor.model)
    numbers = dict(numbers)
    if numbers.get("StartNumber", editor.parameters["StartNumber"]) < 0:  # the whole file is one new start
        numbers["StartNumber"] = len(editor.model.starts)
        editor.model.declared_counts.discard("NumStart")
    multiplies = False
    for change in changes:
        if isinstance(change, Setting):
            numbers.pop(change.parameter.name, None)
        elif change.number is None and change.attribute.picked_by in numbers:
            change = change._replace(number=numbers[change.attribute.picked_by])
        multiplies |= isinstance(change.value, Factor)
        editor.apply(change)
    if multiplies and path != "-":
        if os.path.realpath(path) in editor.files_with_factors:
            warn(f"{path} is read twice, so its factors multiply twice; a model's own sidecar is read without -a")
        editor.files_with_factors.add(os.path.realpath(path))


def _changes(path: str, model: Model) -> Iterable[Edit | Setting]:
    if isinstance(path, InMemory):
        from lpattr.formats.sidecars.spreadsheet import sheet_edits

        return sheet_edits([path.sheet], model)
    path, title = inputs.file_and_sheet(path)
    source = text.label(path)
    suffix = text.split_suffix(path)[1]
    if suffix == ".json" or (suffix not in BY_SUFFIX and _is_result_file(path)):
        from lpattr.formats.solutions.reader import read_listings, start_edits

        return start_edits(read_listings(path, model), source, model)
    raw = inputs.read_raw(path, model)
    if inputs.is_workbook(raw, path):
        from lpattr.formats.sidecars.workbook_reader import read_workbook

        return read_workbook(raw, source, model, title)
    content = inputs.checked_text(raw, path, model)
    if not content or content.isspace():
        if suffix != ".lpattr":
            warn(f"{source} is empty")
        return ()
    form = BY_SUFFIX[suffix if suffix in BY_SUFFIX else _suffix_by_content(content)]
    if not form.edits_reader:
        raise FileError(f"{path} is no sidecar", remedy=f"The sidecar formats are {', '.join(sidecar_suffixes())}.")
    model.var_names.expect(set(content.split()) if len(content) < len(model.var_names.block) else set())
    return form.read_edits(content, source, model)


def _is_result_file(path: str) -> bool:
    from lpattr.formats.solutions.result_file import is_result_file

    return is_result_file(path)


def _suffix_by_content(content: str) -> str:
    """For a pipe, or a name such as `.txt`."""
    from lpattr.formats.solutions.reader import is_solution

    head = content[:2000].lower()
    if suffix := next((suffix for mark, suffix in _MARKS.items() if mark in head), ""):
        return suffix
    is_table = _TABLE_HEADING.search(head) or _INDEXED_HEADING.search(head)
    return ".sol" if is_solution(content) else ".csv" if is_table else ".lpattr"
