description: A Van der Pol oscillator is damped with a limit on its speed, which it rides for a while.

phases:
  damp:
    dynamics:
      controls: [u]
      states:
        x: v
        v: (1 - x^2) * v - x + u
    initial: {t: 0, x: 1, v: 0}
    final: {t: 5}
    bounds:
      v: {min: -0.4}
      u: {min: -0.3, max: 1}
    cost:
      quadratic: {integral: x^2 + v^2 + u^2}
    guess:
      t: [0, 5]
      x: [1, 0]
