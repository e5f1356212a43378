"""The operator's web page, and the process that serves it."""
