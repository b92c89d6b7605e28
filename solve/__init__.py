"""Engines, reformulations, checks, the IIS, ranging, the pool and heuristics. Imports `model` and `formats`."""
