"""What kind of quadratic objective a model has, in words."""

from lpattr.model.errors import UsageError
from lpattr.model.matrix import Matrix
from lpattr.model.model import Model
from lpattr.model.parameters import Parameters
from lpattr.model.tolerances import CONVEX_ROUNDING, NEARLY_CONVEX, NEARLY_CONVEX_UNBOUNDED
from lpattr.solve.core.curvature import culprits, is_convex
from lpattr.solve.core.problem import Problem
from lpattr.solve.engines import scip
from lpattr.solve.transforms.nearly_convex import convex_from_below
from lpattr.solve.transforms.products import linearised, without_fixed_factors
from lpattr.solve.transforms.reformulations.plain import reformulate

_NAMED = 5


def nonconvex_part(problem: Problem) -> Matrix | None:
    """Q without the products that have a fixed or binary factor, if that is not even nearly convex."""
    rest = without_fixed_factors(problem.with_whole_bounds())
    rest = rest if rest.quadratic is None or not rest.is_mip else linearised(rest).problem
    share = CONVEX_ROUNDING if rest.is_mip else NEARLY_CONVEX_UNBOUNDED
    return None if is_convex(rest.quadratic, share) or convex_from_below(rest) else rest.quadratic


def _good_shape(model: Model) -> str:
    return "convex" if model.sense > 0 else "concave"


def _where_it_fails(model: Model, q: Matrix) -> str:
    found = culprits(q)
    more = f" and {len(found) - _NAMED} more" if len(found) > _NAMED else ""
    return f"it curves {'down' if model.sense > 0 else 'up'} in {', '.join(model.var_names.take(found[:_NAMED]))}{more}"


def global_remedy(parameters: Parameters) -> str:
    """What would let SCIP solve a model that is not convex. Empty if nothing is in the way."""
    if parameters["NonConvex"] in (0, 1):
        return "NonConvex=2 allows a global search."
    return "" if scip.is_present() else "The extra `global` solves such a model: `pip install 'lpattr[global]'`."


def refusal(model: Model, q: Matrix, remedy: str) -> UsageError:
    what = f"the quadratic objective is not {_good_shape(model)}"
    what += ", as one to maximise must be" if model.sense < 0 else ""
    if is_convex(q, NEARLY_CONVEX):
        remedy = f"Rounding may explain that: write its numbers with more digits, or bound those variables. {remedy}"
    return UsageError(what, _where_it_fails(model, q), remedy)


def describe(model: Model) -> str:
    problem, shape = reformulate(model).problem, _good_shape(model)
    if is_convex(problem.quadratic):
        return shape
    if (part := nonconvex_part(problem)) is not None:
        way = "the extra `global` solves it" + (
            "" if problem.is_mip else ", and OptimalityTarget=1 finds a local optimum"
        )
        return f"not {shape}: {_where_it_fails(model, part)}; {way}"
    return f"{shape} apart from products with a binary or fixed factor, or from rounding"
