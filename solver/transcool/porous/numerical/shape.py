"""What the numerical wall takes from a surface: where its columns stand, how they taper, and how they are linked."""

import logging
from dataclasses import dataclass, replace
from functools import cache, cached_property
from typing import NamedTuple

import numpy as np
from numpy.polynomial import chebyshev, legendre
from numpy.typing import NDArray
from scipy.sparse import csr_array, diags_array

from transcool.case import WallCase
from transcool.errors import InputError
from transcool.geometry import Surface, surface_of
from transcool.geometry.curvature import Curvature, curvature_of
from transcool.geometry.face_smoothing import smoothing_matrix
from transcool.geometry.laplacian import Laplacian, Matrix
from transcool.geometry.neighbours import Sides, chains, sides_of
from transcool.geometry.surface import directions, dots
from transcool.interface import Array, Indices
from transcool.parallel import ALONE, Communicator
from transcool.porous.numerical.grid import Scales, thermal_layers
from transcool.porous.numerical.network import Network, SharedMatrix, nearby_first
from transcool.porous.solution import Place
from transcool.properties.choice import coolant_model
from transcool.properties.curves import values_of
from transcool.properties.laws.seepage import driven_mass_flux

_log = logging.getLogger(__name__)

_SAMPLES = -np.cos(np.linspace(0, np.pi, 5))
"""The depths at which a curved wall's links are found, from -1 at the hot face to 1 at the back face."""
_FINEST_PRESSURE = 0.05
"""Of the thickness. A boundary layer's pressure is singular at an edge, and would drive an infinite cross-flow."""
_NARROWEST = 0.02
"""The least share of its width that a column keeps at the back face."""
_PARTS = 7.0
"""Into so many a face is split that is as wide as heat spreads. Their number goes with the root of its width."""
_MOST_PARTS = 8


class _Faces(NamedTuple):
    """Between the faces and the columns, where those are more, or stand in another order."""

    spread: SharedMatrix
    means: SharedMatrix


class _Split(NamedTuple):
    """Of each of this rank's columns: the number of its face, its share of that, and the case's x of its own centre."""

    face: Array
    weight: Array
    x: Array


@dataclass(frozen=True, eq=False)
class Shape:
    """This rank's columns. There is one beneath each face, unless the faces are `split`."""

    case: WallCase
    x: Array
    """The case's x of each, against which materials are tabulated."""
    areas: Array
    """Of their hot faces, m²."""
    passable: NDArray[np.bool_]
    """Whether coolant can flow in each of their layers."""
    place: Place
    comm: Communicator = ALONE
    curvature: Curvature | None = None
    """Of the whole wall; None where the columns keep their areas."""
    network: Network | None = None
    """None where the columns are independent."""
    narrowest: float | None = None
    """On a line, whose load may be singular at an edge: the least distance between linked columns, m."""
    link_gradients: Array | None = None
    """On a line: takes the falls across a column's links to the gradient along the hot face, 1/m."""
    smoothing: SharedMatrix | None = None
    """With cross-flow: takes the gas's pressure on the faces to that which the columns' coolant feels."""
    faces: _Faces | None = None
    split: _Split | None = None

    @cached_property
    def thicknesses(self) -> Array:
        """(columns, layers) in m, or one row for all. The back face slopes on beneath the parts of a face."""
        return self.case.layer_thicknesses(self.split.x if self.split else self.x)

    @cached_property
    def least_thickness(self) -> float:
        """Of the whole wall, m. Its first use is collective."""
        return -self.comm.max(-self.thicknesses.sum(axis=1))

    def depths(self, y: Array) -> Array:
        """Beneath each column's hot face, of the places that have these y in the grid, m."""
        return _depths(self.case, self.thicknesses, y)

    def in_the_grid(self, y: Array) -> Array:
        """The y there of the places that lie this far from each column's back face."""
        thicknesses = self.thicknesses[..., None]
        passed = np.clip((y[:, None] - np.cumsum(thicknesses, axis=1)) / thicknesses + 1, 0, 1)
        return np.einsum("l,cly->cy", _greatest(self.case), passed)

    def on_columns(self, values: Array) -> Array:
        """The faces' values, for each column beneath them. This and the next two are collective."""
        return values if self.faces is None else self.faces.spread @ values

    def on_faces(self, values: Array) -> Array:
        """The mean of the columns' values over each face."""
        return values if self.faces is None else self.faces.means @ values

    def face_means(self, values: Array) -> Array:
        """For each column, that mean over its face."""
        return self.on_columns(self.on_faces(values)) if self.split else values

    def stretches_along(self, depths: Array) -> Array:
        """On a line: a column's length along it at each depth, over that at the hot face."""
        if self.curvature is None:
            return np.ones((1, depths.shape[1]))
        return self.curvature.stretches(depths, self.comm.share(len(self.curvature.values)))[:, 0]

    def area_ratios(self, depths: Array) -> Array:
        """The area at each depth below the hot face over that of the hot face, for each column or for all."""
        if self.curvature is None:
            return np.ones((1, depths.shape[1]))
        return self.curvature.area_ratios(depths, self.comm.share(len(self.curvature.values)))

    def basis(self, y: Array) -> Array:
        """The share of each of the network's Laplacians at each y of the grid."""
        if self.curvature is None:
            return np.ones((1, len(y)))
        degree = len(_SAMPLES) - 1
        at_depths = chebyshev.chebvander(1 - 2 * y / self.case.thickness, degree)
        return np.ascontiguousarray(np.linalg.solve(chebyshev.chebvander(_SAMPLES, degree).T, at_depths.T))


