"""Valid input that is probably not what the user meant."""

from collections.abc import Container, Iterator
from math import inf
from typing import Any

import numpy as np

from transcool.case.case import Case, declaration
from transcool.case.composition import implausible_composition
from transcool.case.contour import Contour
from transcool.case.entries import Entries
from transcool.case.gas_rules import implausible_gas
from transcool.case.keys import CELSIUS, Key

_MOST_NAMED = 10
_LARGEST_USUAL_MASS_FLUX = 100.0
_LARGEST_USUAL_BLOWING_RATIO = 0.2
_INCHES_IN_A_METRE = 39
_USUAL_SAMPLE = 0.1
"""m, the length that stands for it in a case without one."""
_LARGEST_USUAL_RADIUS = 0.2
_COLDEST_KEYS = ("coolant.supply_temperature", "sample.backside_temperature", "sample.initial_temperature")


def implausible_values(case: Case, changed: Container[str] = ()) -> Iterator[str]:
    """A warning for each value that looks like one in another unit, or that a `changed` key has left behind."""
    values = Entries(case.model_dump(exclude_none=True))
    for key, value in values.items():
        declared = declaration(key)
        assert declared is not None
        if key == "hot_gas.pressure" and "hot_gas.nose_radius" in values:
            continue  # A few Pa are usual in flight, and the gas warns where it is too thin.
        if hint := declared.hint(value):
            yield f"{key} = {value:g} is unusual; {hint}"
        elif isinstance(value, dict) and (first := _first_if_all_unusual(declared, value)) is not None:
            yield f"{key}: all values of its table are unusual, such as {first:g}; {declared.hint(first)}, and so on"
        leader = declared.follows and declared.follows.replace("material", key.rpartition(".")[0])
        if leader and leader in changed and key not in changed:
            yield (
                f"{key} stays {str(value).lower()}, as the case sets it; to let it follow {leader}, add --set {key}= "
                "(in Python, None)"
            )
    yield from implausible_composition(values.get("hot_gas.composition"))
    yield from implausible_gas(case.hot_gas, case.sample)
    yield from _tables_beside_the_sample(values)
    yield from _tables_in_celsius(values)
    if case.hot_gas and case.hot_gas.contour:
        yield from _contour_in_another_unit(case.hot_gas.contour, values)
    if case.hot_gas and (contour := case.hot_gas.contour) and contour.unused:
        names = ", ".join(repr(name[:80]) for name in contour.unused[:_MOST_NAMED])
        yield (
            f"hot_gas.contour: {contour.path}: no use is made of {names}; name a column pressure, mach or "
            "wall_temperature if it is that, or else remove it"
        )
    area = values.get("sample.length", inf) * values.get("sample.width", inf)
    inflow = case.hot_gas.mass_flux if case.hot_gas and case.hot_gas.is_plain else inf
    for key in (key for key in values if key.endswith(".mass_flow")):
        mass_flow = values.number(key)
        if mass_flow / area > min(_LARGEST_USUAL_MASS_FLUX, _LARGEST_USUAL_BLOWING_RATIO * inflow):
            yield (
                f"{key} = {mass_flow:g} is {mass_flow / area:.4g} kg/(m² s), which is unusual; "
                f"if you meant g/s, write {mass_flow / 1e3:g} (kg/s)"
            )


def _first_if_all_unusual(declared: Key, table: dict[str, Any]) -> float | None:
    """Zero is the same in most units."""
    values = [value for value in table["value"] if value] if declared.against else []
    return values[0] if values and all(map(declared.hint, values)) else None


def _tables_in_celsius(values: Entries) -> Iterator[str]:
    """Data sheets start at 0 or 20 °C. In K, that is far below anything that a wall with a warm supply needs."""
    supplies = [values[key] for key in _COLDEST_KEYS if key in values]
    coldest = min((min(each["value"]) if isinstance(each, dict) else each for each in supplies), default=inf)
    for key, value in values.items():
        if not isinstance(value, dict) or len(points := value.get("temperature", ())) < 2:
            continue
        if points[0] <= min(CELSIUS.high, coldest / 2):
            yield (
                f"{key} is tabulated from {points[0]:g} to {points[-1]:g} K, which is unusual; if you meant °C, add "
                f"{CELSIUS.offset:g} to each temperature of its table"
            )


def _contour_in_another_unit(contour: Contour, values: Entries) -> Iterator[str]:
    """A sample fits into the true contour, so one in inches or a smaller unit is at least 39 times too long for it."""
    extents = {"x": np.ptp(contour.x), "y": contour.y.max()}
    extent = max((extents[axis] for axis in contour.without_unit), default=0.0)
    sample = values.get("sample.length")
    is_wide = "y" not in contour.without_unit or extents["y"] > _LARGEST_USUAL_RADIUS
    if is_wide and extent > _INCHES_IN_A_METRE * (sample or _USUAL_SAMPLE):
        around = f" around a sample of {1e3 * sample:.4g} mm" if sample else ""
        yield (
            f"hot_gas.contour: {contour.path} states no unit for {' and '.join(contour.without_unit)}, and in metres "
            f"it is {extents['x']:.3g} m long, with y up to {extents['y']:.3g} m, which is unusual{around}; name the "
            f"unit in the header, as in {contour.without_unit[0]} [in] or {contour.without_unit[0]} [m]"
        )


def _tables_beside_the_sample(values: Entries) -> Iterator[str]:
    """Only a sample in a gas is sure to lie where its keys say."""
    if "hot_gas" not in values.tables:
        return
    start = values.number("sample.start")
    end = start + values.number("sample.length")
    for key, value in values.items():
        is_of_the_wall = key.rpartition(".")[0] in values.materials or key == "sample.thickness"
        if not is_of_the_wall or not isinstance(value, dict) or "x" not in value:
            continue
        first = value["x"][0]
        last = value["x"][-1]
        if last <= start or first >= end:
            yield (
                f"{key} is tabulated from x = {first:g} to {last:g} m, and the sample lies from {start:g} to {end:g} "
                "m, so one value holds all over it; give x in m, counted as for sample.start"
            )
