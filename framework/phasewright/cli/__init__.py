"""The `phasewright` command."""
