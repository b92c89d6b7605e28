"""Mixed-integer programs: which of an engine's claims stand, and our own branching."""
