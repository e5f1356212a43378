"""The published methods, one module a paper."""
