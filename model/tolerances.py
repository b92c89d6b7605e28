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
