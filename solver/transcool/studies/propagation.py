"""From uncertain inputs to the distribution of outputs: by a checked surrogate, or else by plain sampling.

It knows no wall. A function maps points of the unit cube to rows of outputs, whose first is the peak. A point without
a solution has an infinite peak, and NaN for the rest.
"""

import logging
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from math import comb, inf, sqrt

import numpy as np
from scipy.interpolate import RBFInterpolator
from scipy.stats import qmc

from transcool.interface import Array, Indices
from transcool.studies.distributions import JointDistribution

_log = logging.getLogger(__name__)

Function = Callable[[Array], Array]

PERCENTILES = {"p05": 0.05, "p50": 0.5, "p95": 0.95}
_TOLERANCE = 0.02
"""Of the peak's rise, and of any other output itself. Plain sampling aims at a deviation of half of that."""
_UNEXPLAINED = 0.15
"""Of an output's deviation. A surrogate that misses the peak by more could not rank the causes."""
_NOISE = 0.5
"""K by which the peak moves as the grids follow the keys."""
_DRAWS = 2**14
"""From a surrogate."""
_RUNS_A_KEY = 8
_LEAST_TO_FIT = 24
_PLAIN_RUNS = (256, 512, 1024)
_LEAST_FOR_A_CAUSE = 128
_TAIL = 0.005
"""The share at either end of which a surrogate's check says nothing."""
_CHECKS_OF_THE_PEAK = (_TAIL, 0.05, 0.25, 0.5, 0.75, 0.9, 0.945, 0.95, 0.955, 0.98, 0.99, 1 - _TAIL)


def quantile(values: Array, share: float) -> float:
    """The least of the values that this share of them does not exceed. It is infinite where there are none."""
    known = values[~np.isnan(values)]
    return float(np.quantile(known, min(max(share, 0), 1), method="inverted_cdf")) if known.size else inf


@dataclass(frozen=True)
class Estimate:
    """Equally likely points, and a row of outputs for each."""

    points: Array
    draws: Array
    function: Function
    """That gave them."""
    misfit: Array | None = None
    """Of a surrogate: its RMS error in each checked output, on runs that did not make it."""

    @property
    def peaks(self) -> Array:
        return self.draws[:, 0]

    def error(self, output: int) -> float:
        """That of the least certain among this output's percentiles."""
        return max(self.errors(output).values(), default=0.0)

    def errors(self, output: int) -> dict[float, float]:
        """One deviation of each percentile that may be finite, by its share."""
        if self.misfit is not None:
            return dict.fromkeys(PERCENTILES.values(), float(self.misfit[output]))
        values = self.draws[:, output]
        errors = {}
        for share in PERCENTILES.values():  # The number of runs below a percentile is binomial.
            deviation = sqrt(share * (1 - share) / len(values))
            if (low := quantile(values, share - deviation)) < inf:
                errors[share] = (quantile(values, share + deviation) - low) / 2
        return errors

    def excesses(self, bounds: Array) -> Array:
        """By how much each draw exceeds the worst of the `bounds` on its first outputs; infinite if unsolved."""
        limited = np.flatnonzero(bounds < inf)
        return np.where(self.peaks < inf, np.max(self.draws[:, limited] - bounds[limited], axis=1), inf)

    def probability(self, bounds: Array) -> float:
        """That there is a solution, which exceeds no bound."""
        return float(np.mean(self.excesses(bounds) <= 0))

    def probability_error(self, bounds: Array) -> float:
        """One deviation of it."""
        if self.misfit is not None:
            return max((self.probability(bounds + self.misfit) - self.probability(bounds - self.misfit)) / 2, _TAIL)
        holding = self.probability(bounds)
        return max(sqrt(holding * (1 - holding) / len(self.draws)), 1 / len(self.draws))


class Surrogate:
    """A cubic spline with a polynomial trend, through the logarithms of the outputs that stay above their floor."""

    def __init__(self, inputs: JointDistribution, points: Array, outputs: Array, floors: Array) -> None:
        self._inputs = inputs
        coordinates = inputs.coordinates(points)
        self._mean = coordinates.mean(axis=0)
        deviations = coordinates.std(axis=0).clip(1e-300)
        _, sizes, axes = np.linalg.svd((coordinates - self._mean) / deviations, full_matrices=False)
        spanned = sizes > 1e-6 * sizes[0]  # Keys with a correlation of 1 are one axis.
        self._whitening = (axes[spanned] / sizes[spanned, None] / deviations).T
        self._floors = floors
        self._is_logarithm = (outputs > floors).all(axis=0)
        heights = outputs - floors
        heights[:, self._is_logarithm] = np.log(heights[:, self._is_logarithm])
        degree = 2 if len(points) >= 1.5 * comb(int(spanned.sum()) + 2, 2) else 1
        self._spline = RBFInterpolator(self._whitened(points), heights, kernel="cubic", degree=degree, smoothing=1e-9)

    def __call__(self, points: Array) -> Array:
        heights = self._spline(self._whitened(points))
        heights[:, self._is_logarithm] = np.exp(heights[:, self._is_logarithm])
        return heights + self._floors

    def _whitened(self, points: Array) -> Array:
        return (self._inputs.coordinates(points) - self._mean) @ self._whitening


