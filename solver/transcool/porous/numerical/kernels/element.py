"""One spectral element on five Gauss-Lobatto points, and what the kernels do with it.

Its values are a tuple, so that they stay in registers.
"""

import numpy as np
from numpy.polynomial import legendre

from transcool.interface import Array
from transcool.jit import inner

DEGREE = 4

POINTS = np.array([-1, -np.sqrt(3 / 7), 0, np.sqrt(3 / 7), 1])
TO_LEGENDRE = np.linalg.inv(legendre.legvander(POINTS, DEGREE))
"""Takes an element's values to those of its Legendre series."""

DERIVATIVE = np.ascontiguousarray(2 * legendre.legval(POINTS, legendre.legder(TO_LEGENDRE)).T)
"""Takes the values on an element of unit height to the slopes at its points."""
INTEGRALS = np.diff(legendre.legval(POINTS, legendre.legint(TO_LEGENDRE)).T, axis=0) / 2
"""Takes them to the integral from each point to the next."""
WEIGHTS = INTEGRALS.sum(axis=0)
LAST_TERM = TO_LEGENDRE[-1].copy()
"""Takes them to the last term of their Legendre series."""
UPWINDING = 2.0
"""With this weight on the product of two last terms, an element passes nothing upstream, as the flow does not."""


Five = tuple[float, float, float, float, float]

inlined = inner(fastmath={"contract"}, forceinline=True, _nrt=False)


@inlined
def five(row: Array) -> Five:
    return row[0], row[1], row[2], row[3], row[4]


@inlined
def of_nodes(nodes: Array, column: int, element: int) -> Five:
    """An element's values, from an array at nodes."""
    return five(nodes[column, DEGREE * element :])


@inlined
def of_points(points: Array, column: int, element: int) -> Five:
    """The same from an array at points, any of whose axes may have one entry for all."""
    columns, elements, count = points.shape
    row = points[column if columns > 1 else 0, element if elements > 1 else 0]
    if count == 1:
        return row[0], row[0], row[0], row[0], row[0]
    return five(row)


@inlined
def times(u: Five, v: Five) -> Five:
    return u[0] * v[0], u[1] * v[1], u[2] * v[2], u[3] * v[3], u[4] * v[4]


@inlined
def plus(u: Five, factor: float, v: Five) -> Five:
    return u[0] + factor * v[0], u[1] + factor * v[1], u[2] + factor * v[2], u[3] + factor * v[3], u[4] + factor * v[4]


@inlined
def dot(row: Array, u: Five | Array) -> float:
    return row[0] * u[0] + row[1] * u[1] + row[2] * u[2] + row[3] * u[3] + row[4] * u[4]


@inlined
def applied(matrix: Array, u: Five) -> Five:
    return dot(matrix[0], u), dot(matrix[1], u), dot(matrix[2], u), dot(matrix[3], u), dot(matrix[4], u)


@inlined
def dot_of_changes(row: Array, u: Five) -> float:
    """For a row whose sum is zero. Differences come first, so that a thin element does not magnify round-off."""
    return row[1] * (u[1] - u[0]) + row[2] * (u[2] - u[0]) + row[3] * (u[3] - u[0]) + row[4] * (u[4] - u[0])
