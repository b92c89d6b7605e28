"""The tuning of the searches that work side by side on a MIP. None of it decides what is true.

To try other values, change `TUNING` at the end: `Tuning(turn=0.2)`. A share is of the time limit, unless it says
otherwise.
"""

from dataclasses import dataclass

from lpattr.model.tolerances import Steering


@dataclass(frozen=True)
class Tuning:
    # When the searches begin and end

    turn: float = 0.1  # seconds between two sharings of the cores
    most_credit: float = 1.0  # seconds on a core; a search cannot save up, or owe, more
    quiet_share: float = 0.02  # the improvement search begins after this, when easy models are over
    quiet_seconds: float = 2.0  # or after these, if that is sooner
    most_improvers: int = 8  # each is a process with its own copy of a sub-MIP
    handover_share: float = 0.85  # from here on, a solver is asked for a point that only it has, in time to write it
    far_from_proof_gaps: float = 10  # but the main search only if it is this many times MIPGap from its bound
    restart_lead: float = 0.1  # it is restarted for a point that leads the others' by this share of the objective
    restart_wait: float = 0.04  # and has led for this share
    most_restarts: int = 1
    replay_seconds: float = 1.0  # repeats of the main search, for its point, begin after these and may take as many
    replay_share: float = 0.1  # and this share of the time so far
    replay_patience: float = 4.0  # times the seconds that the main search took to that point
    losers_seconds: float = 0.3  # the loser of a race gives the second opinion, if it can in this time
    race_note_seconds: float = 5.0  # a main search that outlasts the second opinion's proof is remarked on after these

    # The second opinion

    look_seconds: float = 0.25  # of the processor: every model gets this much, however soon the main search ends
    looks: int = 3  # on a busy machine, a look that got little of the processor is repeated with more time
    most_for_a_look: int = 50_000  # nonzeros; HiGHS cannot be stopped at once in this process
    look_patience: float = 5.0  # seconds by the clock, for a look in a child process
    process_seconds: float = 0.8  # in place of a look, for a solver that has to start and read the problem
    seconds_per_nonzero: Steering[float] = 2e-6  # added to that, and to `jump_seconds`
    afterwards_share: float = 0.25  # of the main search's time: what it may take afterwards, with one core
    last_point_seconds: float = 1.0  # past the limit, if it has a better point to write

    # Each search's weight in the sharing of cores

    own_core: float = 1000.0  # only the main search's infinite weight outranks it
    closing: float = 2.5  # a second opinion within `tree_gap`
    gaining: float = 1.0
    idle: float = 0.6
    giving_way: float = 0.25
    spare: float = 0.03
    gaining_share: float = 0.25  # a search is gaining if it progressed so lately
    gaining_seconds: float = 10.0  # and within these
    mains_start: float = 0.1  # the share for which the main search keeps its core, whatever the others gain
    first_point_share: float = 0.5  # with no point by then, a proof that there is none matters as much
    root_share: float = 0.35  # HiGHS's best points come at the end of its root, so it is not slowed for this share
    root_seconds: float = 60.0  # or for these, if that is less
    tree_gap: float = 0.05  # within this gap, a tree search finds points as well as any
    close_gap: float = 0.005  # within this one, little is left to gain but the proof

    # The improvement search's first point. Here a share is of the time left.

    jump_seconds: float = 0.5  # for HiGHS's feasibility jump
    pump_share: float = 0.3  # for CBC's feasibility pump
    pump_nodes: int = 200
    root_work_share: float = 0.25  # for HiGHS's root, on the processor
    root_wall_share: float = 0.6  # the same by the clock
    relaxation_share: float = 0.3
    most_opening_seconds: float = 300.0  # for the root, and for the relaxation
    barrier_from: int = 100_000  # nonzeros of the relaxation
    rounding_effort: float = 3.0  # times a sub-MIP's first nodes and time
    rounding_shares: tuple[float, ...] = (0.0, 0.1, 0.4)  # of the integers, freed beside the fractional ones

    # Its sub-MIPs

    sub_nodes: int = 1000  # at first
    sub_seconds: float = 0.3
    sub_gap: Steering[float] = 1e-5
    quick_share: float = 0.15  # a fruitless sub-MIP within this share of its time is at once followed by a larger
    quick_step: float = 1.7  # by this factor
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
    step_decay: float = 0.7  # the step's exponent at each reversal
    least_step: float = 1.15
    effort_step: float = 1.4  # for a kind whose sub-MIP ran out of time with nothing
    exploring: float = 0.25  # the share of choices that go to the kind that has had the least time
    memory: float = 0.7  # what is kept of a kind's record, at each new try
    prior_reward: float = 0.02  # a kind's rate begins as this reward
    prior_seconds: float = 0.1  # in this time


TUNING = Tuning()
