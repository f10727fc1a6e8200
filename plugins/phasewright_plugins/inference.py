"""A likely position and velocity, from whichever names a mission happens to give."""

from collections.abc import Mapping

import casadi as ca

from phasewright import Scalar
from phasewright_plugins.flight import INERTIAL_NAMES, RELATIVE_NAMES, Flight, climb_and_heading
from phasewright_plugins.planet import Planet
from phasewright_plugins.vectors import length, vector

Known = Mapping[str, Scalar]

_NEUTRAL = {"longitude": 0.0, "latitude": 0.0, "speed": 0.0, "climb": 0.0, "heading": ca.pi / 2}
_LOCAL_VELOCITY = ("speed_east", "speed_north", "speed_up")
_ORBIT_SHAPES = {"semi_major_axis", "eccentricity", "periapsis_altitude", "apoapsis_altitude", "speed_over_circular"}


def infer_relative(planet: Planet, known: Known) -> dict[str, Scalar]:
    """Those of RELATIVE_NAMES that are known, or follow from what is."""
    if known.keys() >= set(INERTIAL_NAMES):
        inferred = Flight.from_inertial(planet, known).relative_coordinates(known["t"])
    elif known.keys() & _ORBIT_SHAPES:
        inferred = _from_orbit(planet, known)
    elif known.keys() & {"speed_east", "speed_north"}:
        inferred = _from_local_velocity(*(known.get(name, 0.0) for name in _LOCAL_VELOCITY))
    else:
        inferred = {}
    return inferred | {name: known[name] for name in RELATIVE_NAMES if name in known}


def infer_flight(planet: Planet, known: Known) -> Flight | None:
    """The whole flight, with neutral values for what is left open. An altitude alone says too little."""
    if known.keys() >= set(INERTIAL_NAMES):
        return Flight.from_inertial(planet, known)
    relative = infer_relative(planet, known)
    if "altitude" not in relative or len(relative) == 1:
        return None
    return Flight.from_relative(planet, {"t": known["t"], **_NEUTRAL, **relative})


def _from_local_velocity(east: Scalar, north: Scalar, up: Scalar) -> dict[str, Scalar]:
    return {"speed": length(vector(east, north, up)), **climb_and_heading(east, north, up)}


def _from_orbit(planet: Planet, known: Known) -> dict[str, Scalar]:
    shape = _orbit_shape(planet, known)
    if shape is None:
        return {}
    periapsis, eccentricity = shape
    semi_latus_rectum = periapsis * (1 + eccentricity)
    anomaly = known.get("true_anomaly", 0.0)
    if "altitude" in known and "true_anomaly" not in known:
        cosine = (semi_latus_rectum / (planet.radius + known["altitude"]) - 1) / ca.fmax(eccentricity, 1e-9)
        anomaly = ca.acos(_clip(cosine))
    distance = semi_latus_rectum / (1 + eccentricity * ca.cos(anomaly))
    longitude, latitude, azimuth = _place_on_orbit(planet, known, anomaly)
    across = ca.sqrt(planet.mu * semi_latus_rectum) / distance
    velocity = _from_local_velocity(
        east=across * ca.sin(azimuth) - planet.rotation_rate * distance * ca.cos(latitude),
        north=across * ca.cos(azimuth),
        up=ca.sqrt(planet.mu / semi_latus_rectum) * eccentricity * ca.sin(anomaly),
    )
    return {"altitude": distance - planet.radius, "longitude": longitude, "latitude": latitude, **velocity}


def _orbit_shape(planet: Planet, known: Known) -> tuple[Scalar, Scalar] | None:
    """The periapsis radius and the eccentricity. An orbit is circular unless something says otherwise."""
    here, low, high = (
        planet.radius + known[name] if name in known else None
        for name in ("altitude", "periapsis_altitude", "apoapsis_altitude")
    )
    axis = known.get("semi_major_axis")
    if "eccentricity" in known:
        eccentricity = known["eccentricity"]
        if axis is not None:
            return axis * (1 - eccentricity), eccentricity
        if high is not None:
            return high * (1 - eccentricity) / (1 + eccentricity), eccentricity
        periapsis = here if low is None else low
        return None if periapsis is None else (periapsis, eccentricity)
    apsides = [radius for radius in (low, high, here) if radius is not None]
    if axis is not None:
        apsides = [apsides[0], 2 * axis - apsides[0]] if apsides else [axis]
    if not apsides:
        return None
    first, second = (apsides * 2)[:2]
    return ca.fmin(first, second), ca.fabs(first - second) / (first + second)


def _place_on_orbit(planet: Planet, known: Known, anomaly: Scalar) -> tuple[Scalar, Scalar, Scalar]:
    """The longitude, the latitude and the direction of the inertial velocity from north."""
    inclination = known.get("inclination", ca.fabs(known.get("latitude", 0.0)))
    if "latitude" in known:
        latitude = known["latitude"]
        return known.get("longitude", 0.0), latitude, ca.asin(_clip(ca.cos(inclination) / ca.cos(latitude)))
    from_node = known.get("argument_of_periapsis", 0.0) + anomaly
    sine, cosine = ca.sin(from_node), ca.cos(from_node)
    meridian = known.get("ascending_node", 0.0) + ca.atan2(ca.cos(inclination) * sine, cosine)
    longitude = meridian - planet.rotation_rate * known["t"]
    return (
        ca.atan2(ca.sin(longitude), ca.cos(longitude)),
        ca.asin(ca.sin(inclination) * sine),
        ca.atan2(ca.cos(inclination), ca.sin(inclination) * cosine),
    )


def _clip(cosine: Scalar) -> Scalar:
    return ca.fmax(-1, ca.fmin(1, cosine))
