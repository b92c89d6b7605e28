"""Models with quadratic rows, and the global search for those that are not convex."""
