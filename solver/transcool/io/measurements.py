"""The data of a fit: a table with a row for each test, or for each time of a transient."""

import logging
import re
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from transcool.case import Case, case_keys, declaration, variant, wall_of
from transcool.case.entries import LISTS, split_key
from transcool.errors import InputError, suggest
from transcool.interface import Array
from transcool.properties.choice import coolant_model
from transcool.ranges import check_range
from transcool.text import naming
from transcool.text.foreign import refuse_foreign_format
from transcool.text.header import Sought
from transcool.text.names import QUANTITIES, quantity_in, readings, tidy, unit_after
from transcool.text.preamble import stated_unit
from transcool.text.table import Rows, read_rows
from transcool.text.units import STANDARD_FLOW, Unit, Units

_log = logging.getLogger(__name__)

LOADS = ("pressure", "heat_flux", "heat_transfer_coefficient", "recovery_temperature")
MEASURED = {"reservoir_pressure": "Pa", "pressure_drop": "Pa", "mass_flow": "kg/s"}
"""Besides the probes, with their units."""

_STANDARD_TEMPERATURE = 273.15
_STANDARD_PRESSURE = 101325.0
_MOST_NAMED = 10


@dataclass(frozen=True)
class Data:
    """The table's columns in SI units. An empty cell is NaN, or None among the settings."""

    path: Path
    rows: list[int]
    """The number that an editor shows beside each."""
    labels: list[str]
    """Of the test that each row belongs to."""
    time: Array | None
    settings: dict[str, list[Any]]
    """By dotted key."""
    loads: dict[str, Array]
    measured: dict[str, Array]
    errors: dict[str, Array]
    """The stated deviations of some measured columns."""


class _Column(NamedTuple):
    name: str
    spelled_unit: str


@dataclass(frozen=True)
class _Names(Sought):
    """It recognises the columns of the data of one case."""

    units: Mapping[str, str] = field(default_factory=dict)
    """The SI unit of each name that a column may have."""

    def columns(self, labels: Sequence[str]) -> dict[str, int]:
        return {column.name: index for index, column in enumerate(map(self.column, labels)) if column}

    def filled(self, labels: Sequence[str]) -> list[int]:
        return []

    def column(self, label: str) -> _Column | None:
        """None if it is not one of ours."""
        return next(self._readings(label), None)

    def _readings(self, label: str) -> Iterator[_Column]:
        if tidy(label) in self.units:
            yield _Column(tidy(label), "")
        for name in sorted(self.units, key=lambda name: (not tidy(label).startswith(name), -len(name))):
            unit, is_loose = unit_after(label, name) or (None, False)
            if unit is not None and (not is_loose or self.unit(name, unit) or self.standard_flow(name, unit)):
                yield _Column(name, unit)
        for quantity in (*LOADS, "time"):
            yield from (_Column(quantity, each.spelled_unit) for each in readings(label, quantity) if each.plausible)

    def units_of(self, name: str) -> Units:
        si = self.units[name]
        known = any(quantity.units.si == (si or "-") for quantity in QUANTITIES.values())
        return QUANTITIES[quantity_in(si)].units if known else Units((si,), {si: Unit(1.0)})

    def unit(self, name: str, spelling: str) -> Unit | None:
        return self.units_of(name).find(spelling)

    def standard_flow(self, name: str, spelling: str) -> Unit | None:
        return STANDARD_FLOW.find(spelling) if spelling and self.units[name] == "kg/s" else None


def measurable(case: Case) -> dict[str, str]:
    """The SI unit of each name under which something can be measured."""
    return MEASURED | {probe.name: "K" for probe in case.probe or ()}


