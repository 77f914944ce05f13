"""layout.png: the temperatures, the coolant and each varied table, of the merely sized wall and of the best."""

from collections.abc import Callable, Iterator
from functools import partial
from math import ceil, inf
from pathlib import Path

import numpy as np
from matplotlib.axes import Axes

from transcool.case import Curve, unit_of, wall_of
from transcool.case.entries import split_key
from transcool.coupling import Result, domains_of
from transcool.interface import Array
from transcool.io.layout import Layout
from transcool.io.plots.style import FLUID, NEUTRAL, SERIES, SOLID, Panel, picture

_Profile = Callable[[Result], tuple[Array, Array]]


def draw_layout(path: Path, result: Result, layout: Layout) -> None:
    """Of an optimised result."""
    panels = list(_panels(result, layout))
    rows = ceil(len(panels) / 2)
    with picture(path, (11, 3.6 * rows)) as figure:
        for number, panel in enumerate(panels, start=1):
            panel(figure.add_subplot(rows, 2, number))


def _panels(result: Result, layout: Layout) -> Iterator[Panel]:
    wall = wall_of(result.case)
    limits = {"The hot face": result.summary["optimization"]["max_temperature"]}
    limits |= {wall.name_of(index): layer.max_temperature for index, layer in enumerate(wall.layers)}
    both = partial(_draw_both, result, layout.before)
    for index, (name, limit) in enumerate(limits.items()):
        if limit or not index:
            title = f"The solid of {name}" if index else name
            yield partial(both, partial(_peaks, index), SOLID, limit, title=title, ylabel="temperature (K)")
    unit = "mass flow (g/s)" if result.case.transient else "mass flux (kg/(m² s))"
    yield partial(both, _coolant, FLUID, None, title="The coolant", ylabel=unit)
    for key, bounds in layout.bounds.items():
        if isinstance(table := _value(result, key), Curve):
            yield partial(_draw_table, key, table, _value(layout.before, key) if layout.before else None, bounds)


def _peaks(index: int, result: Result) -> tuple[Array, Array]:
    """Of the hot face at 0, and else of the layer with this number."""
    wall, record = domains_of(result).wall, domains_of(result).record
    assert wall is not None and result.columns is not None
    if record:
        times, *peaks = np.array([[row.time, row.peak_temperature, *row.layer_peaks] for row in record.rows]).T
        return times, peaks[index]
    return wall.x, [result.columns.solid_temperature, *wall.layer_peaks(result.columns).T][index]


def _coolant(result: Result) -> tuple[Array, Array]:
    wall, record = domains_of(result).wall, domains_of(result).record
    assert wall is not None and result.columns is not None
    if record:
        return np.array([row.time for row in record.rows]), np.array([1e3 * row.mass_flow for row in record.rows])
    return wall.x, result.columns.mass_flux


def _value(result: Result, key: str) -> float | Curve | None:
    name, number, field = split_key(key)
    table = getattr(result.case, name)
    return getattr(table if number is None else table[number - 1], field)


def _draw_both(
    result: Result,
    before: Result | None,
    profile: _Profile,
    colour: str,
    limit: float | None,
    axes: Axes,
    **words: str,
) -> None:
    axes.set(xlabel="t (s)" if result.case.transient else "x (m)", **words)
    for each, label, shade in ((before, "merely sized", NEUTRAL), (result, "optimised", colour)):
        if each:
            places, values = profile(each)
            order = np.argsort(places, kind="stable")
            wall = domains_of(each).wall
            is_a_line = each.case.transient or (wall and wall.surface.dimension == 2 and len(places) > 1)
            axes.plot(places[order], values[order], "-" if is_a_line else ".", color=shade, label=label)
    if limit:
        axes.axhline(limit, color=SERIES[-1], linestyle=":", linewidth=1, label="limit")
    else:
        axes.set_ylim(bottom=0)
    for end in wall_of(result.case).zone_ends if not result.case.transient else ():
        axes.axvline(end, color=NEUTRAL, linewidth=0.6)
    axes.legend()


def _draw_table(key: str, table: Curve, before: float | Curve | None, bounds: tuple[float, float], axes: Axes) -> None:
    axes.set(title=key, xlabel="x (m)" if table.argument == "x" else "t (s)", ylabel=unit_of(key))
    corners = np.array(table.points)
    places = np.sort(np.r_[np.linspace(corners[0], corners[-1], 400), corners, np.nextafter(corners, -inf)])
    if before is not None:
        values = before.at(places) if isinstance(before, Curve) else np.full_like(places, before)
        axes.plot(places, values, color=NEUTRAL, label="merely sized")
    axes.plot(places, table.at(places), color=SERIES[2], label="optimised")
    axes.plot(corners, table.value, "o", color=SERIES[2], markersize=4)
    for bound in filter(np.isfinite, bounds):
        axes.axhline(bound, color=SERIES[-1], linestyle=":", linewidth=1, label="bounds" * (bound == bounds[0]))
    if 0 < 10 * bounds[0] < bounds[1]:
        axes.set_yscale("log", nonpositive="mask")
        axes.yaxis.set_major_formatter("{x:g}")  # The default is in math text, which our style leaves unparsed.
        axes.yaxis.set_minor_formatter("")
    axes.legend()
