"""What-if studies: many runs of one model, and the exact curve of an LP's optimum."""
