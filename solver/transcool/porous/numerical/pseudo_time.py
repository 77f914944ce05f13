"""The wall in pseudo-time: as it would warm up or cool down, if it had the heat capacity of a metal.

That is its only inertia, so another heat capacity would change how long the wall takes, but not where it ends.
"""

from collections.abc import Callable, Iterator
from dataclasses import replace
from math import inf
from typing import Protocol

import numpy as np

from transcool.interface import Array
from transcool.nonlinear import NEAR, Progress, TimeScales, march, remaining_after
from transcool.porous.numerical import findings
from transcool.porous.numerical.equations import Equations, Evaluation, Fields
from transcool.porous.numerical.grid import THINNEST_IF_FLOWS_VANISH, DepthGrid, thermal_layers
from transcool.porous.numerical.shape import Shape
from transcool.porous.numerical.state import SOLID, Inertia, Problem, WallState
from transcool.properties.curves import values_of

_HEAT_CAPACITY = 4e6
"""J/(m³ K)."""
_CAPACITIES = np.array([0.1, 1.0])
"""Of the phases, as shares of that. Without any, the coolant could jump between two flows in no time."""
_LEAST_RISE = 5000.0
"""K, against which the elements are judged on the way. Only the steady state needs finer ones."""
_STALE = 0.1
"""How far a wall that is not yet near rest may move before its conditions are asked for again."""
_MOST_RELAXATIONS = 150

ProblemAt = Callable[[WallState], Problem]
"""The conditions on a wall in this state."""


class Grids(Protocol):
    """The wall's equations on any elements."""

    def equations_on(self, grid: DepthGrid) -> Equations: ...

    def finer_grid(
        self, state: WallState, last: Evaluation, least_rise: float, thinnest: float
    ) -> DepthGrid | None: ...


def warm_up(grids: Grids, problem_at: ProblemAt, state: WallState, lags: bool) -> Iterator[Progress[WallState]]:
    """The states that a wall passes through. Raises the cause if it has no steady one to end in.

    Conditions that follow the wall do so with a step's lag, so then the steps stay as short as the wall is slow.
    """
    problem = problem_at(state)
    start = grids.equations_on(state.grid).evaluate(problem, state)
    times = _time_scales(start.fields, lags)
    evolution = _Evolution(grids, problem_at, start, times.slowest)
    state = evolution.under(problem, state, state, 1e-3 * times.fastest) or state  # The coolant follows at once.
    comm = start.fields.body.shape.comm
    peaks = []
    for progress in march(evolution, state, times, comm):
        peaks.append(comm.max(progress.state.temperatures[:, -1, SOLID]))
        if progress.oscillates:
            raise findings.oscillation(evolution.last.fields, peaks[len(peaks) // 2 :])
        if runaway := findings.runaway(evolution.last.fields):
            raise runaway
        # Beside a fold, the error of the elements may decide whether a state lasts.
        if progress.remaining <= NEAR and evolution.refine(progress.state):
            progress = progress._replace(remaining=inf)
        yield progress


def cool_down(equations: Equations, problem_at: ProblemAt, state: WallState) -> Iterator[Progress[WallState]]:
    """States that fall from a hot one towards the hottest steady state, and never below it.

    A cooler wall draws more coolant, which cools it further. So each step in a frozen flow keeps an upper bound.
    """
    comm = equations.body.shape.comm
    change = 0.0
    for _ in range(_MOST_RELAXATIONS):
        problem = problem_at(state)
        earlier, state = state, equations.relax(problem, equations.relax(problem, state))
        last_change, change = change, distance(equations.body.shape, earlier, state)
        if not np.isfinite(change) or comm.max(state.temperatures) > findings.RUNAWAY:
            return
        yield Progress(state, remaining_after(last_change, change))


def distance(shape: Shape, one: WallState, other: WallState) -> float:
    """The largest relative difference between what the gas sees of two states."""
    return shape.comm.max(np.abs(_observed(shape, one) - _observed(shape, other)))


def _observed(shape: Shape, state: WallState) -> Array:
    """The flow decides where the wall ends. The temperature matters through it, and counts less."""
    outflow = np.maximum(state.outflow, 0)
    mean = shape.comm.sum(outflow * shape.areas) / shape.comm.sum(shape.areas)
    face = state.temperatures[:, -1, SOLID]
    return np.r_[shape.on_faces(np.log(outflow + mean / 4 + 1e-9)), shape.on_faces(0.3 * np.arcsinh(face / 1000))]


class _Evolution:
    """It implements `Evolving`."""

    def __init__(self, grids: Grids, problem_at: ProblemAt, start: Evaluation, slowest: float) -> None:
        self._grids = grids
        self._problem_at = problem_at
        self._grid = start.fields.state.grid
        self._slowest = slowest
        self._seen = start.fields.state
        self._problem = start.fields.problem
        self.last = start

    def observe(self, state: WallState) -> Array:
        return _observed(self.last.fields.body.shape, state)

    def step(self, state: WallState, earlier: WallState, share: float, duration: float) -> WallState | None:
        outflow = np.maximum(state.outflow + share * (state.outflow - earlier.outflow), state.outflow / 2)
        guess = replace(state.extrapolated(earlier, share, most=1.0), outflow=outflow)
        if state.grid is not self._grid:
            state, guess = state.on(self._grid), guess.on(self._grid)
        if duration >= self._slowest or distance(self.last.fields.body.shape, self._seen, guess) > _STALE:
            self._seen = guess
            self._problem = self._problem_at(guess)
        return self.under(self._problem, state, guess, duration)

    def under(self, problem: Problem, state: WallState, guess: WallState, duration: float) -> WallState | None:
        """A step under these conditions."""
        equations = self._grids.equations_on(state.grid)
        body = equations.body
        capacities = _HEAT_CAPACITY * body.summed(body.volume * (1 - body.porosity))[..., None] * _CAPACITIES
        problem = replace(problem, inertia=Inertia(state.temperatures, capacities / duration))
        solved = equations.solve(problem, guess, NEAR / 3)
        if solved is None:
            return None
        self.last = equations.evaluate(problem, solved[0])
        return self.last.fields.state

    def refine(self, state: WallState) -> bool:
        """Take the next steps on finer elements, if the last state needs them.

        A step in real time keeps its own. A refused state gets none, as a boiling coolant could take any.
        """
        fields = self.last.fields
        mach = findings.pore_mach_numbers(fields, self.last.coolant.flow_work)
        if self._problem.storage or findings.objection(fields, mach):
            return False
        finer = self._grids.finer_grid(state, self.last, _LEAST_RISE, THINNEST_IF_FLOWS_VANISH)
        self._grid = finer or self._grid
        return finer is not None


def _time_scales(start: Fields, lags: bool) -> TimeScales:
    """From the time that heat takes through the layer which the coolant leaves it, to that through the whole wall."""
    case = start.body.case
    comm = start.body.shape.comm
    top = thermal_layers(
        case.layers[-1], start.body.scales(start.problem, start.flow, start.problem.supply.temperature)
    )
    resistance = sum(layer.greatest_thickness / min(values_of(layer.solid_conductivity)) for layer in case.layers)
    through = _HEAT_CAPACITY * case.thickness * resistance
    fastest = 0.1 * _HEAT_CAPACITY * min(top.heated, case.layers[-1].greatest_thickness) ** 2 / top.solid
    longest = inf
    if lags and (robin := start.problem.robin):
        longest = 3 * (through + _HEAT_CAPACITY * case.thickness / max(-comm.max(-robin.coefficient), 1e-3))
    return TimeScales(fastest, through / 2, min(longest, 1e30))
