"""Linear systems of banded columns: each by itself, a line of them directly, and any others by multigrid.

Nothing here depends on how ranks share the columns, so every number of ranks takes the same steps. All is collective.
"""

from collections.abc import Sequence
from functools import partial
from typing import NamedTuple, Protocol

import numpy as np
from scipy.linalg import lapack

from transcool.interface import Array
from transcool.jit import kernel_array
from transcool.limits import MAX_COUPLED_COLUMNS
from transcool.nonlinear import fixed_point
from transcool.parallel import ALONE, Communicator
from transcool.porous.numerical.body import Body
from transcool.porous.numerical.kernels import linear as kernels
from transcool.porous.numerical.kernels.element import DEGREE
from transcool.porous.numerical.kernels.transport import Transport, fill_bands
from transcool.porous.numerical.network import LateralAdvection, LateralDiffusion, Network

PINNED = 1e30
"""On the diagonal, and as a factor on the residual, it holds an unknown at a value."""

_SMOOTHING_WEIGHT = 1.4
"""Jacobi's method damps all waves from column to column if it overrates the links by this factor."""


class Jacobian(NamedTuple):
    """The derivatives of the nodes' balances by the unknowns."""

    transports: Sequence[Transport]
    """One for each field."""
    local: Array
    """(columns, nodes, fields, fields): within a node."""
    diffusion: LateralDiffusion | None
    advection: LateralAdvection | None
    watched: Sequence[Array]
    """Positive coefficients whose change tells that a factorisation is out of date."""
    by_face_mean: Array | None = None
    """Where faces are split: of the last balance, or the first and the last, by that unknown's mean over the face."""


class Feedback(NamedTuple):
    """A number that follows the unknowns, and acts back on the balances. It adds `effect` × `cause`ᵀ to a matrix."""

    effect: Array
    cause: Array


class Factorisation:
    """The last one of a body's Jacobian, which serves for as long as that hardly changes."""

    def __init__(self, body: Body) -> None:
        self._body = body
        self._watched: Sequence[Array] = ()
        self._solver: _Solver | None = None
        self.unstable_modes = 0
        """How many eigenvalues a feedback has made negative."""

    def __reduce__(self) -> tuple[type["Factorisation"], tuple[Body]]:
        """A pickle leaves the factors out, which are large and easily made again."""
        return Factorisation, (self._body,)

    def serves(self, jacobian: Jacobian, tolerance: float) -> bool:
        """Whether no watched coefficient has moved by more than this share."""
        if self._solver is None:
            return False
        pairs = zip(self._watched, jacobian.watched, strict=True)
        drifts = [np.max(np.abs(new - old) / (np.minimum(new, old) + 1e-200), initial=0) for old, new in pairs]
        return self._body.shape.comm.max(np.array(drifts)) <= tolerance

    def renew(self, jacobian: Jacobian, own: Feedback | None = None, *shared: Feedback) -> None:
        """Factorise, with each column's `own` feedback, and those that many of them share."""
        shape = self._body.shape
        self._solver = None  # frees its memory
        columns, nodes, fields, _ = jacobian.local.shape
        transports = tuple(Transport(*map(kernel_array, transport)) for transport in jacobian.transports)
        bands = np.empty((columns, nodes * fields, 2 * fields * DEGREE + 1))
        fill_bands(bands, self._body.grid.heights.ravel(), transports, jacobian.local)
        if shape.network is None or jacobian.diffusion is None:
            solver: _Solver = _Columns(bands, own, shape.comm)
        elif shape.split and jacobian.by_face_mean is not None:
            means = _FaceMeans(shape.split.face, shape.split.weight, jacobian.by_face_mean)
            solver = _Chain(bands, own, shape.network, jacobian.diffusion, jacobian.advection, means)
        else:
            solver = _linked(bands, own, shape.network, jacobian.diffusion, jacobian.advection)
        for feedback in shared:
            solver = _Bordered(solver, feedback, shape.comm)
        self._solver = solver
        self._watched = jacobian.watched
        self.unstable_modes = 0 if own is None else self._solver.negative_pivots()

    def approximate(self, right: Array) -> Array:
        """An estimate of the unknowns that change the balances by this much. It is linear in that."""
        assert self._solver is not None
        return self._solver.approximate(flat(right)).reshape(right.shape)

    def solve(self, right: Array) -> Array:
        """Those unknowns, to the accuracy of the factorised equations, if these share no feedback."""
        if isinstance(self._solver, _Multigrid):
            return self._solver.solve(flat(right)).reshape(right.shape)
        return self.approximate(right)


