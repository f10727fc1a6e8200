"""The shipped missions that are made of plugins, against reference values."""

from functools import cache
from math import degrees, radians

import numpy as np
import pytest
from scipy.integrate import solve_ivp

import phasewright
from phasewright_plugins import CartPole
from plugins.helpers import MU, RADIUS, Model

RETURN_LATITUDE = 31.50945
LAUNCH_MASS = 7529.7123


@cache
def solved(mission, *overrides):
    solution = phasewright.solve(phasewright.load(mission, *overrides))
    assert solution.status == "optimal", solution.message
    return solution


@pytest.mark.parametrize(
    "overrides",
    [(), ("dynamics@mission.phases.second_stage.dynamics=spherical",), ("~mission.phases.second_stage.guess",)],
    ids=["as shipped", "spherical", "no guess"],
)
def test_satellite_launch(overrides):
    solution = solved("satellite_launch", *overrides)
    last = solution.phases["second_stage"]
    assert -solution.cost == pytest.approx(LAUNCH_MASS, rel=1e-6)
    assert last.t[-1] == pytest.approx(924.139, abs=2e-3)
    assert degrees(last.values["ascending_node"][-1]) == pytest.approx(269.8)


@pytest.mark.parametrize(("limit", "latitude"), [("700", 30.3144), ("inf", 32.617594)])
def test_orbiter_return_under_other_heat_limits(limit, latitude):
    solution = solved("orbiter_return", f"mission.constants.heat_rate_max={limit}")
    assert -solution.cost == pytest.approx(latitude, rel=2e-5)


def test_orbiter_return():
    solution = solved("orbiter_return")
    assert -solution.cost == pytest.approx(RETURN_LATITUDE, rel=2e-5)
    assert solution.phases["burn"].t[-1] == pytest.approx(174.1, abs=0.1)
    assert solution.constraints["entry.bounds.heat_rate.max"].active


def test_orbiter_return_needs_no_guess():
    assert -solved("orbiter_return", "~mission.phases.entry.guess").cost == pytest.approx(RETURN_LATITUDE, rel=2e-5)


def test_one_override_changes_the_variant_and_not_the_optimum():
    solution = solved("orbiter_return", "dynamics@mission.phases.coast.dynamics=spherical")
    assert "heading" in solution.mission.phases["coast"].states
    assert -solution.cost == pytest.approx(RETURN_LATITUDE, rel=2e-5)


def test_a_link_across_variants_may_cross_the_longitude_seam():
    """The planet is the same all round, so the start can be moved until the coast spans 180°."""
    solution = solved("orbiter_return", "mission.phases.burn.initial.longitude=130deg")
    longitude = solution.phases["coast"].values["longitude"]
    assert longitude[0] > 0 > longitude[-1]
    assert -solution.cost == pytest.approx(RETURN_LATITUDE, rel=2e-5)


def test_a_heat_load_limit_is_met_at_a_price():
    solution = solved("orbiter_return", "mission.constants.heat_load_max=1000")
    entry = solution.phases["entry"]
    times = np.linspace(entry.t[0], entry.t[-1], 20_000)
    assert np.trapezoid(solution("heat_rate", times, "entry"), times) == pytest.approx(1000e6, rel=1e-5)
    assert -solution.cost < RETURN_LATITUDE


def test_the_cart_pole_ends_upright_under_its_own_force():
    solution = solved("cart_pole")
    model = Model(CartPole(cart_mass=1, pole_mass=0.3, pole_length=0.5))

    def rates(t, states):
        at = dict(zip(CartPole.states, states, strict=True)) | {"force": solution("force", t)}
        return list(model.rates(at).values())

    end = solve_ivp(rates, (0, 2), np.zeros(4), rtol=1e-7, atol=1e-9).y[:, -1]
    assert end == pytest.approx([1, 0, radians(180), 0], abs=2e-3)


TRANSFER = """
defaults:
  - /dynamics@phases.depart.dynamics: cartesian
  - /dynamics@phases.coast.dynamics: cartesian
  - /dynamics@phases.arrive.dynamics: cartesian
  - /planet@phases.depart.dynamics.planet: earth
  - /planet@phases.coast.dynamics.planet: earth
  - /planet@phases.arrive.dynamics.planet: earth
  - /propulsion@phases.depart.dynamics.propulsion: engine
  - /propulsion@phases.arrive.dynamics.propulsion: engine
  - _self_
parameters:
  impulse: {min: 250 s, max: 320 s}
phases:
  depart:
    dynamics: &engine {propulsion: {thrust: 20 kN, specific_impulse: impulse}}
    initial: {t: 0, altitude: 300 km, longitude: 170 deg, eccentricity: 0, inclination: 0, mass: 2000 kg}
    duration: {min: 1 s, max: 60 s}
  coast:
    duration: {min: 1000 s, max: 5000 s}
  arrive:
    dynamics: *engine
    final: {altitude: 1500 km, eccentricity: 0, inclination: 0}
    duration: {min: 1 s, max: 60 s}
    cost: {mass: {final: mass, weight: -1}}
links:
  cutoff: {from: depart, to: coast}
  ignition: {from: coast, to: arrive}
"""


def test_short_burns_between_circular_orbits_cost_what_hohmann_found(tmp_path):
    (tmp_path / "transfer.yaml").write_text(TRANSFER)
    solution = solved(tmp_path / "transfer.yaml")
    low, high = RADIUS + 300e3, RADIUS + 1500e3
    depart = np.sqrt(MU / low) * (np.sqrt(2 * high / (low + high)) - 1)
    arrive = np.sqrt(MU / high) * (1 - np.sqrt(2 * low / (low + high)))
    assert solution.parameters["impulse"] == pytest.approx(320)
    assert -solution.cost == pytest.approx(2000 * np.exp(-(depart + arrive) / (320 * 9.80665)), rel=1e-5)
