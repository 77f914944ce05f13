"""A gas path: the gas, its outer flow and its solid wall. That is all that a march needs but the sample."""

from dataclasses import dataclass, replace
from functools import cached_property, lru_cache

import numpy as np

from transcool.case import Curve, HotGas
from transcool.geometry.shapes import WallShape
from transcool.geometry.smoothing import without_noise
from transcool.hotgas.outer import OuterFlow, outer_flow
from transcool.interface import Array
from transcool.properties.curves import Varying, steps_of, value_at
from transcool.properties.equilibrium import thermodynamics_of
from transcool.properties.gases import HotMixture, mixture_of

ROUNDING = 1e-10
"""Places that differ by less than this share of the wall's length are the same."""
_LARGEST_NOISE = 0.1
"""Of a contour's wall temperature, relative."""
_FEWEST_FOR_NOISE = 16
"""Thermocouples are few, and the heat flux answers to their scatter even so."""


@dataclass(frozen=True, eq=False)
class GasPath:
    """Its methods take places, which are distances along the wall from where the layer starts."""

    hot_gas: HotGas
    gas: HotMixture
    """Without reactions. That is enough to size a grid."""
    outer: OuterFlow
    axisymmetric: bool
    wall_temperature: Varying | None
    """Of the solid walls, against the case's x; None where they are adiabatic."""
    roughness: Varying
    """Of the wall, or of a channel's lower one, against the case's x."""

    @property
    def shape(self) -> WallShape:
        """The wall."""
        return self.outer.shape

    @property
    def is_laminar(self) -> bool:
        """Whether the layer never turns turbulent."""
        return self.hot_gas.turbulence == "laminar"

    @cached_property
    def transition(self) -> float:
        """The place up to which the layer is laminar."""
        if self.is_laminar:
            return self.shape.length
        return 0.0 if self.hot_gas.transition is None else self._place(self.hot_gas.transition)

    @cached_property
    def jumps(self) -> list[float]:
        """The places where a wall's temperature or roughness jumps."""
        tables = (self.wall_temperature, self.roughness, self.hot_gas.wall_roughness)
        return [self._place(x) for table in tables for x in steps_of(table)]

    @cached_property
    def adiabatic(self) -> "GasPath":
        """The same path with adiabatic walls."""
        return self if self.wall_temperature is None else replace(self, wall_temperature=None)

    @cached_property
    def survey(self) -> Array:
        """Places close enough together to find a largest value, or an integral from the start."""
        return self.shape.length * np.r_[np.geomspace(1e-14, 5e-3, 500, endpoint=False), np.linspace(5e-3, 1, 4000)]

    def radius(self, distance: Array) -> Array:
        """Of the wall; 1 if it is planar, so that areas count per radian or per metre."""
        return self.shape.points(distance).y if self.axisymmetric else np.ones_like(distance)

    def along(self, varying: Varying, distance: Array) -> Array:
        """The values of a number, or of a table against the case's x. On a step it is that before the step."""
        return value_at(varying, self.shape.case_x(distance - 10 * ROUNDING * self.shape.length))

    def recovery_temperature(self, distance: Array) -> Array:
        """The textbook estimate of an adiabatic wall's temperature, K."""
        stream = self.outer.stream(distance)
        factor = self.hot_gas.recovery_factor(float(self.gas.prandtl(stream.temperature).mean()))
        return stream.temperature + factor * (self.outer.total_temperature - stream.temperature)

    def bounded(self, heat_flux: Array, wall_temperature: Array) -> Array:
        """The heat flux within the energy flux of the inflow. Only a gas too thin for a boundary layer gets there."""
        inflow = self.outer.inflow
        if inflow is None:
            return heat_flux
        enthalpy = np.abs(inflow.total_enthalpy - self.gas.enthalpy(wall_temperature))
        most = inflow.mass_flux * np.maximum(enthalpy, inflow.velocity**2 / 2)
        return np.clip(heat_flux, -most, most)

    def acceleration(self, distance: Array) -> Array:
        """The derivative of the outer velocity's logarithm along the wall, just before each place, 1/m."""
        if not self.hot_gas.is_shaped:
            return np.zeros_like(distance)
        before = (1 - 1e-6) * distance
        return (1 - self.outer.stream(before).velocity / self.outer.stream(distance).velocity) / (distance - before)

    def layer_scale(self, distance: Array) -> Array:
        """The mass flow in whose units the stream tubes are laid out.

        On a shaped wall it is Lees's √(2 ∫ρ μ U r² ds), with which a self-similar layer stands still in the tubes.
        """
        if not self.hot_gas.is_shaped:
            return np.ones_like(distance)
        logarithm = np.log(np.maximum(distance, self.survey[0]))
        return np.exp(np.interp(logarithm, self._survey_logarithms, self._scale_logarithms)) * (distance > 0)

    @cached_property
    def _survey_logarithms(self) -> Array:
        return np.log(self.survey)

    @cached_property
    def _scale_logarithms(self) -> Array:
        stream = self.outer.stream(self.survey)
        integrand = stream.mass_flux * self.gas.viscosity(stream.temperature) * self.radius(self.survey) ** 2
        parts = np.diff(self.survey, prepend=0) * (integrand + np.r_[0, integrand[:-1]])
        return np.log(np.cumsum(parts)) / 2

    def _place(self, x: float) -> float:
        return float(np.clip(self.shape.distance(np.array(x)), 0, self.shape.length))


@lru_cache(maxsize=4)
def path_of(hot_gas: HotGas, axisymmetric: bool = False) -> GasPath:
    """The gas path of a case."""
    gas = mixture_of(hot_gas)
    wall_temperature = hot_gas.wall_temperature
    if hot_gas.contour and hot_gas.contour.wall_temperature is not None:
        wall_temperature = _smooth_temperature(hot_gas.contour.x, hot_gas.contour.wall_temperature)
    outer = outer_flow(hot_gas, thermodynamics_of(gas), axisymmetric)
    return GasPath(hot_gas, gas, outer, axisymmetric, wall_temperature, hot_gas.wall_roughness)


@lru_cache(maxsize=4)
def with_roughness(path: GasPath, roughness: Varying) -> GasPath:
    """The path as it is over a sample with this roughness."""
    return path if roughness == path.roughness else replace(path, roughness=roughness)


def _smooth_temperature(x: Array, temperature: Array) -> Curve:
    """A contour's wall temperature without its scatter, which the heat flux would amplify. Its steps stay."""
    steps = np.flatnonzero(np.diff(x) == 0) + 1
    stretches = zip(np.split(x, steps), np.split(np.log(temperature), steps), strict=True)
    smooth = np.exp(
        np.concatenate([without_noise(*stretch, _LARGEST_NOISE, _FEWEST_FOR_NOISE) for stretch in stretches])
    )
    return Curve(x=tuple(x.tolist()), value=tuple(smooth.tolist()))
