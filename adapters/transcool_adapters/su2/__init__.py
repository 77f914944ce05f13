"""SU2 as the hot gas, through its Python wrapper."""

from transcool_adapters.su2.solver import Su2Settings, open_solver
from transcool_adapters.su2.wrapper import installed

__all__ = ["Su2Settings", "installed", "open_solver"]
