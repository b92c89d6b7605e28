"""A request as CBC's command line, for each family of builds."""

import re
from enum import Enum

import numpy as np

from lpattr.model.numbers import INF, exact
from lpattr.model.tolerances import Steering
from lpattr.model.values import MAX_INT
from lpattr.solve.core.problem import Problem
from lpattr.solve.core.request import Request
from lpattr.solve.engines.work import TINY_NONZEROS


class Build(Enum):
    CLASSIC = "2.10, as PuLP 3 bundles it"
    DEVELOPMENT = "cbcbox 2.929, as PuLP 4 installs it"
    LATER = "cbcbox 2.937, which tightens bounds before an LP and so gives duals of another problem"

    @classmethod
    def from_banner(cls, banner: str) -> "Build":
        if re.search(r"Version: 2\.\d+\.", banner):
            return cls.CLASSIC
        return cls.DEVELOPMENT if "Version:" in banner or "args:" not in banner else cls.LATER


# What each attempt adds. A later option overrides an earlier one.
_LP_ATTEMPTS = (
    "",
    "-presolve off",
    "-presolve off -scaling off -primalT 1e-9 -dualT 1e-9",
    "-presolve off -scaling geometric -primalT 1e-10 -dualT 1e-10 -perturbation off",
    "-presolve off -scaling equilibrium",
)
_LP_METHODS = ("", "", "dual", "primal", "primal")
_MIP_ATTEMPTS = (
    "",
    "-preprocess off",
    "-preprocess off -presolve off -cuts off -heuristics off",
    "-preprocess off -scaling off -integerT 1e-12 -primalT 1e-9",
    "-preprocess off -presolve off -cuts off -heuristics off -scaling off -integerT 1e-12 -primalT 1e-9 -strong 0",
)
_ACTIONS = {"": "-dualSimplex", "dual": "-dualSimplex", "primal": "-primalSimplex", "barrier": "-barrier"}
_LIGHT = "-passFeasibilityPump 5 -passCuts 10 -Rens on -DivingSome on -Vnd on"
_LARGE_LP, _WORTH_PRESOLVING = 200_000, 0.001  # nonzeros, and a share of the rows or columns
_LEAST_INTEGER_TOLERANCE: Steering[float] = 1e-12
_SHORT_ROOT = "-passFeasibilityPump 10 -passCuts 10 -maxNodes 50000"


def short_root_options(problem: Problem) -> list[str]:
    return _SHORT_ROOT.split() + (["-heuristics", "off"] if problem.matrix.nonzeros <= TINY_NONZEROS else [])


def suits_a_short_root(problem: Problem, request: Request) -> bool:
    """By itself CBC makes up to 100 passes of cuts below 5000 columns, and 20 above."""
    settings, limits = request.settings, request.limits
    is_main_search = not settings.light and settings.attempt == 0 and limits.nodes == limits.solutions == INF
    return problem.is_mip and is_main_search and problem.num_cols < 5000


def has_little_to_presolve(problem: Problem) -> bool:
    """Presolve feeds on equations, short rows, and fixed, free or lone columns. On a large LP its search is dear."""
    matrix = problem.matrix
    if matrix.nonzeros < _LARGE_LP:
        return False
    rows = (problem.row_lb == problem.row_ub) | (matrix.row_counts <= 2)
    columns = (problem.lb == problem.ub) | (problem.lb == -INF) | (matrix.col_counts <= 1)
    return bool(max(rows.mean(), columns.mean()) < _WORTH_PRESOLVING)


def options_for(problem: Problem, request: Request, build: Build, seconds: float) -> list[str]:
    """The options, ending with the action that solves."""
    # CBC's tolerances apply to its scaled problem, so they are a tenth of those that the answer is checked to.
    options = f"-primalT {request.tolerances.feasibility / 10:.3g} -dualT {request.tolerances.optimality / 10:.3g}"
    if request.settings.presolve >= 0:
        options += f" -presolve {('off', 'on', 'more')[request.settings.presolve]}"
    elif not problem.is_mip and has_little_to_presolve(problem):
        options += " -presolve off"
    if request.settings.seed:
        options += f" -randomSeed {request.settings.seed}"
        if problem.is_mip:
            options += f" -randomCbcSeed {request.settings.seed}"
    if seconds < INF and (problem.is_mip or build is not Build.DEVELOPMENT):
        options += f" -timeMode elapsed -seconds {min(seconds, 1e11):.3f}"  # on a CPU limit 2.10 loses the incumbent
    options += _mip_options(problem, request, build) if problem.is_mip else _lp_options(request, build)
    return options.split()


def _lp_options(request: Request, build: Build) -> str:
    options = f" {_LP_ATTEMPTS[request.settings.attempt]}"
    if request.limits.iterations < INF:
        options += f" -maxIterations {int(min(request.limits.iterations, MAX_INT))}"
    if build is Build.LATER:
        options += " -singletonBounds off -boundPropLevel off"
    if request.settings.method == "interior":
        # Newer builds have the two words of this switch the wrong way round.
        return f"{options} -presolve off -crossover {'off' if build is Build.CLASSIC else 'on'} -barrier"
    return f"{options} {_ACTIONS[_LP_METHODS[request.settings.attempt] or request.settings.method]}"


def _mip_options(problem: Problem, request: Request, build: Build) -> str:
    # CBC divides the gap by the larger of incumbent and bound, and Gurobi by the incumbent.
    ratio = 1.0 if request.goal.gap == INF else request.goal.gap / (1 + request.goal.gap)
    # By default it overlooks gains below 1e-5. In 2.10, -increment also overwrites -allowableGap, so it comes first.
    options = f" -increment 1e-7 -ratioGap {exact(ratio)} -allowableGap {exact(min(request.goal.gap_abs, 1e20))}"
    # A binary at the tolerance lets that share of its big-M through.
    largest = float(np.abs(problem.matrix.value[problem.integer[problem.matrix.col]]).max(initial=1.0))
    options += (
        f" -integerT {max(_LEAST_INTEGER_TOLERANCE, min(request.tolerances.integrality / 100, 1e-3 / largest)):.3g}"
    )
    if build is not Build.CLASSIC:
        options += " -strategy easy"  # or it restarts on a reduced model, and that search can lose the optimum
    if request.limits.nodes < INF:
        fewest = 1 if build is Build.DEVELOPMENT else 0  # that build takes 0 for no limit
        options += f" -maxNodes {int(min(max(request.limits.nodes, fewest), MAX_INT))}"
    fast_search_from = 500 if build is Build.CLASSIC else 0  # nodes
    if fast_search_from < request.limits.nodes < INF or request.advice.priorities is not None:
        options += " -depthMiniBab -999"  # that search obeys neither
    if request.limits.solutions < INF:
        options += f" -maxSolutions {int(request.limits.solutions)}"
    if request.goal.cutoff < INF:
        options += f" -cutoff {exact(max(-1e50, min(request.goal.cutoff, 1e50)))}"
    if request.settings.threads > 1:
        options += f" -threads {100 + min(request.settings.threads, 99)}"  # 100 + n is the repeatable kind
    if request.settings.presolve == 0:
        options += " -preprocess off"
    return f"{options} {_LIGHT if request.settings.light else ''} {_MIP_ATTEMPTS[request.settings.attempt]} -solve"
