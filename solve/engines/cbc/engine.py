"""CBC through PuLP. PuLP finds the binary; the problem is written from the arrays, and the exact solution is read.

Going through `LpProblem` would lose digits and starts, and take ten times CBC's own time on a large model.
"""

import os
import re
import shutil
import signal
import threading
import time
from collections.abc import Callable

from lpattr.model.errors import FileError, SolverError
from lpattr.model.notices import warn
from lpattr.model.numbers import INF
from lpattr.model.result import Status
from lpattr.solve.core.problem import Problem
from lpattr.solve.core.request import Request, Tolerances
from lpattr.solve.core.verifier.points import feasible_point
from lpattr.solve.engines.cbc import files as cbc_files
from lpattr.solve.engines.cbc.log import CbcLog
from lpattr.solve.engines.cbc.options import Build, options_for, short_root_options, suits_a_short_root
from lpattr.solve.engines.cbc.program import chosen_path, run_cbc
from lpattr.solve.engines.cbc.pulp_import import cbc_interface
from lpattr.solve.engines.work import CBC_SEARCH, simplex_work
from lpattr.solve.runtime.engine import Abilities, Channel, Claim
from lpattr.solve.runtime.interrupts import Interrupts
from lpattr.solve.runtime.process import KILLED, Ending, Workspace
from lpattr.solve.transforms.scaling import objective_scale

pulp = cbc_interface()
_BUNDLED = getattr(getattr(pulp, "PULP_CBC_CMD", None), "pulp_cbc_path", "")  # PuLP 3 carries a CBC
_NO_THREADS = re.compile(r"(?:No match for|Unrecognized parameter|Unknown \w+)\W+threads", re.IGNORECASE)
_BLOCK = 4096  # bytes
_VERDICTS = {
    "Optimal": Status.OPTIMAL,
    "Infeasible": Status.INFEASIBLE,
    "Integer infeasible": Status.INFEASIBLE,
    "Unbounded": Status.UNBOUNDED,
}


