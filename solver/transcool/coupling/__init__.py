"""The iteration between gas and wall, and its result."""

from transcool.coupling.alone import solve_wall
from transcool.coupling.builtin import builtin_gas, faces_of, gas_reference, has_foreign_coolant, sample_area
from transcool.coupling.columns import column_edges, is_graded
from transcool.coupling.given import FaceLoads, GivenLoads
from transcool.coupling.iteration import Guess, WallIteration
from transcool.coupling.result import FORMAT_VERSION, Result, Stopwatch, domains_of
from transcool.coupling.steady import couple, peak_on, run

__all__ = [
    "FORMAT_VERSION",
    "FaceLoads",
    "GivenLoads",
    "Guess",
    "Result",
    "Stopwatch",
    "WallIteration",
    "builtin_gas",
    "column_edges",
    "couple",
    "domains_of",
    "faces_of",
    "gas_reference",
    "has_foreign_coolant",
    "is_graded",
    "peak_on",
    "run",
    "sample_area",
    "solve_wall",
]
