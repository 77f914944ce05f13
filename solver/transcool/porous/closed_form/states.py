"""What follows from the temperatures of a wall whose coolant flows straight through it, and when it has none."""

from dataclasses import dataclass
from itertools import pairwise
from typing import NamedTuple, Protocol

import numpy as np
from numpy.typing import NDArray

from transcool.errors import SolutionError
from transcool.interface import Array
from transcool.jit import kernel_array
from transcool.parallel import Communicator
from transcool.porous.closed_form.kernels.lanes import new_lanes
from transcool.porous.closed_form.kernels.march import ColumnLoads, Marched, Span, march_columns
from transcool.porous.closed_form.kernels.medium import Medium
from transcool.porous.closed_form.kernels.momentum import TOLERANCE
from transcool.porous.closed_form.kernels.polynomials import Level
from transcool.porous.closed_form.kernels.temperature import (
    FLUID,
    FLUID_SLOPE,
    QUANTITIES,
    SOLID,
    SOLID_SLOPE,
    unit_states,
)
from transcool.porous.solution import HeatFlows, Levels, Place, Profiles
from transcool.properties.laws.seepage import choking_pressure, ideal_flow_work


def march(
    medium: Medium,
    given: ColumnLoads,
    span: Span | None = None,
    excess: Array | None = None,
    tolerance: float = TOLERANCE,
) -> Marched:
    """Take the columns through a span, by default the wall, from the `excess` at its top."""
    loads = ColumnLoads(*map(kernel_array, given))
    count = len(loads.pressure)
    at_top = np.zeros(count) if excess is None else excess.copy()
    found = Marched(np.empty(count), np.empty(count), at_top, np.empty(count, dtype=bool))
    march_columns(medium, span or Span(0.0, medium.thickness), loads, found, tolerance, new_lanes())
    return found


def unit_state(medium: Medium, mass_flux: Array, y: float) -> Array:
    """The QUANTITIES at y of independent columns under a unit load: a row for each, which broadcasts over columns."""
    distinct = mass_flux[:1] if np.all(mass_flux == mass_flux[:1]) else mass_flux
    state = np.empty((len(QUANTITIES), len(distinct)))
    unit_states(medium, np.array(distinct), y, state)
    return state


class Descended(NamedTuple):
    """The columns at the bottom of a span."""

    excess: Array
    """p² - p(L)²."""
    solved: NDArray[np.bool_]
    """False where a column chokes on the way."""


class TemperatureField(Protocol):
    """The temperatures of a wall under its load, for this rank's columns."""

    @property
    def pressure(self) -> Array:
        """At the hot face."""

    def state(self, y: float) -> Array:
        """The QUANTITIES at y."""

    def descend(self, span: Span, excess: Array) -> Descended:
        """Carry p² - p(L)² from the top of a span to its bottom."""

    def levels(self, y: Array) -> Level:
        """The state at ascending y, with a row for each."""

    def warming(self, extra_heat_flux: Array) -> Array:
        """As `Interior.warming`."""


def descend_levels(medium: Medium, field: TemperatureField, y: Array) -> Level:
    """`TemperatureField.levels`, from the hot face inwards."""
    levels = Level(*np.empty((3, len(y), len(field.pressure))))
    excess = np.zeros(len(field.pressure))
    all_solved = True
    for row, (bottom, top) in reversed(list(enumerate(pairwise([*y.tolist(), medium.thickness])))):
        state = field.state(bottom)
        descended = field.descend(Span(bottom, top), excess)
        excess = descended.excess
        all_solved &= bool(descended.solved.all())  # Other ranks go on, and `descend` may be collective.
        levels.fluid_temperature[row] = medium.base_temperature + state[FLUID]
        levels.solid_temperature[row] = medium.base_temperature + state[SOLID]
        levels.pressure[row] = np.sqrt(field.pressure**2 + excess)
    if not all_solved:
        raise SolutionError("A column is within round-off of choking; raise its pressure or lower its mass flux")
    return levels


