description: A particle under constant thrust is steered to a given height and level speed in the least time.

constants: {acceleration: 100}

phases:
  steer:
    dynamics:
      controls: [angle]
      states:
        x: vx
        y: vy
        vx: acceleration * cos(angle)
        vy: acceleration * sin(angle)
    initial: {t: 0, x: 0, y: 0, vx: 0, vy: 0}
    final: {y: 5, vx: 45, vy: 0}
    bounds:
      angle: {min: -pi / 2, max: pi / 2}
    cost:
      time: {final: t}
    guess:
      t: [0, 1]
      y: [0, 5]
      vx: [0, 45]
      angle: 0
