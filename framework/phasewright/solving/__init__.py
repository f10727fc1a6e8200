"""Solve, estimate the error, refine and verify."""
