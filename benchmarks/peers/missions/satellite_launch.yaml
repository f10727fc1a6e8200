description: The shipped satellite launch as a peer's user would write it, with only the equations it needs and a full guess.

constants:
  mu: 3.986012e14
  earth_radius: 6378145
  spin: 7.29211585e-5
  booster_flow: 17010 / 75.2
  first_flow: 95550 / 261
  lift_off_mass: 9 * 19290 + 104380 + 19300 + 4164
  site_x: earth_radius * cos(28.5 * pi / 180)
  site_z: earth_radius * sin(28.5 * pi / 180)

phases:
  six_boosters:
    dynamics: &dynamics
      controls: [ux, uy, uz]
      outputs:
        <<: &flight
          r: sqrt(x^2 + y^2 + z^2)
          altitude: r - earth_radius
          gravity: mu / r^3
          air_x: vx + spin * y
          air_y: vy - spin * x
          airspeed: sqrt(air_x^2 + air_y^2 + vz^2 + 1e-12)
          drag: 1.225 * pi * exp(-altitude / 7200) * airspeed / mass
          push: thrust / mass
          direction: ux^2 + uy^2 + uz^2
        thrust: 6 * 628500 + 1083100
        flow: 6 * booster_flow + first_flow
      states:
        x: vx
        y: vy
        z: vz
        vx: push * ux - drag * air_x - gravity * x
        vy: push * uy - drag * air_y - gravity * y
        vz: push * uz - drag * vz - gravity * z
        mass: -flow
    initial: {t: 0, x: site_x, y: 0, z: site_z, vx: 0, vy: spin * site_x, vz: 0, mass: lift_off_mass}
    final: {t: 75.2}
    bounds: &bounds
      direction: 1
      altitude: {min: 0}
      ux: &component {min: -1.1, max: 1.1}
      uy: *component
      uz: *component
    guess:
      t: [0, 75.2]
      x: [5605 km, 5610 km]
      y: [0 km, 338 km]
      z: [3043 km, 3045 km]
      vx: [0, -456]
      vy: [409, 989]
      vz: [0, -249]
      mass: [301454, 171864]
      uy: 1

  three_boosters:
    dynamics:
      <<: *dynamics
      outputs: {<<: *flight, thrust: 3 * 628500 + 1083100, flow: 3 * booster_flow + first_flow}
    initial: {t: 75.2}
    final: {t: 150.4}
    bounds: *bounds
    guess:
      t: [75.2, 150.4]
      x: [5610 km, 5598 km]
      y: [338 km, 686 km]
      z: [3045 km, 3038 km]
      vx: [-456, -912]
      vy: [989, 1569]
      vz: [-249, -497]
      mass: [158184, 79624]
      uy: 1

  first_stage:
    dynamics:
      <<: *dynamics
      outputs: {<<: *flight, thrust: 1083100, flow: first_flow}
    initial: {t: 150.4}
    final: {t: 261}
    bounds: *bounds
    guess:
      t: [150.4, 261]
      x: [5598 km, 5548 km]
      y: [686 km, 1212 km]
      z: [3038 km, 3010 km]
      vx: [-912, -1582]
      vy: [1569, 2421]
      vz: [-497, -863]
      mass: [72784, 32294]
      uy: 1

  second_stage:
    dynamics:
      <<: *dynamics
      outputs:
        <<: *flight
        thrust: 110094
        flow: 16820 / 700
        hx: y * vz - z * vy
        hy: z * vx - x * vz
        hz: x * vy - y * vx
        h: sqrt(hx^2 + hy^2 + hz^2)
        ex: (vy * hz - vz * hy) / mu - x / r
        ey: (vz * hx - vx * hz) / mu - y / r
        ez: (vx * hy - vy * hx) / mu - z / r
        semi_major_axis: 1 / (2 / r - (vx^2 + vy^2 + vz^2) / mu)
        eccentricity: sqrt(ex^2 + ey^2 + ez^2)
        inclination: acos(hz / h)
        ascending_node: atan2(hx, -hy)
        argument_of_periapsis: atan2(ez * h, ey * hx - ex * hy)
    initial: {t: 261}
    final:
      t: {min: 261, max: 961}
      semi_major_axis: 24361140
      eccentricity: 0.7308
      inclination: 28.5 deg
      ascending_node: -90.2 deg
      argument_of_periapsis: 130.5 deg
    bounds: *bounds
    cost:
      mass: {final: mass, weight: -1}
    guess:
      t: [261, 961]
      x: [5548 km, 4397 km]
      y: [1212 km, 4244 km]
      z: [3010 km, 2379 km]
      vx: [-1582, -5827]
      vy: [2421, 7820]
      vz: [-863, -3178]
      mass: [23464, 6644]
      uy: 1

links:
  drop_six: {from: six_boosters, to: three_boosters, jump: {mass: -6 * (19290 - 17010)}, free: [t]}
  drop_three: {from: three_boosters, to: first_stage, jump: {mass: -3 * (19290 - 17010)}, free: [t]}
  staging: {from: first_stage, to: second_stage, jump: {mass: -(104380 - 95550)}, free: [t]}
