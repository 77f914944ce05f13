"""Newton's method for one station: all unknowns at once, with a channel's pressure as the border of the matrix."""

from math import inf
from typing import NamedTuple

import numpy as np

from transcool.hotgas.kernels.blocks import ABOVE, BELOW, HERE, entry, factorise, row_length, substitute
from transcool.hotgas.kernels.equations import ANYTHING, CONVERGED, evaluate
from transcool.hotgas.kernels.layout import (
    CELL_ROWS,
    DISTANCE,
    ENERGY,
    FRACTION,
    NU_TILDE,
    ONE_SPECIES,
    PRESSURE,
    ROWS,
    TWO_SPECIES,
    UNKNOWNS,
    VELOCITY,
    Medium,
    Step,
    StreamTubes,
    inlined,
    merged,
    part,
)
from transcool.interface import Array, Indices

MAX_ITERATIONS = 40
SLOW_CONTRACTION = 0.25
"""The Jacobian is kept for as long as each correction is this much smaller than the one before."""
LIKE_LENGTH = 0.2
"""A later step starts with it too, if their lengths differ by less than this share."""
OWN, USED = range(2)
"""A step's slots: that for a new Jacobian, and that of the one which served it last. Either may be NO_SLOT."""
NO_SLOT = -1
PERTURBATION = 1e-7
LARGEST_FALL = 0.3
"""A positive unknown keeps at least this share of its value in one correction."""
FRACTION_SLACK = 1e-3
"""The second-order formula may take the coolant's fraction a trace beyond 0 or 1, and must be let."""


class Workspace(NamedTuple):
    """The arrays that the iteration works in."""

    floor: Array
    """For each row of a state, the size below which a value counts as small."""
    upstream: Array
    cells: Array
    residual: Array
    perturbed: Array
    reciprocals: Array
    """Of the perturbations."""
    perturbed_residual: Array
    blocks: Array
    """Factorised Jacobians, each in a slot."""
    pressure_effect: Array
    """For each Jacobian, how the unknowns fall as the pressure rises."""
    lengths: Array
    """Of their steps."""
    latest: Indices
    """The slot of the last first-order step, and that of the last second-order step. The two kinds may alternate."""
    handed_out: Indices
    """One number: how many slots were given to steps that had none of their own."""


def workspace(unknowns: int, nodes: int, slots: int) -> Workspace:
    """Room for stream tubes with this many nodes."""
    return Workspace(
        floor=np.zeros(ROWS),
        upstream=np.zeros((ROWS, nodes)),
        cells=np.zeros((CELL_ROWS, nodes)),
        residual=np.zeros((unknowns, nodes)),
        perturbed=np.zeros((ROWS, nodes)),
        reciprocals=np.zeros(nodes),
        perturbed_residual=np.zeros((unknowns, nodes)),
        blocks=np.empty((slots, nodes, row_length(unknowns))),
        pressure_effect=np.zeros((slots, unknowns, nodes)),
        lengths=np.zeros(slots),
        latest=np.zeros(2, np.int64),
        handed_out=np.zeros(1, np.int64),
    )


@merged
def converge(
    medium: Medium, tubes: StreamTubes, step: Step, slots: Indices, state: Array, work: Workspace, tolerance: float
) -> bool:
    """Turn the guess `state` into the solution, and say whether that worked. `work.cells` then belongs to it.

    The `tolerance` is on the relative error that is left.
    """
    upstream = work.upstream
    _set_floors(medium, step, work.floor)
    change = inf
    error = inf
    kind = 1 if step.bdf_weight > 0 else 0
    slot = work.latest[kind] if slots[USED] == NO_SLOT else slots[USED]
    stale = abs(work.lengths[slot] / step.length - 1) > LIKE_LENGTH
    for _ in range(MAX_ITERATIONS):
        changed = CONVERGED if error < tolerance else ANYTHING
        evaluate(medium, tubes, step, upstream, state, changed, work.cells, work.residual)
        if changed == CONVERGED:
            slots[USED] = work.latest[kind] = slot
            return True
        if stale:
            if slots[OWN] == NO_SLOT:
                slots[OWN] = work.handed_out[0]
                work.handed_out[0] += 1
            slot = slots[OWN]
            _linearise(medium, tubes, step, upstream, state, work, work.blocks[slot], work.pressure_effect[slot])
            work.lengths[slot] = step.length
        _solve(work.blocks[slot], work.residual)
        if tubes.height > 0:
            _fill_channel(tubes, state, work.pressure_effect[slot], work.residual)
        previous = change
        change = _correct(medium, state, work.residual, work.floor)
        if not change < inf:
            break
        contraction = change / min(previous, 1.0)
        stale = contraction > SLOW_CONTRACTION
        error = change if stale or previous == inf else change * max(contraction, 0.01)
    return False


@inlined
def _set_floors(medium: Medium, step: Step, floor: Array) -> None:
    floor[VELOCITY] = 1e-6 * step.velocity
    floor[NU_TILDE] = step.nu_tilde / 3 if step.nu_tilde > 0 else 1.0
    floor[ENERGY] = 1e6 if medium.reacts else 0.0
    floor[DISTANCE] = 1e-15
    floor[FRACTION] = 0.1
    floor[PRESSURE] = step.density * step.velocity * step.velocity


