"""The names under which files hold each quantity, and how a label splits into a name and a unit."""

import re
from collections.abc import Iterator
from dataclasses import dataclass
from functools import cache, lru_cache

from transcool.text import units
from transcool.text.units import Unit, Units


@dataclass(frozen=True)
class Quantity:
    """Something that a column may hold."""

    units: Units
    names: tuple[str, ...]
    """The best first. A blank stands for any gap, or for none."""


def _axis(axis: str, number: int, *more: str) -> Quantity:
    usual = f"{axis}, points {number}, {axis} coordinate, coordinate {axis}, cell centers {number}, {axis} coord"
    others = f"pos {axis}, position {axis}, position[{axis}], centroid {axis}, centroid[{axis}], {axis} w"
    return _quantity(units.LENGTH, usual, others, *more)


def _quantity(kind: Units, *names: str) -> Quantity:
    return Quantity(kind, tuple(", ".join(names).split(", ")))


QUANTITIES = {
    **{axis: _axis(axis, number) for number, axis in enumerate("xyz")},
    "heat_flux": _quantity(
        units.HEAT_FLUX,
        "heat flux, wall heat flux, q wall, q w, q, q dot",
        "total surface heat flux, surface heat flux, boundary heat flux, q total",
    ),
    "pressure": _quantity(
        units.PRESSURE,
        "absolute pressure, absolute static pressure, pressure absolute, abs pressure, pressure abs, p abs",
        "pressure, static pressure, wall pressure, p wall, p w, p",
        "gauge pressure, gage pressure, pressure gauge, p gauge, relative pressure",
    ),
    "mass_flux": _quantity(units.MASS_FLUX, "mass flux"),
    "heat_transfer_coefficient": _quantity(
        units.HEAT_TRANSFER,
        "heat transfer coefficient, wall heat transfer coefficient, surface heat transfer coefficient",
        "heat transfer coeff, heat transfer coef, film coefficient, htc, h 0, h c, h g, h",
    ),
    "recovery_temperature": _quantity(
        units.TEMPERATURE,
        "recovery temperature, adiabatic wall temperature, t recovery, t rec, t aw, t adiabatic, t ad, t r",
    ),
    "time": _quantity(units.TIME, "time, solution time, flow time, physical time, t"),
    "number": Quantity(units.NUMBER, ()),
    "mach": _quantity(units.NUMBER, "mach, mach number, ma, m"),
    "axial position": _axis(
        "x",
        0,
        "axial distance, axial position, axial coordinate, axial location, axial station, axial length, z",
    ),
    "radius": _axis(
        "y",
        1,
        "radius, wall radius, contour radius, inner radius, r wall, r w, r",
        "radial distance, radial position, radial coordinate, half height",
    ),
    "wall_temperature": _quantity(units.TEMPERATURE, "wall temperature, t wall, t w"),
    "temperature": Quantity(units.TEMPERATURE, ()),
    "length": Quantity(units.LENGTH, ()),
    "area": Quantity(units.AREA, ()),
    "speed": Quantity(units.SPEED, ()),
    "mass flow": Quantity(units.MASS_FLOW, ()),
    "fraction": Quantity(units.FRACTION, ()),
    "conductivity": Quantity(units.CONDUCTIVITY, ()),
    "specific heat": Quantity(units.SPECIFIC_HEAT, ()),
    "viscosity": Quantity(units.VISCOSITY, ()),
    "volumetric heat transfer": Quantity(units.VOLUMETRIC_HEAT_TRANSFER, ()),
}
"""Those without usual names are read only from a column that the user names."""
_GAP = r"[\s_.:-]*"
_UNIT = r"(?:[\s_]*[\[({](?P<stated>.*)[\])}]|(?:\s*[/,]|[\s_-]+(?:in[\s_]+)?)(?P<trailing>.+))?"
_ENDS_IN_BRACKETS = re.compile(r"(?P<name>.+?)[\s_]*(?:\[(?P<square>[^\[]*)\]|\((?P<round>(?:[^()]|\([^()]*\))*)\))")
_BEFORE_A_UNIT = re.compile(r"\s*[/,]\s*|[\s_-]+(?:in[\s_]+(?=.))?")
_AFTER_A_MARK = re.compile(r"(?:\s*[/,]\s*|[\s_]in[\s_]+)(?P<unit>.+)")
_HEAT_AS_A_SUFFIX = re.compile(r"[\s_-](?P<unit>(?:[kM]W|watts?|btu|k?cal|[kM]J)(?![a-z]).*)", re.IGNORECASE)
"""Other units are too much like subscripts, as in q_w or q_bar."""
_DECORATION = re.compile(r"^\d+:|\s@\s.*|</?su[bp]>")
"""Eilmer's numbers, as in 1:pos.x; COMSOL's parameters, as in p (Pa) @ t=1; Tecplot's markup, as in q<sub>w</sub>."""
_LONGEST_LABEL = 200


