"""Several supplies behind one wall."""

from collections.abc import Iterator
from dataclasses import replace
from math import inf
from typing import Annotated

from transcool.case.entries import Entries
from transcool.case.keys import Curve, Key, Table, key_of
from transcool.case.wall import Coolant
from transcool.limits import MAX_ZONES

SUPPLY_KEYS = ("mass_flow", "reservoir_pressure")
"""A supply has one of them."""


def _as_in_coolant(key: str, meaning: str, replaces: str) -> Key:
    return replace(key_of(Coolant, key), meaning=meaning, replaces=(f"zone.{replaces}",))


class Zone(Table):
    """The supply of one stretch of the wall. The other keys of [coolant] hold for all zones."""

    end: Annotated[
        float | None,
        Key(
            "the x at which the next zone begins, counted as for `sample.start`; the last has none",
            "m",
            at_least=-1e4,
            at_most=1e4,
        ),
    ] = None
    mass_flow: Annotated[
        float | Curve | None, _as_in_coolant("mass_flow", "the coolant's flow into this zone", "reservoir_pressure")
    ] = None
    reservoir_pressure: Annotated[
        float | Curve | None,
        _as_in_coolant(
            "reservoir_pressure", "the pressure of this zone's plenum, in place of `mass_flow`", "mass_flow"
        ),
    ] = None


def zone_contradictions(entries: Entries, count: int) -> Iterator[str]:
    """One line for each rule that this many zones break."""
    if not 1 <= count <= MAX_ZONES:
        yield f"zone: a wall has from 1 to {MAX_ZONES} zones, each headed [[zone]]"
    for key in SUPPLY_KEYS:
        if f"coolant.{key}" in entries:
            yield f"coolant.{key}: each [[zone]] has its own supply; remove this one, or set zone.1.{key} and so on"
    start = entries.number("sample.start") if "hot_gas" in entries.tables else -inf  # Loads bring their own faces.
    last = start + entries.number("sample.length") if start > -inf else inf
    for number in range(1, count + 1):
        name = f"zone.{number}"
        yield from entries.one_of(*(f"{name}.{key}" for key in SUPPLY_KEYS))
        end = entries.number(f"{name}.end")
        if number == count and f"{name}.end" in entries:
            yield f"{name}.end: the last zone reaches to the end of the wall; remove it"
        elif number < count and f"{name}.end" not in entries:
            yield f"{name}.end: missing; add the x at which zone {number + 1} begins, in m"
        elif end <= start:
            yield f"{name}.end: {end:g} m is not beyond x = {start:g} m, where the zone begins; list the zones along x"
        elif end >= last:
            yield f"{name}.end: {end:g} m is not before the sample's end at x = {last:g} m; give x in m"
        start = end
