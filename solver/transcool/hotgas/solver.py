"""The built-in gas as a partner of the wall: upstream once, the sample for each answer, downstream at the end."""

import logging
from dataclasses import dataclass, replace
from functools import cached_property, lru_cache

import numpy as np

from transcool.case import HotGas
from transcool.errors import InputError, SolutionError
from transcool.hotgas.flow import GasFlow, assemble
from transcool.hotgas.grid import STEP_GROWTH, sample_grid, solid_grid, stream_tubes
from transcool.hotgas.kernels.layout import PRESSURE
from transcool.hotgas.march import TOLERANCE, Marcher, Memory, Segment, join
from transcool.hotgas.medium import LayerGas
from transcool.hotgas.path import GasPath, path_of, with_roughness
from transcool.hotgas.stations import Stations, stations_of, step_means
from transcool.interface import Array, Loads, Response
from transcool.limits import MAX_COUPLED_COLUMNS
from transcool.properties.curves import Varying
from transcool.properties.foreign import ForeignCoolant

_log = logging.getLogger(__name__)

_Edges = tuple[float, ...] | None
"""The places of the columns' edges, as the key of a cache."""


class BuiltinGas:
    """The hot gas over a sample whose columns have these ascending `edges`; without them, the uncooled flow.

    The edges are values of the case's x. A `continuous` wall, as a shaped one always is, has no jumps between its
    columns. Without a `foreign` coolant, what leaves the wall is hot gas. The `roughness` is the sample's.
    """

    def __init__(
        self,
        hot_gas: HotGas,
        edges: Array | None = None,
        *,
        axisymmetric: bool = False,
        continuous: bool = False,
        foreign: ForeignCoolant | None = None,
        roughness: Varying = 0.0,
    ) -> None:
        self._path = path_of(hot_gas, axisymmetric)
        self._edges = None if edges is None else _checked_places(self._path, edges)
        self._key = None if self._edges is None else tuple(self._edges.tolist())
        self._continuous = continuous or hot_gas.is_shaped
        self._foreign = foreign
        self._roughness = roughness
        self._sample: Segment | None = None
        self._memory = Memory()

    def solve(self, response: Response, tolerance: float = TOLERANCE) -> Loads:
        """The loads on each column, averaged over its face.

        The heat flux is off by up to 50 times the relative `tolerance`. Earlier calls save time, and move it no more.
        """
        if self._edges is None:
            raise InputError("The uncooled flow has no sample to answer it; give BuiltinGas the edges of the columns")
        self._sample = None
        _check_response(self._path, self._edges, response)
        stations = self._stations
        column = stations.grid.column
        wetted = np.bincount(column, stations.areas)
        means = Response(
            step_means(stations, response.temperature, self._continuous),
            step_means(stations, response.mass_flux * self._face_areas / wetted, self._continuous),
        )
        inflow = _approach(self._path, self._key).segment.outflow
        self._sample = segment = self._marcher.march(stations, inflow, means, self._memory, tolerance)
        first = self._path.outer.stream(self._edges[:1]).pressure + (inflow.state[PRESSURE, 0] if inflow else 0.0)
        pressure = np.r_[first, segment.pressures]
        heat_flux = np.bincount(column, segment.integrals(segment.walls["lower_heat_flux"])) / self._face_areas
        return Loads(
            pressure=np.bincount(column, stations.areas * 0.5 * (pressure[1:] + pressure[:-1])) / wetted,
            heat_flux=self._path.bounded(heat_flux, response.temperature),
        )

    def adiabatic_temperatures(self) -> Array:
        """At the columns' centres, in the same flow without a sample, K. The effectiveness refers to them."""
        assert self._edges is not None and self._key is not None
        return self._uncooled_at((self._edges[1:] + self._edges[:-1]) / 2)

    def flow(self, coolant_temperature: float | None = None) -> GasFlow:
        """The whole flow after the last `solve`. The effectiveness is 0 without a sample or a temperature in K."""
        whole = _approach(self._path, self._key).segment
        on_sample = slice(None)
        if self._edges is not None:
            if self._sample is None:
                raise SolutionError("The gas has no flow over the sample yet; call solve() before flow()")
            on_sample = slice(whole.distance.size, whole.distance.size + self._sample.distance.size)
            first_step = 0.01 * (self._edges[-1] - self._edges[-2])
            grid = solid_grid(self._path, self._edges[-1], self._path.shape.length, first_step)
            downstream = self._marcher.over_solid(grid, self._sample.outflow)
            whole = join([whole, self._sample, downstream])
        flow = assemble(self._marcher, whole, self._effectiveness(whole, coolant_temperature), on_sample)
        for caution in flow.cautions:
            _log.warning("%s", caution)
        return flow

    @cached_property
    def _marcher(self) -> Marcher:
        marcher = _approach(self._path, self._key).marcher
        return replace(marcher, gas=replace(marcher.gas, foreign=self._foreign)) if self._foreign else marcher

    @cached_property
    def _stations(self) -> Stations:
        assert self._edges is not None
        path = with_roughness(self._path, self._roughness)
        return stations_of(path, self._marcher.gas, sample_grid(path, self._edges, self._continuous))

    @cached_property
    def _face_areas(self) -> Array:
        """Of the columns' faces, which are chords of the wall, per metre or per radian."""
        assert self._edges is not None
        x, y = self._path.shape.points(self._edges)
        radii = self._path.radius(self._edges)
        return np.hypot(np.diff(x), np.diff(y)) * (radii[1:] + radii[:-1]) / 2

    def _uncooled_at(self, distance: Array) -> Array:
        return np.interp(distance, *self._uncooled)

    @cached_property
    def _uncooled(self) -> tuple[Array, Array]:
        assert self._key is not None
        places, temperatures, caution = _uncooled_wall(self._path.adiabatic, self._key)
        if caution:
            _log.warning("Without cooling the %s", caution)
        return places, temperatures

    def _effectiveness(self, segment: Segment, coolant_temperature: float | None) -> Array:
        effectiveness = np.zeros(segment.distance.size)
        if self._key is None or coolant_temperature is None:
            return effectiveness
        uncooled = self._uncooled_at(segment.distance)
        potential = uncooled - coolant_temperature
        cooling = uncooled - self._marcher.wall_temperatures(segment)
        is_defined = np.abs(potential) > 1e-6 * uncooled
        if self._path.wall_temperature is not None:  # A temperature that the case gives is no effect of the coolant.
            is_defined &= (segment.distance > self._key[0]) & (segment.distance <= self._key[-1])
        return np.divide(cooling, potential, out=effectiveness, where=is_defined)


