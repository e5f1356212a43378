"""Recordings: file readers, public data sets and the simulated subject."""
