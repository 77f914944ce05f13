"""Linear systems of banded columns: each by itself, a line of them directly, and any others by multigrid.

Nothing here depends on how ranks share the columns, so every number of ranks takes the same steps. All is collective.
"""

from collections.abc import Sequence
from functools import partial
from math import prod
from typing import NamedTuple, Protocol

import numpy as np

from transcool.interface import Array
from transcool.jit import kernel_array
from transcool.nonlinear import fixed_point
from transcool.parallel import ALONE, Communicator
from transcool.porous.numerical.body import Body
from transcool.porous.numerical.kernels import linear as kernels
from transcool.porous.numerical.kernels.element import DEGREE
from transcool.porous.numerical.kernels.transport import Transport, fill_bands
from transcool.porous.numerical.network import LateralAdvection, LateralDiffusion, Network
from transcool.threads import in_pieces

PINNED = 1e30
"""On the diagonal, and as a factor on the residual, it holds an unknown at a value."""

_SMOOTHING_WEIGHT = 1.3
"""Jacobi's method damps all waves from column to column if it overrates the links by this factor."""
_FORCING = 3e-2
"""Multigrid ends with a cycle that changes a step by this share. The terms that the Jacobian lacks are worth more."""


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
        network, diffusion = shape.network, jacobian.diffusion
        solver: _Solver
        if network is None or diffusion is None:
            solver = _Columns(self._bands(jacobian), own, shape.comm)
        else:
            means = None
            if shape.split and jacobian.by_face_mean is not None:
                means = _FaceMeans(shape.split.face, shape.split.weight, jacobian.by_face_mean)
            if jacobian.advection is None and network.first_is_local(diffusion):
                solver = _Condensed(self._bands(jacobian, slice(1)), own, jacobian.local, shape.comm)
                blocks = solver.condensed(self._bands(jacobian, slice(1, 2)))
                solver.linked = _linked(blocks, network, diffusion.of_the_second_field(), None, means)
            else:
                blocks = _full(self._bands(jacobian))
                if own is not None:
                    blocks += own.effect[:, :, None] * own.cause[:, None]
                solver = _linked(blocks, network, diffusion, jacobian.advection, means)
        for feedback in shared:
            solver = _Bordered(solver, feedback, shape.comm)
        self._solver = solver
        self._watched = jacobian.watched
        self.unstable_modes = 0 if own is None else self._solver.negative_pivots()

    def solve(self, right: Array) -> Array:
        """The unknowns that change the balances by this much. On a mesh they may miss by a percent."""
        assert self._solver is not None
        return self._solver.solve(flat(right)).reshape(right.shape)

    def _bands(self, jacobian: Jacobian, fields: slice = slice(None)) -> Array:
        """Of these fields alone."""
        transports = tuple(Transport(*map(kernel_array, transport)) for transport in jacobian.transports[fields])
        local = kernel_array(jacobian.local[..., fields, fields])
        columns, nodes, count, _ = local.shape
        bands = np.empty((columns, nodes * count, 2 * count * DEGREE + 1))
        fill_bands(bands, self._body.grid.heights.ravel(), transports, local)
        return bands


def flat(values: Array) -> Array:
    """With a row for each column, in which the fields of a node stand together."""
    return values.reshape(len(values), prod(values.shape[1:]))


class _FaceMeans(NamedTuple):
    """For each column: its face, its weight in a mean over that, and `Jacobian.by_face_mean`."""

    face: Array
    weight: Array
    coefficient: Array


class _Solver(Protocol):
    def solve(self, right: Array) -> Array: ...

    def negative_pivots(self) -> int: ...


def _linked(
    blocks: Array,
    network: Network,
    diffusion: LateralDiffusion,
    advection: LateralAdvection | None = None,
    means: _FaceMeans | None = None,
) -> _Solver:
    """For columns that have these full matrices by themselves. It overwrites those."""
    if means is not None or network.is_solved_directly:
        return _Chain(blocks, network, diffusion, advection, means)
    if advection is not None:
        _diagonals(blocks)[:] += network.total(advection.own + advection.beyond)
    return _Multigrid(blocks, network, diffusion)


