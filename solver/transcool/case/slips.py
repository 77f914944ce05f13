"""Values that were probably given in another unit than the SI one."""

from collections.abc import Iterator, Mapping
from math import inf
from typing import Any, NamedTuple


class _Slip(NamedTuple):
    low: float
    high: float
    unit: str
    si_unit: str
    factor: float = 1.0
    offset: float = 0.0


_CELSIUS = _Slip(-273.15, 70, "°C", "K", offset=273.15)
_BAR = _Slip(0, 100, "bar", "Pa", 1e5)
_MILLIMETRES = _Slip(20, inf, "mm", "m", 1e-3)

# The range of each key in which another unit is likelier than the SI one.
_SLIPS = {
    "material.porosity": _Slip(1, 100, "percent", "as a fraction", 0.01),
    "sample.thickness": _MILLIMETRES._replace(low=0.5),
    "sample.start": _MILLIMETRES,
    "sample.length": _MILLIMETRES._replace(low=10),
    "sample.width": _MILLIMETRES._replace(low=10),
    "sample.backside_temperature": _CELSIUS,
    "coolant.supply_temperature": _CELSIUS,
    "coolant.reservoir_pressure": _BAR,
    "coolant.specific_heat": _Slip(0, 50, "kJ/(kg K)", "J/(kg K)", 1e3),
    "hot_gas.temperature": _CELSIUS._replace(high=40),
    "hot_gas.wall_temperature": _CELSIUS,
    "hot_gas.pressure": _BAR,
    "hot_gas.length": _MILLIMETRES._replace(low=50),
    "hot_gas.height": _MILLIMETRES._replace(low=5),
}
_LARGEST_USUAL_MASS_FLUX = 100.0
_LARGEST_USUAL_BLOWING_RATIO = 0.2


def slip_behind(key: str, value: Any) -> str | None:
    """A hint, if the value of this dotted key looks like one in another unit."""
    slip = _SLIPS.get(key)
    if slip is None or not isinstance(value, int | float) or not slip.low <= value <= min(slip.high, 1e9):
        return None
    return f"if you meant {slip.unit}, write {value * slip.factor + slip.offset:g} ({slip.si_unit})"


def likely_slips(tables: Mapping[str, Mapping[str, Any]], gas_mass_flux: float | None) -> Iterator[str]:
    """A warning for each valid value that looks like one in another unit."""
    for name, table in tables.items():
        for key, value in table.items():
            if hint := slip_behind(f"{name}.{key}", value):
                yield f"{name}.{key} = {value:g} is unusual; {hint}"
    sample, mass_flow = tables.get("sample", {}), tables.get("coolant", {}).get("mass_flow", 0)
    mass_flux = mass_flow / (sample.get("length", inf) * sample.get("width", inf))
    if mass_flux > min(_LARGEST_USUAL_MASS_FLUX, _LARGEST_USUAL_BLOWING_RATIO * (gas_mass_flux or inf)):
        yield (
            f"coolant.mass_flow = {mass_flow:g} is {mass_flux:.4g} kg/(m² s), which is unusual; "
            f"if you meant g/s, write {mass_flow / 1e3:g} (kg/s)"
        )
