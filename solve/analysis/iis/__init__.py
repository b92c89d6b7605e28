"""Why a model is infeasible: an irreducible infeasible subsystem, found from cheap tests to dear ones."""
