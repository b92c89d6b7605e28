"""What `info` says of a model, its sidecar and its result."""

import os
from collections import Counter
from typing import Any

from lpattr.inputs.session import Session
from lpattr.model.attributes import ATTRIBUTES
from lpattr.model.diagnostics import findings
from lpattr.model.edits import Edit
from lpattr.model.errors import FileError
from lpattr.model.model import Model
from lpattr.model.notices import counted
from lpattr.model.numbers import rounded
from lpattr.model.records import Report
from lpattr.solve.transforms.summary import conditioning_summary

_ALWAYS = ("ModelName", "ModelSense", "NumVars", "NumConstrs", "NumNZs", "NumIntVars", "NumBinVars", "IsMIP")
_IF_ANY = {"ObjCon": 0, "NumSOS": 0, "NumGenConstrs": 0, "NumPWLObjVars": 0, "NumObj": 1, "IsMultiObj": 0}
_IF_ANY |= {"NumScenarios": 0, "NumStart": 0, "IsQP": 0, "NumQNZs": 0, "IsQCP": 0, "NumQConstrs": 0, "NumQCNZs": 0}
_RANGES = {"Coeff": "Coefficients", "ObjCoeff": "Costs", "Bound": "Bounds", "RHS": "Right sides"}
_QUADRATIC_RANGE = {"QObjCoeff": "Quadratic costs"}


def describe(session: Session, for_people: bool) -> Report:
    model = session.model
    facts: dict[str, Any] = {name: session.value(ATTRIBUTES[name]) for name in (*_ALWAYS, *_IF_ANY)}
    for suffix, label in (_RANGES | (_QUADRATIC_RANGE if model.quadratic else {})).items():
        ends = {name: session.value(ATTRIBUTES[name]) for name in (f"Min{suffix}", f"Max{suffix}")}
        facts |= (
            {label: " to ".join(map(rounded, ends.values())) if any(ends.values()) else "none"} if for_people else ends
        )
    state, status = _result_state(session)
    about = _mathematics(model) | {"sidecar": _sidecar_state(session), "result": state}
    nonconvex = model.var_names.take(model.nonconvex())
    semi = int(model.semi.sum())
    trouble = list(findings(model))
    if for_people:
        facts = {name: value for name, value in facts.items() if _IF_ANY.get(name) != value}
        facts["ModelSense"] = "1 (minimise)" if model.sense > 0 else "-1 (maximise)"
        facts |= {"Semi-continuous": semi} if semi else {}
        facts |= {"Non-convex PWLObj": f"{', '.join(nonconvex)} (these make it a MIP)"} if nonconvex else {}
        kinds = ", ".join(f"{count} {kind}" for kind, count in Counter(each.kind for each in model.general).items())
        facts |= {"General constraints": kinds} if kinds else {}
        facts |= {name.capitalize().replace("_", " "): value for name, value in about.items()}
    extra = about | {"semi_continuous": semi, "nonconvex_pwl": nonconvex, "warnings": trouble}
    if not for_people:
        facts |= {"Status": status} | ({"Relaxed": 1} if session.is_relaxed else {})
    return Report(facts, extra=extra)


def _mathematics(model: Model) -> dict[str, str]:
    about = {"conditioning": "" if model.has_curved_sides else conditioning_summary(model)}
    if model.quadratic is not None:
        from lpattr.solve.qp import shape

        about["quadratic"] = shape.describe(model)
    if model.quadratic_rows:
        from lpattr.solve.qcp.shape import describe_rows

        about["quadratic_rows"] = describe_rows(model)
    return {key: sentence for key, sentence in about.items() if sentence}


def _sidecar_state(session: Session) -> str:
    files = [session.sidecar, *session.inputs] if os.path.exists(session.sidecar) else session.inputs
    names = dict.fromkeys(
        (each.attribute if isinstance(each, Edit) else each.parameter).name
        for each in session.editor.applied
        if each.origin
    )
    edits = counted(sum(bool(each.origin) for each in session.editor.applied), "edit")
    return f"{', '.join(files)}: {edits}" + (f" ({', '.join(names)})" if names else "") if files else "none"


def _result_state(session: Session) -> tuple[str, str]:
    """A description, and Status."""
    try:
        result = session.answers.result
        absence = session.answers.absence
    except FileError as error:
        return f"{session.result_path}: {error.because}; solve again", "LOADED"
    if result is None:
        return f"{session.result_path}: stale, {absence}" if os.path.exists(session.result_path) else "none", "LOADED"
    parts = [result.status.name]
    if result.has_solution:
        parts.append(f"ObjVal {rounded(result.scalars['ObjVal'])}")
    if result.variant != "model":
        parts.append(result.variant)
    if session.answers.has(ATTRIBUTES["IISMinimal"]):
        parts.append("with an IIS")
    return f"{session.result_path}: {', '.join(parts)}", result.status.name
