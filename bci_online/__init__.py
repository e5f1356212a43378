"""A real-time motor-imagery BCI service."""
