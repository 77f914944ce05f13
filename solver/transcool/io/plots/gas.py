"""The built-in gas's panels in the overview."""

from collections.abc import Callable
from functools import partial

import numpy as np
from matplotlib.axes import Axes
from numpy.typing import NDArray

from transcool.case import gas_of
from transcool.coupling import Result
from transcool.geometry.shapes import shape_of
from transcool.hotgas import GasWall
from transcool.interface import Array
from transcool.io.plots.style import FLUID, NEUTRAL, SOLID

_UNCOOLED = (
    ("Skin friction", "Cf × 1000", "skin_friction", 1e3),
    ("Momentum thickness", "mm", "momentum_thickness", 1e3),
    ("Pressure", "kPa", "pressure", 1e-3),
)
_HEAT_FLUX = ("Heat flux into the wall", "kW/m²", "heat_flux", 1e-3)
_PAST_LEADING_EDGE = 0.005
"""Of the wall's length. The values are singular where the layer starts."""


def gas_panels(result: Result) -> list[Callable[[Axes], None]]:
    """Up to three panels beside those of a porous wall, and more without one. None without the built-in gas."""
    wall = result.gas
    if not wall:
        return []
    panels: list[Callable[[Axes], None]] = [partial(_temperature, result, wall)]
    if wall.y is not None:
        panels.insert(0, partial(_shape, result))
    if wall.coolant_fraction is not None:
        panels.append(partial(_film, result, wall))
    if result.columns is None:
        quantities = (_HEAT_FLUX, *_UNCOOLED) if wall.heat_flux.any() else _UNCOOLED
        panels += [partial(_uncooled, result, wall, *one) for one in quantities]
    return panels


def _along(result: Result, wall: GasWall, axes: Axes) -> Array:
    """The case's x of each station, with which the axis is labelled."""
    if wall.s is not None and gas_of(result.case).nose_radius:
        axes.set_xlabel("distance from the stagnation point (m)")
        return wall.s
    axes.set_xlabel("x (m)")
    return wall.x


def _mark_sample(result: Result, axes: Axes) -> None:
    if sample := result.case.sample:
        axes.axvspan(sample.start, sample.start + sample.extent("length"), color=FLUID, alpha=0.15, label="sample")
        axes.legend()


def _shape(result: Result, axes: Axes) -> None:
    """The wall to scale, with its mirror image."""
    shape = shape_of(gas_of(result.case))
    x, y = shape.points(np.linspace(0, shape.length, 1000))
    axes.plot(x, y, color=NEUTRAL, label="solid wall")
    axes.plot(x, -y, color=NEUTRAL)
    if sample := result.case.sample:
        x, y = shape.points(shape.distance(np.linspace(sample.start, sample.start + sample.extent("length"), 300)))
        axes.plot(x, y, color=FLUID, linewidth=4, solid_capstyle="butt", label="sample")
        axes.plot(x, -y, color=FLUID, linewidth=4, solid_capstyle="butt")
        axes.legend()
    axes.axhline(0, color=NEUTRAL, linestyle="-.", linewidth=0.6)
    axes.set_aspect("equal", adjustable="datalim")
    axes.set(title="The wall; the gas flows to the right", xlabel="x (m)", ylabel="y (m)")


def _temperature(result: Result, wall: GasWall, axes: Axes) -> None:
    shown = _past_leading_edge(wall) | (result.columns is not None)
    axes.plot(_along(result, wall, axes)[shown], wall.temperature[shown], color=SOLID)
    axes.set(title=f"Temperature of the {'lower wall' if gas_of(result.case).height else 'wall'}", ylabel="K")
    _mark_sample(result, axes)


def _film(result: Result, wall: GasWall, axes: Axes) -> None:
    assert wall.coolant_fraction is not None
    along = _along(result, wall, axes)
    axes.plot(along, wall.coolant_fraction, color=FLUID, label="coolant's mass fraction")
    axes.set(title="The coolant's film at the wall", ylim=(0, None))
    _mark_sample(result, axes)


def _uncooled(result: Result, wall: GasWall, title: str, unit: str, name: str, scale: float, axes: Axes) -> None:
    shown = _past_leading_edge(wall)
    axes.plot(_along(result, wall, axes)[shown], scale * getattr(wall, name)[shown], color=SOLID)
    axes.set(title=title, ylabel=unit)


def _past_leading_edge(wall: GasWall) -> NDArray[np.bool_]:
    distance = wall.x if wall.s is None else wall.s
    return distance > _PAST_LEADING_EDGE * distance[-1]
