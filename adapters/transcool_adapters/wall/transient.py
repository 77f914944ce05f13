"""The transient wall's loop. Each of preCICE's windows is a stretch of physical time, and is judged on its own."""

import logging
from collections import deque
from dataclasses import replace

import numpy as np

from transcool.case import Case, variant
from transcool.coupling.external import ExternalWall, FaceLoads, Result, TransientWall, Waveform, heat_flux_at
from transcool.errors import InputError, SolutionError
from transcool.interface import Array
from transcool_adapters.config import AdapterConfig
from transcool_adapters.link import CouplingError
from transcool_adapters.notes import totals_of
from transcool_adapters.precice_xml import Scheme
from transcool_adapters.wall.cautions import warn_of_species
from transcool_adapters.wall.exchange import Exchange
from transcool_adapters.wall.overlap import check_foreign_heat, check_foreign_mesh
from transcool_adapters.wall.verdict import Ending, mismatch_of, ran_out, remedy

_log = logging.getLogger(__name__)

_PROBE = 1.005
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
        self._foreign = True

    def run(self) -> Result:
        """The whole coupling."""
        exchange = self._exchange
        try:
            with exchange.session.running(exchange.fields(self._standing, None)) as partner:
                self._foreign = partner is None
                warn_of_species(exchange.wall, self._scheme, partner)
                while self._link.is_ongoing():
                    self._iterate_window()
                if self._foreign and self._loads:
                    check_foreign_mesh(exchange, self._loads)  # not earlier, since a run may start without any load
                    check_foreign_heat(exchange, self._loads)
        except SolutionError as error:
            # A dead partner may leave other ranks inside preCICE, and a result needs them all.
            if not (self._wall.has_result and exchange.wall.comm.all_failed()):
                raise
            self._judge.note_stop(self._wall.time, self._link.iteration, error)
        result = self._wall.result(self._solves, self._judge.failure)
        self._judge.warn_of_lag(result.residual)
        return result

    def _iterate_window(self) -> None:
        scheme = self._scheme
        sent: deque[Waveform] = deque(maxlen=2 if scheme.simultaneous else 1)
        residuals: list[float] = []
        held = None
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
            if scheme.implicit and not scheme.follows and iteration == 1:
                reply = _warmer(answer)  # These loads were still those of the last window.
            elif scheme.accelerated or not scheme.implicit:
                reply = answer
            elif held or (knows_seen and residuals[-1] <= self._exchange.wall.case.coupling.tolerance):
                reply = held = held or seen
            else:
                reply = self._wall.improved(seen, answer)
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
        if starting and (not self._scheme.initialised.issuperset(at_end) or exchange.is_blank(self._link.read(0.0))):
            return self._wall.cross(length, lambda _: loads)  # preCICE would interpolate from a pressure of zero.
        return self._wall.cross(length, lambda seconds: exchange.loads(self._link.read(seconds)))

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
        if self._loads and not self._foreign and self._scheme.implicit:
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
        if "velocity" not in self._scheme.delivered or self._wall.time == 0:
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
    if scheme.end_time is None or np.isclose(scheme.end_time, case.transient.duration, rtol=1e-9, atol=0):
        return case
    _log.warning(
        "%s ends the coupling at t = %g s, which takes the place of transient.duration = %g s",
        config.precice_config,
        scheme.end_time,
        case.transient.duration,
    )
    return variant(case, {"transient.duration": scheme.end_time})


class WindowJudge:
    """Keeps the first reason why the run is no solution. Under MPI it is collective."""

    def __init__(self, wall: ExternalWall, scheme: Scheme) -> None:
        self._wall = wall
        self._scheme = scheme
        self._rises: deque[Array] = deque(maxlen=3)
        self.failure: str | None = None

    def note_window(self, start: float, ending: Ending, mismatch: float, rise: Array) -> None:
        """Judge the window from this time on, in which the faces warmed by `rise`. Raises if going on is pointless."""
        scheme = self._scheme
        allowed = max(self._wall.case.coupling.tolerance, _ENOUGH)
        self._rises.append(rise)
        if not scheme.implicit:
            if self._oscillates():
                raise SolutionError(
                    f"The explicit coupling with {scheme.partner} is unstable: the wall swings up and down ever more. "
                    "Shorten the windows, or use an implicit scheme"
                )
        elif not scheme.follows and ending.iteration == 1:
            self._fail(start, "it ended before the wall had its loads", 'set <min-iterations value="3" />')
        elif mismatch > allowed:
            symptom = f"the mismatch may be {mismatch:.3g} K, and {allowed:g} K is allowed"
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
