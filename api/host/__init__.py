"""The library inside someone else's program: their arguments, warnings and logging."""