def _diagonals(blocks: Array) -> Array:
    """A view of them."""
    return np.einsum("cuu->cu", blocks)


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

    def solve(self, right: Array) -> Array:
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
        self._response = inner.solve(feedback.effect)
        self._pivot = 1 + self._caused_by(self._response)

    def solve(self, right: Array) -> Array:
        solution = self._inner.solve(right)
        return solution - self._response * (self._caused_by(solution) / self._pivot)

    def negative_pivots(self) -> int:
        """A given mass flow holds one unstable mode in check."""
        return max(self._inner.negative_pivots() - (self._pivot < 0), 0)

    def _caused_by(self, values: Array) -> float:
        return self._comm.sum(_dots(self._cause, values))


class _Condensed:
    """Two fields that meet only within a node. The first has no links, and eliminating it halves the blocks.

    It alone may cause a feedback.
    """

    linked: _Solver
    """Of the second field, once that is `condensed`."""

    def __init__(self, bands: Array, feedback: Feedback | None, local: Array, comm: Communicator) -> None:
        self._feedback = feedback and Feedback(feedback.effect[:, 1::2], kernel_array(feedback.cause[:, ::2]))
        self._local = _Columns(bands, feedback and Feedback(*(each[:, ::2] for each in feedback)), comm)
        self._into_local = np.ascontiguousarray(local[..., 0, 1])
        self._from_local = np.ascontiguousarray(local[..., 1, 0])

    def condensed(self, bands: Array) -> Array:
        """The second field's full matrices, from its own bands and what the first field does to them."""
        local = self._local
        columns, size, _ = bands.shape
        blocks = np.empty((columns, size, size))
        left = right = np.empty((0, size))
        if self._feedback is not None:
            left = (self._feedback.effect - self._from_local * local.response) / local.pivots
            right = self._feedback.cause

        def condense(piece: slice) -> None:
            kernels.spread_bands(bands[piece], blocks[piece])
            ties = (self._into_local[piece], self._from_local[piece], left[piece], right[piece])
            kernels.condense(local.factors[piece], *ties, blocks[piece], np.empty((size + 1, size)))

        in_pieces(condense, columns, size**2)
        return blocks

    def solve(self, right: Array) -> Array:
        solution = np.empty(right.shape)
        local = self._local.solve(right[:, ::2])
        passed_on = self._from_local * local
        if self._feedback is not None:
            passed_on += self._feedback.effect * _dots(self._feedback.cause, local)
        solution[:, 1::2] = linked = self.linked.solve(right[:, 1::2] - passed_on)
        solution[:, ::2] = self._local.solve(right[:, ::2] - self._into_local * linked)
        return solution

    def negative_pivots(self) -> int:
        return self._local.negative_pivots() + self.linked.negative_pivots()