class Propagation:
    """Its points are those of one scrambled Sobol sequence, so it only adds to them when it needs more."""

    def __init__(
        self, inputs: JointDistribution, run: Function, quick: Function, checked: int, coldest: float, seed: int
    ) -> None:
        """A surrogate is made by `quick`, and checked by `run` in its first `checked` outputs.

        Both must remember their points. The peak rises from `coldest`.
        """
        self._inputs = inputs
        self._run = run
        self._quick = quick
        self._checked = checked
        self._coldest = coldest
        both = qmc.Sobol(2 * len(inputs.keys), seed=seed).random(_DRAWS)
        self._points, self._others = np.hsplit(both, 2)

    def estimates(self) -> Iterator[Estimate]:
        """Ever better ones. The last is good enough, or the best that the most runs give."""
        if by_surrogate := self._by_surrogate():
            yield by_surrogate
            return
        for count in _PLAIN_RUNS:
            estimate = Estimate(self._points[:count], self._run(self._points[:count]), self._run)
            yield estimate
            if self.is_accurate(estimate, _TOLERANCE / 2):
                return

    def is_accurate(self, estimate: Estimate, tolerance: float = _TOLERANCE) -> bool:
        """Whether each of the peak's percentiles is known to this share of its rise."""
        return all(
            error <= max(tolerance * abs(quantile(estimate.peaks, share) - self._coldest), _NOISE) and error < inf
            for share, error in estimate.errors(0).items()
        )

    def causes(self, estimate: Estimate) -> dict[str, float]:
        """The peak's total Sobol index by cause, after Jansen. No solution counts as the hottest that there is."""
        causes = self._inputs.causes
        solved = estimate.peaks[np.isfinite(estimate.peaks)]
        variance = estimate.peaks.clip(max=solved.max()).var() if solved.size else 0.0
        if variance < 1e-8:
            return dict.fromkeys(causes, 0.0)
        if len(causes) == 1:
            return dict.fromkeys(causes, 1.0)
        count = len(estimate.draws)
        if estimate.misfit is None:  # Each point costs a run for each cause.
            count = max(count // len(causes), _LEAST_FOR_A_CAUSE)
        peaks = estimate.peaks[:count].clip(max=solved.max())
        indices = {}
        for name, axes in causes.items():
            _log.info("Finding the share of %s", name)
            redrawn = self._points[:count].copy()
            redrawn[:, axes] = self._others[:count, axes]
            changes = np.nan_to_num(estimate.function(redrawn)[:, 0], posinf=solved.max()) - peaks
            indices[name] = min(float(np.mean(changes**2) / (2 * variance)), 1.0)
        return dict(sorted(indices.items(), key=lambda item: -item[1]))

    def _by_surrogate(self) -> Estimate | None:
        """None if a run has no solution, since a surrogate cannot tell where else there is none."""
        count = max(_RUNS_A_KEY * len(self._inputs.keys), _LEAST_TO_FIT)
        while count <= _PLAIN_RUNS[0]:
            outputs = self._quick(self._points[:count])
            if not np.isfinite(outputs).all():
                break
            floors = np.zeros(outputs.shape[1])
            floors[0] = min(self._coldest, outputs[:, 0].min() - np.ptp(outputs[:, 0]) / 4)
            surrogate = Surrogate(self._inputs, self._points[:count], outputs, floors)
            draws = surrogate(self._points)
            fresh = count + self._telling(draws[count:])
            misses = (self._run(self._points[fresh]) - draws[fresh])[:, : self._checked]
            if not np.isfinite(misses).all():
                break
            estimate = Estimate(self._points, draws, surrogate, np.sqrt(np.mean(misses**2, axis=0)))
            _log.info("The surrogate of %d runs misses %d others by %.2g K", count, len(fresh), estimate.error(0))
            if self._passes(estimate):
                return estimate
            count *= 2
        _log.info("No surrogate passes its check, so the sampling is plain")
        return None

    def _telling(self, draws: Array) -> Indices:
        """Rows all through the peak's range but chiefly at its hot end, and where another output is extreme."""
        chosen = []
        for output, values in enumerate(draws[:, : self._checked].T):
            if output == 0 or np.ptp(values) > 1e-6 * np.abs(values).max():
                shares = np.array((_TAIL, 1 - _TAIL) if output else _CHECKS_OF_THE_PEAK)
                chosen += values.argsort()[(shares * len(values)).astype(int)].tolist()
        return np.unique(chosen)

    def _passes(self, estimate: Estimate) -> bool:
        outputs = estimate.draws[:, : self._checked]
        allowed = _TOLERANCE * np.abs(outputs).mean(axis=0)
        allowed[0] = _NOISE
        allowed = np.maximum(allowed, _UNEXPLAINED * outputs.std(axis=0))
        return self.is_accurate(estimate) and all(estimate.error(output) <= most for output, most in enumerate(allowed))
