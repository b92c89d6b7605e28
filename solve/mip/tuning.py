"""The tuning of the searches that work side by side on a MIP. None of it decides what is true.

To try other values, change `TUNING` at the end: `Tuning(head_start=2.0)`. A share is of the time limit, unless it says
otherwise.
"""

from dataclasses import dataclass

from lpattr.model.tolerances import Steering


@dataclass(frozen=True)
class Tuning:
    # The contest of the solvers. Its seconds are of counted work, or of the processor.

    head_start: float = 0.5  # of the leader: within it, no other solver need be waited for
    second_factor: float = 8.0  # the handicap of the second solver
    third_factor: float = 16.0  # of CBC, where CP-SAT runs level with HiGHS
    penalty: float = 10.0  # for a refuted verdict. What follows depends on the point that refuted it, so on the clock.
    objection_seconds: float = 10.0  # for a solver to hand over a point that its log shows, and that refutes a verdict
    opinion_seconds: float = 2.0  # that the next solver gets to second a verdict, however soon that came
    losers_seconds: float = 0.3  # the same in a race
    seconds_per_nonzero: Steering[float] = 2e-6  # added to those, and to `jump_seconds`

    # When the searches begin and end

    easy_seconds: float = 0.3  # a solver that may not be needed at all begins after these
    quiet_share: float = 0.1  # the improvement search begins after this, unless it has the user's guidance
    pointless_share: float = 0.02  # or after this, if no solver has a point
    quiet_seconds: float = 2.0  # or after these, if that is sooner
    most_improvers: int = 8  # each is a process with its own copy of a sub-MIP
    handover_share: float = 0.85  # from here on, a solver is asked for a point that only it has, in time to write it
    far_from_proof_gaps: float = 10  # but only if it is this many times MIPGap from its bound
    early_end_share: float = 0.08  # HiGHS tells its own sub-MIPs' points when they end, as its limit makes them do
    most_early_seconds: float = 2.0
    replay_seconds: float = 1.0  # repeats of CBC's search, for its point, begin after these and may take as many
    replay_share: float = 0.1  # and this share of the time so far
    replay_patience: float = 4.0  # times the seconds that CBC took to that point

    # Each search's weight in the sharing of cores

    gaining: float = 1.0
    idle: float = 0.25  # an improvement search that has stopped gaining
    pace_margin: float = 2.0  # times the share that should keep a solver level: if it falls behind, all must wait
    level: float = 3.0  # a solver that runs level with the leader
    scouting: float = 1.5
    scouting_for_a_first: float = 4.0
    giving_way: float = 0.25  # CBC as the leader, or a level solver: late, far from a proof, and beside a gain
    without_a_limit: float = 0.1  # its points then count only after an interrupt, or against a wrong verdict
    spare: float = 0.03
    gaining_share: float = 0.25  # it is gaining if it progressed so lately
    gaining_seconds: float = 10.0  # and within these
    gaining_past: float = 0.4  # and within this share of the time so far
    root_share: float = 0.35  # a proof may well come within this share, so the solvers go first
    least_root_seconds: float = 6.0
    most_root_seconds: float = 60.0
    near_gap: float = 0.05  # within this gap, a tree search finds points as well as any
    far_gap: float = 0.3  # beyond this gap,
    large_nonzeros: int = 30_000  # and from this size, the second opinion waits for a search that gains

    # The improvement search's first point. Here a share is of the time left.

    jump_seconds: float = 0.5  # for HiGHS's feasibility jump
    hints_share: float = 0.1  # for the point nearest to the hints
    hints_pull: float = 10.0  # times a variable's cost, for leaving its hint there
    pump_share: float = 0.4  # for CBC's feasibility pump, by the clock
    root_work_share: float = 0.25  # for HiGHS's root, on the processor
    root_wall_share: float = 0.6  # the same by the clock
    relaxation_share: float = 0.3
    most_opening_seconds: float = 300.0  # for the root, and for the relaxation
    barrier_from: int = 80_000  # nonzeros of the relaxation
    rounding_effort: float = 6.0  # times a sub-MIP's first nodes and time
    rounding_shares: tuple[float, ...] = (0.0, 0.1, 0.4)  # of the integers, freed beside the fractional ones

    scout_share: float = 0.15  # for one search of CP-SAT's, on the processor
    most_scout_seconds: float = 30.0

    # Its sub-MIPs

    sub_nodes: int = 1000  # at first
    sub_seconds: float = 0.15
    sub_gap: Steering[float] = 1e-5
    quick_share: float = 0.15  # a fruitless sub-MIP within this share of its time is at once followed by a larger
    quick_step: float = 1.4  # by this factor
    sideways_after: int = 5  # after so many misses, some sub-MIPs may move to an equally good point
    sideways_share: float = 0.3  # this share of them
    kept_points: int = 10  # earlier ones, for neighbourhoods between two points
    most_seeds: int = 3  # variables that a neighbourhood spreads from
    core_per_row: int = 4  # idle integers that a sub-MIP may switch on, those with the least prices first
    least_core: int = 1500
    nap: float = 0.02  # seconds, of a worker that has no point or no core

    # How it learns which neighbourhoods pay

    first_share: float = 0.2  # of the variables that a kind counts, to be freed at first
    first_count: int = 100  # or so many, if that is fewer
    first_step: float = 1.6  # the factor by which that share grows or shrinks
    easy_share: float = 0.5  # until it first turns, a sub-MIP that is searched through in this share of `sub_seconds`
    easy_strength: float = 2.0  # makes it grow by so many steps
    step_decay: float = 0.7  # the step's exponent at each reversal
    least_step: float = 1.15
    effort_step: float = 1.4  # for a kind whose sub-MIP ran out of time with nothing
    guided_misses: int = 6  # in a row, after which the user's groups or hints are one kind among the others
    exploring: float = 0.25  # the share of choices that go to the kind that has had the least time
    memory: float = 0.7  # what is kept of a kind's record, at each new try
    prior_reward: float = 0.02  # a kind's rate begins as this reward
    prior_seconds: float = 0.1  # in this time


TUNING = Tuning()
