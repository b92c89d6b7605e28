"""Files that set attributes and parameters: our own, Gurobi's, and spreadsheets."""
