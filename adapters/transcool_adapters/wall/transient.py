"""The transient wall's loop. Each of preCICE's windows is a stretch of physical time, and is judged on its own."""

import logging
from collections import deque
from dataclasses import replace

import numpy as np

from transcool.case import Case, variant
from transcool.coupling.external import ExternalWall, FaceLoads, Result, TransientWall, Waveform, heat_flux_at
from transcool.errors import InputError, SolutionError
from transcool.interface import Array, Response
from transcool_adapters.config import AdapterConfig
from transcool_adapters.link import CouplingError
from transcool_adapters.notes import totals_of
from transcool_adapters.precice_xml import Scheme
from transcool_adapters.wall.cautions import Monitor
from transcool_adapters.wall.exchange import Exchange
from transcool_adapters.wall.verdict import Ending, mismatch_of, norm, ran_out, remedy, temperature_limit

_log = logging.getLogger(__name__)

_PROBE = 1.005
_MARGIN = 1.1
_ENOUGH = 0.1
"""K of mismatch with which a window may end, since the wall's own steps are no more accurate."""
_NOTABLE = 1.0
"""K."""


def _warmer(waveform: Waveform) -> Waveform:
    """A wall that has not had the window's loads yet must not stand still, or preCICE would call it converged."""
    return replace(waveform, temperature=_PROBE * waveform.temperature)


