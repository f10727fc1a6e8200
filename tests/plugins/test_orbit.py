"""Orbital elements, and the guesses that are made from them and from flight names."""

from math import degrees, radians, sqrt

import pytest

from phasewright_plugins import Cartesian, Engine, PitchYawSteering, Planet, Polar, Spherical
from plugins.helpers import EARTH, INERTIAL, MU, RADIUS, RELATIVE, ROTATION, Model, guessed, in_radians

both_variants = pytest.mark.parametrize("variant", [Cartesian, Spherical])


def test_elements_match_a_worked_example():
    """Curtis, Orbital Mechanics for Engineering Students, example 4.3."""
    state = dict(zip(INERTIAL, (-6045e3, -3490e3, 2500e3, -3457, 6618, 2533), strict=True))
    found = Model(Cartesian(Planet(3.986e14, 6378e3))).values(state | {"mass": 1})
    angles = [degrees(found[name]) for name in ("inclination", "ascending_node", "argument_of_periapsis")]
    assert [*angles, degrees(found["true_anomaly"])] == pytest.approx([153.2, 255.3, 20.07, 28.45], rel=4e-4)
    sizes = [found["semi_major_axis"], found["periapsis_altitude"] + 6378e3, found["apoapsis_altitude"] + 6378e3]
    assert [found["eccentricity"], *sizes] == pytest.approx([0.1712, 8788e3, 7284e3, 10290e3], rel=4e-4)


@both_variants
@pytest.mark.parametrize(
    "known",
    [
        {"t": 900.0, "semi_major_axis": 24e6, "eccentricity": 0.7}
        | in_radians(inclination=28.5, ascending_node=269.8, argument_of_periapsis=130.5, true_anomaly=-40),
        {"periapsis_altitude": 200e3, "apoapsis_altitude": 900e3, "altitude": 400e3} | in_radians(inclination=98),
        {"apoapsis_altitude": 900e3, "eccentricity": 0.02},
        {"semi_major_axis": 8e6, "periapsis_altitude": 500e3},
        {"altitude": 300e3, "eccentricity": 0.0} | in_radians(longitude=170, inclination=0),
        {"altitude": 300e3, "eccentricity": 0.0} | in_radians(latitude=20, inclination=51.6),
        {"altitude": 300e3, "speed_over_circular": 0.0, "speed_up": 0.0},
        {"t": 50.0, "altitude": 1e4, "speed": 300.0} | in_radians(longitude=-120, latitude=35, climb=5, heading=-60),
        dict(zip(INERTIAL, (4e6, -5e6, 2e6, 4e3, 5e3, -1e3), strict=True)) | {"t": 1234.0},
    ],
    ids=lambda known: "+".join(known),
)
def test_a_guess_meets_what_it_was_made_from(variant, known):
    model = Model(variant(EARTH))
    found = model.values(guessed(model.dynamics, **known) | {"t": known.get("t", 0.0), "mass": 1})
    assert {name: found[name] for name in known} == pytest.approx(known, rel=1e-7, abs=1e-6)


def test_a_circular_equatorial_orbit_goes_east_and_zeroes_what_stands_for_its_elements():
    model = Model(Cartesian(EARTH))
    found = model.values(guessed(model.dynamics, altitude=3e5, eccentricity=0.0) | {"mass": 1})
    assert found["speed"] == pytest.approx(sqrt(MU / (RADIUS + 3e5)) - ROTATION * (RADIUS + 3e5))
    assert (found["heading"], found["ascending_node"]) == pytest.approx((radians(90), 0), abs=1e-5)
    for magnitude in ("eccentricity", "inclination"):
        assert [found[name] for name in model.dynamics.outputs[magnitude].zero_when] == pytest.approx([0, 0], abs=1e-8)


def test_a_retrograde_orbit_is_not_taken_for_one_without_inclination():
    model = Model(Cartesian(EARTH))
    orbit = guessed(model.dynamics, altitude=3e5, eccentricity=0.0, inclination=radians(179.9))
    assert model.values(orbit | {"mass": 1})["tilt_x"] > 100


def test_nothing_is_invented_from_too_little():
    assert guessed(Cartesian(EARTH), altitude=120e3) == {}
    assert guessed(Spherical(EARTH), altitude=2e4, speed=700.0).keys() & set(RELATIVE) == {"altitude", "speed"}


def test_thrust_is_guessed_upward_on_the_pad_and_forward_in_orbit():
    engine = Engine(1e5, 300, throttled=True)
    pad = guessed(Cartesian(Planet(MU, RADIUS), propulsion=engine), altitude=0.0, latitude=radians(30), speed=0.0)
    up, east = pad["steer_x"] * sqrt(3) / 2 + pad["steer_z"] / 2, pad["steer_y"]
    assert up > 0.9
    assert east == pytest.approx(sqrt(1 - up**2))
    assert pad["throttle"] == 1
    orbit = guessed(Cartesian(EARTH, propulsion=engine, steering=PitchYawSteering()), altitude=3e5, eccentricity=0.0)
    assert (orbit["pitch"], orbit["yaw"]) == pytest.approx((0, 0), abs=1e-9)


def test_a_glider_is_guessed_near_its_best_glide():
    polar = Polar(area=10, lift=[0, 0.1], drag=[0.049], induced_drag=0.1)
    assert guessed(Spherical(EARTH, aerodynamics=polar))["attack"] == pytest.approx(radians(sqrt(0.049 / 0.1) / 0.1))
