"""Linear programs: answers with their certificates, warm starts, bases and ranges."""
