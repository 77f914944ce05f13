"""The steady state of flow and temperatures, which are solved in turn.

A round factorises both systems and sweeps with those factors, under Anderson's acceleration, while the state stays
near. Far from the solution a round is one plain sweep: from a cold wall, these approach the coolest steady state.
"""

from collections.abc import Callable
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from porous.finite_elements.energy import Energy, Heating
from porous.finite_elements.flow import Flow
from porous.finite_elements.grid import Grid, Solver
from porous.finite_elements.rows import FLUID_RISE, RISES, STREAM
from transcool.interface import Array
from transcool.nonlinear import Anderson

_MOST_ROUNDS = 50
_MOST_SWEEPS = 20
_MIXING_DEPTH = 8
_NEAR = 0.3
"""The relative change of the state over which a factorisation serves."""
_TOLERANCE = 1e-10
"""The relative change at which the sweeps end."""
_ROUND_OFF = 1e-7
"""The relative change at which they end if they have stopped gaining."""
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


class _Round(NamedTuple):
    state: Array
    steady: bool


def settle(problem: Problem, state: Array) -> Array | None:
    """The steady state that the iteration reaches from this one, if it does."""
    relaxation = 1.0
    last_step = np.zeros_like(state[STREAM])
    for _ in range(_MOST_ROUNDS):
        reached, steady = _round(problem, state)
        if steady:
            return reached
        if not np.max(np.abs(reached[RISES])) < _RUNAWAY:
            break
        # A wall that loses heat to the gas passes more coolant the colder it is, so that plain steps swing.
        step = reached[STREAM] - state[STREAM]
        relaxation = relaxation / 2 if step @ last_step < 0 else min(1.0, 1.2 * relaxation)
        state = state + relaxation * (reached - state)
        last_step = step
    return None


def _round(problem: Problem, state: Array) -> _Round:
    solve_heat = problem.energy(state[STREAM]).solver(problem.heating.coefficient)
    anchor = _heated(problem, solve_heat, state)
    if not anchor[STREAM].any():  # Without coolant, only heat flows.
        return _Round(_heated(problem, solve_heat, anchor, times=2), steady=True)
    solve_flow = problem.flow.solver(anchor[STREAM], problem.coolant_temperature + anchor[FLUID_RISE])
    weights = 1 / np.array([[np.max(np.abs(anchor[STREAM])) / 10], *[[problem.coolant_temperature]] * 2])
    state = best = anchor
    least = np.inf
    mixer = Anderson(_MIXING_DEPTH)
    for sweep in range(_MOST_SWEEPS):
        driven = _driven(problem, solve_flow, state)
        result = _heated(problem, solve_heat, driven)
        if not _distance(problem, anchor, result) < _NEAR:
            return _Round(best if sweep else driven, steady=False)
        change = _distance(problem, state, result)
        if change < _TOLERANCE or least <= change < _ROUND_OFF:
            # Two more corrections close the heat balance.
            return _Round(_heated(problem, solve_heat, result, times=2), steady=True)
        if change < least:
            best = result
            least = change
        state = mixer.mix(result, weights * (result - state))
        if not _distance(problem, anchor, state) < _NEAR:
            return _Round(result, steady=False)
    return _Round(best, steady=False)


def _driven(problem: Problem, solve: Solver, state: Array) -> Array:
    """The state with its flow corrected towards that of its temperatures."""
    residual = problem.flow.residual(
        state[STREAM], problem.coolant_temperature + state[FLUID_RISE], problem.gas_pressure
    )
    return np.array([state[STREAM] - solve(residual), *state[RISES]])


def _heated(problem: Problem, solve: Solver, state: Array, times: int = 1) -> Array:
    """The state with its temperatures corrected towards those of its flow."""
    energy = problem.energy(state[STREAM])
    rise = state[RISES]
    for _ in range(times):
        rise = rise - solve(energy.residual(rise, problem.heating))
    return np.array([state[STREAM], *rise])


def _distance(problem: Problem, state: Array, other: Array) -> float:
    """The largest relative difference in the columns' mass flux or temperatures."""
    grid = problem.grid
    flux = np.abs(grid.column_slopes(state[STREAM]))
    in_flux = np.abs(grid.column_slopes(other[STREAM] - state[STREAM])) / np.maximum(flux, flux.mean())
    in_temperature = np.abs(other[RISES] - state[RISES]) / (problem.coolant_temperature + np.abs(state[RISES]))
    return float(np.maximum(in_flux.max(), in_temperature.max()))
