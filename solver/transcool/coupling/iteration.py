"""The wall's half of the Gauss-Seidel iteration, the same for the built-in gas and for a preCICE partner."""

import logging
from dataclasses import dataclass

import numpy as np

from transcool.case import Case
from transcool.coupling.anderson import AndersonMixer
from transcool.coupling.film import FilmEstimator
from transcool.errors import SolutionError
from transcool.interface import Array, Loads, Response
from transcool.porous import AssembledWall, Columns, interior_of, response_of

_log = logging.getLogger(__name__)

MIXING_DEPTH = 20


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


class WallIteration:
    """Offers the gas a wall in `response`, and improves it with each `answer`. Under MPI, its methods are collective."""

    def __init__(
        self, case: Case, wall: AssembledWall, start: Response | None = None, depth: int = MIXING_DEPTH
    ) -> None:
        self._wall, self._team, self._rules = wall, wall.team, case.coupling
        self._areas = wall.surface.areas[wall.share]
        self._films = FilmEstimator(case.hot_gas.recovery_temperature if case.hot_gas else None, wall.team)
        self._mixer = AndersonMixer(depth)
        self._flux_weight = 0.0
        self._last: tuple[Loads, Response, Columns] | None = None
        self.response = start or cold_response(wall)
        self.history: list[Step] = []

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
        used, accelerated = self.response, self._rules.acceleration != "none"
        film = self._films.estimate(used.temperature, loads.heat_flux) if accelerated else None
        columns = self._wall.solve(loads, film)
        self._last = loads, used, columns
        self._record(loads, used, columns)
        if not accelerated:
            self.response = response_of(columns)
        elif not self.finished:
            self.response = self._mixed(used, response_of(columns))

    def forget(self) -> None:
        """Learn nothing from the loads so far, because the gas did not find them under `response`."""
        self._films.forget()
        self._mixer.forget()

    def solution(self) -> Columns:
        """The wall under the last loads."""
        assert self._last is not None
        loads, used, filmed = self._last
        # A starved column can be stable under a real gas, whose heat flux falls as it warms, and not under a fixed load.
        try:
            plain = self._wall.solve(loads)
        except SolutionError:
            return filmed
        mismatch = self._team.max(np.abs(plain.solid_temperature - used.temperature))
        return plain if mismatch <= max(1.001 * self.history[-1].residual, self._rules.tolerance) else filmed

    def _record(self, loads: Loads, used: Response, columns: Columns) -> None:
        team = self._team
        unfilmed = columns.solid_temperature + interior_of(columns).warming(loads.heat_flux - columns.heat_flux)
        # A change of the mass flux counts as the share of the wall's temperature rise that it stands for.
        flux_weight = team.max(np.abs(columns.solid_temperature - self._wall.case.coolant_temperature)) / max(
            team.max(columns.mass_flux), team.max(used.mass_flux), 1e-30
        )
        self._flux_weight = self._flux_weight or flux_weight
        mismatch = np.maximum(
            np.abs(unfilmed - used.temperature), flux_weight * np.abs(columns.mass_flux - used.mass_flux)
        )
        step = Step(
            iteration=len(self.history) + 1,
            residual=team.max(mismatch),
            peak_temperature=team.max(columns.solid_temperature),
            heat_load=team.sum(columns.heat_flux * self._areas),
            mass_flow=team.sum(columns.mass_flux * self._areas),
        )
        self.history.append(step)
        _log.info("Iteration %d: mismatch %.3g K, peak %.1f K", step.iteration, step.residual, step.peak_temperature)

    def _mixed(self, used: Response, answered: Response) -> Response:
        """The quasi-Newton step. Every rank takes it on the whole interface, so all rank counts give the same."""
        if self._films.revised:
            self._mixer.forget()
        image = self._stacked(answered)
        mixed = self._mixer.mix(self._stacked(used), image)
        if np.any(np.abs(mixed - image) > 0.5 * image):  # far beyond what its history supports
            self._mixer.forget()
            return answered
        temperature, weighted_flux = np.split(mixed - image, 2)
        share, weight = self._wall.share, self._flux_weight or 1.0
        return Response(answered.temperature + temperature[share], answered.mass_flux + weighted_flux[share] / weight)

    def _stacked(self, response: Response) -> Array:
        return np.concatenate(
            [self._team.join(response.temperature), self._flux_weight * self._team.join(response.mass_flux)]
        )


def cold_response(wall: AssembledWall) -> Response:
    """The wall before any load. At a given reservoir pressure no coolant flows yet, since the gas's is unknown."""
    count = len(wall.surface.areas[wall.share])
    mass_flux = (wall.case.coolant.mass_flow or 0.0) / wall.surface.areas.sum()
    return Response(np.full(count, wall.case.coolant_temperature), np.full(count, mass_flux))
