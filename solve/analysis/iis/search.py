"""The stages of the search for an IIS, and the Force attributes."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from lpattr.model.arithmetic import fraction
from lpattr.model.errors import NotInfeasible, Undecided, UsageError
from lpattr.model.model import Model
from lpattr.model.notices import warn
from lpattr.model.numbers import INF, Array
from lpattr.model.tolerances import Steering
from lpattr.solve.analysis.iis.deletion import Deletion
from lpattr.solve.analysis.iis.linear import LinearSearch
from lpattr.solve.analysis.iis.members import Members
from lpattr.solve.analysis.iis.narrowing import suspects
from lpattr.solve.analysis.iis.oracle import Oracle
from lpattr.solve.core.verifier.conflicts import Certificate, verified_margin
from lpattr.solve.lp.certified import crossed, solve_lp
from lpattr.solve.runtime.run import Run
from lpattr.solve.transforms.reformulations.plain import reformulate
from lpattr.solve.transforms.reformulations.variants import relaxation

_LARGEST_MULTIPLIER = 1e3  # multipliers are shown from 1 upwards if they then stay under this, or else from 1 downwards
_SOLVER_NOISE: Steering[float] = 1e-10  # a multiplier within this share of a short number is tried as that number


class Iis(NamedTuple):
    mask: Array
    minimal: bool
    multipliers: Array | None = None  # of a linear conflict: the members times these add up to 0 >= margin
    margin: float = 0.0


def conflicts(model: Model, run: Run) -> Iterator[tuple[Members, Iis]]:
    """An IIS, then one of what is left without its rows, and so on until the rest is feasible."""
    if model.scenarios:
        remedy = "Name one with `ScenarioNumber=0`."
        raise UsageError("an IIS cannot be found for a model with scenarios", remedy=remedy)
    members = Members(model)
    forces = np.where(members.existing, members.forces(), -1)
    if (forces >= 0).any() and _is_lp(model) and run.parameters["IISMethod"] != 1:
        warn("the IIS Force attributes are ignored on an LP; IISMethod=1 obeys them")
        forces[:] = -1
    oracle = Oracle(members, run)
    whole = allowed = members.existing & (forces != 0)
    while found := find_conflict(oracle, allowed, forces == 1):
        yield members, found
        if not (leaving := found.mask & (forces != 1)).any():
            return
        rows = leaving & ~members.is_bound
        allowed = allowed & ~(rows if rows.any() else leaving)
    if allowed is not whole:
        return
    if (forces == 0).any() and oracle.infeasible(members.existing, INF) is not False:
        because = "the model is feasible without the members that a Force attribute of 0 excludes; they are the cause"
        raise NotInfeasible("IIS_NOT_INFEASIBLE", because, "Set some of them back to -1.")
    raise NotInfeasible("IIS_NOT_INFEASIBLE", "the model is feasible, so it has no IIS", "`lpattr solve` solves it.")


def find_conflict(oracle: Oracle, allowed: Array, kept: Array) -> Iis | None:
    """An infeasible subsystem of `allowed` that holds `kept` and needs its other members. None if it is feasible.

    If what the search gives fails the last check, members are deleted from the whole, and at worst the whole is given.
    """
    if (found := _search(oracle, allowed, kept)) is None:
        return None
    if verified := _verified(oracle, found):
        return verified
    if not _is_infeasible(oracle, allowed):
        return None
    deletion = Deletion(oracle, allowed, kept)
    minimal = deletion.reduce(mostly_needed=False)
    return _verified(oracle, Iis(deletion.current, minimal)) or _verified(oracle, Iis(allowed | kept, False))


def _verified(oracle: Oracle, found: Iis) -> Iis | None:
    """The last check, of the members as a model of their own: by the multipliers that are shown, or by a solve."""
    members = oracle.members
    if found.multipliers is not None:
        model, variables = members.subsystem(found.mask)
        rows = members.split(found.mask)[0]
        for multipliers in (_shortened(found.multipliers), found.multipliers):
            y, lower, upper, *_ = members.split(np.where(found.mask, multipliers, 0.0))
            if margin := verified_margin(model, y[rows], lower[variables], upper[variables], found.margin):
                return found._replace(multipliers=multipliers, margin=margin)
    return Iis(found.mask, found.minimal) if oracle.stays_infeasible(found.mask) else None


def _shortened(multipliers: Array) -> Array:
    """A solver's 2.999999999974 becomes 3."""
    short, used = multipliers.copy(), np.flatnonzero(multipliers)
    short[used] = [float(f"{each:.7g}") for each in multipliers[used].tolist()]
    return np.where(np.abs(short - multipliers) <= _SOLVER_NOISE * np.abs(multipliers), short, multipliers)