def _greatest(case: WallCase) -> Array:
    return np.array([layer.greatest_thickness for layer in case.layers])


def _depths(case: WallCase, thicknesses: Array, y: Array) -> Array:
    """The grid is that of layers at their greatest thickness, and each column scales it layer by layer."""
    greatest = _greatest(case)[:, None]
    return thicknesses @ np.clip((np.cumsum(greatest, axis=0) - y) / greatest, 0, 1)


def shape_of(
    case: WallCase, surface: Surface, x: Array, passable: NDArray[np.bool_], linked: bool, comm: Communicator
) -> Shape:
    """The columns under this rank's share of a surface, whose faces lie at these values of the case's x."""
    share = comm.share(len(surface))
    shape = Shape(case, x[share], surface.areas[share], passable[share], surface.part(share).place, comm)
    if not (linked or case.curved):
        return shape
    sides = sides_of(surface)
    curvature = _checked_curvature(case, surface, sides, case.thickness_at(x)) if case.curved else None
    if not (linked and len(sides.shared)):
        return replace(shape, curvature=curvature)

    parts, face = _columns_under(case, surface, sides)
    share = comm.share(len(parts))
    own = face[share]
    shape = Shape(case, x[own], parts.areas[share], passable[own], surface.part(own).place, comm)
    part_x = x[face]
    spread = csr_array((np.ones(len(face)), (np.arange(len(face)), face)))
    weight = parts.areas / surface.areas[face]
    if parts is not surface:
        means = SharedMatrix(spread.T @ diags_array(weight), comm)
        shape = replace(shape, faces=_Faces(SharedMatrix(spread, comm), means))
    if len(parts) > len(surface):
        part_x += _ahead(case, surface, parts, face)
        shape = replace(shape, split=_Split(own.astype(float), weight[share], part_x[share]))
    if curvature:
        shape = replace(shape, curvature=Curvature(curvature.values[face], curvature.directions[face]))
    part_sides = sides if parts is surface else sides_of(parts)
    shape = _linked(shape, parts, part_sides, part_x)
    if case.model.porous != "2d":
        return shape
    return _with_cross_flow(shape, part_sides, spread @ smoothing_matrix(sides, _FINEST_PRESSURE * case.thickness))


def _columns_under(case: WallCase, surface: Surface, sides: Sides) -> tuple[Surface, Indices]:
    """The hot faces of linked columns, and the surface's face that each belongs to."""
    if case.model.porous == "2d":
        return _parts(surface, _part_counts(case, surface, sides))
    if surface.dimension == 2:
        return surface, np.arange(len(surface))
    # A mesh may come in any order. In this one, neighbours lie close in memory and mostly on one rank.
    links = (sides.face[sides.shared], sides.face[sides.twin[sides.shared]])
    order = nearby_first(csr_array((np.ones(len(sides.shared)), links), shape=(len(surface),) * 2))
    return surface.part(order), order


def _ahead(case: WallCase, surface: Surface, parts: Surface, face: Indices) -> Array:
    """By how much the case's x of each part exceeds that of its face. On a nose, x runs along the faces."""
    offsets = parts.centres - surface.centres[face]
    start, end = surface.vertices[surface.faces[face].T]
    return dots(offsets, directions(end - start)) if case.on_a_nose else offsets[:, 0]


def _part_counts(case: WallCase, surface: Surface, sides: Sides) -> Indices:
    """The load steps from face to face, which one column cannot follow. "auto" columns resolve it as they are."""
    is_loop = any(exits[-1] in sides.shared for exits in chains(sides))  # Only a line with ends is solved directly.
    if case.sample.columns == "auto" or is_loop:
        return np.ones(len(surface), dtype=np.int64)
    widths = sides.distance.reshape(-1, 2).sum(axis=1)
    counts = _PARTS * np.sqrt(widths / _lateral_reach(case, float(surface.areas.sum())))
    return np.clip(np.ceil(counts), 2, _MOST_PARTS).astype(np.int64)


