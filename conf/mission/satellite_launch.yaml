description: A launcher with nine boosters and two stages puts as much mass as it can into a geostationary transfer orbit.

defaults:
  - /dynamics@phases.six_boosters.dynamics: cartesian
  - /dynamics@phases.three_boosters.dynamics: cartesian
  - /dynamics@phases.first_stage.dynamics: cartesian
  - /dynamics@phases.second_stage.dynamics: cartesian
  - /vehicle@phases.six_boosters.dynamics: launcher
  - /vehicle@phases.three_boosters.dynamics: launcher
  - /vehicle@phases.first_stage.dynamics: launcher
  - /vehicle@phases.second_stage.dynamics: launcher
  - /planet@phases.six_boosters.dynamics.planet: earth_equatorial
  - /atmosphere@phases.six_boosters.dynamics.atmosphere: exponential
  - _self_

constants:
  g0: 9.80665 m/s^2
  payload: 4164 kg
  booster_mass: 19290 kg
  booster_propellant: 17010 kg
  booster_thrust: 628.5 kN
  booster_burn: 75.2 s
  first_mass: 104380 kg
  first_propellant: 95550 kg
  first_thrust: 1083.1 kN
  first_burn: 261 s
  second_mass: 19300 kg
  second_propellant: 16820 kg
  second_thrust: 110.094 kN
  second_burn: 700 s

phases:
  six_boosters:
    dynamics:
      propulsion:
        engines:
          first: &first
            _target_: phasewright_plugins.Engine
            thrust: first_thrust
            specific_impulse: first_thrust * first_burn / (first_propellant * g0)
          boosters: &boosters
            _target_: phasewright_plugins.Engine
            thrust: booster_thrust
            specific_impulse: booster_thrust * booster_burn / (booster_propellant * g0)
            count: 6
    initial:
      t: 0
      altitude: 0
      latitude: 28.5 deg
      longitude: 0
      speed: 0
      mass: 9 * booster_mass + first_mass + second_mass + payload
    duration: booster_burn
    bounds: &above_ground {altitude: {min: 0}}

  three_boosters:
    dynamics:
      <<: &same_world
        planet: ${mission.phases.six_boosters.dynamics.planet}
        atmosphere: ${mission.phases.six_boosters.dynamics.atmosphere}
      propulsion:
        engines: {first: *first, boosters: {<<: *boosters, count: 3}}
    duration: booster_burn
    bounds: *above_ground

  first_stage:
    dynamics:
      <<: *same_world
      propulsion:
        engines: {first: *first}
    final: {t: first_burn}
    bounds: *above_ground

  second_stage:
    dynamics:
      <<: *same_world
      propulsion:
        engines:
          second:
            _target_: phasewright_plugins.Engine
            thrust: second_thrust
            specific_impulse: second_thrust * second_burn / (second_propellant * g0)
    final:
      semi_major_axis: 24361.14 km
      eccentricity: 0.7308
      inclination: 28.5 deg
      ascending_node: 269.8 deg
      argument_of_periapsis: 130.5 deg
    duration: {max: second_burn}
    bounds: *above_ground
    cost:
      mass: {final: mass, weight: -1}
    guess:
      t: [first_burn, 900 s]
      altitude: 200 km
      longitude: [5 deg, 35 deg]
      latitude: [28 deg, 20 deg]
      speed: [5 km/s, 10 km/s]
      climb: 0
      heading: [90 deg, 110 deg]

# Both variants have these names, so a phase after lift-off can change its variant.
links:
  drop_six:
    from: six_boosters
    to: three_boosters
    continuous: &flight [x, y, z, vx, vy, vz, mass]
    jump: {mass: -6 * (booster_mass - booster_propellant)}
  drop_three:
    from: three_boosters
    to: first_stage
    continuous: *flight
    jump: {mass: -3 * (booster_mass - booster_propellant)}
  staging:
    from: first_stage
    to: second_stage
    continuous: *flight
    jump: {mass: -(first_mass - first_propellant)}
