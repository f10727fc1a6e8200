# A quick look, at a loose tolerance.
tolerance: 1.0e-4
