"""The steady simulation on the built-in hot gas."""

import logging
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from typing import TYPE_CHECKING

import numpy as np

from transcool.case import Case, gas_of, wall_of
from transcool.coupling.bistability import HotterState, cools_briskly, hotter_state_in_gas
from transcool.coupling.builtin import builtin_gas, faces_of, gas_reference, uncooled_in
from transcool.coupling.columns import (
    is_graded,
    on_its_grids,
    warn_of_unresolved_peak,
    watched_peaks,
    with_gas_refinement,
)
from transcool.coupling.iteration import Guess, Step, WallIteration, YieldingGas, converge
from transcool.coupling.result import Domains, Result, Stopwatch, make_result
from transcool.errors import NumericsError
from transcool.hotgas import BuiltinGas
from transcool.interface import Array, Loads, Response
from transcool.logs import holding_warnings, release
from transcool.nonlinear import Progress, finished
from transcool.porous import AssembledWall, Columns, build_wall, checked, response_of

if TYPE_CHECKING:
    from transcool.porous.numerical import WallState

_log = logging.getLogger(__name__)

_STEPS_A_MESSAGE = 10


def run(case: Case) -> Result:
    """Couple the case's wall to the built-in hot gas; without a wall, solve the uncooled flow.

    Raises `SolutionError` where the physics has no solution. An iteration that does not converge returns its last
    state, with `converged` false.
    """
    gas_of(case)
    if case.sample is not None:
        return couple(case)
    watch = Stopwatch()
    with watch("hot_gas"):
        flow = builtin_gas(case).flow()
    return make_result(case, Domains(None, flow), None, watch.read())


def couple(case: Case, start: Guess | None = None, *, coarse: bool = False) -> Result:
    """Iterate between gas and wall. A `start` from a similar case only saves time. A transient goes its own way.

    A `coarse` run leaves "auto" columns on their first grids, which serves a search.
    """
    if case.transient is not None:
        from transcool.coupling.transient.trajectory import integrate

        return integrate(case, coarse)
    watch = Stopwatch()
    start = start and replace(start, state=None)
    first: Coupled | None = None

    def on_grids(case: Case, edges: Array, coarser: Coupled | None) -> Coupled:
        nonlocal first
        if coarser:
            return iterate(case, edges, watch, coarser.guess, coarser.history)
        if is_graded(case) and not coarse:  # Finer grids follow, and make up the number.
            case = case.model_copy(update={"coupling": case.coupling.model_copy(update={"min_iterations": 1})})
        first = iterate(case, edges, watch, start)
        return first

    with holding_warnings() as warnings:
        coupled, figures = on_its_grids(case, on_grids, coarse=coarse)
    release(warnings)
    wall = coupled.wall
    with watch("hot_gas"):
        flow = coupled.solver.flow(wall.case.coolant_temperature)
        uncooled = uncooled_in(coupled.solver, coupled.columns.solid_temperature)
    hotter = HotterState()
    if coupled.failure is None:
        with watch("wall"), holding_warnings():
            hotter = _hotter_state(case, first or coupled, coupled)
    domains = Domains(wall, flow, coupled.guess, cause=coupled.failure, uncooled=uncooled, hottest_peak=hotter.peak)
    failure = None if coupled.failure is None else str(coupled.failure)
    result = make_result(case, domains, coupled.columns, watch.read(), coupled.history, failure)
    if result.converged:
        warn_of_unresolved_peak(wall, coupled.columns.solid_temperature)
    return replace(result, summary={**result.summary, **hotter.reported(wall), **figures})


def _hotter_state(case: Case, coarsest: "Coupled", finest: "Coupled") -> HotterState:
    """Most walls are far from having one, and the coarsest grids show that."""
    if not finest.wall.supply.plenums:
        return HotterState()
    grid_error = abs(finest.peak_temperature - coarsest.peak_temperature)
    if coarsest is not finest and cools_briskly(case, coarsest.gas, coarsest.wall, coarsest.columns, grid_error):
        return HotterState()
    return hotter_state_in_gas(case, finest.gas, finest.wall, finest.columns)


def peak_on(case: Case, edges: Array, start: Guess) -> float:
    """The peak in K on other columns, with the gas's grid of `start`."""
    coupled = iterate(with_gas_refinement(case, start.gas_refinement), edges, Stopwatch(), start)
    if coupled.failure is not None:
        raise coupled.failure
    return coupled.peak_temperature


