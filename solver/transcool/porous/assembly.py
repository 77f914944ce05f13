"""A wall on a surface: which model the case asks for, and which columns this rank solves."""

import logging
from contextlib import suppress
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import pairwise
from typing import TYPE_CHECKING, Literal

import numpy as np
from numpy.typing import NDArray

from transcool.case import WallCase
from transcool.errors import InputError, SolutionError
from transcool.geometry import Line, Surface, straight_line, uniform_grid
from transcool.geometry.neighbours import sides_of
from transcool.interface import Array, Loads
from transcool.limits import MAX_COUPLED_COLUMNS, MAX_NUMERICAL_COLUMNS
from transcool.parallel import ALONE, Communicator
from transcool.porous.constants import constants_of, has_constants, medium_of
from transcool.porous.replicated import ReplicatedWall
from transcool.porous.solution import Columns, IterativeWall, Robin, Wall, checked, with_objection
from transcool.porous.supply import Supply, supply_of
from transcool.properties.curves import values_of
from transcool.properties.materials import material_steps, open_at

if TYPE_CHECKING:
    from transcool.porous.numerical import NumericalWall

_log = logging.getLogger(__name__)

Solver = Literal["closed-form", "finite-elements", "numerical"]


@dataclass(frozen=True)
class AssembledWall:
    """One column under each face of a surface. It implements `Wall` for this rank's share of the faces."""

    case: WallCase
    surface: Surface
    """The whole surface."""
    comm: Communicator
    lateral_conduction: bool
    open: NDArray[np.bool_]
    """Whether coolant can pass under each face of the whole surface."""
    supply: Supply
    solver: Solver
    model: Wall

    @property
    def share(self) -> slice:
        """This rank's faces."""
        return self.comm.share(len(self.surface))

    @property
    def areas(self) -> Array:
        """Of this rank's faces, m²."""
        return self.surface.areas[self.share]

    @property
    def open_area(self) -> float:
        """Of the whole surface, m²."""
        return float(self.surface.areas[self.open].sum())

    def solve(self, loads: Loads, robin: Robin | None = None) -> Columns:
        return checked(self.model.solve(loads, robin))

    def attempt(self, loads: Loads, robin: Robin | None, *, rough: bool = False) -> Columns:
        """A state for an iteration to go on from, which may carry an objection. None may end on a `rough` one."""
        try:
            if rough and isinstance(self.model, IterativeWall):
                return self.model.estimate(loads, robin)
            return self.model.solve(loads, robin)
        except SolutionError as objection:
            if self.solver == "numerical" or robin is None or len(self.surface) > MAX_NUMERICAL_COLUMNS:
                raise
            with suppress(SolutionError):
                return with_objection(self._lenient_model.solve(loads, robin), objection)
            raise

    def started_hot(self, reservoir_pressure: float, loads: Loads, temperature: float) -> "AssembledWall":
        """The same wall as a numerical one on a plenum at this pressure. Its first solve starts at this temperature."""
        supply = Supply(self.supply.temperature, reservoir_pressure=reservoir_pressure)
        model = _numerical_wall(self.case, self.surface, self.comm, supply, self.lateral_conduction)
        model.warm_up(loads, temperature)
        return replace(self, supply=supply, solver="numerical", model=model)

    @cached_property
    def _lenient_model(self) -> Wall:
        """The numerical wall has a state even where the coolant chokes, or hot gas would flow in."""
        return _numerical_wall(self.case, self.surface, self.comm, self.supply, self.lateral_conduction)


