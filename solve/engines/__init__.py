"""Engines: each takes a plain minimising MILP and returns raw vectors, which are checked above it."""
