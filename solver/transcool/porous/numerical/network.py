"""The links through which columns trade with their neighbours, node by node, on this rank and across ranks."""

from collections.abc import Callable, Sequence
from functools import cached_property, partial
from math import prod
from typing import NamedTuple

import numpy as np
from scipy.sparse import csr_array, diags_array

from transcool.geometry.laplacian import Matrix
from transcool.interface import Array, Indices
from transcool.jit import kernel_array
from transcool.limits import MAX_COUPLED_COLUMNS
from transcool.parallel import Communicator
from transcool.porous.numerical.kernels.linear import Links, add_conductances, add_outflows
from transcool.threads import in_pieces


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
        return rows if self._comm.size == 1 else np.searchsorted(self.needed, rows)

    def fetch(self, own: Array) -> Array:
        """The needed rows, from each rank's own."""
        if self._comm.size == 1:
            return own
        fetched = np.empty((len(self.needed), *own.shape[1:]))
        size = prod(own.shape[1:])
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
        product = self._rows @ fetched.reshape(len(fetched), prod(own.shape[1:]))
        return product.reshape(len(product), *own.shape[1:])


class LateralDiffusion(NamedTuple):
    """How well the wall conducts sideways, as one thin sheet for each unknown of a column."""

    conductance: Array
    """(columns, unknowns): the conductivity times the sheet's thickness."""
    basis: Array
    """(Laplacians, unknowns): the share of each of the network's Laplacians at the sheet's depth."""
    fields: int
    """How many unknowns a node has. They are interleaved."""

    def of_the_second_field(self) -> "LateralDiffusion":
        """Of two."""
        return LateralDiffusion(kernel_array(self.conductance[:, 1::2]), kernel_array(self.basis[:, 1::2]), fields=1)


class LateralAdvection(NamedTuple):
    """What a flow carries through each link, for a unit of the value at its own and at its far end."""

    own: Array
    beyond: Array


class Coarsening(NamedTuple):
    """A network of fewer columns, and the ways to it and back."""

    network: "Network"
    average: SharedMatrix
    interpolation: SharedMatrix


