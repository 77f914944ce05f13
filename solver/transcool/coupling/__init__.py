"""The iteration between gas and wall, and its result."""

from transcool.coupling.given_loads import solve_wall
from transcool.coupling.iteration import Step, WallIteration
from transcool.coupling.result import FORMAT_VERSION, Domains, Result, domains_of, make_result
from transcool.coupling.simulation import builtin_gas, couple, run
from transcool.coupling.stopwatch import Stopwatch

__all__ = [
    "FORMAT_VERSION",
    "Domains",
    "Result",
    "Step",
    "Stopwatch",
    "WallIteration",
    "builtin_gas",
    "couple",
    "domains_of",
    "make_result",
    "run",
    "solve_wall",
]
