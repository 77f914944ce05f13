"""A case's values before they are checked. Rules read these, so that all faults are reported at once."""

import re
from collections.abc import Iterator, Mapping
from math import nan
from typing import Any, NamedTuple

LISTS = ("layer", "zone", "probe")
"""The tables of which a case has a list. A dotted key counts them from 1."""


class KeyName(NamedTuple):
    """The parts of a dotted key."""

    table: str
    number: int | None
    """Of the table in its list, from 1."""
    key: str


def split_key(dotted: str) -> KeyName:
    """The parts of a name such as `coolant.mass_flow` or `layer.2.porosity`."""
    if match := re.fullmatch(rf"({'|'.join(LISTS)})\.([0-9]{{1,6}})\.(.+)", dotted):
        return KeyName(match[1], int(match[2]), match[3])
    table, _, key = dotted.partition(".")
    return KeyName(table, None, key)


class Entries(dict[str, Any]):
    """Values by dotted key."""

    def __init__(self, tables: Mapping[str, Any]) -> None:
        super().__init__()
        self.tables = set(tables)
        self.materials = ["material"] if isinstance(tables.get("material"), dict) else []
        """The names of the tables that describe a material."""
        for name, table in tables.items():
            if isinstance(table, dict) and name != "uncertainty":  # Its keys are those of the others.
                self.update({f"{name}.{key}": value for key, value in table.items()})
            elif name in LISTS and isinstance(table, list | tuple):
                for number, entry in enumerate(table, start=1):
                    self.update(Entries({f"{name}.{number}": entry}))
                    self.materials += [f"layer.{number}"] if name == "layer" and isinstance(entry, dict) else []

    def one_of(self, first: str, second: str) -> Iterator[str]:
        """A line unless just one of two keys is given."""
        if first in self and second in self:
            yield f"{first} and {second}: each stands in place of the other; remove one"
        elif first not in self and second not in self:
            yield f"{first}: missing; add it, or {second} in its place"

    def number(self, key: str, default: float = nan) -> float:
        """NaN where the value is no sane number, so that no comparison with it holds."""
        value = self.get(key, default)
        return value if isinstance(value, int | float) and abs(value) < 1e100 else nan
