"""The built-in gas as a partner of the wall: upstream once, the sample for each answer, downstream at the end."""

import logging
from dataclasses import dataclass
from functools import lru_cache

import numpy as np

from transcool.case import HotGas
from transcool.errors import InputError, SolutionError
from transcool.hotgas.flow import GasFlow, assemble, join, largest_y_plus
from transcool.hotgas.gas import PRESSURE, TEMPERATURE, gas_from
from transcool.hotgas.grid import STEP_GROWTH, Section, sample_stations, section_of, wall_stations
from transcool.hotgas.march import Leg, march, uniform_inflow
from transcool.interface import Array, Loads, Response
from transcool.limits import MAX_COUPLED_COLUMNS

_log = logging.getLogger(__name__)

_Edges = tuple[float, ...] | None
"""Column edges as the key of a cache."""


class BuiltinGas:
    """The hot gas over a sample whose columns have these ascending `edges` in m; without them, the uncooled flow."""

    def __init__(self, hot_gas: HotGas, edges: Array | None = None) -> None:
        self._hot_gas = hot_gas
        self._edges = None if edges is None else _checked_edges(hot_gas, edges)
        self._key = None if self._edges is None else tuple(self._edges.tolist())
        self._sample: Leg | None = None

    def solve(self, response: Response) -> Loads:
        """The loads on each column, averaged over its face. The result depends on no earlier call."""
        if self._edges is None:
            raise InputError("The uncooled flow has no sample to answer it; give BuiltinGas the edges of the columns")
        self._sample = None
        _check_response(self._edges, response)
        approach, stations = _approach(self._hot_gas, self._key), sample_stations(self._hot_gas, self._edges)
        self._sample = leg = march(self._hot_gas, approach.section, stations, approach.leg.outflow, response)
        gauge = np.concatenate([approach.leg.outflow[PRESSURE, :1], leg.states[:, PRESSURE, 0]])
        force = np.diff(leg.x, prepend=stations.start) * 0.5 * (gauge[1:] + gauge[:-1])
        widths = np.diff(self._edges)
        return Loads(
            pressure=self._hot_gas.pressure + np.bincount(stations.column, force) / widths,
            heat_flux=np.bincount(stations.column, leg.weights * leg.lower_heat_flux) / widths,
        )

    def flow(self, coolant_temperature: float | None = None) -> GasFlow:
        """The whole flow after the last `solve`. The effectiveness is 0 without a sample or a temperature in K."""
        gas, approach = gas_from(self._hot_gas), _approach(self._hot_gas, self._key)
        legs = [approach.leg]
        if self._edges is not None:
            if self._sample is None:
                raise SolutionError("The gas has no flow over the sample yet; call solve() before flow()")
            last_width, end = self._edges[-1] - self._edges[-2], self._edges[-1]
            stations = wall_stations(self._hot_gas, end, self._hot_gas.length, 0.01 * last_width)
            legs += [self._sample, march(self._hot_gas, approach.section, stations, self._sample.outflow)]
        whole = join(legs)
        y_plus = largest_y_plus(gas, self._sample or whole)
        return assemble(gas, approach.section, whole, self._effectiveness(whole, coolant_temperature), y_plus)

    def _effectiveness(self, leg: Leg, coolant_temperature: float | None) -> Array:
        effectiveness = np.zeros(leg.x.size)
        if self._key is None or coolant_temperature is None:
            return effectiveness
        adiabatic = self._hot_gas.model_copy(update={"wall_temperature": None})
        uncooled = np.interp(leg.x, *_uncooled_wall(adiabatic, self._key))
        potential = uncooled - coolant_temperature
        cooling = uncooled - leg.states[:, TEMPERATURE, 0]
        return np.divide(cooling, potential, out=effectiveness, where=np.abs(potential) > 1e-6 * uncooled)


@dataclass(frozen=True)
class _Approach:
    """The flow up to the sample, or to the outlet if there is none."""

    section: Section
    leg: Leg


@lru_cache(maxsize=4)
def _approach(hot_gas: HotGas, edges: _Edges) -> _Approach:
    section = section_of(hot_gas, None if edges is None else np.array(edges))
    end = hot_gas.length if edges is None else edges[0]
    stations = wall_stations(hot_gas, 0.0, end, 1e-5 * end)
    return _Approach(section, march(hot_gas, section, stations, uniform_inflow(hot_gas, section)))


@lru_cache(maxsize=4)
def _uncooled_wall(adiabatic: HotGas, edges: tuple[float, ...]) -> tuple[Array, Array]:
    """x and the wall's temperature. It shares the cooled flow's approach, so that the two agree there exactly."""
    try:
        approach = _approach(adiabatic, edges)
        first_step = max(STEP_GROWTH * edges[0], 1e-5 * adiabatic.length)
        stations = wall_stations(adiabatic, edges[0], adiabatic.length, first_step)
        leg = join([approach.leg, march(adiabatic, approach.section, stations, approach.leg.outflow)])
    except SolutionError:
        if adiabatic.height is None:
            raise
        _log.warning("Without cooling the channel would choke, so the effectiveness refers to an uncooled flat plate")
        return _uncooled_wall(adiabatic.model_copy(update={"height": None}), edges)
    return leg.x, leg.states[:, TEMPERATURE, 0].copy()


def _checked_edges(hot_gas: HotGas, edges: Array) -> Array:
    edges = np.array(edges, dtype=float)
    if edges.size > MAX_COUPLED_COLUMNS + 1:
        raise InputError(f"sample.columns: the built-in gas takes at most {MAX_COUPLED_COLUMNS:,}; use fewer")
    if edges.ndim != 1 or edges.size < 2 or not np.all(np.diff(edges) > 1e-12 * hot_gas.length):
        raise InputError("The edges of the columns must be two or more distinct values of x, in ascending order")
    if edges[0] < 0 or edges[-1] > hot_gas.length * (1 + 1e-9):
        raise InputError(
            f"The sample, from x = {edges[0]:g} to {edges[-1]:g} m, must lie between 0 and hot_gas.length = "
            f"{hot_gas.length:g} m; change sample.start, sample.length or hot_gas.length"
        )
    return edges


def _check_response(edges: Array, response: Response) -> None:
    temperature, mass_flux = response.temperature, response.mass_flux
    if not np.shape(temperature) == np.shape(mass_flux) == (edges.size - 1,):
        raise InputError(f"The wall must give one temperature and one mass flux for each of {edges.size - 1} columns")
    for k in np.flatnonzero(~(np.isfinite(temperature) & np.isfinite(mass_flux) & np.greater(temperature, 0))):
        raise SolutionError(
            f"At x = {0.5 * (edges[k] + edges[k + 1]):.6g} m the wall gave the gas {temperature[k]:.6g} K and "
            f'{mass_flux[k]:.6g} kg/(m² s): the coupling has diverged; set coupling.acceleration = "quasi-newton"'
        )