@dataclass(frozen=True)
class _Approach:
    """The flow up to the sample, or to the wall's end if there is none."""

    marcher: Marcher
    segment: Segment


@lru_cache(maxsize=4)
def _approach(path: GasPath, edges: _Edges) -> _Approach:
    tubes = stream_tubes(path, None if edges is None else np.array(edges))
    marcher = Marcher(path, LayerGas(path), tubes)
    end = path.shape.length if edges is None else edges[0]
    return _Approach(marcher, marcher.over_solid(solid_grid(path, 0.0, end, 1e-5 * end), None))


@lru_cache(maxsize=4)
def _uncooled_wall(adiabatic: GasPath, edges: tuple[float, ...]) -> tuple[Array, Array, str]:
    """Places, temperatures and any caution. It shares the cooled flow's approach, so the two agree there."""
    length = adiabatic.shape.length
    try:
        approach = _approach(adiabatic, edges)
        grid = solid_grid(adiabatic, edges[0], length, max(STEP_GROWTH * edges[0], 1e-5 * length))
        segments = [approach.segment, approach.marcher.over_solid(grid, approach.segment.outflow)]
    except SolutionError:
        if adiabatic.outer.height is None:
            estimate = adiabatic.recovery_temperature(adiabatic.survey)
            return adiabatic.survey, estimate, "flow would separate, so the effectiveness refers to an estimate"
        plate = _uncooled_wall(path_of(adiabatic.hot_gas.model_copy(update={"height": None})).adiabatic, edges)
        return *plate[:2], "channel would choke, so the effectiveness refers to an uncooled flat plate"
    temperatures = [approach.marcher.wall_temperatures(segment) for segment in segments]
    return np.concatenate([segment.distance for segment in segments]), np.concatenate(temperatures), ""


def _checked_places(path: GasPath, edges: Array) -> Array:
    edges = np.array(edges, dtype=float)
    length = path.shape.length
    if edges.size > MAX_COUPLED_COLUMNS + 1:
        raise InputError(f"sample.columns: the built-in gas takes at most {MAX_COUPLED_COLUMNS:,}; use fewer")
    if edges.ndim != 1 or edges.size < 2 or not np.all(np.diff(edges) > 1e-12 * length):
        raise InputError("The edges of the columns must be two or more distinct values of x, in ascending order")
    first, last = path.shape.case_x(np.array([0.0, length]))
    if edges[0] < first - 1e-12 * abs(first) or edges[-1] > last + 1e-9 * length:
        raise InputError(
            f"The sample, from x = {edges[0]:g} to {edges[-1]:g} m, must lie between the ends of the gas's wall, "
            f"{first:g} and {last:g} m; change sample.start or sample.length, or lengthen the wall"
        )
    return path.shape.distance(edges)


def _check_response(path: GasPath, edges: Array, response: Response) -> None:
    temperature = response.temperature
    mass_flux = response.mass_flux
    if not np.shape(temperature) == np.shape(mass_flux) == (edges.size - 1,):
        raise InputError(f"The wall must give one temperature and one mass flux for each of {edges.size - 1} columns")
    for k in np.flatnonzero(~(np.isfinite(temperature) & np.isfinite(mass_flux) & np.greater(temperature, 0))):
        raise SolutionError(
            f"At x = {path.shape.case_x(edges[k : k + 2].mean()):.6g} m the wall gave the gas {temperature[k]:.6g} K "
            f"and {mass_flux[k]:.6g} kg/(m² s): the coupling has diverged; accelerate it, or relax it more"
        )
