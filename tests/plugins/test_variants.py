"""The two variants against each other and against mechanics."""

from functools import cache
from math import cos, pi, radians, remainder, sin, sqrt, tau

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import phasewright_plugins as parts
from phasewright_plugins import Cartesian, Spherical
from plugins.helpers import (
    EARTH,
    INERTIAL,
    J2,
    MU,
    OBLATE_EARTH,
    RADIUS,
    RELATIVE,
    ROTATION,
    Model,
    guessed,
    in_radians,
)

STEERING = {
    "unit_vector": parts.UnitVectorSteering(),
    "from_orbit": parts.PitchYawSteering("orbit"),
    "from_north": parts.PitchYawSteering("north"),
    "along_velocity": parts.Steering(),
}
both_variants = pytest.mark.parametrize("variant", [Cartesian, Spherical])


@cache
def spaceplane(variant, steering="unit_vector"):
    return Model(
        variant(
            planet=OBLATE_EARTH,
            atmosphere=parts.StandardAtmosphere1976(),
            aerodynamics=parts.Polar(area=20, lift=[0, 0.03], drag=[0.05], induced_drag=0.4),
            propulsion=parts.Engine(thrust=1e5, specific_impulse=350, throttled=True),
            steering=STEERING[steering],
            heating=parts.SuttonGravesHeating(nose_radius=1, coefficient=1.7415e-4),
        )
    )


def degrees_between(low, high):
    return st.floats(radians(low), radians(high))


flights = st.fixed_dictionaries(
    {
        "t": st.floats(0, 1e5),
        "altitude": st.floats(45e3, 70e3),
        "longitude": degrees_between(-180, 180),
        "latitude": degrees_between(-75, 75),
        "speed": st.floats(2000, 6000),
        "climb": degrees_between(-2, 40),
        "heading": degrees_between(-180, 180),
        "mass": st.floats(1e4, 3e4),
        "attack": degrees_between(5, 30),
        "bank": degrees_between(-80, 80),
        "throttle": st.floats(0.2, 1),
        "pitch": degrees_between(-60, 60),
        "yaw": degrees_between(-180, 180),
    }
)


@settings(derandomize=True, deadline=None, max_examples=30, database=None)
@given(start=flights, steering=st.sampled_from(list(STEERING)))
def test_variants_fly_the_same_path_and_agree_on_every_name(start, steering):
    pitch, yaw = start["pitch"], start["yaw"]
    start |= {"steer_x": cos(pitch) * cos(yaw), "steer_y": cos(pitch) * sin(yaw), "steer_z": sin(pitch)}
    cartesian, spherical = spaceplane(Cartesian, steering), spaceplane(Spherical, steering)
    inertial_start = guessed(cartesian.dynamics, **start) | start
    for ours, theirs in zip(cartesian.fly(inertial_start, 60), spherical.fly(start, 60), strict=True):
        assert ours.keys() == theirs.keys()
        for name in ours.keys() - {"ascending_node", "argument_of_periapsis"}:
            gap = ours[name] - theirs[name]
            gap = remainder(gap, tau) if name in ("longitude", "heading", "true_anomaly") else gap
            assert abs(gap) < 1e-7 * abs(ours[name]) + (1e-2 if name in INERTIAL[:3] else 1e-5), name


@both_variants
def test_declarations_match_the_equations(variant):
    model = spaceplane(variant)
    assert model.equations.rates.keys() == model.dynamics.states.keys()
    assert model.equations.outputs.keys() == model.dynamics.outputs.keys()


def coast(variant, planet, duration, steps=4, **orbit):
    model = Model(variant(planet))
    return model.fly(guessed(model.dynamics, **orbit) | {"mass": 1.0}, duration, steps)


def vectors(point):
    return np.split(np.array([point[name] for name in INERTIAL]), 2)


ELLIPSE = {"semi_major_axis": 9e6, "eccentricity": 0.2} | in_radians(
    inclination=50, ascending_node=250, argument_of_periapsis=200
)


