"""An estimate of how the gas's heat flux follows the wall's temperature. It steers the path, never the answer."""

from typing import NamedTuple

import numpy as np

from transcool.interface import Array
from transcool.parallel import Communicator

_ASSUMED_DRIVE = 1000.0
"""K between an unknown gas and the wall."""


class _Solve(NamedTuple):
    temperature: Array
    heat_flux: Array


class CoefficientEstimator:
    """The coefficient h = -dq/dT, for a wall that warms all over: guessed from one solve, then measured from two.

    The guess, q/(T_recovery - T), is far too small behind a cooled wall, and wrong for a partner whose gas is not the
    case's. But a gas that is not `steady` spoils the measurement, so there the guess stays as a lower bound.
    """

    def __init__(self, recovery_temperature: float | None, steady: bool, comm: Communicator) -> None:
        self._recovery_temperature = recovery_temperature
        self._steady = steady
        self._comm = comm
        self._first: _Solve | None = None
        self.measured: Array | None = None

    def adopt(self, coefficient: Array) -> None:
        """Take what a similar run has measured."""
        self.measured = coefficient

    def estimate(self, temperature: Array, heat_flux: Array) -> Array:
        """The coefficient in W/(m² K), now that the gas has given this heat flux to a wall at this temperature."""
        if self.measured is not None and self._steady:
            return self.measured
        if self._first is None:
            self._first = _Solve(temperature, heat_flux)
            return self._guess(temperature, heat_flux)
        if self.measured is None:
            self.measured = self._secant(temperature - self._first.temperature, self._first.heat_flux - heat_flux)
        guess = self._guess(self._first.temperature, heat_flux)
        if self.measured is None:
            return guess
        return self.measured if self._steady else np.maximum(self.measured, 2 * guess)

    def forget(self) -> None:
        """Take the next solve for the first."""
        self._first = self.measured = None

    def _guess(self, temperature: Array, heat_flux: Array) -> Array:
        drive = _ASSUMED_DRIVE if self._recovery_temperature is None else self._recovery_temperature - temperature
        return np.abs(heat_flux) / np.maximum(np.abs(drive), 1.0)

    def _secant(self, rise: Array, fall: Array) -> Array | None:
        """Where a face has hardly warmed the quotient is 0/0, and the mean of the others takes over."""
        rises = self._comm.join(rise)
        falls = self._comm.join(fall)
        if not rises.any():
            return None
        mean = max(float(rises @ falls / (rises @ rises)), 0.0)
        doubt = 0.1 * np.abs(rises).max()
        return np.maximum((rise * fall + doubt**2 * mean) / (rise**2 + doubt**2), 0.3 * mean)
