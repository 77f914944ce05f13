"""Rules on the wall's materials: one or several layers, and where they are solid."""

from collections.abc import Iterator
from itertools import pairwise
from typing import Any

import numpy as np

from transcool.case.entries import Entries
from transcool.case.keys import Curve, key_of
from transcool.case.wall import ESTIMABLE, Material
from transcool.limits import MAX_LAYERS

_LEAST_POROSITY = 1e-4
_LEAST_PERMEABILITY = 1e-22


def material_contradictions(entries: Entries) -> Iterator[str]:
    """One line for each rule that the materials break."""
    if "layer" in entries.tables:
        yield from _layering(entries, sum(name != "material" for name in entries.materials))
    elif {"material", "sample"} <= entries.tables and "sample.thickness" not in entries:
        yield "sample.thickness: missing; add it"
    for name in entries.materials:
        yield from _left_out(entries, name)
        estimate = _LEAST_PERMEABILITY if f"{name}.particle_diameter" in entries else None  # It is nowhere 0.
        permeability = _as_curve(entries.get(f"{name}.permeability", estimate), "permeability")
        porosity = _as_curve(entries.get(f"{name}.porosity"), "porosity")
        if permeability:
            yield from _solid_stretches(name, permeability)
        if permeability and porosity:
            yield from _pores(name, permeability, porosity)


def _left_out(entries: Entries, name: str) -> Iterator[str]:
    missing = [key for key in ESTIMABLE if f"{name}.{key}" not in entries]
    if f"{name}.particle_diameter" not in entries:
        yield from (f"{name}.{key}: missing; add it, or particle_diameter for an estimate" for key in missing)
    elif "volumetric_heat_transfer" in missing and not {"coolant.conductivity", "coolant.fluid"} & entries.keys():
        yield f"coolant.conductivity: missing; the estimate of {name}.volumetric_heat_transfer needs it, in W/(m K)"


def _layering(entries: Entries, count: int) -> Iterator[str]:
    if "material" in entries.tables:
        yield "[material] and [[layer]]: each stands in place of the other; make the material a layer, or remove one"
    if "sample.thickness" in entries:
        yield "sample.thickness: each [[layer]] has its own thickness; remove this one"
    if not 1 <= count <= MAX_LAYERS:
        yield f"layer: a wall has from 1 to {MAX_LAYERS} layers, each headed [[layer]]"


def _as_curve(value: Any, key: str) -> Curve | None:
    """None where the value has a fault of its own."""
    try:
        checked = key_of(Material, key).checked(value)
    except ValueError:
        return None
    return checked if isinstance(checked, Curve) else Curve(x=(0.0,), value=(float(checked),))


def _solid_stretches(name: str, permeability: Curve) -> Iterator[str]:
    key = f"{name}.permeability"
    if not any(permeability.value):
        yield (
            f"{key}: 0 all along makes a solid layer across the coolant's path; give a value above 0, or close only a "
            "stretch, with a table against x"
        )
    elif (least := min(filter(None, permeability.value))) < _LEAST_PERMEABILITY:
        yield f"{key}: {least:g} must be at least {_LEAST_PERMEABILITY:g}, or 0 on a solid stretch"
    for (start, first), (end, second) in pairwise(zip(permeability.points, permeability.value, strict=True)):
        if start < end and (first == 0) != (second == 0):
            yield (
                f"{key}: it fades to 0 between x = {start:g} and {end:g} m; reach a solid stretch by a step, which is "
                "one x given twice"
            )


def _pores(name: str, permeability: Curve, porosity: Curve) -> Iterator[str]:
    corners = np.union1d(permeability.points, porosity.points)
    beside = np.concatenate([corners - 1e-12, corners + 1e-12])
    is_open = permeability.at(beside) > 0
    least = porosity.at(beside[is_open]).min(initial=1)
    if least < _LEAST_POROSITY:
        yield f"{name}.porosity: {round(least, 9):g} must be at least {_LEAST_POROSITY:g} where coolant flows"
