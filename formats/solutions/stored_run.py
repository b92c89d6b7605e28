"""A run as its result file holds it: the answer, and the model and parameters as they were."""

import binascii
import shlex
import struct
from typing import Any, NamedTuple

import numpy as np

from lpattr.formats import text
from lpattr.formats.packed_model import unpack
from lpattr.formats.solutions.result_file import DAMAGE, damaged, inputs_checksum, parse_with_inputs
from lpattr.model.attributes import Attribute, Needs, Scope
from lpattr.model.errors import NotAvailable, UsageError
from lpattr.model.matrix import Matrix
from lpattr.model.model import Model, Scenario
from lpattr.model.names import Names
from lpattr.model.numbers import INF
from lpattr.model.parameters import PARAMETERS, Parameters
from lpattr.model.result import Result, fingerprints, mathematics_fingerprint

_REMEDY = "Solve its model again to write it anew."
_DERIVED_FROM_THE_MODEL = ("ObjNVal",)


class StoredRun(NamedTuple):
    """A file without inputs is not `whole`. Its `model` is then a stand-in that has only the variables' names."""

    result: Result
    model: Model
    parameters: Parameters
    whole: bool
    path: str

    def require(self, attribute: Attribute) -> None:
        """Call it before serving an attribute, since the stand-in's own values mean nothing."""
        if not (self.whole or self._answers_alone(attribute)):
            self.require_model(f"get {attribute.name}")

    def require_model(self, action: str) -> None:
        if not self.whole:
            words = " ".join(filter(None, ("MODEL", self.result.options, f"--result {shlex.quote(self.path)}")))
            because = f"{self.path} is from an earlier lpattr, and does not hold its model"
            raise NotAvailable(f"cannot {action}", because, f"Name the model in its place: `{words}`.")

    def _answers_alone(self, attribute: Attribute) -> bool:
        name = attribute.name
        result = self.result
        if name in ("Status", "SolCount"):
            return True
        if attribute.scope is Scope.MODEL and attribute.from_result:
            return name not in _DERIVED_FROM_THE_MODEL and (not attribute.picked_by or self.model.is_mip)
        if not result.var_names:  # the names were kept only with a solution, and never those of rows
            return attribute.needs is Needs.SOLUTION and not result.has_solution
        if name == "VBasis":  # of a reformulated model, it takes the model to tell what the basis means
            return "basis" in result.arrays and "whole_x" not in result.arrays
        if attribute.scope is Scope.VARIABLE and name in result.arrays:
            return True
        return name in ("VarName", "NumVars") or (name == "PoolNX" and self.model.is_mip)


def read_run(path: str) -> StoredRun:
    result, inputs = parse_with_inputs(text.read_raw(path), path, _REMEDY)
    if inputs is None:
        model = _stand_in(result)
        result.fingerprints = fingerprints(model) | {"model": result.fingerprints.get("model", "")}
        return StoredRun(result, model, Parameters(), False, path)
    try:
        packed = binascii.a2b_base64(inputs["model"])
        if inputs["checksum"] != inputs_checksum(inputs["parameters"], packed):
            raise ValueError
        model = unpack(packed)
        if mathematics_fingerprint(model) != result.fingerprints["model"]:
            raise ValueError
        return StoredRun(result, model, _parameters(inputs["parameters"]), True, path)
    except (*DAMAGE, struct.error, UsageError):
        raise damaged(path, _REMEDY) from None


def _parameters(texts: dict[str, str]) -> Parameters:
    """None that names a file: someone else's result must not make lpattr read or write one."""
    known = [PARAMETERS[name] for name in texts if name in PARAMETERS and not PARAMETERS[name].names_file]
    given: dict[str, Any] = {each.name: each.domain.parse(each.name, texts[each.name]) for each in known}
    return Parameters(**given)


def _stand_in(result: Result) -> Model:
    count = len(result.arrays["X"]) if result.var_names and result.has_solution else 0
    none = np.zeros(0)
    return Model(
        "",
        Names(result.var_names, count),
        Names.of([]),
        Matrix((0, count), none, none, none),
        obj=np.zeros(count),
        lb=np.full(count, -INF),
        ub=np.full(count, INF),
        vtype=np.full(count, "I" if "MIPGap" in result.scalars or "pool" in result.arrays else "C"),
        row_sense=np.zeros(0, "U1"),
        row_lb=none,
        row_ub=none,
        scenarios=[Scenario() for _ in result.arrays.get("ScenNObjVal", ())],
    )
