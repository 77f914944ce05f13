"""Solvers for linked columns: each by itself, a line of them directly, and any others by multigrid.

Nothing here depends on how ranks share the columns, so every number of ranks takes the same steps.
"""

from typing import Protocol

import numpy as np

from transcool.anderson import AndersonMixer
from transcool.interface import Array
from transcool.porous.numerical.linear.chain import Chain
from transcool.porous.numerical.linear.kernels import factorise_bands, substitute_bands
from transcool.porous.numerical.linear.network import Carriage, Network, Sheets

PINNED = 1e30
"""On the diagonal, and as a factor on the residual, it holds an unknown at a value."""

_SMOOTHING_WEIGHT = 1.4
"""Jacobi's method damps all waves from column to column if it overrates the links by this factor."""
_MOST_CYCLES = 200


class Solver(Protocol):
    """A factorised system. Its methods are collective."""

    def approximate(self, right: Array) -> Array:
        """An estimate of the solution, which is linear in the right-hand side."""

    def solve(self, right: Array) -> Array:
        """The solution."""


def factorise(bands: Array, network: Network | None, sheets: Sheets | None, carriage: Carriage | None = None) -> Solver:
    """The solver for columns with these bands, which it may overwrite."""
    if network is None or sheets is None:
        return _Columns(bands)
    if network.chain is not None:
        return Chain(bands, network, sheets, carriage)
    if carriage is not None:
        bands[..., bands.shape[2] // 2] += network.total(carriage.own + carriage.beyond)
    return _Multigrid(bands, network, sheets)


class _Columns:
    def __init__(self, bands: Array) -> None:
        factorise_bands(bands)
        self._factors = bands

    def solve(self, right: Array) -> Array:
        return substitute_bands(self._factors, right)

    approximate = solve


class _Multigrid:
    """V-cycles that coarsen along the wall alone, and smooth by solving whole columns."""

    def __init__(self, bands: Array, network: Network, sheets: Sheets) -> None:
        self._network = network
        self._conduction = network.conduction(sheets)
        self._coarsening = coarsening = network.coarsening
        if coarsening is not None:
            coarse_sheets = sheets._replace(conductance=coarsening.average @ sheets.conductance)
            self._coarse = factorise(coarsening.average @ bands, coarsening.network, coarse_sheets)
        self._diagonal = _SMOOTHING_WEIGHT * network.total_conductances(sheets)
        bands[..., bands.shape[2] // 2] += self._diagonal
        self._columns = _Columns(bands)

    def approximate(self, right: Array) -> Array:
        return self._cycle(right, None)

    def solve(self, right: Array) -> Array:
        comm = self._network.comm
        mixer = AndersonMixer(10, 1e-6, comm.collect)
        solution = self._cycle(right, None)
        for _ in range(_MOST_CYCLES):
            improved = self._cycle(right, solution)
            if not comm.max(np.abs(improved - solution)) > 1e-10 * comm.max(np.abs(improved)):
                break
            solution = mixer.mix(improved, improved - solution)
        return improved

    def _cycle(self, right: Array, start: Array | None) -> Array:
        left_out = 0.0 if start is None else self._left_out(start)
        solution = self._columns.solve(right + left_out)
        if self._coarsening is not None:
            residual = self._left_out(solution) - left_out
            solution += self._coarsening.interpolation @ self._coarse.approximate(self._coarsening.average @ residual)
        return self._columns.solve(right + self._left_out(solution))

    def _left_out(self, values: Array) -> Array:
        """The columns' own matrices less the whole matrix, applied to these values."""
        return self._diagonal * values - self._conduction(values)
