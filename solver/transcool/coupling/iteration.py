"""The wall's half of the Gauss-Seidel iteration, the same for the built-in gas and for a preCICE partner."""

import logging
from dataclasses import dataclass
from math import inf
from typing import NamedTuple

import numpy as np

from transcool.case import Case
from transcool.coupling.acceleration import Accelerator, flux_weight, plain_temperature
from transcool.coupling.builtin import gas_reference
from transcool.errors import SolutionError
from transcool.interface import Array, Loads, Response
from transcool.porous import AssembledWall, Columns, Robin, checked, response_of

_log = logging.getLogger(__name__)

_ROUGH_FROM = 0.01
"""K. Under a tolerance of this size, the wall's iterates need not be exact."""
_ROUGH_NOISE = 10.0
"""K. A nearly uncooled wall magnifies their errors, so a mismatch below this that stops falling may be theirs."""


@dataclass(frozen=True)
class Step:
    """One iteration: a solve of the gas, and the wall's answer."""

    iteration: int
    residual: float
    """The largest mismatch between the wall that the gas saw and the wall that its loads give, K."""
    peak_temperature: float
    """K."""
    heat_load: float
    """W."""
    mass_flow: float
    """kg/s."""


class _Answer(NamedTuple):
    loads: Loads
    used: Response
    robin: Robin | None
    columns: Columns


class WallIteration:
    """Offers the gas a wall in `response`, and improves it with each `answer`. Under MPI it is collective."""

    def __init__(
        self,
        case: Case,
        wall: AssembledWall,
        *,
        steady: bool = True,
        passive: bool = False,
        bounded: bool = False,
        speaks: bool = True,
    ) -> None:
        """`steady` says that the gas converges in each solve, and `bounded` that it is the case's own.

        A `passive` wall always answers plainly, because someone else changes its answers before the gas sees them.
        """
        self._wall = wall
        self._comm = wall.comm
        self._rules = case.coupling
        self._passive = passive
        self._log = _log.info if speaks else _log.debug
        self._rough = bounded and case.coupling.tolerance >= _ROUGH_FROM
        self._accelerator = None
        if case.coupling.acceleration != "none" and not passive:
            recovery_temperature = gas_reference(case).recovery_temperature if case.hot_gas else None
            self._accelerator = Accelerator(wall, recovery_temperature, steady, bounded)
        self._last: _Answer | None = None
        self._last_residual = inf
        self.response = cold_response(wall)
        self.history: list[Step] = []

    def start_from(self, response: Response, coefficient: Array | None) -> None:
        """Begin with the wall of a similar run, and with what that learnt of the gas."""
        supply = self._wall.supply
        mass_flux = response.mass_flux * self._wall.open[self._wall.share]
        if supply.reservoir_pressure is None:
            areas = self._wall.areas
            passing = self._comm.sum(mass_flux * areas)
            wanted = self._comm.sum(self.response.mass_flux * areas)
            uneven = supply.mass_flux is None or self._wall.case.model.porous == "2d"
            mass_flux = mass_flux * (wanted / passing) if uneven and passing > 0 else self.response.mass_flux
        self.response = Response(response.temperature, mass_flux)
        if self._accelerator and coefficient is not None:
            self._accelerator.coefficients.adopt(coefficient)

    @property
    def coefficient(self) -> Array | None:
        """How the gas's heat flux was found to follow the wall, W/(m² K)."""
        return self._accelerator.coefficients.measured if self._accelerator else None

    @property
    def converged(self) -> bool:
        """Whether the last mismatch was within the tolerance."""
        return bool(self.history) and self.history[-1].residual <= self._rules.tolerance

    @property
    def finished(self) -> bool:
        """Whether it has converged, and has made the least number of iterations."""
        return self.converged and len(self.history) >= self._rules.min_iterations

    def answer(self, loads: Loads) -> None:
        """Take the loads that the gas found under `response`. Once the iteration is finished, `response` stays."""
        used = self.response
        accelerator = self._accelerator
        robin = accelerator.robin(used, loads) if accelerator else None
        columns = self._wall.attempt(loads, robin, rough=self._rough)
        self._last = _Answer(loads, used, robin, columns)
        self._record(loads, used, columns)
        if self.finished and not self._passive:
            return
        self._watch_for_noise()
        if accelerator and robin:
            self.response = accelerator.step(used, loads, robin, columns, rough=self._rough)
        else:
            self.response = response_of(columns)

    def _watch_for_noise(self) -> None:
        residual = self.history[-1].residual
        if not self.converged and self._last_residual / 2 < residual < _ROUGH_NOISE:
            self._rough = False
        self._last_residual = residual

    def forget(self) -> None:
        """Learn nothing from the loads so far, because the gas did not find them under `response`."""
        if self._accelerator:
            self._accelerator.forget()

    @property
    def last_state(self) -> Columns:
        """The wall that answered the last loads, even if there is an objection to it."""
        assert self._last is not None
        return self._last.columns

    def solution(self) -> Columns:
        """The wall under the last loads. Raises what speaks against it."""
        assert self._last is not None
        if self._wall.solver == "numerical":  # It conserves heat under a Robin condition too.
            return self._wall.solve(self._last.loads, self._last.robin) if self._rough else checked(self._last.columns)
        responding = checked(self._last.columns)
        # A starved column can be stable under a gas, whose heat flux falls as it warms, and not under a fixed load.
        try:
            plain = self._wall.solve(self._last.loads)
        except SolutionError:
            return responding
        mismatch = self._comm.max(np.abs(plain.solid_temperature - self._last.used.temperature))
        return plain if mismatch <= max(1.001 * self.history[-1].residual, self._rules.tolerance) else responding

    def _record(self, loads: Loads, used: Response, columns: Columns) -> None:
        comm = self._comm
        areas = self._wall.areas
        thermal = np.abs(plain_temperature(loads, columns) - used.temperature)
        blowing = flux_weight(self._wall, used, columns) * np.abs(columns.mass_flux - used.mass_flux)
        step = Step(
            iteration=len(self.history) + 1,
            residual=comm.max(np.maximum(thermal, blowing)),
            peak_temperature=comm.max(columns.solid_temperature),
            heat_load=comm.sum(columns.heat_flux * areas),
            mass_flow=comm.sum(columns.mass_flux * areas),
        )
        self.history.append(step)
        self._log("Iteration %d: mismatch %.3g K, peak %.1f K", step.iteration, step.residual, step.peak_temperature)


def cold_response(wall: AssembledWall) -> Response:
    """The wall before any load. At a given reservoir pressure no coolant flows yet, since the gas's is unknown."""
    mass_flux = wall.open[wall.share] * (wall.case.mass_flow or 0.0) / wall.open_area
    return Response(np.full_like(wall.areas, wall.case.coolant_temperature), mass_flux)