def read_data(path: Path, case: Case) -> Data:
    """Read the table as one of loads is read. Errors name the file."""
    units = {name: QUANTITIES[name].units.si for name in (*LOADS, "time")} | {"test": ""} | _units_of_keys(case)
    units |= measurable(case) | {f"{name}_error": unit for name, unit in measurable(case).items()}
    names = _Names((), None, example="pressure, mass_flow, pressure_drop", units=units)
    with naming(path):
        refuse_foreign_format(path)
        rows = read_rows(path, names)
        places = _places(path, rows, names)
        numbers = [number for number, _ in rows]
        words = [name for name in places if name == "test" or ((key := declaration(name)) and not key.is_continuous)]
        numeric = [name for name in places if name not in words]
        cells = dict(zip(numeric, rows.read_with_gaps([places[name] for name in numeric]).T, strict=True))
        texts = {name: [row[places[name]] if places[name] < len(row) else "" for _, row in rows] for name in words}
        spelled = {name: _spelled_unit(name, rows, places, names) for name in numeric}
        values = {name: _in_si(name, cells[name], spelled[name], rows, places[name], names) for name in numeric}
        for name in (name for name in numeric if names.standard_flow(name, spelled[name])):
            values[name] = values[name] * _standard_densities(case, texts, values, len(numbers))
            _log.warning(
                "%s: %s is taken as a volume of ideal gas at 0 °C and 101,325 Pa. If your meter refers to another "
                "state, give a mass flow",
                *(path, name),
            )
        return _sorted_out(path, case, numbers, values, texts)


def _units_of_keys(case: Case) -> dict[str, str]:
    units: dict[str, str] = {}
    for dotted, declared in case_keys().items():
        name, _, key = split_key(dotted)
        listed = (f"{name}.{number}" for number, _ in enumerate(getattr(case, name) or (), start=1))
        units |= {f"{table}.{key}": declared.unit for table in (listed if name in LISTS else [name])}
    return units


def _places(path: Path, rows: Rows, names: _Names) -> dict[str, int]:
    """The index of each column that is used."""
    labels = [tidy(label) for label in rows.header.labels]
    places: dict[str, int] = {}
    for index, label in enumerate(labels):
        if (column := names.column(label)) and places.setdefault(column.name, index) != index:
            raise InputError(f"{labels[places[column.name]]!r} and {label!r} both give {column.name}; remove one")
    unused = [label[:80] for index, label in enumerate(labels) if label and index not in places.values()]
    for label in unused[:_MOST_NAMED]:
        remedy = suggest(label, names.units)
        remedy = f"; {remedy}" if remedy.endswith("?") else ""
        _log.warning("%s: %r is neither a key nor a measurement, so it is not used%s", path, label, remedy)
    if len(unused) > _MOST_NAMED:
        _log.warning("%s: nor are %s", path, ", ".join(map(repr, unused[_MOST_NAMED:]))[:2000])
    return places


def _spelled_unit(name: str, rows: Rows, places: Mapping[str, int], names: _Names) -> str:
    """A deviation without a unit has that of its measurement."""
    column = names.column(rows.header.labels[places[name]])
    assert column is not None
    if name in (*LOADS, "time"):
        return column.spelled_unit or stated_unit(rows.header.preamble, name, name.replace("_", " "))
    if name.endswith("_error") and name.removesuffix("_error") in places:
        return column.spelled_unit or _spelled_unit(name.removesuffix("_error"), rows, places, names)
    return column.spelled_unit


def _in_si(name: str, cells: Array, spelling: str, rows: Rows, index: int, names: _Names) -> Array:
    """A flow by volume stays one."""
    label = tidy(rows.header.labels[index])
    unit = names.unit(name, spelling) or names.standard_flow(name, spelling)
    if unit is None:
        usual = ", ".join([*names.units_of(name).usual, *STANDARD_FLOW.usual * (names.units[name] == "kg/s")])
        raise InputError(f"{label!r}: {spelling!r} is no known unit of {name}; convert the values to one of {usual}")
    is_a_difference = name == "pressure_drop" or name.endswith("_error")
    is_gauge = unit.datum == "gauge" or re.search("gau?ge|relative", label, re.IGNORECASE)
    if names.units[name] == "Pa" and is_gauge and not is_a_difference:
        raise InputError(f"{label!r} is a gauge pressure; give absolute ones")
    if np.isinf(cells).any():
        raise InputError(f"row {rows.number(int(np.isinf(cells).argmax()))}: {name} is not finite")
    return cells * unit.factor if is_a_difference else unit.to_si(cells)


