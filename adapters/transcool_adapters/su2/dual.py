"""SU2's median dual mesh, which its wrapper does not offer: each node's share of an element or a boundary face.

SU2 joins the middles of edges, faces and elements, and takes each middle as the mean of the corners.
"""

import numpy as np

from transcool.interface import Array

# The corners around each side of a tetrahedron, pyramid, prism and hexahedron, by the number of corners.
_SIDES = {
    4: ((0, 2, 1), (0, 1, 3), (0, 3, 2), (1, 2, 3)),
    5: ((0, 3, 2, 1), (0, 1, 4), (1, 2, 4), (2, 3, 4), (3, 0, 4)),
    6: ((0, 1, 2), (3, 5, 4), (0, 3, 4, 1), (1, 4, 5, 2), (2, 5, 3, 0)),
    8: ((0, 3, 2, 1), (4, 5, 6, 7), (0, 1, 5, 4), (1, 2, 6, 5), (2, 3, 7, 6), (3, 0, 4, 7)),
}


def shares(corners: Array, solid: bool = False) -> Array:
    """Each corner's part of a line's length, a polygon's area or a solid's volume.

    `corners` has the shape (cells, corners, dimensions), and the result (cells, corners).
    """
    spokes = corners - corners.mean(axis=1, keepdims=True)
    if corners.shape[1] == 2:
        return np.linalg.norm(spokes, axis=-1)
    if solid:
        return _volume_shares(spokes)
    spokes = np.pad(spokes, ((0, 0), (0, 0), (0, 3 - corners.shape[2])))
    return _halve(np.linalg.norm(np.cross(spokes, np.roll(spokes, -1, axis=1)), axis=-1) / 2)


def _volume_shares(spokes: Array) -> Array:
    """Each edge of each side spans a tetrahedron with the middles of the side and of the solid."""
    volumes = np.zeros(spokes.shape[:2])
    for side in _SIDES[spokes.shape[1]]:
        ring = spokes[:, side]
        base = np.cross(ring, np.roll(ring, -1, axis=1))
        volumes[:, side] += _halve(np.abs(np.sum(base * ring.mean(axis=1, keepdims=True), axis=-1)) / 6)
    return volumes


def _halve(by_edge: Array) -> Array:
    """Give half of what belongs to each edge of a ring to either end."""
    return (by_edge + np.roll(by_edge, 1, axis=1)) / 2
