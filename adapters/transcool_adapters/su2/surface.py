"""The marker's faces, and the transfer between them and SU2's nodes."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from transcool.coupling.external import Patch
from transcool.errors import InputError
from transcool.interface import Array, Indices
from transcool.parallel import Communicator
from transcool_adapters.su2.dual import shares
from transcool_adapters.su2.nodes import Node, coordinates


@dataclass(frozen=True)
class Surface:
    """All coupled markers as one, known to every rank, and cut into one piece for each corner of each face.

    Faces are in an order that no partition changes, and each rank couples an equal share of them.
    Nodes are numbered rank after rank. Each method takes this rank's values, returns them, and is collective.
    """

    comm: Communicator
    centres: Array
    positions: Array
    """Of the nodes, m."""
    face: Indices
    node: Indices
    area: Array
    own_nodes: slice

    @property
    def own_faces(self) -> slice:
        """The faces that this rank couples."""
        return self.comm.share(len(self.centres))

    def patch(self, axisymmetric: bool) -> Patch:
        """The faces with the areas that SU2 gives them: a line is 1 m wide, or a ring about the x axis."""
        corners = self.positions[self.node]
        pieces = self.area * (2 * np.pi * corners[:, 1] if axisymmetric else 1)
        return Patch(self.centres, corners, self.face, np.bincount(self.face, pieces).astype(float), axisymmetric)

    def integrate_on_nodes(self, on_faces: Array) -> Array:
        """The integral of a face field over each node's part of the marker. Nothing is lost or gained."""
        pieces = self.area * self.comm.join(on_faces)[self.face]
        return np.bincount(self.node, pieces)[self.own_nodes].astype(float)

    def average_on_nodes(self, on_faces: Array) -> Array:
        """The mean of a face field over each node's part of the marker."""
        return self.integrate_on_nodes(on_faces) / np.bincount(self.node, self.area)[self.own_nodes]

    def average_on_faces(self, on_nodes: Array) -> Array:
        """The mean of a node field over each face."""
        integrals = np.bincount(self.face, self.area * self.comm.join(on_nodes)[self.node])
        return (integrals / np.bincount(self.face, self.area))[self.own_faces]


def gather_surface(driver: Any, markers: Sequence[str], nodes: list[Node], comm: Communicator) -> Surface:
    """Put the markers together from the ranks' overlapping parts."""
    faces = []
    for marker in markers:
        found = sorted(set().union(*comm.collect(_local_faces(driver, marker))))
        if not found:
            raise InputError(f"SU2's mesh has no faces on a marker {marker}; correct location_names")
        faces += found
    labels = comm.collect([driver.GetNodeGlobalIndex(node.point) for node in nodes])
    number = {label: index for index, label in enumerate(label for part in labels for label in part)}
    own = coordinates(driver, (node.point for node in nodes))
    positions = comm.join(own.ravel()).reshape(len(number), -1)

    sizes = np.array([len(face) for face in faces])
    face = np.repeat(np.arange(len(faces)), sizes)
    node = np.array([number[label] for corners in faces for label in corners])
    area = np.empty(len(node))
    centres = np.empty((len(faces), positions.shape[1]))
    for size in np.unique(sizes):
        pieces = sizes[face] == size
        corners = positions[node[pieces].reshape(-1, size)]
        area[pieces] = shares(corners).ravel()
        centres[sizes == size] = corners.mean(axis=1)
    if area.min() <= 0:
        place = ", ".join(f"{x:g}" for x in centres[face[area.argmin()]])
        raise InputError(f"The coupled face of SU2's mesh at ({place}) m has no area; repair the mesh")
    first = sum(map(len, labels[: comm.rank]))
    return Surface(comm, centres, positions, face, node, area, slice(first, first + len(nodes)))


def _local_faces(driver: Any, marker: str) -> set[tuple[int, ...]]:
    """The faces that this rank sees, as rings of global node numbers that read the same on every rank."""
    markers = driver.GetMarkerIndices()
    faces = set()
    for element in range(driver.GetNumberMarkerElements(markers[marker]) if marker in markers else 0):
        ring = [driver.GetNodeGlobalIndex(point) for point in driver.GetMarkerElementNodes(markers[marker], element)]
        start = ring.index(min(ring))
        first, *rest = ring[start:] + ring[:start]
        faces.add((first, *min(rest, rest[::-1])))
    return faces
