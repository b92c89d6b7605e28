"""CP-SAT, from OR-Tools: the extra `cpsat`. It only ever runs in a process of its own."""
