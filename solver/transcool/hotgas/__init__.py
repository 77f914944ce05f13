"""The built-in hot gas: thin-layer RANS equations, marched down a channel or along a flat plate."""

from transcool.hotgas.breakdown import BlowOffError
from transcool.hotgas.flow import GasFlow, GasWall
from transcool.hotgas.solver import BuiltinGas

__all__ = ["BlowOffError", "BuiltinGas", "GasFlow", "GasWall"]
