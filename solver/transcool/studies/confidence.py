"""The search for the supply at which a limit holds with a given probability."""

import logging
from math import inf
from typing import NamedTuple

import numpy as np

from transcool.case import Case, variant
from transcool.coupling import Result
from transcool.errors import InputError, NumericsError, SolutionError, StarvedError
from transcool.studies.distributions import JointDistribution
from transcool.studies.limits import Limits, coldest_peak
from transcool.studies.model import Model, is_numerical
from transcool.studies.propagation import Estimate, quantile
from transcool.studies.search import Bracket
from transcool.studies.supply import Supply, supply_keys
from transcool.studies.uncertainty import Sampler, Study

_log = logging.getLogger(__name__)

_MOST_CONFIDENCE = 0.999
_MOST_STUDIES = 16
_USUAL_SLOPE = -0.9
"""Of the peak's rise against the supply, in logarithms."""
_NARROWEST = 0.01
"""Of the supply. Within that the search does not look for a jump's place."""


def check_confidence(case: Case, confidence: float) -> None:
    """Refuse, before any run, what cannot be sized to a probability."""
    if not 1 - _MOST_CONFIDENCE <= confidence <= _MOST_CONFIDENCE:
        meant = f"; if you meant percent, write {confidence / 100:g}" * (1 < confidence <= 100 * _MOST_CONFIDENCE)
        raise InputError(f"The confidence is {confidence:g}; give a probability from 0.001 to 0.999{meant}")
    for each in JointDistribution(case).marginals:
        if each.key in supply_keys(case) and not each.given.relative:
            raise InputError(
                f"uncertainty.{each.key}: the key that is sized varies by a factor; write {{ relative = 0.02 }}"
            )


class Verdict(NamedTuple):
    """Of one supply."""

    study: Study
    estimate: Estimate
    excess: float
    """K over the nearest limit, with the grids' error: that which is not exceeded with the wanted probability."""
    probability: float


class ConfidentSearch:
    """Each step is a study of its own. All draw the same points, so the percentile follows the supply smoothly."""

    def __init__(self, case: Case, limits: Limits, confidence: float, sampler: Sampler) -> None:
        self._case = case
        self._limits = limits
        self._confidence = confidence
        self._sampler = sampler
        self._coldest = coldest_peak(case)
        self._verdicts: dict[float, Verdict] = {}
        """By the factor on the supply."""

    def without_coolant(self, dry: Result) -> Result | None:
        """From the run without coolant, that with its uncertainty, if it holds."""
        assert self._case.uncertainty is not None
        supplies = {*supply_keys(self._case), *supply_keys(dry.case)}
        if set(JointDistribution(self._case).keys) <= supplies:
            return dry
        table = {key: entry for key, entry in self._case.uncertainty.model_dump().items() if key not in supplies}
        table["correlations"] = [each for each in table.get("correlations", ()) if supplies.isdisjoint(each)]
        verdict = self._judge(variant(dry.case, {"uncertainty": table}))
        return verdict.study.result(verdict.estimate) if verdict.excess <= 0 else None

    def find(self, supply: Supply, factor: float) -> tuple[float, Result]:
        """The factor on the supply, from this one on, and its result."""
        bracket = Bracket(_USUAL_SLOPE)
        failure = ""
        for _ in range(_MOST_STUDIES):
            factor = self._sampler.comm.broadcast(factor)
            value = supply.value(factor)
            try:
                verdict = self._verdicts[factor] = self._judge(Model(self._case).case_at(supply.values(factor)))
            except SolutionError as error:
                if is_numerical(error):
                    raise NumericsError(f"The search has no verdict. At {value:.6g}: {error}") from None
                failure = f"At {value:.6g}: {error}"
                more_works = any(other > factor for other in self._verdicts)
                bracket.exclude(factor, too_little=more_works or isinstance(error, StarvedError))
            else:
                _log.info("%s = %.6g holds with %.1f%%", supply.name, value, 100 * verdict.probability)
                if self._is_near(verdict):
                    break
                if verdict.excess < inf:
                    rise = self._rise(verdict)
                    bracket.add(factor, (rise + verdict.excess) / (rise - self._window(verdict) / 2))
                else:
                    failure = f"At {value:.6g}: {verdict.study.failures(verdict.estimate)[0].failure}"
                    bracket.exclude(factor, too_little=self._lacks_coolant(verdict))
            if bracket.closed or bracket.width < _NARROWEST:
                break
            factor = bracket.next()
        holding = [factor for factor, verdict in self._verdicts.items() if verdict.excess <= 0]
        if not holding:
            raise self._out_of_reach(supply, failure)
        found = self._verdicts[min(holding)]
        if not self._is_near(found):
            _log.warning(
                "The search passed over the limit, since the peak jumps or a solution ends there: the margin is one "
                "of supply, and not of temperature"
            )
        return min(holding), found.study.result(found.estimate)

    def _judge(self, case: Case) -> Verdict:
        """A supply that clearly fails needs no more runs."""
        study = Study(case, self._limits.of_the_face, self._sampler)
        for estimate in study.propagation.estimates():
            if estimate.probability(study.bounds) + 3 * estimate.probability_error(study.bounds) < self._confidence:
                break
        excess = quantile(estimate.excesses(study.bounds), self._confidence)
        return Verdict(study, estimate, excess, estimate.probability(study.bounds))

    def _is_near(self, verdict: Verdict) -> bool:
        return -self._window(verdict) <= verdict.excess <= 0

    def _rise(self, verdict: Verdict) -> float:
        """K from the coldest peak to the limit that is nearest to being broken."""
        bounds = verdict.study.bounds
        peaks = np.array([quantile(output, self._confidence) for output in verdict.estimate.draws.T[: len(bounds)]])
        limited = bounds < inf
        return float(bounds[limited][np.argmax(peaks[limited] - bounds[limited])]) - self._coldest

    def _window(self, verdict: Verdict) -> float:
        """K below the limit within which the percentile must end: small beside its rise, and beside the spread."""
        excesses = verdict.estimate.excesses(verdict.study.bounds)
        solved = excesses[excesses < inf]
        rise = self._rise(verdict)
        return min(max(min(0.01 * rise, 0.1 * float(solved.std()) if solved.size else 0), 0.5), rise)

    def _lacks_coolant(self, verdict: Verdict) -> bool:
        """Of a supply at which too many samples have no solution: unless too many blow off or choke."""
        failures = verdict.study.failures(verdict.estimate)
        allowed = (1 - self._confidence) * len(verdict.estimate.draws)
        numerical = [each.failure for each in failures if each.is_numerical]
        if len(numerical) > allowed:
            raise NumericsError(f"The search has no verdict, since samples failed for their numerics. {numerical[0]}")
        return sum(not (each.is_starved or each.is_numerical) for each in failures) <= allowed

    def _out_of_reach(self, supply: Supply, failure: str) -> SolutionError:
        best = ""
        if self._verdicts:
            factor, verdict = max(self._verdicts.items(), key=lambda item: item[1].probability)
            best = f": the most found is {verdict.probability:.1%}, with {supply.name} = {supply.value(factor):.6g}"
        return SolutionError(
            f"The limit of {self._limits} cannot be held with a probability of {self._confidence:g}{best}. "
            f"Raise the limit, or narrow the causes that `transcool uncertainty` ranks first. {failure}".rstrip()
        )
