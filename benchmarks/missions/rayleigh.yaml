description: A tunnel-diode oscillator is damped under a limit that mixes its state and its control.

phases:
  damp:
    dynamics:
      controls: [u]
      outputs:
        drive: u + x / 6
      states:
        x: v
        v: -x + v * (1.4 - 0.14 * v^2) + 4 * u
    initial: {t: 0, x: -5, v: -5}
    final: {t: 4.5}
    bounds:
      drive: {max: 0}
    cost:
      quadratic: {integral: x^2 + u^2}
    guess:
      t: [0, 4.5]
      x: [-5, 0]
      v: [-5, 0]
