"""What flows through the depth within the elements: as the nodes' losses, and as the matrix of their derivatives."""

from typing import NamedTuple

import numpy as np

from transcool.interface import Array
from transcool.jit import compiled
from transcool.porous.numerical.kernels.element import (
    DEGREE,
    DERIVATIVE,
    LAST_TERM,
    UPWINDING,
    WEIGHTS,
    Five,
    applied,
    dot,
    dot_of_changes,
    five,
    inlined,
    of_nodes,
    of_points,
    plus,
    times,
)

NOTHING = np.zeros((1, 1, 1))
"""At points."""

_TAKEN = np.ascontiguousarray(-DERIVATIVE.T * WEIGHTS)
"""Takes a flux towards the hot face, at an element's points, to what each of them loses: -∫ v' flux dy."""
_DIFFUSED = np.ascontiguousarray(-_TAKEN[:, None, :] * DERIVATIVE.T)
"""By the point that loses and the point whose value rises: takes the diffusion at the points to that derivative."""

_kernel = compiled(fastmath={"contract"}, _nrt=False, nogil=True)


class Transport(NamedTuple):
    """A flux towards the hot face of (flow × capacity - drift) u - diffusion u', at points. The flow is upwinded."""

    diffusion: Array
    drift: Array = NOTHING
    flow: Array = NOTHING
    capacity: Array = NOTHING


@_kernel
def add_diffusion(losses: Array, field: int, heights: Array, diffusion: Array, values: Array) -> None:
    """Add what the flux -diffusion u' takes from the nodes, for one field on the last axis of `losses`."""
    for column in range(len(losses)):
        for element in range(len(heights)):
            u = of_nodes(values, column, element)
            slopes = (
                dot_of_changes(DERIVATIVE[0], u),
                dot_of_changes(DERIVATIVE[1], u),
                dot_of_changes(DERIVATIVE[2], u),
                dot_of_changes(DERIVATIVE[3], u),
                dot_of_changes(DERIVATIVE[4], u),
            )
            flux = times(of_points(diffusion, column, element), slopes)
            scale = -1 / heights[element]
            for point in range(DEGREE + 1):
                losses[column, DEGREE * element + point, field] += scale * dot(_TAKEN[point], flux)


@_kernel
def add_advection(losses: Array, field: int, flow: Array, values: Array) -> None:
    """The same for the upwinded flux, flow × u."""
    for column in range(len(losses)):
        for element in range(values.shape[1] // DEGREE):
            u = of_nodes(values, column, element)
            passing = of_points(flow, column, element)
            damped = _upwinding(passing) * dot_of_changes(LAST_TERM, u)
            for point in range(DEGREE + 1):
                loss = dot(_TAKEN[point], times(passing, u)) + damped * LAST_TERM[point]
                losses[column, DEGREE * element + point, field] += loss


@_kernel
def fill_bands(bands: Array, heights: Array, transports: tuple[Transport, ...], local: Array) -> None:
    """Write the derivatives by the interleaved fields: each one's transport, and the `local` ones within a node."""
    fields = len(transports)
    half = fields * DEGREE
    for column in range(len(bands)):
        for row in range(bands.shape[1]):
            for entry in range(2 * half + 1):
                bands[column, row, entry] = 0.0
        for field in range(fields):
            transport = transports[field]
            for element in range(len(heights)):
                _add_element(bands[column], field, fields, heights, transport, column, element)
            for node in range(local.shape[1]):
                for other in range(fields):
                    bands[column, fields * node + field, half + other - field] += local[column, node, field, other]


@inlined
def _add_element(
    bands: Array, field: int, fields: int, heights: Array, transport: Transport, column: int, element: int
) -> None:
    scale = 1 / heights[element]
    diffusion = of_points(transport.diffusion, column, element)
    flow = of_points(transport.flow, column, element)
    capacity = of_points(transport.capacity, column, element)
    moved = plus(times(flow, capacity), -1.0, of_points(transport.drift, column, element))
    damped = times(capacity, five(LAST_TERM))
    for test in range(DEGREE + 1):
        entries = plus(times(five(_TAKEN[test]), moved), LAST_TERM[test] * _upwinding(flow), damped)
        entries = plus(entries, scale, applied(_DIFFUSED[test], diffusion))
        row = bands[fields * (DEGREE * element + test) + field, fields * (DEGREE - test) :]
        row[0] += entries[0]
        row[fields] += entries[1]
        row[2 * fields] += entries[2]
        row[3 * fields] += entries[3]
        row[4 * fields] += entries[4]


@inlined
def _upwinding(flow: Five) -> float:
    return UPWINDING * abs(flow[0] + flow[1] + flow[2] + flow[3] + flow[4]) / (DEGREE + 1)
