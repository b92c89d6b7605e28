"""PuLP's problems as models, and lpattr as a solver for PuLP."""
