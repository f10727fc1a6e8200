description: A lander touches down softly on the least fuel. It falls freely, then brakes at full thrust.

constants: {g: 1.5}

phases:
  descent:
    dynamics:
      controls: [thrust]
      states:
        height: speed
        speed: thrust - g
    initial: {t: 0, height: 10, speed: -2}
    final: {height: 0, speed: 0}
    bounds:
      height: {min: 0}
      thrust: {min: 0, max: 3}
    cost:
      fuel: {integral: thrust}
    guess:
      t: [0, 5]
      height: [10, 0]
      speed: [-2, 0]
      thrust: 1.5
