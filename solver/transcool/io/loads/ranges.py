"""Values that cannot be, and values that were probably given in another unit."""

import logging
from collections.abc import Callable, Mapping

import numpy as np

from transcool.errors import InputError
from transcool.geometry.surface import AXES
from transcool.interface import Array
from transcool.io.meshes.checks import MAX_COORDINATE
from transcool.ranges import RANGES, Range
from transcool.text.columns import Choice, Chooser
from transcool.text.fields import flag

_log = logging.getLogger(__name__)

_RANGES = RANGES | dict.fromkeys("xyzs", Range(-MAX_COORDINATE, MAX_COORDINATE, "m"))
_RANGES["area"] = Range(1e-100, 1e16, "m²")
_TOO_LOW = {
    "pressure": "it must be above 0: give the absolute pressure, or add --reference-pressure to a gauge one",
    "heat_transfer_coefficient": "it must not be negative: give it for a heat flux that counts into the wall",
    "recovery_temperature": "it must be above 0: state its unit, if that is not K",
    "area": "it must be above 0",
    "mass_flux": "it must not be negative: it counts out of the wall, and suction is not modelled",
}
_SMALLEST_USUAL = {"pressure": (200, "bar or kPa", "bar"), "heat_flux": (100, "kW/m² or MW/m²", "MW/m²")}


def check_ranges(values: Mapping[str, Array], where: Callable[[int], str]) -> None:
    """Refuse the first impossible value of any quantity. `where` names a row or a face."""
    for quantity, given in values.items():
        low, high, unit = _RANGES[quantity]
        if (wrong := ~((low <= given) & (given <= high))).any():
            index = int(wrong.argmax())
            if np.isnan(given[index]):
                raise InputError(f"{where(index)}: {quantity} is missing or NaN; give a number")
            beyond = f"that is past the limit of {high:g}; check the value and its unit"
            remedy = _TOO_LOW.get(quantity, beyond) if given[index] < low else beyond
            raise InputError(f"{where(index)}: {quantity} is {given[index]:g} {unit}; {remedy}")


def check_for_a_total(values: Mapping[str, Array], where: Callable[[int], str]) -> None:
    """Refuse a last row that sums up the others, under no label or under one that we do not know."""
    last = len(values["x"]) - 1
    if last >= 3 and all(np.isclose(given[last], given[:last].sum(), rtol=1e-4, atol=0) for given in values.values()):
        raise InputError(f"{where(last)} is the sum of the rows above it, and no point of the wall; remove it")


def warn_of_implausible(chooser: Chooser, choices: Mapping[str, Choice], values: Mapping[str, Array]) -> None:
    """Warn of loads that are valid, but unlikely."""
    for quantity, (smallest, units, example) in _SMALLEST_USUAL.items():
        choice = choices.get(quantity)
        if choice is None or choice.reading.spelled_unit:
            continue
        largest = np.abs(values[quantity]).max()
        if 0 < largest < smallest:
            _log.warning(
                "%s: %s is at most %g %s, which is unusual; if it is in %s, say so, as in %s",
                *(chooser.path, quantity, largest, RANGES[quantity].unit, units, chooser.flag_for(choice, example)),
            )


def remedy_for_millimetres(axes: Mapping[str, Choice]) -> str | None:
    """The flags that put the coordinates in mm, if any is without a unit. No axes stand for a mesh's own points."""
    bare = {axis: choice for axis, choice in axes.items() if choice.label and not choice.reading.spelled_unit}
    names = {axis: "-" * (choice.sign < 0) + choice.label for axis, choice in bare.items()}
    flags = [flag(axis, f"{name} [mm]") for axis, name in (names if axes else {axis: axis for axis in AXES}).items()]
    return f"say so with {' '.join(flags)}" if flags else None
