# A launcher without lift. Set propulsion.engines.
defaults:
  - /aerodynamics: drag
  - /propulsion: engines
  - /steering: unit_vector
  - _self_

aerodynamics: {area: 4 * pi, drag: 0.5}