@merged
def _linearise(
    medium: Medium,
    tubes: StreamTubes,
    step: Step,
    upstream: Array,
    state: Array,
    work: Workspace,
    blocks: Array,
    pressure_effect: Array,
) -> None:
    """Factorise the Jacobian. A residual sees three nodes, so one evaluation differentiates by every third node."""
    nodes = state.shape[1]
    perturbed = work.perturbed
    moved = work.perturbed_residual
    for place in range(blocks.shape[1]):  # Each boundary lacks a neighbour.
        blocks[0, place] = blocks[nodes - 1, place] = 0.0
    copy(state, perturbed)
    copy(work.residual, moved)
    for turn in range(medium.unknowns):
        unknown = UNKNOWNS[turn]
        for first in range(3):
            for j in range(first, nodes, 3):
                perturbed[unknown, j] += PERTURBATION * (abs(state[unknown, j]) + work.floor[unknown])
                work.reciprocals[j // 3] = 1 / (perturbed[unknown, j] - state[unknown, j])
            evaluate(medium, tubes, step, upstream, perturbed, unknown, work.cells, moved)
            _store_derivatives(blocks, work.residual, moved, unknown, first, work.reciprocals)
            for j in range(first, nodes, 3):
                perturbed[unknown, j] = state[unknown, j]
    _factorise(blocks, medium.unknowns)
    if tubes.height > 0:
        rise = PERTURBATION * (abs(state[PRESSURE, 0]) + work.floor[PRESSURE])
        perturbed[PRESSURE, 0] += rise
        evaluate(medium, tubes, step, upstream, perturbed, ANYTHING, work.cells, moved)
        for row in range(medium.unknowns):
            for j in range(nodes):
                pressure_effect[row, j] = (moved[row, j] - work.residual[row, j]) * (1 / rise)
        _solve(blocks, pressure_effect)


@part
def copy(source: Array, target: Array) -> None:
    """Copy one two-dimensional array into another."""
    for row in range(source.shape[0]):
        for j in range(source.shape[1]):
            target[row, j] = source[row, j]


@part
def _store_derivatives(
    blocks: Array, residual: Array, moved: Array, unknown: int, first: int, reciprocals: Array
) -> None:
    """Keep the derivatives by one unknown of every third node. Unsigned indices spare the check for negative ones."""
    size, nodes = residual.shape
    for side in (BELOW, HERE, ABOVE):
        offset = first + HERE - side
        for row in range(size):
            place = np.uint64(entry(size, side, row, unknown))
            for turn in range(1 if offset < 0 else 0, (nodes - max(first, offset) + 2) // 3):
                near = np.uint64(offset + 3 * turn)
                blocks[near, place] = (moved[row, near] - residual[row, near]) * reciprocals[np.uint64(turn)]


@part
def _factorise(blocks: Array, unknowns: int) -> None:
    if unknowns == ONE_SPECIES:
        factorise(blocks, ONE_SPECIES)
    else:
        factorise(blocks, TWO_SPECIES)


@part
def _solve(blocks: Array, vector: Array) -> None:
    if vector.shape[0] == ONE_SPECIES:
        substitute(blocks, vector, ONE_SPECIES)
    else:
        substitute(blocks, vector, TWO_SPECIES)


@part
def _fill_channel(tubes: StreamTubes, state: Array, pressure_effect: Array, excess: Array) -> None:
    """Move the pressure so that the two halves of the flow just meet, and add its effect to the correction."""
    overlap = -tubes.height
    slope = 0.0
    for j in range(tubes.middle, tubes.middle + 2):
        overlap += state[DISTANCE, j] - excess[DISTANCE, j]
        slope += pressure_effect[DISTANCE, j]
    rise = overlap / slope
    for j in range(state.shape[1]):
        state[PRESSURE, j] += rise
    for row in range(excess.shape[0]):
        for j in range(state.shape[1]):
            excess[row, j] += rise * pressure_effect[row, j]


@inlined
def bounded(medium: Medium, row: int, value: float, before: float) -> float:
    """The new value of an unknown, kept within what is possible."""
    if row == FRACTION:
        return min(max(value, -FRACTION_SLACK), 1 + FRACTION_SLACK)
    is_enthalpy = row == ENERGY and medium.reacts
    return value if is_enthalpy else max(value, LARGEST_FALL * before)


@part
def _correct(medium: Medium, state: Array, excess: Array, floor: Array) -> float:
    """Take the excess off the state. Returns its largest relative size, which is infinite if any is NaN."""
    for row in range(excess.shape[0]):
        small = floor[row]
        for j in range(state.shape[1]):
            before = state[row, j]
            state[row, j] = bounded(medium, row, before - excess[row, j], before)
            excess[row, j] = abs(excess[row, j]) / (abs(before) + small)
    # Sizes are not negative, so their bits order them as they are, with NaN last. Integers allow vector code.
    bits = excess.view(np.int64)
    largest = 0
    for row in range(excess.shape[0]):
        for j in range(state.shape[1]):
            largest = max(largest, bits[row, j] & 0x7FFFFFFFFFFFFFFF)
    bits[0, 0] = largest
    return excess[0, 0]
