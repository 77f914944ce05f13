"""The Gauss-Seidel iteration between a gas and a steady wall, the same for the built-in gas and a preCICE partner."""

import logging
from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass, replace
from functools import cached_property
from math import inf
from typing import TYPE_CHECKING, NamedTuple

import numpy as np

from transcool.case import Case
from transcool.coupling.acceleration import Accelerator, flux_weight, plain_temperature, secant
from transcool.coupling.builtin import gas_reference
from transcool.errors import NumericsError, SolutionError
from transcool.hotgas import TOLERANCE
from transcool.interface import Array, Loads, Response
from transcool.nonlinear import EXACT
from transcool.porous import AssembledWall, Columns, Robin, checked, findings_of, response_of

if TYPE_CHECKING:
    from transcool.porous.numerical import WallState

_log = logging.getLogger(__name__)

_FORCING = 1e-2
"""The share of an iteration's step by which the wall may miss its next solution."""
_LOOSEST = 1e-4
"""The wall's tolerance at first, and at most."""
_STEERING = 1e-5
"""The gas's tolerance where its loads only steer the wall. They are then right within 0.05%."""
_MOST_RETREATS = 12
"""From walls over which the gas has no solution."""
_PATIENCE = 10
"""Iterations that do not halve the mismatch, after which an iteration has stalled."""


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
    is_linearised: bool
    """Whether the Robin condition is the gas's own."""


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
        self._bounded = bounded
        self._log = _log.info if speaks else _log.debug
        self._tolerance = _LOOSEST
        self._accelerator = None
        if case.coupling.acceleration != "none" and not passive:
            recovery_temperature = gas_reference(case).recovery_temperature if case.hot_gas else None
            self._accelerator = Accelerator(wall, recovery_temperature, steady, bounded)
        self._last: _Answer | None = None
        self.response = cold_response(wall)
        self.history: list[Step] = []
        self.has_stalled = False

    def start_from(self, response: Response, coefficient: Array | None) -> None:
        """Begin with the wall of a similar run, and with what that learnt of the gas."""
        wall = self._wall
        mass_flux = response.mass_flux * wall.open[wall.share]
        is_held = wall.supply.plenums and not wall.supply.finds_a_pressure  # Then the case's flows may not be its own.
        if wall.case.model.porous != "2d":  # Then no coolant leaves its zone, nor its column of an even supply.
            mass_flux = np.where(wall.supply.mass_flux > 0, wall.supply.mass_flux, mass_flux)
            if not is_held:
                mass_flux = wall.carrying_given_flows(mass_flux)
        elif not is_held and wall.case.mass_flow is not None and (passing := self._comm.sum(mass_flux * wall.areas)):
            mass_flux *= wall.case.mass_flow / passing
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

    def answer(self, loads: Loads, coefficient: Array | None = None) -> None:
        """Take the loads that the gas found under `response`. Once the iteration is finished, `response` stays.

        A gas may tell the `coefficient` with which their heat flux falls as the wall warms.
        """
        used = self.response
        accelerator = self._accelerator
        robin = None if coefficient is None else Robin(coefficient, used.temperature)
        if accelerator and not robin:
            robin = accelerator.robin(used, loads)
        columns = self._wall.model.solve(loads, robin, self._tolerance)
        if self._bounded and not accelerator and self._comm.max(-columns.solid_temperature) >= 0:
            checked(columns)  # No gas can take a wall below 0 K, and no result can hold it.
        self._last = _Answer(loads, used, robin, columns, is_linearised=coefficient is not None)
        self._record(loads, used, columns)
        if self.finished and not self._passive:
            return
        self.response = response_of(columns)
        if accelerator and coefficient is not None:  # That across one thin cell makes each step tiny.
            self.response = accelerator.mixed(used, self.response, columns, factor=4)
        elif accelerator and robin:
            self.response = accelerator.step(used, loads, robin, columns, self._tolerance)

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
        if self._wall.is_numerical:  # It conserves heat under a Robin condition too.
            return self._wall.solve(self._last.loads, self._last.robin)
        responding = checked(self._last.columns)
        if self._last.is_linearised:
            return responding
        plain = self._wall.model.solve(self._last.loads)
        if findings_of(plain).objection:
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
        moved = comm.max(np.abs(columns.solid_temperature - used.temperature))
        self._tolerance = float(
            np.clip(_FORCING * max(moved, self._rules.tolerance) / step.peak_temperature, EXACT, _LOOSEST)
        )
        self._log("Iteration %d: mismatch %.3g K, peak %.1f K", step.iteration, step.residual, step.peak_temperature)


