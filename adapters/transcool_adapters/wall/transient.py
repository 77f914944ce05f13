"""The transient wall's loop. Each of preCICE's windows is a stretch of physical time."""

from collections import deque
from dataclasses import replace

import numpy as np

from transcool.coupling.external import FaceLoads, Result, TransientWall, Waveform, heat_flux_at
from transcool.errors import SolutionError
from transcool_adapters.notes import totals_of
from transcool_adapters.wall.cautions import warn_of_species
from transcool_adapters.wall.exchange import Exchange
from transcool_adapters.wall.overlap import check_foreign_heat, check_foreign_mesh
from transcool_adapters.wall.verdict import Ending, mismatch_of
from transcool_adapters.wall.windows import WindowJudge

_PROBE = 1.005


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
