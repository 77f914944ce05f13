"""The linearised equations of a body, and their factorisation, which serves for as long as they hardly change."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from transcool.interface import Array
from transcool.jit import kernel_array
from transcool.porous.numerical.body import Body
from transcool.porous.numerical.elements import DEGREE
from transcool.porous.numerical.linear.network import Carriage, Sheets
from transcool.porous.numerical.linear.solvers import Solver, factorise
from transcool.porous.numerical.transport import Transport, fill_bands


class Slopes(NamedTuple):
    """The derivatives of the nodes' balances by the unknowns."""

    transports: Sequence[Transport]
    """One for each field."""
    local: Array
    """(columns, nodes, fields, fields): within a node."""
    sheets: Sheets | None
    carriage: Carriage | None
    watched: Sequence[Array]
    """Positive coefficients whose change tells that a factorisation is out of date."""


class System:
    """The last factorisation of a body's equations. It is collective."""

    def __init__(self, body: Body) -> None:
        self._body = body
        self._watched: Sequence[Array] = ()
        self._solver: Solver | None = None

    def __reduce__(self) -> tuple[type["System"], tuple[Body]]:
        """A pickle leaves the factorisation out, which is large and easily made again."""
        return System, (self._body,)

    def update(self, slopes: Slopes, tolerance: float) -> bool:
        """Factorise anew if a watched coefficient has moved by more than this share. Returns whether it did."""
        if self._solver is not None and self._drift(slopes) <= tolerance:
            return False
        self._solver = None  # frees its memory
        self._solver = factorise(self._bands(slopes), self._body.shape.network, slopes.sheets, slopes.carriage)
        self._watched = slopes.watched
        return True

    def approximate(self, right: Array) -> Array:
        """An estimate of the unknowns that change the balances by this much."""
        assert self._solver is not None
        return self._solver.approximate(self._flat(right)).reshape(right.shape)

    def solve(self, right: Array) -> Array:
        """Those unknowns, to the accuracy of the factorised equations."""
        assert self._solver is not None
        return self._solver.solve(self._flat(right)).reshape(right.shape)

    @staticmethod
    def _flat(values: Array) -> Array:
        return values.reshape(len(values), int(np.prod(values.shape[1:])))

    def _drift(self, slopes: Slopes) -> float:
        pairs = zip(self._watched, slopes.watched, strict=True)
        drifts = [np.max(np.abs(new - old) / (np.minimum(new, old) + 1e-200), initial=0) for old, new in pairs]
        return self._body.shape.comm.max(np.array(drifts))

    def _bands(self, slopes: Slopes) -> Array:
        columns, nodes, fields, _ = slopes.local.shape
        transports = tuple(Transport(*map(kernel_array, transport)) for transport in slopes.transports)
        bands = np.empty((columns, nodes * fields, 2 * fields * DEGREE + 1))
        fill_bands(bands, self._body.depths.heights.ravel(), transports, slopes.local)
        return bands
