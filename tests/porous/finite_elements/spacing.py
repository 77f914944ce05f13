"""Where the mesh lines go: graded to the thermal layers in depth, and to the steps of the load along the wall."""

from math import ceil, inf, log1p, sqrt

import numpy as np

from porous.finite_elements.constants import ConstantWall
from transcool.interface import Array
from transcool.porous.numerical.grid import ThermalLayers

_STRETCH_IN_DEPTH = 0.4
_STRETCH_ALONG = 1.0
"""How much a cell's size grows with its distance from the nearest end."""


def lines_in_depth(wall: ConstantWall, least_flux: float, most_flux: float, narrowest: float) -> Array:
    """The y of the mesh lines, for mass fluxes in this range and columns no narrower than this, in m."""
    thickness = wall.thickness
    depth = _heated_depth(wall, most_flux)
    at_face = 0.05 * depth
    if (face_layer := _face_layer(wall, most_flux)) is not None:
        at_face = min(at_face, face_layer / 2)
    if wall.conductivity_along > 0:
        reach_of_step = narrowest * sqrt(wall.solid_conductivity / wall.conductivity_along)
        at_face = min(at_face, max(0.15 * reach_of_step, 1e-3 * depth))
    # At a fixed back face a thin layer is also a weak one. At an insulated one it holds a jump of the fluid.
    layer = _back_layer(wall, least_flux)
    at_back = max(0.1 * layer, 1e-9 * thickness) if wall.insulated else max(0.3 * layer, 0.01 * thickness)
    return _graded(thickness, min(at_back, thickness / 10), max(at_face, 1e-7 * thickness), _STRETCH_IN_DEPTH)


def lines_along(wall: ConstantWall, edges: Array, most_flux: float, stepped_inflow: bool) -> Array:
    """The x of the mesh lines: the columns' edges, and more wherever a column is wider than a step's reach."""
    widths = np.diff(edges)
    reaches = [_heated_depth(wall, most_flux) * sqrt(wall.conductivity_along / wall.solid_conductivity)]
    if wall.permeability_along > 0 or stepped_inflow:
        reaches.append(wall.thickness * sqrt(wall.permeability_along / wall.permeability))
    sizes = [0.15 * reach for reach in reaches]
    # The load steps most near the ends of the wall, where it is singular.
    from_end = np.minimum(edges - edges[0], edges[-1] - edges)[1:-1]
    at_edges = np.r_[inf, np.minimum(2 * np.minimum(widths[:-1], widths[1:]), 0.15 * from_end), inf]
    thinnest = max(3e-3, 1e-4 * len(widths))
    inner = [edges[i] + _within_column(width, sizes, at_edges[i : i + 2], thinnest) for i, width in enumerate(widths)]
    return np.sort(np.concatenate([edges, *inner]))


def _within_column(width: float, sizes: list[float], at_edges: Array, thinnest: float) -> Array:
    """The lines inside a column. A layer that is too thin to grade down to gets one cell: the field jumps there."""
    size = min((size for size in sizes if size >= thinnest * width), default=2 * width)
    lines = _graded(width, min(size, at_edges[0]), min(size, at_edges[1]), _STRETCH_ALONG)
    if min(sizes) >= thinnest * width:
        return lines[1:-1]
    sliver = max(3 * min(sizes), 1e-4 * width)
    return np.r_[min(sliver, lines[1] / 4), lines[1:-1], width - min(sliver, (width - lines[-2]) / 4)]


def _graded(length: float, first: float, last: float, stretch: float) -> Array:
    """Lines from 0 to `length`, whose spacing starts at `first` and `last` and grows with the distance from each."""
    peak = min(max((length + (last - first) / stretch) / 2, 0.0), length)
    rising = log1p(stretch * peak / first)
    falling = log1p(stretch * (length - peak) / last)
    steps = np.linspace(0, rising + falling, ceil((rising + falling) / stretch) + 1)
    from_start = first * np.expm1(steps) / stretch
    from_end = last * np.expm1(steps[::-1]) / stretch
    return np.r_[0.0, np.where(steps <= rising, from_start, length - from_end)[1:-1], length]


def _layers(wall: ConstantWall, mass_flux: float) -> ThermalLayers:
    return ThermalLayers(
        fluid=wall.effective_fluid_conductivity,
        solid=wall.effective_solid_conductivity,
        capacity_flux=wall.specific_heat * mass_flux,
        exchange=wall.volumetric_heat_transfer,
    )


def _heated_depth(wall: ConstantWall, mass_flux: float) -> float:
    return min(_layers(wall, mass_flux).heated, wall.thickness)


def _back_layer(wall: ConstantWall, mass_flux: float) -> float:
    """Over which the entering coolant catches up with the solid, by its flow or by its conduction."""
    layers = _layers(wall, mass_flux)
    at_rest = sqrt(layers.fluid * layers.solid / (layers.exchange * (layers.fluid + layers.solid)))
    return max(layers.lagging, at_rest)


def _face_layer(wall: ConstantWall, mass_flux: float) -> float | None:
    """Over which fluid conduction meets its condition at the hot face; None if that layer is too weak to matter."""
    layers = _layers(wall, mass_flux)
    depth = layers.conducting()
    if depth and (depth > 1e-3 * _heated_depth(wall, mass_flux) or layers.fluid > 0.01 * layers.solid):
        return depth
    return None
