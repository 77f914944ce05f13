"""What residuals and their Jacobian tell: the errors of measurements and of unknowns, and whether a trend is left."""

from collections.abc import Mapping
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray
from scipy.special import chdtrc, fdtrc, ndtr, stdtrit

from transcool.interface import Array

Mask = NDArray[np.bool_]

_WIDEST = 1e3
"""The deviation that stands for that of an unknown which nothing determines."""
_RIDGE = 0.01
"""The singular value of a Jacobian with unit columns under which its differences tell no direction."""
_CHANCE = 1e-3
"""The probability below which residuals are not put down to chance."""


class Trend(NamedTuple):
    """The part of some residuals that a parabola in one variable explains."""

    variable: str
    part: Array


@dataclass(frozen=True, eq=False)
class Linearised:
    """A least-squares problem near its solution. Each row is divided by its measurement's deviation."""

    residuals: Array
    jacobian: Array

    @cached_property
    def covariance(self) -> Array:
        """Of the unknowns, if those deviations are right."""
        count = self.jacobian.shape[1]
        _, sizes, axes = np.linalg.svd(np.vstack([self.jacobian, np.eye(count) / _WIDEST]), full_matrices=False)
        return axes.T / sizes**2 @ axes

    @property
    def deviations(self) -> Array:
        """Of the unknowns."""
        return np.sqrt(np.diag(self.covariance))

    @property
    def correlations(self) -> Array:
        """Of the unknowns."""
        return np.clip(self.covariance / np.outer(self.deviations, self.deviations), -1, 1)

    @property
    def inflations(self) -> Array:
        """Of each unknown's variance, over what it would be if all others were known."""
        return np.diag(self.covariance) * (self.jacobian**2).sum(axis=0)

    @property
    def gain(self) -> float:
        """By how much Gauss and Newton's step would lower the sum of squares, without following a ridge."""
        columns = self.jacobian / np.linalg.norm(self.jacobian, axis=0)
        basis, sizes, _ = np.linalg.svd(columns, full_matrices=False)
        return float(np.sum((self.residuals @ basis[:, sizes > _RIDGE]) ** 2))

    def freedom(self, rows: Mask) -> float:
        """The number of these rows, less their share in fixing the unknowns."""
        return float(rows.sum() - np.sum(self.jacobian[rows] @ self.covariance * self.jacobian[rows]))

    def scatter(self, rows: Mask) -> float | None:
        """The factor on these rows' deviations that their residuals ask for; None if none is left over to tell."""
        freedom = self.freedom(rows)
        return float(np.sqrt(np.sum(self.residuals[rows] ** 2) / freedom)) if freedom > 0.5 else None

    def widening(self, rows: Mask) -> float:
        """Student's factor on a scatter from so few rows, with which two deviations still hold 95%."""
        return float(stdtrit(max(self.freedom(rows), 1), ndtr(2))) / 2

    def exceeds_errors(self, rows: Mask) -> bool:
        """Whether these residuals are too large for their deviations, by the χ² test."""
        return bool(chdtrc(max(self.freedom(rows), 1), np.sum(self.residuals[rows] ** 2)) < _CHANCE)

    def trend(self, rows: Mask, variables: Mapping[str, Array]) -> Trend | None:
        """The largest that the F test finds in these rows. `variables` have a value for each of them."""
        residuals = self.residuals[rows]
        trends = []
        for name, values in variables.items():
            if not np.ptp(values) > 0:
                continue
            powers = np.vander((values - values.mean()) / values.std(), 3)
            # The unknowns may give way to the parabola, as they would in a fit that had it.
            terms = np.zeros((len(rows), 3))
            terms[rows] = powers
            terms -= self.jacobian @ (self.covariance @ (self.jacobian.T @ terms))
            basis, sizes, _ = np.linalg.svd(terms[rows], full_matrices=False)
            basis = basis[:, sizes > 1e-6 * np.sqrt(len(values))]
            part = basis @ (basis.T @ residuals)
            used = basis.shape[1]
            left = self.freedom(rows) - used
            if used and left > 0.5:
                ratio = (part @ part / used) / max(np.sum((residuals - part) ** 2) / left, 1e-300)
                if fdtrc(used, left, ratio) * len(variables) < _CHANCE:
                    trends.append(Trend(name, part))
        return max(trends, key=lambda trend: float(trend.part @ trend.part), default=None)
