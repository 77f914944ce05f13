"""A wall on a surface: where its coolant passes, which model solves it, and which faces are this rank's."""

import logging
from collections.abc import Sequence
from dataclasses import dataclass, replace
from itertools import pairwise
from typing import TYPE_CHECKING, NamedTuple

import numpy as np
from numpy.typing import NDArray

from transcool.case import WallCase
from transcool.errors import InputError
from transcool.geometry import Surface, uniform_grid
from transcool.geometry.neighbours import sides_of
from transcool.interface import Array, Loads
from transcool.limits import MAX_COUPLED_COLUMNS, MAX_NUMERICAL_COLUMNS
from transcool.parallel import ALONE, Communicator
from transcool.porous.closed_form import has_constants, medium_of
from transcool.porous.machining import check_machining
from transcool.porous.probes import Probes, place_probes
from transcool.porous.solution import Columns, Place, Robin, ScaledWall, Wall, checked, findings_of, interior_of
from transcool.porous.supply import Plenum, Supply, carrying_given_flows, supply_of, zone_shares
from transcool.properties.curves import value_at, values_of
from transcool.properties.materials import material_steps, with_estimates

if TYPE_CHECKING:
    from transcool.porous.numerical import NumericalWall

_log = logging.getLogger(__name__)


class ZoneFigures(NamedTuple):
    """Of the hot face over a zone, and of what the zone delivers, in SI units."""

    peak_temperature: float
    mass_flow: float
    reservoir_pressure: float


@dataclass(frozen=True)
class AssembledWall:
    """The wall under the faces of a surface. It solves this rank's share of them."""

    case: WallCase
    surface: Surface
    """The whole surface."""
    x: Array
    """The case's, of each of its faces."""
    comm: Communicator
    lateral_conduction: bool
    passable: NDArray[np.bool_]
    """Whether coolant flows in each layer, under each face of the whole surface."""
    supply: Supply
    model: Wall
    probes: Probes

    @property
    def share(self) -> slice:
        """This rank's faces."""
        return self.comm.share(len(self.surface))

    @property
    def areas(self) -> Array:
        """Of this rank's faces, m²."""
        return self.surface.areas[self.share]

    @property
    def open(self) -> NDArray[np.bool_]:
        """Whether coolant can leave through each face of the whole surface."""
        return self.passable[:, -1]

    @property
    def open_area(self) -> float:
        """Of the whole surface, m²."""
        return float(self.surface.areas[self.open].sum())

    @property
    def is_numerical(self) -> bool:
        """Whether it has no closed form. Asking imports no kernel."""
        return hasattr(self.model, "warm_up")

    @property
    def numerical(self) -> "NumericalWall":
        """Its model, if it has no closed form."""
        from transcool.porous.numerical import NumericalWall

        assert isinstance(self.model, NumericalWall)
        return self.model

    @property
    def redistributes(self) -> bool:
        """Whether it remembers a state in which the flow follows the temperatures."""
        return self.is_numerical and self.numerical.redistributes

    def supply_in(self, case: WallCase) -> Supply:
        """That of the same wall at another time. This and the methods below are collective."""
        return supply_of(case, self.x[self.share], self.areas, self.passable[self.share, 0], self.comm)

    def carrying_given_flows(self, mass_flux: Array) -> Array:
        """A mass flux out of the faces, scaled in each zone to the mass flow that the case gives for it."""
        return carrying_given_flows(self.case, self.x[self.share], self.areas, mass_flux, self.comm)

    def held_at(self, pressures: Sequence[float]) -> "AssembledWall":
        """The same numerical wall, cold, with its plenums at these pressures of the zones."""
        plenums = tuple(Plenum(plenum.zone, pressures[plenum.zone]) for plenum in self.supply.plenums)
        supply = replace(self.supply, plenums=plenums)
        return replace(self, supply=supply, model=self.numerical.with_supply(supply))

    def zones(self, columns: Columns, supply: Supply | None = None) -> list[ZoneFigures]:
        """Of a state, which has this `supply` if that is not the wall's first."""
        supply = supply or self.supply
        comm = self.comm
        x = self.x[self.share]
        found = findings_of(columns).inflow
        inflow = columns.mass_flux if found is None else found
        given = {plenum.zone: plenum.reservoir_pressure for plenum in supply.plenums}
        return [
            ZoneFigures(
                peak_temperature=comm.max(columns.solid_temperature[self.case.zone_at(x) == zone]),
                mass_flow=comm.sum(share * inflow * self.areas),
                reservoir_pressure=given.get(zone) or comm.max(columns.reservoir_pressure[share == comm.max(share)]),
            )
            for zone, share in enumerate(zone_shares(self.case, supply, x))
        ]

    def layer_peaks(self, columns: Columns) -> Array:
        """(this rank's faces, layers): the solid's highest temperature at any depth of each, K."""
        return interior_of(columns).layer_peaks()

    def solve(self, loads: Loads, robin: Robin | None = None) -> Columns:
        """The steady state under the loads. Raises what speaks against it."""
        return checked(self.model.solve(loads, robin))


