"""What follows from a wall's materials: their features along x, and the estimates from a particle diameter."""

from collections.abc import Sequence
from dataclasses import replace
from itertools import pairwise
from typing import Any

import numpy as np

from transcool.case import ESTIMABLE, Curve, Layer, WallCase
from transcool.interface import Array
from transcool.properties.choice import coolant_model
from transcool.properties.curves import Varying, slope_at, steps_of, value_at
from transcool.properties.laws.packed_bed import ergun_forchheimer, ergun_permeability, wakao_kaguei_exchange

_MASS_FLUXES = np.r_[0, np.geomspace(1e-5, 1e3, 97)]
"""kg/(m² s). Between them, hv is linear within 0.1%."""
_POINTS_A_PIECE = 65
_USUAL_PRESSURE = 1e5


def material_steps(wall: WallCase) -> list[float]:
    """The x at which any material, or the supply, jumps, ascending."""
    return sorted({*wall.zone_ends, *(x for curve in _curves_along_x(wall.layers) for x in steps_of(curve))})


def material_kinks(wall: WallCase) -> list[tuple[float, float]]:
    """Each x at which a table's slope changes, and its value there over that change, m. That is 0 at a step."""
    kinks = [(x, 0.0) for x in material_steps(wall)]
    for curve in _curves_along_x(wall.layers):
        x = np.unique(curve.points)
        bends = np.abs(np.diff(slope_at(curve, x), prepend=0))
        kinks += zip(x[bends > 0].tolist(), (value_at(curve, x)[bends > 0] / bends[bends > 0]).tolist(), strict=True)
    return kinks


def _curves_along_x(layers: Sequence[Layer]) -> list[Curve]:
    return [value for layer in layers for _, value in layer if isinstance(value, Curve) and value.argument == "x"]


def with_estimates(wall: WallCase) -> WallCase:
    """The wall with each value that its particle diameters stand for."""
    return replace(wall, layers=tuple(layer.model_copy(update=estimates_of(layer, wall)) for layer in wall.layers))


class GradedExchange(Curve):
    """hv against the mass flux at one place of a graded bed, from which that at any other follows."""

    at_rest: Curve
    gain: Curve
    """Against x: what the flow adds to hv there, over what it adds in this table."""

    def graded(self, values: Array, x: Array) -> Array:
        """At these x, from this table's values."""
        return self.at_rest.at(x) + self.gain.at(x) * (values - self.value[0])


def estimates_of(layer: Layer, wall: WallCase) -> dict[str, Varying]:
    """For the keys that the layer leaves out. The table of hv is that of the finest grade."""
    missing = [key for key in ESTIMABLE if getattr(layer, key) is None]
    if not missing:
        return {}
    assert layer.particle_diameter is not None
    x, sides = _samples([value for value in (layer.particle_diameter, layer.porosity) if isinstance(value, Curve)])
    diameter = value_at(layer.particle_diameter, sides)
    porosity = np.maximum(value_at(layer.porosity, sides), 1e-4)  # A solid stretch may have none.

    def along_x(values: Array) -> Varying:
        return Curve(x=tuple(x.tolist()), value=tuple(values.tolist())) if len(x) > 1 else float(values[0])

    def estimate(key: str) -> Varying:
        if key != "volumetric_heat_transfer":
            return along_x((ergun_permeability if key == "permeability" else ergun_forchheimer)(diameter, porosity))
        at_rest, in_a_flow = (_exchange(wall, diameter, porosity, np.full(1, flux)) for flux in (0.0, 1.0))
        finest = [int(at_rest.argmax())]
        values = _exchange(wall, diameter[finest], porosity[finest], _MASS_FLUXES)
        table: dict[str, Any] = {"mass_flux": tuple(_MASS_FLUXES.tolist()), "value": tuple(values.tolist())}
        if len(x) == 1:
            return Curve(**table)
        gain = (in_a_flow - at_rest) / (in_a_flow - at_rest)[finest]  # That part is one power of the mass flux.
        table |= {"at_rest": along_x(at_rest), "gain": along_x(gain)}
        return GradedExchange(**table)

    return {key: estimate(key) for key in missing}


def _exchange(wall: WallCase, diameter: Array, porosity: Array, mass_flux: Array) -> Array:
    """With the properties of the coolant as it is supplied."""
    pressure = wall.reservoir_pressure or _USUAL_PRESSURE
    coolant = coolant_model(wall.coolant).state(np.array([wall.coolant_temperature]), np.array([pressure]))
    prandtl = coolant.viscosity * coolant.specific_heat / coolant.conductivity
    reynolds = mass_flux * diameter / coolant.viscosity
    return wakao_kaguei_exchange(diameter, porosity, coolant.conductivity, reynolds, prandtl)


def _samples(curves: Sequence[Curve]) -> tuple[Array, Array]:
    """The x of a table that follows a function of these, and where to evaluate them: on either side of a step."""
    corners = sorted({x for curve in curves for x in curve.points}) or [0.0]
    x = np.unique(np.concatenate([corners, *(np.linspace(*piece, _POINTS_A_PIECE) for piece in pairwise(corners))]))
    steps = np.unique([step for curve in curves for step in steps_of(curve)])
    return np.sort(np.r_[x, steps]), np.sort(np.r_[x, np.nextafter(steps, -np.inf)])
