"""Every threshold that decides what counts as true, each with its reason.

The user's own tolerances are the parameters FeasibilityTol, OptimalityTol and IntFeasTol.
"""

EPSILON = 2.0**-52  # the relative spacing of doubles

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
# A solver's value below this share of the variable's usual size is zero, if the rows agree.
ZERO = 1e-11

# Whether prices prove an LP optimal. Each is a share of the terms that make up the price.

# A price this small is the rounding error of its own sum, and is shown as 0.
PRICE_ROUNDING = 1e-14
# A price of the wrong sign this small is cancellation in the duals. A larger one counts by what it could gain.
PRICE_NOISE = 1e-11
# When the simplex method can gain nothing from it, a price of the wrong sign this small is shown as 0.
PRICE_SHOWN = 1e-9
# Duals and multipliers below these shares of the largest are tried as zeros. The proof must then hold without them.
NEGLIGIBLE_DUALS = (1e-11, 1e-14, 1e-8, 0.0)
# The duality gap may be this many times OptimalityTol, as a share of the objective's terms.
GAP_PER_TOLERANCE = 10.0
# A basic variable's price is zero. One above this share of the largest cost means that the basis is of another point.
BASIC_PRICE = 1e-6

# Whether a ray or Farkas multipliers prove that there is no optimum. Each is a share of the terms of a sum.

RAY_NOISE = 1e-9  # a ray may leave a row by this much, and must gain more
FARKAS_NOISE = 1e-12  # what is left of a bounded variable's coefficients when they should cancel
FARKAS_NOISE_UNBOUNDED = 1e-8  # the same where no bound could absorb it; engines' duals are no better
FARKAS_MARGIN = 1e-13  # the contradiction must be larger than the rounding of its own sum

# Whether a MIP's claim stands

# Two objective values are the same within this share of their terms.
SAME_OBJECTIVE = 1e-9
# Engines meet rows to 1e-7, and their values and bounds are no sharper: a share of the continuous terms.
ENGINE_OBJECTIVE = 1e-6
# With an objective near 0, those are shares of a cost of 1, or of this many times the smallest cost if that is less.
COST_UNITS = 1e3
# An integer this near a whole number was meant to be whole, and is worth rounding.
NEARLY_WHOLE = 1e-3
# A point that meets its rows no better than this has its continuous part solved anew, for exact digits.
CLEAN_POINT = 1e-9
# A bound of an integer variable this near a whole number is that number.
WHOLE_BOUND = 1e-9
# CBC stands in bounds of 1e10 for infinite ones, so an "optimum" this far out may lie on a ray.
ARTIFICIAL_BOUND = 1e9
# Rounding an integer breaks a row by more than noise only through a coefficient of this size.
LEAKING_COEFFICIENT = 1e3