class TransientLoop:
    """Crosses windows until preCICE ends the coupling. A run that breaks down returns what it has."""

    def __init__(self, exchange: Exchange) -> None:
        self._exchange = exchange
        self._link = exchange.session.link
        self._scheme = exchange.scheme
        self._wall = TransientWall(exchange.wall)
        self._standing = self._wall.initial
        """What the gas sees throughout a window until it hears otherwise: the last wall that was sent."""
        self._judge = WindowJudge(exchange.wall, exchange.scheme)
        self._loads: FaceLoads | None = None
        self._solves = 0
        self._monitor = Monitor(exchange)
        self._extremes = np.array([self._standing.temperature] * 2)
        """The lowest and the highest temperature that each face has had."""

    def run(self) -> Result:
        """The whole coupling."""
        exchange = self._exchange
        assert exchange.wall.case.transient is not None
        duration = exchange.wall.case.transient.duration
        try:
            with (
                exchange.session.running(exchange.fields(self._standing, None)) as partner,
                self._monitor.following(partner),
            ):
                while self._link.is_ongoing():
                    if self._wall.is_instant(self._link.time_left):
                        self._link.write(exchange.fields(self._standing, self._loads))
                        self._link.advance(self._link.time_left)
                    else:
                        self._iterate_window()
                if self._monitor.foreign_mesh and self._loads:
                    self._monitor.foreign_mesh.check_heat(self._loads)
        except SolutionError as error:
            # A dead partner may leave other ranks inside preCICE, and a result needs them all.
            if not (self._wall.has_result and exchange.wall.comm.all_failed()):
                raise
            self._judge.note_stop(self._wall.time, self._link.iteration, error)
            duration = max(duration, self._wall.time)
        else:
            duration = _ending_at(self._wall.time, duration, self._scheme.partner)
        result = self._wall.result(self._solves, self._judge.failure, duration)
        self._monitor.conclude(result, self._extremes)
        self._judge.warn_of_lag(result.residual)
        return result

    def _iterate_window(self) -> None:
        scheme = self._scheme
        sent: deque[Waveform] = deque(maxlen=2 if scheme.simultaneous else 1)
        residuals: list[float] = []
        held = None
        if scheme.implicit:
            self._monitor.start_again()
        while True:
            iteration = self._link.iteration
            answer = self._cross()
            if answer is None:
                self._pass_without_loads()
                continue
            knows_seen = len(sent) == sent.maxlen
            seen = Waveform.constant(answer.times, self._standing)
            if knows_seen:
                seen = sent[0].at(answer.times, self._wall.time, self._standing)
            residuals.append(self._wall.mismatch(seen, answer))
            if self._loads and self._are_loads_current(iteration):
                self._monitor.note(self._loads, seen.last, answer.times[-1])
            if scheme.implicit and not scheme.follows and iteration == 1:
                reply = _warmer(answer)  # These loads were still those of the last window.
            elif scheme.accelerated or not scheme.implicit:
                reply = answer
            elif held or (knows_seen and residuals[-1] <= self._exchange.wall.case.coupling.tolerance):
                reply = held = held or seen
            else:
                reply = self._wall.improved(seen, answer)
                if residuals[-1] > self._judge.allowed:
                    reply = self._noticeable(reply, sent[-1].last if sent else self._standing)
            sent.append(reply)
            if not self._send(reply):
                break
            self._link.check_partner()
        ending = Ending(
            residuals=residuals,
            iteration=iteration,
            aborted=False,
            true_loads=scheme.follows,
            seen=seen.last,
            sent=reply.last,
            answer=answer.last,
        )
        mismatch = mismatch_of(self._exchange.wall, scheme, ending)
        start = self._wall.time
        self._wall.accept(mismatch)
        self._judge.note_window(start, ending, mismatch, rise=reply.last.temperature - self._standing.temperature)
        self._standing = reply.last
        self._extremes = np.sort([*self._extremes, *answer.temperature], axis=0)[[0, -1]]

    def _noticeable(self, reply: Waveform, previous: Response) -> Waveform:
        """Against a stiff gas, a large mismatch needs only a small step, which preCICE would take for convergence."""
        wall = self._exchange.wall
        limit = temperature_limit(wall, self._scheme, reply.last.temperature)
        step = norm(wall, reply.last.temperature - previous.temperature)
        shift = (_MARGIN * limit + step) / np.sqrt(len(wall.patch.areas))
        if step > limit or shift > self._judge.allowed:
            return reply
        return replace(reply, temperature=reply.temperature + shift)

    def _are_loads_current(self, iteration: int) -> bool:
        """Whether the partner has found this iteration's loads in this window, and over a wall of ours."""
        scheme = self._scheme
        if iteration > 1 or (self._wall.time > 0 and not scheme.implicit):
            return True
        return scheme.follows and (self._wall.time > 0 or scheme.initialised >= scheme.delivered)

    def _cross(self) -> Waveform | None:
        """None if the partner has sent no loads yet."""
        exchange = self._exchange
        length = self._link.time_left
        at_end = self._link.read(length)
        starting = self._wall.time == 0
        if starting and not self._scheme.follows and self._link.iteration == 1 and exchange.is_blank(at_end):
            return None
        loads = exchange.loads(at_end)
        self._loads = loads
        self._solves += 1
        trial = self._scheme.implicit
        # Without initial loads, preCICE would interpolate from a pressure of zero.
        if starting and (not self._scheme.initialised.issuperset(at_end) or exchange.is_blank(self._link.read(0.0))):
            return self._wall.cross(length, lambda _: loads, trial=trial)
        return self._wall.cross(length, lambda seconds: exchange.loads(self._link.read(seconds)), trial=trial)

    def _pass_without_loads(self) -> None:
        """Let the partner solve the first window."""
        standing = Waveform.constant(np.array([self._link.time_left]), self._standing)
        if not (self._scheme.implicit and self._send(_warmer(standing))):
            raise SolutionError(
                f"The first window has passed without loads from {self._scheme.partner}; make the wall the second "
                "participant of a serial scheme, or let the partner give initial data"
            )
        self._link.check_partner()

    def _send(self, waveform: Waveform) -> bool:
        """Hand over each step. Returns whether preCICE wants the window again."""
        exchange = self._exchange
        if self._loads and self._monitor.foreign_mesh is None and self._scheme.implicit:
            heat_flux = heat_flux_at(self._loads, waveform.last)
            wall = exchange.wall
            exchange.session.notes.publish(totals_of(heat_flux, waveform.last.mass_flux, wall.patch, wall.comm))
        *steps, _ = np.diff(waveform.times, prepend=self._wall.time).tolist()
        *earlier, last = waveform.responses
        for step, response in zip(steps, earlier, strict=True):
            self._link.write(exchange.fields(response, self._loads_for_velocity(step)))
            self._link.advance(step)
        self._link.write(exchange.fields(last, self._loads))
        return self._link.advance(self._link.time_left)

    def _loads_for_velocity(self, ahead: float) -> FaceLoads | None:
        if self._exchange.velocity is None or self._wall.time == 0:
            return self._loads
        return self._exchange.loads(self._link.read(ahead))


