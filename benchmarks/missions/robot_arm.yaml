description: A sliding arm on a pivot swings a third of a turn in the least time. All three controls are bang-bang.

constants: {length: 5}

phases:
  swing:
    dynamics:
      controls: [push, yaw_torque, tilt_torque]
      outputs:
        inertia: ((length - reach)^3 + reach^3) / 3
      states:
        reach: reach_rate
        yaw: yaw_rate
        tilt: tilt_rate
        reach_rate: push / length
        yaw_rate: yaw_torque / (inertia * sin(tilt)^2)
        tilt_rate: tilt_torque / inertia
    initial: {t: 0, reach: 4.5, yaw: 0, tilt: pi / 4, reach_rate: 0, yaw_rate: 0, tilt_rate: 0}
    final: {reach: 4.5, yaw: 2 * pi / 3, tilt: pi / 4, reach_rate: 0, yaw_rate: 0, tilt_rate: 0}
    bounds:
      reach: {min: 0, max: length}
      yaw: {min: -pi, max: pi}
      tilt: {min: 0, max: pi}
      push: {min: -1, max: 1}
      yaw_torque: {min: -1, max: 1}
      tilt_torque: {min: -1, max: 1}
    cost:
      time: {final: t}
    guess:
      t: [0, 5]
      reach: 4.5
      yaw: [0, 2 * pi / 3]
      tilt: pi / 4
