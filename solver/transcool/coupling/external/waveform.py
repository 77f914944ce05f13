"""The wall's hot face over one window of time, and the iteration on it."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from transcool.interface import Array, Response
from transcool.nonlinear import Anderson
from transcool.parallel import Communicator

ROUNDING = 1e-10
"""The share by which a sum of windows may miss the time that it means."""
_MIXING_DEPTH = 12
_FIRST_RELAXATION = 0.5
_LEAST_RELAXATION = 0.05
_TEMPERATURE = 0
"""Its row in what is mixed; the other holds the mass flux."""


@dataclass(frozen=True, eq=False)
class Waveform:
    """This rank's responses at the ends of the wall's steps. The arrays have a row for each time."""

    times: Array
    """s, ascending up to the window's end."""
    temperature: Array
    mass_flux: Array

    @staticmethod
    def constant(times: Array, response: Response) -> "Waveform":
        """A wall that stands still."""
        rows = (len(times), 1)
        return Waveform(times, np.tile(response.temperature, rows), np.tile(response.mass_flux, rows))

    def at(self, times: Array, start: float, initial: Response) -> "Waveform":
        """The same at other times, linear between its own. It begins at the time `start` with the `initial` wall."""
        position = np.interp(times, [start, *self.times], np.arange(len(self.times) + 1))
        below = np.minimum(position.astype(int), len(self.times) - 1)
        share = (position - below)[:, np.newaxis]

        def sampled(first: Array, later: Array) -> Array:
            rows = np.vstack([first, later])
            return (1 - share) * rows[below] + share * rows[below + 1]

        temperature = sampled(initial.temperature, self.temperature)
        return Waveform(times, temperature, sampled(initial.mass_flux, self.mass_flux))

    @property
    def responses(self) -> list[Response]:
        """One for each time."""
        return [Response(*rows) for rows in zip(self.temperature, self.mass_flux, strict=True)]

    @property
    def last(self) -> Response:
        """At the window's end."""
        return Response(self.temperature[-1], self.mass_flux[-1])


class _Trial(NamedTuple):
    """A temperature that the gas saw, and how far the wall's answer lay from it."""

    temperature: Array
    change: Array


class WaveformMixer:
    """Anderson mixing of relaxed steps within a window. It carries its relaxation on to the next. It is collective."""

    def __init__(self, comm: Communicator) -> None:
        self._comm = comm
        self._mixer = Anderson(_MIXING_DEPTH)
        self._relaxation = self._measured = _FIRST_RELAXATION
        self._trials: list[_Trial] = []

    def start_window(self) -> None:
        """Forget the steps so far, and take what they have shown of the gas."""
        self._mixer.forget()
        self._trials.clear()
        self._relaxation = self._measured

    def mix(self, seen: Waveform, answer: Waveform, flux_weight: float) -> Waveform:
        """What the gas should see next, now that its loads over `seen` have given this `answer`."""
        start = self._whole(seen)
        if self._trials and self._trials[0].temperature.shape != start[_TEMPERATURE].shape:
            self.start_window()  # The wall takes more time steps now.
        change = self._whole(answer) - start
        residual = change * np.array([1, flux_weight])[:, None, None]
        self._measure(_Trial(start[_TEMPERATURE], change[_TEMPERATURE]))
        # The coolant's flow follows the temperature without overshoot, so its step needs no relaxation.
        relaxed = start + change * np.array([self._relaxation, 1])[:, None, None]
        mixed = self._mixer.mix(relaxed, residual)
        if np.any(np.abs(mixed - relaxed)[_TEMPERATURE] > 0.5 * relaxed[_TEMPERATURE]):
            self._mixer.forget()  # far beyond what the earlier steps support
            mixed = relaxed
        temperature, mass_flux = mixed[..., self._comm.share(mixed.shape[-1])]
        return Waveform(answer.times, temperature, np.maximum(mass_flux, 0))

    def _whole(self, waveform: Waveform) -> Array:
        """Temperature and mass flux, of the shape (2, times, all faces)."""
        return np.array([[self._comm.join(row) for row in rows] for rows in (waveform.temperature, waveform.mass_flux)])

    def _measure(self, trial: _Trial) -> None:
        """Aitken's factor, from the first two trials of a window."""
        if len(self._trials) == 2:
            return
        self._trials.append(trial)
        first = self._trials[0]
        rise = trial.temperature - first.temperature
        fall = first.change - trial.change
        if rise.any() and fall.any():
            self._measured = float(np.clip(np.vdot(rise, fall) / np.vdot(fall, fall), _LEAST_RELAXATION, 1))
