"""Rules that tie several keys together. They read unchecked tables, so that all faults are reported at once."""

from collections.abc import Iterator, Mapping
from math import nan
from typing import Any

from transcool.case.slips import slip_behind
from transcool.case.tables import Coupling, Sample
from transcool.limits import MAX_COLUMNS, MAX_COUPLED_COLUMNS

ALTERNATIVES = {
    "coolant.mass_flow": ("coolant.reservoir_pressure",),
    "coolant.reservoir_pressure": ("coolant.mass_flow", "coolant.distribution"),
    "sample.backside_temperature": ("coolant.supply_temperature",),
    "coolant.supply_temperature": ("sample.backside_temperature",),
}
"""Keys, and those in whose place they stand."""

_WALL_TABLES = ("material", "sample", "coolant")


class _Keys(dict[str, Any]):
    """Values by dotted key."""

    def number(self, key: str, default: float = nan) -> float:
        """NaN where the value is no sane number, so that no comparison with it holds."""
        value = self.get(key, default)
        return value if isinstance(value, int | float) and abs(value) < 1e100 else nan


def contradictions(tables: Mapping[str, Any]) -> Iterator[str]:
    """One line for each rule that the tables break."""
    keys = _Keys(
        (f"{name}.{key}", value)
        for name, table in tables.items()
        if isinstance(table, dict)
        for key, value in table.items()
    )
    missing = [name for name in _WALL_TABLES if name not in tables]
    if len(missing) < len(_WALL_TABLES) or "hot_gas" not in tables:
        yield from (f"{name}: missing; a porous wall needs [material], [sample] and [coolant]" for name in missing)
    if "sample" in tables and "coolant" in tables:
        yield from _supply(keys)
        yield from _model(keys)
    if "sample" in tables and "hot_gas" in tables:
        yield from _placement(keys)
    yield from _ranges(keys)


def _supply(keys: _Keys) -> Iterator[str]:
    for first, second in (
        ("coolant.mass_flow", "coolant.reservoir_pressure"),
        ("sample.backside_temperature", "coolant.supply_temperature"),
    ):
        if first in keys and second in keys:
            yield f"{first} and {second}: each stands in place of the other; remove one"
        elif first not in keys and second not in keys:
            yield f"{first}: missing; add it, or {second} in its place"
    if "coolant.reservoir_pressure" in keys and keys.get("coolant.distribution") == "uniform":
        yield 'coolant.distribution: "uniform" contradicts coolant.reservoir_pressure, which is a plenum; remove it'
    if keys.number("coolant.mass_flow") == 0:
        if "coolant.supply_temperature" in keys:
            yield (
                "coolant.mass_flow: with coolant.supply_temperature the back face is insulated, and only coolant "
                "carries heat away; give a flow above 0, or sample.backside_temperature"
            )
        if keys.get("coolant.distribution") == "plenum":
            yield 'coolant.mass_flow: a plenum needs a flow above 0; give one, or distribution = "uniform"'


def _model(keys: _Keys) -> Iterator[str]:
    if keys.get("model.fluid_conduction") in ("exchange", "zero-gradient") and "coolant.conductivity" not in keys:
        yield "coolant.conductivity: missing; model.fluid_conduction needs it, in W/(m K)"
    plenum = "coolant.reservoir_pressure" in keys or keys.get("coolant.distribution") == "plenum"
    if keys.get("model.porous") == "2d":
        if keys.get("model.lateral_conduction") is False:
            yield (
                'model.lateral_conduction: false contradicts model.porous = "2d", which always conducts laterally; '
                "remove it, or set material.lateral_conductivity = 0"
            )
    elif plenum and keys.get("model.lateral_conduction") is True:
        yield (
            "model.lateral_conduction: true needs a uniform mass flux, which a plenum does not give; "
            'remove it, or set model.porous = "2d"'
        )


def _placement(keys: _Keys) -> Iterator[str]:
    for key in ("sample.start", "sample.length", "sample.width"):
        if key not in keys:
            yield f"{key}: missing; a sample in the hot gas needs it, in m"
    start, length = keys.number("sample.start"), keys.number("sample.length")
    if start < 0:
        yield f"sample.start: {start:g} lies before the inlet; give a distance from the inlet, at least 0"
    if start + length > keys.number("hot_gas.length") * (1 + 1e-12):
        slip = slip_behind("sample.start", start) or slip_behind("sample.length", length)
        yield (
            f"sample.start + sample.length: the sample ends at {start + length:g} m, past hot_gas.length = "
            f"{keys['hot_gas.length']:g} m; {slip or 'move or shorten the sample, or lengthen the flow'}"
        )


def _ranges(keys: _Keys) -> Iterator[str]:
    if "hot_gas.height" in keys and keys.number("hot_gas.mach") >= 1:
        yield "hot_gas.mach: a channel must be subsonic; lower it below 1, or remove hot_gas.height for a flat plate"
    least = keys.number("coupling.min_iterations", Coupling().min_iterations)
    most = keys.number("coupling.max_iterations", Coupling().max_iterations)
    if least > most and "coupling.min_iterations" in keys:
        yield f"coupling.min_iterations: {least:g} is above coupling.max_iterations = {most:g}; change either"
    columns = keys.number("sample.columns", Sample.model_fields["columns"].default)
    if columns <= MAX_COLUMNS < columns * keys.number("sample.columns_across"):
        yield f"sample.columns × sample.columns_across: over the limit of {MAX_COLUMNS:,} columns; use fewer"
    if keys.get("model.porous") == "2d" and columns > MAX_COUPLED_COLUMNS:
        yield f"sample.columns: the 2D model takes at most {MAX_COUPLED_COLUMNS:,}; use fewer"
