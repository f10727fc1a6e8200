description: A free-flying robot with two reversible jets moves to a berth on the least fuel. The jets are on or off.

constants: {lever: 0.2}

phases:
  move:
    dynamics:
      controls: [left_ahead, left_back, right_ahead, right_back]
      outputs:
        left: left_ahead - left_back
        right: right_ahead - right_back
        left_flow: left_ahead + left_back
        right_flow: right_ahead + right_back
      states:
        x: vx
        y: vy
        heading: spin
        vx: (left + right) * cos(heading)
        vy: (left + right) * sin(heading)
        spin: lever * (left - right)
    initial: {t: 0, x: -10, y: -10, heading: pi / 2, vx: 0, vy: 0, spin: 0}
    final: {t: 12, x: 0, y: 0, heading: 0, vx: 0, vy: 0, spin: 0}
    bounds:
      left_ahead: {min: 0}
      left_back: {min: 0}
      right_ahead: {min: 0}
      right_back: {min: 0}
      left_flow: {max: 1}
      right_flow: {max: 1}
    cost:
      fuel: {integral: left_flow + right_flow}
    guess:
      t: [0, 12]
      x: [-10, 0]
      y: [-10, 0]
      heading: [pi / 2, 0]
