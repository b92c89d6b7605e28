"""The process that lpattr runs in: someone else's program, with its arguments, warnings and logging, or our own."""
