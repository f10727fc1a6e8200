description: An orbiter brakes out of an equatorial orbit, coasts down to the air and glides as far north as it can.

defaults:
  - /dynamics@phases.burn.dynamics: cartesian
  - /planet@phases.burn.dynamics.planet: earth
  - /propulsion@phases.burn.dynamics.propulsion: engine
  - /steering@phases.burn.dynamics.steering: pitch_yaw
  - /dynamics@phases.coast.dynamics: cartesian
  - /dynamics@phases.entry.dynamics: spherical
  - /atmosphere@phases.entry.dynamics.atmosphere: exponential_entry
  - /vehicle@phases.entry.dynamics: orbiter
  - _self_

constants:
  heat_rate_max: 800 kW/m^2
  heat_load_max: inf MJ/m^2
  load_max: 2.5  # in standard gravities

units: {heat_load: MJ/m^2}

phases:
  burn:
    dynamics:
      propulsion: {thrust: 53.4 kN, specific_impulse: 316 s}
      steering: {yaw: 180 deg}
    initial: {t: 0, altitude: 300 km, longitude: 0, eccentricity: 0, inclination: 0, mass: 95000 kg}
    final: {mass: {min: 92000 kg}}
    duration: {min: 10 s, max: 400 s}
    bounds:
      pitch: {min: -90 deg, max: 90 deg}

  coast:
    dynamics:
      planet: ${mission.phases.burn.dynamics.planet}
    final: {altitude: 120 km}
    duration: {min: 100 s, max: 2700 s}

  entry:
    dynamics:
      planet: ${mission.phases.burn.dynamics.planet}
    final: {altitude: 80000 ft, speed: 2500 ft/s, climb: -5 deg}
    duration: {min: 100 s, max: 4000 s}
    integrals: {heat_load: heat_rate}
    bounds:
      attack: {min: 10 deg, max: 45 deg}
      bank: {min: -89 deg, max: 1 deg}
      altitude: {min: 0, max: 121 km}
      climb: {min: -30 deg, max: 30 deg}
      load: {max: load_max}
      heat_rate: {max: heat_rate_max}
      heat_load: {max: heat_load_max}
    cost:
      crossrange: {final: latitude * 180 / pi, weight: -1}
    guess: {attack: 25 deg, bank: [-70 deg, 0]}

# Both variants have all these names, so any phase can change its variant.
links:
  cutoff: {from: burn, to: coast, continuous: [x, y, z, vx, vy, vz, mass]}
  interface: {from: coast, to: entry, continuous: [altitude, longitude, latitude, speed, climb, heading, mass]}
