"""Independent columns, each with a given mass flux."""

from dataclasses import dataclass

import numpy as np

from transcool.errors import SolutionError
from transcool.interface import Array, Loads
from transcool.jit import kernel_array
from transcool.nonlinear import EXACT
from transcool.parallel import Communicator
from transcool.porous.closed_form.interpolation import FEWEST_COLUMNS, Depths, interpolate
from transcool.porous.closed_form.kernels.march import ColumnLoads, Marched, Span
from transcool.porous.closed_form.kernels.medium import Medium
from transcool.porous.closed_form.kernels.polynomials import Level
from transcool.porous.closed_form.kernels.temperature import SOLID
from transcool.porous.closed_form.states import (
    Descended,
    StraightInterior,
    check_cooled,
    choked,
    descend_levels,
    first_of,
    frozen,
    march,
    unit_state,
)
from transcool.porous.solution import Columns, Place, Robin, with_objection


@dataclass(frozen=True)
class ColumnWall:
    """Columns that trade no heat. It implements `Wall`."""

    medium: Medium
    mass_flux: Array
    place: Place
    comm: Communicator

    def solve(self, loads: Loads, robin: Robin | None = None, tolerance: float = EXACT) -> Columns:
        heat_flux = responded(self.medium, self.mass_flux, loads.heat_flux, robin)
        return solve_independent(self.medium, self.mass_flux, heat_flux, loads.pressure, self.place, self.comm)


def responded(medium: Medium, mass_flux: Array, heat_flux: Array, robin: Robin | None) -> Array:
    """The heat flux at which each column and its Robin condition agree on the surface temperature."""
    if robin is None:
        return heat_flux
    compliance = unit_state(medium, mass_flux, medium.thickness)[SOLID]
    coefficient = robin.coefficient_at(medium.specific_heat * mass_flux)
    on_cold_wall = heat_flux + coefficient * (robin.temperature - medium.base_temperature)
    return on_cold_wall / (1 + coefficient * compliance)


def solve_independent(
    medium: Medium, mass_flux: Array, heat_flux: Array, pressure: Array, place: Place, comm: Communicator
) -> Columns:
    """Solve each column by itself. If one chokes or falls below 0 K, that is the objection on every rank."""
    with comm.together():
        check_cooled(medium, place, mass_flux, heat_flux)
    given = ColumnLoads(kernel_array(mass_flux), kernel_array(heat_flux), kernel_array(pressure))
    ends, refusal = (_marched_ends if len(pressure) < FEWEST_COLUMNS else _interpolated_ends)(medium, given, place)
    interior = StraightInterior(medium, mass_flux, _IndependentField(medium, given))
    return with_objection(Columns(pressure, heat_flux, mass_flux, *ends, interior), first_of(refusal, comm))


def _marched_ends(medium: Medium, given: ColumnLoads, place: Place) -> tuple[Level, SolutionError | None]:
    """The temperatures at the hot face and the pressure at the back face, and why they are no solution."""
    found = march(medium, given)
    refusal = None
    if not found.solved.all():
        refusal = _refusal(medium, given, found, place)
        found.excess[~found.solved] = 0
    squared = np.add(found.excess, given.pressure * given.pressure, out=found.excess)
    return Level(found.fluid_temperature, found.solid_temperature, np.sqrt(squared, out=squared)), refusal


def _interpolated_ends(medium: Medium, given: ColumnLoads, place: Place) -> tuple[Level, SolutionError | None]:
    """The same for many columns."""
    ends = Level(*np.empty((3, len(given.pressure))))  # One block takes fewer page faults than three.
    left = interpolate(medium, given, Depths(temperatures=medium.thickness, pressure=0.0), ends)
    if len(left) == len(given.pressure):
        return _marched_ends(medium, given, place)
    rest, refusal = _marched_ends(medium, ColumnLoads(*(load[left] for load in given)), lambda i: place(int(left[i])))
    for values, marched in zip(ends, rest, strict=True):
        values[left] = marched
    return ends, refusal


def _refusal(medium: Medium, loads: ColumnLoads, found: Marched, place: Place) -> SolutionError:
    """The error for the first column without a solution."""
    i = int(found.solved.argmin())
    fluid = found.fluid_temperature[i]
    coldest = min(fluid, found.solid_temperature[i])
    if coldest <= 0:
        return frozen(medium, place(i), loads.heat_flux[i], coldest)
    return choked(medium, place(i), loads.mass_flux[i], loads.heat_flux[i], loads.pressure[i], fluid)


@dataclass(frozen=True)
class _IndependentField:
    """It implements `TemperatureField`."""

    medium: Medium
    given: ColumnLoads

    @property
    def pressure(self) -> Array:
        return self.given.pressure

    def state(self, y: float) -> Array:
        return self.given.heat_flux * unit_state(self.medium, self.given.mass_flux, y)

    def descend(self, span: Span, excess: Array) -> Descended:
        found = march(self.medium, self.given, span, excess)
        return Descended(found.excess, found.solved)

    def levels(self, y: Array) -> Level:
        if len(self.pressure) < FEWEST_COLUMNS:
            return descend_levels(self.medium, self, y)
        levels = Level(*np.empty((3, len(y), len(self.pressure))))
        left = np.zeros(len(self.pressure), dtype=bool)
        for row, level in enumerate(y.tolist()):
            at_level = Level(*(rows[row] for rows in levels))
            left[interpolate(self.medium, self.given, Depths(level, level), at_level)] = True
            if left.all():
                return descend_levels(self.medium, self, y)
        if left.any():
            rest = _IndependentField(self.medium, ColumnLoads(*(load[left] for load in self.given)))
            for rows, values in zip(levels, descend_levels(self.medium, rest, y), strict=True):
                rows[:, left] = values
        return levels

    def warming(self, extra_heat_flux: Array) -> Array:
        return extra_heat_flux * unit_state(self.medium, self.given.mass_flux, self.medium.thickness)[SOLID]
