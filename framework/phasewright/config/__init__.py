"""Files and overrides in, a composed Hydra config and its Mission out."""
