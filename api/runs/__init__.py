"""One run on a model: solve, IIS, repair and check."""
