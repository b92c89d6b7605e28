"""What every algorithm shares: a problem, a request, an outcome with its proof, the best point, and the verifier."""
