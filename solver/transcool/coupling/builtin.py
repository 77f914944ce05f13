"""The built-in gas of a case, and the faces that the case's sample has in it."""

from collections.abc import Iterator
from contextlib import suppress
from functools import lru_cache
from typing import NamedTuple

import numpy as np

from transcool.case import Case, case_at, gas_of, wall_of
from transcool.coupling.given import Uncooled
from transcool.errors import SolutionError
from transcool.geometry import Surface, sample_surface
from transcool.geometry.shaped import shaped_surface
from transcool.geometry.shapes import shape_of
from transcool.hotgas import BuiltinGas, path_of
from transcool.hotgas.path import GasPath
from transcool.interface import Array, Response
from transcool.properties.curves import values_of
from transcool.properties.foreign import foreign_coolant, is_foreign
from transcool.properties.gases import mixture_of


class GasReference(NamedTuple):
    """Figures of the hot gas that are known before it is solved. They are means over the sample."""

    recovery_temperature: float
    """The textbook estimate of an adiabatic wall's temperature, K. It steers iterations, and enters no result."""
    mass_flux: float
    """That to which the blowing ratio refers: the inflow's, or on a contour the outer flow's, kg/(m² s)."""
    pressure: float
    """Without losses, Pa."""
    gas_constant: float
    """J/(kg K)."""


def gas_reference(case: Case) -> GasReference:
    """The reference figures of a case that has a hot gas."""
    sample = case.sample
    ends = (sample.start, sample.start + sample.length) if sample and sample.length else None
    return _reference(path_of(gas_of(case), case.model.axisymmetric), ends)


@lru_cache(maxsize=4)
def _reference(path: GasPath, x: tuple[float, float] | None) -> GasReference:
    ends = np.array([0.0, path.shape.length]) if x is None else path.shape.distance(np.array(x))
    places = np.linspace(ends[0], ends[1], 201)[1::2]
    weights = path.radius(places)
    stream = path.outer.stream(places)
    inflow = path.outer.inflow
    return GasReference(
        float(np.average(path.recovery_temperature(places), weights=weights)),
        float(inflow.mass_flux if inflow else np.average(stream.mass_flux, weights=weights)),
        float(np.average(stream.pressure, weights=weights)),
        path.gas.gas_constant,
    )


def flies_slowly(case: Case, time: float) -> bool:
    """Whether the case is a flight, and subsonic at this time in s. A plate flies if it has an altitude, or rests."""
    gas = gas_of(case)
    speed = gas.velocity if gas.mach is None else gas.mach
    is_flight = gas.nose_radius or gas.altitude is not None or (speed is not None and 0 in values_of(speed))
    mach = path_of(gas_of(case_at(case, time)), case.model.axisymmetric).outer.mach
    return bool(is_flight) and mach is not None and mach < 1


def has_foreign_coolant(case: Case) -> bool:
    """Whether the coolant is another gas than the case's hot one. Without a `[hot_gas]`, that is taken to be air."""
    return is_foreign(wall_of(case).coolant, mixture_of(case_at(case, 0.0).hot_gas))


def sample_area(case: Case) -> float:
    """Of the sample's hot face in the case's gas, m²."""
    sample = wall_of(case).sample
    edges = np.linspace(sample.start, sample.start + sample.extent("length"), 201)
    return float(faces_of(case, edges).areas.sum())


def builtin_gas(case: Case, edges: Array | None = None) -> BuiltinGas:
    """The built-in hot gas over columns with these edges, which are values of the case's x; or else, uncooled."""
    hot_gas = gas_of(case)
    if edges is None:
        return BuiltinGas(hot_gas, axisymmetric=case.model.axisymmetric)
    wall = wall_of(case)
    foreign = None
    if has_foreign_coolant(case):
        reference = gas_reference(case)
        foreign = foreign_coolant(wall.coolant, mixture_of(hot_gas), reference.pressure, reference.recovery_temperature)
    return BuiltinGas(
        hot_gas,
        edges,
        axisymmetric=case.model.axisymmetric,
        continuous=wall.sample.columns == "auto",
        foreign=foreign,
        roughness=wall.sample.roughness,
    )


def uncooled_in(gas: BuiltinGas, temperature: Array) -> Uncooled:
    """Of faces at these temperatures."""
    heat_flux = None
    with suppress(SolutionError):
        heat_flux = gas.solve(Response(temperature, np.zeros_like(temperature))).heat_flux
    return Uncooled(gas.adiabatic_temperatures(), heat_flux)


def unhonoured_keys(case: Case, source: str) -> Iterator[str]:
    """A warning for each key that only the built-in gas honours, where the heat flux comes from another `source`."""
    for key, is_set in {
        "sample.roughness": case.sample and any(values_of(case.sample.roughness)),
        "hot_gas.wall_roughness": case.hot_gas and any(values_of(case.hot_gas.wall_roughness)),
        "hot_gas.chemistry": case.hot_gas and case.hot_gas.in_equilibrium,
    }.items():
        if is_set:
            yield (
                f"{key} acts in the built-in gas alone, and has no effect here. The heat flux from {source} must "
                "include it, or the wall may come out too cool"
            )


def faces_of(case: Case, edges: Array, dimension: int = 2) -> Surface:
    """The faces of the case's sample between these edges."""
    sample = wall_of(case).sample
    if case.hot_gas and case.hot_gas.is_shaped:
        return shaped_surface(shape_of(case.hot_gas), sample, edges, case.model.axisymmetric, dimension)
    return sample_surface(sample, dimension, edges)
