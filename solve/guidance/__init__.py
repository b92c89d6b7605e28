"""Guidance of a MIP search, built above the engine: starts, hints, the partition heuristic and the pool."""
