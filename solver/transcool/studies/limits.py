"""The temperatures that a wall must stay under: that of its hot face, and that of each layer."""

from dataclasses import dataclass
from math import inf, isfinite

import numpy as np

from transcool.case import Case, wall_of
from transcool.coupling import Result, domains_of
from transcool.errors import InputError, SolutionError
from transcool.interface import Array


@dataclass(frozen=True, eq=False)
class Limits:
    """Its arrays, and the peaks that are set against them, are in K: for the hot face, and then for each layer."""

    temperatures: Array
    """Infinite where there is no limit."""
    layers: tuple[str, ...]
    """As keys name them."""
    counts_hotter_state: bool
    """A supply at a given pressure cannot rule one out."""

    @staticmethod
    def of(case: Case, max_temperature: float | None) -> "Limits":
        """The case's own, and a user's for the hot face."""
        if max_temperature is not None and not (isfinite(max_temperature) and max_temperature > 0):
            raise InputError(f"The maximum temperature is {max_temperature:g}; give a number above 0, in K")
        wall = wall_of(case)
        temperatures = [max_temperature or inf, *(layer.max_temperature or inf for layer in wall.layers)]
        names = tuple(map(wall.name_of, range(len(wall.layers))))
        return Limits(np.array(temperatures, float), names, wall.reservoir_pressure is not None)

    @staticmethod
    def required(case: Case, max_temperature: float | None) -> "Limits":
        """The same for a study that needs one."""
        limits = Limits.of(case, max_temperature)
        if not limits:
            raise InputError(f"There is no limit; give --max-temperature, or set {limits.layers[-1]}.max_temperature")
        return limits

    def __bool__(self) -> bool:
        return bool(np.isfinite(self.temperatures).any())

    def __str__(self) -> str:
        limited = np.flatnonzero(np.isfinite(self.temperatures)).tolist()
        return " and ".join(f"{self.temperatures[index]:g} K{self._where(index)}" for index in limited)

    @property
    def of_the_face(self) -> float | None:
        """K."""
        return float(self.temperatures[0]) if self.temperatures[0] < inf else None

    def peaks_of(self, result: Result) -> Array:
        """The highest that they may be. Of a hotter state only the hot face's is known, which bounds the layers'."""
        peaks = np.array([result.peak_temperature, *(layer["peak_temperature"] for layer in result.summary["layers"])])
        return np.maximum(peaks, self.hotter_peak(result) or 0.0) + (result.summary.get("peak_error") or 0.0)

    def hotter_peak(self, result: Result) -> float | None:
        """That of a second steady state, if one counts."""
        return domains_of(result).hottest_peak if self.counts_hotter_state else None

    def excess(self, peaks: Array) -> float:
        """Over the limit that is nearest to being broken. All hold if it is not above 0."""
        return float(np.max(peaks - self.temperatures))

    def nearest(self, peaks: Array) -> str:
        """The peak under that limit, for a message."""
        index = int(np.argmax(peaks - self.temperatures))
        return f"{peaks[index]:.1f} K{self._where(index)}"

    def check_above(self, case: Case) -> None:
        """Refuse a limit that no amount of coolant meets."""
        if self.temperatures.min() <= (coldest := coldest_peak(case)):
            cause = "the wall starts" if case.transient else "the coolant itself enters"
            raise SolutionError(
                f"The limit of {self} cannot be met: {cause} at {coldest:g} K. Raise the limit (it is in K, not °C)"
                + ("" if case.transient else ", or supply colder coolant")
            )

    def _where(self, index: int) -> str:
        return f" in {self.layers[index - 1].replace('.', ' ').replace('material', 'the material')}" if index else ""


def coldest_peak(case: Case) -> float:
    """The temperature that no amount of coolant brings the peak below, K."""
    wall = wall_of(case)
    coldest = wall.sample.initial_temperature if case.transient else wall.coolant_temperature
    assert coldest is not None
    return coldest
