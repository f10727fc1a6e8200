"""The config groups build parts with the figures they are named for."""

from math import sqrt, tau

import pytest

import phasewright
from plugins.helpers import INERTIAL

PLACE = "mission.phases.coast.dynamics"


def coast_at(state, *overrides):
    """The rates and outputs of orbiter_return's coast, on a part that an override picks."""
    mission = phasewright.load("orbiter_return", *overrides)
    phase = mission.phases["coast"]
    at = {"t": 0.0, "mass": 1.0, **mission.constants, **dict(zip(INERTIAL, state, strict=True))}
    outputs = {name: formula.value(at) for name, formula in phase.outputs.items()}
    return {name: formula.value(at) for name, formula in phase.rates.items()}, outputs


@pytest.mark.parametrize(
    ("planet", "radius", "gravity", "sidereal_hours", "j2"),
    [
        ("earth", 6371e3, 9.820, 23.9345, 1.085e-3),
        ("moon", 1737.4e3, 1.624, 655.72, 2.03e-4),
        ("mars", 3389.5e3, 3.728, 24.6229, 1.96e-3),
    ],
)
def test_planets(planet, radius, gravity, sidereal_hours, j2):
    still = (radius, 0, 0, 0, 0, 0)
    rates, outputs = coast_at(still, f"planet@mission.phases.burn.dynamics.planet={planet}")
    assert outputs["altitude"] == pytest.approx(0, abs=1e-6)
    assert -rates["vx"] == pytest.approx(gravity, rel=2e-4)
    assert tau * radius / outputs["speed"] / 3600 == pytest.approx(sidereal_hours, rel=1e-5)
    oblate, _ = coast_at(still, f"planet@mission.phases.burn.dynamics.planet={planet}_j2")
    assert oblate["vx"] / rates["vx"] - 1 == pytest.approx(1.5 * j2, rel=5e-3)


def test_air_drag_and_heat_can_be_added_by_overrides():
    rates, outputs = coast_at(
        (6371e3, 0, 0, 340.29, 7.292115e-5 * 6371e3, 0),
        f"+atmosphere@{PLACE}.atmosphere=us1976",
        f"+aerodynamics@{PLACE}.aerodynamics=drag",
        f"+{PLACE}.aerodynamics={{area:2,drag:0.25}}",
        f"+heating@{PLACE}.heating=sutton_graves",
        f"+{PLACE}.heating.nose_radius=50cm",
    )
    assert outputs["mach"] == pytest.approx(1, rel=1e-4)
    assert -rates["vx"] == pytest.approx(9.82 + 1.225 * 340.29**2 / 4, rel=1e-4)
    assert outputs["heat_rate"] == pytest.approx(1.7415e-4 * sqrt(1.225 / 0.5) * 340.29**3, rel=1e-4)


def test_none_is_the_same_as_leaving_a_part_out():
    state = (6400e3, 0, 0, 0, 7000, 1000)
    nothing = [f"+{group}@{PLACE}.{group}=none" for group in ("atmosphere", "aerodynamics", "propulsion", "heating")]
    assert coast_at(state, *nothing, f"+steering@{PLACE}.steering=along_velocity") == coast_at(state)


@pytest.mark.parametrize("setting", ["propulsion.specific_impulse=0", "planet.radius=-1km"])
def test_an_impossible_figure_is_refused_by_name(setting):
    name = setting.split(".")[1].split("=")[0]
    with pytest.raises(phasewright.InputError, match=f"{name} must be greater than zero"):
        phasewright.load("orbiter_return", f"mission.phases.burn.dynamics.{setting}")
