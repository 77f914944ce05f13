"""The steady wall's loop. Its care is to pair each set of loads with the wall that the gas really saw."""

from collections import deque

from transcool.coupling.external import FaceLoads, Result, SteadyWall, heat_flux_at
from transcool.errors import SolutionError
from transcool.interface import Response
from transcool_adapters.link import CouplingError
from transcool_adapters.notes import totals_of
from transcool_adapters.wall.cautions import warn_of_deaf_gas, warn_of_faint_load, warn_of_flipped_sign, warn_of_species
from transcool_adapters.wall.exchange import Exchange
from transcool_adapters.wall.overlap import check_foreign_heat, check_foreign_mesh
from transcool_adapters.wall.verdict import Ending, judge, ran_out

_SETTLED = 1.0
"""K of mismatch, below which the wall's totals are worth comparing with the gas's."""
_PROBE = 1.1
"""A wall that has no loads yet grows warmer by this factor. Were it to stand still, preCICE would call it converged."""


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
        self._first_loads: FaceLoads | None = None
        self._loads: FaceLoads | None = None
        self._seen = self._cold
        """The wall that those loads belong to."""
        self._foreign = True

    def run(self) -> Result:
        """The whole coupling."""
        exchange = self._exchange
        aborted = False
        try:
            with exchange.session.running(exchange.fields(self._cold, None)) as partner:
                self._foreign = partner is None
                warn_of_species(exchange.wall, self._scheme, partner)
                self._iterate()
        except CouplingError as error:
            used_up = self._loads is not None and ran_out(self._scheme, self._link.iteration, error)
            if not (used_up and exchange.wall.comm.all_failed()):  # Other ranks may still wait inside preCICE.
                raise
            aborted = True
        if self._first_loads is None or self._loads is None:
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
        if verdict.failure is None and self._foreign:
            warn_of_faint_load(exchange.wall, result)
            warn_of_deaf_gas(exchange.wall, self._scheme, self._first_loads, self._loads)
        return result

    def _iterate(self) -> None:
        link = self._link
        starting = True
        while link.is_ongoing():
            received = link.read(link.time_left)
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
        if self._foreign and self._loads:
            check_foreign_heat(self._exchange, self._loads)

    def _answer_last_loads(self) -> None:
        """The gas's last solve has not been read yet, and preCICE hands it over unaccelerated."""
        received = self._link.read(0.0)
        if self._exchange.is_blank(received):
            self._link.check_partner()
        self._answer(self._exchange.loads(received), trusted=True)

    def _answer(self, loads: FaceLoads, trusted: bool) -> None:
        """Loads are `trusted` if the gas has solved for them."""
        seen = self._sent[0]
        wall = self._exchange.wall
        if self._first_loads is None:
            self._first_loads = loads
            warn_of_flipped_sign(wall, loads, seen)
            if self._foreign:
                check_foreign_mesh(self._exchange, loads)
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
        if not trusted or (seen is self._cold and not self._scheme.initialised >= self._scheme.delivered):
            self._wall.forget()
        self._loads = loads
        self._seen = seen

    def _send(self, response: Response) -> None:
        exchange = self._exchange
        totals = None
        if self._loads and self._wall.history[-1].residual < _SETTLED:
            heat_flux = heat_flux_at(self._loads, self._seen)
            totals = totals_of(heat_flux, response.mass_flux, exchange.wall.patch, exchange.wall.comm)
        if not self._foreign:
            exchange.session.notes.publish(totals)
        self._link.write(exchange.fields(response, self._loads))
        self._sent.append(response)
