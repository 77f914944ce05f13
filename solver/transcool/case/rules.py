"""Rules that tie several keys together. They read unchecked tables, so that all faults are reported at once."""

from collections.abc import Iterator, Mapping
from typing import Any

from transcool.case.entries import Entries
from transcool.case.gas_rules import gas_contradictions
from transcool.case.material_rules import material_contradictions
from transcool.case.methods import Coupling
from transcool.case.probes import probe_contradictions
from transcool.case.transient_rules import transient_contradictions
from transcool.case.wall import COOLANT_CONSTANTS, USUAL_COLUMNS
from transcool.case.zones import zone_contradictions
from transcool.limits import MAX_COLUMNS, MAX_COUPLED_COLUMNS

_WALL_TABLES = ("material", "sample", "coolant")


def contradictions(tables: Mapping[str, Any]) -> Iterator[str]:
    """One line for each rule that the tables break."""
    entries = Entries(tables)
    present = {"material" if name == "layer" else name for name in tables}
    missing = [name for name in _WALL_TABLES if name not in present]
    if len(missing) < len(_WALL_TABLES) or "hot_gas" not in tables or {"radiation", "transient", "zone"} & present:
        yield from (f"{name}: missing; a porous wall needs [material], [sample] and [coolant]" for name in missing)
    yield from material_contradictions(entries)
    yield from probe_contradictions(entries)
    yield from transient_contradictions(entries)
    if "coolant" in tables:
        yield from _properties(entries)
    if "sample" in tables and "coolant" in tables:
        yield from _supply(entries, tables.get("zone"))
        yield from _model(entries)
    if "hot_gas" in tables:
        yield from gas_contradictions(entries)
    yield from _ranges(entries)


def _properties(entries: Entries) -> Iterator[str]:
    if "coolant.fluid" not in entries:
        for key in COOLANT_CONSTANTS[:-1]:
            if key not in entries:
                yield f"{key}: missing; add it, or coolant.fluid in place of the constants"
    elif constants := [key for key in COOLANT_CONSTANTS if key in entries]:
        yield f"coolant.fluid stands in place of {', '.join(constants)}; remove the one or the other"


def _supply(entries: Entries, zones: Any) -> Iterator[str]:
    if zones is None:
        yield from entries.one_of("coolant.mass_flow", "coolant.reservoir_pressure")
    elif isinstance(zones, list | tuple):
        yield from zone_contradictions(entries, len(zones))
    yield from entries.one_of("sample.backside_temperature", "coolant.supply_temperature")
    if "coolant.reservoir_pressure" in entries and entries.get("coolant.distribution") == "uniform":
        yield 'coolant.distribution: "uniform" contradicts coolant.reservoir_pressure, which is a plenum; remove it'


def _model(entries: Entries) -> Iterator[str]:
    conducts = entries.get("model.fluid_conduction") in ("exchange", "zero-gradient")
    if conducts and not {"coolant.conductivity", "coolant.fluid"} & entries.keys():
        yield "coolant.conductivity: missing; model.fluid_conduction needs it, in W/(m K)"
    if entries.get("model.axisymmetric") is True and "sample.width" in entries:
        yield "sample.width: an axisymmetric wall is a whole ring, and has no width; remove it"
    if entries.get("model.porous") == "2d" and entries.get("model.lateral_conduction") is False:
        yield (
            'model.lateral_conduction: false contradicts model.porous = "2d", which always conducts laterally; '
            "remove it. For a solid that does not, set its lateral_conductivity = 0 as well"
        )


def _ranges(entries: Entries) -> Iterator[str]:
    least = entries.number("coupling.min_iterations", Coupling().min_iterations)
    most = entries.number("coupling.max_iterations", Coupling().max_iterations)
    if least > most and "coupling.min_iterations" in entries:
        yield f"coupling.min_iterations: {least:g} is above coupling.max_iterations = {most:g}; change either"
    columns = entries.number("sample.columns", USUAL_COLUMNS)
    if columns <= MAX_COLUMNS < columns * entries.number("sample.columns_across"):
        yield f"sample.columns × sample.columns_across: over the limit of {MAX_COLUMNS:,} columns; use fewer"
    if entries.get("model.porous") == "2d" and columns > MAX_COUPLED_COLUMNS:
        yield f"sample.columns: the 2D model takes at most {MAX_COUPLED_COLUMNS:,}; use fewer"
