"""The case: its tables, and reading and checking them."""

from transcool.case.case import (
    Case,
    case_at,
    case_keys,
    declaration,
    gas_of,
    numeric_keys,
    read_as,
    reading_of,
    timetables_of,
    unit_of,
    variant,
    wall_of,
)
from transcool.case.files import case_text, example_case, example_text, load_case, store_case, stored_names
from transcool.case.hot_gas import HotGas
from transcool.case.keys import Curve
from transcool.case.methods import Coupling
from transcool.case.plausibility import implausible_values
from transcool.case.probes import Probe
from transcool.case.versions import library_versions
from transcool.case.wall import ESTIMABLE, USUAL_COLUMNS, Coolant, Layer, Radiation, Sample
from transcool.case.wall_case import WallCase
from transcool.case.zones import Zone

__all__ = [
    "ESTIMABLE",
    "USUAL_COLUMNS",
    "Case",
    "Coolant",
    "Coupling",
    "Curve",
    "HotGas",
    "Layer",
    "Probe",
    "Radiation",
    "Sample",
    "WallCase",
    "Zone",
    "case_at",
    "case_keys",
    "case_text",
    "declaration",
    "example_case",
    "example_text",
    "gas_of",
    "implausible_values",
    "library_versions",
    "load_case",
    "numeric_keys",
    "read_as",
    "reading_of",
    "store_case",
    "stored_names",
    "timetables_of",
    "unit_of",
    "variant",
    "wall_of",
]
