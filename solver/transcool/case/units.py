"""The unit of each key of a case."""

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


def unit_of(key: str) -> str:
    """The SI unit of a key; empty where it has none."""
    return next((unit for ending, unit in _UNITS.items() if key.endswith(ending)), "")