class Network:
    """The links of this rank's columns, from the whole wall's areas and its Laplacians at a few depths.

    Flows count per area of the column that they leave. All methods are collective.
    """

    def __init__(self, laplacians: Sequence[Matrix], areas: Array, comm: Communicator) -> None:
        self.comm = comm
        self.count = len(areas)
        self._laplacians = laplacians
        self._areas = areas
        share = comm.share(self.count)
        own = np.arange(share.start, share.stop)
        pattern = _pattern_of(laplacians)
        self.chain = _chain_of(pattern)
        """The place of each column in a row where only neighbours are linked, if there is one."""
        rows = pattern[share]
        self._starts = rows.indptr.astype(np.int64)
        self.target: Indices = rows.indices.astype(np.int64)
        """For each link, the one among all columns that it leads to."""
        self._halo = Halo(np.r_[own, self.target], self.count, comm)
        self._own = self._halo.positions(own)
        self._other = self._halo.positions(self.target)
        origin = np.repeat(own, np.diff(self._starts))
        self._shapes = np.zeros((len(origin), len(laplacians)))
        for depth, laplacian in enumerate(laplacians if len(origin) else ()):
            self._shapes[:, depth] = -laplacian[origin, self.target] * (1 + areas[self.target] / areas[origin])
        self._links = Links(self._starts, self._own, self._other, self._shapes)

    @cached_property
    def column(self) -> Indices:
        """For each link, the one among this rank's columns that it leaves."""
        return np.repeat(np.arange(len(self._own)), np.diff(self._starts))

    @cached_property
    def share(self) -> Array:
        """For each link, the weight of its own end in a value on the edge that it crosses."""
        far = self._areas[self.target]
        return far / (self._areas[self.comm.share(self.count)][self.column] + far)

    def outflows(self, diffusion: LateralDiffusion, values: Array) -> Array:
        """What each node loses to its neighbours."""
        if not self.first_is_local(diffusion):
            return self.conduction(diffusion)(values)
        outflows = np.zeros(values.shape)
        outflows[:, 1::2] = self.conduction(diffusion.of_the_second_field())(values[:, 1::2])
        return outflows

    def conduction(self, diffusion: LateralDiffusion) -> Callable[[Array], Array]:
        """The same as a function of the values, for a diffusion that serves many times."""
        return partial(self._outflows, kernel_array(diffusion.basis), kernel_array(self._resistances(diffusion)))

    def _outflows(self, basis: Array, resistance: Array, values: Array) -> Array:
        lost = np.zeros(values.shape)
        known = kernel_array(self._halo.fetch(values))

        def add(piece: slice) -> None:
            links = self._links._replace(starts=self._starts[piece.start :], own=self._own[piece])
            add_outflows(links, basis, resistance, known, lost[piece])

        in_pieces(add, *values.shape)
        return lost

    def first_is_local(self, diffusion: LateralDiffusion) -> bool:
        """Whether the first of two fields conducts nowhere."""
        return diffusion.fields == 2 and not self.comm.max(diffusion.conductance[:, ::2]) > 0

    def total_conductances(self, diffusion: LateralDiffusion) -> Array:
        """The sum of each node's positive conductances."""
        total = np.zeros(diffusion.conductance.shape)
        add_conductances(self._links, diffusion.basis, self._resistances(diffusion), total)
        return total

    def conductances(self, diffusion: LateralDiffusion) -> Array:
        """(links, unknowns): the flow through each link for a unit difference. Its two ends conduct in series."""
        resistance = self._resistances(diffusion)
        return self._shapes @ diffusion.basis / (resistance[self._own[self.column]] + resistance[self._other])

    def beyond(self, values: Array) -> Array:
        """The values at the far end of each link."""
        return self._halo.fetch(values)[self._other]

    def total(self, on_links: Array) -> Array:
        """The sum over each column's links."""
        total = np.zeros((len(self._own), *on_links.shape[1:]))
        linked = np.flatnonzero(np.diff(self._starts))
        if len(linked):
            total[linked] = np.add.reduceat(on_links, self._starts[linked])
        return total

    def _resistances(self, diffusion: LateralDiffusion) -> Array:
        areas = self._areas[self._halo.needed, None]
        return areas / np.maximum(self._halo.fetch(diffusion.conductance), 1e-200)

    @property
    def is_solved_directly(self) -> bool:
        """Whether its columns form a line that is short enough for each rank to eliminate. Others take multigrid."""
        return self.count <= MAX_COUPLED_COLUMNS and self.chain is not None

    @cached_property
    def coarsening(self) -> Coarsening | None:
        """By smoothed aggregation (Vaněk, Mandel and Brezina, 1996) on the hot face. None if nothing is linked."""
        from pyamg.aggregation.aggregate import standard_aggregation
        from pyamg.strength import classical_strength_of_connection

        laplacian = self._laplacians[0].copy()
        laplacian.indices = laplacian.indices.astype(np.int32)
        laplacian.indptr = laplacian.indptr.astype(np.int32)
        strength = classical_strength_of_connection(laplacian, theta=0.25, norm="min")
        strong = (-laplacian * (strength + strength.T > 0)).maximum(0).tocsr()
        aggregates = csr_array(standard_aggregation(strong)[0], dtype=float)
        if not aggregates.nnz:
            return None
        neighbours = diags_array(1 / np.maximum(strong.sum(axis=1), 1e-200)) @ strong
        interpolation = (aggregates + 2 * neighbours @ aggregates) / 3
        areas = interpolation.T @ self._areas
        laplacians = [(interpolation.T @ fine @ interpolation).tocsr() for fine in self._laplacians]
        average = diags_array(1 / areas) @ interpolation.T @ diags_array(self._areas)
        return Coarsening(
            Network(laplacians, areas, self.comm),
            SharedMatrix(average, self.comm),
            SharedMatrix(interpolation, self.comm),
        )


def _pattern_of(laplacians: Sequence[Matrix]) -> Matrix:
    """It has an entry for each link that any of them has."""
    pattern: Matrix = sum(abs(laplacian) for laplacian in laplacians)
    pattern = (pattern - diags_array(pattern.diagonal())).tocsr()
    pattern.eliminate_zeros()
    pattern.sort_indices()
    return pattern


def _chain_of(pattern: Matrix) -> Indices | None:
    if np.diff(pattern.indptr).max() > 2:
        return None
    links = pattern.tocoo()
    place = np.arange(pattern.shape[0])
    if np.any(np.abs(links.row - links.col) != 1):
        place = np.argsort(nearby_first(pattern))
    return place if np.all(np.abs(place[links.row] - place[links.col]) == 1) else None


def nearby_first(links: Matrix) -> Indices:
    """An order of the columns in which linked ones stand close together."""
    from scipy.sparse.csgraph import reverse_cuthill_mckee  # Its import is a tenth of a short run.

    return reverse_cuthill_mckee(links, symmetric_mode=True).astype(np.int64)
