"""A whole case, checked as it is built."""

import logging
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from functools import cache
from pathlib import Path
from typing import Any, get_args

import numpy as np
from pydantic import BaseModel, ValidationError

from transcool.case.entries import LISTS, Entries, split_key
from transcool.case.hot_gas import HotGas
from transcool.case.keys import Curve, Key, Table, key_of
from transcool.case.methods import Coupling, Model, Transient
from transcool.case.probes import Probe
from transcool.case.problems import describe, refuse
from transcool.case.rules import contradictions
from transcool.case.uncertainty import Uncertainty, by_dotted_key, uncertainty_problems
from transcool.case.wall import Coolant, Layer, Material, Radiation, Sample
from transcool.case.wall_case import WallCase
from transcool.case.zones import Zone
from transcool.errors import InputError, suggest
from transcool.logs import noting_warnings

_log = logging.getLogger(__name__)

_IN_TIME = ("coolant", "zone", "hot_gas")
"""The tables whose values may vary in time."""


@dataclass(frozen=True)
class Reading:
    """How a case came to be, for its report. It plays no part in comparing cases."""

    path: str | None = field(default=None, compare=False)
    warnings: tuple[str, ...] = field(default=(), compare=False)


class Case(Table):
    """A simulation's input. It is immutable, and each key is an attribute, such as `case.coolant.mass_flow`.

    A value that is valid, but probably not meant, is logged as a warning.

    Args:
        **tables: A dictionary for each table of the case file, in SI units; for `layer`, `zone` and `probe`, a list.

    Raises:
        InputError: If a key is unknown, missing, out of its range or contradicts another. The message lists them all.
    """

    material: Material | None = None
    layer: tuple[Layer, ...] | None = None
    sample: Sample | None = None
    coolant: Coolant | None = None
    zone: tuple[Zone, ...] | None = None
    radiation: Radiation | None = None
    hot_gas: HotGas | None = None
    transient: Transient | None = None
    probe: tuple[Probe, ...] | None = None
    model: Model = Model()
    coupling: Coupling = Coupling()
    uncertainty: Uncertainty | None = None
    _reading: Reading = Reading()

    def __init__(self, /, **tables: Any) -> None:
        from transcool.case.plausibility import implausible_values

        with noting_warnings() as warnings:
            self._take(tables)
            for warning in implausible_values(self):
                _log.warning("%s", warning)
        self._reading = Reading(None, tuple(warnings))

    def _take(self, tables: Mapping[str, Any]) -> None:
        from transcool.case.beside import with_files_read

        plain = {name: _plain(table) for name, table in tables.items() if table is not None}
        plain = _plain(with_files_read(plain, Path(), {}))
        problems = []
        if "uncertainty" in plain:
            problems = list(uncertainty_problems(plain["uncertainty"], Entries(plain), numeric_keys(plain)))
        if problems:
            del plain["uncertainty"]
        try:
            super().__init__(**plain)
        except ValidationError as error:
            problems += describe(error, Case)
        refuse(problems + list(contradictions(plain)))

    def replace(self, values: Mapping[str, Any]) -> "Case":
        """Make a copy with other values.

        Args:
            values: By their dotted keys, in SI units, such as `{"coolant.mass_flow": 0.005}`. None removes a key or a
                table. A key that stands in place of others removes them.

        Returns:
            The new case. What it has newly got that is probably not meant is logged as a warning.

        Raises:
            InputError: If a key is unknown, or the new case has faults.
        """
        from transcool.case.plausibility import implausible_values

        with noting_warnings() as warnings:
            case = variant(self, values)
            known = set(implausible_values(self))
            for warning in implausible_values(case, changed=values):
                if warning not in known:
                    _log.warning("%s", warning)
        return read_as(self, case, warnings)


def reading_of(case: Case) -> Reading:
    """The file that a user's case came from, and the warnings that it got."""
    return case._reading


def read_as(original: Case, changed: Case, warnings: Sequence[str] = ()) -> Case:
    """`changed` with the reading of `original`: less the warnings that the change has mended, and with some more."""
    from transcool.case.plausibility import implausible_values

    mended = tuple(set(implausible_values(original)) - set(implausible_values(changed)))
    kept = [warning for warning in original._reading.warnings if not warning.endswith(mended)]
    case = changed.model_copy()
    case._reading = Reading(original._reading.path, (*kept, *warnings))
    return case


def case_of(tables: Mapping[str, Any]) -> Case:
    """`Case(**tables)` without its warnings, for a caller that gives them itself."""
    case = Case.__new__(Case)
    case._take(tables)
    return case


def variant(case: Case, values: Mapping[str, Any]) -> Case:
    """`case.replace(values)` without its warnings, for values that are not the user's."""
    return case_of(override(case.model_dump(exclude_unset=True), values))


def _timetables(table: Table) -> dict[str, Curve]:
    return {key: value for key, value in vars(table).items() if type(value) is Curve and value.time is not None}


def case_at(case: Case, time: float) -> Case:
    """The case with each table against time replaced by its value at this time, in s."""

    def now(table: Any) -> Any:
        if isinstance(table, tuple):
            return tuple(map(now, table))
        values = {key: float(curve.at(time)) for key, curve in _timetables(table).items()} if table else {}
        return table.model_copy(update=values) if values else table

    return case.model_copy(update={name: now(getattr(case, name)) for name in _IN_TIME}) if case.transient else case


def timetables_of(case: Case) -> dict[str, Curve]:
    """The case's tables against time, by their dotted keys."""
    tables: dict[str, Table | None] = {name: getattr(case, name) for name in _IN_TIME if name not in LISTS}
    tables |= {f"zone.{number}": zone for number, zone in enumerate(case.zone or (), start=1)}
    return {
        f"{name}.{key}": curve for name, table in tables.items() if table for key, curve in _timetables(table).items()
    }


