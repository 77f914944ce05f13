"""Newton's method for one station: all unknowns at once, with a channel's pressure as the border of the matrix."""

from typing import NamedTuple

import numpy as np

from transcool.hotgas.blocks import ABOVE, BELOW, HERE, factorise, substitute
from transcool.hotgas.equations import CONDUCTION, Step, evaluate
from transcool.hotgas.gas import DISTANCE, PRESSURE, UNKNOWNS, Gas, viscosity
from transcool.hotgas.grid import Section
from transcool.interface import Array
from transcool.jit import compiled

TOLERANCE = 1e-9
"""On the relative size of the last correction."""
MAX_ITERATIONS = 40
SLOW_CONTRACTION = 0.1
"""The Jacobian is kept for as long as each correction is this much smaller than the one before."""
PERTURBATION = 1e-7
LARGEST_FALL = 0.3
"""The unknowns keep at least this share of their value in one correction, and so stay positive."""


class Workspace(NamedTuple):
    """The arrays that the iteration works in."""

    floor: Array
    """For each row of a state, the size below which a value counts as small."""
    cells: Array
    residual: Array
    perturbed: Array
    perturbed_residual: Array
    blocks: Array
    pressure_effect: Array
    """How the unknowns fall as the pressure rises."""


def workspace(gas: Gas, nodes: int) -> Workspace:
    """Room for a section with this many nodes."""
    rho = gas.pressure / (gas.gas_constant * gas.temperature)
    floor = np.array([1e-6 * gas.velocity, 0.0, viscosity(gas.temperature) / rho, 1e-15, rho * gas.velocity**2])
    residual, perturbed_residual, pressure_effect = np.zeros((3, UNKNOWNS, nodes))
    cells, perturbed = np.zeros((CONDUCTION + 1, nodes)), np.zeros((PRESSURE + 1, nodes))
    blocks = np.zeros((nodes, 3, UNKNOWNS, UNKNOWNS))
    return Workspace(floor, cells, residual, perturbed, perturbed_residual, blocks, pressure_effect)


@compiled
def converge(gas: Gas, section: Section, step: Step, upstream: Array, state: Array, work: Workspace) -> bool:
    """Turn the guess `state` into the solution, and say whether that worked. `work.cells` then belongs to it."""
    change, stale = np.inf, True
    for _ in range(MAX_ITERATIONS):
        evaluate(gas, section, step, upstream, state, work.cells, work.residual)
        if change < TOLERANCE:
            return True
        if stale:
            _linearise(gas, section, step, upstream, state, work)
        substitute(work.blocks, work.residual)
        if section.height < np.inf:
            _fill_channel(section, state, work.pressure_effect, work.residual)
        previous, change = change, _correct(state, work.residual, work.floor)
        if not change < np.inf:
            break
        stale = change > SLOW_CONTRACTION * min(previous, 1.0)
    return False


@compiled
def _linearise(gas: Gas, section: Section, step: Step, upstream: Array, state: Array, work: Workspace) -> None:
    """Factorise the Jacobian. A residual sees three nodes, so one evaluation differentiates by every third node."""
    nodes, perturbed, moved = state.shape[1], work.perturbed, work.perturbed_residual
    for row in range(PRESSURE + 1):
        for j in range(nodes):
            perturbed[row, j] = state[row, j]
    for unknown in range(UNKNOWNS):
        for first in range(3):
            for j in range(first, nodes, 3):
                perturbed[unknown, j] += PERTURBATION * (abs(state[unknown, j]) + work.floor[unknown])
            evaluate(gas, section, step, upstream, perturbed, work.cells, moved)
            for j in range(first, nodes, 3):
                _store_slopes(work.blocks, work.residual, moved, unknown, j, perturbed[unknown, j] - state[unknown, j])
                perturbed[unknown, j] = state[unknown, j]
    factorise(work.blocks)
    if section.height < np.inf:
        rise = PERTURBATION * (abs(state[PRESSURE, 0]) + work.floor[PRESSURE])
        for j in range(nodes):
            perturbed[PRESSURE, j] += rise
        evaluate(gas, section, step, upstream, perturbed, work.cells, moved)
        for row in range(UNKNOWNS):
            for j in range(nodes):
                work.pressure_effect[row, j] = (moved[row, j] - work.residual[row, j]) / rise
        substitute(work.blocks, work.pressure_effect)


@compiled(forceinline=True)
def _store_slopes(blocks: Array, residual: Array, moved: Array, unknown: int, j: int, shift: float) -> None:
    """The derivatives by one unknown of node j."""
    reciprocal = 1 / shift
    for row in range(UNKNOWNS):
        blocks[j, HERE, row, unknown] = (moved[row, j] - residual[row, j]) * reciprocal
        if j > 0:
            blocks[j - 1, ABOVE, row, unknown] = (moved[row, j - 1] - residual[row, j - 1]) * reciprocal
        if j + 1 < blocks.shape[0]:
            blocks[j + 1, BELOW, row, unknown] = (moved[row, j + 1] - residual[row, j + 1]) * reciprocal


@compiled
def _fill_channel(section: Section, state: Array, pressure_effect: Array, excess: Array) -> None:
    """Move the pressure so that the two halves of the flow just meet, and add its effect to the correction."""
    overlap, slope = -section.height, 0.0
    for j in range(section.middle, section.middle + 2):
        overlap += state[DISTANCE, j] - excess[DISTANCE, j]
        slope += pressure_effect[DISTANCE, j]
    rise = overlap / slope
    for j in range(state.shape[1]):
        state[PRESSURE, j] += rise
        for row in range(UNKNOWNS):
            excess[row, j] += rise * pressure_effect[row, j]


@compiled
def _correct(state: Array, excess: Array, floor: Array) -> float:
    """Take the excess off the state. Returns its largest relative size, which is infinite if any is NaN."""
    largest = 0.0
    for j in range(state.shape[1]):
        for row in range(UNKNOWNS):
            size = abs(excess[row, j]) / (state[row, j] + floor[row])
            if not size <= largest:
                largest = size if size > largest else np.inf
            state[row, j] = max(state[row, j] - excess[row, j], LARGEST_FALL * state[row, j])
    return largest
