"""What the numerical wall takes from a surface: where its columns stand, how they taper, and how they are linked."""

import logging
from dataclasses import dataclass, replace

import numpy as np
from numpy.polynomial import chebyshev
from scipy.sparse import csr_array

from transcool.case import WallCase
from transcool.errors import InputError
from transcool.geometry import Surface
from transcool.geometry.curvature import Curvature, curvature_of
from transcool.geometry.evening import evening
from transcool.geometry.laplacian import Laplacian
from transcool.geometry.neighbours import Sides, sides_of
from transcool.interface import Array
from transcool.parallel import ALONE, Communicator
from transcool.porous.numerical.linear.network import Network
from transcool.porous.numerical.linear.sharing import SharedMatrix
from transcool.porous.solution import Place

_log = logging.getLogger(__name__)

_SAMPLES = -np.cos(np.linspace(0, np.pi, 5))
"""The depths at which a curved wall's links are found, from -1 at the hot face to 1 at the back face."""
_FINEST_PRESSURE = 0.05
"""Of the thickness. A boundary layer's pressure is singular at an edge, and would drive an infinite cross-flow."""
_NARROWEST = 0.02
"""The least share of its width that a column keeps at the back face."""


@dataclass(frozen=True, eq=False)
class Shape:
    """This rank's columns."""

    x: Array
    """The case's x of each, against which materials are tabulated."""
    areas: Array
    """Of their hot faces, m²."""
    place: Place
    thickness: float
    comm: Communicator = ALONE
    curvature: Curvature | None = None
    """Of the whole wall; None where the columns keep their areas."""
    network: Network | None = None
    """None where the columns are independent."""
    narrowest: float | None = None
    """The least distance between linked columns of the whole wall, m."""
    link_gradients: Array | None = None
    """On a line: takes the falls across a column's links to the gradient along the hot face, 1/m."""
    evening: SharedMatrix | None = None
    """With cross-flow: takes the gas's pressure to that which the coolant feels."""

    def stretches_along(self, depths: Array) -> Array:
        """On a line: a column's length along it at each depth, over that at the hot face."""
        if self.curvature is None:
            return np.ones((1, len(depths)))
        return self.curvature.stretches(depths, self.comm.share(len(self.curvature.values)))[:, 0]

    def area_ratios(self, depths: Array) -> Array:
        """The area at each depth below the hot face over that of the hot face, for each column or for all."""
        if self.curvature is None:
            return np.ones((1, len(depths)))
        return self.curvature.area_ratios(depths, self.comm.share(len(self.curvature.values)))

    def basis(self, depths: Array) -> Array:
        """The share of each of the network's Laplacians at each depth."""
        if self.curvature is None:
            return np.ones((1, len(depths)))
        degree = len(_SAMPLES) - 1
        at_depths = chebyshev.chebvander(2 * depths / self.thickness - 1, degree)
        return np.ascontiguousarray(np.linalg.solve(chebyshev.chebvander(_SAMPLES, degree).T, at_depths.T))


def shape_of(case: WallCase, surface: Surface, x: Array, linked: bool, comm: Communicator) -> Shape:
    """The columns under this rank's share of a surface, whose faces lie at these values of the case's x."""
    share = comm.share(len(surface))
    shape = Shape(x[share], surface.areas[share], surface.part(share).place, case.thickness, comm)
    if not (linked or case.curved):
        return shape
    sides = sides_of(surface)
    if case.curved:
        shape = replace(shape, curvature=_checked_curvature(case, surface, sides))
    if not (linked and len(sides.shared)):
        return shape
    shape = _linked(shape, surface, sides)
    return _with_cross_flow(shape, surface, sides) if case.model.porous == "2d" else shape


def _linked(shape: Shape, surface: Surface, sides: Sides) -> Shape:
    laplacian = Laplacian(surface, sides)
    laplacians = [laplacian.matrix()]
    if curvature := shape.curvature:
        depths = shape.thickness * (_SAMPLES[1:] + 1) / 2
        laplacians += [laplacian.matrix(curvature.conduction_tensors(depth)) for depth in depths]
    network = Network(laplacians, surface.areas, shape.comm)
    return replace(shape, network=network, narrowest=2 * float(sides.distance[sides.shared].min()))


def _with_cross_flow(shape: Shape, surface: Surface, sides: Sides) -> Shape:
    network = shape.network
    assert network is not None
    shared = sides.shared
    twin = sides.twin[shared]
    halves = np.where(shared % 2, 0.5, -0.5) / (sides.distance[shared] + sides.distance[twin])
    gradients = csr_array((halves, (sides.face[shared], sides.face[twin])), shape=(len(surface), len(surface)))
    own = gradients[shape.comm.share(len(surface))]
    return replace(
        shape,
        link_gradients=own[network.column, network.target] if len(network.target) else np.empty(0),
        evening=SharedMatrix(evening(sides, _FINEST_PRESSURE * shape.thickness), shape.comm),
    )


def _checked_curvature(case: WallCase, surface: Surface, sides: Sides) -> Curvature:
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
    face = int(sharpest.argmax())
    if sharpest[face] * case.thickness > 1 - _NARROWEST:
        raise InputError(
            f"model.curvature: the column at {surface.place(face)} would narrow to nothing, as the wall bends there "
            f"with a radius of {1 / sharpest[face]:.4g} m and is {case.thickness:.4g} m thick. Make it thinner, check "
            "on which side the gas is, or set model.curvature = false"
        )
    return curvature
