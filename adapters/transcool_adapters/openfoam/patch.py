"""The geometry of a patch, by OpenFOAM's own rules."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from transcool.errors import InputError
from transcool.interface import Array


@dataclass(frozen=True)
class Faces:
    """A row for each face, in three dimensions."""

    centres: Array
    """m."""
    normals: Array
    """Unit vectors into the gas."""


def measure_faces(points: Array, faces: Sequence[Sequence[int]]) -> Faces:
    """The centres and normals of polygons whose corners turn about the direction out of the gas."""
    centres, normals = np.empty((2, len(faces), 3))
    sizes = np.array([len(face) for face in faces])
    for size in np.unique(sizes):
        alike = np.flatnonzero(sizes == size)
        centres[alike], normals[alike] = _measure_polygons(points[[faces[index] for index in alike.tolist()]])
    return Faces(centres, normals)


def _measure_polygons(corners: Array) -> tuple[Array, Array]:
    """Sum over the fan of triangles about the mean corner. `corners` has the shape (faces, corners, 3)."""
    hub = corners.mean(axis=1, keepdims=True)
    following = np.roll(corners, -1, axis=1)
    triangles = np.cross(corners - hub, following - hub)
    weights = np.linalg.norm(triangles, axis=2, keepdims=True)
    centres = (weights * (corners + following + hub) / 3).sum(axis=1) / weights.sum(axis=1)
    outward = triangles.sum(axis=1)
    return centres, -outward / np.linalg.norm(outward, axis=1, keepdims=True)


def coupling_points(faces: Faces, dimensions: int, patch: str) -> Array:
    """The face centres as preCICE takes them: x and y alone in 2D."""
    if not len(faces.centres):
        raise InputError(f"The patch {patch} has no faces; name another one in interfaces[0].location_names")
    if dimensions == 2:
        depths = faces.centres[:, 2]
        if np.ptp(depths) > 1e-6 * np.abs(faces.centres).max() or np.abs(faces.normals[:, 2]).max() > 1e-6:
            raise InputError(
                f"The preCICE mesh is 2D, but the patch {patch} is not one layer of faces along z; "
                'use a preCICE configuration with dimensions="3"'
            )
    return np.ascontiguousarray(faces.centres[:, :dimensions])
