from copy import deepcopy

import numpy as np

from lpattr.cli.options import Options, check_count, is_setting, model_command, parse_settings
from lpattr.cli.views.report import emit
from lpattr.editing import editing, sidecar_to_edit
from lpattr.formats.model_file import read_model
from lpattr.formats.sidecars.document import SidecarDocument
from lpattr.model.access import get_value, names_of, stored
from lpattr.model.attributes import Attribute, Needs, Scope, find_attribute, find_modifiable, is_attribute
from lpattr.model.edits import Edit, Editor, no_match
from lpattr.model.errors import LpattrError, UsageError
from lpattr.model.model import Model
from lpattr.model.notices import counted, note
from lpattr.model.numbers import Array
from lpattr.model.parameters import Parameters, find_parameter, is_parameter
from lpattr.model.records import Report


@model_command("unset", "MODEL (ATTR [PATTERN] | Param)")
def command(words: tuple[str, ...], options: Options) -> None:
    """Take an attribute or a parameter out of the sidecar.

    \b
    lpattr unset plan.lp LB 'ship[leeds,*]'
    lpattr unset plan.lp TimeLimit
    """
    positional = [word for word in words if not is_setting(word)]
    check_count(positional, "MODEL", "ATTR", *(["PATTERN"] if len(positional) > 2 else []))
    (path, name, *patterns), settings = positional, parse_settings([word for word in words if is_setting(word)])
    if options.attrs or options.overrides:
        raise UsageError("--attrs and --set would change nothing here", "`unset` changes only the model's own sidecar")
    model = read_model(path)
    sidecar, original = sidecar_to_edit(path, options.sources), deepcopy(model)
    with editing(sidecar, model, options.sources, lenient=True) as document:
        before = document.text
        if is_parameter(name) and not (is_attribute(name) and find_attribute(name).modifiable):
            check_count(patterns)
            name = find_parameter(name).name
            removed = document.remove(lambda line: line.name == name)
        else:
            attribute = find_modifiable(name)
            name, numbers = (
                attribute.name,
                [each.value for each in settings if each.parameter.name == attribute.picked_by],
            )
            check_count(patterns, *(["PATTERN"] if patterns and attribute.scope is not Scope.MODEL else []))
            removed = _unset(document, original, attribute, patterns[0] if patterns else "*", numbers)
        try:
            SidecarDocument(document.text, sidecar, Editor(original, Parameters()), lenient=True)
        except LpattrError as error:
            raise UsageError(f"cannot unset {name}", f"`{error.excerpt}` depends on it", "Unset that first.") from None
        changed = document.text != before
    if options.format != "table":
        emit(
            Report(extra={"removed": removed}) if options.format == "json" else Report({"removed": removed}),
            options.format,
        )
    note(f"unset {name} in {sidecar} ({counted(removed, 'line')} removed)" if changed else f"{name} was not set there")


def _unset(document: SidecarDocument, original: Model, attribute: Attribute, pattern: str, numbers: list[int]) -> int:
    """With no number given, an indexed attribute goes from every start, objective or scenario."""
    model = document.editor.model
    lines = [
        line for line in document.lines if line.name == attribute.name and line.number in (numbers or [line.number])
    ]
    if pattern == "*":
        return document.remove(set(lines).__contains__)
    names = names_of(model, attribute.scope)
    elements = frozenset(names.match(pattern)).union(*(line.elements for line in lines if line.target == pattern))
    going = {line for line in lines if line.target == pattern or (line.elements and line.elements <= elements)}
    if not elements and not going:
        raise no_match(model, [attribute.scope], pattern)
    removed = document.remove(going.__contains__)
    # A wider pattern stays for its other elements; these get the model file's value back in lines of their own.
    for number in sorted({line.number for line in lines}):
        if left := sorted(elements & document.elements_set(attribute, number)):
            values = _in_file(original, attribute, number)[left].tolist()
            index = number if attribute.picked_by else None
            document.set([Edit(attribute, name, value, index) for name, value in zip(names.take(left), values)])
    return removed


def _in_file(original: Model, attribute: Attribute, number: int) -> Array:
    if attribute.needs is not Needs.NOTHING:
        return stored(original, attribute.name)
    try:
        return get_value(original, attribute, number)
    except LpattrError:  # the start, objective or scenario exists only in the sidecar
        same_as_obj = attribute.name == "ObjN" and number == 0
        return original.obj if same_as_obj else np.full(len(names_of(original, attribute.scope)), attribute.default)
