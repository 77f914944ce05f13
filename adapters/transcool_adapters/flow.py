"""What the preCICE loop asks of a flow solver."""

from dataclasses import dataclass
from pathlib import Path
from typing import Protocol

from transcool.coupling.external import Patch
from transcool.interface import GasSolver
from transcool_adapters.notes import Species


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
    def patch(self) -> Patch:
        """The whole interface. Each rank couples its `Communicator.share` of the faces."""

    @property
    def species(self) -> Species | None:
        """The gas that the coolant turns into, where the solver has one species alone."""

    def move_to(self, time: float) -> None:
        """Take the inflow of this time in s, if the solver's varies. The flow itself is steady at any time."""

    def status(self) -> FlowStatus:
        """How the last solve ended."""

    def finish(self, out: Path, plots: bool) -> None:
        """Write the flow's results after the last solve."""

    def close(self) -> None:
        """Stop the solver. It is called once, after a failure too."""
