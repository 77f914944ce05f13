"""How a key is declared: once, with its meaning, unit and range. Checks, messages and the reference all read that."""

from bisect import bisect_right
from collections.abc import Callable, Mapping
from dataclasses import KW_ONLY, dataclass
from math import inf, isfinite
from os import PathLike
from pathlib import Path
from typing import Any, Literal, NamedTuple, get_args

import numpy as np
from pydantic import BaseModel, ConfigDict
from pydantic_core import PydanticKnownError, core_schema

from transcool.errors import InputError
from transcool.text import naming

Argument = Literal["temperature", "x", "mass_flux", "time"]
"""What a value may be tabulated against."""
ARGUMENT_UNITS = {"temperature": "K", "x": "m", "mass_flux": "kg/(m² s)", "time": "s"}


class Table(BaseModel):
    """An immutable table that takes no unknown key, no NaN and no number spelled as text."""

    model_config = ConfigDict(frozen=True, extra="forbid", strict=True, allow_inf_nan=False)


class Curve(Table):
    """A value against one argument. It is linear between its points, and a repeated argument is a step."""

    temperature: tuple[float, ...] | None = None
    x: tuple[float, ...] | None = None
    mass_flux: tuple[float, ...] | None = None
    time: tuple[float, ...] | None = None
    value: tuple[float, ...]
    file: Path | None = None
    """From which it was read. Curves with the same numbers are equal."""

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Curve) and self._numbers == other._numbers

    def __hash__(self) -> int:
        return hash(self._numbers)

    @property
    def _numbers(self) -> tuple[Any, ...]:
        return self.argument, self.points, self.value

    @property
    def argument(self) -> Argument:
        """The name of its argument."""
        return next(name for name in get_args(Argument) if getattr(self, name) is not None)

    @property
    def points(self) -> tuple[float, ...]:
        """The values of its argument, ascending."""
        return getattr(self, self.argument)

    def at(self, argument: Any) -> Any:
        """The value at a number or an array. On a step it is that beyond the step."""
        near = slice(None)
        if isinstance(argument, float):  # A transient asks at every step, and a flight may have many rows.
            after = bisect_right(self.points, argument)
            near = slice(max(after - 1, 0), after + 1)
        return np.interp(argument, self.points[near], self.value[near])


class UnitMistake(NamedTuple):
    """The range of values in which another unit is likelier than the SI one."""

    low: float
    high: float
    unit: str
    factor: float = 1.0
    offset: float = 0.0


CELSIUS = UnitMistake(-273.15, 70, "°C", offset=273.15)
BAR = UnitMistake(0, 100, "bar", 1e5)


def millimetres(low: float) -> UnitMistake:
    """For a length that is unusual from `low` metres on."""
    return UnitMistake(low, inf, "mm", 1e-3)


