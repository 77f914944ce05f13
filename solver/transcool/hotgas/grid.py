"""The grid, along and across the flow. It follows from the gas path and the columns' edges alone.

Friction laws size it, and enter no result.
"""

from dataclasses import dataclass
from functools import lru_cache
from math import ceil
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from transcool.case import Curve
from transcool.hotgas.kernels.layout import StreamTubes
from transcool.hotgas.path import ROUNDING, GasPath
from transcool.interface import Array, Indices
from transcool.properties.curves import values_of

FIRST_STEP = 1e-3
"""Of the first column."""
STEP_GROWTH = 0.15
_SAMPLE_STEPS = 60
WALL_STEPS = 30
_LARGEST_CHANGE = 0.04
"""Of the logarithms of the outer flow's values, the radius, and the wall's temperature and roughness, in a step."""
_NEGLIGIBLE_ROUGHNESS = 1e-5
"""m. Changes well below it ask for no steps."""

_COLD_SAMPLE = 250.0
"""K. The sublayer of a cold wall carries less mass."""
_TURBULENT_GROWTH = 0.1
_LAMINAR_GROWTH = 0.08
"""Of the width from one cell to the next."""
_SUBLAYER = 800.0
"""ψ/μ is y+²/2 in the sublayer, and about 20 y+ above it. The two meet here."""
_SIMILAR_FIRST_CELL = 4e-4
"""The most that the first cell of a shaped wall carries, in units of the layer's scale."""


@dataclass(frozen=True)
class Spacing:
    """Intervals that start at `first`, grow by the share `growth` each, and level off smoothly at `largest`."""

    first: float
    growth: float
    largest: float = np.inf

    def index(self, distance: Array) -> Array:
        """How many intervals lie within each distance."""
        return np.log1p(self.growth * distance / self.first) / self.growth + distance / self.largest

    def distance(self, index: Array) -> Array:
        """The inverse of `index`."""
        distance = np.zeros_like(index)
        for _ in range(60):  # the index is concave, so Newton's method climbs to each root from below
            shortfall = index - self.index(distance)
            distance += shortfall / (1 / (self.first + self.growth * distance) + 1 / self.largest)
            if shortfall.max() < 1e-9:
                break
        return distance

    def points(self, length: float, count: int) -> Array:
        """The ends of `count` intervals that fill a length, with 0 before them."""
        distance = self.distance(np.linspace(0, self.index(np.array(length)), count + 1))
        distance[-1] = length
        return distance

    def refined(self, length: float, refinement: float) -> Array:
        """The same, with `refinement` times as many intervals as this spacing asks for."""
        return self.points(length, ceil(refinement * self.index(np.array(length))))


@dataclass(frozen=True)
class WallGrid:
    """The places where the steps along one stretch of wall end."""

    start: float
    distance: Array
    column: Indices
    """Of each step. A solid wall is one column."""
    afresh: NDArray[np.bool_]
    """Whether something jumps where each step begins."""


class _Parts(NamedTuple):
    """Intervals that were cut into parts."""

    owner: Indices
    """The interval to which each part belongs."""
    share: Array
    """Of that interval, up to the part's end."""


def solid_grid(path: GasPath, start: float, end: float, first_step: float) -> WallGrid:
    """Steps that grow along a solid wall; none, if it has no length but for round-off."""
    if end - start <= ROUNDING * path.shape.length:
        return WallGrid(start, np.empty(0), np.empty(0, np.int64), np.empty(0, bool))
    spacing = Spacing(first_step, STEP_GROWTH, path.shape.length / WALL_STEPS)
    distance = start + spacing.refined(end - start, path.hot_gas.refinement)[1:]
    distance[-1] = end
    return _following(path, WallGrid(start, distance, np.zeros(distance.size, np.int64), distance == distance[0]))


def sample_grid(path: GasPath, edges: Array, continuous: bool) -> WallGrid:
    """Steps that end on every edge, and are finest behind the leading one.

    Unless the wall is `continuous`, its state jumps at every edge, and the steps are finer behind each.
    """
    widths = np.diff(edges)
    spacing = Spacing(
        max(FIRST_STEP * widths[0], 1e-13 * edges[-1]), 2 * STEP_GROWTH, (edges[-1] - edges[0]) / _SAMPLE_STEPS
    )
    index = spacing.index(edges - edges[0])
    column, share = _cut(path.hot_gas.refinement * np.diff(index) - 0.25 * continuous)
    distance = edges[0] + spacing.distance(index[column] + share * np.diff(index)[column])
    afresh = np.arange(column.size) == 0
    if not continuous:
        distance = np.where(column == 0, distance, edges[column] + widths[column] * share**1.5)
        afresh = np.diff(column, prepend=-1) > 0
    distance[share == 1] = edges[1:]
    return _following(path, WallGrid(edges[0], distance, column, afresh))


