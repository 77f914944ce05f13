"""fit.png: measured against computed, and the residuals beneath."""

from collections import defaultdict
from collections.abc import Sequence
from itertools import cycle
from pathlib import Path

import numpy as np
from matplotlib.axes import Axes

from transcool.io.comparison import Comparison, Residual
from transcool.io.measurements import MEASURED
from transcool.io.plots.style import NEUTRAL, SERIES, picture

_SHOWN = {"Pa": ("kPa", 1e-3), "kg/s": ("g/s", 1e3), "K": ("K", 1.0)}
_MOST_NAMED = 10


def draw_fit(path: Path, comparison: Comparison) -> None:
    """A column of two panels for each kind of measurement. The probes share one."""
    kinds = defaultdict(list)
    for each in comparison.residuals:
        kinds[each.name.replace("_", " ").capitalize() if each.name in MEASURED else "Probes"].append(each)
    with picture(path, (2 + 4.5 * len(kinds), 6)) as figure:
        columns = figure.subplots(2, len(kinds), sharex="col", squeeze=False, height_ratios=[2, 1]).T
        for (upper, lower), (title, residuals) in zip(columns, kinds.items(), strict=True):
            upper.set_title(title)
            _draw_kind(upper, lower, residuals, *_SHOWN[comparison.units[residuals[0].name]])


def _draw_kind(upper: Axes, lower: Axes, residuals: Sequence[Residual], unit: str, scale: float) -> None:
    in_time = residuals[0].time is not None
    series = defaultdict(list)
    for each in residuals:
        series[f"{each.name[:24]}, {each.test[:24]}" if in_time and each.test else each.name[:24]].append(each)
    marks = []
    for members, colour in zip(series.values(), cycle(SERIES)):
        measured, computed, error = scale * np.array([(m.measured, m.computed, m.error or 0) for m in members]).T
        along = np.array([each.time for each in members]) if in_time else computed
        size = 2.5 if len(members) > 40 else 5
        marks += upper.plot(along, measured, "o", color=colour, markersize=size, alpha=0.5 if in_time else 1)
        lower.errorbar(along, measured - computed, error, fmt="o", color=colour, markersize=size, elinewidth=0.4)
        if in_time:
            upper.plot(along, computed, color=colour)
    if not in_time:
        upper.axline((scale * residuals[0].computed,) * 2, slope=1, color=NEUTRAL, linewidth=1)
    if residuals[0].name not in MEASURED or len(series) > 1:
        upper.legend(marks[:_MOST_NAMED], list(series)[:_MOST_NAMED])
    upper.set_ylabel(f"measured (dots) and computed ({unit})" if in_time else f"measured ({unit})")
    lower.axhline(0, color=NEUTRAL, linewidth=1)
    lower.set(xlabel="t (s)" if in_time else f"computed ({unit})", ylabel=f"measured - computed ({unit})")
