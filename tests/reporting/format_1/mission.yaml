name: brachistochrone
description: A bead slides without friction from rest to a lower point in the least time.
constants:
  g: 9.81 m/s^2
units:
  angle: deg
phases:
  slide:
    dynamics:
      controls: [angle]
      states:
        x: speed * sin(angle)
        drop: speed * cos(angle)
        speed: g * cos(angle)
    initial:
      t: 0
      x: 0
      drop: 0
      speed: 0
    final:
      x: 2 m
      drop: 2 m
    bounds:
      angle:
        min: 0
        max: 180 deg
    cost:
      time:
        final: t
    guess:
      t: [0, 1 s]
      x: [0, 2]
      drop: [0, 2]
      speed: [0, 6]
      angle: 45 deg
settings:
  mesh:
    intervals: 2
    degree: 9