@dataclass(frozen=True)
class Coupled:
    """Where the iteration on one pair of grids ended."""

    solver: BuiltinGas
    gas: YieldingGas
    wall: AssembledWall
    columns: Columns
    history: Sequence[Step]
    failure: NumericsError | None
    guess: Guess

    @property
    def peak_temperature(self) -> float:
        """K."""
        return float(self.columns.solid_temperature.max())

    @property
    def peaks(self) -> Array:
        """It implements `Trial`."""
        return watched_peaks(self.wall.case, self.peak_temperature, self.wall.layer_peaks(self.columns).max(axis=0))


def iterate(case: Case, edges: Array, watch: Stopwatch, start: Guess | None, earlier: Sequence[Step] = ()) -> Coupled:
    """From a cold wall or from `start`. The history goes on from the `earlier` steps on other columns."""
    with watch("hot_gas"):
        solver = builtin_gas(case, edges)

    def timed(response: Response, tolerance: float) -> Loads:
        with watch("hot_gas"):
            return solver.solve(response, tolerance)

    with watch("wall"):
        wall = build_wall(wall_of(case), faces_of(case, edges), evolves=True)
        gas = YieldingGas(timed, wall, gas_reference(case).recovery_temperature)
        turns = _Turns(case, gas, wall, earlier)
        if wall.redistributes and case.coupling.acceleration != "none":
            turns.to_the_state_that_the_wall_ends_in(start.on(edges) if start and start.state else None)
        else:
            turns.take(start and start.on(edges))
        iteration = turns.iteration
        columns = iteration.solution() if turns.failure is None else iteration.last_state
    state = wall.numerical.state_of_faces() if wall.redistributes else None
    guess = Guess(edges, gas_of(case).refinement, response_of(columns), columns.pressure, iteration.coefficient, state)
    return Coupled(solver, gas, wall, columns, iteration.history, turns.failure, guess)


class _Turns:
    """The last attempt to bring gas and wall to agree."""

    iteration: WallIteration
    failure: NumericsError | None

    def __init__(self, case: Case, gas: YieldingGas, wall: AssembledWall, earlier: Sequence[Step]) -> None:
        self._case = case
        self._gas = gas
        self._wall = wall
        self._earlier = earlier

    def take(self, start: Guess | None) -> None:
        """Iterate until it is done."""
        self._iterate((start.response, start.coefficient) if start else None, is_patient=True)

    def to_the_state_that_the_wall_ends_in(self, start: Guess | None) -> None:
        """Of a wall whose flow follows its temperatures. It may have several steady states, and unstable ones.

        So it warms up under the gas in pseudo-time, and iterates only from where it is nearly at rest.
        """
        model = self._wall.numerical
        if start and start.state:
            model.adopt(start.state, Loads(start.pressure, np.zeros_like(start.pressure)))
            inherited = model.state
            self._iterate((start.response, start.coefficient), is_patient=False)
            if not self.iteration.has_stalled:
                return
            model.state = inherited
        if not finished(self._warm_up(), self._ends_near):
            raise NumericsError(
                "The wall did not come to rest under the gas. That is a failure of the numerics, and no physical "
                "limit; add [transient] to see what it does"
            )

    def _warm_up(self) -> Iterator[Progress["WallState"]]:
        model = self._wall.numerical
        for step, progress in enumerate(model.warm_up(self._gas.linearised, self._gas.unblown[0])):
            if step % _STEPS_A_MESSAGE == 0:
                _log.info("Warming the wall up: peak %.0f K", model.response(progress.state).temperature.max())
            yield progress

    def _ends_near(self, resting: "WallState") -> bool | None:
        """True if the iteration from this state neither stalls nor strays."""
        model = self._wall.numerical
        model.state = resting
        self._iterate((model.response(resting), self._gas.measure()), is_patient=False)
        if not model.is_near(resting, model.state):
            return None
        if self.iteration.has_stalled:  # What speaks against this state needs no more digits.
            checked(self.iteration.last_state)
            return None
        return True

    def _iterate(self, start: tuple[Response, Array | None] | None, is_patient: bool) -> None:
        self.iteration = WallIteration(self._case, self._wall, bounded=True)
        self.iteration.history += self._earlier
        if start:
            self.iteration.start_from(*start)
        self.failure = converge(self._case, self._gas, self.iteration, is_patient=is_patient)
