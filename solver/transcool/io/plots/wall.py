"""The porous wall's panels in the overview."""

from dataclasses import dataclass
from functools import partial
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.collections import Collection, PolyCollection
from matplotlib.colors import Normalize
from numpy.typing import NDArray

from transcool.geometry.surface import closed_faces
from transcool.interface import Array, Indices
from transcool.io.fields import Layers
from transcool.io.plots.style import FLUID, NEUTRAL, SOLID, Panel, draw_section
from transcool.porous import AssembledWall, Columns, interior_of

_MOST_COLUMNS_DRAWN = 5_000
_BENEATH = 2.8
"""The width of the solid's curve, which so stays visible where the fluid's covers it."""

_LIMIT: dict[str, Any] = {"color": "black", "linestyle": "-.", "linewidth": 1}


@dataclass(frozen=True)
class _Drawn:
    """The columns that are drawn, from all ranks, in order along the wall."""

    positions: dict[str, Array]
    """By axis label: one for a line, two for a surface."""
    outlines: Array | None
    """The corners of each face on those two axes, if all faces are drawn."""
    heat_flux: Array
    radiated: Array
    mass_flux: Array
    open: NDArray[np.bool_]
    """False on a solid stretch, which has no fluid to draw."""
    joints: Array
    """(columns, joints): the y at which layers meet, m."""
    limits: list[float | None]
    """Of each layer, K."""
    zone_ends: list[float]
    """If the case's x is the one axis, m."""
    y: Array
    pressure: Array
    fluid: Array
    solid: Array
    section: Array | None
    """(2, columns, y): where each value lies in the plane, if the wall follows a contour or a nose."""


def wall_panels(wall: AssembledWall, columns: Columns, layers: Layers) -> list[Panel]:
    """Curves and cuts for a line, and maps for a surface. Under MPI this is collective."""
    return _panels(_gather(wall, columns, layers))


def _gather(wall: AssembledWall, columns: Columns, layers: Layers) -> _Drawn:
    count = len(wall.surface)
    chosen = np.ones(count, bool)
    if count > _MOST_COLUMNS_DRAWN:  # At random, since a stride would alias with a grid.
        chosen = np.random.default_rng(0).random(count) < _MOST_COLUMNS_DRAWN / count
        chosen[np.argmax(wall.comm.join(columns.solid_temperature))] = True
    positions = _positions(wall.surface.centres[chosen], np.flatnonzero(chosen), wall.surface.dimension)
    if wall.case.on_a_nose and "s" in wall.surface.coordinates:
        positions = {"distance from the stagnation point (m)": wall.surface.coordinates["s"][chosen]}
    radiated = interior_of(columns).heat_flows().radiated if wall.case.radiation else 0.0
    order = np.argsort(next(iter(positions.values())), kind="stable")
    heat_flux, radiated, mass_flux, pressure, fluid, solid = (
        np.concatenate(wall.comm.collect(values[chosen[wall.share]]))[order]
        for values in (
            columns.heat_flux,
            radiated + np.zeros_like(columns.heat_flux),
            columns.mass_flux,
            layers.profiles.pressure,
            layers.profiles.fluid_temperature,
            layers.profiles.solid_temperature,
        )
    )
    outlines = None
    if len(positions) == 2 and chosen.all():
        axes = ["xyz".index(label[0]) for label in positions]
        outlines = wall.surface.vertices[closed_faces(wall.surface.faces)[order]][..., axes]
    positions = {label: values[order] for label, values in positions.items()}
    tops = np.cumsum(wall.case.layer_thicknesses(wall.x[chosen][order]), axis=1) + np.zeros((len(order), 1))
    y = tops[:, -1:] * layers.fractions
    section = None
    if wall.surface.dimension == 2 and "s" in wall.surface.coordinates:
        centres, normals = (
            values[chosen][order, :2].T[..., None] for values in (wall.surface.centres, wall.surface.normals)
        )
        section = centres - normals * (tops[:, -1:] - y)
    is_along_x = np.array_equal(next(iter(positions.values())), wall.x[chosen][order])
    return _Drawn(
        positions=positions,
        outlines=outlines,
        heat_flux=heat_flux,
        radiated=radiated,
        mass_flux=mass_flux,
        open=wall.open[chosen][order],
        joints=tops[:, :-1],
        limits=[layer.max_temperature for layer in wall.case.layers],
        zone_ends=wall.case.zone_ends if is_along_x else [],
        y=y,
        pressure=pressure,
        fluid=fluid,
        solid=solid,
        section=section,
    )


