# A winged orbiter as a glider.
defaults:
  - /aerodynamics: orbiter
  - /heating: orbiter
