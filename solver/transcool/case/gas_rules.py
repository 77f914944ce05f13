"""Rules that tie the hot gas's keys to each other, and to the sample."""

from collections.abc import Iterable, Iterator
from contextlib import suppress
from typing import Any

import numpy as np

from transcool.case.atmosphere import standard_atmosphere
from transcool.case.composition import (
    FUELS,
    OXIDIZERS,
    atoms_of,
    composition_from,
    makes_soot,
    mole_fractions,
    propellant_atoms,
    propellant_name,
    stoichiometric_ratio,
)
from transcool.case.contour import Contour, contour_from
from transcool.case.entries import Entries
from transcool.case.hot_gas import (
    CONSTANTS,
    FREE_STREAM,
    NOT_WITH_CONTOUR,
    NOT_WITH_PROPELLANTS,
    PROPELLANTS,
    SLOWEST_MACH,
    HotGas,
)
from transcool.case.keys import Curve, key_of
from transcool.case.wall import Sample
from transcool.errors import InputError

_STATIC = ("temperature", "pressure")
_TOTAL = ("total_temperature", "total_pressure")
_NARROWEST = 1e-3
"""Of a duct's largest radius or height. A narrower one counts as closed."""
_HOT_AIR = 800.0
"""K. The specific heat of air is 9% above the default's there."""
_EQUIVALENCE_RATIOS = (0.5, 2.0)
_CHAMBER_PRESSURES = (5e5, 2e7)
"""Within these, flames have been compared with those of NASA's CEA."""


def gas_contradictions(entries: Entries) -> Iterator[str]:
    """One line for each rule that a case with a hot gas breaks."""
    contour = _readable_contour(entries)
    if "hot_gas.contour" in entries:
        yield from _refused(entries, NOT_WITH_CONTOUR, "hot_gas.contour gives the wall's shape; remove one of the two")
        yield from _state_on_contour(entries, contour)
        yield from _in_no_free_stream(entries, "contour")
    else:
        yield from _without_contour(entries)
    if contour:
        yield from _shape(entries, contour)
    yield from _flame(entries) if _burns(entries) else _composition(entries)
    if entries.get("hot_gas.turbulence") == "laminar":
        yield from _refused(entries, ["transition"], 'a layer with turbulence = "laminar" has none; remove one of them')
    if "sample" in entries.tables:
        yield from _placement(entries, contour)


def implausible_gas(gas: HotGas | None, sample: Sample | None) -> Iterator[str]:
    """A warning for each way in which a valid gas is probably not the one that the user has."""
    if gas is None:
        return
    roughnesses = {"sample.roughness": sample and sample.roughness, "hot_gas.wall_roughness": gas.wall_roughness}
    for key, roughness in roughnesses.items():
        if roughness and gas.turbulence == "laminar":
            yield (
                f"{key} has no effect on a laminar layer, but a real rough wall may trip it, and is then much hotter; "
                "give hot_gas.transition in place of turbulence to see by how much"
            )
    yield from _untested_flame(gas)
    is_chosen = not gas.has_constants or {"gas_constant", "specific_heat_ratio"} & gas.model_fields_set
    if not is_chosen and (total := _highest_total_temperature(gas)) > _HOT_AIR:
        yield (
            f"hot_gas: the gas has the default constants, those of cold air, at a total temperature of {total:.0f} K. "
            'Hot air has a higher specific heat, so the real wall differs; set hot_gas.composition = "air", or write '
            "out gas_constant, specific_heat_ratio and prandtl if you mean them"
        )


def _untested_flame(gas: HotGas) -> Iterator[str]:
    if not (gas.fuel and gas.oxidizer and gas.mixture_ratio and gas.total_pressure):
        return
    stoichiometric = stoichiometric_ratio(gas.fuel, gas.oxidizer)
    equivalence = stoichiometric / gas.mixture_ratio
    leanest, richest = _EQUIVALENCE_RATIOS
    if not leanest <= round(equivalence, 2) <= richest:
        yield (
            f"hot_gas.mixture_ratio = {gas.mixture_ratio:g} is an equivalence ratio of {equivalence:.3g}. The flame is "
            f"checked from {leanest:g} to {richest:g} only, which are mixture ratios from "
            f"{stoichiometric / richest:.3g} to {stoichiometric / leanest:.3g}; it has no soot, hydrocarbons "
            "or liquid water"
        )
    pressures = gas.total_pressure.value if isinstance(gas.total_pressure, Curve) else (gas.total_pressure,)
    lowest, highest = _CHAMBER_PRESSURES
    if outside := [pressure for pressure in pressures if not lowest <= pressure <= highest]:
        yield (
            f"hot_gas.total_pressure is {outside[0] / 1e5:g} bar, and the flame is checked from {lowest / 1e5:g} to "
            f"{highest / 1e5:g} bar only; it is an ideal gas in equilibrium"
        )


