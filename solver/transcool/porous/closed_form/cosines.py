"""The cosine transform of values on a uniform grid of faces that ranks share."""

from functools import reduce

import numpy as np

from transcool.geometry import Grid
from transcool.interface import Array
from transcool.parallel import Communicator

_MOST_FACES_FOR_A_MATRIX = 128
"""Up to here a matrix is as fast as SciPy's transform, whose import would be a quarter of a short run."""


class CosineTransform:
    """Orthonormal. Amplitudes, and values on the grid, are flat along their last axis and whole on every rank."""

    def __init__(self, grid: Grid, comm: Communicator) -> None:
        self._grid = grid
        self.comm = comm
        self._own = np.argsort(grid.order)[comm.share(len(grid.order))]
        self.matrix: Array | None = None
        """From values to amplitudes, on a small grid."""
        if len(grid.order) <= _MOST_FACES_FOR_A_MATRIX:
            self.matrix = reduce(lambda outer, side: np.kron(outer, side).astype(float), map(_matrix, grid.shape))

    def squared_wavenumbers(self) -> Array:
        """k² of each mode, in 1/m². The first is zero."""
        sides = zip(self._grid.shape, self._grid.lengths, strict=True)
        wavenumbers = np.meshgrid(*(np.pi * np.arange(size) / length for size, length in sides), indexing="ij")
        return np.sum(np.square(wavenumbers), axis=0).ravel()

    def forward(self, values: Array) -> Array:
        """The amplitudes of values on the grid."""
        if self.matrix is not None:
            return self.matrix @ values
        from scipy import fft

        return fft.dctn(values.reshape(self._grid.shape), norm="ortho").ravel()

    def backward(self, amplitudes: Array) -> Array:
        """The values on the grid, for one set of amplitudes or a stack of them."""
        if self.matrix is not None:
            return (amplitudes.reshape(-1, len(self.matrix)) @ self.matrix).reshape(amplitudes.shape)
        from scipy import fft

        stacked = amplitudes.reshape(*amplitudes.shape[:-1], *self._grid.shape)
        return fft.idctn(stacked, axes=range(-len(self._grid.shape), 0), norm="ortho").reshape(amplitudes.shape)

    def on_grid(self, own: Array) -> Array:
        """The values on the grid, from each rank's own. It is collective."""
        return self.comm.join(own)[self._grid.order]

    def amplitudes_of(self, own: Array) -> Array:
        """The amplitudes, from each rank's own values. It is collective."""
        return self.forward(self.on_grid(own))

    def own_values(self, amplitudes: Array) -> Array:
        """The values on this rank's faces."""
        return self.backward(amplitudes)[..., self._own]


def _matrix(size: int) -> Array:
    """The transform along one side. The angles are reduced to one turn as whole numbers, which loses no digits."""
    modes = np.arange(size)[:, None]
    steps = modes * (2 * np.arange(size) + 1) % (4 * size)
    return np.sqrt(np.where(modes == 0, 1, 2) / size) * np.cos(np.pi / (2 * size) * steps)
