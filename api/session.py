"""A model in use: the file, its sidecar, --attrs, --set and Param=value, in that order; and its result."""

import os
import shlex
from copy import copy, deepcopy
from functools import cached_property
from typing import TYPE_CHECKING, Any, NamedTuple

from lpattr.formats import text
from lpattr.formats.model_file import read_model
from lpattr.formats.sidecars.by_suffix import apply_file
from lpattr.model import notices
from lpattr.model.access import check_tags, get_value
from lpattr.model.attributes import Attribute, Needs, find_modifiable
from lpattr.model.edits import Edit, Editor, Setting, parse_value
from lpattr.model.model import Model
from lpattr.model.names import Names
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


class Sources(NamedTuple):
    """What is read besides the model file."""

    attrs: tuple[str, ...] = ()
    overrides: tuple[tuple[str, str, str], ...] = ()  # the words of each --set
    no_sidecar: bool = False
    ignore_unknown: bool = False
    result: str | None = None
    in_shell: bool = False  # a command keeps its result in a file, and its remedies are commands


class Session:
    def __init__(self, path: str, sources: Sources, settings: list[Setting], model: Model | None = None) -> None:
        self.path, self.sources = path, sources
        self.sidecar = "" if sources.no_sidecar else beside(path, ".lpattr")
        self.result_path = sources.result or (beside(path, ".result.json") if sources.in_shell else "")
        self._shares_names = False
        self.given = Parameters()  # on the command line, or in the call
        for setting in settings:
            self.given.set(setting.parameter, setting.value)
        notices.want_notes(bool(self.given["OutputFlag"]))
        overrides = [_override(*words) for words in sources.overrides]
        self.model, self.parameters = model or read_model(path), Parameters()
        self.editor = Editor(self.model, self.parameters, sources.ignore_unknown)
        self.inputs = [*sources.attrs, *self.given["InputFile"]]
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
        sources = self.sources
        words = ["--no-sidecar"] * sources.no_sidecar + [word for path in self.inputs for word in ("-a", path)]
        return shlex.join(words + [word for override in sources.overrides for word in ("--set", *override) if word])

    @cached_property
    def subject(self) -> str:
        """The model as a remedy names it. Empty in Python, where remedies are calls."""
        if not self.sources.in_shell:
            return ""
        result = f"--result {shlex.quote(self.sources.result)}" if self.sources.result else ""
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

    def apply(self, change: Edit | Setting) -> None:
        if self._shares_names and isinstance(change, Edit) and change.attribute.name in ("VarName", "ConstrName"):
            self.model.var_names = Names.of(self.model.var_names.all)
            self.model.row_names = Names.of(self.model.row_names.all)
            self._shares_names = False
        self.editor.apply(change)
        if isinstance(change, Setting):
            self.given.set(change.parameter, change.value)

    def fork(self) -> "Session":
        """A copy with no result, which `apply` can change alone. The matrix and the names are shared."""
        model = self.model
        shared = (model.matrix, model.var_names, model.row_names, *model.origins)
        forked = self.with_settings([])
        forked.model = forked.editor.model = deepcopy(model, {id(each): each for each in shared})
        forked.editor = _detached(forked.editor)
        forked.result_path = ""
        forked.__dict__.pop("answers", None)
        self._shares_names = forked._shares_names = True
        return forked

    def with_settings(self, settings: list[Setting]) -> "Session":
        """The same model and result under other parameters. It is for reading, and must not be edited."""
        view = copy(self)
        view.given, view.parameters = self.given.changed(), self.parameters.changed()
        view.editor = _detached(self.editor) if settings else copy(self.editor)
        view.editor.parameters = view.parameters
        for setting in settings:
            view.apply(setting)
        return view


def _detached(editor: Editor) -> Editor:
    """With records of its own of what was applied."""
    detached = copy(editor)
    vars(detached).update(
        {key: copy(each) for key, each in vars(editor).items() if isinstance(each, list | dict | set)}
    )
    return detached


def _override(name: str, pattern: str, value: str) -> Edit:
    attribute = find_modifiable(name)
    return Edit(attribute, pattern, parse_value(attribute, value))