def timed_case(case: Case, scheme: Scheme, config: AdapterConfig) -> Case:
    """The transient case with preCICE's duration."""
    assert case.transient is not None
    if scheme.sets_windows:
        raise InputError(
            f"{config.precice_config}: a transient wall follows the windows, and cannot set them; give "
            "<time-window-size> a value, or make the wall the second participant"
        )
    if scheme.end_time is None:
        return case
    duration = _ending_at(scheme.end_time, case.transient.duration, str(config.precice_config))
    return variant(case, {"transient.duration": duration})


def _ending_at(time: float, duration: float, cause: str) -> float:
    """The duration of a run whose coupling ends at this time."""
    if np.isclose(time, duration, rtol=1e-9, atol=0):
        return duration
    _log.warning(
        "%s ends the coupling at t = %g s, which takes the place of transient.duration = %g s", cause, time, duration
    )
    return time


class WindowJudge:
    """Keeps the first reason why the run is no solution. Under MPI it is collective."""

    def __init__(self, wall: ExternalWall, scheme: Scheme) -> None:
        self._wall = wall
        self._scheme = scheme
        self._rises: deque[Array] = deque(maxlen=3)
        self.allowed = max(wall.case.coupling.tolerance, _ENOUGH)
        """The mismatch with which a window may end, K."""
        self.failure: str | None = None

    def note_window(self, start: float, ending: Ending, mismatch: float, rise: Array) -> None:
        """Judge the window from this time on, in which the faces warmed by `rise`. Raises if going on is pointless."""
        scheme = self._scheme
        self._rises.append(rise)
        if not scheme.implicit:
            if self._oscillates():
                raise SolutionError(
                    f"The explicit coupling with {scheme.partner} is unstable: the wall swings up and down ever more. "
                    "Shorten the windows, or use an implicit scheme"
                )
        elif not scheme.follows and ending.iteration == 1:
            self._fail(start, "it ended before the wall had its loads", 'set <min-iterations value="3" />')
        elif mismatch > self.allowed:
            symptom = f"the mismatch may be {mismatch:.3g} K, and {self.allowed:g} K is allowed"
            self._fail(start, symptom, remedy(self._wall, scheme, ending))

    def note_stop(self, time: float, iteration: int, error: SolutionError) -> None:
        """The run has ended early, at this time."""
        if isinstance(error, CouplingError) and ran_out(self._scheme, iteration, error):
            self._fail(time, "its iterations are used up", "raise max-iterations, or shorten the windows")
        else:
            cause = str(error) if "stopped at t = " in str(error) else f"The run stopped at t = {time:.5g} s. {error}"
            self.failure = f"{self.failure}. {cause}" if self.failure else cause

    def warn_of_lag(self, worst_mismatch: float) -> None:
        """An explicit scheme has no agreement to reach, and its mismatch is its error."""
        if not self._scheme.implicit and worst_mismatch > _NOTABLE:
            _log.warning(
                "In an explicit scheme the gas sees the wall one window late, here by up to %.3g K, and the error is "
                "of that order; shorten the windows, or use an implicit scheme",
                worst_mismatch,
            )

    def _fail(self, start: float, symptom: str, cure: str) -> None:
        self.failure = self.failure or (
            f"The coupling with {self._scheme.partner} did not converge in the window from t = {start:.5g} s: "
            f"{symptom}. In precice-config.xml, {cure}"
        )

    def _oscillates(self) -> bool:
        """Whether some face has turned twice in a row, each time by more."""
        if len(self._rises) < 3:
            return False
        first, second, third = self._rises
        turns = (first * second < 0) & (second * third < 0)
        grows = (np.abs(third) > np.abs(second)) & (np.abs(second) > np.abs(first)) & (np.abs(first) > _NOTABLE)
        return any(self._wall.comm.collect(bool(np.any(turns & grows))))
