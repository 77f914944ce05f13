"""The marker's nodes and faces, and the transfer between them. SU2 keeps its state and boundary values on nodes."""

from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np

from transcool.coupling.external import Patch
from transcool.errors import InputError
from transcool.interface import Array, Indices
from transcool.parallel import Communicator
from transcool_adapters.su2.dual import shares


class Contact(NamedTuple):
    """Where a node touches a wall: the marker, the node's vertex on it, and the area."""

    marker: int
    vertex: int
    area: float


@dataclass(frozen=True)
class Node:
    """A node on the coupled marker. Numbers of points are local to the rank."""

    point: int
    contacts: tuple[Contact, ...]
    """The coupled markers first, then any solid wall that ends here."""
    coupled: int
    """How many of the contacts are coupled: more than one where two patches meet."""
    volume: float
    """Of the whole dual cell."""
    inner_point: int
    """The neighbour that lies most nearly along the normal."""
    inner_distance: float
    """Along the normal, m."""


def owned_nodes(driver: Any, coupled: Sequence[str], walls: Iterable[str]) -> list[Node]:
    """The coupled markers' nodes on this rank, without the halo; none where the rank has no part of them."""
    markers = driver.GetMarkerIndices()
    contacts: dict[int, list[Contact]] = {}
    for marker in (name for name in coupled if name in markers):
        for point, contact in _contacts(driver, markers[marker]):
            contacts.setdefault(point, []).append(contact)
    if not contacts:
        return []
    counts = {point: len(touches) for point, touches in contacts.items()}
    for wall in sorted(set(walls) & set(markers) - set(coupled)):
        for point, contact in _contacts(driver, markers[wall]):
            contacts.get(point, []).append(contact)

    # The halo holds every element around an owned node, so that its dual cell is complete.
    elements = map(driver.GetElementNodes, range(driver.GetNumberElements()))
    touching = [element for element in elements if not contacts.keys().isdisjoint(element)]
    volumes = _dual_volumes(driver, touching)
    neighbours = _neighbours(touching)
    return [
        Node(
            point,
            tuple(touches),
            counts[point],
            volumes[point],
            *_inner(driver, point, touches[0], sorted(neighbours[point])),
        )
        for point, touches in contacts.items()
    ]


def heat_flux(driver: Any, flow: int, node: Node) -> float:
    """The heat flux into the wall at a node, W/m².

    A node on the rim has one temperature for two walls, and SU2 books all the heat of its cell on the colder one.
    The mean over both keeps that heat from showing as a hot spot on the sample.
    """
    heat = sum(driver.GetMarkerNormalHeatFlux(flow, marker, vertex) * area for marker, vertex, area in node.contacts)
    return heat / sum(contact.area for contact in node.contacts)


def y_plus(driver: Any, nodes: list[Node]) -> Array:
    """The wall distance of each node's inner neighbour in wall units, from the velocity there."""
    state = driver.Primitives()
    column = driver.GetPrimitiveIndices()
    velocity = [column[name] for name in column if name.startswith("VELOCITY_")]
    reynolds = []
    for node in nodes:
        contact = node.contacts[0]
        normal = np.array(driver.GetMarkerVertexNormals(contact.marker, contact.vertex, True))
        inner = np.array(state(node.inner_point))[velocity]
        speed = np.linalg.norm(inner - normal * (inner @ normal))
        viscosity = state(node.point, column["LAMINAR_VISCOSITY"]) / state(node.point, column["DENSITY"])
        reynolds.append(speed * node.inner_distance / viscosity)
    return np.sqrt(reynolds)  # u⁺ = y⁺ in the viscous sublayer


def coordinates(driver: Any, points: Iterable[int]) -> Array:
    """The positions of local points, m."""
    position = driver.Coordinates()
    return np.array([position(point) for point in points])


def _contacts(driver: Any, marker: int) -> Iterator[tuple[int, Contact]]:
    for vertex in range(driver.GetNumberMarkerNodes(marker)):
        point = driver.GetMarkerNode(marker, vertex)
        if driver.GetNodeDomain(point):
            yield point, Contact(marker, vertex, float(np.linalg.norm(driver.GetMarkerVertexNormals(marker, vertex))))


def _dual_volumes(driver: Any, elements: list[tuple[int, ...]]) -> dict[int, float]:
    dimensions = driver.GetNumberDimensions()
    volumes: dict[int, float] = defaultdict(float)
    for size in sorted({len(element) for element in elements}):
        points = [point for element in elements if len(element) == size for point in element]
        parts = shares(coordinates(driver, points).reshape(-1, size, dimensions), solid=dimensions == 3)
        for point, part in zip(points, parts.ravel().tolist(), strict=True):
            volumes[point] += part
    return volumes


def _neighbours(elements: list[tuple[int, ...]]) -> dict[int, set[int]]:
    neighbours: dict[int, set[int]] = defaultdict(set)
    for element in elements:
        for point in element:
            neighbours[point].update(other for other in element if other != point)
    return neighbours


def _inner(driver: Any, point: int, contact: Contact, neighbours: list[int]) -> tuple[int, float]:
    offsets = coordinates(driver, neighbours) - coordinates(driver, [point])
    heights = np.abs(offsets @ driver.GetMarkerVertexNormals(contact.marker, contact.vertex, True))
    best = int(np.argmax(heights / np.linalg.norm(offsets, axis=1)))
    return neighbours[best], float(heights[best])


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