def build_wall(
    case: WallCase,
    surface: Surface,
    comm: Communicator = ALONE,
    mass_flux: Array | None = None,
    *,
    evolves: bool = False,
) -> AssembledWall:
    """The case's wall on this surface. A `mass_flux` for every face replaces the case's supply.

    A wall that `evolves` must take any state that its loads may drive it to, and remember it.
    """
    case = with_estimates(case)
    share = comm.share(len(surface))
    x = _x_of(case, surface)
    if case.model.porous == "2d":
        _check_line(surface)
    passable = _passable(case, surface, x)
    _check_passable(passable[:, 0], surface, mass_flux)
    _warn_of_missed_stretches(case, x)
    _check_zones(case, x, passable[:, 0])
    supply = supply_of(case, x[share], surface.areas[share], passable[share, 0], comm)
    if mass_flux is not None:
        supply = Supply(supply.temperature, mass_flux[share].copy())
    even = not case.from_plenum if mass_flux is None else _is_uniform(mass_flux[passable[:, 0]], 1e-12)
    lateral = _conducts_laterally(case, surface, even)
    linked = lateral and (case.model.porous == "2d" or can_conduct_laterally(case))
    if case.is_machined:
        check_machining(case, x, linked)
    faces = Faces(x, surface.areas, passable, surface.part(share).place, surface, linked, even and not case.zone_ends)
    probes = place_probes(case, surface, x, linked, comm)
    model = model_of(case, faces, supply, comm, evolves)
    return AssembledWall(case, surface, x, comm, lateral, passable, supply, model, probes)


class Faces(NamedTuple):
    """All those of a wall."""

    x: Array
    """The case's, against which materials are tabulated."""
    areas: Array
    passable: NDArray[np.bool_]
    place: Place
    """Of this rank's."""
    surface: Surface | None = None
    """None for columns that have no positions."""
    linked: bool = False
    evenly_fed: bool = False


def model_of(case: WallCase, faces: Faces, supply: Supply, comm: Communicator = ALONE, evolves: bool = False) -> Wall:
    """The closed form where there is one, and else the numerical wall."""
    # The closed form knows only each column's coolest state, and none without any way for its heat to leave.
    has_memory = bool(supply.plenums) or (case.insulated and any(zone.mass_flow == 0 for zone in case.zones))
    fits = len(faces.areas) <= MAX_NUMERICAL_COLUMNS * comm.size
    is_flat = faces.surface is None or not (case.curved or case.model.porous == "2d")
    may_be_exact = has_constants(case) and is_flat and not (evolves and has_memory and fits)
    if may_be_exact and (model := _closed_form(case, faces, supply, comm)):
        factor = case.model.heat_flux_factor
        return model if factor == 1 else ScaledWall(model, factor)
    from transcool.porous.numerical import BATCH, BatchedWall, NumericalWall, Shape, shape_of

    if faces.surface is None:
        shape = Shape(case, faces.x, faces.areas, faces.passable, faces.place)
        if not supply.finds_a_pressure and len(faces.areas) > BATCH:
            return BatchedWall(case, shape, supply)
    if not (fits and len(faces.areas)):
        raise InputError(
            f"This wall has no closed form, and takes 1 to {MAX_NUMERICAL_COLUMNS:,} columns a rank, not "
            f"{len(faces.areas):,}; use fewer, or more ranks"
        )
    if faces.surface is not None:
        shape = shape_of(case, faces.surface, faces.x, faces.passable, faces.linked, comm)
    return NumericalWall(case, shape, supply)


def _closed_form(case: WallCase, faces: Faces, supply: Supply, comm: Communicator) -> Wall | None:
    """None for a plenum among other zones, and where the columns are linked but the cosine modes do not apply."""
    from transcool.porous.closed_form.columns import ColumnWall
    from transcool.porous.closed_form.plenum import PlenumWall

    medium = medium_of(case)
    if supply.plenums:
        areas = faces.areas[comm.share(len(faces.areas))]
        return None if faces.linked or case.zoned else PlenumWall(medium, supply.plenums[0], areas, faces.place, comm)
    if not faces.linked:
        return ColumnWall(medium, supply.mass_flux, faces.place, comm)
    surface = faces.surface
    assert surface is not None
    grid = uniform_grid(surface) if faces.evenly_fed else None
    if grid is None or (surface.axisymmetric and not _is_uniform(surface.centres[:, 1], 1e-6)):
        return None
    from transcool.porous.closed_form.lateral import LateralWall

    return LateralWall(medium, comm.max(supply.mass_flux), grid, faces.place, comm)


def can_conduct_laterally(case: WallCase) -> bool:
    """Whether anything at the hot face would conduct heat along the wall."""
    solids = any(any(values_of(layer.conductivity_along)) for layer in case.layers)
    return solids or case.model.fluid_conduction != "off"