@dataclass(frozen=True)
class Key:
    """The declaration of a key. Its bounds are wide: they catch mistakes, and keep products far from overflow."""

    meaning: str
    unit: str = ""
    _: KW_ONLY
    at_least: float | None = None
    above: float | None = None
    at_most: float | None = None
    below: float | None = None
    whole: bool = False
    """Whether it counts something."""
    words: tuple[str, ...] = ()
    """What it takes in place of a number."""
    against: tuple[Argument, ...] = ()
    """The arguments against which it may be a table."""
    mistake: UnitMistake | None = None
    replaces: tuple[str, ...] = ()
    """The dotted keys in whose place it stands. Setting it with `--set` removes them."""
    follows: str | None = None
    """The dotted key on which its default depends."""

    @property
    def is_continuous(self) -> bool:
        """Whether it takes any number within its bounds."""
        return (self.at_least is not None or self.above is not None) and not self.whole

    def hint(self, value: Any) -> str | None:
        """A remedy, if the value looks like one in another unit."""
        mistake = self.mistake
        if mistake is None or not isinstance(value, int | float) or not mistake.low <= value <= min(mistake.high, 1e9):
            return None
        meant = value * mistake.factor + mistake.offset
        if self._broken_bound(meant):
            return None
        return f"if you meant {mistake.unit}, write {meant:g} ({self.unit or 'as a fraction'})"

    def __get_pydantic_core_schema__(self, source: Any, handler: Any) -> Any:
        is_numeric = self.is_continuous or self.whole
        schema = handler(source)
        return core_schema.no_info_before_validator_function(self.checked, schema) if is_numeric else schema

    def checked(self, value: Any) -> Any:
        """The value as a case holds it. Raises `ValueError` with the fault and the remedy."""
        if isinstance(value, str) and value in self.words:
            return value
        if isinstance(value, Mapping) and self.against:
            return self._curve(value)
        if isinstance(value, Mapping):
            raise ValueError("this key takes no table; give one number")
        if self.whole and isinstance(value, float) and value.is_integer():
            value = int(value)
        if self.whole and type(value) is not int:
            raise ValueError(" or ".join([f"{value!r:.60} must be a whole number", *(f'"{w}"' for w in self.words)]))
        if not is_number(value):
            raise PydanticKnownError("finite_number" if isinstance(value, float) else "float_type")
        self._check_range(value)
        return value

    def _check_range(self, value: float) -> None:
        if bound := self._broken_bound(value):
            raise ValueError("; ".join(filter(None, [f"{value!r:.60} must be {bound}", self.hint(value)])))

    def _broken_bound(self, value: float) -> str | None:
        for relation, bound, holds in (
            ("at least", self.at_least, self.at_least is None or value >= self.at_least),
            ("above", self.above, self.above is None or value > self.above),
            ("at most", self.at_most, self.at_most is None or value <= self.at_most),
            ("below", self.below, self.below is None or value < self.below),
        ):
            if not holds:
                return f"{relation} {bound:g}"
        return None

    def _curve(self, table: Mapping[str, Any]) -> Curve:
        form = f"{{ {self.against[0]} = [...], value = [...] }}"
        arguments = [name for name in table if name not in ("value", "file")]
        if len(arguments) != 1 or "value" not in table:
            raise ValueError(f"a table has one argument and its values; write {form}")
        (argument,) = arguments
        if argument not in self.against:
            raise ValueError(f"it takes no table against {argument!r:.60}; use {' or '.join(self.against)}")
        if names_a_file(table):
            return self._read(table, argument)
        points = _numbers(table, argument)
        values = _numbers(table, "value")
        if len(points) != len(values):
            raise ValueError(f"{argument} has {len(points)} entries and value has {len(values)}; give both as many")
        curve = Curve(**{**table, argument: points, "value": values})
        self._check_rows(curve, lambda _: "")
        return curve

    def _read(self, table: Mapping[str, Any], argument: str) -> Curve:
        from transcool.text.names import quantity_in
        from transcool.text.table import read_columns

        names = (table[argument], table["value"])
        if not isinstance(table["file"], str | PathLike) or not all(isinstance(name, str) and name for name in names):
            raise ValueError(
                f'a table from a file names it and two of its columns, as in {{ file = "table.csv", {argument} = '
                f'"{argument} [{ARGUMENT_UNITS[argument]}]", value = "#2" }}'
            )
        path = Path(table["file"])
        found = read_columns(path, {argument: (argument, names[0]), "value": (quantity_in(self.unit), names[1])})
        columns: dict[str, Any] = {name: tuple(column.tolist()) for name, column in found.values.items()}
        curve = Curve(**columns, file=path)
        with naming(path):
            self._check_rows(curve, lambda index: f"row {found.row(index)}: ")
        return curve

    def _check_rows(self, curve: Curve, where: Callable[[int], str]) -> None:
        points = np.array(curve.points)
        for k in map(int, np.flatnonzero(np.diff(points) < 0)):
            fault = f"runs backwards, from {points[k]:g} to {points[k + 1]:g}; sort the table"
            raise InputError(f"{where(k + 1)}its {curve.argument} {fault}")
        for k in map(int, np.flatnonzero(points[2:] == points[:-2])):
            fault = f"has {points[k]:g} three times; give it twice for a step"
            raise InputError(f"{where(k + 2)}its {curve.argument} {fault}")
        for extreme in (min(curve.value), max(curve.value)):
            try:
                self._check_range(extreme)
            except ValueError as error:
                raise InputError(f"{where(curve.value.index(extreme))}{error}") from None


def names_a_file(value: Any) -> bool:
    """Whether a key's value is a table that is yet to be read from a file."""
    if not (isinstance(value, Mapping) and "file" in value):
        return False
    return not (isinstance(value["file"], Path) and isinstance(value.get("value"), tuple))


def number(value: float | Curve | None) -> float:
    """A value that cannot be a table here, such as one against time in a case at one time."""
    assert value is not None and not isinstance(value, Curve)
    return value


def key_of(table: type[BaseModel], name: str) -> Key:
    """The declaration of one key of a table."""
    return next(entry for entry in table.model_fields[name].metadata if isinstance(entry, Key))


def is_number(value: Any) -> bool:
    """Whether an unchecked value is a finite number."""
    if isinstance(value, float):
        return isfinite(value)
    return type(value) is int and abs(value) < 1e300


def _numbers(table: Mapping[str, Any], name: str) -> tuple[float, ...]:
    entries = table[name]
    if not (isinstance(entries, list | tuple) and entries and all(is_number(entry) for entry in entries)):
        raise ValueError(f"its {name} must be a list of finite numbers, such as [300, 1000]")
    if max(map(abs, entries)) > 1e30:
        raise ValueError(f"its {name} must stay below 1e30")
    return tuple(map(float, entries))


def temperature_key(meaning: str, **more: Any) -> Key:
    """The declaration of a temperature."""
    return Key(meaning, "K", at_least=1, at_most=1e4, **{"mistake": CELSIUS, **more})


def pressure_key(meaning: str, **more: Any) -> Key:
    """The declaration of a pressure."""
    return Key(meaning, "Pa", at_most=1e9, mistake=BAR, **{"at_least": 1, **more})


def length_key(meaning: str, unusual_from: float, **more: Any) -> Key:
    """The declaration of a length."""
    return Key(meaning, "m", at_least=1e-6, at_most=100, mistake=millimetres(unusual_from), **more)


def gas_constant_key(meaning: str, **more: Any) -> Key:
    """The declaration of a specific gas constant."""
    return Key(meaning, "J/(kg K)", at_least=10, at_most=1e4, **more)
