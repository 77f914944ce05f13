"""The dotted keys of a case, and their units."""

from functools import cache

from transcool.case.case import Case
from transcool.case.problems import key_paths

# By the end of a key's name.
_UNITS = {
    "temperature": "K",
    "tolerance": "K",
    "pressure": "Pa",
    "conductivity": "W/(m K)",
    "permeability": "m²",
    "volumetric_heat_transfer": "W/(m³ K)",
    "mass_flow": "kg/s",
    "gas_constant": "J/(kg K)",
    "specific_heat": "J/(kg K)",
    "viscosity": "Pa s",
    **dict.fromkeys(("forchheimer", "thickness", "start", "length", "width", "height"), "m"),
}


@cache
def case_keys() -> tuple[str, ...]:
    """Every key, as `table.key`."""
    return tuple(".".join(path) for path in key_paths(Case) if len(path) == 2)


def unit_of(key: str) -> str:
    """The SI unit of a key; empty where it has none."""
    return next((unit for ending, unit in _UNITS.items() if key.endswith(ending)), "")
