"""The manual's plugins: in a file beside the mission, and in a package that pip installs."""

import json
import os
import re
import subprocess
import sys
from math import sqrt
from pathlib import Path

import pytest

import phasewright

DOCS = Path(__file__).parents[2] / "docs"


def save_files_of(page, folder):
    text = (DOCS / page).read_text(encoding="utf-8")
    for name, content in re.findall(r'^```\w+ title="(.+?)"\n(.*?)^```', text, re.DOTALL | re.MULTILINE):
        (folder / name).parent.mkdir(parents=True, exist_ok=True)
        (folder / name).write_text(content, encoding="utf-8")


def optimum(mission, *overrides):
    solution = phasewright.solve(phasewright.load(mission, *overrides))
    assert solution.status == "optimal", solution.message
    return solution


def test_a_file_beside_the_mission_gives_what_the_shipped_plugin_gives(tmp_path):
    save_files_of("plugins.md", tmp_path)
    ours = optimum(tmp_path / "swing.yaml")
    assert ours.cost == pytest.approx(optimum("cart_pole").cost, rel=1e-5)
    assert ours("power", 1.0) == pytest.approx(ours("force", 1.0) * ours("velocity", 1.0))


def test_a_part_beside_the_mission_joins_a_shipped_variant(tmp_path):
    save_files_of("flight-models.md", tmp_path)
    nozzle = "{_target_: nozzle.Nozzle, vacuum_thrust: 15.6 kN, sea_level_loss: 5 kN, flow: 15600 / 311 / 9.80665}"
    mission = (tmp_path / "moon_ascent.yaml").read_text()
    mission = mission.replace("  - /propulsion@phases.ascent.dynamics.propulsion: engine\n", "")
    (tmp_path / "mine.yaml").write_text(re.sub(r"propulsion: \{.*", f"propulsion: {nozzle}", mission))
    assert optimum(tmp_path / "mine.yaml").cost == pytest.approx(optimum(tmp_path / "moon_ascent.yaml").cost, rel=1e-6)


def test_an_installed_package_brings_its_model_its_group_and_its_mission(tmp_path):
    source, site, run = tmp_path / "source", tmp_path / "site", tmp_path / "run"
    save_files_of("plugins.md", source)
    offline = ["--no-deps", "--no-index", "--no-build-isolation", "--disable-pip-version-check"]
    subprocess.run([sys.executable, "-m", "pip", "install", *offline, "--target", site, source / "sleds"], check=True)
    overrides = ["mission=dash", "mission.phases.dash.dynamics.mass=200", f"hydra.run.dir={run}"]
    subprocess.run(
        [Path(sys.executable).with_name("phasewright"), *overrides, "tracking.enabled=false", "report.enabled=false"],
        env=os.environ | {"PYTHONPATH": str(site)},
        cwd=tmp_path,
        check=True,
    )
    # Full push for half of the 100 m, and full braking for the rest.
    assert json.loads((run / "result.json").read_text())["cost"] == pytest.approx(2 * sqrt(100 * 200 / 200), rel=1e-5)
