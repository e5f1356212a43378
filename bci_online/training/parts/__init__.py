"""The shared parts from which methods are composed."""
