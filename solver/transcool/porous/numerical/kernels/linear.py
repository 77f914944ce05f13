"""Compiled loops over columns.

`bands[column, row, half + offset]` ties a row to the unknown that lies `offset` on. Indices that the compiler cannot
see to be positive are made unsigned, which spares their test for counting from the end.
"""

from typing import NamedTuple

import numpy as np

from transcool.interface import Array, Indices
from transcool.jit import compiled, kernel_array
from transcool.porous.numerical.kernels.element import inlined

_kernel = compiled(fastmath={"contract", "reassoc"}, _nrt=False, nogil=True)
_ordered_kernel = compiled(fastmath={"contract"}, _nrt=False, nogil=True)


def factorise_bands(bands: Array) -> None:
    """Gaussian elimination in place, with the pivots inverted. The matrices are positive, and need no exchanges."""
    _factorise_bands(bands, _reach(bands))


def substitute_bands(bands: Array, right: Array) -> Array:
    """The solution of each factorised column for its right-hand side."""
    solution = np.empty(right.shape)
    work = np.zeros(bands.shape[1] + bands.shape[2])
    _substitute_bands(bands, _reach(bands), kernel_array(right), solution, work)
    return solution


def _reach(bands: Array) -> tuple[int, ...]:
    """As long as half the band. A tuple's length is known to the compiler, which then unrolls the loops over it."""
    return (0,) * (bands.shape[2] // 2)


@_ordered_kernel
def _factorise_bands(bands: Array, reach: tuple[int, ...]) -> None:
    columns, rows, _ = bands.shape
    half = len(reach)
    for column in range(columns):
        for pivot in range(rows):
            above = bands[column, pivot]
            inverse = above[half] = 1 / above[half]
            for below in range(min(half, rows - 1 - pivot)):
                row = bands[column, np.uint64(pivot + 1 + below)]
                first = np.uint64(half - 1 - below)
                if row[first] != 0:
                    factor = row[first] = row[first] * inverse
                    for right in range(1, half + 1):
                        row[first + np.uint64(right)] -= factor * above[half + right]


@_ordered_kernel
def _substitute_bands(bands: Array, reach: tuple[int, ...], right: Array, solution: Array, work: Array) -> None:
    """`work` holds a column's unknowns between two margins of zeros. The newest unknown comes last in each sum."""
    columns, rows, _ = bands.shape
    half = len(reach)
    for column in range(columns):
        for row in range(rows):
            total = right[column, row]
            for entry in range(half):
                total -= bands[column, row, entry] * work[np.uint64(row + entry)]
            work[np.uint64(row + half)] = total
        for done in range(rows):
            row = rows - 1 - done
            factors = bands[column, np.uint64(row)]
            total = work[np.uint64(row + half)]
            for entry in range(2 * half, half, -1):
                total -= factors[entry] * work[np.uint64(row + entry)]
            solution[column, row] = work[np.uint64(row + half)] = total * factors[half]


class Links(NamedTuple):
    """Those of a column run from its entry in `starts` to the next.

    A link conducts by `shapes[link] @ basis`, over the sum of its two ends' resistances.
    """

    starts: Indices
    own: Indices
    """For each column, its row among the resistances and the values."""
    other: Indices
    """For each link, that of its far end."""
    shapes: Array


@_kernel
def add_outflows(links: Links, basis: Array, resistance: Array, values: Array, outflow: Array) -> None:
    """Add what each column loses through its links."""
    for column in range(len(links.own)):
        lost = outflow[column]
        own_resistance = resistance[links.own[column]]
        own_values = values[links.own[column]]
        for link in range(links.starts[column], links.starts[column + 1]):
            far_resistance = resistance[links.other[link]]
            far_values = values[links.other[link]]
            for sample in range(len(basis)):
                shape = links.shapes[link, sample]
                share = basis[sample]
                for row in range(len(lost)):
                    conductance = shape * share[row] / (own_resistance[row] + far_resistance[row])
                    lost[row] += conductance * (own_values[row] - far_values[row])


@_kernel
def add_conductances(links: Links, basis: Array, resistance: Array, total: Array) -> None:
    """Add the positive conductances of each column's links."""
    for column in range(len(links.own)):
        here = links.own[column]
        for link in range(links.starts[column], links.starts[column + 1]):
            there = links.other[link]
            for sample in range(len(basis)):
                shape = max(links.shapes[link, sample], 0.0)
                for row in range(total.shape[1]):
                    total[column, row] += shape * basis[sample, row] / (resistance[here, row] + resistance[there, row])


@_ordered_kernel
def invert_chain(blocks: Array, backwards: Array, forwards: Array, signs: Array, exchanges: Indices) -> None:
    """Invert each block in place, once the one before it has been eliminated, and note its determinant's sign.

    The ties to the block before and the one after are diagonal. Without any, each block stands alone.
    """
    columns, rows, _ = blocks.shape
    for column in range(columns):
        block = blocks[column]
        if 0 < column < len(backwards):
            before = blocks[column - 1]
            onwards = forwards[column - 1]
            for row in range(rows):
                tie = backwards[column, row]
                for other in range(rows):
                    block[row, other] -= tie * before[row, other] * onwards[other]
        signs[column] = _invert(block, exchanges)


@inlined
def _invert(block: Array, exchanges: Indices) -> float:
    """By Gauss and Jordan, four rows at a time, which passes through the block a quarter as often."""
    rows = len(block)
    sign = 1.0
    for first in range(0, rows, 4):
        end = min(first + 4, rows)
        for step in range(first, end):
            sign *= _eliminate_within(block, first, end, step, exchanges)
        a, b, c, d = block[first], block[min(first + 1, end - 1)], block[min(first + 2, end - 1)], block[end - 1]
        for row in range(rows):
            if first <= row < end:
                continue
            entries = block[row]
            of_a, of_b = _taken(entries, first, end), _taken(entries, first + 1, end)
            of_c, of_d = _taken(entries, first + 2, end), _taken(entries, first + 3, end)
            for other in range(rows):
                entries[other] -= of_a * a[other] + of_b * b[other] + of_c * c[other] + of_d * d[other]
    for step in range(rows - 1, -1, -1):
        best = exchanges[step]
        if best != step:
            for other in range(rows):
                block[step, other], block[best, other] = block[best, other], block[step, other]
    return sign


@inlined
def _eliminate_within(block: Array, first: int, end: int, step: int, exchanges: Indices) -> float:
    """One step, among these rows alone. Returns the sign that it gives the determinant.

    The pivot is sought within its row, so that the scale of an equation does not matter.
    """
    rows = len(block)
    pivots = block[step]
    best = step
    largest = abs(pivots[step])
    for other in range(step + 1, rows):
        if abs(pivots[np.uint64(other)]) > largest:
            best = other
            largest = abs(pivots[other])
    exchanges[step] = best
    if best != step:
        for row in range(rows):
            block[row, step], block[row, best] = block[row, best], block[row, step]
    inverse = 1 / pivots[step]
    pivots[step] = 1.0
    for other in range(rows):
        pivots[other] *= inverse
    for row in range(first, end):
        if row != step:
            entries = block[row]
            factor = _taken(entries, step, end)
            for other in range(rows):
                entries[other] -= factor * pivots[other]
    return -1.0 if (inverse < 0) != (best != step) else 1.0


@inlined
def _taken(entries: Array, place: int, end: int) -> float:
    """The entry, which leaves a zero behind. There is none from the `end` on."""
    if place >= end:
        return 0.0
    entry = entries[np.uint64(place)]
    entries[np.uint64(place)] = 0.0
    return entry


@_kernel
def substitute_chain(inverses: Array, backwards: Array, forwards: Array, vector: Array, scratch: Array) -> None:
    """Solve a factorised chain of columns, whose ties to the one before and the one after are diagonal."""
    columns, rows = vector.shape
    for column in range(columns):
        for row in range(rows):
            scratch[row] = vector[column, row] - (backwards[column, row] * vector[column - 1, row] if column else 0.0)
        for row in range(rows):
            total = 0.0
            for other in range(rows):
                total += inverses[column, row, other] * scratch[other]
            vector[column, row] = total
    for column in range(columns - 2, -1, -1):
        for row in range(rows):
            scratch[row] = forwards[column, row] * vector[column + 1, row]
        for row in range(rows):
            total = 0.0
            for other in range(rows):
                total += inverses[column, row, other] * scratch[other]
            vector[column, row] -= total


@_kernel
def spread_bands(bands: Array, blocks: Array) -> None:
    """Write the columns' bands into full matrices."""
    columns, rows, width = bands.shape
    half = width // 2
    for column in range(columns):
        for row in range(rows):
            for other in range(rows):
                blocks[column, row, other] = 0.0
            for other in range(max(row - half, 0), min(row + half + 1, rows)):
                blocks[column, row, other] = bands[column, row, half + other - row]


@_kernel
def condense(factors: Array, into: Array, back: Array, left: Array, right: Array, blocks: Array, work: Array) -> None:
    """Take (back + left rightᵀ) × inverse × into off each block.

    The inverse is that of the factorised bands, and `back` and `into` are diagonals. `left` and `right` may be empty.
    `work` has one row more than a block.
    """
    columns, rows, width = factors.shape
    half = width // 2
    for column in range(columns):
        for row in range(rows):
            for other in range(rows):
                work[row, other] = into[column, row] if other == row else 0.0
            for offset in range(max(-half, -row), 0):
                factor = factors[column, row, half + offset]
                for other in range(rows):
                    work[row, other] -= factor * work[row + offset, other]
        work[rows] = 0.0
        for row in range(rows - 1, -1, -1):
            for offset in range(1, min(half, rows - 1 - row) + 1):
                factor = factors[column, row, half + offset]
                for other in range(rows):
                    work[row, other] -= factor * work[row + offset, other]
            for other in range(rows):
                work[row, other] *= factors[column, row, half]
                blocks[column, row, other] -= back[column, row] * work[row, other]
        for row in range(rows if len(left) else 0):
            for other in range(rows):
                work[rows, other] += right[column, row] * work[row, other]
        for row in range(rows if len(left) else 0):
            for other in range(rows):
                blocks[column, row, other] -= left[column, row] * work[rows, other]
