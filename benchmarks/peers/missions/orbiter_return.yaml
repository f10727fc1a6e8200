description: The shipped orbiter return as a peer's user would write it, planar until entry and with a full guess.

constants:
  mu: 3.986004418e14
  earth_radius: 6371 km
  spin: 7.292115e-5
  g0: 9.80665
  thrust: 53.4 kN
  area: 2690 ft^2
  sea_level_density: 0.002378 slug/ft^3
  scale_height: 23800 ft
  heating_density: 1 slug/ft^3
  heating_speed: 10000 ft/s
  heating_scale: 17700 Btu/ft^2/s

phases:
  burn:
    dynamics:
      controls: [pitch]
      outputs:
        r: sqrt(x^2 + y^2)
        up: thrust / (mass * r) * sin(pitch) - mu / r^3
        back: thrust / (mass * r) * cos(pitch)
      states: {x: vx, y: vy, vx: up * x + back * y, vy: up * y - back * x, mass: -thrust / (316 * g0)}
    initial: {t: 0, x: 6671 km, y: 0, vx: 0, vy: sqrt(mu / 6671e3), mass: 95000}
    final: {t: {min: 10, max: 400}, mass: {min: 92000}}
    bounds:
      pitch: {min: -90 deg, max: 90 deg}
    guess: {t: [0, 175], x: [6671 km, 6532 km], y: [0, 1344 km], vx: [0, -1558], vy: [7730, 7571], mass: [95000, 92000]}

  coast:
    dynamics:
      outputs:
        r: sqrt(x^2 + y^2)
        altitude: r - earth_radius
        longitude: atan2(y, x) - spin * t
        upward: (x * vx + y * vy) / r
        eastward: (x * vy - y * vx) / r - spin * r
        speed: sqrt(upward^2 + eastward^2)
        climb: atan2(upward, eastward)
      states: {x: vx, y: vy, vx: -mu * x / r^3, vy: -mu * y / r^3, mass: 0}
    initial: {t: {min: 0}}  # or MAPTOR would fix it at 0
    duration: {min: 100, max: 2700}
    guess:
      t: [175, 1510]
      x: [6532 km, 4997 km, 2166 km, -1167 km]
      y: [1344 km, 4375 km, 6215 km, 6385 km]
      vx: [-1558, -5092, -7299, -7604]
      vy: [7571, 5816, 2544, -1390]
      mass: 92000

  entry:
    dynamics:
      controls: [attack, bank]
      outputs:
        a: attack * 180 / pi
        r: earth_radius + altitude
        g: mu / r^2
        density: sea_level_density * exp(-altitude / scale_height)
        push: density * speed^2 * (area / 2) / mass
        lift: push * (-0.20704 + 0.029244 * a)
        drag: push * (0.07854 - 0.61592e-2 * a + 0.621408e-3 * a^2)
        load: sqrt(lift^2 + drag^2) / g0
        heating_factor: 1.0672181 - 0.19213774e-1 * a + 0.21286289e-3 * a^2 - 0.10117249e-5 * a^3
        heat_rate: heating_factor * heating_scale * sqrt(density / heating_density) * (speed / heating_speed)^3.07
        outward: spin^2 * r * cos(latitude)
        along: sin(climb) * cos(latitude) - cos(climb) * sin(latitude) * cos(heading)
        above: cos(climb) * cos(latitude) + sin(climb) * sin(latitude) * cos(heading)
        level: speed / r * cos(climb)
      states:
        altitude: speed * sin(climb)
        longitude: level * sin(heading) / cos(latitude)
        latitude: level * cos(heading)
        speed: -drag - g * sin(climb) + outward * along
        climb: (lift * cos(bank) - g * cos(climb) + outward * above) / speed + level + 2 * spin * cos(latitude) * sin(heading)
        heading: >-
          (lift * sin(bank) + outward * sin(latitude) * sin(heading)) / (speed * cos(climb))
          + level * sin(heading) * tan(latitude) + 2 * spin * (sin(latitude) - tan(climb) * cos(latitude) * cos(heading))
        mass: 0
    initial: {t: {min: 0}, altitude: 120 km, latitude: 0, heading: 90 deg}
    final: {altitude: 80000 ft, speed: 2500 ft/s, climb: -5 deg}
    duration: {min: 100, max: 4000}
    bounds:
      attack: {min: 10 deg, max: 45 deg}
      bank: {min: -89 deg, max: 1 deg}
      altitude: {min: 0, max: 121 km}
      speed: {min: 100}
      climb: {min: -30 deg, max: 30 deg}
      load: {max: 2.5}
      heat_rate: {max: 800 kW/m^2}
    cost:
      crossrange: {final: latitude * 180 / pi, weight: -1}
    guess:
      t: [1510, 3700]
      altitude: [120 km, 70 km, 60 km, 50 km, 80000 ft]
      longitude: [94 deg, 180 deg]
      latitude: [0, 30 deg]
      speed: [7400, 2500 ft/s]
      climb: [-1 deg, -5 deg]
      heading: [90 deg, 10 deg]
      mass: 92000
      attack: 25 deg
      bank: [-70 deg, 0]

links:
  cutoff: {from: burn, to: coast}
  interface: {from: coast, to: entry, continuous: [altitude, longitude, speed, climb, mass]}
