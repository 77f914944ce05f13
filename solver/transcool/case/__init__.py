"""The case: its tables, and reading and checking them."""

from transcool.case.case import Case, WallCase, gas_of, wall_of
from transcool.case.files import case_text, example_case, example_text, load_case
from transcool.case.keys import case_keys, unit_of
from transcool.case.tables import Coupling, HotGas, Sample

__all__ = [
    "Case",
    "Coupling",
    "HotGas",
    "Sample",
    "WallCase",
    "case_keys",
    "case_text",
    "example_case",
    "example_text",
    "gas_of",
    "load_case",
    "unit_of",
    "wall_of",
]
