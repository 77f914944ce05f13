"""Transpiration cooling: a porous wall coupled to a hot turbulent gas.

The names in `__all__` are the public ones. The subpackages are internal, and may change in any release.
"""

from importlib import import_module
from typing import TYPE_CHECKING, Any

from transcool.errors import InputError, SolutionError
from transcool.version import __version__

if TYPE_CHECKING:
    from transcool.case import Case, load_case
    from transcool.coupling import Result
    from transcool.io.loads import read_loads
    from transcool.io.results import write_results
    from transcool.porous import Columns, solve_columns
    from transcool.studies.fitting import fit
    from transcool.studies.optimizing import optimize
    from transcool.studies.running import run
    from transcool.studies.sizing import size
    from transcool.studies.sweeping import sweep
    from transcool.studies.uncertainty import uncertainty

__all__ = [
    "Case",
    "Columns",
    "InputError",
    "Result",
    "SolutionError",
    "__version__",
    "fit",
    "load_case",
    "optimize",
    "read_loads",
    "run",
    "size",
    "solve_columns",
    "sweep",
    "uncertainty",
    "write_results",
]

# Imported on first use, so that `transcool --help` does not wait for Numba.
_HOMES = {
    "Case": "case",
    "load_case": "case",
    "Result": "coupling",
    "run": "studies.running",
    "read_loads": "io.loads",
    "write_results": "io.results",
    "Columns": "porous",
    "solve_columns": "porous",
    "fit": "studies.fitting",
    "optimize": "studies.optimizing",
    "size": "studies.sizing",
    "sweep": "studies.sweeping",
    "uncertainty": "studies.uncertainty",
}


def __getattr__(name: str) -> Any:
    if name not in _HOMES:
        raise AttributeError(f"module 'transcool' has no attribute {name!r}")
    return getattr(import_module(f"transcool.{_HOMES[name]}"), name)


def __dir__() -> list[str]:
    return __all__
