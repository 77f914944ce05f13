"""The steady wall's answers to a gas that another program solves."""

from collections.abc import Sequence
from dataclasses import replace

from transcool.coupling.external.wall import ExternalWall, heat_flux_at
from transcool.coupling.given import FaceLoads
from transcool.coupling.iteration import Step, WallIteration
from transcool.coupling.result import Domains, Result, make_result
from transcool.interface import Loads, Response


class SteadyWall:
    """Offers the gas a wall in `response`, and improves it with each `answer`. Under MPI it is collective."""

    def __init__(self, wall: ExternalWall, *, steady_gas: bool, passive: bool, linearised: bool) -> None:
        """A `steady_gas` converges in each solve, and a `linearised` one sends a coefficient in place of a heat flux.

        A `passive` wall always answers plainly, because someone else changes the data on their way.
        """
        self._wall = wall
        self._passive = passive
        self._linearised = linearised
        self._iteration = WallIteration(wall.case, wall.assembled, steady=steady_gas, passive=passive)

    @property
    def response(self) -> Response:
        """The wall that the gas should see next."""
        return self._iteration.response

    @property
    def history(self) -> Sequence[Step]:
        """A step for each answer."""
        return self._iteration.history

    @property
    def holds(self) -> bool:
        """Whether the wall is content, and repeats `response` from now on."""
        return self._iteration.finished and not self._passive

    def answer(self, loads: FaceLoads, seen: Response) -> None:
        """Take the loads that the gas found over the wall `seen`, which need not be the last `response`."""
        iteration = self._iteration
        iteration.response = seen
        at_seen = Loads(loads.pressure, heat_flux_at(loads, seen))
        with self._wall.watch("wall"):
            iteration.answer(at_seen, loads.heat_transfer_coefficient if self._linearised else None)

    def forget(self) -> None:
        """Learn nothing from the loads so far."""
        self._iteration.forget()

    def result(self, mismatch: float, failure: str | None) -> Result:
        """The wall under the last loads, with the `mismatch` in K by which the coupling was judged."""
        wall = self._wall
        *earlier, last = self.history
        history = [*earlier, replace(last, residual=mismatch)]
        columns = self._iteration.solution()
        return make_result(wall.case, Domains(wall.assembled, None), columns, wall.watch.read(), history, failure)
