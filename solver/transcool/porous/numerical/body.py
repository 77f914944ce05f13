"""This rank's columns on a grid: their shape, their links, and their materials at each point."""

from collections.abc import Callable
from dataclasses import dataclass, field
from functools import cached_property

import numpy as np
from numpy.typing import NDArray

from transcool.case import Curve, Layer, WallCase
from transcool.interface import Array, Indices
from transcool.porous.numerical.grid import DepthGrid, Scales
from transcool.porous.numerical.kernels.element import DEGREE
from transcool.porous.numerical.shape import Shape
from transcool.porous.numerical.slant import Slant
from transcool.porous.numerical.state import Flow, Problem
from transcool.porous.supply import Plenum
from transcool.properties.coolant import CoolantModel
from transcool.properties.curves import Varying, integral_to, slope_at, value_at
from transcool.properties.materials import GradedExchange

Law = Callable[[Varying, Array], Array]


@dataclass(frozen=True, eq=False)
class Body:
    """Its arrays have a row for each column, or one for all, and broadcast against values at points."""

    case: WallCase
    coolant: CoolantModel
    shape: Shape
    grid: DepthGrid
    _fixed_values: dict[str, Array] = field(default_factory=dict)
    _last_datum: dict[float, float] = field(default_factory=dict)

    @property
    def points(self) -> tuple[int, int, int]:
        """The shape of an array at points."""
        return len(self.shape.x), len(self.grid), DEGREE + 1

    @cached_property
    def passable(self) -> NDArray[np.bool_]:
        """Whether coolant can pass through each element."""
        return self.shape.passable[:, self.grid.layer, None]

    @cached_property
    def depths(self) -> Array:
        """Of the nodes beneath the hot face, m."""
        return self.shape.depths(self.grid.y)

    @cached_property
    def scale(self) -> Array:
        """Each element's height over that in the grid."""
        greatest = [layer.greatest_thickness for layer in self.case.layers]
        return (self.shape.thicknesses / greatest)[:, self.grid.layer, None]

    @cached_property
    def weights(self) -> Array:
        """The thickness that each point stands for, m."""
        return self.scale * self.grid.weights

    @cached_property
    def area(self) -> Array:
        """Over that of the hot face."""
        return self.grid.at_points(self.shape.area_ratios(self.depths))

    @cached_property
    def passage(self) -> Array:
        """Takes a conductivity to the flow through the depth, for a unit slope in the grid."""
        return self.area / self.scale

    @cached_property
    def solid_passage(self) -> Array:
        """The part of that which is solid."""
        return self.passage * (1 - self.porosity)

    @cached_property
    def volume(self) -> Array:
        """That each point stands for, per area of the hot face, m."""
        return self.area * self.weights

    @cached_property
    def basis(self) -> Array:
        """The share of each of the network's Laplacians at each node."""
        return self.shape.basis(self.grid.y)

    def slant(self, conductivity: Array) -> Slant:
        """In a machined wall with links, of a field that conducts like this along it, at points."""
        assert self.shape.network is not None
        return Slant(self.grid, self.shape.network, self.depths, self.scale, np.broadcast_to(conductivity, self.points))

    @cached_property
    def porosity(self) -> Array:
        return self.values("porosity")

    @cached_property
    def open_porosity(self) -> Array:
        """The share of the volume in which coolant conducts heat."""
        return self.porosity * self.passable

    @cached_property
    def flow_porosity(self) -> Array:
        """Where nothing flows it is 1, so that it can divide."""
        return self._where_open(self.porosity)

    @cached_property
    def permeability(self) -> Array:
        """m²; where nothing flows it is 1, so that it can divide."""
        return self._where_open(self.values("permeability"))

    @cached_property
    def inertial_drag(self) -> Array:
        """1/K_F."""
        return 1 / self.values("forchheimer")

    @cached_property
    def zone(self) -> Indices:
        """Of each column."""
        return self.case.zone_at(self.shape.x)

    def fed_by(self, *plenums: Plenum) -> NDArray[np.bool_]:
        """Whether coolant enters each column from one of these."""
        is_among = np.zeros(len(self.case.zones), dtype=bool)
        is_among[[plenum.zone for plenum in plenums]] = True
        return self.shape.passable[:, 0] & is_among[self.zone]

    def supply_key(self, column: int) -> str:
        """The key that gives this column more coolant."""
        return self.case.supply_key(self.zone[column])

    def exchange(self, density: Array) -> Array:
        """Between the phases at each node, in W/K per m² of the hot face, from hv at points."""
        if self.follows("volumetric_heat_transfer", "mass_flux"):
            return self.summed(self.volume * density)
        return self._fixed_exchange

    @cached_property
    def _fixed_exchange(self) -> Array:
        return self.summed(self.volume * self.values("volumetric_heat_transfer"))

    def heat_content(self, solid: Array) -> Array:
        """Of each node's solid at these temperatures at nodes, in J per m² of the hot face."""
        if not self.follows("specific_heat", "temperature"):
            return self._fixed_capacity * solid
        return self.heat_of(self.specific_energy(solid))

    def specific_energy(self, solid: Array) -> Array:
        """Of the solid at points, from its temperatures at nodes, J/kg."""
        points = self.grid.at_points(solid)
        specific = [
            integral_to(layer.specific_heat or 0.0, points[:, elements])
            for layer, elements in zip(self.case.layers, self.grid.elements_of_layers, strict=True)
        ]
        return np.concatenate(specific, axis=1)

    def heat_of(self, specific_energy: Array) -> Array:
        """The nodes' heat content, from that of a kilogram at points."""
        return self.summed(self._mass * specific_energy)

    def heat_capacity(self, solid: Array) -> Array:
        """How that rises with the temperature."""
        if not self.follows("specific_heat", "temperature"):
            return self._fixed_capacity
        return self.summed(self._mass * self.values("specific_heat", temperature=self.grid.at_points(solid)))

    @cached_property
    def _fixed_capacity(self) -> Array:
        return self.summed(self._mass * self.values("specific_heat"))

    @cached_property
    def _mass(self) -> Array:
        return self.volume * (1 - self.porosity) * self.values("density")

    def pressure(self, problem: Problem, excess: Array) -> Array:
        """At the nodes that have this excess, Pa. The parts of a face share it, since only its mean meets the gas's."""
        face = problem.loads.pressure[:, None] ** 2
        squared = face + self.shape.face_means(excess)
        return np.sqrt(np.maximum(squared, 1e-6 * face, out=squared), out=squared)

    def scales(self, problem: Problem, flow: Flow, temperature: float) -> Scales:
        """What sets the thermal layers in this flow of coolant at this temperature. It is collective."""
        comm = self.shape.comm
        coolant = self.coolant.state(np.array([temperature]), np.array([comm.max(problem.loads.pressure)]))
        conductivity = 0.0 if self.case.model.fluid_conduction == "off" else float(coolant.conductivity[0])
        return Scales(float(coolant.specific_heat[0]) * comm.max(flow.inflow), conductivity)

    def datum(self, temperature: float) -> float:
        """An enthalpy near that of the supply, J/kg. Counting from it keeps the digits of a small rise."""
        if temperature not in self._last_datum:
            self._last_datum.clear()
            self._last_datum[temperature] = self.coolant.state(np.array([temperature]), np.array([1e5])).enthalpy[0]
        return self._last_datum[temperature]

    def summed(self, points: Array) -> Array:
        """At each node, the sum over its points of values that may be the same for all columns or points."""
        if points.shape[1:] != self.points[1:]:
            points = np.broadcast_to(points, (len(points), *self.points[1:]))
        return self.grid.summed(points)

    def follows(self, key: str, argument: str) -> bool:
        """Whether a material's key is a table against this argument in any layer."""
        return any(_argument(layer, key) == argument for layer in self.case.layers)

    def values(self, key: str, **arguments: Array) -> Array:
        """A material's key, with the `temperature` or the `mass_flux` at points if it may follow one."""
        if key in self._fixed_values:
            return self._fixed_values[key]
        values = self._evaluated(value_at, key, arguments)
        if not any(self.follows(key, argument) for argument in arguments):
            self._fixed_values[key] = values
        return values

    def temperature_slopes(self, key: str, temperature: Array) -> Array:
        """How a material's key rises with the temperature."""
        return self._evaluated(_slope_by_temperature, key, {"temperature": temperature})

    def _evaluated(self, law: Law, key: str, arguments: dict[str, Array]) -> Array:
        parts = []
        for layer, elements in zip(self.case.layers, self.grid.elements_of_layers, strict=True):
            count = elements.stop - elements.start
            argument = _argument(layer, key)
            if argument in arguments:
                given = arguments[argument]
                at = np.broadcast_to(given, (*self.points[:2], given.shape[2]))[:, elements]
            else:
                at = np.broadcast_to(self.shape.x[:, None, None], (len(self.shape.x), count, 1))
                at = at if argument == "x" else np.zeros((1, count, 1))
            varying = getattr(layer, key)
            values = law(varying, at)
            is_graded = isinstance(varying, GradedExchange)
            parts.append(varying.graded(values, self.shape.x[:, None, None]) if is_graded else values)
        if len(parts) == 1:
            return parts[0]
        columns, _, points = np.broadcast_shapes(*((len(part), 1, part.shape[2]) for part in parts))
        return np.concatenate([np.broadcast_to(part, (columns, part.shape[1], points)) for part in parts], axis=1)

    def _where_open(self, values: Array) -> Array:
        return values if self.passable.all() else np.where(self.passable, values, 1.0)


def _argument(layer: Layer, key: str) -> str:
    value = getattr(layer, key)
    return value.argument if isinstance(value, Curve) else ""


def _slope_by_temperature(varying: Varying, at: Array) -> Array:
    follows = isinstance(varying, Curve) and varying.argument == "temperature"
    return slope_at(varying if follows else 0.0, at)