class _Multigrid:
    """W-cycles that coarsen along the wall alone, and smooth by solving whole columns."""

    def __init__(self, blocks: Array, network: Network, diffusion: LateralDiffusion) -> None:
        self._comm = network.comm
        self._conduction = network.conduction(diffusion)
        self._coarsening = coarsening = network.coarsening
        if coarsening is not None:
            coarse_diffusion = diffusion._replace(conductance=coarsening.average @ diffusion.conductance)
            self._coarse = _linked(coarsening.average @ blocks, coarsening.network, coarse_diffusion)
        self._diagonal = _SMOOTHING_WEIGHT * network.total_conductances(diffusion)
        _diagonals(blocks)[:] += self._diagonal
        self._inverses = blocks
        no_ties = np.empty((2, 0, blocks.shape[1]))
        self._negatives = sum(
            in_pieces(lambda piece: _invert(blocks[piece], *no_ties), len(blocks), blocks.shape[1] ** 2)
        )

    def solve(self, right: Array) -> Array:
        return fixed_point(partial(self.cycle, right), self.cycle(right), _FORCING, 5, self._comm)

    def negative_pivots(self) -> int:
        own = sum(self._comm.collect(self._negatives))
        return max(own, self._coarse.negative_pivots() if self._coarsening else 0)

    def cycle(self, right: Array, start: Array | None = None) -> Array:
        """A better solution than the `start`, or than zero."""
        left_out = 0.0 if start is None else self._left_out(start)
        solution = self._smoothed(right + left_out)
        if self._coarsening is not None:
            residual = self._coarsening.average @ (self._left_out(solution) - left_out)
            solution += self._coarsening.interpolation @ self._correction(residual)
        return self._smoothed(right + self._left_out(solution))

    def _correction(self, residual: Array) -> Array:
        coarse = self._coarse
        if isinstance(coarse, _Multigrid):
            return coarse.cycle(residual, coarse.cycle(residual))
        return coarse.solve(residual)

    def _smoothed(self, right: Array) -> Array:
        solution = np.empty((*right.shape, 1))
        inverses = self._inverses
        in_pieces(lambda some: np.matmul(inverses[some], right[some, :, None], out=solution[some]), *right.shape)
        return solution[..., 0]

    def _left_out(self, values: Array) -> Array:
        """The columns' own matrices less the whole matrix, applied to these values."""
        return self._diagonal * values - self._conduction(values)


class _Chain:
    """A line of columns, by block elimination. That is serial, so every rank does all of it."""

    def __init__(
        self,
        blocks: Array,
        network: Network,
        diffusion: LateralDiffusion,
        advection: LateralAdvection | None,
        means: _FaceMeans | None,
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
        _diagonals(blocks)[:] += network.total(own)
        onwards = (place[network.target] > self._own[network.column])[:, None]
        ties = [self._in_order(network.total(beyond * side)) for side in (~onwards, onwards)]
        blocks = self._in_order(blocks)
        if means is not None:
            blocks, *ties = _with_face_means(blocks, ties, _FaceMeans(*map(self._in_order, means)))
        self._backwards, self._forwards = ties
        self._inverses = blocks
        self._negatives = _invert(blocks, *ties)

    def solve(self, right: Array) -> Array:
        vector = np.zeros_like(self._backwards)
        vector[:, : right.shape[1]] = self._in_order(right)
        kernels.substitute_chain(self._inverses, self._backwards, self._forwards, vector, np.empty_like(vector[0]))
        return vector[self._own, : right.shape[1]]

    def negative_pivots(self) -> int:
        return self._negatives

    def _in_order(self, own: Array) -> Array:
        return self._comm.join(own.ravel()).reshape(-1, *own.shape[1:])[self._order]


def _with_face_means(blocks: Array, ties: Sequence[Array], means: _FaceMeans) -> tuple[Array, Array, Array]:
    """Each mean gets two unknowns that tie only neighbours: a sum that runs along the face, and its end handed back."""
    face, weight, coefficients = means
    size = blocks.shape[1]
    count = coefficients.shape[1]
    goes_on = np.diff(face, append=-1) == 0
    blocks = np.pad(blocks, ((0, 0), (0, 2 * count), (0, 2 * count)))
    backwards, forwards = (np.pad(tie, ((0, 0), (0, 2 * count))) for tie in ties)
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


def _invert(blocks: Array, backwards: Array, forwards: Array) -> int:
    """In place, as a chain with these ties, if there are any. Returns how many have a negative determinant."""
    signs = np.empty(len(blocks))
    kernels.invert_chain(blocks, backwards, forwards, signs, np.empty(blocks.shape[1], dtype=np.int64))
    return int((signs < 0).sum())


def _full(bands: Array) -> Array:
    blocks = np.empty((len(bands), bands.shape[1], bands.shape[1]))
    kernels.spread_bands(bands, blocks)
    return blocks
