"""The links through which columns trade with their neighbours, node by node, on this rank and across ranks."""

from collections.abc import Callable, Sequence
from functools import cached_property, partial
from typing import NamedTuple

import numpy as np
from scipy.sparse import csr_array, diags_array
from scipy.sparse.csgraph import reverse_cuthill_mckee

from transcool.geometry.laplacian import Matrix
from transcool.interface import Array, Indices
from transcool.jit import kernel_array
from transcool.parallel import Communicator
from transcool.porous.numerical.kernels.linear import Links, add_conductances, add_outflows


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


class LateralDiffusion(NamedTuple):
    """How well the wall conducts sideways, as one thin sheet for each unknown of a column."""

    conductance: Array
    """(columns, unknowns): the conductivity times the sheet's thickness."""
    basis: Array
    """(Laplacians, unknowns): the share of each of the network's Laplacians at the sheet's depth."""
    fields: int
    """How many unknowns a node has. They are interleaved."""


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
        pattern: Matrix = sum(abs(laplacian) for laplacian in laplacians)
        self._pattern: Matrix = (pattern - diags_array(pattern.diagonal())).tocsr()
        self._pattern.eliminate_zeros()
        self._pattern.sort_indices()
        share = comm.share(self.count)
        own = np.arange(share.start, share.stop)
        rows = self._pattern[share]
        self._starts = rows.indptr.astype(np.int64)
        self.column: Indices = np.repeat(np.arange(len(own)), np.diff(self._starts))
        """For each link, the one among this rank's columns that it leaves."""
        self.target: Indices = rows.indices.astype(np.int64)
        """For each link, the one among all columns that it leads to."""
        self._halo = Halo(np.r_[own, self.target], self.count, comm)
        self._own = self._halo.positions(own)
        self._other = self._halo.positions(self.target)
        origin = own[self.column]
        self.share: Array = areas[self.target] / (areas[origin] + areas[self.target])
        """For each link, the weight of its own end in a value on the edge that it crosses."""
        self._shapes = np.zeros((len(origin), len(laplacians)))
        for depth, laplacian in enumerate(laplacians if len(origin) else ()):
            self._shapes[:, depth] = -laplacian[origin, self.target] / (1 - self.share)
        self._links = Links(self._starts, self._own, self._other, self._shapes)

    def outflows(self, diffusion: LateralDiffusion, values: Array) -> Array:
        """What each node loses to its neighbours."""
        return self.conduction(diffusion)(values)

    def conduction(self, diffusion: LateralDiffusion) -> Callable[[Array], Array]:
        """The same as a function of the values, for diffusion that serve many times."""
        linked = slice(1, None, 2) if self.first_is_local(diffusion) else slice(None)
        resistance = self._resistances(diffusion._replace(conductance=diffusion.conductance[:, linked]))
        return partial(self._outflows, linked, kernel_array(diffusion.basis[:, linked]), kernel_array(resistance))

    def _outflows(self, linked: slice, basis: Array, resistance: Array, values: Array) -> Array:
        lost = np.zeros((len(values), basis.shape[1]))
        add_outflows(self._links, basis, resistance, kernel_array(self._halo.fetch(values[:, linked])), lost)
        outflow = np.zeros(values.shape)
        outflow[:, linked] = lost
        return outflow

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

    @cached_property
    def chain(self) -> Indices | None:
        """The place of each column in a row where only neighbours are linked, if there is one."""
        if np.diff(self._pattern.indptr).max() > 2:
            return None
        place = np.argsort(reverse_cuthill_mckee(self._pattern, symmetric_mode=True))
        links = self._pattern.tocoo()
        return place if np.all(np.abs(place[links.row] - place[links.col]) == 1) else None

    @cached_property
    def coarsening(self) -> Coarsening | None:
        """By Ruge and Stüben's algebraic multigrid, on the Laplacian of the hot face. None if nothing is linked."""
        from pyamg.classical.interpolate import direct_interpolation
        from pyamg.classical.split import RS
        from pyamg.strength import classical_strength_of_connection

        laplacian = self._laplacians[0].copy()
        laplacian.indices = laplacian.indices.astype(np.int32)
        laplacian.indptr = laplacian.indptr.astype(np.int32)
        strength = classical_strength_of_connection(laplacian, theta=0.25, norm="min")
        kept = RS(strength)
        if not 0 < kept.sum() < self.count:
            return None
        interpolation = abs(direct_interpolation(laplacian, strength, kept))
        interpolation = diags_array(1 / np.maximum(interpolation @ np.ones(kept.sum()), 1e-200)) @ interpolation
        areas = interpolation.T @ self._areas
        laplacians = [(interpolation.T @ fine @ interpolation).tocsr() for fine in self._laplacians]
        average = diags_array(1 / areas) @ interpolation.T @ diags_array(self._areas)
        return Coarsening(
            Network(laplacians, areas, self.comm),
            SharedMatrix(average, self.comm),
            SharedMatrix(interpolation, self.comm),
        )
