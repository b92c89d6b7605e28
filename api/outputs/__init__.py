"""The files that lpattr writes, and the checks that come before the work."""