def flat(values: Array) -> Array:
    """With a row for each column, in which the fields of a node stand together."""
    return values.reshape(len(values), int(np.prod(values.shape[1:])))


class _FaceMeans(NamedTuple):
    """For each column: its face, its weight in a mean over that, and `Jacobian.by_face_mean`."""

    face: Array
    weight: Array
    coefficient: Array


class _Solver(Protocol):
    def approximate(self, right: Array) -> Array: ...

    def negative_pivots(self) -> int: ...


def _linked(
    bands: Array,
    own: Feedback | None,
    network: Network,
    diffusion: LateralDiffusion,
    advection: LateralAdvection | None,
) -> _Solver:
    """It may overwrite the bands."""
    if network.count <= MAX_COUPLED_COLUMNS and network.chain is not None:
        return _Chain(bands, own, network, diffusion, advection)
    if advection is not None:
        bands[..., bands.shape[2] // 2] += network.total(advection.own + advection.beyond)
    return _Multigrid(bands, own, network, diffusion)


def _dots(one: Array, other: Array) -> Array:
    return np.einsum("cu,cu->c", one, other)[:, None]


class _Columns:
    """Each column by itself. A feedback enters by Sherman and Morrison's formula."""

    def __init__(self, bands: Array, feedback: Feedback | None, comm: Communicator = ALONE) -> None:
        kernels.factorise_bands(bands)
        self.factors = bands
        self._feedback = feedback
        self._comm = comm
        if feedback is not None:
            self.response = kernels.substitute_bands(bands, feedback.effect)
            self.pivots = 1 + _dots(feedback.cause, self.response)

    def approximate(self, right: Array) -> Array:
        solution = kernels.substitute_bands(self.factors, right)
        if self._feedback is not None:
            solution -= self.response * (_dots(self._feedback.cause, solution) / self.pivots)
        return solution

    def negative_pivots(self) -> int:
        return int(sum(self._comm.collect((self.pivots < 0).sum())))


class _Bordered:
    """Another solver's matrix with a feedback that ties all columns together."""

    def __init__(self, inner: _Solver, feedback: Feedback, comm: Communicator) -> None:
        self._inner = inner
        self._cause = feedback.cause
        self._comm = comm
        self._response = inner.approximate(feedback.effect)
        self._pivot = 1 + self._caused_by(self._response)

    def approximate(self, right: Array) -> Array:
        solution = self._inner.approximate(right)
        return solution - self._response * (self._caused_by(solution) / self._pivot)

    def negative_pivots(self) -> int:
        """A given mass flow holds one unstable mode in check."""
        return max(self._inner.negative_pivots() - (self._pivot < 0), 0)

    def _caused_by(self, values: Array) -> float:
        return self._comm.sum(_dots(self._cause, values))


class _Multigrid:
    """V-cycles that coarsen along the wall alone, and smooth by solving whole columns."""

    def __init__(self, bands: Array, own: Feedback | None, network: Network, diffusion: LateralDiffusion) -> None:
        self._comm = network.comm
        self._conduction = network.conduction(diffusion)
        self._coarsening = coarsening = network.coarsening
        if coarsening is not None:
            average = coarsening.average
            coarse_diffusion = diffusion._replace(conductance=average @ diffusion.conductance)
            coarse_own = own and Feedback(average @ own.effect, average @ own.cause)
            self._coarse = _linked(average @ bands, coarse_own, coarsening.network, coarse_diffusion, None)
        self._diagonal = _SMOOTHING_WEIGHT * network.total_conductances(diffusion)
        bands[..., bands.shape[2] // 2] += self._diagonal
        self._columns = _Columns(bands, own, network.comm)

    def approximate(self, right: Array) -> Array:
        return self._cycle(right, None)

    def solve(self, right: Array) -> Array:
        return fixed_point(partial(self._cycle, right), self._cycle(right, None), 1e-10, 10, self._comm)

    def negative_pivots(self) -> int:
        return max(self._columns.negative_pivots(), self._coarse.negative_pivots() if self._coarsening else 0)

    def _cycle(self, right: Array, start: Array | None) -> Array:
        left_out = 0.0 if start is None else self._left_out(start)
        solution = self._columns.approximate(right + left_out)
        if self._coarsening is not None:
            residual = self._left_out(solution) - left_out
            solution += self._coarsening.interpolation @ self._coarse.approximate(self._coarsening.average @ residual)
        return self._columns.approximate(right + self._left_out(solution))

    def _left_out(self, values: Array) -> Array:
        """The columns' own matrices less the whole matrix, applied to these values."""
        return self._diagonal * values - self._conduction(values)


class _Chain:
    """A line of columns, by block elimination. That is serial, so every rank does all of it."""

    def __init__(
        self,
        bands: Array,
        feedback: Feedback | None,
        network: Network,
        diffusion: LateralDiffusion,
        advection: LateralAdvection | None,
        means: _FaceMeans | None = None,
    ) -> None:
        place = network.chain
        assert place is not None
        self._comm = network.comm
        self._order = np.argsort(place)
        self._own = place[network.comm.share(network.count)]
        own = network.conductances(diffusion)
        beyond = -own
        if advection is not None:
            own += advection.own
            beyond += advection.beyond
        bands[..., bands.shape[2] // 2] += network.total(own)
        onwards = (place[network.target] > self._own[network.column])[:, None]
        forwards = self._in_order(network.total(beyond * onwards))
        backwards = self._in_order(network.total(beyond * ~onwards))
        bands = self._in_order(bands)
        feedback = feedback and Feedback(*map(self._in_order, feedback))
        ties = _Ties(backwards, forwards, means and _FaceMeans(*map(self._in_order, means)))
        self._line: _Solver
        if advection is None and network.first_is_local(diffusion):
            self._line = _Condensed(bands, feedback, ties)
        else:
            blocks = _full(bands)
            if feedback is not None:
                blocks += feedback.effect[:, :, None] * feedback.cause[:, None]
            self._line = _Blocks(blocks, ties)

    def approximate(self, right: Array) -> Array:
        return self._line.approximate(self._in_order(right))[self._own]

    def negative_pivots(self) -> int:
        return self._line.negative_pivots()

    def _in_order(self, own: Array) -> Array:
        return self._comm.join(own.ravel()).reshape(-1, *own.shape[1:])[self._order]


class _Ties(NamedTuple):
    """Of each unknown in a line of columns, to the same one in the column before and in the one after."""

    backwards: Array
    forwards: Array
    means: _FaceMeans | None


def _with_face_means(blocks: Array, ties: _Ties) -> tuple[Array, Array, Array]:
    """Each mean gets two unknowns that tie only neighbours: a sum that runs along the face, and its end handed back."""
    if ties.means is None:
        return blocks, ties.backwards, ties.forwards
    face, weight, coefficients = ties.means
    size = blocks.shape[1]
    count = coefficients.shape[1]
    goes_on = np.diff(face, append=-1) == 0
    blocks = np.pad(blocks, ((0, 0), (0, 2 * count), (0, 2 * count)))
    backwards, forwards = (np.pad(tie, ((0, 0), (0, 2 * count))) for tie in ties[:2])
    for index, (unknown, coefficient) in enumerate(zip((0, size - 1)[-count:], coefficients.T, strict=True)):
        running = size + 2 * index
        mean = running + 1
        blocks[:, running, running] = blocks[:, mean, mean] = 1
        blocks[:, running, unknown] = -weight
        backwards[1:, running] -= goes_on[:-1]
        forwards[:, mean] -= goes_on
        blocks[:, mean, running] -= ~goes_on
        blocks[:, unknown, mean] = coefficient
    return blocks, backwards, forwards


class _Blocks:
    """Full blocks in a line."""

    def __init__(self, blocks: Array, ties: _Ties) -> None:
        blocks, backwards, forwards = _with_face_means(blocks, ties)
        self._backwards = np.ascontiguousarray(backwards)
        self._forwards = np.ascontiguousarray(forwards)
        self._inverses = blocks
        self._diagonals = np.empty(blocks.shape[:2])
        self._exchanges = np.empty(blocks.shape[:2], dtype=int)
        for column, block in enumerate(blocks):
            if column:
                block -= backwards[column, :, None] * blocks[column - 1] * forwards[column - 1]
            # LAPACK sees the transpose, so its pivoting does not depend on how the equations are scaled.
            factors, self._exchanges[column], _ = lapack.dgetrf(block.T, overwrite_a=True)
            self._diagonals[column] = factors.diagonal()
            block.T[:] = lapack.dgetri(factors, self._exchanges[column], overwrite_lu=True)[0]

    def approximate(self, right: Array) -> Array:
        vector = np.zeros_like(self._backwards)
        vector[:, : right.shape[1]] = right
        kernels.substitute_chain(self._inverses, self._backwards, self._forwards, vector, np.empty_like(vector[0]))
        return vector[:, : right.shape[1]]

    def negative_determinants(self) -> Array:
        """1 for each block that has one, and else 0."""
        exchanged = self._exchanges != np.arange(len(self._exchanges[0]))
        return (exchanged.sum(axis=1) + (self._diagonals < 0).sum(axis=1)) % 2

    def negative_pivots(self) -> int:
        return int(self.negative_determinants().sum())


class _Condensed:
    """Two fields that meet only within a node. The first has no links, and eliminating it halves the blocks.

    It alone may cause a feedback.
    """

    def __init__(self, bands: Array, feedback: Feedback | None, ties: _Ties) -> None:
        half = bands.shape[2] // 2
        effect, cause = feedback or Feedback(*np.zeros((2, *bands.shape[:2])))
        self._cause = np.ascontiguousarray(cause[:, ::2])
        self._effect = effect[:, 1::2]
        self._local = local = _Columns(np.ascontiguousarray(bands[:, ::2, ::2]), Feedback(effect[:, ::2], self._cause))
        self._into_local = np.ascontiguousarray(bands[:, ::2, half + 1])
        self._from_local = np.ascontiguousarray(bands[:, 1::2, half - 1])
        blocks = _full(np.ascontiguousarray(bands[:, 1::2, ::2]))
        left = (self._effect - self._from_local * local.response) / local.pivots
        work = np.empty((blocks.shape[1] + 1, blocks.shape[1]))
        kernels.condense(local.factors, self._into_local, self._from_local, left, self._cause, blocks, work)
        self._linked = _Blocks(blocks, _Ties(ties.backwards[:, 1::2], ties.forwards[:, 1::2], ties.means))

    def approximate(self, right: Array) -> Array:
        local = self._local.approximate(right[:, ::2])
        passed_on = self._from_local * local + self._effect * _dots(self._cause, local)
        linked = self._linked.approximate(right[:, 1::2] - passed_on)
        right[:, ::2] = self._local.approximate(right[:, ::2] - self._into_local * linked)
        right[:, 1::2] = linked
        return right

    def negative_pivots(self) -> int:
        return int(np.sum(self._linked.negative_determinants() != (self._local.pivots[:, 0] < 0)))


def _full(bands: Array) -> Array:
    blocks = np.zeros((len(bands), bands.shape[1], bands.shape[1]))
    kernels.spread_bands(bands, blocks)
    return blocks