def _positions(centres: Array, numbers: Indices, dimension: int) -> dict[str, Array]:
    """The axes along which the surface is widest; the columns' numbers if a line doubles back."""
    spread = np.ptp(centres, axis=0)
    widest = np.argsort(-spread, kind="stable")[: 2 if dimension == 3 and np.sort(spread)[1] > 0 else 1]
    steps = np.diff(centres[:, widest[0]])
    curved = np.sort(spread)[1] > 1e-6 * spread.max()
    if len(widest) == 1 and curved and not (np.all(steps > 0) or np.all(steps < 0)):
        return {"column": numbers.astype(float)}
    return {f"{'xyz'[axis]} (m)": centres[:, axis] for axis in sorted(widest)}


def _panels(drawn: _Drawn) -> list[Panel]:
    if len(drawn.positions) == 2:
        maps = (
            ("Solid at the hot face", "K", drawn.solid[:, -1]),
            ("Fluid at the hot face", "K", drawn.fluid[:, -1]),
            ("Heat flux into the wall", "kW/m²", drawn.heat_flux / 1e3),
            ("Coolant mass flux", "kg/(m² s)", drawn.mass_flux),
        )
        radiation = [("Radiated away", "kW/m²", drawn.radiated / 1e3)] * bool(drawn.radiated.any())
        return [*(partial(_surface_map, drawn, *one) for one in (*maps, *radiation)), partial(_depth_profiles, drawn)]
    if len(drawn.solid) == 1:  # One column has no curves along the wall.
        return [partial(panel, drawn) for panel in (_depth_profiles, _pressure_profile)]
    cut = _sections if drawn.section is None else _true_section
    return [partial(panel, drawn) for panel in (_hot_face, _fluxes, cut, _depth_profiles)]


def _mark_zones(drawn: _Drawn, axes: Axes, label: str | None = None) -> None:
    for number, end in enumerate(drawn.zone_ends):
        axes.axvline(end, color=NEUTRAL, linestyle=":", linewidth=1, label=None if number else label)


def _is_near(limit: float | None, temperatures: Array) -> bool:
    """A limit far above would flatten the curves."""
    return limit is not None and limit < temperatures.max() + np.ptp(temperatures)


def _hot_face(drawn: _Drawn, axes: Axes) -> None:
    ((label, along),) = drawn.positions.items()
    marker = "." if len(along) < 20 else ""
    axes.plot(along, drawn.solid[:, -1], color=SOLID, linewidth=_BENEATH, marker=marker, label="solid")
    fluid = np.ma.array(drawn.fluid[:, -1], mask=~drawn.open)
    axes.plot(along, fluid, color=FLUID, marker=marker, label="fluid")
    if (limit := drawn.limits[-1]) and _is_near(limit, drawn.solid[:, -1]):
        axes.axhline(limit, **_LIMIT, label="limit")
    _mark_zones(drawn, axes, "end of a zone")
    axes.set(title="Temperatures at the hot face", xlabel=label, ylabel="K")
    axes.legend()


def _fluxes(drawn: _Drawn, axes: Axes) -> None:
    ((label, along),) = drawn.positions.items()
    marker = "." if len(along) < 20 else ""
    right = axes.twinx()
    axes.plot(along, drawn.heat_flux / 1e3, color=SOLID, marker=marker, label="from the gas")
    if drawn.radiated.any():
        axes.plot(along, drawn.radiated / 1e3, "--", color=SOLID, marker=marker, label="radiated away")
        axes.margins(y=0.15)  # Room for the legend.
        axes.legend(loc="upper right", ncols=2)
    _clip_singular_end(along, drawn.heat_flux / 1e3, drawn.radiated / 1e3, axes)
    _mark_zones(drawn, axes)
    axes.set(title="Heat flux and coolant", xlabel=label)
    axes.set_ylabel("heat flux into the wall (kW/m²)", color=SOLID)
    right.plot(along, drawn.mass_flux, color=FLUID, marker=marker)
    right.set_ylabel("mass flux (kg/(m² s))", color=FLUID)
    right.set_ylim(0, 1.15 * drawn.mass_flux.max() or 1)
    right.spines["right"].set_visible(True)
    right.grid(False)


def _clip_singular_end(along: Array, heat_flux: Array, radiated: Array, axes: Axes) -> None:
    """Graded columns follow the heat flux far up its singularity, which would flatten all the rest."""
    inner = np.interp(np.linspace(along[0], along[-1], 400)[1:-1], along, heat_flux)
    low = min(inner.min(), radiated.min() if radiated.any() else np.inf, 0)
    high = max(inner.max(), radiated.max(), 0)
    if np.abs(heat_flux).max() > 1.5 * max(high, -low) > 0:
        axes.set_ylim(1.25 * low, 1.25 * high)


