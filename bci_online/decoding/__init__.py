"""From windows to probabilities and commands."""
