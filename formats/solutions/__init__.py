"""Files that hold an answer: our result file, and the solutions of other solvers."""