class CbcEngine(pulp.COIN_CMD):  # type: ignore[name-defined]
    name = "CBC"
    # 2.10.3 cuts off some optima when it presolves tangents.
    abilities = Abilities("CBC", attempts=5, streams_points=False, presolves_tangents=False)

    def __init__(self) -> None:
        named = os.environ.get("LPATTR_CBC")
        super().__init__(msg=False, path=chosen_path(_BUNDLED))
        if not (found := self.available()) or os.path.isdir(found):
            remedy = "Correct or unset LPATTR_CBC." if named else "Run `pip install 'pulp[cbc]'`, or set LPATTR_CBC."
            raise SolverError("CBC is missing", f"there is no program {self.path}", f"{remedy} Or give --solver highs.")
        self.binary = os.path.abspath(found)
        self.build, self._is_detected, self._detecting = Build.CLASSIC, self.path == _BUNDLED, threading.Lock()
        self._workspace, self._has_threads = Workspace(), True

    def close(self) -> None:
        self._workspace.close()

    def _detect_build(self, request: Request, channel: Channel) -> None:
        with self._detecting:
            if not self._is_detected:
                lines: list[str] = []
                deadline = min(request.limits.deadline, time.monotonic() + 10)
                ending = self._run(
                    [self.binary, "-quit"], self._workspace.folder, deadline, channel.interrupts, lines.append
                )
                self.build, self._is_detected = Build.from_banner("\n".join(lines)), not ending.stopped

    def solve_problem(self, problem: Problem, request: Request, channel: Channel) -> Claim:
        """Most small MIPs are done sooner with a short root. One that is not gets CBC's full root after all."""
        self._detect_build(request, channel)
        if not suits_a_short_root(problem, request):
            return self._call(problem, request, channel, short_root=False)
        first = self._call(problem, request, channel, short_root=True)
        if first.status is not Status.NODE_LIMIT:
            return first
        point, on_work = feasible_point(problem, first.x, request), request.hooks.on_work
        request = request.with_hooks(on_work=on_work and (lambda work: on_work(first.work + work)))
        second = self._call(problem, request if point is None else request.with_advice(start=point), channel, False)
        second.work += first.work
        second.nodes, second.iterations = first.nodes + second.nodes, first.iterations + second.iterations
        if second.status and second.status.is_limit:
            second.bound, later = max(first.bound, second.bound), feasible_point(problem, second.x, request)
            if point is not None and (later is None or problem.value(later) > problem.value(point)):
                second.x = point
        return second

    def _call(self, problem: Problem, request: Request, channel: Channel, short_root: bool) -> Claim:
        folder, request = "", request if self._has_threads else request.with_settings(threads=1)
        try:
            folder = self._workspace.new_folder()
            claim = self._solve_in(folder, problem, request, channel, short_root)
            refused_threads = claim.status is None and request.settings.threads > 1 and not self._has_threads
            return self._call(problem, request, channel, short_root) if refused_threads else claim
        except OSError as error:
            remedy = "Free some room, or set TMPDIR to another folder."
            raise FileError(
                f"cannot write CBC's files in {os.path.dirname(self._workspace.folder)}",
                error.strerror or str(error),
                remedy,
            ) from None
        finally:
            shutil.rmtree(folder, ignore_errors=True)

    def _solve_in(self, folder: str, problem: Problem, request: Request, channel: Channel, short_root: bool) -> Claim:
        def path(name: str) -> str:
            return os.path.join(folder, name)

        scale, on_bounds = objective_scale(problem), request.hooks.on_bounds
        cbc_files.write_problem(path("problem.mps"), problem, scale)
        # Names relative to the folder are free of blanks, whatever TMPDIR is.
        command = [self._binary_for(problem, request), "problem.mps"]
        if request.advice.start is not None:
            cbc_files.write_start(path("start.sol"), problem, request.advice.start)
            command += ["-mipStart", "start.sol"]
        if request.advice.priorities is not None:
            cbc_files.write_priorities(path("priorities.csv"), problem, request.advice.priorities)
            command += ["-priorityIn" if self.build is Build.CLASSIC else "-readPriorities", "priorities.csv"]
        if request.advice.basis is not None:
            cbc_files.write_basis(path("start.bas"), problem, request.advice.basis)
            command += ["-basisIn", "start.bas"]
        # CBC is asked to stop a little early, so that it has written its answer by the deadline.
        began = time.monotonic()
        seconds = max(0.01, 0.97 * (request.limits.deadline - began))
        command += short_root_options(problem) if short_root else []
        scaled = request.with_goal(cutoff=request.goal.cutoff * scale, gap_abs=request.goal.gap_abs * scale)
        command += options_for(problem, scaled, self.build, seconds)
        command += ["-solution", "answer.txt", "-saveSolution", "answer.bin"]
        if not problem.is_mip:
            open(path("answer.bas"), "w").close()  # newer builds write a basis only over an existing file
            command += ["-basisOut", "answer.bas"]

        def trusted() -> bool:
            in_time = time.monotonic() < began + 0.98 * seconds and not channel.interrupts.asked
            return in_time or self.build is Build.CLASSIC

        log = CbcLog(trusted, on_bounds and (lambda incumbent, bound: on_bounds(incumbent / scale, bound / scale)))

        def hear(lines: str) -> None:
            log.hear(lines)
            if problem.is_mip and request.hooks.on_work:
                request.hooks.on_work(CBC_SEARCH.work(problem, log.iterations_so_far))
            if request.settings.threads > 1 and _NO_THREADS.search(lines):
                self._has_threads = False
                warn("this build of CBC has no threads, so its search uses one whatever Threads is")
            if channel.log and lines:
                channel.log(lines)

        ending = self._run(
            command, folder, request.limits.deadline, channel.interrupts, hear, live=on_bounds is not None
        )
        late = ending.stopped or time.monotonic() - began >= seconds
        claim = _read_claim(folder, problem, log, ending, late, scale)
        if claim.x is None and ending.code != KILLED:
            _check_room(folder)
        if late and channel.interrupts.asked and claim.status is Status.TIME_LIMIT:
            claim.status = Status.INTERRUPTED
        if request.settings.method in ("barrier", "interior") and not problem.is_mip:
            claim.iterations, claim.barrier_iterations = 0, claim.iterations
        return claim

    def _binary_for(self, problem: Problem, request: Request) -> str:
        """The development build's `cbc` ignores an LP's tolerances and limits; the `clp` beside it obeys them."""
        asked, usual = request.tolerances, Tolerances()
        has_usual_tolerances = (asked.feasibility, asked.optimality) == (usual.feasibility, usual.optimality)
        is_usual = has_usual_tolerances and request.limits.iterations == INF and request.settings.attempt < 2
        if is_usual or problem.is_mip or self.build is not Build.DEVELOPMENT:
            return self.binary
        if clp := shutil.which("clp", path=os.path.dirname(self.binary)):
            return clp
        if request.limits.iterations < INF:
            warn("IterationLimit has no effect with this build of CBC")
        return self.binary

    def _run(
        self,
        command: list[str],
        folder: str,
        deadline: float,
        interrupts: Interrupts,
        hear: Callable[[str], None],
        live: bool = False,
    ) -> Ending:
        return run_cbc(command, folder, self._workspace.group, deadline, interrupts, hear, live)


