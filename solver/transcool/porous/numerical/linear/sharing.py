"""Sparse matrices whose rows and columns are shared among ranks, as `Communicator.share` cuts them."""

import numpy as np
from scipy.sparse import csr_array

from transcool.geometry.laplacian import Matrix
from transcool.interface import Array, Indices
from transcool.parallel import Communicator


class Halo:
    """Fetches the `needed` rows of arrays that have `count` rows over all ranks. It is collective."""

    def __init__(self, needed: Indices, count: int, comm: Communicator) -> None:
        self._comm = comm
        self.needed = np.arange(count) if comm.size == 1 else np.unique(needed)
        if comm.size > 1:
            starts = comm.collect(comm.share(count).start)
            wanted = np.split(self.needed, np.searchsorted(self.needed, starts[1:]))
            asked = comm.mpi.alltoall(wanted)
            self._sent = np.concatenate(asked) - starts[comm.rank]
            self._sent_counts = np.array([len(rows) for rows in asked])
            self._received_counts = np.array([len(rows) for rows in wanted])

    def positions(self, rows: Indices) -> Indices:
        """Where these rows stand in what is fetched."""
        return np.searchsorted(self.needed, rows)

    def fetch(self, own: Array) -> Array:
        """The needed rows, from each rank's own."""
        if self._comm.size == 1:
            return own
        fetched = np.empty((len(self.needed), *own.shape[1:]))
        size = int(np.prod(own.shape[1:]))
        self._comm.mpi.Alltoallv(
            (np.ascontiguousarray(own[self._sent]), size * self._sent_counts), (fetched, size * self._received_counts)
        )
        return fetched


class SharedMatrix:
    """This rank's rows of a matrix that all ranks know."""

    def __init__(self, matrix: Matrix, comm: Communicator) -> None:
        rows = matrix.tocsr()[comm.share(matrix.shape[0])]
        self._halo = Halo(rows.indices, matrix.shape[1], comm)
        shape = (rows.shape[0], len(self._halo.needed))
        self._rows = csr_array((rows.data, self._halo.positions(rows.indices), rows.indptr), shape=shape)

    def __matmul__(self, own: Array) -> Array:
        """This rank's rows of the product with an array, from its own rows of that. It is collective."""
        fetched = self._halo.fetch(own)
        product = self._rows @ fetched.reshape(len(fetched), int(np.prod(own.shape[1:])))
        return product.reshape(len(product), *own.shape[1:])
