"""The object "openfoam" of the adapter configuration."""

from pathlib import Path
from typing import Annotated

from pydantic import Field

from transcool_adapters.config import Name, RelativePath, Settings


class OpenFoamSettings(Settings):
    """Which case to run, and how far to converge it."""

    case: RelativePath = Path()
    """The case folder."""
    solver: Name = "rhoSimpleFoam"
    """A steady, compressible solver on the PATH."""
    ranks: Annotated[int, Field(ge=1)] | None = None
    """Left out, one for each processor folder of the case."""
    max_iterations: Annotated[int, Field(ge=1)] = 3000
    """The solver's budget in one coupling iteration."""
    residual: Annotated[float, Field(gt=0, lt=1)] = 1e-5
    """The target for the initial residual of every equation."""
