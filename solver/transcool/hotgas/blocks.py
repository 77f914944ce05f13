"""Block-tridiagonal systems. `blocks[j, side, equation, unknown]` ties node j to the one below, itself or above."""

from transcool.hotgas.gas import UNKNOWNS
from transcool.interface import Array
from transcool.jit import compiled

BELOW, HERE, ABOVE = range(3)


@compiled
def factorise(blocks: Array) -> None:
    """Eliminate upwards, in place. HERE becomes the inverse of the pivot, and ABOVE is multiplied by it."""
    for j in range(blocks.shape[0]):
        if j > 0:
            for row in range(UNKNOWNS):
                factors = _row(blocks, j, BELOW, row)
                for column in range(UNKNOWNS):
                    blocks[j, HERE, row, column] -= _dot(factors, _column(blocks, j - 1, ABOVE, column))
        _invert_pivot(blocks, j)
        for column in range(UNKNOWNS):
            factors = _column(blocks, j, ABOVE, column)
            for row in range(UNKNOWNS):
                blocks[j, ABOVE, row, column] = _dot(_row(blocks, j, HERE, row), factors)


@compiled
def substitute(blocks: Array, vector: Array) -> None:
    """Turn the right-hand side `vector[equation, j]` into the solution `vector[unknown, j]`."""
    nodes = blocks.shape[0]
    for j in range(nodes):
        if j > 0:
            known = _node(vector, j - 1)
            for row in range(UNKNOWNS):
                vector[row, j] -= _dot(_row(blocks, j, BELOW, row), known)
        known = _node(vector, j)
        for row in range(UNKNOWNS):
            vector[row, j] = _dot(_row(blocks, j, HERE, row), known)
    for j in range(nodes - 2, -1, -1):
        known = _node(vector, j + 1)
        for row in range(UNKNOWNS):
            vector[row, j] -= _dot(_row(blocks, j, ABOVE, row), known)


Four = tuple[float, float, float, float]


@compiled(forceinline=True)
def _invert_pivot(blocks: Array, j: int) -> None:
    """Gauss-Jordan without exchanges: each equation leans on its own unknown."""
    for k in range(UNKNOWNS):
        reciprocal = 1 / blocks[j, HERE, k, k]
        blocks[j, HERE, k, k] = 1.0
        for column in range(UNKNOWNS):
            blocks[j, HERE, k, column] *= reciprocal
        for row in range(UNKNOWNS):
            if row != k:
                factor = blocks[j, HERE, row, k]
                blocks[j, HERE, row, k] = 0.0
                for column in range(UNKNOWNS):
                    blocks[j, HERE, row, column] -= factor * blocks[j, HERE, k, column]


@compiled
def _row(blocks: Array, j: int, side: int, row: int) -> Four:
    return blocks[j, side, row, 0], blocks[j, side, row, 1], blocks[j, side, row, 2], blocks[j, side, row, 3]


@compiled
def _column(blocks: Array, j: int, side: int, column: int) -> Four:
    return (
        blocks[j, side, 0, column],
        blocks[j, side, 1, column],
        blocks[j, side, 2, column],
        blocks[j, side, 3, column],
    )


@compiled
def _node(vector: Array, j: int) -> Four:
    return vector[0, j], vector[1, j], vector[2, j], vector[3, j]


@compiled
def _dot(a: Four, b: Four) -> float:
    return (a[0] * b[0] + a[1] * b[1]) + (a[2] * b[2] + a[3] * b[3])
