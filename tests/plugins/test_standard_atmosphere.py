"""The 1976 atmosphere against its published tables, by geometric altitude."""

import casadi as ca
import numpy as np
import pytest

from phasewright_plugins import StandardAtmosphere1976

ALTITUDE = ca.SX.sym("altitude")
AIR = StandardAtmosphere1976().air(ALTITUDE)

# km -> density (kg/m³), speed of sound (m/s). 11, 20, 32, 47, 51 and 71 km are at the rounded corners.
LOWER = {
    -1: (1.3470, 344.11),
    0: (1.2250, 340.29),
    5: (0.73643, 320.55),
    10: (0.41351, 299.53),
    11: (0.36480, 295.15),
    15: (0.19476, 295.07),
    20: (8.8910e-2, 295.07),
    25: (4.0084e-2, 298.39),
    30: (1.8410e-2, 301.71),
    32: (1.3555e-2, 303.02),
    40: (3.9957e-3, 317.19),
    47: (1.4965e-3, 329.21),
    50: (1.0269e-3, 329.80),
    60: (3.0968e-4, 315.07),
    70: (8.2829e-5, 297.06),
    80: (1.8458e-5, 282.54),
    85: (8.2195e-6, 275.52),
}
# Only 86, 100, 120, 200, 500 and 1000 km are among the points that the model is fitted through.
UPPER = {
    86: 6.958e-6,
    91: 2.860e-6,
    93: 2.000e-6,
    100: 5.604e-7,
    107: 1.643e-7,
    114: 4.975e-8,
    120: 2.222e-8,
    130: 8.152e-9,
    140: 3.831e-9,
    160: 1.233e-9,
    180: 5.194e-10,
    200: 2.541e-10,
    350: 7.014e-12,
    450: 1.184e-12,
    500: 5.215e-13,
    1000: 3.561e-15,
}


def along(expression, altitudes):
    return ca.Function("air", [ALTITUDE], [expression])(np.atleast_2d(altitudes)).full().ravel()


def test_the_layers_match_the_table():
    altitudes, (density, sound) = np.array(list(LOWER)) * 1e3, zip(*LOWER.values(), strict=True)
    np.testing.assert_allclose(along(AIR.density, altitudes), density, rtol=1e-3)
    np.testing.assert_allclose(along(AIR.speed_of_sound, altitudes), sound, rtol=5e-4)


def test_the_upper_air_matches_the_table():
    np.testing.assert_allclose(along(AIR.density, np.array(list(UPPER)) * 1e3), list(UPPER.values()), rtol=3e-3)


@pytest.mark.parametrize("corner", [11_019, 20_063, 32_162, 47_350, 51_413, 71_802, 86_000, 120_000, 1_000_000])
def test_second_derivatives_are_continuous_at_the_corners(corner):
    altitudes = corner + np.arange(-300.0, 300.0)
    slope = ca.gradient(ca.log(AIR.density), ALTITUDE)
    curvature = along(ca.gradient(slope, ALTITUDE), altitudes)
    assert np.abs(np.diff(curvature)).max() < 0.05 * np.abs(curvature).max()
    midpoints = (curvature[1:] + curvature[:-1]) / 2
    np.testing.assert_allclose(np.diff(along(slope, altitudes)), midpoints, atol=1e-3 * np.abs(curvature).max() + 1e-15)


def test_density_keeps_falling_from_below_ground_to_far_above_the_table():
    density = along(AIR.density, np.geomspace(1e3, 4e7, 3000) - 6e3)
    assert (np.diff(density) < 0).all()
    assert density[-1] > 0
