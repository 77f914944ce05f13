"""The one way from a file's named columns to quantities in SI units. Tables and meshes of all formats share it."""

import logging
import re
from collections.abc import Callable, Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from pathlib import Path

import numpy as np

from transcool.errors import InputError
from transcool.interface import Array
from transcool.text.fields import Fields, Match, columns_named, constant_in, flag
from transcool.text.names import QUANTITIES, Reading, name_and_unit, readings, stray_unit, tidy
from transcool.text.preamble import stated_unit
from transcool.text.units import Unit, kind_of

_log = logging.getLogger(__name__)

_MOST_LISTED = 60
_DATUMS = {"absolute": re.compile(r"abs(?:olute|(?![a-z]))"), "gauge": re.compile(r"gau?ge|relative")}
_BY_ENTHALPY = (
    "a coefficient for enthalpies; multiply it by the gas's cp to get a heat_transfer_coefficient, and divide the "
    "recovery enthalpy by the same cp to get the recovery_temperature"
)
_CONVERSIONS = {
    ("heat_transfer_coefficient", "a mass flux"): f"the column is {_BY_ENTHALPY}",
    ("heat_flux", "a mass flux"): f"the column may be {_BY_ENTHALPY}",
    ("recovery_temperature", "an enthalpy"): "divide it by the cp that goes with the heat_transfer_coefficient",
    ("heat_flux", "a heat load"): "divide it by each face's area, or if it is per area, write its whole unit",
}
"""The way to a quantity from a column of another kind."""


@dataclass(frozen=True)
class Source:
    """The named columns of a table, or the fields on a mesh."""

    labels: Sequence[str]
    read: Callable[[Sequence[int]], Array]
    """The numbers in some of the columns, as (rows, columns)."""
    where: Callable[[int], str]
    """Names a row for a message."""
    preamble: Sequence[str] = ()
    """The titles and remarks above the names."""


@dataclass(frozen=True)
class Choice:
    """Where a quantity is taken from."""

    reading: Reading
    label: str = ""
    index: int | None = None
    """Of the column; None for a constant."""
    constant: float = 0.0
    sign: int = 1
    rivals: tuple["Choice", ...] = ()
    """Columns that are as good, and must therefore hold the same values."""

    @property
    def unit(self) -> Unit:
        """A choice has a known one."""
        unit = self.reading.unit
        assert unit is not None
        return unit

    @property
    def datum(self) -> str | None:
        """Whether a pressure says that it is "absolute" or "gauge"."""
        if self.reading.unit and self.reading.unit.datum:
            return self.reading.unit.datum
        return next((datum for datum, word in _DATUMS.items() if word.search(self.reading.name.casefold())), None)


