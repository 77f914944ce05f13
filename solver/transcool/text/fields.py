"""What a user says of a quantity with `--field`: a column, a reversed column, a constant, or nothing."""

import math
import re
import shlex
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from numbers import Real

from transcool.errors import InputError, suggest
from transcool.text.names import name_and_unit, tidy

Fields = Mapping[str, str]
"""By quantity, the text after the equals sign. An empty one says that the quantity is not to be read."""

_CONSTANT = re.compile(r"(?P<number>[-+]?(?:\d+\.?\d*|\.\d+)(?:[eE][-+]?\d+)?)\s*\[?(?P<unit>.*?)\]?")
_NUMBERED = re.compile(r"(?P<sign>[-+]?)\s*#(?P<number>[1-9][0-9]{0,8})\s*(?P<unit>.*)")


@dataclass(frozen=True)
class Match:
    """The columns that a field names."""

    indices: list[int]
    sign: int
    spelled_unit: str = ""
    """The one that the field adds to the name."""


def checked_fields(fields: object, quantities: Sequence[str]) -> Fields:
    """The argument `fields` of a user's call, as text."""
    if not isinstance(fields, Mapping):
        raise InputError('fields must be a dictionary, such as {"heat_flux": "-q_total", "pressure": 101325}')
    checked = {}
    for quantity, value in fields.items():
        if quantity not in quantities:
            remedy = suggest(str(quantity), quantities)
            raise InputError(f"--field {quantity}: this is no quantity of the loads; {remedy}")
        if isinstance(value, Real) and not isinstance(value, bool) and value < 1e300 and not value < -1e300:
            checked[quantity] = repr(float(value))
        elif value is None or isinstance(value, str):
            checked[quantity] = (value or "").replace("−", "-").strip()
        else:
            raise InputError(f"--field {quantity}: give the name of a column or a finite number, not {value!r:.40}")
    return checked


def flag(quantity: str, text: str) -> str:
    """The flag as it is typed in a shell."""
    return f"--field {shlex.quote(f'{quantity}={text}')}"


def columns_named(text: str, quantity: str, labels: Sequence[str]) -> Match | None:
    """The columns of this name, with or without their unit, or the one of the number `#N`."""
    attempts = [(text, 1)]
    if text.startswith(("-", "+")):
        attempts.append((text[1:], -1 if text.startswith("-") else 1))
    for name, sign in attempts:
        if indices := _indices(tidy(name), quantity, labels):
            return Match(indices, sign)
        with_unit = name_and_unit(name, quantity)
        if with_unit.spelled_unit and not with_unit.loose and (indices := _indices(with_unit.name, quantity, labels)):
            return Match(indices, sign, with_unit.spelled_unit)
    return None


def numbered_columns(fields: Fields) -> dict[str, Match]:
    """The fields that give their column by its number."""
    numbers = {quantity: _NUMBERED.fullmatch(text) for quantity, text in fields.items()}
    return {
        quantity: Match([int(match["number"]) - 1], -1 if match["sign"] == "-" else 1, match["unit"])
        for quantity, match in numbers.items()
        if match
    }


def constant_in(text: str) -> tuple[float, str] | None:
    """The number and the unit of a field such as `101325` or `1.5 bar`."""
    match = _CONSTANT.fullmatch(text)
    return (float(match["number"]), match["unit"]) if match and math.isfinite(float(match["number"])) else None


def _indices(name: str, quantity: str, labels: Sequence[str]) -> list[int]:
    """The closest kind of match wins: the label, then its name; as it is written, then in any case and spacing."""
    if number := re.fullmatch(r"#([1-9][0-9]{0,8})", name):
        return [int(number[1]) - 1] if int(number[1]) <= len(labels) else []
    whole = [tidy(label) for label in labels]
    names = [name_and_unit(label, quantity).name for label in labels]
    for spell in (str, _loosely):
        for spellings in (whole, names):
            if spell(name) and (indices := [at for at, each in enumerate(spellings) if spell(each) == spell(name)]):
                return indices
    return []


def _loosely(name: str) -> str:
    """A leading minus stays, since it reverses the column."""
    return re.sub(r"(?<=.)[\s_-]+", "", name).casefold()