def _highest_total_temperature(gas: HotGas) -> float:
    """Of a gas given by constants, at any time."""
    given = {key: value for key in ("total_temperature", *FREE_STREAM) if (value := vars(gas)[key]) is not None}
    times = np.unique([0.0, *(time for value in given.values() if isinstance(value, Curve) for time in value.points)])
    times = np.r_[times, np.nextafter(times, -np.inf)]  # on both sides of a step
    state = {key: value.at(times) if isinstance(value, Curve) else np.array([value]) for key, value in given.items()}
    if "total_temperature" in state:
        return float(state["total_temperature"].max())
    if "altitude" in state:
        state["temperature"] = np.array([standard_atmosphere(altitude)[0] for altitude in state["altitude"].tolist()])
    if "velocity" in state:
        return float(np.max(state["temperature"] + state["velocity"] ** 2 / (2 * gas.specific_heat)))
    return float(np.max(state["temperature"] * (1 + (gas.specific_heat_ratio - 1) / 2 * state["mach"] ** 2)))


def _readable_contour(entries: Entries) -> Contour | None:
    try:
        return contour_from(entries.get("hot_gas.contour"))
    except InputError:
        return None  # The key's own check reports that.


def _refused(entries: Entries, keys: Iterable[str], reason: str) -> Iterator[str]:
    return (f"hot_gas.{key}: {reason}" for key in keys if f"hot_gas.{key}" in entries)


def _missing(entries: Entries, keys: Iterable[str], remedy: str = "add it") -> Iterator[str]:
    return (f"hot_gas.{key}: missing; {remedy}" for key in keys if f"hot_gas.{key}" not in entries)


def _numbers(value: Any) -> list[float]:
    """All that an unchecked number or table takes."""
    values = value.get("value") if isinstance(value, dict) else (value,)
    return (
        [one for one in values if isinstance(one, int | float) and abs(one) < 1e100]
        if isinstance(values, tuple)
        else []
    )


def _burns(entries: Entries) -> bool:
    return any(f"hot_gas.{key}" in entries for key in PROPELLANTS)


def _flame(entries: Entries) -> Iterator[str]:
    yield from _missing(entries, PROPELLANTS, "a flame needs fuel, oxidizer and mixture_ratio")
    yield from _refused(entries, NOT_WITH_PROPELLANTS, "the propellants stand in its place; remove it, or them")
    if "hot_gas.contour" not in entries:
        yield (
            "hot_gas.fuel: only a contour takes propellants, which burn at its total_pressure; give one, or a "
            'composition with chemistry = "equilibrium"'
        )
    with suppress(InputError):  # The keys' own checks report that.
        fuel = propellant_name(FUELS, str(entries.get("hot_gas.fuel")))
        oxidizer = propellant_name(OXIDIZERS, str(entries.get("hot_gas.oxidizer")))
        ratio = entries.number("hot_gas.mixture_ratio")
        if ratio > 0 and makes_soot(propellant_atoms(fuel, oxidizer, ratio)):
            yield (
                f"hot_gas.mixture_ratio: at {ratio:g}, {fuel} burns to soot, which is not modelled; give the "
                f"oxidizer's mass over the fuel's, which is {stoichiometric_ratio(fuel, oxidizer):.3g} if both burn up"
            )


def _composition(entries: Entries) -> Iterator[str]:
    if "hot_gas.composition" in entries:
        yield from _refused(entries, CONSTANTS, "hot_gas.composition stands in its place; remove one of the two")
    if entries.get("hot_gas.chemistry") != "equilibrium":
        return
    with suppress(InputError):
        composition = composition_from(entries.get("hot_gas.composition"))
        if composition is None:
            yield 'hot_gas.chemistry: a gas given by constants cannot react; give composition = "air", or another'
        elif makes_soot(atoms_of(mole_fractions(composition))):
            yield (
                "hot_gas.chemistry: with so little oxygen for its carbon, hot_gas.composition would turn to soot or "
                'hydrocarbons, which are not modelled; set it to "frozen"'
            )


def _without_contour(entries: Entries) -> Iterator[str]:
    for keys, other in (("mach",), "velocity"), (_STATIC, "altitude"):
        if f"hot_gas.{other}" in entries:
            yield from _refused(entries, keys, f"hot_gas.{other} stands in its place; remove one of the two")
        else:
            yield from _missing(
                entries, keys, "add it" + f", or {other} in its place" * ("hot_gas.height" not in entries)
            )
    yield from _missing(entries, ["length"])
    yield from _refused(entries, _TOTAL, "only a contour takes it; give mach, temperature and pressure in its place")
    yield from _refused(entries, ["side"], "only a contour has sides; remove it, or add hot_gas.contour")
    if "hot_gas.nose_radius" in entries:
        yield from _refused(entries, ["height"], "a nose lies in a free stream; remove it, or hot_gas.nose_radius")
        return
    yield from _refused(entries, ["half_angle_degrees"], "only a nose has it; remove it, or add hot_gas.nose_radius")
    if entries.get("model.axisymmetric") is True:
        yield (
            "model.axisymmetric: a channel or a plate is planar; remove the key, or give hot_gas.contour or "
            "hot_gas.nose_radius"
        )
    if "hot_gas.height" not in entries:
        return
    yield from _in_no_free_stream(entries, "channel")
    if max(_numbers(entries.get("hot_gas.mach")), default=0) >= 1:
        yield "hot_gas.mach: a channel must be subsonic; lower it below 1, or remove hot_gas.height for a flat plate"


