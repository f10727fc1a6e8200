description: A chemical process is moved to a new level through an actuator a thousand times faster than itself.

constants: {lag: 0.001}

phases:
  shift:
    dynamics:
      controls: [u]
      states:
        x: x * z
        z: (u - z) / lag
    initial: {t: 0, x: 1 / sqrt(2), z: 0}
    final: {t: 1, x: 0.5, z: 0}
    cost:
      effort: {integral: x^4 + (z^2 + u^2) / 2}
    guess:
      t: [0, 1]
      x: [1 / sqrt(2), 0.5]
