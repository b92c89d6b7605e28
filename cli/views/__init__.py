"""Reports, and the six formats that they are printed in."""
