"""A command's model: the file, its sidecar, --attrs, --set and Param=value, in that order; and its result."""

import os
import shlex
from functools import cached_property
from typing import TYPE_CHECKING, Any

from lpattr.cli.options import Options
from lpattr.formats import text
from lpattr.formats.model_file import read_model
from lpattr.formats.sidecars.by_suffix import apply_file
from lpattr.model import notices
from lpattr.model.access import check_tags, get_value
from lpattr.model.attributes import Attribute, Needs, find_modifiable
from lpattr.model.edits import Edit, Editor, Setting
from lpattr.model.errors import FileError, UsageError
from lpattr.model.model import Model
from lpattr.model.parameters import INDEX_PARAMETERS, Parameters

if TYPE_CHECKING:
    from lpattr.model.result import Result
    from lpattr.solve.answers import Answers


def beside(model_path: str, suffix: str) -> str:
    """`plan.lpattr` for `plan.lp` or `plan.mps.gz`. Empty for standard input or a pipe."""
    if model_path == "-" or not os.path.isfile(model_path) or model_path.startswith(("/dev/", "/proc/")):
        return ""
    stem, own_suffix, _ = text.split_suffix(model_path)
    # plan.ilp is another model than plan.lp, and in plan.v2 the suffix is part of the name.
    return stem + ("" if own_suffix[1:].isalpha() and own_suffix not in (suffix, ".ilp") else own_suffix) + suffix


def is_same_file(one: str, other: str) -> bool:
    return os.path.exists(one) and os.path.exists(other) and os.path.samefile(one, other)


class Session:
    def __init__(self, path: str, options: Options, settings: list[Setting], model: Model | None = None) -> None:
        self.path, self.options = path, options
        self.sidecar = "" if options.no_sidecar else beside(path, ".lpattr")
        self.result_path = options.result or beside(path, ".result.json")
        self.given = Parameters()  # on the command line
        for setting in settings:
            self.given.set(setting.parameter, setting.value)
        notices.want_notes(bool(self.given["OutputFlag"]))
        overrides = [_override(*words) for words in options.overrides]
        self.model, self.parameters = model or read_model(path), Parameters()
        self.editor = Editor(self.model, self.parameters, options.ignore_unknown)
        self.inputs = [*options.attrs, *self.given["InputFile"]]
        numbers = {name: value for name, value in self.given.given.items() if name in INDEX_PARAMETERS}
        if os.path.lexists(self.sidecar):
            apply_file(self.editor, self.sidecar, {})
        for each in self.inputs:
            apply_file(self.editor, each, numbers)
        changes: list[Edit | Setting] = [*settings, *overrides]  # the settings first: they hold the index of a --set
        for change in changes:
            self.editor.apply(change)
        self.editor.report_unknown()
        check_tags(self.model)
        notices.want_notes(bool(self.parameters["OutputFlag"]))

    def number(self, attribute: Attribute) -> int:
        return max(0, self.parameters[attribute.picked_by]) if attribute.picked_by else 0

    def value(self, attribute: Attribute) -> Any:
        """The result file is opened only for an attribute that may come from it."""
        if attribute.needs in (Needs.NOTHING, Needs.BEING_SET) and attribute.name not in ("Status", "SolCount"):
            return get_value(self.model, attribute, self.number(attribute))
        return self.answers.value(attribute, self.number(attribute))

    @cached_property
    def overlays(self) -> str:
        """The options that change the model, as they would be typed."""
        options = self.options
        words = ["--no-sidecar"] * options.no_sidecar + [word for path in self.inputs for word in ("-a", path)]
        return shlex.join(words + [word for override in options.overrides for word in ("--set", *override) if word])

    @cached_property
    def subject(self) -> str:
        """The model as a remedy names it."""
        result = f"--result {shlex.quote(self.options.result)}" if self.options.result else ""
        return " ".join(filter(None, (shlex.quote(self.path), self.overlays, result)))

    @cached_property
    def answers(self) -> "Answers":
        from lpattr.formats.solutions.result_file import parse_result
        from lpattr.model.result import mathematics_fingerprint
        from lpattr.solve.answers import Answers

        if not os.path.exists(self.result_path):
            absence = "" if self.result_path else "a model from a pipe has no result file unless --result names one"
            return Answers(self.model, None, self.subject, absence)
        remedy = f"Run `lpattr solve {self.subject}` to write it anew."
        result = parse_result(text.read_raw(self.result_path), self.result_path, remedy)
        if result.fingerprints["model"] == mathematics_fingerprint(self.model):
            return Answers(self.model, result, self.subject)
        absence = "the model changed since it was solved"
        if result.options != self.overlays:
            absence += f" (that run had {f'`{result.options}`' if result.options else 'no -a or --set'})"
        return Answers(self.model, None, self.subject, absence)

    def adopt(self, result: "Result") -> None:
        """Make it the result that this command's attributes come from."""
        from lpattr.model.result import fingerprints
        from lpattr.solve.answers import Answers

        result.fingerprints, result.options = fingerprints(self.model), self.overlays
        result.var_names = self.model.var_names.block if result.has_solution else b""
        self.answers = Answers(self.model, result, self.subject)

    def save_result(self) -> None:
        from lpattr.formats.solutions.result_file import write_result

        try:
            if self.result_path and self.answers.result:
                write_result(self.result_path, self.answers.result)
        except FileError as error:
            if self.options.result:
                raise
            notices.warn(f"{error.what}: {error.because}; `get` will not see this result (--result names another file)")

    def check_output(self, path: str) -> None:
        """Before any work: the path is in a folder, and is neither the model nor a sidecar that was read."""
        if is_same_file(path, self.path):
            raise UsageError(f"will not write {path}", "it is the model, which is never changed", "Name another file.")
        if text.split_suffix(path)[1] not in (".sol", ".mst", ".bas", ".attr", ".hnt", ".ord"):
            for each in (beside(self.path, ".lpattr"), *self.inputs):
                if is_same_file(path, each):
                    raise UsageError(f"will not write {path}", "its edits would be lost", "Name another file.")
        if not os.path.isdir(folder := os.path.dirname(path) or "."):
            raise FileError(f"cannot write {path}", f"there is no folder {folder}", "Make it first.")


def _override(name: str, pattern: str, value: str) -> Edit:
    attribute = find_modifiable(name)
    return Edit(attribute, pattern, attribute.domain.parse(attribute.name, value))
