"""The march from station to station."""

from typing import Any, NamedTuple

from transcool.hotgas.kernels.equations import carry
from transcool.hotgas.kernels.faces import lower_heat_flux, rise, upper_heat_flux
from transcool.hotgas.kernels.layout import (
    CROSSING,
    FRICTION,
    PRESSURE,
    ROWS,
    VELOCITY,
    Medium,
    Step,
    StreamTubes,
    kernel,
    part,
)
from transcool.hotgas.kernels.newton import Workspace, bounded, converge
from transcool.interface import Array, Indices


class StationState(NamedTuple):
    """What a march knows of its last station. Its velocities are shares of the outer flow's."""

    state: Array
    state_change: Array
    """Over the last step."""
    carried: Array
    carried_change: Array


class Track(NamedTuple):
    """What a march leaves behind at each step, for one over a similar wall to follow."""

    misses: Array
    """By how much the state lay beyond its extrapolation."""
    slots: Indices
    """Of its Jacobians in the workspace."""


@kernel
def advance(
    medium: Medium,
    tubes: StreamTubes,
    steps: Any,
    last: StationState,
    states: Array,
    walls: Any,
    track: Track,
    work: Workspace,
    tolerance: float,
) -> int:
    """Take the `steps`, fill `states` and `walls`, and move `last` along. Returns how many steps succeeded."""
    for k in range(steps.shape[0]):
        step = steps[k]
        state = states[k]
        _look_ahead(medium, step, last, track.misses[k], state, work.upstream)
        if not converge(medium, tubes, step, track.slots[k], state, work, tolerance):
            return k
        _note_walls(step, state, work.cells, walls[k])
        carry(step, state, work.cells, work.upstream)
        _move_on(step, state, work.upstream, last, track.misses[k])
    return steps.shape[0]


@kernel
def accumulate(gains: Array, bdf_weight: Array) -> None:
    """To each step's gain add, in place, the share of the one before that the step remembers."""
    for before in range(gains.shape[0] - 1):
        gains[before + 1] += bdf_weight[before + 1] * gains[before]


@part
def _look_ahead(medium: Medium, step: Step, last: StationState, miss: Array, guess: Array, upstream: Array) -> None:
    predictor = step.predictor
    bdf_weight = step.bdf_weight
    for row in range(ROWS):
        scale = step.velocity if row == VELOCITY else 1.0
        for j in range(guess.shape[1]):
            ahead = last.state[row, j] + predictor * last.state_change[row, j] + miss[row, j]
            guess[row, j] = ahead if row == PRESSURE else scale * bounded(medium, row, ahead, last.state[row, j])
            upstream[row, j] = last.carried[row, j] + bdf_weight * last.carried_change[row, j]


@part
def _move_on(step: Step, state: Array, carried: Array, last: StationState, miss: Array) -> None:
    predictor = step.predictor
    for row in range(ROWS):
        scale = 1 / step.velocity if row == VELOCITY else 1.0
        for j in range(state.shape[1]):
            change = scale * state[row, j] - last.state[row, j]
            miss[row, j] = change - predictor * last.state_change[row, j]
            last.state_change[row, j] = change
            last.state[row, j] = scale * state[row, j]
            last.carried_change[row, j] = carried[row, j] - last.carried[row, j]
            last.carried[row, j] = carried[row, j]


@part
def _note_walls(step: Step, state: Array, cells: Array, wall: Any) -> None:
    largest = 0.0
    least = 0.0
    stress = 0.0
    for j in range(state.shape[1] - 1):
        stress = cells[FRICTION, j] * rise(state, VELOCITY, j)
        largest = max(largest, stress)
        least = min(least, stress)
    wall.shear = (cells[FRICTION, 0] - cells[CROSSING, 0]) * state[VELOCITY, 1]
    wall.lower_heat_flux = 0.0 if step.lower_adiabatic else lower_heat_flux(step, state, cells)
    wall.upper_heat_flux = 0.0 if step.upper_adiabatic else upper_heat_flux(state, cells)
    wall.lower_attachment = cells[FRICTION, 0] * state[VELOCITY, 1] / largest
    wall.upper_attachment = stress / least if least < 0 else 1.0
