"""What is settled before the searches of a MIP begin: which solvers take part, on what terms, and with what means."""

import time
from functools import partial
from typing import NamedTuple

from lpattr.model.numbers import INF
from lpattr.solve.core.problem import Problem
from lpattr.solve.core.request import Request
from lpattr.solve.engines.cpsat.presence import is_present
from lpattr.solve.engines.in_process import CPSAT
from lpattr.solve.mip.tuning import TUNING
from lpattr.solve.runtime.contest import Entry, Handicap
from lpattr.solve.runtime.run import Run

_ENGINES = {"CBC": "cbc", "HiGHS": "highs-by-size", "CP-SAT": f"{CPSAT}-child"}
_SMALL = 300  # nonzeros


class Role(NamedTuple):
    entry: Entry
    request: Request
    begins_at: float = 0.0  # seconds. An easy model is over by then, and has paid for no process that it did not need.
    solves_lps: bool = True

    def until(self, deadline: float) -> "Role":
        return self._replace(request=self.request.with_limits(deadline=deadline))


class Plan(NamedTuple):
    began: float
    limit: float  # seconds
    cores: int
    races: bool  # the first proof ends the run, whoever has it
    is_bound_to_one: bool  # the user has named a solver, or set a limit that only the first one counts towards
    improves: bool
    confirm: int  # as the parameter
    opinion_seconds: float  # that the next solver gets to second a verdict
    roles: list[Role]  # the leader's first

    @classmethod
    def of(cls, problem: Problem, run: Run, request: Request, is_endless: bool) -> "Plan":
        given, limits, began = run.parameters, request.limits, time.monotonic()
        limit, solver = min(limits.deadline, run.deadline) - began, given["Solver"].lower()
        limits_work = min(limits.nodes, limits.solutions) < INF
        is_bound_to_one = limits_work or solver not in ("auto", "race")
        improves = request.settings.improve and given["Heuristics"] > 0 and (run.free_cores > 1 or limit < INF)
        # On a small problem with unbounded integers, any one solver may search for ever.
        may_never_end = is_endless and problem.matrix.nonzeros <= _SMALL and not limits_work
        confirm = 0 if request.settings.provisional else given["Confirm"]
        if is_bound_to_one:
            roles = _with_a_second_opinion(run, request, improves and limit < INF, may_never_end)
        else:
            cbc_leads = may_never_end or request.advice.priorities is not None
            roles = _in_contest(problem, run, request, cbc_leads, 0.0 if confirm else TUNING.easy_seconds)
        if improves and limit < INF:
            early = began + limit - min(TUNING.most_early_seconds, TUNING.early_end_share * limit)
            roles = [each.until(early) if each.entry.name == "HiGHS" else each for each in roles]
        races = solver == "race" and not is_bound_to_one
        opinion_seconds = TUNING.losers_seconds if races else TUNING.opinion_seconds
        opinion_seconds += TUNING.seconds_per_nonzero * problem.matrix.nonzeros
        return cls(began, limit, run.free_cores, races, is_bound_to_one, improves, confirm, opinion_seconds, roles)

    @property
    def elapsed(self) -> float:
        return time.monotonic() - self.began


def _entry(run: Run, name: str, handicap: Handicap | None = None, is_stand_in: bool = False) -> Entry:
    return Entry(name, partial(run.engine_named, _ENGINES[name]), handicap or Handicap(), is_stand_in)


def _in_contest(problem: Problem, run: Run, request: Request, cbc_leads: bool, needless_until: float) -> list[Role]:
    """The first that has no answer owes the second opinion."""
    alone = request.with_settings(threads=1)
    on_half = request.with_settings(threads=max(1, (request.settings.threads or run.free_cores) // 2))
    second = Handicap(TUNING.head_start, TUNING.second_factor)
    if cbc_leads:
        roles = [Role(_entry(run, "CBC"), alone), Role(_entry(run, "HiGHS", second), on_half, needless_until)]
    else:
        roles = [Role(_entry(run, "HiGHS"), on_half), Role(_entry(run, "CBC", second), alone, needless_until)]
    if not is_present() or not _is_whole(problem):
        return roles
    level = Handicap(TUNING.head_start + TUNING.easy_seconds, TUNING.second_factor if cbc_leads else 1.0)
    cpsat = Role(_entry(run, "CP-SAT", level), alone, TUNING.easy_seconds, solves_lps=False)
    if cbc_leads:
        return [*roles, cpsat]
    third = Handicap(TUNING.head_start, TUNING.third_factor)
    return [roles[0], cpsat, Role(_entry(run, "CBC", third), alone, needless_until)]


def _with_a_second_opinion(run: Run, request: Request, leaves_cores: bool, may_never_end: bool) -> list[Role]:
    threads, engine = request.settings.threads, run.engine
    if engine.abilities.solver == "HiGHS":
        other, threads = "CBC", threads or (run.free_cores + 1) // 2
    else:
        other = "HiGHS"
    if leaves_cores and request.settings.threads:
        threads = (threads + 1) // 2
    leader = Role(Entry(engine.name, lambda: engine), request.with_settings(threads=max(1, threads)))
    if run.parameters["Confirm"] == 0:
        return [leader]
    own = run.request().with_limits(deadline=request.limits.deadline).with_settings(presolve=-1)
    own = own._replace(goal=request.goal).with_hooks(on_solution=request.hooks.on_solution)
    return [
        leader,
        Role(_entry(run, other, Handicap(TUNING.head_start, TUNING.second_factor), is_stand_in=not may_never_end), own),
    ]


def _is_whole(problem: Problem) -> bool:
    from lpattr.solve.engines.cpsat.whole_numbers import whole_box

    return whole_box(problem) is not None