def _cut(parts: Array) -> _Parts:
    """Cut each interval into this many equal parts, rounded up."""
    counts = np.maximum(np.ceil(parts), 1).astype(np.int64)
    owner = np.repeat(np.arange(counts.size), counts)
    return _Parts(owner, 1 - (np.cumsum(counts)[owner] - 1 - np.arange(owner.size)) / counts[owner])


def _following(path: GasPath, grid: WallGrid) -> WallGrid:
    """The grid with a station on each corner of the path, and with more wherever the path changes quickly."""
    jumps = [path.transition, *path.jumps]
    for place in (*path.outer.corners, *jumps):
        grid = _with_station(grid, place, ROUNDING * path.shape.length, place in jumps)
    survey, wanted = _steps_wanted(path)
    if not wanted.any():
        return grid
    index = np.interp(np.append(grid.start, grid.distance), survey, wanted)
    step, share = _cut(path.hot_gas.refinement * np.diff(index) - 0.25)
    inner = np.interp(index[step] + share * np.diff(index)[step], wanted, survey)
    return WallGrid(
        grid.start,
        np.where(share == 1, grid.distance[step], inner),
        grid.column[step],
        grid.afresh[step] & (np.diff(step, prepend=-1) > 0),
    )


def _with_station(grid: WallGrid, place: float, rounding: float, is_jump: bool) -> WallGrid:
    if not grid.start + rounding < place < grid.distance[-1] - rounding:
        return grid
    k = int(np.searchsorted(grid.distance, place - rounding))
    distance = grid.distance
    column = grid.column
    afresh = grid.afresh.copy()
    if distance[k] > place + rounding:
        distance = np.insert(distance, k, place)
        column = np.insert(column, k, column[k])
        afresh = np.insert(afresh, k + 1, False)
    afresh[k + 1] |= is_jump
    return WallGrid(grid.start, distance, column, afresh)


@lru_cache(maxsize=4)
def _steps_wanted(path: GasPath) -> tuple[Array, Array]:
    """Places, and how many steps the path itself asks for up to each."""
    length = path.shape.length
    onsets = {place: Spacing(1e-5 * length, 2 * STEP_GROWTH) for place in path.jumps}
    onsets[path.transition] = Spacing(1e-3 * path.transition, STEP_GROWTH / 2)
    onsets = {place: spacing for place, spacing in onsets.items() if 0 < place < length}
    behind = [place + (length - place) * np.r_[0, np.geomspace(1e-7, 1, 200)] for place in onsets]
    survey = np.unique(np.concatenate([[0.0], path.survey, path.outer.landmarks, *behind]))
    changes = [np.zeros(survey.size - 1)]
    if path.hot_gas.is_shaped:
        stream = path.outer.stream(survey)
        for values in stream.density, stream.velocity, path.radius(survey):
            # What starts from zero does so as a power of the distance, and the steps grow from the start anyway.
            floor = 0.1 * values.max() * (values[0] < 1e-6 * values.max())
            changes.append(np.diff(np.log(values + floor)))
    for table, floor in (path.wall_temperature, 0.0), (path.roughness, _NEGLIGIBLE_ROUGHNESS):
        if isinstance(table, Curve):  # Its jumps have steps of their own.
            rises = np.diff(np.log(path.along(table, survey) + floor))
            changes.append(np.clip(rises, -_LARGEST_CHANGE, _LARGEST_CHANGE))
    wanted = np.cumsum(np.r_[0, np.linalg.norm(changes, axis=0)]) / _LARGEST_CHANGE
    for place, spacing in onsets.items():
        wanted += spacing.index(np.maximum(survey - place, 0))
    return survey, wanted


