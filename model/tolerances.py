"""Every threshold that decides what counts as true, each with its reason.

The user's own tolerances are the parameters FeasibilityTol, OptimalityTol and IntFeasTol. A small number elsewhere is
marked `Steering`: it guides a search or a display, and the verifier judges what comes of it. A test holds that.
"""

from typing import Annotated, TypeAlias, TypeVar

_Number = TypeVar("_Number")
Steering: TypeAlias = Annotated[_Number, "steers a search, and decides nothing"]

EPSILON = 2.0**-52  # the relative spacing of doubles

# The value of a point

# The error of a compensated sum, as a share of its terms. Fractions take over where that error is more than this share
# of the value, unless it is too small to matter in any units.
COMPENSATED, VALUE_DIGITS, LEAST_ERROR_OF_NOTE = 1e-30, 1e-14, 1e-20
# A plain sum is good enough for comparing points while its terms are at most this many times its value.
MOST_CANCELLATION = 1e3
# A value that only comes from rounding a point to doubles, such as 1 - 3 (1/3), is shown as 0, but none above this.
SHOWN_AS_ZERO = 1e-9
# A value within this share of a decimal with six places is shown as that decimal, unless it is smaller than the last.
SNAP, LEAST_SNAPPED = 2e-15, 1e-6
# Two slopes or heights of a piecewise-linear function are the same within this share.
SAME_ON_A_PIECE = 1e-12
# An operand this near to a jump of such a function may take the value on either side: of an objective, of a constraint.
AT_A_COST_JUMP, AT_A_JUMP = 1e-7, 1e-6

# Whether a point meets a row or bound

# FeasibilityTol counts in proportion to a row's terms, but only up to this many times its largest coefficient. So it
# does not grow with timestamps that cancel, and it shrinks with a row whose coefficients are all tiny.
MOST_UNITS = 100.0
# The share of a continuous term that factorising a basis may lose: about 500 units in the last place.
ARITHMETIC = 1e-13
# Solvers write solution files with 8 to 12 significant digits. A value that has no more may have been rounded.
WRITTEN_DIGITS = range(8, 13)
# But never by more than this: past it, a value is a count or a timestamp whose last digit matters.
MOST_WRITTEN_ERROR = 0.05
LARGEST_ROUNDED_VALUE = 1e9
# What nearly whole integers may add to a row, in units of its coefficients. A big-M must not let a real amount through.
MOST_LEAK = 1e-2
# A smaller value has no digits to speak of.
LEAST_WRITTEN_VALUE = 1e-200
# A solver's value below this share of the variable's usual size is zero, if the rows agree.
ZERO = 1e-11

# Whether prices prove an LP or a convex QP optimal. Most are shares of the terms that make up a price.

# A price this small is the rounding error of its own sum, and is shown as 0: in doubles, and with 30 digits.
PRICE_ROUNDING, PRECISE_PRICE_ROUNDING = 1e-14, 1e-22
# A misplaced price of an LP this small is cancellation in the duals, and counts over its variable's own size. A larger
# one counts over the whole way to the bound. For a QP, whose terms can cancel far more, that share is PRICE_ROUNDING.
PRICE_NOISE = 1e-11
# A state that a controller steers to 0 fades to 1e-100, and its terms with it. So in a QP, a reduced cost under this
# share of a unit of cost is rounding, whatever its terms are.
FADED_PRICE = 1e-18
# When the simplex method can gain nothing from it, a price of the wrong sign this small is shown as 0.
PRICE_SHOWN = 1e-9
# Duals and multipliers below these shares of the largest are tried as zeros. The proof must then hold without them.
NEGLIGIBLE_DUALS = (1e-11, 1e-14, 1e-8, 0.0)
# The duality gap, as a share of the objective: OptimalityTol over this, and for an interior point times this.
GAP_PER_TOLERANCE = 10.0
# A point of doubles can miss the optimum by the last digits of its terms, but never by more than this share of it.
MOST_SPACING = 1e-4
# A basic variable's price is zero. One above this share of the largest cost means that the basis is of another point.
BASIC_PRICE = 1e-6

# What a solver for cones leaves of a zero, where the largest cost and each cone's longest row are 1.
CONIC_NOISE = 1e-9
# Along x y >= 1 a price fades long before the optimum. So a faint one counts over this many times its variable's size.
CONIC_REACH = 1e3

# Whether a ray or Farkas multipliers prove that there is no optimum. Each is a share of the terms of a sum.

RAY_NOISE = 1e-9  # a ray may leave a row by this much, and must gain more
RAY_FALL_PER_ERROR = 1e3  # a QP's ray may gain less, if that is this many times its own error
RAY_CURVATURE = 1e-24  # what rounding a flat direction to doubles can leave of d'Qd: the square of its own error
FARKAS_NOISE = 1e-12  # what is left of a bounded variable's coefficients when they should cancel
FARKAS_NOISE_UNBOUNDED = 1e-8  # the same where no bound could absorb it; engines' duals are no better
FARKAS_MARGIN = 1e-13  # the contradiction must be larger than the rounding of its own sum

# Whether an IIS and a repair are what they say

# A contradiction under this share of its terms, as beside timestamps, may be rounding, and is worked out in fractions.
SURE_MARGIN = 1e-7
# The multipliers that are shown must add up to the proved contradiction within this share of it.
SAME_MARGIN = 1e-6
# A repair is sought at this feasibility tolerance: every row that its point missed by the usual one would be a change.
REPAIR_FEASIBILITY = 1e-8

# What is derived from an optimum: slacks, ranges and curves

