# Final figures, at a tight tolerance.
tolerance: 1.0e-8