def cold_response(wall: AssembledWall) -> Response:
    """The wall before any load. At a given reservoir pressure no coolant flows yet, since the gas's is unknown."""
    is_given = np.array([zone.mass_flow is not None for zone in wall.case.zones])[wall.case.zone_at(wall.x)]
    mass_flux = wall.carrying_given_flows(1.0 * (is_given & wall.open)[wall.share])
    return Response(np.full_like(wall.areas, wall.case.coolant_temperature), mass_flux)


class YieldingGas:
    """A gas that, where it cannot flow over a wall, takes one nearer to the last over which it could.

    So its refusal holds only once the wall has kept asking for states beyond its limit.
    """

    def __init__(
        self, solve: Callable[[Response, float], Loads], wall: AssembledWall, recovery_temperature: float
    ) -> None:
        """`solve` is that of a `BuiltinGas`."""
        self._solve = solve
        self.recovery_temperature = recovery_temperature
        self._wall = wall
        self.retreats = 0
        self.wall = Response(np.full_like(wall.areas, recovery_temperature), np.zeros_like(wall.areas))
        """The last that it flowed over. The first leaves it alone."""
        self._loads: Loads | None = None
        self._steepest = np.zeros_like(wall.areas)

    def solve(self, response: Response, most_retreats: float = _MOST_RETREATS, tolerance: float = TOLERANCE) -> Loads:
        """The loads on this wall, or else on the one that becomes `wall`. It implements `GasSolver`."""
        refusal = None
        retreats = 0
        while True:
            try:
                self._loads = self._solve(response, tolerance)
                self.wall = response
                return self._loads
            except SolutionError as error:
                refusal = refusal or error
                retreats += 1
                self.retreats += 1
                if retreats > most_retreats:
                    raise refusal from None
                pairs = zip(vars(response).values(), vars(self.wall).values(), strict=True)
                response = Response(*((new + old) / 2 for new, old in pairs))

    def measure(self) -> Array:
        """The coefficient with which the last heat flux falls as the whole wall warms, W/(m² K)."""
        used = self.wall
        loads = self._loads
        assert loads is not None
        warmed = Response(used.temperature + 0.02 * self.recovery_temperature, used.mass_flux)
        warmer = self.solve(warmed, tolerance=_STEERING)
        found = secant(self.wall.temperature - used.temperature, loads.heat_flux - warmer.heat_flux, self._wall.comm)
        assert found is not None
        return found

    @cached_property
    def unblown(self) -> tuple[Loads, Array]:
        """The loads on a cold wall without coolant, and the coefficient of a face that warms alone there.

        Blowing lowers that, so a wall that answers the gas under it does not overshoot.
        """
        dry = replace(cold_response(self._wall), mass_flux=np.zeros_like(self._wall.areas))
        loads = self.solve(dry, tolerance=_STEERING)
        if self._wall.lateral_conduction:  # No face warms alone then.
            return loads, self.measure()
        return loads, Accelerator(self._wall, None, steady=False, bounded=False).local_coefficient(self.measure())

    def linearised(self, response: Response) -> tuple[Loads, Robin]:
        """The loads on this wall, and a Robin condition under which to answer them.

        Its coefficient rises where the gas has just followed more steeply, as it does where a coolant's cp peaks.
        """
        least = self.unblown[1]
        used, before = self.wall, self._loads
        with suppress(SolutionError):  # The wall may yet come back within the gas's limit.
            self.solve(response, most_retreats=1, tolerance=_STEERING)
        assert before is not None and self._loads is not None
        rise = self.wall.temperature - used.temperature
        steepest = rise * (before.heat_flux - self._loads.heat_flux) / (rise**2 + 0.01 * (rise**2).max() + 1)
        self._steepest = np.maximum(0.9 * self._steepest, steepest)
        return self._loads, Robin(np.maximum(least, self._steepest), self.wall.temperature)


