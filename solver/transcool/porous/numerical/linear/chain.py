"""A line of columns, solved directly by block elimination. That is serial, so every rank does all of it."""

import numpy as np
from scipy.linalg import lapack

from transcool.interface import Array
from transcool.porous.numerical.linear import kernels
from transcool.porous.numerical.linear.network import Carriage, Network, Sheets


class Chain:
    """It implements `Solver`, for a network that is a chain."""

    def __init__(self, bands: Array, network: Network, sheets: Sheets, carriage: Carriage | None) -> None:
        place = network.chain
        assert place is not None
        self._comm = network.comm
        self._order = np.argsort(place)
        self._own = place[network.comm.share(network.count)]
        own = network.conductances(sheets)
        beyond = -own
        if carriage is not None:
            own += carriage.own
            beyond += carriage.beyond
        bands[..., bands.shape[2] // 2] += network.total(own)
        onwards = (place[network.target] > self._own[network.column])[:, None]
        forwards = self._in_order(network.total(beyond * onwards))
        backwards = self._in_order(network.total(beyond * ~onwards))
        bands = self._in_order(bands)
        first_is_local = carriage is None and network.first_is_local(sheets)
        self._line = (
            _Condensed(bands, backwards, forwards) if first_is_local else _Blocks(_full(bands), backwards, forwards)
        )

    def solve(self, right: Array) -> Array:
        return self._line.solve(self._in_order(right))[self._own]

    approximate = solve

    def _in_order(self, own: Array) -> Array:
        return self._comm.join(own.ravel()).reshape(-1, *own.shape[1:])[self._order]


class _Blocks:
    """Full blocks, whose ties to the one before and the one after are diagonal."""

    def __init__(self, blocks: Array, backwards: Array, forwards: Array) -> None:
        self._backwards = np.ascontiguousarray(backwards)
        self._forwards = np.ascontiguousarray(forwards)
        self._inverses = blocks
        for column, block in enumerate(blocks):
            if column:
                block -= backwards[column, :, None] * blocks[column - 1] * forwards[column - 1]
            # LAPACK sees the transpose, so its pivoting does not depend on how the equations are scaled.
            factors, pivots, _ = lapack.dgetrf(block.T, overwrite_a=True)
            block.T[:] = lapack.dgetri(factors, pivots, overwrite_lu=True)[0]

    def solve(self, right: Array) -> Array:
        kernels.substitute_chain(self._inverses, self._backwards, self._forwards, right, np.empty(right.shape[1]))
        return right


class _Condensed:
    """Two fields that meet only within a node. The first has no links, and eliminating it halves the blocks."""

    def __init__(self, bands: Array, backwards: Array, forwards: Array) -> None:
        half = bands.shape[2] // 2
        self._local = np.ascontiguousarray(bands[:, ::2, ::2])
        self._into_local = np.ascontiguousarray(bands[:, ::2, half + 1])
        self._from_local = np.ascontiguousarray(bands[:, 1::2, half - 1])
        kernels.factorise_bands(self._local)
        blocks = _full(np.ascontiguousarray(bands[:, 1::2, ::2]))
        kernels.condense(self._local, self._into_local, self._from_local, blocks, np.empty(blocks.shape[1:]))
        self._linked = _Blocks(blocks, backwards[:, 1::2], forwards[:, 1::2])

    def solve(self, right: Array) -> Array:
        linked = self._linked.solve(right[:, 1::2] - self._from_local * self._solve_local(right[:, ::2]))
        right[:, ::2] = self._solve_local(right[:, ::2] - self._into_local * linked)
        right[:, 1::2] = linked
        return right

    def _solve_local(self, right: Array) -> Array:
        return kernels.substitute_bands(self._local, right)


def _full(bands: Array) -> Array:
    blocks = np.zeros((len(bands), bands.shape[1], bands.shape[1]))
    kernels.spread_bands(bands, blocks)
    return blocks
