"""Anderson mixing, the quasi-Newton method that preCICE calls IQN-ILS."""

from collections import deque

import numpy as np

from transcool.interface import Array


class AndersonMixer:
    """Speeds up the iteration x ← f(x) with the last `depth` steps. A depth of 0 leaves it as it is."""

    def __init__(self, depth: int) -> None:
        self._images: deque[Array] = deque(maxlen=depth + 1)
        self._residuals: deque[Array] = deque(maxlen=depth + 1)

    def forget(self) -> None:
        """Drop the steps so far, because f has changed."""
        self._images.clear()
        self._residuals.clear()

    def mix(self, guess: Array, image: Array) -> Array:
        """The next guess: the mix of the images f(x) whose residuals f(x) - x cancel best."""
        self._images.append(image)
        self._residuals.append(image - guess)
        if len(self._images) == 1:
            return image
        changes = np.diff(self._residuals, axis=0)
        sizes = np.maximum(np.linalg.norm(changes, axis=1), np.finfo(float).tiny)
        weights = np.linalg.lstsq(changes.T / sizes, self._residuals[-1], rcond=1e-6)[0] / sizes
        return image - weights @ np.diff(self._images, axis=0)
