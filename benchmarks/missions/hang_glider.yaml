description: A hang glider crosses a thermal and flies as far as it can for 100 m of height.

constants:
  mass: 100
  g: 9.81
  area: 14
  density: 1.13
  zero_lift_drag: 0.034
  induced_drag: 0.069662
  thermal_speed: 2.5
  thermal_radius: 100

phases:
  glide:
    dynamics:
      controls: [cl]
      outputs:
        offset: (x / thermal_radius - 2.5)^2
        rise: vy - thermal_speed * (1 - offset) * exp(-offset)
        airspeed: sqrt(vx^2 + rise^2)
        cd: zero_lift_drag + induced_drag * cl^2
        factor: density * area * airspeed / (2 * mass)
      states:
        x: vx
        y: vy
        vx: -factor * (cl * rise + cd * vx)
        vy: factor * (cl * vx - cd * rise) - g
    initial: {t: 0, x: 0, y: 1000, vx: 13.23, vy: -1.288}
    final: {y: 900, vx: 13.23, vy: -1.288}
    bounds:
      x: {min: 0}
      vx: {min: 0}
      cl: {min: 0, max: 1.4}
    cost:
      range: {final: x, weight: -1}
    guess:  # the steady glide in still air
      t: [0, 78]
      x: [0, 1030]
      y: [1000, 900]
      vx: 13.23
      vy: -1.288
      cl: 0.7