def _is_infeasible(oracle: Oracle, mask: Array) -> bool:
    if (verdict := oracle.infeasible(mask, INF)) is None:
        raise Undecided("no conflict was found", "the run ended before it was known whether the model is feasible")
    return verdict


def _search(oracle: Oracle, allowed: Array, kept: Array) -> Iis | None:
    members, run = oracle.members, oracle.run
    # 1. Sides that cross.  2. The LP relaxation.  3. Likely parts of a MIP.  4. The whole.  Then deletion.
    seed = _crossed_sides(members, allowed, run) or _linear(oracle, allowed, kept, run)
    if seed and seed.minimal and not kept.any() and _is_lp(members.subsystem(seed.mask)[0]):
        return seed
    infeasible = seed.mask if seed else None
    if infeasible is None and members.model.is_discrete and not members.model.has_curved_sides:
        likely = (mask | kept for mask in suspects(members, allowed, run))
        infeasible = next((mask for mask in likely if oracle.infeasible(mask)), None)
    if infeasible is None:
        if not _is_infeasible(oracle, allowed):
            return None
        infeasible = allowed
        if _is_lp(members.model) and (seed := _linear(oracle, allowed, kept, run, by_solving=True)):
            infeasible = seed.mask
    deletion = Deletion(oracle, infeasible, kept)
    minimal = deletion.reduce(mostly_needed=seed is not None)
    if _is_lp(members.model) and not _uses_only(seed, deletion.current):
        seed = _linear(oracle, deletion.current, kept, run.overtime())
    if seed and _uses_only(seed, deletion.current):
        return seed._replace(mask=deletion.current, minimal=minimal)
    return Iis(deletion.current, minimal)


def _is_lp(model: Model) -> bool:
    return not (model.is_discrete or model.quadratic_rows)


def _uses_only(linear: Iis | None, mask: Array) -> bool:
    """Whether the members alone make the linear contradiction, with no help from a binary's own bounds."""
    return linear is not None and linear.multipliers is not None and not linear.multipliers[~mask].any()


def _crossed_sides(members: Members, allowed: Array, run: Run) -> Iis | None:
    tolerance = run.parameters["FeasibilityTol"] / 10  # as in a solve, sides that cross by less are taken to meet
    model, mask = relaxation(members.loosened(allowed)), np.zeros(members.count, bool)
    rows, lower, upper, *_ = members.split(mask)
    if len(found := np.flatnonzero(crossed(model.row_lb, model.row_ub, tolerance))):
        rows[found[0]] = True
        return Iis(mask, True)
    if not len(found := np.flatnonzero(crossed(model.lb, model.ub, tolerance))):
        return None
    j = found[0]
    lower[j] = upper[j] = True
    if not np.isfinite(model.lb[j] - model.ub[j]):
        return Iis(mask & allowed, False)
    margin = float(fraction(model.lb[j]) - fraction(model.ub[j]))
    return Iis(mask & allowed, True, members.join(rows * 0.0, lower * 1.0, upper * -1.0), margin)


def _linear(oracle: Oracle, allowed: Array, kept: Array, run: Run, by_solving: bool = False) -> Iis | None:
    members = oracle.members
    problem = reformulate(relaxation(members.loosened(allowed))).problem.without_quadratic_rows()
    search = LinearSearch(problem, (allowed & ~kept)[members.is_bound], run)
    if not by_solving:
        search.search(likely_feasible=not _is_lp(members.model))
    elif (farkas := solve_lp(problem, run, run.request(), certificate=True).farkas) is not None:
        search.offer(farkas)
    if (best := search.best) is None:
        return None
    found = _as_iis(members, allowed, best)
    is_proved = oracle.is_proved_by(found.mask, best.y)
    if not (is_proved and best.is_irreducible) and oracle.infeasible(found.mask) is False:
        return None
    # A conflict within the tolerances counts only if `solve` would not call the model feasible.
    return None if best.is_marginal and oracle.infeasible(allowed) is False else found


def _as_iis(members: Members, allowed: Array, certificate: Certificate) -> Iis:
    y, z, model = certificate.y, certificate.z, members.model
    multipliers = members.join(y, np.maximum(z, 0), np.minimum(z, 0))
    sizes = np.abs(multipliers[multipliers != 0])
    unit = sizes.min() if sizes.max() < _LARGEST_MULTIPLIER * sizes.min() else sizes.max()
    # It takes both crossed bounds of a semi-continuous variable to hold it at 0.
    mask = (multipliers != 0) | members.bounds_on(model.semi & (model.lb > model.ub) & (z != 0))
    return Iis(mask & allowed, certificate.is_irreducible, multipliers / unit, float(certificate.margin / unit))
