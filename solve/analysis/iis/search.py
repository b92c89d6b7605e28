"""The stages of the search for an IIS, and the Force attributes."""

from typing import NamedTuple

import numpy as np

from lpattr.model.errors import NotInfeasible, Undecided, UsageError
from lpattr.model.model import Model
from lpattr.model.notices import warn
from lpattr.model.numbers import INF, Array, without_noise
from lpattr.solve.analysis.iis.certificate import Certificate
from lpattr.solve.analysis.iis.deletion import Deletion
from lpattr.solve.analysis.iis.linear import LinearSearch
from lpattr.solve.analysis.iis.members import Members
from lpattr.solve.analysis.iis.narrowing import suspects
from lpattr.solve.analysis.iis.oracle import Oracle
from lpattr.solve.lp.certified import crossed, solve_lp
from lpattr.solve.runtime.run import Run
from lpattr.solve.transforms.reformulations.plain import reformulate
from lpattr.solve.transforms.reformulations.variants import relaxation

_LARGEST_MULTIPLIER = 1e3  # multipliers are shown from 1 upwards if they then stay under this, or else from 1 downwards


class Iis(NamedTuple):
    mask: Array
    minimal: bool
    multipliers: Array | None = None  # of a linear conflict: the members times these add up to 0 >= margin
    margin: float = 0.0


def find_iis(model: Model, run: Run) -> tuple[Members, Iis]:
    if model.scenarios:
        remedy = "Name one with `ScenarioNumber=0`."
        raise UsageError("an IIS cannot be found for a model with scenarios", remedy=remedy)
    members = Members(model)
    forces = np.where(members.existing, members.forces(), -1)
    if (forces >= 0).any() and not model.is_discrete and run.parameters["IISMethod"] != 1:
        warn("the IIS Force attributes are ignored on an LP; IISMethod=1 obeys them")
        forces[:] = -1
    oracle = Oracle(members, run)
    if found := find_conflict(oracle, members.existing & (forces != 0), forces == 1):
        return members, found
    if (forces == 0).any() and oracle.infeasible(members.existing, INF) is not False:
        because = "the model is feasible without the members that a Force attribute of 0 excludes; they are the cause"
        raise NotInfeasible("IIS_NOT_INFEASIBLE", because, "Set some of them back to -1.")
    raise NotInfeasible("IIS_NOT_INFEASIBLE", "the model is feasible, so it has no IIS", "`lpattr solve` solves it.")


def find_conflict(oracle: Oracle, allowed: Array, kept: Array) -> Iis | None:
    """An infeasible subsystem of `allowed` that holds `kept` and needs its other members. None if it is feasible."""
    members, run = oracle.members, oracle.run
    # 1. Sides that cross.  2. The LP relaxation.  3. Likely parts of a MIP.  4. The whole.  Then deletion.
    seed = _crossed_sides(members, allowed, run) or _linear(oracle, allowed, kept, run)
    if seed and seed.minimal and not kept.any() and not members.subsystem(seed.mask)[0].is_discrete:
        return seed
    infeasible = seed.mask if seed else None
    if infeasible is None and members.model.is_discrete:
        likely = (mask | kept for mask in suspects(members, allowed, run))
        infeasible = next((mask for mask in likely if oracle.infeasible(mask)), None)
    if infeasible is None:
        if (verdict := oracle.infeasible(allowed, INF)) is None:
            raise Undecided("no conflict was found", "a limit came before it was known whether the model is feasible")
        if not verdict:
            return None
        infeasible = allowed
        if not members.model.is_discrete and (seed := _linear(oracle, allowed, kept, run, by_solving=True)):
            infeasible = seed.mask
    deletion = Deletion(oracle, infeasible, kept)
    minimal = deletion.reduce(mostly_needed=seed is not None)
    if not members.model.is_discrete and not _adds_up(seed, deletion.current):
        seed = _linear(oracle, deletion.current, kept, run.overtime())
    if seed and _adds_up(seed, deletion.current) and not members.model.semi.any():
        return seed._replace(mask=deletion.current, minimal=minimal)
    return Iis(deletion.current, minimal)


def _adds_up(linear: Iis | None, mask: Array) -> bool:
    """Whether the members alone make the linear contradiction, with no help from a binary's own bounds."""
    return linear is not None and linear.multipliers is not None and not linear.multipliers[~mask].any()


def _crossed_sides(members: Members, allowed: Array, run: Run) -> Iis | None:
    tolerance = run.parameters["FeasibilityTol"] / 10  # as in a solve, sides that cross by less are taken to meet
    model, mask = relaxation(members.loosened(allowed)), np.zeros(members.count, bool)
    rows, lower, upper, _, _ = members.split(mask)
    if len(found := np.flatnonzero(crossed(model.row_lb, model.row_ub, tolerance))):
        rows[found[0]] = True
        return Iis(mask, True)
    if not len(found := np.flatnonzero(crossed(model.lb, model.ub, tolerance))):
        return None
    j = found[0]
    lower[j] = upper[j] = True
    if not np.isfinite(margin := float(model.lb[j] - model.ub[j])):
        return Iis(mask & allowed, False)
    return Iis(mask & allowed, True, members.join(rows * 0.0, lower * 1.0, upper * -1.0), margin)


def _linear(oracle: Oracle, allowed: Array, kept: Array, run: Run, by_solving: bool = False) -> Iis | None:
    members = oracle.members
    problem = reformulate(relaxation(members.loosened(allowed))).problem
    search = LinearSearch(problem, (allowed & ~kept)[members.is_bound], run)
    if not by_solving:
        search.search(likely_feasible=members.model.is_discrete)
    elif (farkas := solve_lp(problem, run, run.request(), certificate=True).farkas) is not None:
        search.offer(farkas)
    if (best := search.best) is None:
        return None
    found = _as_iis(members, allowed, best)
    if not best.is_irreducible and oracle.infeasible(found.mask) is False:
        return None
    # A conflict within the tolerances counts only if `solve` would not call the model feasible.
    return None if best.is_marginal and oracle.infeasible(allowed) is False else found


def _as_iis(members: Members, allowed: Array, certificate: Certificate) -> Iis:
    y, z, margin = certificate.y, certificate.z, certificate.margin
    multipliers = members.join(y, np.maximum(z, 0), np.minimum(z, 0))
    used = np.flatnonzero(multipliers)
    sizes = np.abs(multipliers[used])
    unit = sizes.min() if sizes.max() < _LARGEST_MULTIPLIER * sizes.min() else sizes.max()
    multipliers[used] = without_noise(multipliers[used] / unit)
    return Iis((multipliers != 0) & allowed, certificate.is_irreducible, multipliers, float(f"{margin / unit:.10g}"))
