"""A recording as an LSL amplifier."""
