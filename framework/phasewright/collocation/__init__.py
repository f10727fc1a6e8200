"""A Mission and a mesh in, a scaled nonlinear program out."""
