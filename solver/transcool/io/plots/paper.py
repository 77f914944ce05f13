"""The figures of Müller and Rom's numerical section, drawn from our simulations."""

from collections.abc import Mapping
from pathlib import Path
from typing import Any

import numpy as np
from matplotlib.axes import Axes

from transcool.case import wall_of
from transcool.coupling import Result, domains_of
from transcool.interface import Array
from transcool.io.plots.style import SERIES, draw_section, picture
from transcool.porous import Profiles

# Simulations 1, 2 and 5 nearly coincide, so their lines must show through each other.
_LINES = {1: ("-", 3.5), 2: ("--", 2.0), 3: ("-", 1.3), 4: ("-", 1.3), 5: (":", 1.8)}


def draw_fields(path: Path, case: int, simulations: Mapping[int, Result]) -> None:
    """The fluid's temperature in the sample, on one scale."""
    fields = {number: _inside(result) for number, result in simulations.items()}
    everywhere = np.stack([profiles.fluid_temperature for _, profiles in fields.values()])
    with picture(path, (11, 6.2)) as figure:
        *panels, spare = figure.subplots(3, 2).flat
        spare.remove()
        for axes, (number, result) in zip(panels, simulations.items(), strict=True):
            y, profiles = fields[number]
            image = draw_section(
                axes, result.x, y, profiles.fluid_temperature, vmin=everywhere.min(), vmax=everywhere.max()
            )
            axes.set(title=_name(number, result), xlabel="x (m)")
        figure.colorbar(image, ax=panels, label="K", aspect=40)
        figure.suptitle(f"Case {case}: fluid temperature in the sample", size=14)


def draw_curves(path: Path, case: int, simulations: Mapping[int, Result], station: float) -> None:
    """The lower wall, and the profiles through the wall and the boundary layer at x = `station`."""
    with picture(path, (11, 6.6)) as figure:
        (channel, sample), (wall, layer) = figure.subplots(2, 2)
        for (number, result), colour in zip(simulations.items(), (*SERIES[:4], "black"), strict=True):
            style: dict[str, Any] = {"color": colour, "linestyle": _LINES[number][0], "linewidth": _LINES[number][1]}
            assert result.gas and result.columns
            shown = result.gas.x > station - 0.15
            channel.plot(result.gas.x[shown], result.gas.temperature[shown], label=_name(number, result), **style)
            sample.plot(result.x, result.columns.solid_temperature, **style)
            y, profiles = _inside(result)
            for field in (profiles.solid_temperature, profiles.fluid_temperature):
                wall.plot(1e3 * y, _across(station, result.x, field), **style)
            _boundary_layer(layer, result, station, style)
        channel.set(title="Lower wall", xlabel="x (m)", ylabel="K")
        sample.set(title="Lower wall, on the sample", xlabel="x (m)", ylabel="K")
        wall.set(
            title=f"Solid (upper) and fluid (lower) at x = {station} m", xlabel="y from the back face (mm)", ylabel="K"
        )
        layer.set(title=f"Boundary layer at x = {station} m", xlabel="distance from the wall (mm)", ylabel="K")
        channel.legend()
        figure.suptitle(f"Case {case}: temperatures", size=14)


def _boundary_layer(axes: Axes, result: Result, station: float, style: Mapping[str, Any]) -> None:
    flow = domains_of(result).flow
    assert flow is not None
    y, temperature = (_across(station, flow.wall.x, field) for field in (flow.y, flow.temperature))
    axes.plot(1e3 * y[y < 0.004], temperature[y < 0.004], **style)


def _across(station: float, x: Array, field: Array) -> Array:
    return np.array([np.interp(station, x, level) for level in field.T])


def _inside(result: Result) -> tuple[Array, Profiles]:
    assert result.columns is not None
    y = np.linspace(0, wall_of(result.case).thickness, 81)
    return y, result.columns.profiles(y)


def _name(number: int, result: Result) -> str:
    model = result.case.model
    coolant = wall_of(result.case).coolant
    conduction = (
        "no fluid conduction"
        if model.fluid_conduction == "off"
        else f"{model.fluid_conduction}, κf = {coolant.conductivity:g}"
    )
    return f"{number}: {model.porous}, {conduction}"
