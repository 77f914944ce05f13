"""Independent columns that one reservoir feeds. Hot columns resist more, and get less coolant."""

from dataclasses import dataclass
from itertools import count

import numpy as np

from transcool.errors import SolutionError, StarvedError
from transcool.interface import Array, Loads
from transcool.jit import kernel_array
from transcool.parallel import Team
from transcool.porous.columns import filmed, march, solve_independent
from transcool.porous.kernels import search
from transcool.porous.kernels.medium import Medium
from transcool.porous.refusals import Place
from transcool.porous.solution import Columns, Film

_SECANT_STEPS = 40
_FLOW_TOLERANCE = 1e-8


@dataclass(frozen=True)
class PlenumWall:
    """A plenum at a given pressure, or at the one that delivers `mass_flow`. It implements `Wall`."""

    medium: Medium
    reservoir_pressure: float | None
    mass_flow: float | None
    areas: Array
    place: Place
    team: Team

    def solve(self, loads: Loads, film: Film | None = None) -> Columns:
        reservoir_pressure = self.reservoir_pressure or self._delivering_pressure(loads, film)
        searches = _search(self.medium, reservoir_pressure, loads, film)
        self._refuse_failures(reservoir_pressure, searches, loads)
        mass_flux = searches["mass_flux"].copy()
        heat_flux = filmed(self.medium, mass_flux, loads.heat_flux, film)
        with self.team.together():
            return solve_independent(self.medium, mass_flux, heat_flux, loads.pressure, self.place)

    def _delivered(self, mass_flux: Array) -> float:
        # Joined before it is summed, so that the search takes the same steps on any number of ranks.
        return float(self.team.join(mass_flux * self.areas).sum())

    def _delivering_pressure(self, loads: Loads, film: Film | None) -> float:
        from scipy.optimize import brentq

        mass_flow, medium = self.mass_flow or 0.0, self.medium

        def surplus(reservoir_pressure: float) -> float:
            return self._delivered(_search(medium, reservoir_pressure, loads, film)["mass_flux"]) / mass_flow - 1

        lowest = -self.team.max(-loads.pressure)
        mean_flux = mass_flow / self._delivered(np.ones(len(self.areas)))
        drag = mean_flux * (medium.viscous_drag + mean_flux * medium.inertial_drag)
        cold_excess = 2 * medium.gas_constant * medium.base_temperature * medium.thickness * drag
        low, high, missing = lowest, np.sqrt(self.team.max(loads.pressure) ** 2 + 2 * cold_excess), -1.0
        while (found := surplus(high)) < 0:
            if found == missing > -1 or high > 1e15:
                raise SolutionError(
                    f"The coolant chokes in every column, the first at {self.team.broadcast(self._first_place())}: no "
                    f"pressure delivers {mass_flow:.4g} kg/s. Lower coolant.mass_flow below {(1 + found) * mass_flow:.4g}"
                    f" kg/s, or raise the gas pressure above about {lowest / max(1 + found, 1e-9):.4g} Pa"
                )
            low, high, missing = high, 2 * high - lowest, round(found, 14)
        pressure = float(brentq(surplus, low, high, xtol=1e-300, rtol=1e-15, disp=False))
        # A column that only just flows makes the total jump. On the lower side of the jump it is refused.
        return (
            pressure
            if surplus(pressure) < max(_FLOW_TOLERANCE, 1e-14 * lowest**2 / cold_excess)
            else pressure * (1 - 1e-9)
        )

    def _first_place(self) -> str:
        return next(filter(None, self.team.collect(self.place(0) if len(self.areas) else "")))

    def _refuse_failures(self, reservoir_pressure: float, searches: search.Searches, loads: Loads) -> None:
        """Raise, on every rank, the failure whose remedy is the most demanding."""
        failures = self.team.collect(_worst_failure(self.medium, reservoir_pressure, searches, loads, self.place))
        if any(failures):
            _, outcome, place, needed = max(failure for failure in failures if failure)
            key = (
                "coolant.reservoir_pressure"
                if self.reservoir_pressure
                else "coolant.mass_flow, and with it the reservoir pressure,"
            )
            kind = SolutionError if outcome == search.CHOKED else StarvedError
            raise kind(_MESSAGES[outcome].format(place=place, given=reservoir_pressure, needed=needed, key=key))


