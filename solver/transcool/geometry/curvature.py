"""How a wall bends, and so how its columns widen or narrow with depth."""

from dataclasses import dataclass

import numpy as np

from transcool.geometry.neighbours import Sides, chains
from transcool.geometry.surface import Surface, dots
from transcool.interface import Array, Indices

_SMOOTHING_ON_LINES = 0.25
_SMOOTHING_ON_MESHES = 0.5
"""Of the thickness: how far to each side the curvature is averaged. The back face follows no finer detail."""


@dataclass(frozen=True, eq=False)
class Curvature:
    """The principal curvatures of each face. They are positive where the wall bulges into the gas."""

    values: Array
    """(faces, 2), 1/m."""
    directions: Array
    """(faces, 2, 3), of unit length."""
    is_strip: bool = False
    """Whether it is a mesh that is one face wide, and so taken as flat across."""

    def stretches(self, depths: Array, share: slice = slice(None)) -> Array:
        """(faces, 2, depths): how long each principal direction is at these depths, against the hot face.

        The depths have a row for each face, or one for all.
        """
        return 1 - self.values[share, :, None] * depths[:, None]

    def area_ratios(self, depths: Array, share: slice = slice(None)) -> Array:
        """(faces, depths): a column's area at these depths, over that of its hot face."""
        return self.stretches(depths, share).prod(axis=1)

    def conduction_tensors(self, depth: Array) -> Array:
        """(faces, 3, 3): what turns a gradient along the hot face into the flow along the wall at its depth."""
        stretch = self.stretches(depth[:, None])[..., 0]
        return np.einsum("fk,fki,fkj->fij", stretch[:, ::-1] / stretch, self.directions, self.directions)


def curvature_of(surface: Surface, sides: Sides, thickness: float) -> Curvature:
    """Of a wall of this thickness, in m."""
    if surface.dimension == 2:
        return _of_lines(surface, sides, _SMOOTHING_ON_LINES * thickness)
    return _of_polygons(surface, sides, _SMOOTHING_ON_MESHES * thickness)


def _of_lines(surface: Surface, sides: Sides, smoothing: float) -> Curvature:
    values = np.zeros((len(surface), 2))
    normals = surface.normals.copy()
    for exits in chains(sides):
        if len(exits) > 1:
            faces = sides.face[exits]
            values[faces, 0], normals[faces] = _bending(surface, sides, exits, smoothing)
    if surface.axisymmetric:
        radii = surface.vertices[surface.faces, 1].mean(axis=1)
        on_the_axis = surface.centres[:, 1] < radii / 4  # A table's row there. A smooth tip bends alike all round.
        values[:, 1] = np.where(on_the_axis, values[:, 0], normals[:, 1] / radii)
    along = sides.outward[1::2]
    return Curvature(values, np.stack([along, np.broadcast_to([0.0, 0.0, 1.0], along.shape)], axis=1))


def _bending(surface: Surface, sides: Sides, exits: Indices, smoothing: float) -> tuple[Array, Array]:
    """The curvature along a chain, and its normals. Both are means over a stretch, so that rounding counts little."""
    normals = surface.normals[sides.face[exits]]
    onwards = sides.outward[exits]
    steps = sides.distance[exits[:-1]] + sides.distance[exits[1:] ^ 1]
    turns = np.arctan2(dots(normals[1:], onwards[:-1]), dots(normals[1:], normals[:-1]))
    position = np.cumsum(np.r_[0, steps])
    angle = np.cumsum(np.r_[0, turns])

    def mean_angle(start: Array, end: Array) -> Array:
        return (_integral(position, angle, end) - _integral(position, angle, start)) / (end - start)

    reach = np.minimum(np.maximum(2 * sides.distance[exits], smoothing), position[-1] / 2)
    middle = np.clip(position, reach, position[-1] - reach)
    curvature = (mean_angle(middle, middle + reach) - mean_angle(middle - reach, middle)) / reach
    reach = min(smoothing, position[-1] / 2)
    middle = np.clip(position, reach, position[-1] - reach)
    tilt = (mean_angle(middle - reach, middle + reach) + curvature * (position - middle) - angle)[:, None]
    return curvature, np.cos(tilt) * normals + np.sin(tilt) * onwards


def _integral(places: Array, values: Array, ends: Array) -> Array:
    """From the first place to each end, of values that are linear between the places."""
    sums = np.cumsum(np.r_[0, np.diff(places) * (values[1:] + values[:-1]) / 2])
    last = np.clip(np.searchsorted(places, ends) - 1, 0, None)
    return sums[last] + (ends - places[last]) * (values[last] + np.interp(ends, places, values)) / 2


def _of_polygons(surface: Surface, sides: Sides, smoothing: float) -> Curvature:
    from transcool.geometry.paraboloids import fit_paraboloids  # Its imports are a tenth of a short run.

    fit = fit_paraboloids(surface, sides, smoothing)
    values, vectors = np.linalg.eigh(fit.second_derivatives)
    return Curvature(values, np.swapaxes(vectors, 1, 2) @ fit.axes, is_strip=bool(fit.open.all()))
