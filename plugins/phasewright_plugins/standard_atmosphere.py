"""The U.S. Standard Atmosphere, 1976, with two continuous derivatives."""

from itertools import pairwise

import casadi as ca
import numpy as np

from phasewright import Scalar
from phasewright_plugins.atmosphere import Air, Atmosphere
from phasewright_plugins.planet import STANDARD_GRAVITY

_GAS_CONSTANT = 8314.32 / 28.9644  # J/kg/K
_HEAT_CAPACITY_RATIO = 1.4
_EARTH_RADIUS = 6_356_766.0  # that geopotential height is defined with
_SEA_LEVEL_TEMPERATURE = 288.15
_SEA_LEVEL_PRESSURE = 101_325.0

# Up to 86 km the standard is layers of constant lapse rate (K/m) between these geopotential heights.
_LAYER_EDGES = (0.0, 11e3, 20e3, 32e3, 47e3, 51e3, 71e3, 84_852.0)
_LAPSE_RATES = (-6.5e-3, 0.0, 1e-3, 2.8e-3, 0.0, -2.8e-3, -2e-3)
_CORNER_WIDTH = 60.0  # m; rounding a corner by this much moves the density there by less than 0.1%

# Above, the gases separate and the standard has no closed form: geometric altitude (km) -> density (kg/m³).
_UPPER_DENSITY = {
    86: 6.958e-6, 90: 3.416e-6, 95: 1.393e-6, 100: 5.604e-7, 105: 2.325e-7, 108: 1.381e-7,
    110: 9.708e-8, 112: 6.838e-8, 115: 4.289e-8, 120: 2.222e-8, 128: 9.717e-9, 135: 5.465e-9,
    150: 2.076e-9, 170: 7.815e-10, 200: 2.541e-10, 250: 6.073e-11, 300: 1.916e-11, 400: 2.803e-12,
    500: 5.215e-13, 600: 1.137e-13, 700: 3.070e-14, 800: 1.136e-14, 900: 5.759e-15, 1000: 3.561e-15,
}  # fmt: skip


class StandardAtmosphere1976(Atmosphere):
    """The standard defines no speed of sound above 86 km, so the value there is kept."""

    @property
    def has_speed_of_sound(self) -> bool:
        return True

    def air(self, altitude: Scalar) -> Air:
        temperature, pressure = _layers(_EARTH_RADIUS * altitude / (_EARTH_RADIUS + altitude))
        thinning = _upper_log_density(86 + _ramp(altitude - 86e3) / 1e3) - np.log(_UPPER_DENSITY[86])
        density = pressure / (_GAS_CONSTANT * temperature) * ca.exp(thinning)
        return Air(density, ca.sqrt(_HEAT_CAPACITY_RATIO * _GAS_CONSTANT * temperature))


def _ramp(height: Scalar) -> Scalar:
    """max(height, 0) with its corner rounded."""
    return (height + ca.sqrt(height**2 + _CORNER_WIDTH**2)) / 2


def _layers(height: Scalar) -> tuple[Scalar, Scalar]:
    """Temperature and pressure, summed over as much of each layer as lies below a geopotential height."""
    above_edges = [height, *(_ramp(height - edge) for edge in _LAYER_EDGES[1:])]
    temperature = base = _SEA_LEVEL_TEMPERATURE
    height_over_temperature = 0.0
    for lapse, (bottom, top), (above_bottom, above_top) in zip(
        _LAPSE_RATES, pairwise(_LAYER_EDGES), pairwise(above_edges), strict=True
    ):
        depth = above_bottom - above_top
        temperature += lapse * depth
        height_over_temperature += ca.log(1 + lapse * depth / base) / lapse if lapse else depth / base
        base += lapse * (top - bottom)
    return temperature, _SEA_LEVEL_PRESSURE * ca.exp(-STANDARD_GRAVITY / _GAS_CONSTANT * height_over_temperature)


def _upper_log_density(kilometres: Scalar) -> Scalar:
    """The natural cubic spline through the table, as a line plus a sum of |z - knot|³. It is straight past the top."""
    knots = np.array(list(_UPPER_DENSITY), dtype=float)
    line = np.column_stack([np.ones_like(knots), knots])
    system = np.block([[np.abs(knots[:, None] - knots) ** 3, line], [line.T, np.zeros((2, 2))]])
    *weights, intercept, slope = np.linalg.solve(system, [*np.log(list(_UPPER_DENSITY.values())), 0, 0])
    inside = ca.fmin(kilometres, knots[-1])
    top_slope = slope + 3 * np.dot(weights, (knots[-1] - knots) ** 2)
    cubes = ca.dot(ca.DM(weights), ca.fabs(inside - ca.DM(knots)) ** 3)
    return intercept + slope * inside + cubes + top_slope * (kilometres - inside)
