"""What to fix and what to investigate first."""
