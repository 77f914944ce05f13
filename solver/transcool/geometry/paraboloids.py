"""Paraboloids through the corners around each face of a mesh.

The corners lie on the true wall, whereas the normals of uneven triangles scatter about its own. Each fit is made in
coordinates in which its corners spread alike in all directions, so that it does not depend on how slender faces are.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray
from scipy.sparse import coo_array, csr_array, diags_array
from scipy.sparse.csgraph import connected_components

from transcool.geometry.neighbours import Sides
from transcool.geometry.surface import Surface, directions, dots
from transcool.interface import Array, Indices

_LEAST_EVIDENCE = 1e-3
"""Of a way to bend: the mean square of what it does to the corners, beyond what a plane could. On a grid it is 0.2."""
_SLENDER = 4.0
"""The length of a cloud of corners over its width."""
_ALIKE = np.cos(np.radians(15))
"""Corners whose normals differ by more lie beyond what a paraboloid follows."""
_WAYS_TO_BEND = np.array([[[1, 0], [0, 0]], [[0, 0.5**0.5], [0.5**0.5, 0]], [[0, 0], [0, 1]]])
"""An orthonormal basis of the symmetric matrices."""


class Paraboloids(NamedTuple):
    """How the wall sinks away from the gas around each face."""

    axes: Array
    """(faces, 2, 3): perpendicular unit vectors in the face's plane."""
    second_derivatives: Array
    """(faces, 2, 2), along those, 1/m."""
    open: NDArray[np.bool_]
    """Whether the corners leave a way to bend open, as across a strip of one face. The wall is flat that way."""


def fit_paraboloids(surface: Surface, sides: Sides, reach: float) -> Paraboloids:
    """Through the corners of each face and of all that touch it, and through others up to `reach` from its own."""
    first_side = np.searchsorted(sides.face, np.arange(len(surface)))
    axes = np.stack([sides.outward[first_side], np.cross(surface.normals, sides.outward[first_side])], axis=1)
    near = _corners_around(surface, sides, axes, reach).tocoo()
    face = near.row
    sinking = -dots(surface.vertices[near.col] - surface.centres[face], surface.normals[face])

    in_plane = _in_plane(surface, axes, near)
    variances, spreads = np.linalg.eigh(_mean_products(face, in_plane, in_plane))
    whitening = np.swapaxes(spreads, 1, 2) / np.sqrt(np.maximum(variances, 1e-16 * variances[:, 1:]))[..., None]
    even = np.einsum("pkl,lp->kp", whitening[face], in_plane)

    bends = np.einsum("wkl,kp,lp->wp", _WAYS_TO_BEND, even, even) / 2
    bends -= _means(face, bends)[face].T + np.einsum("pwk,kp->wp", _mean_products(face, bends, even)[face], even)
    evidence, mixes = np.linalg.eigh(_mean_products(face, bends, bends))
    is_open = evidence < _LEAST_EVIDENCE
    ways = np.einsum("fwm,wkl->fmkl", mixes, _WAYS_TO_BEND)
    ways = (np.swapaxes(whitening, 1, 2)[:, None] @ ways @ whitening[:, None]).reshape(-1, 3, 4)
    unsure = is_open[:, 0]

    def fitted(values: Array) -> Array:
        weights = np.einsum("fwm,fw->fm", mixes, _means(face, bends * values)) / np.where(is_open, np.inf, evidence)
        derivatives = np.einsum("fm,fmd->fd", weights, ways)
        derivatives[unsure] = _flattest(derivatives[unsure], (ways * is_open[..., None])[unsure])
        return derivatives.reshape(-1, 2, 2)

    # A circle sinks faster than its parabola, by half its curvature times the square of its sinking.
    principal = np.linalg.eigvalsh(fitted(sinking))
    sharpest = np.where(principal.sum(axis=1) > 0, principal[:, 1], principal[:, 0])
    return Paraboloids(axes, fitted(sinking - sharpest[face] * sinking**2 / 2), unsure)


def _corners_around(surface: Surface, sides: Sides, axes: Array, reach: float) -> csr_array:
    """(faces, vertices). On a narrow wall, far corners would only pass the bends along it off as a bend across it."""

    def slenderness(corners: csr_array) -> Array:
        near = corners.tocoo()
        in_plane = _in_plane(surface, axes, near)
        least, most = np.linalg.eigvalsh(_mean_products(near.row, in_plane, in_plane)).T
        return np.sqrt(most / np.maximum(least, 1e-16 * most))

    own = csr_array((np.ones(len(sides.face)), (sides.face, sides.corner)), (len(surface), len(surface.vertices)))
    touching = own @ own.T @ own
    further = own @ _further_corners(surface, own, reach)
    helps = slenderness(touching + further) < np.maximum(_SLENDER, slenderness(touching) / 2)
    return touching + diags_array(helps.astype(float)) @ further


def _in_plane(surface: Surface, axes: Array, near: coo_array) -> Array:
    """(2, corners): the positions along each face's axes, from the middle of its corners."""
    positions = np.einsum("pki,pi->kp", axes[near.row], surface.vertices[near.col] - surface.centres[near.row])
    return positions - _means(near.row, positions)[near.row].T


def _further_corners(surface: Surface, corners: csr_array, reach: float) -> csr_array:
    """For each corner, a few others of its piece within reach. Among small faces, rounding would pass for a bend."""
    from scipy.spatial import KDTree

    used = np.unique(corners.indices)
    points = surface.vertices[used]
    _, one_in_each_cube = np.unique(np.floor(points / (reach / 3)), axis=0, return_index=True)
    pairs = KDTree(points).sparse_distance_matrix(KDTree(points[one_in_each_cube]), reach, output_type="ndarray")
    own = used[pairs["i"]]
    other = used[one_in_each_cube[pairs["j"]]]
    normals = directions(corners.T @ surface.normals)
    _, piece = connected_components(corners.T @ corners, directed=False)
    alike = (piece[own] == piece[other]) & (dots(normals[own], normals[other]) > _ALIKE)
    return csr_array((np.ones(alike.sum()), (own[alike], other[alike])), (len(normals), len(normals)))


def _flattest(derivatives: Array, open_ways: Array) -> Array:
    """The smallest that differ from these only in the open ways."""
    return derivatives - np.einsum("fde,fe->fd", np.linalg.pinv(open_ways) @ open_ways, derivatives)


def _means(face: Indices, rows: Array) -> Array:
    """(faces, rows): over each face's corners."""
    return np.column_stack([np.bincount(face, row) for row in rows]) / np.bincount(face)[:, None]


def _mean_products(face: Indices, rows: Array, other_rows: Array) -> Array:
    return np.stack([_means(face, row * other_rows) for row in rows], axis=1)
