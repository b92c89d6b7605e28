from copy import deepcopy

import click
import numpy as np

from lpattr.cli.completion import complete_attribute
from lpattr.cli.options import Options, check_count, is_setting, model_command, parse_settings
from lpattr.cli.views.report import emit
from lpattr.editing import editing, sidecar_to_edit
from lpattr.formats.model_file import read_model
from lpattr.formats.sidecars.document import SidecarDocument
from lpattr.model.access import check_tags, get_value, names_of, stored
from lpattr.model.attributes import ATTRIBUTES, Attribute, Needs, Scope, find_attribute, find_modifiable, is_attribute
from lpattr.model.edits import Edit, Setting, no_match, parse_value
from lpattr.model.errors import UsageError
from lpattr.model.model import Model
from lpattr.model.notices import counted, note
from lpattr.model.parameters import INDEX_PARAMETERS, find_parameter, is_parameter
from lpattr.model.records import Report, attribute_table, plain_values
from lpattr.session import Session


@model_command("set", "MODEL (ATTR [PATTERN] VALUE | Param=value)...")
@click.option(
    "--from", "source", metavar="ATTR", help="Take each value from this attribute.", shell_complete=complete_attribute
)
def command(words: tuple[str, ...], options: Options, source: str | None) -> None:
    """Set an attribute or a parameter, in the model's sidecar.

    \b
    lpattr set plan.lp LB 'ship[leeds,*]' 10
    lpattr set plan.lp VarHintVal '*' --from X
    lpattr set plan.lp ScenNUB trucks 4 ScenarioNumber=1
    lpattr set plan.lp ModelSense -1
    lpattr set plan.lp TimeLimit=60
    """
    path, attribute, rest, settings = _read_words(words, source is not None)
    to_store = [each for each in settings if not (attribute and each.parameter.name in INDEX_PARAMETERS)]
    for each in (each.parameter for each in to_store if each.parameter.names_file):
        raise UsageError(f"{each.name} cannot be stored", "only the command line may name a file")
    if (options.attrs or options.overrides) and not source:
        raise UsageError("--attrs and --set would change nothing here", "with `set` they only say what --from reads")
    value = parse_value(attribute, rest[-1]) if attribute and not source else None
    model = read_model(path)
    sidecar, report = sidecar_to_edit(path, options.sources), Report()
    # The session applies the sidecar to a model of its own, under the same lock.
    untouched = deepcopy(model) if source else model
    with editing(sidecar, model, options.sources) as document:
        if attribute:
            pattern, number = "" if attribute.scope is Scope.MODEL else rest[0], _number(attribute, settings, document)
            elements = [] if attribute.scope is Scope.MODEL else names_of(model, attribute.scope).match(pattern)
            if attribute.scope is not Scope.MODEL and not elements:
                raise no_match(model, [attribute.scope], pattern)
            if source:
                _copy(
                    Session(path, options.sources, settings, untouched),
                    document,
                    find_attribute(source),
                    attribute,
                    elements,
                    number,
                )
            else:
                document.set([Edit(attribute, pattern, value, number)])
            check_tags(model)
            report = _report(model, attribute, elements, number or 0, options)
        for setting in to_store:
            document.set([setting])
            report.facts[setting.parameter.name] = setting.value
    if options.format != "table":
        emit(report, options.format)
    elif attribute or to_store:
        on = f" on {counted(len(elements), attribute.scope.noun)}" if attribute and elements else ""
        names = [attribute.name + on] if attribute else []
        note(f"set {', '.join(names + [each.parameter.name for each in to_store])} in {sidecar}")


def _read_words(words: tuple[str, ...], copying: bool) -> tuple[str, Attribute | None, list[str], list[Setting]]:
    """The model, the attribute, its pattern and value, and the settings."""
    positional = [word for word in words if not is_setting(word)]
    settings = [word for word in words if is_setting(word)]
    check_count(positional, "MODEL", *([] if settings and not copying else ["ATTR"]), more=True)
    if len(positional) == 1:
        return positional[0], None, [], parse_settings(settings)
    path, name, *rest = positional
    if "=" in name:
        find_parameter(name.split("=")[0])
    if (is_parameter(name) and not is_attribute(name)) or (name.lower() == "mipgap" and rest):
        check_count(rest, "VALUE")
        return path, None, [], parse_settings([*settings, f"{name}={rest[0]}"])
    attribute = find_modifiable(name)
    wanted = ["PATTERN"] * (attribute.scope is not Scope.MODEL) + ["VALUE"] * (not copying)
    if len(rest) == len(wanted) - 1 and words[-1] in settings and attribute.domain.kind == "string":
        rest.append(settings.pop())  # a tag such as seed=1
    check_count(rest, *wanted)
    return path, attribute, rest, parse_settings(settings)


def _number(attribute: Attribute, settings: list[Setting], document: SidecarDocument) -> int | None:
    """Written on the line, so that the line means the same wherever it stands."""
    if not attribute.picked_by:
        return None
    given = [each.value for each in settings if each.parameter.name == attribute.picked_by]
    number = document.editor.number_of(Edit(attribute, "", None, given[-1] if given else None))
    if (
        number >= len(document.editor.model.starts)
        and given[-1:] == [-1]
        and "NumStart" in document.editor.model.declared_counts
    ):
        document.set([Edit(ATTRIBUTES["NumStart"], "", number + 1)])
    is_usual = attribute.name == "Start" and not number and attribute.picked_by not in document.editor.parameters.given
    return None if is_usual else number


def _copy(
    session: Session,
    document: SidecarDocument,
    source: Attribute,
    target: Attribute,
    elements: list[int],
    number: int | None,
) -> None:
    if source.scope is not target.scope:
        raise UsageError(
            f"cannot set {target.name} from {source.name}",
            f"one belongs to the {target.scope.noun} and the other to the {source.scope.noun}",
        )
    values = session.answers.solved_basis(source.name) if source.needs is Needs.BASIS else None
    values = session.value(source) if values is None else values
    if target.scope is Scope.MODEL:
        pairs = [("", values)]
    else:
        pairs = list(
            zip(names_of(document.editor.model, target.scope).take(elements), plain_values(source, values[elements]))
        )
    document.set(
        [
            Edit(
                target,
                name,
                target.domain.parse(target.name, source.domain._replace(kind="double").format(value)),
                number,
            )
            for name, value in pairs
        ]
    )
    # A basis is one thing, so all of VBasis brings CBasis with it.
    if source is target is ATTRIBUTES["VBasis"] and len(elements) == session.model.num_vars:
        of_rows = ATTRIBUTES["CBasis"]
        _copy(session, document, of_rows, of_rows, list(range(session.model.num_rows)), None)


def _report(model: Model, attribute: Attribute, elements: list[int], number: int, options: Options) -> Report:
    if options.format == "table":
        return Report()
    values = (
        stored(model, attribute.name) if attribute.needs is not Needs.NOTHING else get_value(model, attribute, number)
    )
    if attribute.scope is Scope.MODEL:
        return Report({attribute.name: values})
    return Report(tables=[attribute_table(model, {attribute: values}, np.array(elements, int))])
