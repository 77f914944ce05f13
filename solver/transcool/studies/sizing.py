"""The least coolant that holds the wall under a temperature."""

import logging
from dataclasses import replace
from math import isfinite
from typing import Any

from transcool.case import Case, gas_of, wall_of
from transcool.coupling import Result, couple
from transcool.errors import InputError, SolutionError, StarvedError
from transcool.interface import Response
from transcool.porous import response_of
from transcool.studies.bracket import Bracket
from transcool.studies.margins import margins

_log = logging.getLogger(__name__)

_WINDOW = 0.5
"""K below the limit within which the peak must end."""
_MOST_RUNS = 25
_VANISHING_BLOWING_RATIO = 1e-8
_USUAL_BLOWING_RATIO = 0.003


def size(case: Case, max_temperature: float) -> Result:
    """The run with the least coolant whose peak lies within 0.5 K below `max_temperature`, in K.

    It varies `coolant.reservoir_pressure` if the case gives one, and else `coolant.mass_flow`. The result's `case`
    holds the value found, and `summary["sizing"]` the margins. Raises `SolutionError` if the limit cannot be met.
    """
    if not (isfinite(max_temperature) and max_temperature > 0):
        raise InputError(f"The maximum temperature is {max_temperature:g}; give a number above 0, in K")
    dry = _without_coolant(case)
    report: dict[str, Any] = {
        "max_temperature": float(max_temperature),
        "needs_coolant": dry.peak_temperature > max_temperature,
    }
    if not report["needs_coolant"]:
        return replace(dry, summary={**dry.summary, "sizing": report})
    coldest = wall_of(case).coolant_temperature
    if max_temperature <= coldest:
        raise SolutionError(
            f"The limit of {max_temperature:g} K cannot be met: the coolant itself enters at {coldest:g} K. Raise the "
            "limit (it is in K, not °C), or supply colder coolant"
        )
    search = _Search(case, max_temperature, dry)
    sized = search.find()
    report |= {"key": search.key, "value": search.value_in(sized.case), "runs": 1 + search.runs, **margins(sized)}
    return replace(sized, summary={**sized.summary, "sizing": report})


def _without_coolant(case: Case) -> Result:
    """An insulated wall has no steady state without any flow, and gets one that cools it by about 0.01 K."""
    values: dict[str, Any] = {"coolant.mass_flow": 0.0, "coolant.distribution": None}
    if wall_of(case).insulated:
        values["coolant.mass_flow"] = _mass_flow_at(case, _VANISHING_BLOWING_RATIO)
        if case.model.porous == "2d":  # The gas's pressure would drive more through the wall than that.
            values["material.lateral_permeability"] = 0.0
    return _converged(couple(case.replace(values)))


def _mass_flow_at(case: Case, blowing_ratio: float) -> float:
    sample = wall_of(case).sample
    return blowing_ratio * gas_of(case).mass_flux * sample.extent("length") * sample.extent("width")


def _converged(result: Result) -> Result:
    if not result.converged:
        raise SolutionError(result.summary["failure"])
    return result


class _Search:
    """Coupled runs over the supply: the mass flow, or the reservoir pressure in excess of the gas's."""

    def __init__(self, case: Case, limit: float, dry: Result) -> None:
        self._case, self._wall, self._limit, self._dry_peak = case, wall_of(case), limit, dry.peak_temperature
        by_pressure = self._wall.coolant.reservoir_pressure is not None
        self.key = "coolant.reservoir_pressure" if by_pressure else "coolant.mass_flow"
        assert dry.columns is not None
        self._offset = float(dry.columns.pressure.max()) if by_pressure else 0.0
        self._solved: list[Result] = []
        self._failure = ""
        self.runs = 0

    def value_in(self, case: Case) -> float:
        """The value of the varied key."""
        coolant = wall_of(case).coolant
        return coolant.reservoir_pressure or coolant.mass_flow or 0.0

    def find(self) -> Result:
        """The run whose peak lies in the window."""
        window = min(_WINDOW, self._limit - self._wall.coolant_temperature)
        bracket, supply = Bracket(), self._first_supply()
        while self.runs < _MOST_RUNS and not bracket.closed:
            result = self._attempt(supply, bracket)
            if result:
                if self._limit - window <= result.peak_temperature <= self._limit:
                    return result
                bracket.add(supply, self._odds(result.peak_temperature) / self._odds(self._limit - window / 2))
            supply = bracket.next()
        raise self._out_of_reach()

    def _odds(self, peak: float) -> float:
        """The heating that is left over that which the coolant took away: nearly inverse to the supply."""
        return (peak - self._wall.coolant_temperature) / max(self._dry_peak - peak, 1e-6)

    def _first_supply(self) -> float:
        supply = self.value_in(self._case) - self._offset
        return supply if supply > 0 else 0.1 * self._offset or _mass_flow_at(self._case, _USUAL_BLOWING_RATIO)

    def _attempt(self, supply: float, bracket: Bracket) -> Result | None:
        """A converged run; a failed one closes its side of the bracket."""
        self.runs += 1
        value = self._offset + supply
        try:
            result = _converged(couple(self._case.replace({self.key: value}), self._warm_start(value)))
        except SolutionError as error:
            self._failure = f"At {value:.6g}: {error}"
            _log.info("Run %d: %s = %.6g has no solution", self.runs + 1, self.key, value)
            more_works = any(self.value_in(solved.case) > value for solved in self._solved)
            bracket.exclude(supply, too_little=more_works or isinstance(error, StarvedError))
            return None
        _log.info("Run %d: %s = %.6g gives a peak of %.2f K", self.runs + 1, self.key, value, result.peak_temperature)
        self._solved.append(result)
        return result

    def _warm_start(self, value: float) -> Response | None:
        if not self._solved:
            return None
        nearest = min(self._solved, key=lambda result: abs(self.value_in(result.case) - value))
        assert nearest.columns is not None
        start = response_of(nearest.columns)
        return start if self._offset else Response(start.temperature, start.mass_flux * value / nearest.mass_flow)

    def _out_of_reach(self) -> SolutionError:
        if not self._solved:
            return SolutionError(f"No value of {self.key} gave a solution. {self._failure}")
        nearest = min(self._solved, key=lambda result: abs(result.peak_temperature - self._limit))
        verdict = "cannot be met" if nearest.peak_temperature > self._limit else "is not what bounds the coolant"
        return SolutionError(
            f"The limit of {self._limit:g} K {verdict}: the nearest peak is {nearest.peak_temperature:.1f} K, with "
            f"{self.key} = {self.value_in(nearest.case):.6g}. {self._failure}".rstrip()
        )
