"""Several runs: sweeps and comparisons."""
