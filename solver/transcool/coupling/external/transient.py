"""The wall in physical time, under a gas that another program solves window by window, and the iteration on each."""

from collections import deque
from collections.abc import Callable
from dataclasses import dataclass, replace
from math import inf, sqrt
from typing import NamedTuple

import numpy as np

from transcool.case import variant
from transcool.coupling.acceleration import flux_weight
from transcool.coupling.external.gas import ROUNDING
from transcool.coupling.external.wall import ExternalWall
from transcool.coupling.given import FaceLoads, Forcing, forcing_of
from transcool.coupling.iteration import Step, cold_response
from transcool.coupling.result import Domains, Result
from transcool.coupling.transient.integrator import FIRST_STEP, BreakdownError, Driver, TimeIntegrator, log_progress
from transcool.coupling.transient.record import Moment, transient_result
from transcool.errors import SolutionError
from transcool.interface import Array, Response
from transcool.nonlinear import Anderson
from transcool.parallel import Communicator
from transcool.porous import interior_of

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


_MOST_BREAKDOWNS = 8
"""Of the trials in one window. Each shortens the iteration's step, so that by then no overshoot is to blame."""


class TransientWall:
    """Crosses a window as often as it is asked to, each time from the same checkpoint. Under MPI it is collective."""

    def __init__(self, wall: ExternalWall) -> None:
        self._wall = wall
        self._integrator = TimeIntegrator(wall.case, wall.assembled)
        self._checkpoint: Moment | None = None
        """None until the first window is accepted, since the loads at t = 0 may change until then."""
        self._crossed: Moment | None = None
        self._times: Array | None = None
        self._breakdown: BreakdownError | None = None
        """Of the last crossing."""
        self._breakdowns = 0
        self._coefficient: Array | None = None
        """That of Robin data, at the end of the last crossing."""
        self._history: list[Step] = []
        cold = cold_response(wall.assembled)
        self.initial = Response(np.full_like(cold.temperature, wall.initial_temperature), cold.mass_flux)
        self._mixer = WaveformMixer(wall.comm)

    @property
    def time(self) -> float:
        """The start of the present window, s."""
        return self._checkpoint.time if self._checkpoint else 0.0

    @property
    def has_result(self) -> bool:
        """Whether the wall has got anywhere."""
        return self._checkpoint is not None

    def cross(self, length: float, loads_after: Callable[[float], FaceLoads], *, trial: bool) -> Waveform:
        """The wall's answer over a window of this length. `loads_after` takes the seconds since its start.

        The loads of a `trial` may be an overshoot of the iteration. A wall that breaks down under those answers with
        the last state that it reached. Under any others, it raises the cause, and that state becomes its result.
        """
        start = self.time
        end = self._end_of(length)

        def driver(time: float) -> Forcing:
            return forcing_of(loads_after(min(max(time - start, 0.0), length)))

        self._coefficient = loads_after(length).heat_transfer_coefficient
        self._breakdown = None
        with self._wall.watch("wall"):
            try:
                moments = self._march(self._checkpoint or self._start(driver), end, driver)
            except BreakdownError as error:
                self._breakdown = error
                self._breakdowns += 1
                if not trial or self._breakdowns > _MOST_BREAKDOWNS:
                    self._stop_at_breakdown()
                moments = [replace(error.last, time=end)]
            else:
                self._times = np.array([moment.time for moment in moments])
        self._crossed = moments[-1]
        return Waveform(
            np.array([moment.time for moment in moments]),
            np.array([moment.columns.solid_temperature for moment in moments]),
            np.array([moment.columns.mass_flux for moment in moments]),
        )

    def mismatch(self, seen: Waveform, answer: Waveform) -> float:
        """The largest over the window, in K, with Robin data and the mass flux counted as in a steady coupling."""
        if self._breakdown:
            return inf
        thermal = np.abs(answer.temperature - seen.temperature).max(axis=0)
        if self._coefficient is not None:
            # The gas has given the heat flux of the wall that it saw, and this wall has taken less by h times the gap.
            thermal += self._warming(self._coefficient * thermal, answer.times)
        blowing = self._flux_weight(seen) * np.abs(answer.mass_flux[-1] - seen.mass_flux[-1])
        return max(self._wall.comm.max(thermal), self._wall.comm.max(blowing))

    def improved(self, seen: Waveform, answer: Waveform) -> Waveform:
        """What the gas should see in the next iteration of this window."""
        if self._breakdown:
            return self._mixer.retreat(seen, answer)
        return self._mixer.mix(seen, answer, self._flux_weight(seen))

    def accept(self, mismatch: float) -> None:
        """Make the end of the last crossing the checkpoint, and note the mismatch with which its window ended."""
        assert self._crossed is not None
        self._stop_at_breakdown()
        if self._checkpoint:
            log_progress(self._checkpoint, self._crossed, self._integrator.duration)
        self._checkpoint = self._crossed
        self._times = None
        self._breakdowns = 0
        self._mixer.start_window()
        row = self._crossed.record.rows[-1]
        self._history.append(Step(len(self._history) + 1, mismatch, row.peak_temperature, row.heat_load, row.mass_flow))

    def result(self, solves: int, failure: str | None, duration: float) -> Result:
        """Up to the checkpoint. The history has a row for each window, and the summary the worst mismatch."""
        wall = self._wall
        assert self._checkpoint is not None
        case = variant(wall.case, {"transient.duration": duration})
        domains = Domains(wall.assembled, None)
        result = transient_result(case, domains, self._checkpoint, wall.watch.read(), self._history, failure)
        worst = max((step.residual for step in self._history), default=0.0)
        return replace(result, summary={**result.summary, "iterations": solves, "residual": worst})

    def is_instant(self, length: float) -> bool:
        """Whether a window is only the rounding error by which those before it have missed the end."""
        return length <= ROUNDING * self.time

    def _stop_at_breakdown(self) -> None:
        if self._breakdown:
            self._checkpoint = self._breakdown.last
            raise self._breakdown

    def _warming(self, heat_flux: Array, times: Array) -> Array:
        """By about how many K this much more load, throughout the window, would warm the hot face.

        The wall tells that for its last stage, about a quarter of a step, and a thick wall warms as the root of time.
        """
        assert self._crossed is not None
        steps = np.diff(times, prepend=self.time)
        return interior_of(self._crossed.columns).warming(heat_flux) * sqrt(4 * steps.sum() / steps[-1])

    def _start(self, driver: Driver) -> Moment:
        try:
            return self._integrator.start(driver(0.0))
        except SolutionError as error:
            raise type(error)(f"At t = 0 s: {error}") from None

    def _end_of(self, length: float) -> float:
        """A window that means to end on a table's corner must do so exactly, or a step of no length would follow."""
        end = self.time + length
        for meant in (self._integrator.next_corner(end * (1 - ROUNDING)), self._integrator.duration):
            if abs(meant - end) <= ROUNDING * end:
                return meant
        return end

    def _march(self, moment: Moment, end: float, driver: Driver) -> list[Moment]:
        """A moment for each step. An iteration keeps the times of the last, so that its answer varies smoothly."""
        moments: list[Moment] = []
        planned = deque([] if self._times is None else self._times.tolist())
        while moment.time < end:
            target = planned.popleft() if planned else self._next_time(moment, end)
            whole = replace(moment, next_step=max(moment.next_step, target - moment.time))
            reached = self._integrator.advance(whole, target, driver)
            taken = [row.time for row in reached.record.rows[len(moment.record.rows) :]]
            if len(taken) > 1 and moment.time not in self._integrator.jumps:
                planned.extendleft(reversed(taken))  # The error has asked for more steps, and the gas must see them.
            else:
                moment = reached
                moments.append(moment)
        return moments

    def _next_time(self, moment: Moment, end: float) -> float:
        limit = min(end, self._integrator.next_corner(moment.time))
        left = limit - moment.time
        wish = FIRST_STEP if moment.time in self._integrator.jumps else moment.next_step
        return limit if left <= 1.05 * wish else moment.time + min(wish, left / 2)

    def _flux_weight(self, seen: Waveform) -> float:
        assert self._crossed is not None
        return flux_weight(self._wall.assembled, seen.last, self._crossed.columns)
