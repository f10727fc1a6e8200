"""The charts that compare runs."""

import math
from collections.abc import Mapping, Sequence

import numpy as np
from matplotlib import colormaps
from matplotlib.colors import to_hex

from phasewright.mission.errors import InputError
from phasewright.reporting.canvas import GREY
from phasewright.reporting.charts import PALETTE, RED, Chart, Curve, Sheet, colour_of
from phasewright.reporting.ground_track import broken_at_seam
from phasewright.reporting.scales import Scale, scale_for
from phasewright.reporting.stored import StoredRun
from phasewright.reporting.study import Factor, Outcome, shown
from phasewright.reporting.units import labelled

_MOST_FACTORS, _MOST_KEYS = 6, 12
_INACCURATE = "#e9a21b"


def shade(fraction: float) -> str:
    """From dark blue at 0 to light green at 1."""
    return to_hex(colormaps["viridis"](0.08 + 0.8 * fraction))


def cost_sheet(outcomes: Sequence[Outcome], factors: Sequence[Factor]) -> Sheet:
    charts = [_cost_chart(outcomes, factor, factors) for factor in factors[:_MOST_FACTORS]]
    legend = {}
    if any(outcome.result["status"] == "inaccurate" for outcome in outcomes):
        legend["inaccurate"] = (_INACCURATE, "dot")
    if any(outcome.cost is None for outcome in outcomes):
        legend["no solution"] = (RED, "cross")
    if len(factors) == 2:
        for factor in factors:
            keys = {f"{factor.name} = {shown(level)}": (colour, "dot") for level, colour in _colours(factor).items()}
            legend |= _thinned(keys, _MOST_KEYS // 2)
    return Sheet(charts, legend, 320)


def overlay_sheet(names: Mapping[Outcome, str]) -> Sheet:
    """The states, controls and limited outputs of converged runs, which are given in order with their captions."""
    few = len(names) <= 4
    colours = {each: colour_of(i) if few else shade(i / (len(names) - 1)) for i, each in enumerate(names)}
    runs = {outcome: outcome.run for outcome in names if outcome.run}
    trajectories = {outcome: _trajectory(run) for outcome, run in runs.items()}
    first, charts = next(iter(runs.values())), []
    time, style = first.unit("t"), "line" if len(names) <= _MOST_KEYS else "thin"
    span = scale_for([time.convert(phase["t"]) for phases in trajectories.values() for phase in phases], margin=0)
    for name in _overlaid_names(list(names)):
        unit, curves = first.unit(name), []
        for outcome, phases in trajectories.items():
            for t, values in ((phase["t"], phase[name]) for phase in phases if name in phase):
                if unit.label in ("deg", "°"):
                    values, t = broken_at_seam(values, t)
                curves.append(Curve(time.convert(t), unit.convert(values), colours[outcome], style))
        if curves:
            charts.append(
                Chart(labelled(name, unit), labelled("t", time), span, scale_for(c.y for c in curves), curves)
            )
    return Sheet(charts, _thinned({names[each]: (colour, "line") for each, colour in colours.items()}, _MOST_KEYS))


def _cost_chart(outcomes: Sequence[Outcome], factor: Factor, factors: Sequence[Factor]) -> Chart:
    """Jobs that differ in this factor alone are joined by a line."""
    others = [other for other in factors if other is not factor]
    x, places = _axis(factor)
    costs = {outcome: outcome.cost for outcome in outcomes if outcome.cost is not None}
    y = scale_for([list(costs.values())], margin=0.1)
    families: dict[tuple, list[Outcome]] = {}
    for outcome in sorted(outcomes, key=places.__getitem__):
        families.setdefault(tuple(other.levels[outcome] for other in others), []).append(outcome)

    def curve(members: Sequence[Outcome], colour: str, style: str) -> Curve:
        return Curve([places[each] for each in members], [costs.get(each, math.nan) for each in members], colour, style)

    curves = []
    for levels, members in families.items():
        colour = _colours(others[0])[levels[0]] if len(others) == 1 else PALETTE[0]
        if factor.numeric:
            curves.append(curve(members, GREY if len(others) > 1 else colour, "thin"))
        curves.append(curve(members, colour, "dot"))
    curves.append(curve([each for each in outcomes if each.result["status"] == "inaccurate"], _INACCURATE, "dot"))
    failed = [places[outcome] for outcome in outcomes if outcome not in costs]
    curves.append(Curve(failed, [y.low + 0.03 * (y.high - y.low)] * len(failed), RED, "cross"))
    return Chart("cost", factor.heading, x, y, curves)


def _axis(factor: Factor) -> tuple[Scale, dict[Outcome, float]]:
    if factor.numeric:
        places = {outcome: float(level or 0) for outcome, level in factor.levels.items()}
        values = np.unique(list(places.values()))
        spans_decades = values[0] > 0 and values[-1] >= 100 * values[0] and np.median(values) < 0.2 * values[-1]
        return scale_for([values], margin=0.04, log=bool(spans_decades)), places
    order = {level: float(index) for index, level in enumerate(factor.distinct)}
    scale = Scale(-0.5, len(order) - 0.5, labels={index: shown(level) for level, index in order.items()})
    return scale, {outcome: order[level] for outcome, level in factor.levels.items()}


def _colours(factor: Factor) -> dict[float | str | None, str]:
    levels = factor.distinct
    return {level: shade(index / max(len(levels) - 1, 1)) for index, level in enumerate(levels)}


def _thinned(legend: dict[str, tuple[str, str]], most: int) -> dict[str, tuple[str, str]]:
    """Evenly spaced entries, which do for a key to colours that change in order."""
    entries = list(legend.items())
    return dict(entries[round(index)] for index in np.linspace(0, len(entries) - 1, min(most, len(entries))))


def _overlaid_names(outcomes: Sequence[Outcome]) -> list[str]:
    phases = [phase for outcome in outcomes for phase in outcome.result["phases"].values()]
    variables = [name for kind in ("states", "controls") for phase in phases for name in phase[kind]]
    limited = [key.split(".")[-2] for outcome in outcomes for key in outcome.active_limits if ".bounds." in key]
    return list(dict.fromkeys([*variables, *limited]))


def _trajectory(run: StoredRun) -> list[dict[str, np.ndarray]]:
    try:
        return list(run.trajectory().values())
    except InputError:  # the rest of the comparison stands without it
        return []
