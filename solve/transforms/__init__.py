"""Restating a problem, each with a way forward and a way back."""
