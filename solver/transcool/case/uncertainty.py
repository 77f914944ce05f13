"""The table [uncertainty]: how well the case's values are known. A plain run ignores it."""

from collections.abc import Iterator, Mapping
from typing import Any, NamedTuple

import numpy as np
from pydantic import model_serializer, model_validator

from transcool.case.keys import Table, is_number
from transcool.errors import suggest

_FORMS = "write { relative = 0.1 }, { absolute = 5 } or { range = [1, 2] }"
_KINDS = ("relative", "absolute", "range")


class Distribution(Table):
    """Of one key. It has one of its three entries."""

    relative: float | None = None
    """Log-normal: the case's value is its median, and this the deviation of its logarithm."""
    absolute: float | None = None
    """Normal about the case's value, with this deviation."""
    range: tuple[float, float] | None = None
    """Uniform."""


class Correlation(NamedTuple):
    """Of two keys, or of their logarithms where they are log-normal."""

    first: str
    second: str
    coefficient: float


class Uncertainty(Table):
    """It is read from, and written as, a table by dotted key."""

    distributions: tuple[tuple[str, Distribution], ...]
    correlations: tuple[Correlation, ...]

    @model_validator(mode="before")
    @classmethod
    def _from_table(cls, table: Mapping[str, Any]) -> dict[str, Any]:
        entries = by_dotted_key(table)
        correlations = tuple(Correlation(*triple) for triple in entries.pop("correlations", ()))
        return {"distributions": tuple(entries.items()), "correlations": correlations}

    @model_serializer
    def _as_table(self) -> dict[str, Any]:
        table: dict[str, Any] = {key: each.model_dump(exclude_none=True) for key, each in self.distributions}
        return table | ({"correlations": [list(triple) for triple in self.correlations]} if self.correlations else {})


def by_dotted_key(table: Mapping[str, Any], prefix: str = "") -> dict[str, Any]:
    """TOML nests a dotted key that is not quoted."""
    entries: dict[str, Any] = {}
    for name, value in table.items():
        is_nested = isinstance(value, Mapping) and any(isinstance(inner, Mapping) for inner in value.values())
        entries |= by_dotted_key(value, f"{prefix}{name}.") if is_nested else {f"{prefix}{name}": value}
    return entries


def uncertainty_problems(table: Any, values: Mapping[str, Any], numeric_keys: list[str]) -> Iterator[str]:
    """One line for each fault of the unchecked table, in a case that has these `values` by dotted key."""
    if not isinstance(table, Mapping):
        yield f"uncertainty: {table!r:.60} must be a table of keys"
        return
    entries = by_dotted_key(table)
    correlations = entries.pop("correlations", ())
    for key, entry in entries.items():
        if key not in numeric_keys:
            yield f"uncertainty.{key}: this is no numeric key of the case; {suggest(key, numeric_keys)}"
        elif fault := _fault_of(entry, is_table=isinstance(values.get(key), Mapping)):
            yield f"uncertainty.{key}: {fault}"
    if fault := _fault_of_correlations(correlations, list(entries)):
        yield f"uncertainty.correlations: {fault}"


def _fault_of(entry: Any, is_table: bool) -> str | None:
    if not isinstance(entry, Mapping) or len(entry) != 1 or next(iter(entry)) not in _KINDS:
        return f"{entry!r:.60} is no distribution; {_FORMS}"
    ((kind, size),) = entry.items()
    if is_table and kind != "relative":
        return "the key is a table, which varies by a factor; write { relative = 0.1 }"
    if kind == "range":
        is_a_range = isinstance(size, tuple) and len(size) == 2 and all(map(is_number, size)) and size[0] < size[1]
        return None if is_a_range else "its range must be two numbers, the lower one first, as in [1, 2]"
    if not is_number(size) or size < 0:
        return f"{size!r:.60} must be a deviation: a number of at least 0"
    if kind == "relative" and size > 3:
        return f"{size:g} must be at most 3; if you meant percent, write {size / 100:g}"
    return None


def _fault_of_correlations(triples: Any, keys: list[str]) -> str | None:
    if not isinstance(triples, tuple) or not all(isinstance(each, tuple) and len(each) == 3 for each in triples):
        return 'write a list such as [["material.permeability", "material.forchheimer", -0.9]]'
    matrix = np.eye(len(keys))
    pairs = set()
    for first, second, coefficient in triples:
        if unknown := [key for key in (first, second) if key not in keys]:
            return f"{unknown[0]!r:.60} has no distribution in this table; add one, or remove its correlations"
        if first == second or frozenset((first, second)) in pairs:
            return f"it pairs {first} and {second} once too often; give each pair of different keys once"
        if not is_number(coefficient) or abs(coefficient) > 1:
            return f"{coefficient!r:.60} must be a number from -1 to 1"
        pairs.add(frozenset((first, second)))
        one, other = keys.index(first), keys.index(second)
        matrix[one, other] = matrix[other, one] = coefficient
    if triples and np.linalg.eigvalsh(matrix)[0] < -1e-9:
        return "they contradict each other, since no quantities can have them all; add the missing pairs, or lower some"
    return None
