"""The one entry point for adapters: the wall and the built-in gas, each with the other side in another program."""

from transcool.coupling.external.gas import ExternalGas
from transcool.coupling.external.patch import Patch
from transcool.coupling.external.transient import TransientWall, Waveform
from transcool.coupling.external.wall import ExternalWall, SteadyWall, heat_flux_at
from transcool.coupling.given import FaceLoads
from transcool.coupling.result import Result

__all__ = [
    "ExternalGas",
    "ExternalWall",
    "FaceLoads",
    "Patch",
    "Result",
    "SteadyWall",
    "TransientWall",
    "Waveform",
    "heat_flux_at",
]
