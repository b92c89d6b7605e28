"""Quadratic objectives."""
