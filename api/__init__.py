"""Gurobi's attributes for LP and MPS files, on a free solver whose answers are checked."""
