"""The joint distribution of a case's uncertain keys, as a map from the unit cube."""

from dataclasses import dataclass
from math import inf

import numpy as np
from scipy.sparse.csgraph import connected_components
from scipy.special import ndtr, ndtri

from transcool.case import Case, Curve
from transcool.case.uncertainty import Distribution
from transcool.errors import InputError
from transcool.interface import Array, Indices
from transcool.studies.model import range_of, value_of

_TINY = 1e-12
"""Of probability. It keeps a draw off the ends of a key's range, which may be open."""


@dataclass(frozen=True)
class Marginal:
    """The distribution of one key, cut to the key's range. Of a table, it is that of a factor."""

    key: str
    given: Distribution
    centre: float
    low: float
    high: float

    @property
    def cut(self) -> float:
        """The share of the distribution that lies outside the key's range."""
        return 1 - (self._share_below(self.high) - self._share_below(self.low))

    def quantile(self, share: Array) -> Array:
        """The values below which these shares of the cut distribution lie."""
        share = np.clip(self._share_below(self.low) + (1 - self.cut) * share, _TINY, 1 - _TINY)
        if self.given.range:
            values = np.interp(share, (0, 1), self.given.range)
        elif self.given.relative:
            values = self.centre * np.exp(np.sign(self.centre) * self.given.relative * ndtri(share))
        else:
            values = self.centre + self.given.absolute * ndtri(share)
        return np.clip(values, self.low, self.high)

    def coordinate(self, values: Array) -> Array:
        """That in which a wall answers most nearly linearly: the logarithm, where the key spreads by factors."""
        by_factors = self.given.relative or (self.given.range and self.given.range[0] > 0)
        return np.log(np.abs(values)) if by_factors else values

    def _share_below(self, value: float) -> float:
        if self.given.range:
            return float(np.interp(value, self.given.range, (0, 1)))
        if self.given.relative:
            logarithm = np.log(value / self.centre) if value * self.centre > 0 else -inf
            return float(ndtr(np.sign(self.centre) * logarithm / self.given.relative))
        assert self.given.absolute
        return float(ndtr((value - self.centre) / self.given.absolute))


def _marginal(case: Case, key: str, given: Distribution) -> Marginal:
    value = value_of(case, key)
    if value is None and not given.range:
        raise InputError(f"uncertainty.{key}: the case has no value for it to spread about; set one, or give a range")
    if isinstance(value, Curve) and not given.relative:
        raise InputError(f"uncertainty.{key}: it is a table, which varies by a factor; write {{ relative = 0.1 }}")
    if given.relative and value == 0:
        raise InputError(f"uncertainty.{key}: its value is 0, which no factor changes; give a range, or remove it")
    marginal = Marginal(key, given, 1.0 if isinstance(value, Curve) else value or 0.0, *range_of(key, value))
    if marginal.cut > 1 - 1e-6:
        raise InputError(
            f"uncertainty.{key}: it lies outside the key's range of {marginal.low:.6g} to {marginal.high:.6g}; give "
            "it in SI units"
        )
    return marginal


class JointDistribution:
    """Marginals, joined by a Gaussian copula. A key whose deviation is 0 is exact, and is left out."""

    def __init__(self, case: Case) -> None:
        entries = case.uncertainty.distributions if case.uncertainty else ()
        self.marginals = [
            _marginal(case, key, given) for key, given in entries if given.relative or given.absolute or given.range
        ]
        self.keys = [marginal.key for marginal in self.marginals]
        if case.uncertainty is None or not self.keys:
            raise InputError(
                "The case says of no key how uncertain it is; add a table [uncertainty] with lines such as "
                "model.heat_flux_factor = { relative = 0.2 }"
            )
        correlations = np.eye(len(self.keys))
        for first, second, coefficient in case.uncertainty.correlations:
            if first in self.keys and second in self.keys:
                one, other = self.keys.index(first), self.keys.index(second)
                correlations[one, other] = correlations[other, one] = coefficient
        count, labels = connected_components(correlations != 0)
        groups = [np.flatnonzero(labels == label) for label in range(count)]
        self.causes: dict[str, Indices] = {"+".join(self.keys[k] for k in group): group for group in groups}
        """The axes of each set of keys that is independent of all others."""
        # Unlike Cholesky's factor, the symmetric root exists at a correlation of 1.
        variances, axes = np.linalg.eigh(correlations)
        self._root = axes * np.sqrt(variances.clip(0)) @ axes.T * (labels == labels[:, None])

    def values(self, points: Array) -> Array:
        """A row of the keys' values for each point of the unit cube."""
        normal = ndtri(points.clip(_TINY, 1 - _TINY))
        # A matrix product may round by the size of its batch, and a point's values are the name of its run.
        shares = ndtr(sum(column[:, None] * row for column, row in zip(normal.T, self._root, strict=True)))
        return np.column_stack([each.quantile(share) for each, share in zip(self.marginals, shares.T, strict=True)])

    def coordinates(self, points: Array) -> Array:
        """The same as coordinates for a surrogate."""
        values = self.values(points).T
        return np.column_stack([each.coordinate(value) for each, value in zip(self.marginals, values, strict=True)])
