"""What is asked of a model beyond its optimum: attributes, ranges, conflicts, repairs and sweeps."""
