"""Dynamics variants and their parts, written against the public API alone."""
