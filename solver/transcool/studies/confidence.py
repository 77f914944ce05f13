"""The search for the supply at which a limit holds with a given probability."""

import logging
from math import inf
from typing import NamedTuple

from transcool.case import Case, variant, wall_of
from transcool.coupling import Result
from transcool.errors import InputError, NumericsError, SolutionError, StarvedError
from transcool.studies.distributions import JointDistribution
from transcool.studies.model import Model, is_numerical
from transcool.studies.propagation import Estimate, quantile
from transcool.studies.search import Bracket, DesignVariable, coldest_peak
from transcool.studies.uncertainty import Sampler, Study

_log = logging.getLogger(__name__)

_MOST_CONFIDENCE = 0.999
_MOST_STUDIES = 16
_USUAL_SLOPE = -0.9
"""Of the peak's rise against the supply, in logarithms."""
_NARROWEST = 0.01
"""Of the supply. Within that the search does not look for a jump's place."""
_SUPPLY = {"coolant.mass_flow", "coolant.reservoir_pressure"}


def check_confidence(case: Case, confidence: float) -> None:
    """Refuse, before any run, what cannot be sized to a probability."""
    if not 1 - _MOST_CONFIDENCE <= confidence <= _MOST_CONFIDENCE:
        meant = f"; if you meant percent, write {confidence / 100:g}" * (1 < confidence <= 100 * _MOST_CONFIDENCE)
        raise InputError(f"The confidence is {confidence:g}; give a probability from 0.001 to 0.999{meant}")
    wall_of(case)
    key = DesignVariable(case).key
    if any(each.key == key and not each.given.relative for each in JointDistribution(case).marginals):
        raise InputError(f"uncertainty.{key}: the key that is sized varies by a factor; write {{ relative = 0.02 }}")


class Verdict(NamedTuple):
    """Of one supply."""

    study: Study
    estimate: Estimate
    peak: float
    """K, with the grids' error: that which is not exceeded with the wanted probability."""
    probability: float


class ConfidentSearch:
    """Each step is a study of its own. All draw the same points, so the percentile follows the supply smoothly."""

    def __init__(self, case: Case, limit: float, confidence: float, sampler: Sampler) -> None:
        self._case = case
        self._limit = limit
        self._confidence = confidence
        self._sampler = sampler
        self._variable = DesignVariable(case)
        self._coldest = coldest_peak(case)
        self._verdicts: dict[float, Verdict] = {}

    def without_coolant(self, dry: Result) -> Result | None:
        """From the run without coolant, that with its uncertainty, if it holds."""
        assert self._case.uncertainty is not None
        if set(JointDistribution(self._case).keys) <= _SUPPLY:
            return dry
        table = {key: entry for key, entry in self._case.uncertainty.model_dump().items() if key not in _SUPPLY}
        table["correlations"] = [each for each in table.get("correlations", ()) if _SUPPLY.isdisjoint(each)]
        verdict = self._judge(variant(dry.case, {"uncertainty": table}))
        return verdict.study.result(verdict.estimate, self._limit) if verdict.peak <= self._limit else None

    def find(self, first: float, offset: float) -> tuple[float, Result]:
        """The key's value and its result. The supply is the excess of that value over the `offset`."""
        bracket = Bracket(_USUAL_SLOPE)
        supply = first - offset
        failure = ""
        for _ in range(_MOST_STUDIES):
            value = self._sampler.comm.broadcast(offset + supply)
            try:
                verdict = self._verdicts[value] = self._judge(Model(self._case).case_at({self._variable.key: value}))
            except SolutionError as error:
                if is_numerical(error):
                    raise NumericsError(f"The search has no verdict. At {value:.6g}: {error}") from None
                failure = f"At {value:.6g}: {error}"
                more_works = any(other > value for other in self._verdicts)
                bracket.exclude(supply, too_little=more_works or isinstance(error, StarvedError))
            else:
                _log.info("%s = %.6g holds with %.1f%%", self._variable.name, value, 100 * verdict.probability)
                if self._is_near(verdict):
                    break
                if verdict.peak < inf:
                    aim = self._limit - self._window(verdict.estimate) / 2
                    bracket.add(supply, (verdict.peak - self._coldest) / (aim - self._coldest))
                else:
                    failure = f"At {value:.6g}: {verdict.study.failures(verdict.estimate)[0].failure}"
                    bracket.exclude(supply, too_little=self._lacks_coolant(verdict))
            if bracket.closed or bracket.width < _NARROWEST:
                break
            supply = bracket.next()
        holding = [value for value, verdict in self._verdicts.items() if verdict.peak <= self._limit]
        if not holding:
            raise self._out_of_reach(failure)
        found = self._verdicts[min(holding)]
        if not self._is_near(found):
            _log.warning(
                "The search passed over the limit, since the peak jumps or a solution ends there: the margin is one "
                "of supply, and not of temperature"
            )
        return min(holding), found.study.result(found.estimate, self._limit)

    def _judge(self, case: Case) -> Verdict:
        """A supply that clearly fails needs no more runs."""
        study = Study(case, self._sampler)
        limit = self._limit - study.grid_error
        for estimate in study.propagation.estimates():
            if estimate.probability(limit) + 3 * estimate.probability_error(limit) < self._confidence:
                break
        peak = quantile(estimate.peaks, self._confidence) + study.grid_error
        return Verdict(study, estimate, peak, estimate.probability(limit))

    def _is_near(self, verdict: Verdict) -> bool:
        return 0 <= self._limit - verdict.peak <= self._window(verdict.estimate)

    def _window(self, estimate: Estimate) -> float:
        """K below the limit within which the percentile must end: small beside its rise, and beside the spread."""
        solved = estimate.peaks[estimate.peaks < inf]
        rise = self._limit - self._coldest
        return min(max(min(0.01 * rise, 0.1 * float(solved.std()) if solved.size else 0), 0.5), rise)

    def _lacks_coolant(self, verdict: Verdict) -> bool:
        """Of a supply at which too many samples have no solution: unless too many blow off or choke."""
        failures = verdict.study.failures(verdict.estimate)
        allowed = (1 - self._confidence) * len(verdict.estimate.draws)
        numerical = [each.failure for each in failures if each.is_numerical]
        if len(numerical) > allowed:
            raise NumericsError(f"The search has no verdict, since samples failed for their numerics. {numerical[0]}")
        return sum(not (each.is_starved or each.is_numerical) for each in failures) <= allowed

    def _out_of_reach(self, failure: str) -> SolutionError:
        best = ""
        if self._verdicts:
            value, verdict = max(self._verdicts.items(), key=lambda item: item[1].probability)
            best = f": the most found is {verdict.probability:.1%}, with {self._variable.name} = {value:.6g}"
        return SolutionError(
            f"The limit of {self._limit:g} K cannot be held with a probability of {self._confidence:g}{best}. "
            f"Raise the limit, or narrow the causes that `transcool uncertainty` ranks first. {failure}".rstrip()
        )
