"""uncertainty.png: the peak's distribution, the band along the wall, and the ranking of the causes."""

from collections.abc import Mapping
from pathlib import Path
from typing import Any

import numpy as np
from matplotlib.axes import Axes

from transcool.io.plots.style import FLUID, NEUTRAL, SOLID, picture
from transcool.io.scatter import Scatter

_MOST_CAUSES = 12


def draw_uncertainty(path: Path, scatter: Scatter, figures: Mapping[str, Any]) -> None:
    """`figures` are the summary's."""
    with picture(path, (11, 7.5)) as figure:
        rows = figure.add_gridspec(2, height_ratios=[3, 2])
        upper, lower = figure.add_subfigure(rows[0]), figure.add_subfigure(rows[1])
        peaks, band = upper.subplots(1, 2)
        _draw_peaks(peaks, scatter, figures)
        _draw_band(band, scatter, figures)
        _draw_causes(lower.subplots(), figures["causes"])


def _draw_peaks(axes: Axes, scatter: Scatter, figures: Mapping[str, Any]) -> None:
    solved = scatter.peaks[np.isfinite(scatter.peaks)]
    axes.set(title="The peak", xlabel="peak temperature (K)", ylabel="share of the samples (%)")
    if solved.size:
        low, high = np.quantile(solved, [0.001, 0.999])
        weights = np.full(solved.size, 100 / scatter.peaks.size)
        axes.hist(solved, 40, range=(low - 0.5, high + 0.5), weights=weights, color=SOLID, alpha=0.55)
    for name, style in (("p05", ":"), ("p50", "-"), ("p95", "--")):
        if (value := figures["peak_temperature"][name]) is not None:
            axes.axvline(value, color=NEUTRAL, linestyle=style, linewidth=1.2, label=f"{name}: {value:.0f} K")
    if limit := figures["max_temperature"]:
        axes.axvline(limit, color=FLUID, label=f"{limit:g} K holds in {figures['probability']:.1%}")
    if solved.size < scatter.peaks.size:
        axes.plot([], [], " ", label=f"{1 - solved.size / scatter.peaks.size:.1%} have no solution")
    axes.margins(y=0.35)
    axes.legend(loc="upper right", framealpha=1)


def _draw_band(axes: Axes, scatter: Scatter, figures: Mapping[str, Any]) -> None:
    when = " at the time of the peak" * ("coolant_used" in figures)
    axes.set(title=f"The hot face{when}", xlabel=f"{scatter.axis} (m)", ylabel="temperature (K)")
    if scatter.band is None:
        return
    low, median, high = scatter.band
    if len(median) == 1:
        axes.vlines(scatter.positions, low, high, color=SOLID, alpha=0.25, linewidth=20)
    axes.fill_between(scatter.positions, low, high, color=SOLID, alpha=0.25, linewidth=0, label="p05 to p95")
    axes.plot(scatter.positions, median, "o" if len(median) == 1 else "-", color=SOLID, label="p50")
    if limit := figures["max_temperature"]:
        axes.axhline(limit, color=FLUID, label="limit")
    axes.legend()


def _draw_causes(axes: Axes, causes: Mapping[str, float]) -> None:
    shown = dict(list(causes.items())[:_MOST_CAUSES])
    names = [name.replace("+", "\n+ ") for name in shown]
    bars = axes.barh(names, 100 * np.array(list(shown.values())), color=FLUID, height=0.6)
    axes.bar_label(bars, fmt="%.0f%%", padding=3)
    axes.set(title="The causes", xlabel="share of the peak's variance: total Sobol index (%)", xlim=(0, 105))
    axes.invert_yaxis()
    axes.grid(False, axis="y")
