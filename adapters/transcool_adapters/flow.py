"""What the preCICE loop asks of a flow solver."""

from dataclasses import dataclass
from pathlib import Path
from typing import Protocol

from transcool.interface import Array, GasSolver


@dataclass(frozen=True)
class FlowStatus:
    """The flow solver's own view of its last solve. It is the same on every rank."""

    converged: bool
    residuals: str
    """The residuals and their targets, in a few words."""
    y_plus: float
    """The largest on the interface."""


class FlowSolver(GasSolver, Protocol):
    """A flow solver behind the `Fluid` participant. Each `solve` goes on from the field that the last one left."""

    @property
    def points(self) -> Array:
        """The centres of this rank's faces of the interface, of shape (faces, dimensions), in m."""

    def status(self) -> FlowStatus:
        """How the last solve ended."""

    def finish(self, out: Path, plots: bool) -> None:
        """Write the flow's results after the last solve."""

    def close(self) -> None:
        """Stop the solver. It is called once, after a failure too."""
