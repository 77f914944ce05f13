"""An estimate of how the gas's heat flux follows the wall's temperature. It steers the path, never the answer."""

import numpy as np

from transcool.interface import Array
from transcool.parallel import Team
from transcool.porous import Film

_ASSUMED_DRIVE = 1000.0
"""K between gas and wall, until a second solve of an unknown gas tells better."""


class FilmEstimator:
    """h = q / (T_recovery - T_wall). Without a known recovery temperature, the first two solves give it."""

    def __init__(self, recovery_temperature: float | None, team: Team) -> None:
        self._recovery_temperature, self._team = recovery_temperature, team
        self._first: tuple[Array, Array] | None = None
        self._coefficient: Array | float = 0.0
        self._calibrated = self._insensitive = False
        self.revised = False
        """Whether the last estimate came from another rule than the one before it."""

    def estimate(self, temperature: Array, heat_flux: Array) -> Film:
        """The film of a gas that gave this heat flux to a wall at this temperature."""
        self.revised = False
        if self._first is None:
            self._first = temperature, heat_flux
        elif not self._calibrated:
            self._calibrate(*self._first, temperature, heat_flux)
        if self._insensitive:
            return Film(np.zeros(len(temperature)), temperature)
        if self._recovery_temperature is None:
            return Film(np.abs(heat_flux) / _ASSUMED_DRIVE, temperature)
        self._coefficient = self._quotient(temperature, heat_flux, self._coefficient)
        return Film(self._coefficient, temperature)

    def step_response(self) -> Array | None:
        """The coefficient of the first solve, if the gas is known well enough to give one."""
        if self._first is None or self._recovery_temperature is None or self._insensitive:
            return None
        return self._quotient(*self._first, 0.0)

    def drive(self, temperature: Array) -> Array:
        """T_recovery - T_wall, K."""
        assert self._recovery_temperature is not None
        return self._recovery_temperature - temperature

    def forget(self) -> None:
        """Take the next solve for the first."""
        self._first = None

    def _quotient(self, temperature: Array, heat_flux: Array, last: Array | float) -> Array:
        """Where the wall nears the recovery temperature the quotient is 0/0, and the `last` estimate takes over."""
        assert self._first is not None
        drive, doubt = self.drive(temperature), max(0.05 * self._team.max(np.abs(self.drive(self._first[0]))), 1.0)
        return np.maximum((heat_flux * drive + doubt**2 * last) / (drive**2 + doubt**2), 0.5 * last)

    def _calibrate(self, *fields: Array) -> None:
        first_temperature, first_flux, temperature, flux = (self._team.join(field).mean() for field in fields)
        self._calibrated = True
        if flux == first_flux:
            self._insensitive = self.revised = True
        elif self._recovery_temperature is None and (first_flux - flux) * (temperature - first_temperature) > 0:
            self._recovery_temperature = temperature + flux * (temperature - first_temperature) / (first_flux - flux)
            self.revised = True
