description: A mass is regulated with free but bounded control. It brakes fully, then follows a singular arc to the end.

phases:
  regulate:
    dynamics:
      controls: [u]
      states: {x: v, v: u}
    initial: {t: 0, x: 0, v: 1}
    final: {t: 5}
    bounds:
      u: {min: -1, max: 1}
    cost:
      quadratic: {integral: (x^2 + v^2) / 2}
    guess:
      t: [0, 5]
      v: [1, 0]
