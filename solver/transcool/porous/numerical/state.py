"""What the numerical wall is given for one solve, and what it finds."""

from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from transcool.interface import Array, Loads
from transcool.porous.numerical.grid import DepthGrid
from transcool.porous.solution import Robin
from transcool.porous.supply import Supply

PHASES = FLUID, SOLID = range(2)
"""The last axis of the temperatures."""
FACES = [0, -1]
"""The nodes on the back face and on the hot face."""

_LEAST_SCALE = 30.0
"""K. A change counts against this where a temperature is lower, as that of an iterate may be."""


@dataclass(frozen=True, eq=False)
class Storage:
    """An implicit step in time: each node stores what its heat has risen by, over the duration."""

    heat: Array
    """At nodes, J per m² of the hot face."""
    duration: float
    """s."""


class Inertia(NamedTuple):
    """An implicit step in pseudo-time, which may stand on top of one in time."""

    temperatures: Array
    """From which it starts."""
    conductances: Array
    """The heat capacity of each node and phase over the duration, W/K per m² of the hot face."""


@dataclass(frozen=True, eq=False)
class Problem:
    """The conditions on this rank's columns."""

    loads: Loads
    robin: Robin | None
    supply: Supply
    storage: Storage | None = None
    """None in a steady state."""
    inertia: Inertia | None = None


@dataclass(frozen=True, eq=False)
class Flow:
    """The coolant's mass flows, in kg/s per m² of a column's hot face, and the pressures that drive them."""

    excess: Array
    """p² less that of the gas over the column, at nodes, Pa²."""
    through: Array
    """Across the levels of the nodes, towards the hot face, at points."""
    inflow: Array
    """Into the back face."""
    outflow: Array
    """Out of the hot face."""
    mass_flux: Array
    """The size of G at points, per m² of the column's own area there."""
    sideways: Array | None = None
    """Through each link of the network, at nodes."""
    imbalance: Array | None = None
    """What each node loses more than it gains, while the flow is not yet converged."""
    crossing: Array | float = 0.0
    """The part of `through` that flows along the wall, and so crosses the levels where they slope."""

    @property
    def rising(self) -> Array:
        """The rest, at points."""
        return self.through - self.crossing


@dataclass(frozen=True, eq=False)
class WallState:
    """A wall at one time, as a value: it serves as the next guess, as the last time step and as a checkpoint."""

    grid: DepthGrid
    temperatures: Array
    """(columns, nodes, phases), K."""
    excess: Array
    outflow: Array
    """These two as in `Flow`."""

    def on(self, grid: DepthGrid) -> "WallState":
        """The same state on other elements."""

        def moved(nodes: Array) -> Array:
            return np.ascontiguousarray(self.grid.interpolated(self.grid.at_points(nodes), grid.y[None]))

        temperatures = np.stack([moved(self.temperatures[..., phase]) for phase in PHASES], axis=-1)
        coldest = self.temperatures.min(axis=1, keepdims=True)  # A coarse element's polynomial may dip far.
        return WallState(grid, np.maximum(temperatures, coldest), moved(self.excess), self.outflow)

    @property
    def scales(self) -> Array:
        """The temperatures against which their changes count."""
        return np.maximum(np.abs(self.temperatures), _LEAST_SCALE)

    def warmed(self, rise: Array, most: float = 2.0) -> "WallState":
        """With temperatures that rise by this much, but that rise or fall by no factor beyond 1 + `most`."""
        scales = self.scales
        return replace(self, temperatures=self.temperatures + np.clip(rise, -most / (1 + most) * scales, most * scales))

    def extrapolated(self, earlier: "WallState", share: float, most: float) -> "WallState":
        """A guess of a later state, if that share of the rise since an earlier one repeats."""
        return (
            self.warmed(share * (self.temperatures - earlier.temperatures), most) if earlier.grid is self.grid else self
        )

    def packed(self) -> Array:
        """All unknowns, in a row for each column."""
        columns, nodes, phases = self.temperatures.shape
        return np.column_stack([self.temperatures.reshape(columns, nodes * phases), self.excess, self.outflow])

    def unpacked(self, packed: Array) -> "WallState":
        """The state on the same elements that has these unknowns."""
        nodes = len(self.grid.y)
        temperatures = packed[:, : nodes * len(PHASES)].reshape(len(packed), nodes, len(PHASES))
        return WallState(self.grid, temperatures.copy(), packed[:, -1 - nodes : -1].copy(), packed[:, -1].copy())

    def towards(self, packed: Array) -> "WallState":
        """It implements `Unknowns`."""
        target = self.unpacked(packed)
        return replace(target, temperatures=self.temperatures).warmed(target.temperatures - self.temperatures, most=0.5)
