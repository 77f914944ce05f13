"""Diffusion along a wall whose thickness varies, so that linked nodes lie at different depths.

A difference between two such nodes is partly one through the depth, and that part drives nothing along the wall. And
what flows along it crosses the nodes' sloping levels. The two corrections are each other's transposes. So the equations
stay symmetric and conserve what flows, and a linear field is exact at any slope.
"""

import numpy as np

from transcool.interface import Array
from transcool.porous.numerical.grid import DepthGrid
from transcool.porous.numerical.network import Network


class Slant:
    """The corrections for one field. Arrays on links have an entry for each node. It is collective."""

    def __init__(self, grid: DepthGrid, network: Network, depths: Array, scale: Array, conductivity: Array) -> None:
        self._grid = grid
        self._network = network
        self._scale = scale
        self._half_rise = (network.beyond(depths) - depths[network.column]) / 2
        """Of each link's own end over its middle, m."""
        sheet = grid.at_points(grid.summed(grid.weights * scale * conductivity))
        self._density = conductivity / np.maximum(sheet, 1e-200)
        """The share of a node's sheet that a metre at each of its points carries."""

    def apparent_falls(self, values: Array) -> Array:
        """The part of the fall across each link that the values' slope through the depth explains."""
        grid = self._grid
        slopes = grid.summed(grid.weights * self._density * grid.slopes(grid.at_points(values)))
        return self._half_rise * (slopes[self._network.column] + self._network.beyond(slopes))

    def crossing(self, sideways: Array) -> Array:
        """The flow across the levels towards the hot face, at points, that these flows through the links make."""
        return self._density * self._grid.at_points(self._network.total(self._half_rise * sideways))

    def diffusion(self, conductances: Array) -> Array:
        """By how much that falls for a unit slope in the grid, at points, if the links conduct like this."""
        return self.crossing(2 * self._half_rise * conductances) / self._scale
