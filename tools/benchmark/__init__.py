"""Latency, CPU, memory and scaling of the service. Run it with `python -m tools.benchmark`."""
