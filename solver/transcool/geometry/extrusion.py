"""The columns beneath the faces, as one mesh."""

from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from transcool.geometry.surface import NO_CORNER, Surface, directions
from transcool.interface import Array, Indices

Connectivity = NDArray[np.signedinteger[Any]]


class Prisms(NamedTuple):
    """Stacks of cells of one of meshio's types."""

    cell_type: str
    tops: Connectivity
    """For each stack, its points on the hot face."""
    columns: Indices
    """The face of the share that each stack stands beneath."""


@dataclass(frozen=True, eq=False)
class Extrusion:
    """A mesh whose points and cells are made when they are asked for, because all at once may not fit in memory."""

    vertices: Array
    across: Array
    """At each vertex, from the back face to the hot face, m."""
    depths: Array
    """As shares of that."""
    blocks: list[Prisms]

    def points(self, vertices: slice = slice(None)) -> Array:
        """(points, 3), m: vertex by vertex, each at every depth."""
        tops = self.vertices[vertices]
        points = np.empty((len(tops), len(self.depths), 3))
        for axis in range(3):
            points[:, :, axis] = (tops[:, axis] - np.outer(self.depths, self.across[vertices, axis])).T
        return points.reshape(-1, 3)

    def cells(self, block: Prisms, stacks: slice = slice(None)) -> Connectivity:
        """The corners in meshio's order. Cells run stack by stack, then down.

        Each lists its deep face first, whose normal then points into the cell, as meshio wants of all types.
        """
        tops = block.tops[stacks]
        shallow = tops[:, ::-1] if tops.shape[1] == 2 else tops  # a quad goes round, and back along its shallow side
        first = np.hstack([tops + 1, shallow])
        layers = len(self.depths) - 1
        cells = np.tile(first, layers) + np.arange(layers, dtype=tops.dtype).repeat(first.shape[1])
        return cells.reshape(-1, first.shape[1])


def extrude(surface: Surface, depths: Array, share: slice = slice(None), thickness: Array | float = 1.0) -> Extrusion:
    """The cells beneath a share of the faces, between ascending shares of the `thickness` at each vertex, in m.

    Different shares of the faces fit together.
    """
    faces = surface.faces[share]
    used = np.zeros(len(surface.vertices), dtype=bool)
    used[faces[faces != NO_CORNER]] = True
    index_type = np.int32 if used.sum() * len(depths) <= np.iinfo(np.int32).max else np.int64
    top_points: Connectivity = ((np.cumsum(used) - 1) * len(depths)).astype(index_type)
    corner_counts = (faces != NO_CORNER).sum(axis=1)
    blocks = []
    for corners, cell_type in ((2, "quad"), (4, "hexahedron")):
        columns = np.flatnonzero(corner_counts == corners)
        if len(columns):
            blocks.append(Prisms(cell_type, top_points[faces[columns, :corners]], columns))
    # Any other face is a fan of triangles. VTK's releases disagree on which way a wedge is wound, and agree on a
    # hexahedron, so beneath each triangle stands a hexahedron with one corner twice.
    columns, corner = np.nonzero((faces[:, 2:] != NO_CORNER) & (corner_counts != 4)[:, None])
    if len(columns):
        fan = np.column_stack([faces[columns, at] for at in (0, corner + 1, corner + 2, corner + 2)])
        blocks.append(Prisms("hexahedron", top_points[fan], columns))
    across = _vertex_normals(surface, used) * np.broadcast_to(thickness, len(used))[used, None]
    return Extrusion(surface.vertices[used], across, np.asarray(depths, dtype=float), blocks)


def _vertex_normals(surface: Surface, used: NDArray[np.bool_]) -> Array:
    """The mean normal of all faces at each used vertex, be they in the share or not."""
    sums = np.zeros((int(used.sum()), 3))
    for corner in surface.faces.T:
        for axis in range(3):
            # The shift puts the padding in a bin of its own.
            sums[:, axis] += np.bincount(corner + 1, surface.normals[:, axis], len(used) + 1)[1:][used]
    return directions(sums)
