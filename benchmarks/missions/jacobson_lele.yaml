description: A damped mass is regulated with cheap control under a speed limit that moves with time.

phases:
  regulate:
    dynamics:
      controls: [u]
      outputs:
        excess: v - (8 * (t - 0.5)^2 - 0.5)
      states:
        x: v
        v: -v + u
    initial: {t: 0, x: 0, v: -1}
    final: {t: 1}
    bounds:
      excess: {max: 0}
    cost:
      quadratic: {integral: x^2 + v^2 + 0.005 * u^2}
    guess:
      t: [0, 1]
      v: [-1, 0]
