"""The wall in physical time, under a gas that another program solves window by window."""

from collections import deque
from collections.abc import Callable
from dataclasses import replace

import numpy as np

from transcool.coupling.acceleration import flux_weight
from transcool.coupling.external.wall import ExternalWall
from transcool.coupling.external.waveform import ROUNDING, Waveform, WaveformMixer
from transcool.coupling.given import FaceLoads, Forcing, forcing_of
from transcool.coupling.iteration import Step, cold_response
from transcool.coupling.result import Domains, Result
from transcool.coupling.transient.integrator import FIRST_STEP, BreakdownError, Driver, TimeIntegrator, log_progress
from transcool.coupling.transient.record import Moment, transient_result
from transcool.errors import SolutionError
from transcool.interface import Array, Response


class TransientWall:
    """Crosses a window as often as it is asked to, each time from the same checkpoint. Under MPI it is collective."""

    def __init__(self, wall: ExternalWall) -> None:
        self._wall = wall
        self._stepper = TimeIntegrator(wall.case, wall.assembled)
        self._mixer = WaveformMixer(wall.comm)
        self._checkpoint: Moment | None = None
        """None until the first window is accepted, since the loads at t = 0 may change until then."""
        self._crossed: Moment | None = None
        self._times: Array | None = None
        self._history: list[Step] = []
        cold = cold_response(wall.assembled)
        temperature = np.full_like(cold.temperature, wall.assembled.case.sample.initial_temperature)
        self.initial = Response(temperature, cold.mass_flux)

    @property
    def time(self) -> float:
        """The start of the present window, s."""
        return self._checkpoint.time if self._checkpoint else 0.0

    @property
    def has_result(self) -> bool:
        """Whether the wall has got anywhere."""
        return self._checkpoint is not None

    def cross(self, length: float, loads_after: Callable[[float], FaceLoads]) -> Waveform:
        """The wall's answer over a window of this length. `loads_after` takes the seconds since its start.

        If the wall breaks down, the last moment that it reached becomes its result.
        """
        start = self.time

        def driver(time: float) -> Forcing:
            return forcing_of(loads_after(min(max(time - start, 0.0), length)))

        with self._wall.watch("wall"):
            try:
                moments = self._march(self._checkpoint or self._start(driver), self._end_of(length), driver)
            except BreakdownError as error:
                self._checkpoint = error.last
                raise
        self._crossed = moments[-1]
        self._times = np.array([moment.time for moment in moments])
        temperature = np.array([moment.columns.solid_temperature for moment in moments])
        return Waveform(self._times, temperature, np.array([moment.columns.mass_flux for moment in moments]))

    def mismatch(self, seen: Waveform, answer: Waveform) -> float:
        """The largest over the window, in K, with the mass flux counted as in a steady coupling."""
        thermal = np.abs(answer.temperature - seen.temperature)
        blowing = self._flux_weight(seen) * np.abs(answer.mass_flux[-1] - seen.mass_flux[-1])
        return max(self._wall.comm.max(thermal), self._wall.comm.max(blowing))

    def improved(self, seen: Waveform, answer: Waveform) -> Waveform:
        """What the gas should see in the next iteration of this window."""
        return self._mixer.mix(seen, answer, self._flux_weight(seen))

    def accept(self, mismatch: float) -> None:
        """Make the end of the last crossing the checkpoint, and note the mismatch with which its window ended."""
        assert self._crossed is not None
        if self._checkpoint:
            log_progress(self._checkpoint, self._crossed, self._stepper.duration)
        self._checkpoint = self._crossed
        self._times = None
        self._mixer.start_window()
        row = self._crossed.record.rows[-1]
        self._history.append(Step(len(self._history) + 1, mismatch, row.peak_temperature, row.heat_load, row.mass_flow))

    def result(self, solves: int, failure: str | None) -> Result:
        """Up to the checkpoint. The history has a row for each window, and the summary the worst mismatch."""
        wall = self._wall
        assert self._checkpoint is not None
        domains = Domains(wall.assembled, None)
        result = transient_result(wall.case, domains, self._checkpoint, wall.watch.read(), self._history, failure)
        worst = max((step.residual for step in self._history), default=0.0)
        return replace(result, summary={**result.summary, "iterations": solves, "residual": worst})

    def _start(self, driver: Driver) -> Moment:
        try:
            return self._stepper.start(driver(0.0))
        except SolutionError as error:
            raise type(error)(f"At t = 0 s: {error}") from None

    def _end_of(self, length: float) -> float:
        """A window that means to end on a table's corner must do so exactly, or a step of no length would follow."""
        end = self.time + length
        for meant in (self._stepper.next_corner(end * (1 - ROUNDING)), self._stepper.duration):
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
            reached = self._stepper.advance(whole, target, driver)
            taken = [row.time for row in reached.record.rows[len(moment.record.rows) :]]
            if len(taken) > 1 and moment.time not in self._stepper.jumps:
                planned.extendleft(reversed(taken))  # The error has asked for more steps, and the gas must see them.
            else:
                moment = reached
                moments.append(moment)
        return moments

    def _next_time(self, moment: Moment, end: float) -> float:
        limit = min(end, self._stepper.next_corner(moment.time))
        left = limit - moment.time
        wish = FIRST_STEP if moment.time in self._stepper.jumps else moment.next_step
        return limit if left <= 1.05 * wish else moment.time + min(wish, left / 2)

    def _flux_weight(self, seen: Waveform) -> float:
        assert self._crossed is not None
        return flux_weight(self._wall.assembled, seen.last, self._crossed.columns)