def stream_tubes(path: GasPath, edges: Array | None) -> StreamTubes:
    """Cells that grow away from each wall. `edges` are the places of the columns' edges."""
    length = path.shape.length
    places = path.survey[500::20] if path.hot_gas.is_shaped else np.array([length])
    solid = float(path.outer.stream(places).temperature.min())
    if path.wall_temperature is not None:
        solid = min(solid, *values_of(path.wall_temperature))
    upper = lower = _first_cell(path, solid, places, FIRST_STEP * length / WALL_STEPS)
    if edges is not None:
        steps = np.diff(edges) * np.r_[FIRST_STEP, np.ones(edges.size - 2)]
        lower = min(upper, _first_cell(path, min(solid, _COLD_SAMPLE), edges[1:], steps))
    if path.hot_gas.is_shaped:
        lower = min(lower, _SIMILAR_FIRST_CELL)
    height = path.outer.height
    if height is None:
        mass = np.pad(_cells(path, places, lower, _mass_above_wall(path, places), np.inf), 1)
        return StreamTubes(mass, np.cumsum(mass), np.ones(mass.size), mass.size - 1, 0.0)
    half = float(path.outer.stream(places).mass_flux[0]) * height / 2
    below = _cells(path, places, lower, half, 0.1)
    mass = np.pad(np.concatenate([below, _cells(path, places, upper, half, 0.1)[::-1]]), 1)
    # All tubes swell alike, so that they stay fine at both walls however much coolant enters.
    total = np.cumsum(mass)
    return StreamTubes(mass, total, 1 - total / total[-1], below.size, height)


def _cells(path: GasPath, places: Array, first: float, total: float, largest_share: float) -> Array:
    """Mass flows from a wall outwards that add up to `total`, and whose widths grow about geometrically.

    The stream function is taken as ψ = scale η²/(1 + η): it grows with the square of the distance η at the wall,
    and in proportion to it once the velocity has levelled off.
    """
    over_viscosity = np.minimum(np.sqrt(_reynolds(path, places)), np.inf if path.is_laminar else _SUBLAYER)
    scale = float(np.min(over_viscosity * _viscous_flow(path, places)))
    ratio = total / scale
    depth = 0.5 * (ratio + (ratio**2 + 4 * ratio) ** 0.5)
    growth = _LAMINAR_GROWTH if path.is_laminar else _TURBULENT_GROWTH
    spacing = Spacing(min((first / scale) ** 0.5, depth / 100), growth, largest_share * depth)
    eta = spacing.refined(depth, path.hot_gas.refinement)
    return np.diff(scale * eta**2 / (1 + eta))


def _first_cell(path: GasPath, wall_temperature: float, places: Array, steps: Array | float) -> float:
    """The mass flow of a cell with its node below y+ = 1, which heat from the wall crosses within each step."""
    stream = path.outer.stream(places)
    reynolds = _reynolds(path, places)
    friction = np.maximum(0.664 * reynolds**-0.5, 0.0 if path.is_laminar else 0.027 * reynolds ** (-1 / 7))
    shear = 0.5 * friction * stream.mass_flux * stream.velocity
    viscosity = path.gas.viscosity(wall_temperature)
    density = path.gas.density(wall_temperature, stream.pressure)
    width_plus = np.minimum(1.2, (steps * np.sqrt(density * shear) / viscosity) ** (1 / 3))
    return float(np.min(0.5 * viscosity * width_plus**2 * path.radius(places) / path.layer_scale(places)))


def _mass_above_wall(path: GasPath, places: Array) -> float:
    """Ten times what the layer entrains. It grows more slowly than that under any blowing short of blow-off."""
    reynolds = _reynolds(path, places)
    thickness = np.maximum(5 * reynolds**-0.5, 0.0 if path.is_laminar else 0.16 * reynolds ** (-1 / 7))
    return float(np.max(10 * thickness * reynolds * _viscous_flow(path, places)))


def _viscous_flow(path: GasPath, places: Array) -> Array:
    """The outer flow's viscosity, as a mass flow in units of the layer's scale."""
    return path.gas.viscosity(path.outer.stream(places).temperature) * path.radius(places) / path.layer_scale(places)


def _reynolds(path: GasPath, places: Array) -> Array:
    """On the length of the flat plate whose laminar layer would carry as much."""
    if path.hot_gas.is_shaped:
        return 0.5 / _viscous_flow(path, places) ** 2
    return path.outer.stream(places).mass_flux * places / _viscous_flow(path, places)
