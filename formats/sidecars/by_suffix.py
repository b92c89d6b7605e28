"""The sidecar formats, by suffix. Each reader is `(text, source, model)` to edits, and is imported when needed."""

from collections.abc import Iterator
from importlib import import_module

from lpattr.formats import text
from lpattr.model.edits import Edit, Editor, Setting
from lpattr.model.errors import FileError
from lpattr.model.notices import warn

READERS = {
    ".lpattr": "lines.read_sidecar",
    ".attr": "attr.read_attributes",
    ".prm": "prm.read_parameters",
    ".mst": "name_values.read_start",
    ".sol": "name_values.read_start",
    ".hnt": "name_values.read_hints",
    ".ord": "name_values.read_priorities",
    ".bas": "bas.read_basis",
    ".csv": "spreadsheet.read_table",
    ".tsv": "spreadsheet.read_table",
}


def apply_file(editor: Editor, path: str, numbers: dict[str, int]) -> None:
    """`numbers` are the index parameters of the command line; they apply where the file has none."""
    content, suffix = text.read_text(path), text.split_suffix(path)[1]
    if suffix != ".lpattr" and not content.strip():
        warn(f"{text.label(path)} is empty")
        return
    if suffix in (".lp", ".mps", ".json", ".xlsx", ".xls"):
        raise FileError(f"{path} is no sidecar", remedy=f"The sidecar formats are {', '.join(READERS)}.")
    module, function = READERS[suffix if suffix in READERS else _suffix_by_content(content)].split(".")
    reader = getattr(import_module(f"lpattr.formats.sidecars.{module}"), function)
    changes: Iterator[Edit | Setting] = reader(content, text.label(path), editor.model)
    editor.model.var_names.expect(set(content.split()))
    numbers = dict(numbers)
    if numbers.get("StartNumber", editor.parameters["StartNumber"]) < 0:  # the whole file is one new start
        numbers["StartNumber"] = len(editor.model.starts)
        editor.model.declared_counts.discard("NumStart")
    for change in changes:
        if isinstance(change, Setting):
            numbers.pop(change.parameter.name, None)
        elif change.number is None and change.attribute.picked_by in numbers:
            change = change._replace(number=numbers[change.attribute.picked_by])
        editor.apply(change)


def _suffix_by_content(content: str) -> str:
    """For a pipe, or a name such as `.txt`."""
    head = content[:2000].lower()
    marks = {"grb_attr_file_version": ".attr", "# mip start": ".mst", "# solution for": ".sol"}
    marks |= {"# mip variable hints": ".hnt", "# mip branch priorities": ".ord"}
    marks |= {f"{name}{separator}": ".csv" for name in ("varname", "constrname") for separator in ",;\t"}
    return next((suffix for mark, suffix in marks.items() if mark in head), ".lpattr")
