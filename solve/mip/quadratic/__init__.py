"""Quadratic objectives with integers."""
