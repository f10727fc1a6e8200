"""Engines, steering, aerodynamics and heating against closed forms."""

from math import cos, log, radians, sin, sqrt

import casadi as ca
import numpy as np
import pytest

import phasewright_plugins as parts
from phasewright_plugins import Cartesian, Spherical
from plugins.helpers import EARTH, INERTIAL, Model

# Over latitude and longitude zero, where up is x, east is y and north is z.
WEIGHTLESS = parts.Planet(mu=1e-9, radius=6e6)
GOING_EAST = dict(zip(INERTIAL, (6.01e6, 0, 0, 0, 600, 0), strict=True)) | {"mass": 1000.0}


def acceleration(dynamics, **controls):
    rates = Model(dynamics).rates(GOING_EAST | controls)
    return {"up": rates["vx"], "east": rates["vy"], "north": rates["vz"]}


def test_several_engines_follow_the_rocket_equation_with_one_throttle():
    engines = {"solid": parts.Engine(2000, 250, count=3), "liquid": parts.Engine(8000, 400, throttled=True)}
    model = Model(Cartesian(WEIGHTLESS, propulsion=parts.Engines(engines), steering=parts.Steering()))
    end = model.fly(GOING_EAST | {"throttle": 0.5}, 100)[-1]
    flow = (6000 / 250 + 4000 / 400) / 9.80665
    assert end["mass"] == pytest.approx(1000 - 100 * flow)
    assert end["speed"] == pytest.approx(600 + 10_000 / flow * log(1000 / end["mass"]))
    assert (end["total_load"], end["load"]) == pytest.approx((10_000 / end["mass"] / 9.80665, 0))


@pytest.mark.parametrize(
    ("steering", "controls", "expected"),
    [
        (parts.PitchYawSteering(), {"pitch": 0.3, "yaw": 0}, (sin(0.3), cos(0.3), 0)),
        (parts.PitchYawSteering(pitch=0), {"yaw": radians(90)}, (0, 0, -1)),
        (parts.PitchYawSteering(yaw=radians(180)), {"pitch": 0.3}, (sin(0.3), -cos(0.3), 0)),
        (parts.PitchYawSteering("north"), {"pitch": 0, "yaw": 0.3}, (0, sin(0.3), cos(0.3))),
        (parts.UnitVectorSteering(), {"steer_x": 0.6, "steer_y": 0, "steer_z": 0.8}, (0.6, 0, 0.8)),
        (parts.Steering(), {}, (0, 1, 0)),
    ],
)
def test_thrust_points_where_it_is_steered(steering, controls, expected):
    dynamics = Cartesian(WEIGHTLESS, propulsion=parts.Engine(1000, 300), steering=steering)
    assert dynamics.controls.keys() == controls.keys()
    assert tuple(acceleration(dynamics, **controls).values()) == pytest.approx(expected, abs=1e-9)


def test_a_phase_without_an_engine_has_no_steering_controls():
    assert not Cartesian(EARTH, propulsion=parts.Propulsion(), steering=parts.PitchYawSteering()).controls


def test_a_positive_bank_lifts_to_the_right():
    air = parts.ExponentialAtmosphere(surface_density=np.e, scale_height=1e4)
    polar = parts.Polar(area=0.5, lift=[0.1, 0.05], drag=[0.02, 0, 1e-3], induced_drag=0.5)
    found = acceleration(Cartesian(WEIGHTLESS, air, polar), attack=radians(10), bank=radians(30))
    lift, drag = 90 * 0.6, 90 * (0.12 + 0.5 * 0.6**2)
    assert found == pytest.approx({"up": lift * sqrt(3) / 2, "east": -drag, "north": -lift / 2})


def test_tables_give_the_air_and_the_drag():
    air = parts.TabulatedAtmosphere(lambda h: -h / 1e4, speed_of_sound=lambda h: 0.03 * h, logarithmic=True)
    drag = parts.TabulatedAerodynamics(area=2, inputs=["mach", "altitude"], drag=lambda mach, h: mach * h / 1e5)
    dynamics = Cartesian(WEIGHTLESS, air, drag)
    assert not dynamics.controls
    assert acceleration(dynamics)["east"] == pytest.approx(-np.exp(-1) * 600**2 / 2 * 2 * 0.2 / 1000)


def test_a_mach_table_needs_a_speed_of_sound():
    drag = parts.TabulatedAerodynamics(area=2, inputs=["mach"], drag=ca.sqrt)
    with pytest.raises(ValueError, match="speed_of_sound"):
        Spherical(EARTH, parts.ExponentialAtmosphere(1.2, 7000), drag)


def test_heat_rates():
    at = {"density": 4e-4, "speed": 2000.0, "attack": radians(10)}
    assert parts.SuttonGravesHeating(4, 2e-4).heat_rate(at) == pytest.approx(2e-4 * 0.01 * 8e9)
    power_law = parts.PowerLawHeating(5, density=1e-4, speed=500, speed_exponent=2.5, attack_factor=[1, 0.1])
    assert power_law.heat_rate(at) == pytest.approx(5 * 2 * 32 * 2)


def test_the_work_done_on_a_cart_pole_is_its_gain_in_energy():
    def energy(at):
        tip_velocity = at["velocity"] + 0.5 * at["spin"] * np.exp(1j * at["angle"])
        return 2 * at["velocity"] ** 2 / 2 + 0.3 * (abs(tip_velocity) ** 2 / 2 + 9.81 * at["tip_height"])

    start = {"position": 0, "velocity": 0.5, "angle": 2, "spin": -1, "force": 3}
    first, *later = Model(parts.CartPole(cart_mass=2, pole_mass=0.3, pole_length=0.5)).fly(start, 2)
    for point in later:
        assert energy(point) - energy(first) == pytest.approx(3 * point["position"], rel=1e-8)