@dataclass(frozen=True)
class Chooser:
    """Finds quantities among the columns of a source."""

    path: Path
    source: Source
    fields: Fields | None = None
    """None where the user has no `--field` to give."""
    option: str = "--field"
    """Where the user gave the fields."""
    flag: Callable[[str, str], str] = flag
    """A field as it is written there."""

    def choose(self, *quantities: str) -> dict[str, Choice]:
        """The choice for each quantity that is present. Refuses unknown units, and fields that name no column."""
        fields = self.fields or {}
        choices: dict[str, Choice] = {}
        for quantity in quantities:
            if quantity not in fields and (usual := self._by_usual_name(quantity, next(iter(choices.values()), None))):
                choices[quantity] = usual
            elif fields.get(quantity):
                choices[quantity] = self._by_field(quantity, fields[quantity])
        return choices

    def plain(self, name: str) -> Choice | None:
        """The column of just this name, taken as it stands."""
        names = [name_and_unit(label, "number").name for label in self.source.labels]
        return Choice(Reading("number", name, ""), name, names.index(name)) if name in names else None

    def require(self, choices: Mapping[str, Choice], quantities: Sequence[str], otherwise: str = "") -> None:
        """Refuse a file that lacks one of the quantities."""
        if missing := [quantity for quantity in quantities if quantity not in choices]:
            flags = " ".join(flag(quantity, "NAME") for quantity in missing)
            remedy = f"give {flags}, with a column's name{' or a constant' * ('x' not in missing)} for NAME"
            if self.fields is None:
                remedy = "add or rename it"
            raise self._refusal(f"it has no {' and no '.join(missing)}; {remedy}{otherwise}")

    def coefficient_for_enthalpies(self, choices: Mapping[str, Choice]) -> str:
        """A sentence on the first column that is not chosen and has the unit of one; empty if there is none."""
        chosen = {choice.index for choice in choices.values()}
        for index, label in enumerate(self.source.labels):
            if index not in chosen and kind_of(name_and_unit(label, "mass_flux").spelled_unit) == "a mass flux":
                return f". {tidy(label)!r} may be {_BY_ENTHALPY}"
        return ""

    def flag_for(self, choice: Choice, unit: str = "") -> str:
        """The flag that makes this choice, with its sign, by the shortest name. `unit` is for a column without one."""
        quantity = choice.reading.quantity
        if choice.index is None:
            return flag(quantity, f"{choice.sign * choice.constant:.15g} {unit or choice.reading.spelled_unit}".strip())
        given = columns_named((self.fields or {}).get(quantity, ""), quantity, self.source.labels)
        unit = unit or (given.spelled_unit if given else "")
        alike = {each.index for each in (choice, *choice.rivals)}
        for name in (name_and_unit(choice.label, quantity).name, choice.label, f"#{choice.index + 1}"):
            text = "-" * (choice.sign < 0) + name + f" [{unit}]" * bool(unit)
            match = columns_named(text, quantity, self.source.labels)
            if match and match.sign == choice.sign and alike.issuperset(match.indices):
                break
        return self.flag(quantity, text)

    def values(self, choices: Mapping[str, Choice]) -> dict[str, Array]:
        """The chosen quantities in SI units. The source is read once."""
        wanted = {each.index for choice in choices.values() for each in (choice, *choice.rivals)}
        indices = sorted(index for index in wanted if index is not None)
        numbers = self.source.read(indices)

        def in_si(choice: Choice) -> Array:
            if choice.index is None:
                return choice.unit.to_si(np.full(len(numbers), choice.constant))
            return choice.unit.to_si(choice.sign * numbers[:, indices.index(choice.index)])

        values = {quantity: in_si(choice) for quantity, choice in choices.items()}
        for quantity, choice in choices.items():
            for rival in choice.rivals:
                if not np.allclose(in_si(rival), values[quantity], rtol=1e-12, atol=0, equal_nan=True):
                    raise self._ambiguity(quantity, choice, rival)
        return values

    def _by_usual_name(self, quantity: str, x: Choice | None) -> Choice | None:
        taken = {
            index
            for other, text in (self.fields or {}).items()
            if (match := columns_named(text, other, self.source.labels))
            for index in match.indices
        }
        found = [
            Choice(reading, tidy(label), index)
            for index, label in enumerate(self.source.labels)
            for reading in readings(label, quantity)
            if index not in taken and (reading.name not in ("y w", "z w") or (x and x.reading.name == "x w"))
        ]  # Y_w is a mass fraction, unless it stands beside x_w
        found.sort(key=_preference)
        if not found or self._is_something_else(found[0]):
            return None
        return self._with_units([choice for choice in found if _preference(choice) == _preference(found[0])])

    def _is_something_else(self, choice: Choice) -> bool:
        quantity = choice.reading.quantity
        unit = choice.reading.spelled_unit
        if choice.reading.plausible or choice.reading.name == "mass flux":  # to go without it would be a silent error
            return False
        if quantity in ("y", "z") and unit.casefold() != "plus":
            _log.warning("%s: %r is not read as %s, since %r is no unit", self.path, choice.label, quantity, unit)
        return True

    def _by_field(self, quantity: str, text: str) -> Choice:
        if match := columns_named(text, quantity, self.source.labels):
            return self._with_units([self._named(quantity, index, match) for index in match.indices])
        if self.option != "--field":
            raise self._refusal(f"{self.flag(quantity, text)} names no column")
        if constant := constant_in(text):
            number, unit = constant
            if (reading := Reading(quantity, "", unit)).unit:
                return Choice(reading, constant=number)
        raise self._refusal(
            f"{flag(quantity, text)} names no column, and is no constant such as `2.5` or "
            f"`2.5 {QUANTITIES[quantity].units.si}`"
        )

    def _named(self, quantity: str, index: int, match: Match) -> Choice:
        label = tidy(self.source.labels[index])
        own = name_and_unit(label, quantity)
        stray = "" if own.spelled_unit else stray_unit(label)
        is_a_unit = kind_of(stray) or kind_of(re.split(r"[\W_]", stray)[0]) == "a heat load"
        stated = own.spelled_unit or (stray if is_a_unit else "")
        choice = Choice(replace(own, spelled_unit=match.spelled_unit or stated), label, index, sign=match.sign)
        if match.spelled_unit:
            self._warn_of_relabelling(choice, stated)
        elif stray and not stated:
            _log.warning(
                "%s: the %r of %r is no known unit of %s, so it is not converted; if it is a unit, convert the values",
                *(self.path, stray, label, quantity),
            )
        return choice

    def _warn_of_relabelling(self, choice: Choice, stated: str) -> None:
        """Of a field that gives a column another unit than the known one that the file `stated`, or its titles do."""
        quantity = choice.reading.quantity
        with suppress(InputError):  # Titles that contradict each other state nothing.
            stated = stated or stated_unit(self.source.preamble, quantity, choice.reading.name)
        ours = choice.reading.unit
        theirs = QUANTITIES[quantity].units.find(stated)
        if ours is None or not kind_of(stated) or theirs in (ours, replace(ours, datum=None)):
            return
        remedy = (
            f"leave the unit out of {self.option} to have them converted" if theirs else _conversion(quantity, stated)
        )
        _log.warning(
            "%s: the file gives %r in %s, and %s takes the same numbers as %s. Unless the file is wrong, %s",
            *(self.path, choice.label, stated, self.option, choice.reading.spelled_unit, remedy),
        )

    def _with_units(self, choices: list[Choice]) -> Choice:
        """The first of equally good columns, each with the preamble's unit if it has none of its own."""
        settled = []
        for choice in choices:
            quantity = choice.reading.quantity
            name = name_and_unit(choice.label, quantity).name
            unit = choice.reading.spelled_unit or stated_unit(self.source.preamble, quantity, name)
            settled.append(replace(choice, reading=replace(choice.reading, spelled_unit=unit)))
            if settled[-1].reading.unit is None:
                raise self._wrong_unit(settled[-1])
        return replace(settled[0], rivals=tuple(settled[1:]))

    def _wrong_unit(self, choice: Choice) -> InputError:
        """No remedy may offer a unit to write in its place: the numbers would stay as they are."""
        quantity = choice.reading.quantity
        unit = choice.reading.spelled_unit
        if kind := kind_of(unit):
            fault = f"{unit} is the unit of {kind}, not of {quantity}; {_conversion(quantity, unit)}"
        else:
            usual = ", ".join(QUANTITIES[quantity].units.usual)
            fault = f"the unit {unit!r} is unknown; use one of {usual}, and convert the values to it"
        other = "rename it" if self.fields is None else f"name the right one with {self.flag(quantity, 'NAME')}"
        return self._refusal(f"{choice.label!r}: {fault}. If this column is not meant as {quantity}, {other}")

    def _ambiguity(self, quantity: str, *choices: Choice) -> InputError:
        one, other = choices
        flags = " or ".join(self.flag_for(replace(choice, rivals=())) for choice in choices)
        remedy = "remove or rename one" if self.fields is None else f"choose with {flags}"
        return self._refusal(f"both {one.label!r} and {other.label!r} are {quantity}, and they differ; {remedy}")

    def _refusal(self, message: str) -> InputError:
        labels = list(filter(None, map(tidy, self.source.labels)))
        listed = ", ".join(repr(label[:80]) for label in labels[:_MOST_LISTED]) + ", …" * (len(labels) > _MOST_LISTED)
        return InputError(f"{message}. The names that it has are: {listed or 'none'}")


def _conversion(quantity: str, unit: str) -> str:
    """What to do with a column whose known unit is none of the quantity's."""
    return _CONVERSIONS.get((quantity, kind_of(unit) or ""), f"convert it to {QUANTITIES[quantity].units.si}")


def _preference(choice: Choice) -> tuple[bool, int, int]:
    """A unit in brackets does not demote its column even if it is unknown, which must not go unnoticed."""
    reading = choice.reading
    datum = ("absolute", None, "gauge").index(choice.datum)
    return not reading.plausible, datum, QUANTITIES[reading.quantity].names.index(reading.name)
