"""Valid input that is probably not what the user meant."""

from collections.abc import Container, Iterator
from math import inf
from typing import TYPE_CHECKING, Any, NamedTuple

if TYPE_CHECKING:
    from transcool.case.case import Case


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
# Keys whose defaults follow others. A result's case.toml has them written out, and then they no longer do.
_FOLLOWERS = {
    "material.lateral_conductivity": "material.solid_conductivity",
    "material.lateral_permeability": "material.permeability",
    "model.lateral_conduction": "coolant.distribution",
}
_LARGEST_USUAL_MASS_FLUX = 100.0
_LARGEST_USUAL_BLOWING_RATIO = 0.2


def slip_behind(key: str, value: Any) -> str | None:
    """A hint, if the value of this dotted key looks like one in another unit."""
    slip = _SLIPS.get(key)
    if slip is None or not isinstance(value, int | float) or not slip.low <= value <= min(slip.high, 1e9):
        return None
    return f"if you meant {slip.unit}, write {value * slip.factor + slip.offset:g} ({slip.si_unit})"


def likely_slips(case: "Case", changed: Container[str]) -> Iterator[str]:
    """A warning for each value that looks like one in another unit, or that a `changed` key has left behind."""
    values = {
        f"{name}.{key}": value
        for name, table in case.model_dump(exclude_none=True).items()
        for key, value in table.items()
    }
    for key, value in values.items():
        if hint := slip_behind(key, value):
            yield f"{key} = {value:g} is unusual; {hint}"
        if key in _FOLLOWERS and (leader := _FOLLOWERS[key]) in changed and key not in changed:
            yield f"{key} stays {str(value).lower()}, as the case sets it; to let it follow {leader}, add --set {key}="
    mass_flow = values.get("coolant.mass_flow", 0)
    mass_flux = mass_flow / (values.get("sample.length", inf) * values.get("sample.width", inf))
    if mass_flux > min(
        _LARGEST_USUAL_MASS_FLUX, _LARGEST_USUAL_BLOWING_RATIO * (case.hot_gas.mass_flux if case.hot_gas else inf)
    ):
        yield (
            f"coolant.mass_flow = {mass_flow:g} is {mass_flux:.4g} kg/(m² s), which is unusual; "
            f"if you meant g/s, write {mass_flow / 1e3:g} (kg/s)"
        )
