"""From named columns to checked loads. Every format comes this way."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from transcool.errors import InputError
from transcool.interface import Array
from transcool.io.loads.conventions import pressure_offset, with_our_sign
from transcool.io.loads.ranges import check_for_a_total, check_ranges, warn_of_implausible
from transcool.text.columns import Choice, Chooser
from transcool.text.names import QUANTITIES, tidy

_COEFFICIENT = ("heat_transfer_coefficient", "recovery_temperature")
LOADS = ("pressure", "heat_flux", *_COEFFICIENT, "mass_flux")
FIELDS = ("x", "y", "z", *LOADS, "time")
"""What `--field` may name."""
_OF_OUR_RESULTS = {"fluid_temperature", "solid_temperature", "reservoir_pressure"}


@dataclass(frozen=True, eq=False)
class Taken:
    """The quantities of a file, row by row."""

    choices: dict[str, Choice]
    values: dict[str, Array]
    """Of our own results, also `area` and `s`."""
    origins: dict[str, str]


def take_loads(chooser: Chooser, axes: Sequence[str], reference_pressure: float | None) -> Taken:
    """Choose the columns of the loads and of these axes, read them, and check their values."""
    choices = _choose(chooser, axes)
    offset = pressure_offset(chooser, choices["pressure"], reference_pressure)
    extras = _extras(chooser, choices)
    values = chooser.values(choices | extras)
    in_columns = {quantity: values[quantity] for quantity, choice in choices.items() if choice.index is not None}
    if "x" in in_columns and len(in_columns) > 1:
        check_for_a_total(in_columns, chooser.source.where)
    origins = {quantity: origin_of(quantity, choice) for quantity, choice in choices.items()}
    if offset:
        values["pressure"] += offset
        origins["pressure"] += f", plus {offset:g} Pa"
    else:
        origins["pressure"] += ", absolute"
    if "outsign" in extras:  # Eilmer counts along a face's normal, and says whether that points out of the gas
        values["heat_flux"] *= -np.sign(values.pop("outsign"))
        origins["heat_flux"] = f"{_column_and_unit('heat_flux', choices['heat_flux'])}, reversed where outsign is +1"
    check_ranges(values, chooser.source.where)
    warn_of_implausible(chooser, choices, values)
    return Taken(choices, values, origins)


def origin_of(quantity: str, choice: Choice) -> str:
    """Where a quantity comes from, in words."""
    origin = _column_and_unit(quantity, choice)
    if quantity == "heat_flux":
        return origin + (", positive into the wall" if choice.sign > 0 else ", positive into the gas, so reversed")
    return origin + ", reversed" * (choice.sign < 0)


def _column_and_unit(quantity: str, choice: Choice) -> str:
    unit = choice.reading.spelled_unit or QUANTITIES[quantity].units.si
    return f"the constant {choice.constant:g} {unit}" if choice.index is None else f"{choice.label!r} in {unit}"


def _choose(chooser: Chooser, axes: Sequence[str]) -> dict[str, Choice]:
    fields = chooser.fields or {}
    choices = chooser.choose(*axes, "pressure") | _heating(chooser)
    inflow = chooser.plain("inflow") if _is_our_result(chooser) and "mass_flux" not in fields else None
    if inflow:  # with cross-flow, mass_flux is what leaves the hot face
        choices["mass_flux"] = replace(inflow, reading=replace(inflow.reading, quantity="mass_flux"))
    else:
        choices |= chooser.choose("mass_flux")
    by_coefficient = not choices.keys().isdisjoint(_COEFFICIENT)
    heating = _COEFFICIENT if by_coefficient else ("heat_flux",)
    otherwise = ""
    if not choices.keys() >= set(heating):
        if not by_coefficient:
            otherwise = f". In place of heat_flux, {' and '.join(_COEFFICIENT)} will do"
        elif not any(map(fields.get, _COEFFICIENT)):
            otherwise = ". Or, as it has no heat_flux, name one with --field heat_flux=NAME"
        if "heat_transfer_coefficient" not in choices:
            otherwise += chooser.coefficient_for_enthalpies(choices)
    chooser.require(choices, [*axes[:1], *heating, "pressure"], otherwise)
    return choices


def _heating(chooser: Chooser) -> dict[str, Choice]:
    """A heat flux wins over a coefficient, unless the user asks for that."""
    fields = chooser.fields or {}
    asked = [quantity for quantity in _COEFFICIENT if fields.get(quantity)]
    if asked and fields.get("heat_flux"):
        raise InputError(f"--field gives both heat_flux and {asked[0]}; give the heat flux or the coefficient")
    flux = None if asked else chooser.choose("heat_flux").get("heat_flux")
    if flux is None:
        return chooser.choose(*_COEFFICIENT)
    return {"heat_flux": flux if "heat_flux" in fields else with_our_sign(chooser, flux)}


def _extras(chooser: Chooser, choices: dict[str, Choice]) -> dict[str, Choice]:
    """Columns that only one program writes, under just these names."""
    names = []
    if "x" in choices and _is_our_result(chooser):
        names += ["area", "s"]
    if "heat_flux" in choices and choices["heat_flux"].reading.name == "q total":
        names += ["outsign"] * ("heat_flux" not in (chooser.fields or {}))
    return {name: choice for name in names if (choice := chooser.plain(name))}


def _is_our_result(chooser: Chooser) -> bool:
    return _OF_OUR_RESULTS.issubset(map(tidy, chooser.source.labels))