SLACK_ROUNDING = 1e-14  # a slack or an activity under this share of its row's terms is 0
ON_A_KINK = 1e-9  # a variable this near a breakpoint of its cost rests on it
TABLEAU_ZERO = 1e-10  # a smaller entry of the equilibrated tableau is rounding error
INVERSE_ZERO = 1e-15  # and so is an entry of the basis's inverse that is this small beside the largest in its row
LEAST_ROOM = 1e-150  # stands for no room at all in a ratio test, so that 1 / room is finite
NO_ROOM_RATE = LEAST_ROOM**-0.5  # a move that uses up its room faster than this had none, in any units
SUM_ROUNDING = 4 * EPSILON  # what the last digits of its terms leave open of a sum, as a share of them
# An optimum lies on a tangent of its curve within this share of the terms there, if the two values are the same too.
ON_A_TANGENT = 1e-12

# Whether a MIP's claim stands

# Two objective values are the same within this share, but at least and at most within these shares of a unit of cost.
SAME_OBJECTIVE, LEAST_NOISE, MOST_NOISE = 1e-9, 1e-7, 1e-3
# Engines meet rows to 1e-7, and their values and bounds are no sharper: a share of the objective's continuous part.
ENGINE_OBJECTIVE = 1e-6
# With an objective near 0, those are shares of a cost of 1, or of this many times the smallest cost if that is less.
COST_UNITS = 1e3
# An objective of higher priority may lose this share of its optimum, however small its own tolerances are.
KEPT_OBJECTIVE = 1e-12
# An integer this near a whole number was meant to be whole, and is worth rounding.
NEARLY_WHOLE = 1e-3
# A point that meets its rows no better than this has its continuous part solved anew, for exact digits.
CLEAN_POINT = 1e-9
# The same for an optimum, whose digits are shown: a miss of 1e-7 in a row of hundreds would make 131 into 130.9999999.
CLEAN_OPTIMUM = 1e-12
# A bound of an integer variable this near a whole number is that number.
WHOLE_BOUND = 1e-9
# A bound that rows imply may have lost this share to rounding, and is widened by it.
IMPLIED_BOUND = 1e-9
# CBC stands in bounds of 1e10 for infinite ones, so an "optimum" this far out may lie on a ray.
ARTIFICIAL_BOUND = 1e9
# SCIP takes squares of this size for the end of a ray, so with no bound on a factor it is no optimum either.
FAR_FACTOR = 1e7
# Rounding an integer breaks a row by more than noise only through a coefficient of this size.
LEAKING_COEFFICIENT = 1e3
# Differences between costs under this, as an engine gets them, fall under its tolerances. Its bound then ignores them.
LEAST_SEEN_COST = 1e-4
# A solver that tells no bound, and that PuLP cannot give a gap, is taken to have stopped at this one.
USUAL_GAP = 1e-4
# Divisibility refutes an equation only if whole values miss it by this: far more than a point may miss it by.
CLEAR_MISS = 1e-4
# A semi-continuous variable of a pool's solution is off within this of 0. A hint is followed within this share.
SWITCHED_OFF, FOLLOWED_HINT = 1e-6, 1e-6

# What propagation proves. Each errs to the side of a wider bound.

# Rows and bounds conflict only by more than this share of their terms, unless the caller has the user's tolerance.
PROPAGATED_MISS = 1e-6
# An implied bound is widened by this share of its row's terms, and an integer's by this share of itself, or of 1.
PROPAGATED_ROUNDING, PROPAGATED_WHOLE = 1e-14, 1e-5
# A basis is singular if a pivot is under this share of its column's largest entry.
SINGULAR_PIVOT = 1e-14

# CBC's log rounds a bound, the root's value and a solution's value by up to these shares.
LOGGED_BOUND, LOGGED_RELAXATION, LOGGED_VALUE = 1e-7, 1e-5, 1e-6

# Whether a quadratic objective is convex. Each is a share of every entry of Q.

# Factorising Q, or computing it from data, may lose this much.
CONVEX_ROUNDING = 1e-10
# In a row, what is lost beyond this is made up for within the bounds, since nothing else would show the loss.
ROW_ROUNDING = 1e-14
# The slopes of a Q that is convex only in that sense are no more exact than this.
ROUNDED_PRICE = 1e-9
# Q is nearly convex if rounding to six digits explains the rest. With unbounded variables, to eight digits.
NEARLY_CONVEX, NEARLY_CONVEX_UNBOUNDED = 5e-6, 1e-7


# Reading a model

# The two halves of a QMATRIX may have been rounded apart by this share.
SYMMETRIC = 1e-10
# Gurobi's default for ObjNAbsTol: what an objective may lose to those of lower priority.
OBJECTIVE_LOSS = 1e-6

# Whether two numbers that a user compares are the same

# A value meets the limit of --expect within this share, so that a last digit fails no script.
AT_THE_LIMIT = 1e-12
# Two runs give a variable one value within this share, or this amount: solvers and their files are no sharper.
SAME_IN_TWO_RUNS = 1e-8
ZERO_IN_TWO_RUNS = 1e-10
# Neither share hides more than this amount, so a difference beside a timestamp counts.
MOST_HIDDEN = 1e-6
# Only a large number's own last places, a share of SNAP, may hide more, and never more than this.
MOST_HIDDEN_BY_SPACING = 1e-3
# The objective that a solution file states may differ by this share from that of its values: solvers round both.
STATED_OBJECTIVE = 1e-6
# Whether a stationary point is a local optimum

FLAT = 1e-9  # a curvature, a slope or a move that is this share of its own terms is none
NO_PRICE = 1e-8  # a bound whose price is this share of its terms may be left at no cost
AT_BOUND = 1e-9  # a value within this share of its size from a bound is on it
