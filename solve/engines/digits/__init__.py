"""Small convex QPs in decimals of many digits, for those whose terms cancel beyond what doubles can follow."""