def _standard_densities(case: Case, texts: Mapping[str, list[str]], values: Mapping[str, Array], count: int) -> Array:
    """Of each row's coolant, kg/m³."""
    coolant = wall_of(case).coolant
    own = np.full(count, coolant_model(coolant).gas_constant)
    constants = np.where(np.isnan(given := values.get("coolant.gas_constant", own)), own, given)
    for index, fluid in enumerate(texts.get("coolant.fluid", ())):
        if fluid:
            constants[index] = coolant_model(wall_of(variant(case, {"coolant.fluid": fluid})).coolant).gas_constant
    return _STANDARD_PRESSURE / (constants * _STANDARD_TEMPERATURE)


def _sorted_out(path: Path, case: Case, rows: list[int], values: dict[str, Array], texts: dict[str, list[str]]) -> Data:
    """Which columns are set, and which measured."""
    is_supplied = {"coolant.mass_flow", "coolant.reservoir_pressure"} & values.keys()
    has_pressure = bool({"reservoir_pressure", "pressure_drop"} & values.keys())
    if "mass_flow" in values and not is_supplied and (has_pressure or wall_of(case).coolant.mass_flow is not None):
        values["coolant.mass_flow"] = values.pop("mass_flow")
    measured = {name: values[name] for name in measurable(case) if name in values and np.isfinite(values[name]).any()}
    if not measured:
        raise InputError(f"it has no measurement; add a column of {', '.join(measurable(case))}, or of a [[probe]]")
    errors = {name: values[f"{name}_error"] for name in measured if f"{name}_error" in values}
    for name in values:
        if name.endswith("_error") and name.removesuffix("_error") not in measured and name not in measured:
            _log.warning("%s: %s is not used, since %s is no measurement here", path, name, name.removesuffix("_error"))
    for name, column in measured.items():
        if name not in ("pressure_drop", "mass_flow") and (column <= 0).any():
            row = rows[int((column <= 0).argmax())]
            raise InputError(f"row {row}: {name} must be above 0; state its unit in the header, or empty the cell")
    if "reservoir_pressure" in measured and "pressure" in values:
        _refuse_backflow(rows, measured["reservoir_pressure"], values["pressure"])
    for name, deviations in errors.items():
        if (deviations <= 0).any():
            raise InputError(f"row {rows[int((deviations <= 0).argmax())]}: {name}_error must be above 0")
    loads = {name: values[name] for name in LOADS if name in values}
    for name, column in loads.items():
        given = np.flatnonzero(~np.isnan(column))
        check_range(name, column[given], [f"row {rows[index]}" for index in given].__getitem__)
    settings: dict[str, list[Any]] = {
        name: [None if np.isnan(cell) else cell for cell in column.tolist()]
        for name, column in values.items()
        if declaration(name)
    }
    settings |= {name: list(map(_word, cells)) for name, cells in texts.items() if name != "test"}
    return Data(path, rows, texts.get("test", [""] * len(rows)), values.get("time"), settings, loads, measured, errors)


def _refuse_backflow(rows: list[int], reservoir: Array, outside: Array) -> None:
    """Without any flow the two are equal, but for a gauge's noise."""
    if (is_below := reservoir < 0.9 * outside).any():
        raise InputError(
            f"row {rows[int(is_below.argmax())]}: reservoir_pressure lies below the pressure outside; "
            "give absolute pressures, or name the column pressure_drop"
        )


def _word(cell: str) -> Any:
    """The value of a key that is no quantity."""
    return int(cell) if cell.isdecimal() else {"": None, "true": True, "false": False}.get(cell.casefold(), cell)
