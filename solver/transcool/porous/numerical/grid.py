"""The grid through the depth: spectral elements, which all columns share, and where they go.

An array "at nodes" ends in an axis over the nodes, from the back face to the hot face. One "at points" ends in two
axes, over the elements and their points. A node between two elements is a point of each, which may differ in material.
Where a layer's thickness varies, the grid is that of its greatest, and each column scales it.
"""

from dataclasses import dataclass
from functools import cached_property
from itertools import pairwise
from math import ceil, inf, log, sqrt
from typing import NamedTuple

import numpy as np
from numpy.polynomial import legendre
from numpy.typing import NDArray

from transcool.case import Layer, WallCase
from transcool.interface import Array, Indices
from transcool.porous.numerical.kernels.element import DEGREE, DERIVATIVE, LAST_TERM, POINTS, TO_LEGENDRE, WEIGHTS
from transcool.properties.curves import values_of


def on_elements(matrix: Array, points: Array) -> Array:
    """A matrix applied to each element's values."""
    return (points.reshape(-1, DEGREE + 1) @ matrix.T).reshape(*points.shape[:-1], len(matrix))


@dataclass(frozen=True, eq=False)
class DepthGrid:
    """The elements of a column."""

    edges: Array
    """Their y, from the back face to the hot face, m."""
    layer: Indices
    """Of each element."""

    def __len__(self) -> int:
        return len(self.layer)

    @cached_property
    def heights(self) -> Array:
        """(elements, 1), m."""
        return np.diff(self.edges)[:, None]

    @cached_property
    def weights(self) -> Array:
        """The thickness that each point stands for, m."""
        return self.heights * WEIGHTS

    @cached_property
    def y(self) -> Array:
        """At nodes, m."""
        return np.append((self.edges[:-1, None] + self.heights * (POINTS[:-1] + 1) / 2).ravel(), self.edges[-1])

    @cached_property
    def elements_of_layers(self) -> list[slice]:
        return [slice(*ends) for ends in pairwise(np.searchsorted(self.layer, range(self.layer[-1] + 2)).tolist())]

    @cached_property
    def nodes_of_layers(self) -> list[slice]:
        """Two layers share the node between them."""
        return [slice(DEGREE * each.start, DEGREE * each.stop + 1) for each in self.elements_of_layers]

    @cached_property
    def _node_of_point(self) -> Indices:
        return DEGREE * np.arange(len(self))[:, None] + np.arange(DEGREE + 1)

    def at_points(self, nodes: Array) -> Array:
        """Values at nodes, as values at points."""
        return np.take(nodes, self._node_of_point, axis=-1)

    def summed(self, points: Array) -> Array:
        """At each node, the sum over its one or two points."""
        nodes = np.zeros((len(points), len(self.y)))
        nodes[:, :-1] = points[..., :-1].reshape(len(points), len(self.y) - 1)
        nodes[:, DEGREE::DEGREE] += points[..., -1]
        return nodes

    def slopes(self, points: Array) -> Array:
        """d/dy at points. Differences come first, so that a thin element does not magnify round-off."""
        return on_elements(DERIVATIVE, points - points[..., :1]) / self.heights

    def outflows(self, flux: Array) -> Array:
        """What a flux towards the hot face, given at points, takes from each node: -∫ v' flux dy."""
        return -self.summed(on_elements(DERIVATIVE.T * WEIGHTS, flux))

    def last_terms(self, nodes: Array) -> Array:
        """Of each element's Legendre series, with a row for each element."""
        return self._last_terms @ nodes.T

    @cached_property
    def _last_terms(self) -> Array:
        return (self.at_points(np.eye(len(self.y))) @ LAST_TERM).T

    def on_parts(self, points: Array, parts: "DepthGrid") -> Array:
        """The values at the points of elements that are parts of these. A jump between two layers stays."""
        element = np.searchsorted(self.edges, parts.edges[:-1] + parts.heights[:, 0] / 2) - 1
        local = 2 * (parts.at_points(parts.y) - self.edges[element, None]) / self.heights[element] - 1
        return np.einsum("cep,eqp->ceq", points[:, element], legendre.legvander(local, DEGREE) @ TO_LEGENDRE)

    def interpolated(self, points: Array, y: Array) -> Array:
        """The values at any y. Those have a row for each column, or one for all."""
        element = np.clip(np.searchsorted(self.edges, y) - 1, 0, len(self) - 1)
        local = 2 * (y - self.edges[element]) / self.heights[element, 0] - 1
        near = points[:, element[0]] if len(y) == 1 else np.take_along_axis(points, element[..., None], axis=1)
        return np.einsum("...p,...p->...", near, legendre.legvander(local, DEGREE) @ TO_LEGENDRE)

    def scaled_to(self, other: "DepthGrid") -> "DepthGrid":
        """The same elements in the other's layers, which may have other thicknesses."""
        ours, theirs = (grid.edges[[0, *(each.stop for each in grid.elements_of_layers)]] for grid in (self, other))
        return DepthGrid(np.interp(self.edges, ours, theirs), self.layer)