@dataclass(frozen=True)
class StraightInterior:
    """The inside of a wall without cross-flow. It implements `Interior`."""

    medium: Medium
    mass_flux: Array
    field: TemperatureField

    @property
    def thickness(self) -> float:
        return self.medium.thickness

    def warming(self, extra_heat_flux: Array) -> Array:
        return self.field.warming(extra_heat_flux)

    def profiles(self, levels: Levels) -> Profiles:
        found = self.field.levels(levels.y(self.thickness))
        density = ideal_flow_work(self.medium.gas_constant, found.fluid_temperature)
        np.divide(found.pressure, density, out=density)  # in place, for a large wall's sake
        velocity = self.mass_flux / density
        return Profiles(*(rows.T for rows in (*found, density, velocity)))

    def layer_peaks(self) -> Array:
        """Nothing heats the inside of a steady wall, so its hottest point lies on one of its faces."""
        rises = np.maximum(self.field.state(0.0)[SOLID], self.field.state(self.thickness)[SOLID])
        return self.medium.base_temperature + rises[:, None]

    def heat_flows(self) -> HeatFlows:
        medium = self.medium
        face = self.field.state(self.thickness)
        lost = np.zeros(len(self.mass_flux))
        if not medium.insulated:
            back = self.field.state(0.0)
            lost += medium.effective_fluid_conductivity * back[FLUID_SLOPE]
            lost += medium.effective_solid_conductivity * back[SOLID_SLOPE]
        return HeatFlows(
            fluid_conduction=medium.effective_fluid_conductivity * face[FLUID_SLOPE],
            coolant=medium.specific_heat * self.mass_flux * face[SOLID],
            backside=lost,
        )


def ideal_choking_pressure(medium: Medium, mass_flux: Array, fluid_temperature: Array) -> Array:
    """The pressure at which coolant of this temperature chokes in the pores, Pa."""
    return choking_pressure(mass_flux, medium.porosity, ideal_flow_work(medium.gas_constant, fluid_temperature))


def _safe_pressure(medium: Medium, mass_flux: Array, face_temperature: Array) -> Array:
    """Above this pressure at the hot face nothing chokes. Coolant that is warmer further in needs the margin."""
    face_temperature = np.maximum(face_temperature, 0)
    hottest = np.maximum(face_temperature, medium.base_temperature)
    margin = ideal_choking_pressure(medium, mass_flux, hottest - face_temperature)
    return ideal_choking_pressure(medium, mass_flux, hottest) + margin


def choked(
    medium: Medium, place: str, mass_flux: float, heat_flux: float, pressure: float, fluid: float
) -> SolutionError:
    """The error for a column whose coolant would reach the speed of sound; `fluid` is its Tf(L)."""
    needed = _safe_pressure(medium, np.array([mass_flux]), np.array([fluid]))[0]
    trials = mass_flux * np.geomspace(1e-9, 1, 20_000)
    face = medium.base_temperature + heat_flux * unit_state(medium, trials, medium.thickness)[FLUID]
    largest = trials[_safe_pressure(medium, trials, face) < pressure].max(initial=0)
    return SolutionError(
        f"The coolant chokes at {place}: {mass_flux:.4g} kg/(m² s) cannot leave the pores at {pressure:.6g} Pa. "
        f"Raise the pressure above {needed:.6g} Pa, or lower the mass flux (coolant.mass_flow, or the loads' "
        f"mass_flux) to about {largest:.4g} kg/(m² s), {100 * largest / mass_flux:.3g}% of it"
    )


def frozen(medium: Medium, place: str, heat_flux: float, temperature: float) -> SolutionError:
    """The error for a column that would fall to `temperature`, which is below 0 K."""
    share = medium.base_temperature / (medium.base_temperature - temperature)
    return SolutionError(
        f"The wall would fall below 0 K at {place}, to {temperature:.4g} K. Scale the heat flux down to less than "
        f"{100 * share:.3g}%, which is {share * heat_flux:.6g} W/m² there, or check its sign: positive heats the wall"
    )


def first_of(refusal: SolutionError | None, comm: Communicator) -> SolutionError | None:
    """That of the lowest rank which has one."""
    return next(filter(None, comm.collect(refusal)), None)


def check_cooled(medium: Medium, place: Place, mass_flux: Array, heat_flux: Array) -> None:
    """Refuse a loaded column that has neither coolant nor a back face to lose its heat to."""
    if medium.insulated and (uncooled := np.flatnonzero((mass_flux == 0) & (heat_flux != 0))).size:
        raise SolutionError(
            f"There is no steady solution at {place(int(uncooled[0]))}: no coolant flows, and the back face is "
            "insulated. Give a mass flux above 0, or sample.backside_temperature in place of the supply temperature"
        )
