"""How the sweeps are getting on, and how far each should step."""

import numpy as np

from transcool.interface import Array
from transcool.parallel import Communicator

TOLERANCE = 2e-11
"""On the relative change in a sweep."""
NEAR = 0.03
"""A relative change over which the equations are nearly linear."""

_ROUND_OFF = 1e-7
"""Below this change, sweeps that have stopped gaining end too."""
_BRISK = 0.01
"""While each change is below this share of the last, mixing would cost more than it gains."""
_PATIENCE = 12
"""Sweeps without gain, after which mixing is given up for a spell."""
_SPELL = 150


class Pace:
    """The changes so far. A sweep gains if it halves the least of them."""

    def __init__(self) -> None:
        self.change = np.inf
        self.is_brisk = True
        self._sweeps = 0
        self._least = np.inf
        self._since_gain = 0
        self._relaxation = 1.0
        self._last_step: Array | None = None

    @property
    def stalled(self) -> bool:
        """Whether the last few have not gained."""
        return self._since_gain >= 6

    @property
    def is_adrift(self) -> bool:
        """Whether mixing seems to look for a state that is not there, as it does just beyond a fold."""
        return self._since_gain % _SPELL >= _PATIENCE

    def has_reached(self, tolerance: float) -> bool:
        """Whether the sweeps may end. Exact balances need a small last change; otherwise a small next one will do."""
        if tolerance > TOLERANCE and self.is_brisk and self._sweeps > 1:
            return _BRISK * self.change < tolerance
        return self.change < tolerance or (self.change < _ROUND_OFF and self.stalled)

    def note(self, change: float) -> None:
        self.is_brisk = self.is_brisk and change < _BRISK * self.change
        self.change = change
        self._sweeps += 1
        self._since_gain += 1
        if change < self._least / 2:
            self._least = change
            self._since_gain = 0

    def relaxation(self, step: Array, comm: Communicator) -> float:
        """The share of a plain step to take. It shrinks while the steps swing to and fro."""
        step = np.clip(step, -1, 1)
        swings = self._last_step is not None and comm.sum(step * self._last_step) < -0.3 * comm.sum(self._last_step**2)
        self._relaxation = max(self._relaxation / 2, 0.02) if swings else min(1.0, 1.5 * self._relaxation)
        self._last_step = step
        return self._relaxation


class Strides:
    """Takes many plain steps at once, where they keep their direction and nearly their size. It is collective.

    A stride is at most the sum of the geometric series that the last two steps begin. Near a fold that is Newton's step
    from the cool side, which cannot pass the stable state. It stirs up errors that a few plain steps damp again.
    """

    def __init__(self, comm: Communicator, independent: bool) -> None:
        """Each of `independent` columns strides on its own."""
        self._comm = comm
        self._independent = independent
        self._steps: list[Array] = []

    def forget(self) -> None:
        """Drop the steps so far, because they were not taken in full."""
        self._steps = []

    def lengths(self, step: Array) -> Array:
        """The multiple of this step that each column should take."""
        self._steps.append(step)
        if len(self._steps) < 4:
            return np.ones(len(step))
        last = self._steps[-2]
        self.forget()
        along = self._products(step, last)
        before = self._products(last, last) + 1e-200
        keeps_direction = along > 0.98 * np.sqrt(before * self._products(step, step))
        size = np.abs(step).max(axis=1) if self._independent else self._comm.max(np.abs(step))
        longest = 1 / np.maximum(np.abs(1 - along / before), size / NEAR + 1e-4)
        return np.where(keeps_direction, np.maximum(longest, 1), 1)

    def _products(self, one: Array, other: Array) -> Array:
        own = np.sum(one * other, axis=1)
        return own if self._independent else np.full_like(own, self._comm.sum(own))
