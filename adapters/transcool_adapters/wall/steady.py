"""The steady wall's loop. Its care is to pair each set of loads with the wall that the gas really saw."""

import logging
from collections import deque
from contextlib import suppress
from pathlib import Path

import numpy as np

from transcool.coupling.external import FaceLoads, Result, SteadyWall, heat_flux_at
from transcool.errors import SolutionError
from transcool.interface import Array, Response
from transcool_adapters import STARTED
from transcool_adapters.link import CouplingError
from transcool_adapters.notes import totals_of
from transcool_adapters.precice_xml import Scheme
from transcool_adapters.wall.cautions import Monitor
from transcool_adapters.wall.exchange import Exchange
from transcool_adapters.wall.verdict import Ending, judge, ran_out

_log = logging.getLogger(__name__)

_SETTLED = 1.0
"""K of mismatch, below which the wall's totals are worth comparing with the gas's."""
_PROBE = 1.1
"""A wall that has no loads yet grows warmer by this factor. Were it to stand still, preCICE would call it converged."""
_LATE = 0.9
"""The share of a window after which a partner that marches through it should have settled."""
_DRIFT = 0.1
"""K."""


class SteadyLoop:
    """Answers loads until preCICE ends the coupling, and judges the outcome."""

    def __init__(self, exchange: Exchange) -> None:
        scheme = exchange.scheme
        self._exchange = exchange
        self._link = exchange.session.link
        self._scheme = scheme
        self._wall = SteadyWall(
            exchange.wall, steady_gas=scheme.implicit, passive=scheme.accelerated, linearised=exchange.linearised
        )
        self._cold = self._wall.response
        self._sent = deque([self._cold], maxlen=2 if scheme.simultaneous else 1)
        """The walls whose loads are still to come, the oldest first."""
        self._probe = Response(_PROBE * self._cold.temperature, self._cold.mass_flux)
        self._monitor = Monitor(exchange)
        self._loads: FaceLoads | None = None
        self._seen = self._cold
        """The wall that those loads belong to."""
        self._earlier: FaceLoads | None = None
        """The loads some way back in the partner's own time, if it shows any."""
        self._window = 0

    def run(self) -> Result:
        """The whole coupling."""
        exchange = self._exchange
        aborted = False
        try:
            with (
                exchange.session.running(exchange.fields(self._cold, None)) as partner,
                self._monitor.following(partner),
            ):
                self._iterate()
        except CouplingError as error:
            used_up = self._loads is not None and ran_out(self._scheme, self._link.iteration, error)
            if not (used_up and exchange.wall.comm.all_failed()):  # Other ranks may still wait inside preCICE.
                raise
            aborted = True
        if self._loads is None:
            raise SolutionError(
                f"The coupling ended before {self._scheme.partner} sent loads; allow more windows or iterations"
            )
        ending = Ending(
            residuals=[step.residual for step in self._wall.history],
            iteration=self._link.iteration,
            aborted=aborted,
            true_loads=self._scheme.follows or not aborted,
            seen=self._seen,
            sent=self._sent[-1],
            answer=self._wall.response,
        )
        verdict = judge(exchange.wall, self._scheme, ending)
        result = self._wall.result(verdict.mismatch, verdict.failure)
        self._monitor.conclude(result, self._wall.response.temperature)
        if self._may_rewind and result.converged:
            self._warn_of_unsettled_flow(self._loads)
        return result

    @property
    def _may_rewind(self) -> bool:
        """Whether each iteration may start the flow again from the beginning of its window."""
        return self._scheme.implicit and self._monitor.foreign_mesh is not None

    def _iterate(self) -> None:
        link = self._link
        starting = True
        while link.is_ongoing():
            received = link.read(link.time_left)
            if self._may_rewind:
                self._look_back()
            early = starting and not self._scheme.follows
            if early and (not self._scheme.initialised.issuperset(received) or self._exchange.is_blank(received)):
                self._send(self._probe)
            else:
                # In a parallel scheme, loads for a discarded wall may still be under way.
                if not self._wall.holds or self._sent[0] is self._wall.response:
                    self._answer(self._exchange.loads(received), trusted=not early)
                self._send(self._wall.response)
            link.advance(link.time_left)
            starting = False
        if not self._scheme.follows:
            self._answer_last_loads()
        if self._monitor.foreign_mesh and self._loads:
            self._monitor.foreign_mesh.check_heat(self._loads)

    def _look_back(self) -> None:
        """Keep the last window's loads. In the first, keep those of a late step, if the partner sends its steps."""
        link = self._link
        if link.iteration == 1:
            self._window += 1
            self._earlier = self._loads
        elif self._window == 1:
            start, late, end = (link.read(share * link.time_left) for share in (0.0, _LATE, 1.0))
            has_steps = any(_is_own_sample(start[role], late[role], end[role]) for role in end)
            self._earlier = self._exchange.loads(late) if any(self._exchange.wall.comm.collect(has_steps)) else None

    def _warn_of_unsettled_flow(self, loads: FaceLoads) -> None:
        """A partner that rewinds agrees with the wall on a flow that has run for the windows' time, settled or not."""
        wall = self._exchange.wall
        if self._earlier is None:
            if not (wall.comm.leads and _is_openfoam_adapter(self._scheme)):
                return
            symptom = "It is preCICE's OpenFOAM adapter, which rewinds the flow in each iteration of this one window"
        else:
            heat_flux = heat_flux_at(loads, self._seen)
            change = wall.comm.max(np.abs(heat_flux - heat_flux_at(self._earlier, self._seen)))
            rise = wall.comm.max(np.abs(self._seen.temperature - wall.coolant_temperature))
            if change * rise <= _DRIFT * wall.comm.max(np.abs(heat_flux)):
                return
            symptom = f"Its heat flux still changed by {change:.3g} W/m² as the last window ended"
        _log.warning(
            "The flow of %s may not have settled, and the wall is then no steady state. %s. For a solver that "
            "rewinds, use an explicit scheme with many windows, as in coupling-config/serial-explicit",
            self._scheme.partner,
            symptom,
        )

    def _answer_last_loads(self) -> None:
        """The gas's last solve has not been read yet, and preCICE hands it over unaccelerated."""
        received = self._link.read(0.0)
        if self._exchange.is_blank(received):
            self._link.check_partner()
        self._answer(self._exchange.loads(received), trusted=True)

    def _answer(self, loads: FaceLoads, trusted: bool) -> None:
        """Loads are `trusted` if the gas has solved for them."""
        seen = self._sent[0]
        as_seen = trusted and (seen is not self._cold or self._scheme.initialised >= self._scheme.delivered)
        if as_seen:
            self._monitor.note(loads, seen)
        if seen is self._probe:
            self._wall.forget()  # Two walls so alike would make a noisy secant.
        try:
            self._wall.answer(loads, seen)
        except SolutionError as error:
            if not self._scheme.accelerated or self._loads is None:
                raise
            raise SolutionError(
                f"The coupling with {self._scheme.partner} did not converge, and may have overshot; remove preCICE's "
                f"acceleration, since the wall has its own. What stopped it: {error}"
            ) from None
        if not as_seen:
            self._wall.forget()
        self._loads = loads
        self._seen = seen

    def _send(self, response: Response) -> None:
        exchange = self._exchange
        totals = None
        if self._loads and self._wall.history[-1].residual < _SETTLED:
            heat_flux = heat_flux_at(self._loads, self._seen)
            totals = totals_of(heat_flux, response.mass_flux, exchange.wall.patch, exchange.wall.comm)
        if self._monitor.foreign_mesh is None:
            exchange.session.notes.publish(totals)
        self._link.write(exchange.fields(response, self._loads))
        self._sent.append(response)


def _is_own_sample(start: Array, late: Array, end: Array) -> bool:
    """Whether a late value is more than what preCICE makes of those at the two ends of the window."""
    return not (np.array_equal(late, end) or np.allclose(late, start + _LATE * (end - start), rtol=1e-9, atol=0))


def _is_openfoam_adapter(scheme: Scheme) -> bool:
    """Whether preCICE keeps the partner's log of this run in an OpenFOAM case, in or below the exchange directory."""
    exchange = scheme.meeting.folder.parent
    with suppress(OSError):
        cases = [
            path.parents[1] for depth in ("", "*/", "*/*/") for path in exchange.glob(f"{depth}system/preciceDict")
        ]
        logs = [Path(case, f"precice-{scheme.partner}-iterations.log") for case in cases]
        return any(log.exists() and log.stat().st_mtime >= STARTED for log in logs)
    return False
