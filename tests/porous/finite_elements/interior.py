"""The inside of a solved 2D wall, averaged over the width of each column."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy.interpolate import CubicSpline

from porous.finite_elements.constants import ConstantWall
from porous.finite_elements.energy import Energy
from porous.finite_elements.grid import Grid, Solver
from porous.finite_elements.rows import FLUID_RISE, RISES, SOLID, STREAM
from transcool.interface import Array
from transcool.porous.solution import HeatFlows, Levels, Profiles
from transcool.properties.laws.seepage import ideal_flow_work


@dataclass(frozen=True)
class PlaneInterior:
    """The `Interior` of the 2D model."""

    wall: ConstantWall
    grid: Grid
    state: Array
    """The nodal values of the stream function, and of the fluid's and the solid's rise."""
    pressure: Array
    """Pa, for each column on each mesh line in depth."""

    @property
    def thickness(self) -> float:
        """m."""
        return self.wall.thickness

    @property
    def corner_fluid_temperature(self) -> float:
        """The coolant's temperature in K at one point: the upstream end of the hot face."""
        return self.wall.coolant_temperature + float(self.state[FLUID_RISE, self.grid.nodes[0, -1]])

    @cached_property
    def mass_flux(self) -> Array:
        """Towards the hot face, in kg/(m² s), for each column on each level of nodes."""
        return self.grid.column_slopes(self.state[STREAM])

    @cached_property
    def temperatures(self) -> Array:
        """Of the fluid and of the solid, in K, for each column on each level of nodes."""
        return self.wall.coolant_temperature + np.array([self.grid.column_means(rise) for rise in self.state[RISES]])

    def profiles(self, levels: Levels) -> Profiles:
        """The state at ascending levels."""
        y = levels.y(self.thickness)
        fluid, solid, flux = (self.grid.at_depths(levels, y) for levels in (*self.temperatures, self.mass_flux))
        pressure = np.sqrt(CubicSpline(self.grid.y, self.pressure**2, axis=1)(y))
        density = pressure / ideal_flow_work(self.wall.gas_constant, fluid)
        return Profiles(fluid, solid, pressure, density, flux / density)

    def heat_flows(self) -> HeatFlows:
        """The terms of the heat balance."""
        return self._energy.heat_flows(self.state[RISES])

    def warming(self, extra_heat_flux: Array) -> Array:
        """The rise of the solid surface's temperature, in K, under this much more load and the same coolant flow."""
        rise = self._solve_without_robin(self._energy.gains(extra_heat_flux))
        return self.grid.mean @ rise[SOLID, self.grid.face]

    @cached_property
    def _energy(self) -> Energy:
        return Energy(self.wall, self.grid, self.state[STREAM])

    @cached_property
    def _solve_without_robin(self) -> Solver:
        return self._energy.solver(np.zeros_like(self.grid.widths))
