"""Quadratic objectives without integers: the optimum of a convex one, and a local optimum of any other."""
