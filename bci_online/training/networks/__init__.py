"""Neural networks. Only this package needs torch."""
