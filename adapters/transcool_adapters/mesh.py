"""The points that preCICE gets of a patch, and the transfer between them and the faces."""

import numpy as np

from transcool.coupling.external import Patch
from transcool.interface import Array, Indices
from transcool.parallel import Communicator


class CentreMesh:
    """The centres of this rank's faces, without connectivity."""

    def __init__(self, patch: Patch, comm: Communicator) -> None:
        self._share = comm.share(len(patch.centres))
        self.points = patch.centres[self._share]
        self.cells: Indices = np.empty((0, patch.dimensions), dtype=np.int64)
        """Edges in 2D and triangles in 3D, as rows of `points`."""

    def on_points(self, on_faces: Array) -> Array:
        """A field of this rank's faces, on its points. Under MPI this is collective."""
        return on_faces

    def at_centres(self, on_points: Array) -> Array:
        """A field of this rank's points, at the centres of its faces."""
        return on_points[: self._share.stop - self._share.start]

    def face_means(self, on_points: Array) -> Array:
        """The mean of such a field over each face."""
        return on_points


class FanMesh(CentreMesh):
    """The centres and the corners, joined into a fan of edges or triangles in each face.

    Cells between centres alone would leave out half a face all round the rim, and a scaled mapping would spread the
    partner's integral over too small an area. Both transfers keep the integral that preCICE computes on these cells.
    """

    def __init__(self, patch: Patch, comm: Communicator) -> None:
        super().__init__(patch, comm)
        self._comm = comm
        self._owners = patch.owners
        positions, numbers = np.unique(patch.corners, axis=0, return_inverse=True)
        self._numbers = numbers.ravel()
        self._weights = _corner_weights(patch)
        self._own = (self._share.start <= patch.owners) & (patch.owners < self._share.stop)
        self._used = np.unique(self._numbers[self._own])
        rows = len(self.points) + np.searchsorted(self._used, self._numbers)
        columns = [patch.owners - self._share.start, rows, rows[patch.following]]
        self.cells = np.column_stack(columns[: patch.dimensions])[self._own]
        self.points = np.concatenate([self.points, positions[self._used]])

    def on_points(self, on_faces: Array) -> Array:
        if on_faces.ndim == 2:
            return np.column_stack([self.on_points(component) for component in on_faces.T])
        sums = np.bincount(self._numbers, self._weights * self._comm.join(on_faces)[self._owners])
        means = sums / np.bincount(self._numbers, self._weights)
        return np.concatenate([on_faces, means[self._used]])

    def face_means(self, on_points: Array) -> Array:
        faces = self.cells[:, 0]
        weights = self._weights[self._own]
        on_rim = np.bincount(faces, weights * on_points[self.cells[:, 1]]) / np.bincount(faces, weights)
        at_centres = self.at_centres(on_points)
        return on_rim + (at_centres - on_rim) / self.cells.shape[1]


def _corner_weights(patch: Patch) -> Array:
    """For each corner of each face, the size of the cells in that face which touch it."""
    spokes = patch.corners - patch.centres[patch.owners]
    if patch.dimensions == 2:
        return np.linalg.norm(spokes, axis=1)
    ahead = np.linalg.norm(np.cross(spokes, spokes[patch.following]), axis=1) / 2
    return ahead + np.bincount(patch.following, ahead)
