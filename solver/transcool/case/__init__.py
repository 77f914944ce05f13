"""The case: its tables, and reading and checking them."""

from transcool.case.case import Case, WallCase, case_keys, gas_of, wall_of
from transcool.case.files import case_text, example_case, example_text, load_case
from transcool.case.slips import likely_slips
from transcool.case.tables import Coupling, HotGas, Sample
from transcool.case.units import unit_of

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
    "likely_slips",
    "load_case",
    "unit_of",
    "wall_of",
]
