"""The grid, which follows from the case and the column edges alone. Friction laws size it, and enter no result."""

from dataclasses import dataclass
from math import ceil
from typing import NamedTuple

import numpy as np

from transcool.case import HotGas
from transcool.hotgas.gas import viscosity
from transcool.interface import Array, Indices

COLD_SAMPLE = 250.0
"""K. The sublayer of a cold wall carries less mass, and the grid must not depend on the wall's answer."""
CELL_GROWTH = {"spalart-allmaras": 0.1, "laminar": 0.08}
FIRST_STEP = 1e-3
"""Of the first column."""
STEP_GROWTH = 0.15
SAMPLE_STEPS = 60
WALL_STEPS = 30


class Section(NamedTuple):
    """The stream tubes across the flow. There is a node in each, and one on each boundary."""

    mass: Array
    """The mass flow of each node's cell at the inlet, kg/(m s)."""
    passing: Array
    """The share of the coolant's mass flux that crosses the face above each node."""
    middle: int
    """The last node whose distance counts from the lower wall."""
    height: float
    """m; infinite above a plate."""


@dataclass(frozen=True)
class Stations:
    """Where the steps along one stretch of wall end, m."""

    start: float
    x: Array
    column: Indices
    """Of each step. The wall's state jumps between columns; a solid wall is one column."""


def section_of(hot_gas: HotGas, edges: Array | None) -> Section:
    """Cells that grow away from each wall."""
    solid = min(hot_gas.temperature, hot_gas.wall_temperature or np.inf)
    upper = lower = _first_cell(hot_gas, solid, hot_gas.length, FIRST_STEP * hot_gas.length / WALL_STEPS)
    if edges is not None:
        lower = min(upper, _first_cell(hot_gas, min(solid, COLD_SAMPLE), edges[1], FIRST_STEP * (edges[1] - edges[0])))
    if hot_gas.height is None:
        mass = np.pad(_cells(hot_gas, lower, _mass_above_plate(hot_gas), np.inf), 1)
        return Section(mass, np.ones(mass.size), mass.size - 1, np.inf)
    below, above = (_cells(hot_gas, first, hot_gas.mass_flux * hot_gas.height / 2, 0.1) for first in (lower, upper))
    mass = np.pad(np.concatenate([below, above[::-1]]), 1)
    # All tubes swell alike, so that they stay fine at both walls however much coolant enters.
    total = np.cumsum(mass)
    return Section(mass, 1 - total / total[-1], below.size, hot_gas.height)


def wall_stations(hot_gas: HotGas, start: float, end: float, first_step: float) -> Stations:
    """Steps that grow along a solid wall; none, if it has no length but for round-off."""
    if end - start <= 1e-10 * hot_gas.length:
        return Stations(start, np.empty(0), np.empty(0, np.int64))
    spacing = _Spacing(first_step, STEP_GROWTH, hot_gas.length / WALL_STEPS)
    x = start + spacing.points(end - start, spacing.count(end - start, hot_gas.refinement))[1:]
    x[-1] = end
    return Stations(start, x, np.zeros(x.size, np.int64))


def sample_stations(hot_gas: HotGas, edges: Array) -> Stations:
    """Steps that end on every edge. They are finest behind the leading edge, and finer behind each other edge."""
    widths = np.diff(edges)
    spacing = _Spacing(
        max(FIRST_STEP * widths[0], 1e-13 * edges[-1]), 2 * STEP_GROWTH, (edges[-1] - edges[0]) / SAMPLE_STEPS
    )
    counts = np.ceil(hot_gas.refinement * np.diff(spacing.index(edges - edges[0]))).astype(np.int64)
    column, ends = np.repeat(np.arange(widths.size), counts), np.cumsum(counts)
    share = 1 - (ends[column] - 1 - np.arange(column.size)) / counts[column]
    x = edges[column] + widths[column] * share**1.5
    x[: counts[0]] = edges[0] + spacing.points(widths[0], counts[0])[1:]
    x[ends - 1] = edges[1:]
    return Stations(edges[0], x, column)


@dataclass(frozen=True)
class _Spacing:
    """Intervals that start at `first`, grow by the share `growth` each, and level off smoothly at `largest`."""

    first: float
    growth: float
    largest: float

    def index(self, distance: Array) -> Array:
        return np.log1p(self.growth * distance / self.first) / self.growth + distance / self.largest

    def count(self, length: float, refinement: float) -> int:
        return ceil(refinement * self.index(np.array(length)))

    def points(self, length: float, count: int) -> Array:
        targets = np.linspace(0, self.index(np.array(length)), count + 1)
        distance = np.zeros(count + 1)
        for _ in range(40):  # the index is concave, so Newton's method climbs to each root from below
            distance += (targets - self.index(distance)) / (
                1 / (self.first + self.growth * distance) + 1 / self.largest
            )
        distance[-1] = length
        return distance


def _cells(hot_gas: HotGas, first: float, total: float, largest_share: float) -> Array:
    """Mass flows from a wall outwards that add up to `total`, and whose widths grow about geometrically.

    The stream function is taken as ψ = scale η²/(1 + η): it grows with the square of the distance η at the wall,
    and in proportion to it once the velocity has levelled off.
    """
    mu = viscosity(hot_gas.temperature)
    scale = (hot_gas.mass_flux * mu * hot_gas.length) ** 0.5
    if hot_gas.turbulence != "laminar":
        scale = min(scale, 800 * mu)  # ψ/μ is y+²/2 in the sublayer, and about 20 y+ above it
    ratio = total / scale
    depth = 0.5 * (ratio + (ratio**2 + 4 * ratio) ** 0.5)
    spacing = _Spacing(min((first / scale) ** 0.5, depth / 100), CELL_GROWTH[hot_gas.turbulence], largest_share * depth)
    eta = spacing.points(depth, spacing.count(depth, hot_gas.refinement))
    return np.diff(scale * eta**2 / (1 + eta))


def _first_cell(hot_gas: HotGas, wall_temperature: float, x: float, step: float) -> float:
    """The mass flow of a cell with its node below y+ = 1, which heat from the wall crosses within one step at x."""
    reynolds = hot_gas.mass_flux * x / viscosity(hot_gas.temperature)
    friction = max(0.664 * reynolds**-0.5, 0.0 if hot_gas.turbulence == "laminar" else 0.027 * reynolds ** (-1 / 7))
    shear = 0.5 * friction * hot_gas.mass_flux * hot_gas.velocity
    mu, rho = viscosity(wall_temperature), hot_gas.pressure / (hot_gas.gas_constant * wall_temperature)
    width_plus = min(1.2, (step * (rho * shear) ** 0.5 / mu) ** (1 / 3))
    return 0.5 * mu * width_plus**2


def _mass_above_plate(hot_gas: HotGas) -> float:
    """Ten times what the layer entrains. It grows more slowly than that under any blowing short of blow-off."""
    reynolds = hot_gas.mass_flux * hot_gas.length / viscosity(hot_gas.temperature)
    thickness = max(5 * reynolds**-0.5, 0.0 if hot_gas.turbulence == "laminar" else 0.16 * reynolds ** (-1 / 7))
    return 10 * thickness * hot_gas.length * hot_gas.mass_flux
