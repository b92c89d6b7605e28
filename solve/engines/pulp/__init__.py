"""PuLP's other solvers."""
