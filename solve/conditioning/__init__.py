"""Restating a problem in numbers that engines solve well, with an exact way back. `conditioned` is the way in."""
