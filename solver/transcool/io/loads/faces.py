"""Faces around the rows of a table, which give only the centres of the columns."""

from dataclasses import replace

import numpy as np

from transcool.case import Sample
from transcool.geometry import Surface, surface_of
from transcool.geometry.regular import forwards, rounding
from transcool.geometry.surface import chain_faces, directions, dots, grid_faces, lengths
from transcool.interface import Array, Indices
from transcool.io.loads.curves import Curve, curve_through, edges_around, farthest_pair, principal_axes
from transcool.io.loads.scatter import tiles_around

_X, _Y, _Z = np.eye(3)


def faces_around(points: Array, sample: Sample) -> Surface:
    """A face for each of the distinct points, in their order, as large as the point's share of the wall."""
    if len(points) == 1:
        curve: Curve | None = Curve(points + np.outer([-0.5, 0.5], _X) * sample.extent("length"), np.arange(1))
    elif grid := _grid(points):
        return _facing_up(replace(grid, centres=points))
    else:
        curve = curve_through(points)
    if curve is None:
        surface = tiles_around(points)
    elif np.ptp(points[:, 2]) <= rounding(points):
        surface = surface_of(
            curve.edges * [1, 1, 0], _unsorted(chain_faces(len(points)), curve.order), sample.extent("width")
        )
        points = points * [1, 1, 0]
    else:
        surface = _ribbon(curve, sample)
    return _facing_up(replace(surface, centres=points))


def _grid(points: Array) -> Surface | None:
    """The quads of a line or a curve that repeats along a straight axis."""
    spread = np.ptp(points, axis=0) > rounding(points)
    if spread.sum() < 2:
        return None
    for axis in (*np.eye(3)[spread][::-1], _side_of_rectangle(points)):
        for allowed in (rounding(points) * 1e-6, rounding(points)):
            rows = _levels(points @ axis, allowed)
            if rows is not None and (surface := _repeated_curve(points, axis, rows)):
                return surface
    return None


def _side_of_rectangle(points: Array) -> Array:
    """The direction of the longer side, if the points fill a rectangle."""
    start, end = farthest_pair(points)
    corner = points[lengths(np.cross(points - start, end - start)).argmax()]
    return forwards(directions(max(corner - start, end - corner, key=lambda side: side @ side)))


def _levels(heights: Array, allowed: float) -> Indices | None:
    """The indices of the points as one row for each height, if two or more heights hold equally many, two or more."""
    steps = np.flatnonzero(np.diff(np.sort(heights)) > allowed) + 1
    if not len(steps) or steps[0] < 2 or (np.diff(steps, append=len(heights)) != steps[0]).any():
        return None
    return np.argsort(heights).reshape(-1, steps[0])


def _repeated_curve(points: Array, axis: Array, rows: Indices) -> Surface | None:
    from scipy.spatial import KDTree

    heights = points @ axis
    flat = points - heights[:, None] * axis
    curve = curve_through(points[rows[0]])
    if curve is None:
        return None
    # A tree is slow to find the nearest of many points on a line for a point far off it, so the search is bounded.
    _, stations = KDTree(flat[rows[0][curve.order]]).query(flat[rows], distance_upper_bound=2 * rounding(points))
    if (np.sort(stations, axis=1) != np.arange(rows.shape[1])).any():
        return None
    order = np.take_along_axis(rows, np.argsort(stations, axis=1), axis=1).T.ravel()
    edges = curve.edges - (curve.edges @ axis)[:, None] * axis
    return _swept(edges, edges_around(heights[rows].mean(axis=1), points)[:, None] * axis, order)


def _ribbon(curve: Curve, sample: Sample) -> Surface:
    """A single row of quads along a curve that leaves the x-y plane, with the area of the sample."""
    length = lengths(np.diff(curve.edges, axis=0)).sum()
    chord, _, across = principal_axes(curve.edges)
    if length <= np.ptp(curve.edges @ chord) * (1 + 1e-9):
        across = directions(np.cross(chord, _Y))
    breadth = sample.extent("width") * (sample.length / length if sample.length else 1)
    return _swept(curve.edges, np.outer([-0.5, 0.5], across) * breadth, curve.order)


def _swept(edges: Array, offsets: Array, order: Indices) -> Surface:
    faces = grid_faces(len(edges) - 1, len(offsets) - 1)
    return surface_of((edges[:, None] + offsets).reshape(-1, 3), _unsorted(faces, order))


def _unsorted(faces: Indices, order: Indices) -> Indices:
    unsorted = np.empty_like(faces)
    unsorted[order] = faces
    return unsorted


def _facing_up(surface: Surface) -> Surface:
    """A table does not say where the gas is. Take the side towards +y, or else +z or +x; the outside of a ring."""
    mean = surface.areas @ surface.normals / surface.areas.sum()
    outwards = surface.areas @ dots(surface.centres - surface.centres.mean(axis=0), surface.normals)
    side = next((mean @ axis for axis in (_Y, _Z, _X) if abs(mean @ axis) > 0.05), outwards)
    return surface.flipped() if side < 0 else surface
