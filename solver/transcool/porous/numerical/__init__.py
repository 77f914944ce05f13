"""One wall for any material, coolant, supply and mesh: spectral elements in depth, and finite volumes along it."""

from transcool.porous.numerical.batches import BATCH, BatchedWall
from transcool.porous.numerical.equations import Fields
from transcool.porous.numerical.findings import Extremes, range_notes
from transcool.porous.numerical.shape import Shape, shape_of
from transcool.porous.numerical.state import Problem, Storage, WallState
from transcool.porous.numerical.wall import NumericalInterior, NumericalWall

__all__ = [
    "BATCH",
    "BatchedWall",
    "Extremes",
    "Fields",
    "NumericalInterior",
    "NumericalWall",
    "Problem",
    "Shape",
    "Storage",
    "WallState",
    "range_notes",
    "shape_of",
]