def _x_of(case: WallCase, surface: Surface) -> Array:
    """The case's x of each face, against which its materials are tabulated."""
    if case.on_a_nose and "s" in surface.coordinates:
        return surface.coordinates["s"]
    for key, curve in case.curves if case.on_a_nose else ():
        if curve.argument == "x":
            raise InputError(
                f"{key}: on a nose its x is the distance along the wall, which these faces do not give; remove "
                "[hot_gas], and tabulate against the faces' own x"
            )
    return surface.centres[:, 0]


def _warn_of_missed_stretches(case: WallCase, x: Array) -> None:
    for start, end in pairwise(material_steps(case)):
        if x.min() < start and end < x.max() and not ((start <= x) & (x < end)).any():
            _log.warning(
                "No column has its centre between x = %g and %g m, so the material there is left out; use finer faces, "
                'as sample.columns = "auto" does on the built-in gas',
                start,
                end,
            )


def _check_zones(case: WallCase, x: Array, is_fed: NDArray[np.bool_]) -> None:
    zone_of_face = case.zone_at(x)
    for index, zone in enumerate(case.zones):
        if index not in zone_of_face:
            raise InputError(
                f"zone.{index + 1}: no column has its centre in it, and they lie from x = {x.min():g} to {x.max():g} "
                'm; check the zones\' ends, or use finer faces, as sample.columns = "auto" does on the built-in gas'
            )
        if zone.mass_flow != 0 and index not in zone_of_face[is_fed]:
            raise InputError(
                f"{case.supply_key(index)}: the permeability is 0 all over this zone; set zone.{index + 1}.mass_flow = "
                "0, or join it to a neighbour"
            )


def _passable(case: WallCase, surface: Surface, x: Array) -> NDArray[np.bool_]:
    """Whether each layer under each face lies on a way from the back face to the hot face."""
    permeable = np.column_stack([value_at(layer.permeability or 0.0, x) > 0 for layer in case.layers])
    whole = permeable.all(axis=1, keepdims=True)
    if case.model.porous != "2d" or (permeable == whole).all():
        return np.broadcast_to(whole, permeable.shape)
    from scipy.sparse import csr_array
    from scipy.sparse.csgraph import connected_components

    cell = np.arange(permeable.size).reshape(permeable.shape)
    sides = sides_of(surface)
    sideways = [layer.lateral_permeability != 0 for layer in case.layers]
    one = np.r_[cell[:, :-1].ravel(), cell[sides.face[sides.shared]][:, sideways].ravel()]
    other = np.r_[cell[:, 1:].ravel(), cell[sides.face[sides.twin[sides.shared]]][:, sideways].ravel()]
    joined = permeable.ravel()[one] & permeable.ravel()[other]
    graph = csr_array((np.ones(joined.sum()), (one[joined], other[joined])), shape=(cell.size, cell.size))
    region = connected_components(graph, directed=False)[1].reshape(cell.shape)
    return permeable & np.isin(region, region[:, 0]) & np.isin(region, region[:, -1])


def _check_passable(is_fed: NDArray[np.bool_], surface: Surface, mass_flux: Array | None) -> None:
    if not is_fed.any():
        raise InputError(
            f"The permeability is 0 under every face, from {surface.place(0)} to {surface.place(len(surface) - 1)}, so "
            "no coolant can cross the wall; check the x of its tables, which count from the inlet, in m"
        )
    if mass_flux is not None and (forced := (mass_flux > 0) & ~is_fed).any():
        raise InputError(
            f"The loads have a mass_flux at {surface.place(int(forced.argmax()))}, where the permeability is 0; set it "
            "to 0 there, or leave that column out with --field mass_flux="
        )


def _is_uniform(values: Array, tolerance: float) -> bool:
    return bool(np.ptp(values) <= tolerance * values.max())


def _conducts_laterally(case: WallCase, surface: Surface, even_supply: bool) -> bool:
    wish = case.model.lateral_conduction
    if wish is False:
        return False
    if case.model.porous == "2d" or (even_supply and uniform_grid(surface)):
        return True
    if not (wish or case.sample.columns == "auto" or (even_supply and case.shaped and "s" in surface.coordinates)):
        if any(layer.conductivity_along not in (0, layer.solid_conductivity) for layer in case.layers):
            _log.warning(
                "lateral_conductivity has no effect, since these columns are independent by default; set "
                "model.lateral_conduction = true"
            )
        return False
    if len(surface) == 1 or len(sides_of(surface).shared):
        return True
    fault = "these faces share no edges, as those around scattered points do not"
    if wish:
        raise InputError(f"model.lateral_conduction: true cannot apply, since {fault}; give a mesh, or remove the key")
    _log.warning("There is no lateral conduction, since %s; give a mesh to have it", fault)
    return False


def _check_line(surface: Surface) -> None:
    if surface.dimension != 2 or len(surface) > MAX_COUPLED_COLUMNS:
        raise InputError(
            f'model.porous: "2d" needs a 2D interface of at most {MAX_COUPLED_COLUMNS:,} faces, and this is none; use '
            '"assembled-1d"'
        )
