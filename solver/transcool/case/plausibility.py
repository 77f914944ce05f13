"""Valid input that is probably not what the user meant."""

from collections.abc import Container, Iterator
from math import inf

from transcool.case.case import Case, declaration
from transcool.case.composition import implausible_composition
from transcool.case.entries import Entries

_MOST_NAMED = 10
_LARGEST_USUAL_MASS_FLUX = 100.0
_LARGEST_USUAL_BLOWING_RATIO = 0.2


def implausible_values(case: Case, changed: Container[str] = ()) -> Iterator[str]:
    """A warning for each value that looks like one in another unit, or that a `changed` key has left behind."""
    values = Entries(case.model_dump(exclude_none=True))
    for key, value in values.items():
        declared = declaration(key)
        assert declared is not None
        if hint := declared.hint(value):
            yield f"{key} = {value:g} is unusual; {hint}"
        leader = declared.follows and declared.follows.replace("material", key.rpartition(".")[0])
        if leader and leader in changed and key not in changed:
            yield (
                f"{key} stays {str(value).lower()}, as the case sets it; to let it follow {leader}, add --set {key}= "
                "(in Python, None)"
            )
    yield from implausible_composition(values.get("hot_gas.composition"))
    yield from _tables_beside_the_sample(values)
    if case.hot_gas and (contour := case.hot_gas.contour) and contour.unused:
        names = ", ".join(repr(name[:80]) for name in contour.unused[:_MOST_NAMED])
        yield (
            f"hot_gas.contour: {contour.path}: no use is made of {names}; name a column pressure, mach or "
            "wall_temperature if it is that, or else remove it"
        )
    mass_flow = values.number("coolant.mass_flow")
    mass_flux = mass_flow / (values.get("sample.length", inf) * values.get("sample.width", inf))
    inflow = case.hot_gas.mass_flux if case.hot_gas and case.hot_gas.is_plain else inf
    if mass_flux > min(_LARGEST_USUAL_MASS_FLUX, _LARGEST_USUAL_BLOWING_RATIO * inflow):
        yield (
            f"coolant.mass_flow = {mass_flow:g} is {mass_flux:.4g} kg/(m² s), which is unusual; "
            f"if you meant g/s, write {mass_flow / 1e3:g} (kg/s)"
        )


def _tables_beside_the_sample(values: Entries) -> Iterator[str]:
    """Only a sample in a gas is sure to lie where its keys say."""
    if "hot_gas" not in values.tables:
        return
    start = values.number("sample.start")
    end = start + values.number("sample.length")
    for key, value in values.items():
        if key.rpartition(".")[0] not in values.materials or not isinstance(value, dict) or "x" not in value:
            continue
        first = value["x"][0]
        last = value["x"][-1]
        if last <= start or first >= end:
            yield (
                f"{key} is tabulated from x = {first:g} to {last:g} m, and the sample lies from {start:g} to {end:g} "
                "m, so one value holds all over it; give x in m, counted as for sample.start"
            )
