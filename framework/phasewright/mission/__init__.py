"""Plain data in, a checked and immutable Mission in SI out."""
