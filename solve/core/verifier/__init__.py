"""The one place that decides what is true. It imports no solver, and its thresholds are in `model/tolerances.py`.

- `allowances`, `points`: whether a point meets a problem's rows and bounds.
- `prices`, `quadratic`: the bound that duals prove on an LP or a convex QP.
- `rays`: directions and multipliers that prove that there is no optimum.
- `conflicts`: multipliers that prove a subsystem infeasible and irreducible.
- `gaps`: whether a value is near enough to a bound, or within a cutoff.
- `violations`, `answers`: the last check, against the model as its user wrote it.
"""
