description: A cart swings its pole upright and stops a metre down the rail, with the least effort.

defaults:
  - /dynamics@phases.swing.dynamics: cart_pole
  - _self_

constants: {pole_length: 0.5 m, force_max: 20 N, swing_time: 2 s}

phases:
  swing:
    dynamics: {cart_mass: 1 kg, pole_mass: 0.3 kg, pole_length: pole_length}
    initial: {t: 0, position: 0, velocity: 0, angle: 0, spin: 0}
    final: {t: swing_time, position: 1 m, velocity: 0, angle: 180 deg, spin: 0}
    bounds:
      position: {min: -2 m, max: 2 m}
      force: {min: -force_max, max: force_max}
    cost:
      effort: {integral: force^2}
