"""What a solve runs in: its clock and counts, interrupts, and child processes."""