def _sections(drawn: _Drawn, axes: Axes) -> None:
    ((label, along),) = drawn.positions.items()
    figure = axes.figure
    cell = axes.get_subplotspec()
    assert cell is not None
    axes.remove()
    halves = cell.subgridspec(2, 1)
    upper = figure.add_subplot(halves[0])
    lower = figure.add_subplot(halves[1])
    scale = _colour_scale(np.stack([drawn.solid, drawn.fluid]))
    image = draw_section(upper, along, drawn.y, drawn.solid, norm=scale)
    closed = np.broadcast_to(~drawn.open[:, None], drawn.fluid.shape)
    draw_section(lower, along, drawn.y, np.ma.array(drawn.fluid, mask=closed), norm=scale)
    upper.plot(along, 1e3 * (drawn.joints + drawn.y.max() - drawn.y[:, -1:]), ":", color="white", linewidth=1)
    upper.set(title="Solid in the wall", xticklabels=[])
    lower.set(title="Fluid in the wall", xlabel=label)
    figure.colorbar(image, ax=[upper, lower], label="K")


def _true_section(drawn: _Drawn, axes: Axes) -> None:
    assert drawn.section is not None
    x, y = drawn.section
    image = axes.pcolormesh(x, y, drawn.solid, shading="gouraud", norm=_colour_scale(drawn.solid))
    axes.grid(False)
    axes.set_aspect("equal", adjustable="datalim")
    axes.set(title="Solid in the wall", xlabel="x (m)", ylabel="y (m)")
    axes.figure.colorbar(image, ax=axes, label="K")


def _surface_map(drawn: _Drawn, title: str, unit: str, values: Array, axes: Axes) -> None:
    (first_label, first), (second_label, second) = drawn.positions.items()
    order, scale = np.argsort(values), _colour_scale(values)  # Where a curved wall hides itself, the largest show.
    image: Collection
    if drawn.outlines is None:
        image = axes.scatter(first[order], second[order], c=values[order], norm=scale, s=20, linewidths=0)
    else:
        image = PolyCollection(list(drawn.outlines[order]), array=values[order], norm=scale, edgecolors="face")
        axes.add_collection(image)
        axes.autoscale(tight=True)
    axes.grid(False)
    axes.set(title=title, xlabel=first_label, ylabel=second_label)
    axes.figure.colorbar(image, ax=axes, label=unit)


def _colour_scale(values: Array) -> Normalize:
    """A uniform field must not have its round-off spread over all colours."""
    margin = 1e-3 * np.abs(values).max() + 1e-12 if np.ptp(values) <= 1e-9 * np.abs(values).max() else 0.0
    return Normalize(values.min() - margin, values.max() + margin)


def _depth_profiles(drawn: _Drawn, axes: Axes) -> None:
    along = next(iter(drawn.positions.values()))
    hottest = int(np.argmax(drawn.solid[:, -1]))
    middle = int(np.argmin(np.abs(along - (along[0] + along[-1]) / 2)))
    for column, name in {middle: ", middle column", hottest: ", hottest column" * (len(along) > 1)}.items():
        y, line = 1e3 * drawn.y[column], "-" if column == hottest else "--"
        axes.plot(y, drawn.solid[column], line, color=SOLID, linewidth=_BENEATH, label=f"solid{name}")
        if drawn.open[column]:
            axes.plot(y, drawn.fluid[column], line, color=FLUID, label=f"fluid{name}")
    faces = 1e3 * np.r_[0, drawn.joints[hottest], drawn.y[hottest, -1]]
    for joint in faces[1:-1]:
        axes.axvline(joint, color=NEUTRAL, linestyle=":")
    if near := [layer for layer, limit in enumerate(drawn.limits) if _is_near(limit, drawn.solid)]:
        axes.hlines(np.array(drawn.limits, float)[near], faces[:-1][near], faces[1:][near], **_LIMIT, label="limit")
    axes.set(title="Through the wall", xlabel="y from the back face (mm)", ylabel="K")
    axes.legend()


def _pressure_profile(drawn: _Drawn, axes: Axes) -> None:
    axes.plot(1e3 * drawn.y[0], drawn.pressure[0] / 1e3, color=FLUID)
    axes.set(title="Pressure in the pores", xlabel="y from the back face (mm)", ylabel="kPa")
