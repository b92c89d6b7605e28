"""The finished runs of a sweep, a line of JSON for each as it comes, so that `--resume` runs only the others."""

import hashlib
import json
import os
import re
import threading
from collections.abc import Iterator, Sequence
from contextlib import suppress
from typing import Any

from lpattr.formats.atomic import append_line, write_text
from lpattr.formats.text import clean, read_raw
from lpattr.model.edits import Edit
from lpattr.model.errors import FileError, UsageError, in_one_line
from lpattr.model.notices import note, warn
from lpattr.model.parameters import PARAMETERS
from lpattr.model.result import fingerprints
from lpattr.solve.analysis.sweeps.axes import Axis, Choice
from lpattr.solve.analysis.sweeps.cases import Absence, Row, Study

_FORMAT = "lpattr sweep 1"
_UNWRITTEN = re.compile(rb"\0{8,}")  # a block that the disk had not taken when the machine was lost
_CHANGE_NO_ROW = ("Threads", "OutputFlag", "Title", "Note")


def sweep_name(axes: list[Axis], headings: list[str]) -> str:
    """The same for the same question, whatever the model is."""
    return _digest([[axis.heading, [choice.label for choice in axis.choices]] for axis in axes], headings)[:8]


class Journal:
    """Each line says which inputs it is of, so sweeps that run at the same time may share the file."""

    def __init__(self, path: str, study: Study, axes: list[Axis], headings: list[str]) -> None:
        self.path, self._varied, self._headings = path, [axis.heading for axis in axes], headings
        self._inputs = _inputs(study, axes, headings)
        self._rows: dict[str, Row] = {}
        self._lock = threading.Lock()

    def count(self) -> int:
        """Of the runs with these inputs."""
        return len({json.dumps(line["run"]) for line in self._lines() if line["inputs"] == self._inputs})

    def take_up(self) -> int:
        """Makes the file's runs count as finished, and returns how many they are."""
        lines = list(self._lines())
        for line in (line for line in lines if line["inputs"] == self._inputs):
            absences = tuple((name, Absence(*why)) for name, why in line.get("absences", []))
            labels, cells = [line["run"][each] for each in self._varied], [line["row"][each] for each in self._headings]
            self._rows[json.dumps(labels)] = Row(cells, absences=absences)
        if lines and not self._rows:
            because = f"the model, its edits or the parameters changed since the runs in {self.path}"
            raise UsageError("cannot resume the sweep", because, "Undo the change, or delete that file to begin anew.")
        return len(self._rows)

    def earlier(self, choices: Sequence[Choice]) -> Row | None:
        return self._rows.get(json.dumps([choice.label for choice in choices]))

    def add(self, choices: Sequence[Choice], row: Row) -> None:
        """A run that failed is left out, so that it is tried again."""
        if row.failure:
            return
        line: dict[str, Any] = {"format": _FORMAT, "inputs": self._inputs}
        line["run"] = dict(zip(self._varied, (choice.label for choice in choices)))
        line["row"] = dict(zip(self._headings, row.cells))
        line |= {"absences": row.absences} if row.absences else {}
        try:
            with self._lock:
                append_line(self.path, json.dumps(line))
        except FileError as error:
            warn(f"{in_one_line(error)}; the sweep goes on, but could not be resumed from here")

    def remove(self) -> None:
        """The runs of a killed sweep with other inputs stay."""
        with suppress(OSError, FileError):
            if others := [line for line in self._lines() if line["inputs"] != self._inputs]:
                write_text(self.path, "".join(f"{json.dumps(line)}\n" for line in others))
                note(f"{self.path} is kept: it holds the runs of a sweep with another model, edits or parameters")
            else:
                os.unlink(self.path)

    def _lines(self) -> Iterator[dict[str, Any]]:
        """A machine that was lost may have left a part of one."""
        raw = read_raw(self.path) if os.path.exists(self.path) else b""
        texts = clean(_UNWRITTEN.sub(b"\n", raw), self.path).decode().splitlines()
        lines = list(filter(None, map(self._parsed, texts)))
        if not lines and any(text.strip() and not text.startswith('{"format"') for text in texts):
            raise UsageError(f"will not write {self.path}", "it is no list of a sweep's runs", "Move it away.")
        return iter(lines)

    def _parsed(self, text: str) -> dict[str, Any] | None:
        with suppress(ValueError, KeyError, TypeError):
            line = json.loads(text)
            is_ours = line["inputs"] == self._inputs
            is_whole = sorted(line["run"]) == sorted(self._varied) and sorted(line["row"]) == sorted(self._headings)
            if line["format"] == _FORMAT and (is_whole or not is_ours):
                return line
        return None


def _inputs(study: Study, axes: list[Axis], headings: list[str]) -> str:
    model, given = study.model, study.parameters.given
    settings = {name: given[name] for name in sorted(given) if not PARAMETERS[name].names_file}
    settings = {name: value for name, value in settings.items() if name not in _CHANGE_NO_ROW}
    guidance = [(name, _digest(values.tolist())) for name, values in sorted(model.stored.items())]
    names = hashlib.sha256(model.var_names.block + model.row_names.block).hexdigest()
    # The changes of a sidecar are what it held when it was read. Those of other axes follow from a run's own values.
    sidecars = [choice.changes for axis in axes if not axis.edit and not axis.is_numeric for choice in axis.choices]
    changes = [
        [(each.attribute.name, *each[1:4]) if isinstance(each, Edit) else (each[0].name, each.value) for each in listed]
        for listed in sidecars
    ]
    question = [axis.heading for axis in axes], headings, study.relax, study.fixed
    return _digest(fingerprints(model), names, guidance, model.starts, settings, changes, question)[:16]


def _digest(*parts: object) -> str:
    return hashlib.sha256(repr(parts).encode(errors="backslashreplace")).hexdigest()
