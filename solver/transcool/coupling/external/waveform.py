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
_LEAST_RELAXATION = 0.01
_RETREAT = 0.25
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
    """A temperature that the gas saw at the window's end, and how far the wall's answer lay from it."""

    temperature: Array
    change: Array


class _Step(NamedTuple):
    """From a wall that the gas saw to the next."""

    times: Array
    start: Array
    change: Array


class WaveformMixer:
    """Anderson mixing of relaxed steps within a window. It carries its relaxation on to the next. It is collective."""

    def __init__(self, comm: Communicator) -> None:
        self._comm = comm
        self._mixer = Anderson(_MIXING_DEPTH)
        self._relaxation = self._measured = _FIRST_RELAXATION
        self._trials: list[_Trial] = []
        self._last_step: _Step | None = None

    def start_window(self) -> None:
        """Forget the steps so far, and take what they have shown of the gas."""
        self._trials.clear()
        self._last_step = None
        self._restart()

    def mix(self, seen: Waveform, answer: Waveform, flux_weight: float) -> Waveform:
        """What the gas should see next, now that its loads over `seen` have given this `answer`."""
        start = self._whole(seen)
        change = self._whole(answer) - start
        self._measure(_Trial(start[_TEMPERATURE, -1], change[_TEMPERATURE, -1]))
        if self._last_step and len(self._last_step.times) != len(answer.times):  # The wall takes more steps now.
            self._restart()
        # The coolant's flow follows the temperature without overshoot, so its step needs no relaxation.
        relaxed = start + change * np.array([self._relaxation, 1])[:, None, None]
        mixed = self._mixer.mix(relaxed, change * np.array([1, flux_weight])[:, None, None])
        if np.any(np.abs(mixed - relaxed)[_TEMPERATURE] > 0.5 * relaxed[_TEMPERATURE]):
            self._mixer.forget()  # far beyond what the earlier steps support
            mixed = relaxed
        self._last_step = _Step(answer.times, start, mixed - start)
        return self._own(answer.times, mixed)

    def retreat(self, seen: Waveform, answer: Waveform) -> Waveform:
        """The same after an overshoot, of whose `answer` only the direction is known.

        The last step is taken again at a share of its size. Where there is none, a short one follows that direction.
        """
        if self._last_step is None:
            start = self._whole(seen)
            return self._own(answer.times, start + _RETREAT * (self._whole(answer) - start))
        times, start, change = self._last_step
        self._last_step = _Step(times, start, _RETREAT * change)
        return self._own(times, start + _RETREAT * change)

    def _restart(self) -> None:
        self._mixer.forget()
        self._relaxation = self._measured

    def _whole(self, waveform: Waveform) -> Array:
        """Temperature and mass flux, of the shape (2, times, all faces)."""
        return np.array([[self._comm.join(row) for row in rows] for rows in (waveform.temperature, waveform.mass_flux)])

    def _own(self, times: Array, whole: Array) -> Waveform:
        temperature, mass_flux = whole[..., self._comm.share(whole.shape[-1])]
        return Waveform(times, temperature, np.maximum(mass_flux, 0))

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
