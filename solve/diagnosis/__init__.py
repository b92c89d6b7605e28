"""Why a model is infeasible, and the least change that mends it."""
