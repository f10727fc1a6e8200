"""orbiter_entry with its formulas sampled into CSV tables keeps its optimum."""

import numpy as np
import pytest

import phasewright

CROSSRANGE = 30.62547

ENTRY_FROM_PARTS = """
defaults:
  - /dynamics@phases.entry.dynamics: spherical
  - /planet@phases.entry.dynamics.planet: earth
  - /atmosphere@phases.entry.dynamics.atmosphere: table
  - /aerodynamics@phases.entry.dynamics.aerodynamics: table
  - /heating@phases.entry.dynamics.heating: orbiter
  - _self_
tables:
  cd: {file: polar.csv, inputs: [attack], output: cd}
  cl: {file: polar.csv, inputs: [attack], output: cl}
  air: {file: air.csv, inputs: [altitude], output: log_density}
phases:
  entry:
    dynamics:
      planet: {mu: 0.14076539e17 ft^3/s^2, radius: 20902900 ft, rotation_rate: 0}
      atmosphere: {density: air, logarithmic: true}
      aerodynamics: {area: 2690 ft^2, inputs: [attack], drag: cd, lift: cl}
    initial:
      {t: 0, altitude: 260000 ft, longitude: 0, latitude: 0, speed: 25600 ft/s, climb: -1 deg, heading: 90 deg,
       mass: 6309.44240 slug}
    final: {altitude: 80000 ft, speed: 2500 ft/s, climb: -5 deg}
    duration: {min: 100 s, max: 4000 s}
    bounds:
      altitude: {min: 0}
      attack: {min: -90 deg, max: 90 deg}
      bank: {min: -89 deg, max: 1 deg}
      heat_rate: {max: 70 Btu/ft^2/s}
    cost:
      crossrange: {final: latitude * 180 / pi, weight: -1}
    guess: {t: [0, 2000 s], attack: 17 deg, bank: -40 deg}
"""


def write_table(path, columns):
    np.savetxt(path, np.column_stack(list(columns.values())), delimiter=",", header=",".join(columns), comments="")


@pytest.fixture
def folder(tmp_path):
    attack, altitude = np.arange(-90.0, 91, 5), np.arange(0.0, 400_001, 20_000)
    drag, lift = 0.07854 - 0.61592e-2 * attack + 0.621408e-3 * attack**2, -0.20704 + 0.029244 * attack
    write_table(tmp_path / "polar.csv", {"attack [deg]": attack, "cd": drag, "cl": lift})
    log_density = np.log(0.002378 * 515.3788184) - altitude / 23800
    write_table(tmp_path / "air.csv", {"altitude [ft]": altitude, "log_density": log_density})
    return tmp_path


def assert_reaches_the_optimum(mission):
    solution = phasewright.solve(mission)
    assert solution.status == "optimal", solution.message
    assert -solution.cost == pytest.approx(CROSSRANGE, rel=2e-5)


def test_inline_dynamics_with_a_drag_table(folder):
    (folder / "entry.yaml").write_text(
        "defaults: [orbiter_entry, _self_]\n"
        "tables: {cd: {file: polar.csv, inputs: [attack], output: cd}}\n"
        "phases: {entry: {dynamics: {outputs: {drag: dynamic_pressure * area * cd(attack)}}}}\n"
    )
    mission = phasewright.load(folder / "entry.yaml")
    assert {use.table for use in mission.table_uses} == {"cd"}
    assert_reaches_the_optimum(mission)


def test_parts_with_tables_of_lift_drag_and_air(folder):
    (folder / "entry.yaml").write_text(ENTRY_FROM_PARTS)
    assert_reaches_the_optimum(phasewright.load(folder / "entry.yaml"))