def converge(
    case: Case, gas: YieldingGas, iteration: WallIteration, *, is_patient: bool = True
) -> NumericsError | None:
    """Let gas and wall take turns. Returns why they did not come to agree, if they did not.

    An iteration that `is_patient` uses up `coupling.max_iterations`, and any other ends where it stalls.
    """
    rules = case.coupling
    is_plain = rules.acceleration == "none"
    gas.retreats = 0
    mismatch = rules.tolerance
    least = inf
    idle = 0
    for count in range(rules.max_iterations):
        answered = gas.wall
        gas_tolerance = TOLERANCE if is_plain else _gas_tolerance(mismatch)  # Each of the paper's steps is a result.
        try:
            loads = gas.solve(iteration.response, 0 if is_plain else _MOST_RETREATS - gas.retreats, gas_tolerance)
            iteration.response = gas.wall
            iteration.answer(loads)
        except SolutionError as error:
            if not is_plain or count == 0:
                raise
            gas.solve(answered)  # The plain alternation overshoots into states that say nothing about the case.
            return NumericsError(
                f"The plain alternation diverged in iteration {len(iteration.history) + 1}; remove "
                f'coupling.acceleration = "none". What stopped it: {error}'
            )
        residual = iteration.history[-1].residual
        mismatch = max(3 * _FORCING * residual, rules.tolerance)
        idle = 0 if residual < least / 2 else idle + 1
        least = residual if idle == 0 else least
        iteration.has_stalled = idle >= _PATIENCE and not iteration.converged
        if iteration.finished or (iteration.has_stalled and not is_patient):
            break
    if iteration.converged:
        return None
    remedy = 'Remove coupling.acceleration = "none", or raise' if is_plain else "Raise"
    return NumericsError(
        f"The coupling did not converge: the mismatch is {iteration.history[-1].residual:.3g} K after {count + 1} "
        f"iterations, and the tolerance {rules.tolerance:g} K. That is a failure of the numerics, and no physical "
        f"limit. {remedy} coupling.max_iterations"
    )


def _gas_tolerance(mismatch: float) -> float:
    """That which moves a wall by a twentieth of this many K, if it is 1000 K warmer than its coolant."""
    return min(max(1e-6 * mismatch, TOLERANCE), _STEERING)


@dataclass(frozen=True)
class Guess:
    """A solved wall that a run on other columns, or with another supply, can start from."""

    edges: Array
    gas_refinement: float
    response: Response
    pressure: Array
    coefficient: Array | None
    """How the gas's heat flux followed it, W/(m² K)."""
    state: "WallState | None"
    """Of a wall that may have several."""

    def on(self, edges: Array) -> "Guess":
        """The same on other columns."""
        old = (self.edges[1:] + self.edges[:-1]) / 2 - edges[0]
        new = (edges[1:] + edges[:-1]) / 2 - edges[0]

        def moved(values: Array) -> Array:
            return np.interp(new, old, values)

        # Behind a leading edge, the coefficient falls with the cube root of the distance.
        coefficient = None if self.coefficient is None else moved(self.coefficient * np.cbrt(old)) / np.cbrt(new)
        state = self.state and self.state.unpacked(np.apply_along_axis(moved, 0, self.state.packed()))
        response = Response(*map(moved, vars(self.response).values()))
        return Guess(edges, self.gas_refinement, response, moved(self.pressure), coefficient, state)