@dataclass(frozen=True)
class Reading:
    """One way to read a label as a quantity."""

    quantity: str
    name: str
    """As `QUANTITIES` spells it, if it is one of those."""
    spelled_unit: str
    loose: bool = False
    """Whether the unit stands in no brackets, so that it may be none, as in Y_Plus or x/L."""

    @property
    def unit(self) -> Unit | None:
        """None if it is unknown."""
        return QUANTITIES[self.quantity].units.find(self.spelled_unit)

    @property
    def plausible(self) -> bool:
        """Whether the label is the name and a unit, and not a longer name."""
        return not self.loose or self.unit is not None


def quantity_in(unit: str) -> str:
    """The most general of the quantities with this SI unit."""
    return [name for name, quantity in QUANTITIES.items() if quantity.units.si == (unit or "-")][-1]


def tidy(label: str) -> str:
    """A label without its quotes and surplus blanks."""
    return " ".join(label.split()).strip("\"' ")


def readings(label: str, quantity: str) -> Iterator[Reading]:
    """Every way to read a label as one of the quantity's usual names."""
    label = _bare(label)
    if not _any_name(quantity).match(label):  # spares wide tables most of the search
        return
    for name, pattern in _patterns(quantity):
        if match := pattern.fullmatch(label):
            unit = (match["stated"] or match["trailing"] or "").strip()
            reading = Reading(quantity, name, unit, loose=bool(match["trailing"]))
            if name != "t" or label == "t" or (unit and reading.unit):  # T is a temperature
                yield reading


def name_and_unit(label: str, quantity: str) -> Reading:
    """Any label as a name, and the unit that follows it in brackets, or that is one of the quantity's."""
    label = _bare(label)
    if any(not usual.spelled_unit for usual in readings(label, quantity)):  # the r of T_r is no unit
        return Reading(quantity, label, "")
    for gap in _BEFORE_A_UNIT.finditer(label, 1):
        reading = Reading(quantity, label[: gap.start()], label[gap.end() :], loose=True)
        subscript = reading.name in ("T", "t") and reading.spelled_unit.casefold() in ("c", "f", "r")
        if reading.spelled_unit[:1].isalpha() and reading.unit and not subscript:
            return reading
    if match := _ENDS_IN_BRACKETS.fullmatch(label):
        return Reading(quantity, match["name"], (match["square"] or match["round"] or "").strip())
    return Reading(quantity, label, "")


def unit_after(label: str, name: str) -> tuple[str, bool] | None:
    """If the label is this name, in any case and spacing: what follows as a unit, and whether that has no brackets."""
    match = _pattern(name).fullmatch(_bare(label))
    return ((match["stated"] or match["trailing"] or "").strip(), bool(match["trailing"])) if match else None


@lru_cache(maxsize=4096)
def _pattern(name: str) -> re.Pattern[str]:
    return re.compile(_spellings(name.replace("_", " ")) + _UNIT, re.IGNORECASE)


def stray_unit(label: str) -> str:
    """What stands where a unit would, in a label in which `name_and_unit` finds none: the kW of qconv/kW."""
    match = _AFTER_A_MARK.search(_bare(label), 1) or _HEAT_AS_A_SUFFIX.search(_bare(label), 1)
    return match["unit"] if match else ""


@lru_cache(maxsize=4096)
def _bare(label: str) -> str:
    return _DECORATION.sub("", tidy(label)) if len(label) <= _LONGEST_LABEL else ""


@cache
def _any_name(quantity: str) -> re.Pattern[str]:
    return re.compile("|".join(map(_spellings, QUANTITIES[quantity].names)), re.IGNORECASE)


def _spellings(name: str) -> str:
    return _GAP.join(map(re.escape, name.split()))


@cache
def _patterns(quantity: str) -> list[tuple[str, re.Pattern[str]]]:
    return [(name, _pattern(name)) for name in QUANTITIES[quantity].names]
