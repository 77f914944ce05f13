"""Anderson mixing, the quasi-Newton method that preCICE calls IQN-ILS."""

from collections import deque

import numpy as np

from transcool.interface import Array


class AndersonMixer:
    """Speeds up the iteration x ← f(x) with the last `depth` steps. A depth of 0 leaves it as it is.

    Steps that differ from a mix of the others by less than the share `noise` are left out.
    """

    def __init__(self, depth: int, noise: float) -> None:
        self._images: deque[Array] = deque(maxlen=depth + 1)
        self._residuals: deque[Array] = deque(maxlen=depth + 1)
        self._noise = noise

    def forget(self) -> None:
        """Drop the steps so far, because f has changed."""
        self._images.clear()
        self._residuals.clear()

    def mix(self, image: Array, residual: Array) -> Array:
        """The next x: the mix of the images f(x) whose residuals, f(x) - x in any weighting, cancel best."""
        self._images.append(image)
        self._residuals.append(residual.ravel())
        if len(self._images) == 1:
            return image
        changes = np.diff(self._residuals, axis=0)
        sizes = np.maximum(np.linalg.norm(changes, axis=1), np.finfo(float).tiny)
        weights = np.linalg.lstsq(changes.T / sizes, self._residuals[-1], rcond=self._noise)[0] / sizes
        return image - np.tensordot(weights, np.diff(self._images, axis=0), axes=1)