def _in_no_free_stream(entries: Entries, path: str) -> Iterator[str]:
    reason = f"only a nose or a plate takes it; give a {path} its mach, temperature and pressure"
    yield from _refused(entries, ("velocity", "altitude"), reason)
    if 0 <= (slowest := min(_numbers(entries.get("hot_gas.mach")), default=1)) < SLOWEST_MACH:
        yield f"hot_gas.mach: {slowest:g} must be at least {SLOWEST_MACH:g}; only a nose or a plate may be at rest"


def _state_on_contour(entries: Entries, contour: Contour | None) -> Iterator[str]:
    if not _burns(entries) and not any(f"hot_gas.{key}" in entries for key in _TOTAL):
        remedy = "add it, or give total_temperature and total_pressure in place of the static state"
        yield from _missing(entries, ("mach", *_STATIC), remedy)
        return
    yield from _missing(entries, ["total_pressure"] if _burns(entries) else _TOTAL)
    yield from _refused(entries, _STATIC, "the total state stands in place of the static one; remove one of the two")
    if contour and contour.gives_flow:
        yield from _refused(entries, ["mach"], f"{contour.path} and the total state give the flow already; remove it")


def _shape(entries: Entries, contour: Contour) -> Iterator[str]:
    name = f"hot_gas.contour: {contour.path}"
    x = contour.x
    y = contour.y
    if contour.wall_temperature is not None:
        yield from _refused(entries, ["wall_temperature"], f"{contour.path} gives it too; remove one of the two")
    if entries.get("hot_gas.side") == "outside":
        if not contour.gives_flow:
            yield f'{name}: a body, with side = "outside", needs its pressure or mach; add one as a column'
        off_axis = (y > 0) | ((y == 0) & (x == x[0]))
        if entries.get("model.axisymmetric") is True and not off_axis.all():
            yield (
                f"{name}: the body meets the axis at x = {x[off_axis.argmin()]:g} m; "
                "give y as its radius, and end it before it closes"
            )
    elif (closed := y <= _NARROWEST * y.max()).any() or y.max() < 1e-6:
        yield (
            f"{name}: the duct closes at x = {x[closed.argmax()]:g} m; give y as its radius or half-height, "
            'above 0, or set side = "outside" for a body'
        )
    elif (upright := (np.diff(x) == 0) & (np.diff(y) != 0)).any():
        yield f"{name}: the duct has a step at x = {x[upright.argmax()]:g} m; give it a slope, or more digits of x"
    elif not contour.gives_flow and "hot_gas.mach" not in entries and min(y[0], y[-1]) <= y.min():
        yield (
            f"{name}: a choked duct needs a throat, and this one is narrowest at its end, x = "
            f"{x[np.where(y[0] <= y[-1], 0, -1)]:g} m; continue it until it widens, or give the inlet's hot_gas.mach"
        )


def _placement(entries: Entries, contour: Contour | None) -> Iterator[str]:
    is_ring = entries.get("model.axisymmetric") is True
    for key in ("sample.start", "sample.length", *["sample.width"] * (not is_ring)):
        if key not in entries:
            yield f"{key}: missing; a sample in the hot gas needs it, in m"
    if contour:
        first = float(contour.x[0])
        last = float(contour.x[-1])
        beginning = f"the contour's first point; give at least {first:g}"
        end = f"the end of {contour.path} at x"
    elif "hot_gas.contour" not in entries:
        first = 0.0
        last = entries.number("hot_gas.length")
        beginning = "the inlet; give a distance from the inlet or the stagnation point, at least 0"
        end = "hot_gas.length"
    else:
        return
    start = entries.number("sample.start")
    length = entries.number("sample.length")
    rounding = 1e-12 * max(last - first, 0)
    if start < first - (rounding if contour else 0):
        yield f"sample.start: {start:g} lies before {beginning}"
    if start + length > last + rounding:
        slip = key_of(Sample, "start").hint(start) or key_of(Sample, "length").hint(length)
        yield (
            f"sample.start + sample.length: the sample ends at {start + length:g} m, past {end} = {last:g} m; "
            f"{slip or 'move or shorten the sample, or lengthen the flow'}"
        )