_MESSAGES = {
    search.BACKFLOW: "Hot gas would flow into the wall at {place}: the reservoir's {given:.7g} Pa are not above the gas "
    "pressure. Raise {key} above {needed:.7g} Pa",
    search.RUNAWAY: "There is no steady solution at {place}: at {given:.7g} Pa in the reservoir, heating starves the "
    "column faster than its coolant cools it. Raise {key} above {needed:.7g} Pa",
    search.FROZEN: "The wall would fall below 0 K at {place}, with {given:.7g} Pa in the reservoir. Raise {key} above "
    "{needed:.7g} Pa, or check the heat flux's sign: positive heats the wall",
    search.CHOKED: "The coolant chokes at {place}, with {given:.7g} Pa in the reservoir. Lower {key} below {needed:.7g} Pa",
}


def _search(medium: Medium, reservoir_pressure: float, loads: Loads, film: Film | None) -> search.Searches:
    """The ended search of each column. One that gets no coolant has a mass flux of about zero."""
    searches = np.zeros(len(loads.pressure), search.SEARCH)
    search.begin(medium, float(reservoir_pressure), kernel_array(loads.pressure), searches)
    active = np.flatnonzero(searches["outcome"] == search.SOLVED)
    for step in count():
        if not len(active):
            break
        chosen = active if len(active) < len(searches) else slice(None)
        mass_flux = np.ascontiguousarray(searches["mass_flux"][chosen])
        own_film = film and Film(film.coefficient[chosen], film.temperature[chosen])
        heat_flux = filmed(medium, mass_flux, loads.heat_flux[chosen], own_film)
        found = march(medium, (mass_flux, heat_flux, loads.pressure[chosen]))
        active = active[: search.advance(medium, searches, active, found, step > _SECANT_STEPS)]
    return searches


def _worst_failure(
    medium: Medium, reservoir_pressure: float, searches: search.Searches, loads: Loads, place: Place
) -> tuple[float, int, str, float] | None:
    """How far the reservoir pressure must move, why, where, and to what."""
    failed = np.flatnonzero(searches["outcome"] != search.SOLVED)
    if not len(failed):
        return None
    outcome, mass_flux = searches["outcome"][failed], searches["mass_flux"][failed]
    heat_flux, pressure = loads.heat_flux[failed], loads.pressure[failed]
    excess = np.zeros(len(failed))
    at_limit = np.isin(outcome, (search.CHOKED, search.FROZEN))
    excess[at_limit] = march(medium, (mass_flux[at_limit], heat_flux[at_limit], pressure[at_limit]))[2]
    if medium.insulated:
        starved = ~at_limit & (heat_flux > 0)
        excess[starved] = _least_excess(medium, heat_flux[starved], pressure[starved])
    needed = np.sqrt(pressure**2 + np.nan_to_num(excess))
    worst = int(np.argmax(np.abs(needed - reservoir_pressure)))
    return abs(needed[worst] - reservoir_pressure), int(outcome[worst]), place(int(failed[worst])), needed[worst]


def _least_excess(medium: Medium, heat_flux: Array, pressure: Array) -> Array:
    """The least p(0)² - p(L)² of any mass flux, by a ternary search."""
    high = np.log(heat_flux / (medium.specific_heat * medium.base_temperature)) + 3  # The coolant hardly warms here.
    low = high - 25

    def excess(log_flux: Array) -> Array:
        return np.nan_to_num(march(medium, (np.exp(log_flux), heat_flux, pressure))[2], nan=np.finfo(float).max)

    for _ in range(25):
        left, right = (2 * low + high) / 3, (low + 2 * high) / 3
        falls = excess(left) > excess(right)
        low, high = np.where(falls, left, low), np.where(falls, high, right)
    return excess(low)