def _check_room(folder: str) -> None:
    """CBC says nothing when it cannot write its solution."""
    with open(os.path.join(folder, "room"), "wb") as file:
        file.write(bytes(_BLOCK))


def _read_claim(folder: str, problem: Problem, log: CbcLog, ending: Ending, late: bool, scale: float) -> Claim:
    """CBC exits with 0 whatever happens, so only a fresh solution file counts as an answer."""
    was_killed = (ending.code == KILLED and not ending.stopped) or (ending.code != 0 and log.ran_out_of_memory)
    claim = Claim(None, nodes=int(log.last("nodes")), was_killed=was_killed)
    claim.iterations = int(log.last("iterations" if problem.is_mip else "lp iterations"))
    claim.work = (CBC_SEARCH.work if problem.is_mip else simplex_work)(problem, claim.iterations)
    verdict = ""
    if os.path.exists(text_path := os.path.join(folder, "answer.txt")):
        with open(text_path, errors="replace") as file:
            verdict = file.readline().strip()
    claim.status = next((status for start, status in _VERDICTS.items() if verdict.startswith(start)), None)
    claim.detail = f"CBC said '{verdict}'" if verdict else _failure(ending, log)
    if solution := cbc_files.read_solution(os.path.join(folder, "answer.bin"), problem):
        claim.x, claim.duals = solution[0], solution[1] / scale
        if not problem.is_mip:
            claim.basis = cbc_files.read_basis(os.path.join(folder, "answer.bas"), problem)
    if verdict.startswith("Stopped") and "difficult" not in verdict:
        claim.status = (log.stop or Status.TIME_LIMIT) if problem.is_mip else Status.ITERATION_LIMIT
    # Out of time, CBC takes an LP that it cut short for an infeasible one, and may then call a MIP finished.
    if late and (problem.is_mip or claim.status is not Status.OPTIMAL):
        claim.status = Status.TIME_LIMIT
    if problem.is_mip and claim.status:
        has_point = claim.x is not None and "no integer solution" not in verdict
        value = problem.value(claim.x) * scale if has_point and claim.x is not None else INF
        if claim.status is Status.OPTIMAL:
            if (gap := log.open_gap) is None:
                gap = value - log.last("summary bound") if "gap" in verdict else 0.0
            claim.bound = (value - gap) / scale
        elif claim.status.is_limit:
            claim.bound = log.bound(value) / scale
    return claim


def _failure(ending: Ending, log: CbcLog) -> str:
    if log.ran_out_of_memory:
        return "CBC ran out of memory"
    if ending.code < 0:
        how = f"crashed ({signal.strsignal(-ending.code)})"
    else:
        how = f"ended with code {ending.code} and wrote no solution"
    last_words = [line for line in log.tail.splitlines() if line.strip() and not line.startswith("Total time")]
    return f"CBC {how}" + (f"; its last line was '{last_words[-1].strip()[:200]}'" if last_words else "")
