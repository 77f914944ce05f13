"""The steady state of flow and temperatures, which are solved in turn.

A round factorises both systems and sweeps with those factors, under Anderson's acceleration, while the state stays
near. Far from the solution a round is one plain sweep: from a cold wall, these approach the coolest steady state.
"""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from transcool.anderson import AndersonMixer
from transcool.interface import Array
from transcool.porous.plane.energy import Energy, Heating
from transcool.porous.plane.flow import Flow
from transcool.porous.plane.grid import Grid, Solver

_ROUNDS, _SWEEPS, _MEMORY = 50, 20, 8
_NEAR = 0.3
"""The relative change of the state over which a factorisation serves."""
_TOLERANCE, _ROUND_OFF = 1e-10, 1e-7
"""The relative changes at which the sweeps end: at once, and if they have stopped gaining."""
_RUNAWAY = 1e5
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


def settle(problem: Problem, state: Array) -> Array | None:
    """The steady state that the iteration reaches from this one, if it does."""
    relaxation, last_step = 1.0, np.zeros_like(state[0])
    for _ in range(_ROUNDS):
        reached, steady = _round(problem, state)
        if steady:
            return reached
        if not np.max(np.abs(reached[1:])) < _RUNAWAY:
            break
        # A wall that loses heat to the gas passes more coolant the colder it is, so that plain steps swing.
        step = reached[0] - state[0]
        relaxation = relaxation / 2 if step @ last_step < 0 else min(1.0, 1.2 * relaxation)
        state, last_step = state + relaxation * (reached - state), step
    return None


def in_frozen_flow(problem: Problem, state: Array) -> Array:
    """The state with the temperatures that belong to its flow."""
    return _heated(problem, problem.energy(state[0]).solver(problem.heating.coefficient), state)


def _round(problem: Problem, state: Array) -> tuple[Array, bool]:
    solve_heat = problem.energy(state[0]).solver(problem.heating.coefficient)
    anchor = _heated(problem, solve_heat, state)
    if not anchor[0].any():  # Without coolant, only heat flows.
        return _heated(problem, solve_heat, anchor, times=2), True
    solve_flow = problem.flow.solver(anchor[0], problem.coolant_temperature + anchor[1])
    weights = 1 / np.array([[np.max(np.abs(anchor[0])) / 10], *[[problem.coolant_temperature]] * 2])
    state, best, least = anchor, anchor, np.inf
    mixer = AndersonMixer(_MEMORY, noise=1e-10)
    for sweep in range(_SWEEPS):
        driven = _driven(problem, solve_flow, state)
        result = _heated(problem, solve_heat, driven)
        if not _distance(problem, anchor, result) < _NEAR:
            return (best if sweep else driven), False
        change = _distance(problem, state, result)
        if change < _TOLERANCE or least <= change < _ROUND_OFF:
            return _heated(problem, solve_heat, result, times=2), True  # These corrections close the heat balance.
        if change < least:
            best, least = result, change
        state = mixer.mix(result, weights * (result - state))
        if not _distance(problem, anchor, state) < _NEAR:
            return result, False
    return best, False


def _driven(problem: Problem, solve: Solver, state: Array) -> Array:
    """The state with its flow corrected towards that of its temperatures."""
    residual = problem.flow.residual(state[0], problem.coolant_temperature + state[1], problem.gas_pressure)
    return np.array([state[0] - solve(residual), *state[1:]])


def _heated(problem: Problem, solve: Solver, state: Array, times: int = 1) -> Array:
    """The state with its temperatures corrected towards those of its flow."""
    energy, rise = problem.energy(state[0]), state[1:]
    for _ in range(times):
        rise = rise - solve(energy.residual(rise, problem.heating))
    return np.array([state[0], *rise])


def _distance(problem: Problem, state: Array, other: Array) -> float:
    """The largest relative difference in the columns' mass flux or temperatures."""
    grid = problem.grid
    flux = np.abs(grid.column_slopes(state[0]))
    in_flux = np.abs(grid.column_slopes(other[0] - state[0])) / np.maximum(flux, flux.mean())
    in_temperature = np.abs(other[1:] - state[1:]) / (problem.coolant_temperature + np.abs(state[1:]))
    return float(np.maximum(in_flux.max(), in_temperature.max()))
