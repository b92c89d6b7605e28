"""Each module holds one command, named `command`, and is imported only when that command runs."""
