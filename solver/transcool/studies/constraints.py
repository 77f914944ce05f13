"""What a layout must hold, as numbers that are smooth in it: one for each limit at each station."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from transcool.case import WallCase
from transcool.errors import StarvedError
from transcool.interface import Array
from transcool.porous import findings_of
from transcool.studies.limits import Limits
from transcool.studies.model import Solved
from transcool.studies.stations import Stations

_MOST_PORE_MACH = 0.95
_LEAST_DROP = 0.005
"""From a plenum to the gas, as a share of the range of the gas's pressure."""
_LEAST_RECOVERY = 0.02
"""Of the way back to its cool state, that a hot wall makes in its slowest step. It is 0 where a hot state appears."""
_FAR = 0.05
"""Of its bound. The logarithm of a quantity levels off below that."""


class Reading(NamedTuple):
    """Of one solved layout."""

    coolant: float
    """kg/s, or of a transient kg."""
    excesses: dict[str, Array]
    """By the name of the limit: about the logarithm of each value over its bound."""

    @property
    def constraints(self) -> Array:
        """All of them in one vector."""
        return np.concatenate(list(self.excesses.values()))


@dataclass(frozen=True, eq=False)
class Constraints:
    """Those of one study. The walls that it reads are whole, and not shared among ranks."""

    limits: Limits
    coldest: float
    """K, from which a temperature's rise counts."""
    max_pressure: float | None
    least_pressure: float
    """Pa, the same for the reservoir."""
    wall: WallCase
    """Whose zones the stations suit."""
    stations: Stations
    windows: Stations | None
    """Of a transient."""

    def read(self, solved: Solved) -> Reading:
        """Raises `SolutionError` for a wall that does not hold, and cannot say by how much."""
        record = solved.record
        if record and record.unfed:
            raise StarvedError(f"Hot gas would flow into the wall at t = {record.unfed[0]:.4g} s")
        stations = self.stations.moved(self.wall, solved.wall.case)
        gauges = self._in_time(solved, stations) if record else self._steady(solved, stations)
        excesses = {name: np.log((np.maximum(shares, 0) + _FAR) / (1 + _FAR)) for name, shares in gauges}
        return Reading(solved.coolant, excesses)

    def hot_state(self, solved: Solved) -> float:
        """One more constraint, from a solve with its cooling. It is nearly linear in the distance from such a state."""
        peak = float(solved.columns.solid_temperature.max())
        cooling = np.array(solved.cooling)
        cooling = cooling[: 1 + np.count_nonzero(cooling > self.limits.temperatures.min())]
        above = np.maximum(cooling - peak, 1e-9)
        recovery = 1 - np.sqrt(np.max(above[2:] / above[:-2], initial=0))  # Over two steps, since they alternate.
        if recovery < _LEAST_RECOVERY / 5:
            raise StarvedError(f"Once it has been hot, the wall stays at a peak of about {cooling[-1]:.0f} K")
        return float(_LEAST_RECOVERY - recovery)

    def _steady(self, solved: Solved, stations: Stations) -> Iterator[tuple[str, Array]]:
        wall, columns = solved.wall, solved.columns
        peaks = [columns.solid_temperature, *wall.layer_peaks(columns).T]
        mach = findings_of(columns).pore_mach_number
        drop = columns.reservoir_pressure - columns.pressure
        is_drawn = (columns.mass_flux > 0) & (wall.supply.mass_flux == 0) & (drop > 0) & wall.case.from_plenum
        for name, shares in (
            *self._of_the_limits(peaks, solved.peak_error, columns.reservoir_pressure),
            ("choking", (0 * drop if mach is None else mach) / _MOST_PORE_MACH),
            ("hot gas entering", _LEAST_DROP * np.ptp(columns.pressure) / np.where(is_drawn, drop, np.inf)),
        ):
            yield name, stations.highest(wall.x, shares)

    def _in_time(self, solved: Solved, stations: Stations) -> Iterator[tuple[str, Array]]:
        """Each step has only its peak. The snapshots tell how far each station lies below that."""
        record, wall = solved.record, solved.wall
        assert record is not None and self.windows is not None
        times = np.array([row.time for row in record.rows])
        faces = [wall.numerical.response(each.fields.state).temperature for each in record.snapshots]
        below = np.array([face.max() - stations.highest(wall.x, face) for face in faces])
        below = np.array([np.interp(times, [each.time for each in record.snapshots], one) for one in below.T])
        peaks = np.array([[row.peak_temperature, *row.layer_peaks] for row in record.rows]).T
        pressures = np.array([row.reservoir_pressure for row in record.rows])
        by_station = [peaks[0] - (below - below.min(axis=0)), *peaks[1:-1], peaks[-1] - (below - below.min(axis=0))]
        for name, shares in self._of_the_limits(by_station, solved.peak_error, pressures):
            yield name, np.concatenate([self.windows.highest(times, one) for one in np.atleast_2d(shares)])
        yield "choking", np.array([record.pore_mach_number / _MOST_PORE_MACH])

    def _of_the_limits(self, peaks: list[Array], error: float, pressures: Array) -> Iterator[tuple[str, Array]]:
        """Each quantity as a share of its bound."""
        names = ["--max-temperature", *(f"{layer}.max_temperature" for layer in self.limits.layers)]
        for name, limit, values in zip(names, self.limits.temperatures, peaks, strict=True):
            if limit < np.inf:
                yield name, (values + error - self.coldest) / (limit - self.coldest)
        if self.max_pressure:
            yield "--max-pressure", (pressures - self.least_pressure) / (self.max_pressure - self.least_pressure)