def _lateral_reach(case: WallCase, area: float) -> float:
    """About how far heat spreads along the wall before the coolant has carried it off, m. It depends on no load."""
    top = case.layers[-1]
    pressure = case.reservoir_pressure or 1e7
    coolant = coolant_model(case.coolant).state(np.array([case.coolant_temperature]), np.array([pressure]))
    mass_flux = (case.mass_flow or 0.0) / area
    if case.reservoir_pressure and (permeability := max(values_of(top.permeability))):
        drive = pressure**2 / (4 * coolant.flow_work[0] * case.thickness)  # half of what a vacuum would give
        mass_flux = driven_mass_flux(coolant.viscosity[0] / permeability, 1 / max(values_of(top.forchheimer)), drive)
    heated = thermal_layers(top, Scales(coolant.specific_heat[0] * mass_flux)).heated
    anisotropy = max(values_of(top.conductivity_along)) / min(values_of(top.solid_conductivity))
    return min(heated, case.thickness) * (anisotropy or 1.0) ** 0.5


def _parts(surface: Surface, counts: Indices) -> tuple[Surface, Indices]:
    """The parts of a line's faces, and the face of each."""
    face = np.repeat(np.arange(len(surface)), counts)
    if len(face) == len(surface):
        return surface, face
    shares = np.concatenate([_lobatto_parts(count) for count in counts.tolist()])
    start, end = surface.vertices[surface.faces[face].T][:, :, None]
    points = (1 - shares[..., None]) * start + shares[..., None] * end
    parts = surface_of(points[:, :2].reshape(-1, 3), np.arange(2 * len(face)).reshape(-1, 2))
    weights = parts.areas * (parts.centres[:, 1] if surface.axisymmetric else 1)
    areas = weights * (surface.areas / np.bincount(face, weights))[face]
    return replace(parts, centres=points[:, 2], areas=areas, axisymmetric=surface.axisymmetric), face


@cache
def _lobatto_parts(count: int) -> Array:
    """The start, the end and the centre of each part of a unit face.

    They meet at Gauss-Lobatto points, and their centres lie that rule's weights apart. So the resistance along the face
    is integrated by that rule, and a few parts are as good as many even ones.
    """
    polynomial = legendre.Legendre.basis(count)
    edges = np.r_[-1, polynomial.deriv().roots(), 1]
    weights = 1 / (count * (count + 1) * polynomial(edges) ** 2)
    return np.column_stack([(edges[:-1] + 1) / 2, (edges[1:] + 1) / 2, np.cumsum(weights[:-1])])


def _gradients(sides: Sides) -> Matrix:
    """By a face and its neighbour: what the rise to that adds to the gradient along the face, 1/m."""
    shared = sides.shared
    twin = sides.twin[shared]
    halves = np.where(shared % 2, 0.5, -0.5) / (sides.distance[shared] + sides.distance[twin])
    return csr_array((halves, (sides.face[shared], sides.face[twin])), shape=(len(sides.face) // 2,) * 2)


def _linked(shape: Shape, surface: Surface, sides: Sides, x: Array) -> Shape:
    laplacian = Laplacian(surface, sides)
    laplacians = [laplacian.matrix()]
    if curvature := shape.curvature:
        case = shape.case
        depths = _depths(case, case.layer_thicknesses(x), case.thickness * (1 - _SAMPLES[1:]) / 2)
        laplacians += [laplacian.matrix(curvature.conduction_tensors(depth)) for depth in depths.T]
    network = Network(laplacians, surface.areas, shape.comm)
    narrowest = 2 * float(sides.distance[sides.shared].min()) if surface.dimension == 2 else None
    return replace(shape, network=network, narrowest=narrowest)


def _with_cross_flow(shape: Shape, sides: Sides, smoothing: Matrix) -> Shape:
    network = shape.network
    assert network is not None
    own = _gradients(sides)[shape.comm.share(network.count)]
    link_gradients = own[network.column, network.target] if len(network.target) else np.empty(0)
    return replace(shape, link_gradients=link_gradients, smoothing=SharedMatrix(smoothing, shape.comm))


def _checked_curvature(case: WallCase, surface: Surface, sides: Sides, thickness: Array) -> Curvature:
    if len(surface) > 1 and not (len(sides.shared) or surface.axisymmetric):
        raise InputError(
            "model.curvature cannot apply, since these faces share no edges, as those around scattered points do not; "
            "give a mesh, or set model.curvature = false"
        )
    curvature = curvature_of(surface, sides, case.thickness)
    if curvature.is_strip and not case.shaped:
        _log.warning(
            "model.curvature: the wall is one face wide, so it is taken as flat across. If it is a wedge of a body of "
            "revolution, give its line with x and the radius y, and set model.axisymmetric"
        )
    sharpest = curvature.values.max(axis=1)
    face = int((sharpest * thickness).argmax())
    if sharpest[face] * thickness[face] > 1 - _NARROWEST:
        raise InputError(
            f"model.curvature: the column at {surface.place(face)} would narrow to nothing, as the wall bends there "
            f"with a radius of {1 / sharpest[face]:.4g} m and is {thickness[face]:.4g} m thick. Make it thinner, check "
            "on which side the gas is, round any corner there, or set model.curvature = false"
        )
    return curvature
