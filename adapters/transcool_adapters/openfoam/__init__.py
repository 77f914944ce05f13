"""OpenFOAM as the hot gas, through its `externalCoupled` function object, which needs nothing compiled."""

from transcool_adapters.openfoam.programs import installed
from transcool_adapters.openfoam.solver import OpenFoamSettings, open_solver

__all__ = ["OpenFoamSettings", "installed", "open_solver"]
