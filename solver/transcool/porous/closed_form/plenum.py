"""Independent columns that one reservoir feeds. Hot columns resist more, and get less coolant."""

from dataclasses import dataclass
from itertools import count
from typing import NamedTuple

import numpy as np

from transcool.errors import SolutionError, StarvedError
from transcool.interface import Array, Loads
from transcool.jit import kernel_array
from transcool.nonlinear import EXACT
from transcool.parallel import Communicator
from transcool.porous.closed_form.columns import responded, solve_independent
from transcool.porous.closed_form.kernels import search
from transcool.porous.closed_form.kernels.march import ColumnLoads
from transcool.porous.closed_form.kernels.medium import Medium
from transcool.porous.closed_form.states import march
from transcool.porous.solution import Columns, Place, Robin
from transcool.porous.supply import Plenum
from transcool.properties.laws.seepage import ideal_flow_work, resistance

_SECANT_STEPS = 40
_FLOW_TOLERANCE = 1e-8


@dataclass(frozen=True)
class PlenumWall:
    """A plenum at a given pressure, or at the one that delivers the mass flow. It implements `Wall`."""

    medium: Medium
    plenum: Plenum
    areas: Array
    place: Place
    comm: Communicator

    def solve(self, loads: Loads, robin: Robin | None = None, tolerance: float = EXACT) -> Columns:
        reservoir_pressure = self.plenum.reservoir_pressure or self._delivering_pressure(loads, robin)
        searches = _search(self.medium, reservoir_pressure, loads, robin)
        failures = self.comm.collect(worst_failure(self.medium, reservoir_pressure, searches, loads, robin, self.place))
        if any(failures):
            raise max(filter(None, failures)).error(by_pressure=self.plenum.reservoir_pressure is not None)
        mass_flux = searches["mass_flux"].copy()
        heat_flux = responded(self.medium, mass_flux, loads.heat_flux, robin)
        return solve_independent(self.medium, mass_flux, heat_flux, loads.pressure, self.place, self.comm)

    def _delivered(self, mass_flux: Array) -> float:
        # Joined before it is summed, so that the search takes the same steps on any number of ranks.
        return float(self.comm.join(mass_flux * self.areas).sum())

    def _delivering_pressure(self, loads: Loads, robin: Robin | None) -> float:
        from scipy.optimize import brentq

        medium = self.medium
        mass_flow = self.plenum.mass_flow or 0.0

        def surplus(reservoir_pressure: float) -> float:
            return self._delivered(_search(medium, reservoir_pressure, loads, robin)["mass_flux"]) / mass_flow - 1

        lowest = -self.comm.max(-loads.pressure)
        mean_flux = mass_flow / self._delivered(np.ones(len(self.areas)))
        drag = mean_flux * resistance(medium.viscous_drag, medium.inertial_drag, mean_flux)
        cold_excess = 2 * ideal_flow_work(medium.gas_constant, medium.base_temperature) * medium.thickness * drag
        low = lowest
        high = np.sqrt(self.comm.max(loads.pressure) ** 2 + 2 * cold_excess)
        last = -1.0
        while (found := surplus(high)) < 0:
            if (found > _FLOW_TOLERANCE - 1 and found - last < _FLOW_TOLERANCE * (1 + found)) or high > 1e15:
                raise self._all_choked(1 + found, lowest)
            last = found
            low = high
            high = 2 * high - lowest + 1
        pressure = float(brentq(surplus, low, high, xtol=1e-300, rtol=1e-15, disp=False))
        # A column that only just flows makes the total jump. Below the jump it has no solution, and is refused.
        resolution = max(_FLOW_TOLERANCE, 1e-14 * lowest**2 / cold_excess)
        return pressure if surplus(pressure) < resolution else pressure * (1 - 1e-9)

    def _all_choked(self, share: float, gas_pressure: float) -> SolutionError:
        first = next(filter(None, self.comm.collect(self.place(0) if len(self.areas) else "")))
        return SolutionError(
            f"The coolant chokes in every column, from {first} on, before it delivers coolant.mass_flow. Lower that "
            f"below {100 * share:.3g}% of its value, or raise the gas pressure above about "
            f"{gas_pressure / max(share, 1e-9):.4g} Pa"
        )


