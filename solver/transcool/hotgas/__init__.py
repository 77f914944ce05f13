"""The built-in hot gas: thin-layer RANS equations, marched along a channel, a plate, a contour or a nose."""

from transcool.hotgas.breakdown import BlowOffError
from transcool.hotgas.flow import GasFlow, GasWall
from transcool.hotgas.march import TOLERANCE
from transcool.hotgas.path import path_of
from transcool.hotgas.solver import BuiltinGas

__all__ = ["TOLERANCE", "BlowOffError", "BuiltinGas", "GasFlow", "GasWall", "path_of"]