@both_variants
def test_a_coast_conserves_energy_and_angular_momentum_and_closes(variant):
    path = coast(variant, EARTH, tau * sqrt(9e6**3 / MU), **ELLIPSE)
    for point in path:
        position, velocity = vectors(point)
        assert velocity @ velocity / 2 - MU / np.linalg.norm(position) == pytest.approx(-MU / 18e6, rel=1e-9)
        assert np.cross(position, velocity) == pytest.approx(np.cross(*vectors(path[0])), rel=1e-8)
        assert {name: point[name] for name in ELLIPSE} == pytest.approx(ELLIPSE, rel=1e-7)
    assert vectors(path[-1])[0] == pytest.approx(vectors(path[0])[0], abs=0.1)


@both_variants
def test_j2_conserves_its_own_energy_and_turns_the_node_at_the_known_rate(variant):
    def energy(point):
        position, velocity = vectors(point)
        r = np.linalg.norm(position)
        bulge = J2 * (RADIUS / r) ** 2 * (3 * (position[2] / r) ** 2 - 1) / 2
        return velocity @ velocity / 2 - MU / r * (1 - bulge)

    period = tau * sqrt(9e6**3 / MU)
    first, *_, last = path = coast(variant, OBLATE_EARTH, period, **ELLIPSE)
    assert list(map(energy, path)) == pytest.approx([energy(first)] * len(path), rel=1e-9)
    drift = -3 * pi * J2 * (RADIUS / (9e6 * (1 - 0.2**2))) ** 2 * cos(radians(50))
    assert last["ascending_node"] - first["ascending_node"] == pytest.approx(drift, rel=0.01)


def test_a_geostationary_satellite_stays_over_its_longitude():
    altitude = (MU / ROTATION**2) ** (1 / 3) - RADIUS
    for point in coast(Cartesian, EARTH, 5e4, altitude=altitude, longitude=3.0, speed=0.0):
        assert (point["longitude"], point["eccentricity"], point["speed"]) == pytest.approx((3, 0, 0), abs=1e-5)


def test_lift_off_has_finite_values_and_derivatives():
    model = spaceplane(Cartesian)
    for latitude in (0.0, 0.5, pi / 2):
        pad = guessed(model.dynamics, altitude=0.0, latitude=latitude, speed=0.0) | {"mass": 1e4}
        assert np.isfinite(list(model.values(pad).values())).all()
        limited = [model.equations.outputs[name] for name in ("altitude", "speed", "load", "heat_rate", "speed_up")]
        assert np.isfinite(model.derivatives([*model.equations.rates.values(), *limited], pad)).all()


@pytest.mark.parametrize("altitude", [300e3, 36_000e3])
def test_names_that_join_phases_are_smooth_in_a_circular_equatorial_orbit(altitude):
    model = spaceplane(Cartesian)
    orbit = guessed(model.dynamics, altitude=altitude, eccentricity=0.0, inclination=0.0) | {"mass": 1e4}
    names = (*RELATIVE, "heat_rate", "speed_up", "speed_over_circular", "tilt_x", "tilt_y")
    assert np.abs(model.derivatives([model.equations.outputs[name] for name in names], orbit)).max() < 100
    assert np.isfinite(list(model.values(orbit).values())).all()


def test_spherical_on_a_still_planet_gives_the_textbook_entry_equations():
    air, polar = parts.ExponentialAtmosphere(1.2, 7000), parts.Polar(area=10, lift=[0.8], drag=[0.5])
    model = Model(Spherical(parts.Planet(MU, RADIUS), air, polar))
    h, v, m, climb, heading, latitude, bank = 5e4, 4000, 3000, -0.1, 0.7, 0.4, -0.9
    at = {"altitude": h, "longitude": 1, "latitude": latitude, "speed": v, "climb": climb, "heading": heading}
    at |= {"mass": m, "attack": 0, "bank": bank}
    r, pressure = RADIUS + h, 1.2 * np.exp(-h / 7000) * v**2 / 2
    g, lift, drag = MU / r**2, 8 * pressure, 5 * pressure
    rates = model.rates(at)
    assert rates["speed"] == pytest.approx(-drag / m - g * sin(climb))
    assert rates["climb"] == pytest.approx(lift * cos(bank) / (m * v) + cos(climb) * (v / r - g / v))
    turn = v / r * cos(climb) * sin(heading) * np.tan(latitude)
    assert rates["heading"] == pytest.approx(lift * sin(bank) / (m * v * cos(climb)) + turn)
    assert model.values(at)["load"] == pytest.approx(np.hypot(lift, drag) / (m * 9.80665))
