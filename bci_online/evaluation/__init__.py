"""Scores of methods on people they have not seen."""
