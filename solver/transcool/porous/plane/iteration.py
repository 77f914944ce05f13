"""The steady state of flow and temperatures, which are solved in turn.

A round factorises both systems and sweeps with those factors, under Anderson's acceleration, while the state stays
near. Far from the solution a round is one plain sweep: from a cold wall, these approach the coolest steady state.
"""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from transcool.interface import Array
from transcool.porous.plane.energy import Energy, Heating
from transcool.porous.plane.flow import Flow
from transcool.porous.plane.grid import Grid, Solver

_ROUNDS, _SWEEPS = 40, 20
_NEAR = 0.3
"""The relative change of the state over which a factorisation serves."""
_TOLERANCE = 1e-10
_RUNAWAY = 1e6
"""K."""


@dataclass(frozen=True)
class Problem:
    """A wall under its loads. Its state has three rows of nodal values: ψ, and the fluid's and the solid's rise."""

    grid: Grid
    flow: Flow
    energy: Callable[[Array], Energy]
    """The temperature equations for a stream function."""
    coolant_temperature: float
    gas_pressure: Array
    heating: Heating


def settle(problem: Problem, state: Array) -> tuple[Array, bool]:
    """The last state that the iteration reached from this one, and whether it is the steady state."""
    for _ in range(_ROUNDS):
        state, steady = _round(problem, state)
        if steady or not np.max(np.abs(state[1:])) < _RUNAWAY:
            return state, steady
    return state, False


def _round(problem: Problem, state: Array) -> tuple[Array, bool]:
    flow, cold = problem.flow, problem.coolant_temperature
    solve_heat = problem.energy(state[0]).solver(problem.heating.coefficient)
    anchor = _heated(problem, solve_heat, state, times=1)
    if not anchor[0].any():  # Without coolant, only heat flows.
        return _heated(problem, solve_heat, anchor, times=2), True
    solve_flow = flow.solver(anchor[0], cold + anchor[1])

    def sweep(state: Array) -> Array:
        stream = state[0] - solve_flow(flow.residual(state[0], cold + state[1], problem.gas_pressure))
        return np.array([stream, *state[1:]])

    state, swept = anchor, sweep(anchor)
    weights = 1 / np.array([[np.max(np.abs(anchor[0])) / 10], [cold], [cold]])
    results: list[Array] = []
    steps: list[Array] = []
    for _ in range(_SWEEPS):
        if not _distance(problem, anchor, swept) < _NEAR:
            break
        result = _heated(problem, solve_heat, swept, times=1)
        if _distance(problem, state, result) < _TOLERANCE:  # Two more corrections close the heat balance.
            return _heated(problem, solve_heat, result, times=2), True
        results, steps = [*results[-8:], result], [*steps[-8:], (weights * (result - state)).ravel()]
        state = _mixed(results, steps)
        if not _distance(problem, anchor, state) < _NEAR:
            return result, False
        swept = sweep(state)
    return swept, False


def _heated(problem: Problem, solve: Solver, state: Array, times: int) -> Array:
    """The state with its temperatures corrected towards those of its flow."""
    energy, rise = problem.energy(state[0]), state[1:]
    for _ in range(times):
        rise = rise - solve(energy.residual(rise, problem.heating))
    return np.array([state[0], *rise])


def _mixed(results: list[Array], steps: list[Array]) -> Array:
    """Anderson's combination of the sweeps' results: that whose step is least."""
    if len(steps) == 1:
        return results[0]
    changes = np.diff(steps, axis=0)
    lengths = np.linalg.norm(changes, axis=1) + 1e-300
    shares = np.linalg.lstsq(changes.T / lengths, steps[-1], rcond=1e-10)[0] / lengths
    return results[-1] - np.tensordot(shares, np.diff(results, axis=0), axes=1)


def _distance(problem: Problem, state: Array, other: Array) -> float:
    """The largest relative difference in the columns' mass flux or temperatures."""
    grid = problem.grid
    flux = np.abs(grid.column_slopes(state[0]))
    in_flux = np.abs(grid.column_slopes(other[0] - state[0])) / np.maximum(flux, flux.mean())
    in_temperature = np.abs(other[1:] - state[1:]) / (problem.coolant_temperature + np.abs(state[1:]))
    return float(np.maximum(in_flux.max(), in_temperature.max()))