def build_wall(
    case: WallCase, surface: Surface, comm: Communicator = ALONE, mass_flux: Array | None = None
) -> AssembledWall:
    """The case's wall on this surface. A `mass_flux` for every face replaces the case's supply."""
    share = comm.share(len(surface))
    is_open = _open_faces(case, surface, mass_flux)
    _warn_of_missed_stretches(case, _x_of(case, surface))
    supply = supply_of(case, surface.areas[share], is_open[share], comm)
    if mass_flux is not None:
        supply = Supply(supply.temperature, mass_flux[share].copy())
    even = not case.coolant.from_plenum if mass_flux is None else _is_uniform(mass_flux[is_open], 1e-12)
    lateral = _conducts_laterally(case, surface, even)
    linked = lateral and (case.model.porous == "2d" or can_conduct_laterally(case))

    def assembled(solver: Solver, model: Wall) -> AssembledWall:
        return AssembledWall(case, surface, comm, lateral, is_open, supply, solver, model)

    if case.model.porous == "2d":
        _check_line(surface)
        plain = has_constants(case) and not (case.curved or surface.axisymmetric or case.sample.columns == "auto")
        if plain and (line := straight_line(surface)):
            return assembled("finite-elements", _plane_wall(case, surface, line, comm, mass_flux))
    elif has_constants(case) and not case.curved and (model := _closed_form(case, surface, comm, supply, linked, even)):
        return assembled("closed-form", model)
    return assembled("numerical", _numerical_wall(case, surface, comm, supply, linked))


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
    for start, end in pairwise(material_steps(case.layers)):
        if x.min() < start and end < x.max() and not ((start <= x) & (x < end)).any():
            _log.warning(
                "No column has its centre between x = %g and %g m, so the material there is left out; use finer faces, "
                'or sample.columns = "auto"',
                start,
                end,
            )


def _open_faces(case: WallCase, surface: Surface, mass_flux: Array | None) -> NDArray[np.bool_]:
    is_open = open_at(case.layers, _x_of(case, surface))
    if not is_open.any():
        raise InputError(
            f"The permeability is 0 under every face, from {surface.place(0)} to {surface.place(len(surface) - 1)}, so "
            "no coolant can cross the wall; check the x of its tables, which count from the inlet, in m"
        )
    if mass_flux is not None and (forced := (mass_flux > 0) & ~is_open).any():
        raise InputError(
            f"The loads have a mass_flux at {surface.place(int(forced.argmax()))}, where the permeability is 0; set it "
            "to 0 there, or leave that column out with --field mass_flux="
        )
    return is_open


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


def _closed_form(
    case: WallCase, surface: Surface, comm: Communicator, supply: Supply, linked: bool, even: bool
) -> Wall | None:
    """None where the columns are linked, but the cosine modes do not apply."""
    from transcool.porous.closed_form.columns import ColumnWall
    from transcool.porous.closed_form.plenum import PlenumWall

    medium = medium_of(case)
    own = surface.part(comm.share(len(surface)))
    if supply.mass_flux is None:
        return None if linked else PlenumWall(medium, supply, own.areas, own.place, comm)
    if not linked:
        return ColumnWall(medium, supply.mass_flux, own.place, comm)
    grid = uniform_grid(surface) if even else None
    if grid is None or (surface.axisymmetric and not _is_uniform(surface.centres[:, 1], 1e-6)):
        return None
    from transcool.porous.closed_form.lateral import LateralWall

    return LateralWall(medium, comm.max(supply.mass_flux), grid, own.place, comm)


def _plane_wall(case: WallCase, surface: Surface, line: Line, comm: Communicator, mass_flux: Array | None) -> Wall:
    from transcool.porous.plane import PlaneWall

    order = line.order
    width = float(surface.areas.sum() / line.edges[-1])
    inflow = None if mass_flux is None else mass_flux[order]
    whole = PlaneWall(constants_of(case), line.edges, width, surface.part(order).place, inflow)
    return whole if comm.size == 1 and np.all(np.diff(order) > 0) else ReplicatedWall(whole, order, comm)


def _numerical_wall(
    case: WallCase, surface: Surface, comm: Communicator, supply: Supply, linked: bool
) -> "NumericalWall":
    from transcool.porous.numerical import NumericalWall, shape_of

    if len(surface) > MAX_NUMERICAL_COLUMNS * comm.size:
        raise InputError(
            f"This wall has no closed form, and its {len(surface):,} columns are over the limit of "
            f"{MAX_NUMERICAL_COLUMNS:,} a rank; use fewer, or more ranks"
        )
    shape = shape_of(case, surface, _x_of(case, surface), linked, comm)
    return NumericalWall(case, shape, supply)
