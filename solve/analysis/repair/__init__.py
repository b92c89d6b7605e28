"""The least change of bounds and right sides that makes a model feasible."""
