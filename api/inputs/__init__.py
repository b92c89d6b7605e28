"""What a command or call works on: a model, its sidecars and settings, and the result that it has."""
