"""From raw samples to clean, filtered windows."""