def _search(medium: Medium, reservoir_pressure: float, loads: Loads, robin: Robin | None) -> search.Searches:
    """The ended search of each column. One that gets no coolant has a mass flux of about zero."""
    searches = np.zeros(len(loads.pressure), search.SEARCH)
    search.begin(medium, float(reservoir_pressure), kernel_array(loads.pressure), searches)
    active = np.flatnonzero(searches["outcome"] == search.SOLVED)
    for step in count():
        if not len(active):
            break
        chosen = active if len(active) < len(searches) else slice(None)
        mass_flux = np.ascontiguousarray(searches["mass_flux"][chosen])
        own_robin = robin and Robin(robin.coefficient[chosen], robin.temperature[chosen], robin.blown)
        heat_flux = responded(medium, mass_flux, loads.heat_flux[chosen], own_robin)
        found = march(medium, ColumnLoads(mass_flux, heat_flux, loads.pressure[chosen]))
        active = active[: search.advance(medium, searches, active, found, step > _SECANT_STEPS)]
    return searches


_FAULTS = {
    search.BACKFLOW: "Hot gas would flow into the wall at {}, where its pressure is above the reservoir's",
    search.RUNAWAY: "There is no steady solution at {}: heating starves the column faster than its coolant cools it",
    search.FROZEN: "The wall would fall below 0 K at {} (check the heat flux's sign: positive heats the wall)",
    search.CHOKED: "The coolant chokes at {}",
}


class Failure(NamedTuple):
    """A column without a solution. Failures order by how far the reservoir pressure must move."""

    distance: float
    outcome: int
    place: str
    given: float
    needed: float

    def error(self, *, by_pressure: bool) -> SolutionError:
        """The error for a plenum whose pressure, or else whose mass flow, the case gives."""
        too_much = self.outcome == search.CHOKED
        key = "coolant.reservoir_pressure" if by_pressure else "coolant.mass_flow"
        return (SolutionError if too_much else StarvedError)(
            f"{_FAULTS[self.outcome].format(self.place)}. The reservoir has {self.given:.7g} Pa, and needs "
            f"{'less' if too_much else 'more'} than {self.needed:.7g} Pa; {'lower' if too_much else 'raise'} {key}"
        )


def worst_failure(
    medium: Medium,
    reservoir_pressure: float,
    searches: search.Searches,
    loads: Loads,
    robin: Robin | None,
    place: Place,
) -> Failure | None:
    """The failure, if there is one, whose remedy serves all the others too."""
    failed = np.flatnonzero(searches["outcome"] != search.SOLVED)
    if not len(failed):
        return None
    outcome = searches["outcome"][failed]
    mass_flux = searches["mass_flux"][failed]
    heat_flux = loads.heat_flux[failed]
    pressure = loads.pressure[failed]
    excess = np.zeros(len(failed))
    at_limit = np.isin(outcome, (search.CHOKED, search.FROZEN))
    excess[at_limit] = march(medium, ColumnLoads(mass_flux[at_limit], heat_flux[at_limit], pressure[at_limit])).excess
    # Under a Robin condition the load falls as the wall warms, and any flow will do.
    if medium.insulated and robin is None:
        starved = ~at_limit & (heat_flux > 0)
        excess[starved] = _least_excess(medium, heat_flux[starved], pressure[starved])
    needed = np.sqrt(pressure**2 + np.nan_to_num(excess))
    distance = np.abs(needed - reservoir_pressure)
    i = int(np.argmax(distance))
    return Failure(distance[i], int(outcome[i]), place(int(failed[i])), reservoir_pressure, needed[i])


def _least_excess(medium: Medium, heat_flux: Array, pressure: Array) -> Array:
    """The least p(0)² - p(L)² of any mass flux, by a ternary search."""
    high = np.log(heat_flux / (medium.specific_heat * medium.base_temperature)) + 3  # The coolant hardly warms here.
    low = high - 20

    def excess(log_flux: Array) -> Array:
        found = march(medium, ColumnLoads(np.exp(log_flux), heat_flux, pressure))
        return np.nan_to_num(found.excess, nan=np.inf)

    for _ in range(30):
        left = (2 * low + high) / 3
        right = (low + 2 * high) / 3
        falls = excess(left) > excess(right)
        low = np.where(falls, left, low)
        high = np.where(falls, high, right)
    return excess(low)