@dataclass(frozen=True)
class ThermalLayers:
    """Those of a column with these coefficients in its two temperature equations, in SI units."""

    fluid: float
    """φ κf."""
    solid: float
    """(1 - φ) κs."""
    capacity_flux: float
    """cp G."""
    exchange: float
    """hv."""

    @property
    def heated(self) -> float:
        """Over which the solid's temperature falls by e against the flow, without fluid conduction."""
        carried = self._carried
        return self.solid / (2 * carried) * (1 + sqrt(1 + 4 * carried**2 / (self.exchange * self.solid)))

    @property
    def lagging(self) -> float:
        """Over which the entering coolant catches up with the solid."""
        return self.solid / (self.exchange * self.heated)

    def conducting(self, folds: float = 1.0) -> float | None:
        """Over which the fluid's conduction at a face falls by e, this many times; None if it does not conduct."""
        if not self.fluid:
            return None
        return folds / (self._carried / self.fluid + sqrt(self.exchange / self.fluid + self.exchange / self.solid))

    @property
    def _carried(self) -> float:
        """Kept above zero, so that every layer has a finite thickness."""
        return max(self.capacity_flux, 1e-30)


_GROWTH = 3.5
"""Of the distance from a face, over one element."""
THINNEST = 1e-7
"""Of the wall's thickness."""
THINNEST_IF_FLOWS_VANISH = 1e-3
"""Where a flow fades to nothing, in time or along the wall, the layer in which it enters takes every thickness."""


class Scales(NamedTuple):
    """What sets the thermal layers, besides the materials."""

    capacity_flux: float = 0.0
    """The largest cp G, W/(m² K)."""
    fluid_conductivity: float = 0.0
    """κf, where the model has it."""
    finest_load: float = inf
    """How deep the load's finest detail reaches, m."""
    finest_at_back: float = inf
    """The same for the back face's temperature."""


def first_grid(case: WallCase, scales: Scales) -> DepthGrid:
    """Elements that grow from each layer's ends, where they are as thin as the thermal layers."""
    edges = [np.zeros(1)]
    for layer in case.layers:
        thickness = layer.greatest_thickness
        lengths = thermal_layers(layer, scales)
        conducting = lengths.conducting(folds=3) or thickness  # No element can see this layer from afar.
        at_top = min(lengths.heated, conducting, thickness / 3)
        if layer is case.layers[-1]:
            at_top = min(at_top, scales.finest_load)
        at_bottom = min(max(lengths.lagging, thickness / 30), thickness / 3)
        if lengths.heated < thickness / 15:  # No heat gets that far.
            at_bottom = thickness
        elif case.insulated:
            at_bottom = min(at_bottom, conducting)
            if lengths.lagging > 1e-5 * thickness:
                at_bottom = min(at_bottom, lengths.lagging)
        if layer is case.layers[0]:
            at_bottom = min(at_bottom, scales.finest_at_back)
        thinnest = THINNEST * thickness
        edges.append(edges[-1][-1] + _graded(thickness, max(at_bottom, thinnest), max(at_top, thinnest)))
    return DepthGrid(np.concatenate(edges), np.repeat(np.arange(len(case.layers)), [len(part) for part in edges[1:]]))


def thermal_layers(layer: Layer, scales: Scales) -> ThermalLayers:
    porosity = max(values_of(layer.porosity))
    return ThermalLayers(
        fluid=porosity * scales.fluid_conductivity,
        solid=(1 - porosity) * min(values_of(layer.solid_conductivity)),
        capacity_flux=scales.capacity_flux,
        exchange=max(values_of(layer.volumetric_heat_transfer)),
    )


def _graded(thickness: float, at_bottom: float, at_top: float) -> Array:
    """The upper edges of elements that start with these heights at either end, and grow towards the middle."""
    if at_bottom >= thickness:
        return np.r_[thickness - _growing(at_top, thickness)[-2::-1], thickness]
    below = _growing(at_bottom, thickness / 3)
    above = _growing(at_top, 2 * thickness / 3)
    return np.r_[below, thickness - above[-2::-1], thickness]


def _growing(first: float, total: float) -> Array:
    return np.geomspace(first, total, 1 + ceil(log(total / first) / log(_GROWTH) - 1e-9))


def refined(grid: DepthGrid, unresolved: NDArray[np.bool_], thinnest: float = THINNEST) -> DepthGrid | None:
    """With the unresolved elements cut in two; None if they cannot be. At a layer's end, the cut is near that end.

    No element is cut that is thinner than the share `thinnest` of the wall.
    """
    heights = grid.heights[:, 0]
    unresolved = unresolved & (heights > thinnest * grid.edges[-1])
    if not unresolved.any():
        return None
    first = np.diff(grid.layer, prepend=-1) != 0
    last = np.diff(grid.layer, append=-1) != 0
    cuts = grid.edges[:-1] + heights * (0.5 - 0.2 * first + 0.2 * last)
    return DepthGrid(np.sort(np.r_[grid.edges, cuts[unresolved]]), np.repeat(grid.layer, 1 + unresolved))
