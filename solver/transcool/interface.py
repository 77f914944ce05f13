"""Where the two domains meet: what the gas puts on the wall, and what the wall answers.

Every array holds one value for each face of the interface that this rank owns.
"""

from dataclasses import dataclass
from typing import Protocol

import numpy as np
from numpy.typing import NDArray

Array = NDArray[np.float64]
Indices = NDArray[np.int64]


@dataclass(frozen=True)
class Loads:
    """What the gas puts on the wall, averaged over each face."""

    pressure: Array
    """Pa."""
    heat_flux: Array
    """W/m², positive into the wall; conduction alone, without the enthalpy of the coolant."""


@dataclass(frozen=True)
class Response:
    """What the wall answers."""

    temperature: Array
    """K, of the solid surface and of the coolant that leaves it."""
    mass_flux: Array
    """kg/(m² s), positive out of the wall."""


class GasSolver(Protocol):
    """A steady hot-gas flow over the interface."""

    def solve(self, response: Response) -> Loads:
        """The loads of the flow over a wall in this state."""
