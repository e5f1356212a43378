"""Training of the default decoder."""