@cache
def case_keys() -> Mapping[str, Key]:
    """The declaration of every key, by its name `table.key`."""
    tables = {name: _table_in(field.annotation) for name, field in Case.model_fields.items()}
    del tables["uncertainty"]
    return {f"{name}.{key}": key_of(table, key) for name, table in tables.items() for key in table.model_fields}


def numeric_keys(tables: Mapping[str, Any]) -> list[str]:
    """The dotted keys that take any number within their bounds, in a case with these tables."""
    keys = []
    for dotted, declared in case_keys().items():
        name, _, key = split_key(dotted)
        count = len(tables[name]) if isinstance(tables.get(name), list | tuple) else 0
        if declared.is_continuous:
            keys += [f"{name}.{number + 1}.{key}" for number in range(count)] if name in LISTS else [dotted]
    return keys


def _table_in(annotation: Any) -> type[Table]:
    """The kind of table that a field of the case holds, perhaps as an option or in a list."""
    return _table_in(get_args(annotation)[0]) if get_args(annotation) else annotation


def declaration(dotted: str) -> Key | None:
    """The declaration of a key such as `coolant.mass_flow` or `layer.2.porosity`, if there is one."""
    name, number, key = split_key(dotted)
    return case_keys().get(f"{name}.{key}") if (name in LISTS) == (number is not None) else None


def unit_of(dotted: str) -> str:
    """The SI unit of a dotted key; empty where it has none."""
    key = declaration(dotted)
    return key.unit if key else ""


def _check_is_case(case: object) -> None:
    """Refuse a path or a dictionary in the place of a case."""
    if not isinstance(case, Case):
        raise InputError(f"A Case is needed, not a {type(case).__name__}; get one from transcool.load_case(path)")


def wall_of(case: Case) -> WallCase:
    """The porous wall of a case that must have one. Of a transient, it has the supply at the start."""
    _check_is_case(case)
    case = case_at(case, 0.0)
    if case.sample is None or case.coolant is None:
        raise InputError("The case has no porous wall; add the tables [material], [sample] and [coolant]")
    layers = case.layer or ()
    if case.material:
        layers = (Layer.model_construct(**vars(case.material), thickness=case.sample.thickness),)
    coolant = case.coolant
    whole = Zone.model_construct(mass_flow=coolant.mass_flow, reservoir_pressure=coolant.reservoir_pressure)
    tables = (case.sample, coolant, case.model, case.radiation, case.hot_gas, case.transient)
    return WallCase(layers, case.zone or (whole,), *tables, bool(case.layer), bool(case.zone), case.probe or ())


def gas_of(case: Case) -> HotGas:
    """The hot gas of a case that must have one."""
    _check_is_case(case)
    if case.hot_gas is None:
        raise InputError("The case has no [hot_gas] table; add one, or give the loads to `transcool wall`")
    return case.hot_gas


def override(tables: Mapping[str, Any], values: Mapping[str, Any], *, displace: bool = True) -> dict[str, Any]:
    """The tables with dotted keys set. With `displace`, a key that stands in place of others removes them."""
    given = [dotted for dotted, value in values.items() if value is not None and displace]
    displaced = {other: None for dotted in given for other in _replaced_by(dotted)}
    result = dict(tables)
    for dotted, value in {**values, **displaced, **values}.items():
        name, _, key = split_key(dotted)
        if name in LISTS and key:
            result[name] = _with_listed_key(result.get(name), dotted, value)
        elif name == "uncertainty" and key and isinstance(spreads := result.get(name, {}), dict):
            result[name] = by_dotted_key(spreads) | {key: value}
        elif value is None and declaration(dotted) is None and dotted not in Case.model_fields:
            raise InputError(f"{dotted}: unknown key; {suggest(dotted, case_keys() if key else Case.model_fields)}")
        elif not key:
            result[name] = value
        elif isinstance(table := result.get(name, {}), dict) and (value is not None or name in result):
            result[name] = {**table, key: value}
    return result


def _replaced_by(dotted: str) -> list[str]:
    declared = declaration(dotted)
    name, number, _ = split_key(dotted)
    others = declared.replaces if declared else ()
    return [other if number is None else other.replace(name, f"{name}.{number}", 1) for other in others]


def _with_listed_key(tables: Any, dotted: str, value: Any) -> list[Any]:
    name, number, key = split_key(dotted)
    if not isinstance(tables, list | tuple) or not all(isinstance(table, dict) for table in tables):
        single = "sample" if key == "thickness" else "material"
        remedies = {"layer": f"set {single}.{key}, or make [material] a layer", "zone": "list the zones in it"}
        remedy = remedies.get(name, "add one to it")
        raise InputError(f"{dotted}: the case has no [[{name}]]; {remedy}")
    if number is None or not 1 <= number <= len(tables):
        order = ", from the back face on" if name == "layer" else ""
        raise InputError(f"{dotted}: name a {name} from 1 to {len(tables)}{order}, as in {name}.1.{key}")
    if value is None and declaration(dotted) is None:
        known = _table_in(Case.model_fields[name].annotation).model_fields
        raise InputError(f"{dotted}: unknown key; {suggest(key, known)}")
    return [{**table, key: value} if place == number else table for place, table in enumerate(tables, start=1)]


def _plain(value: Any) -> Any:
    """Built-in types, without the keys that are None."""
    if isinstance(value, BaseModel):
        return _plain(value.model_dump(exclude_unset=True))
    if isinstance(value, Mapping):
        return {key: _plain(item) for key, item in value.items() if item is not None}
    if isinstance(value, list | tuple):
        return tuple(item if type(item) is float else _plain(item) for item in value)
    return value.tolist() if isinstance(value, np.generic | np.ndarray) else value
