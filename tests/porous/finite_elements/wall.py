"""The 2D model in finite elements, for one material with constants: the independent check of cross-flow."""

from functools import partial

import numpy as np

from porous.finite_elements.constants import ConstantWall
from porous.finite_elements.energy import Energy, Heating
from porous.finite_elements.flow import Flow, cold_flux
from porous.finite_elements.grid import Grid
from porous.finite_elements.interior import PlaneInterior
from porous.finite_elements.iteration import Problem, settle
from porous.finite_elements.rows import FLUID_RISE, STREAM
from porous.finite_elements.spacing import lines_along, lines_in_depth
from transcool.interface import Array, Loads
from transcool.nonlinear import Anderson
from transcool.porous.solution import Columns, Findings, Robin
from transcool.properties.laws.surface import blown_coefficient

_MOST_BLOWN_SOLVES = 40


class PlaneWall:
    """Flow and temperatures in the plane along and through the wall, on one rank.

    `edges` bound the columns, in m and ascending; `width` is the wall's extent across the plane.
    `mass_flux` is the inflow into each column in kg/(m² s), and overrides the case's supply.
    """

    def __init__(self, wall: ConstantWall, edges: Array, width: float, mass_flux: Array | None = None) -> None:
        self._wall = wall
        self._plenum = mass_flux is None and wall.from_plenum
        edges = edges - edges[0]
        if mass_flux is None and wall.mass_flow is not None:
            mass_flux = np.full(len(edges) - 1, wall.mass_flow / (width * edges[-1]))
        self._inflow = mass_flux
        self._grid = _grid_for(wall, edges, mass_flux, self._plenum)
        self._flow = Flow(wall, self._grid, self._plenum)
        self._last: Array | None = None

    def solve(self, loads: Loads, robin: Robin | None = None) -> Columns:
        """The steady state under the loads. The result holds the heat flux as a Robin condition changed it."""
        if robin is not None and robin.blown:
            return self._solve_blown(loads, robin)
        wall = self._wall
        cold = wall.coolant_temperature
        heating = Heating(loads.heat_flux, np.zeros_like(loads.heat_flux))
        if robin is not None:
            heating = Heating(loads.heat_flux + robin.coefficient * (robin.temperature - cold), robin.coefficient)
        problem = Problem(self._grid, self._flow, partial(Energy, wall, self._grid), cold, loads.pressure, heating)
        interior = self._steady_interior(problem)
        self._last = interior.state
        fluid, solid = interior.temperatures[:, :, -1]
        outflow = np.maximum(interior.mass_flux[:, -1], 0)
        findings = Findings(inflow=interior.mass_flux[:, 0] if self._plenum else self._inflow)
        heat_flux = heating.at(solid - cold)
        return Columns(loads.pressure, heat_flux, outflow, fluid, solid, interior.pressure[:, 0], interior, findings)

    def _solve_blown(self, loads: Loads, robin: Robin) -> Columns:
        """The coefficient follows the outflow, which follows it in turn, but weakly."""
        mixer = Anderson(5)
        outflow = self._cold_inflow(loads.pressure)
        for _ in range(_MOST_BLOWN_SOLVES):
            coefficient = blown_coefficient(robin.coefficient, self._wall.specific_heat * outflow)
            columns = self.solve(loads, Robin(coefficient, robin.temperature))
            change = columns.mass_flux - outflow
            if np.abs(change).max() <= 1e-6 * outflow.max():
                return columns
            outflow = np.maximum(mixer.mix(columns.mass_flux, change), 0)
        raise AssertionError("the outflow of the finite elements did not settle")

    def _steady_interior(self, problem: Problem) -> PlaneInterior:
        cold_state = self._cold_state(problem)
        state = None if self._last is None else settle(problem, self._last)
        if state is None:
            state = settle(problem, cold_state)
        assert state is not None, "the finite elements found no steady state"
        return self._interior(problem, state)

    def _interior(self, problem: Problem, state: Array) -> PlaneInterior:
        pressure = self._flow.pressure(
            state[STREAM], problem.coolant_temperature + state[FLUID_RISE], problem.gas_pressure
        )
        return PlaneInterior(self._wall, self._grid, state, pressure)

    def _cold_state(self, problem: Problem) -> Array:
        """A wall without load or cross-flow, if the supply can work at all."""
        inflow = self._cold_inflow(problem.gas_pressure)
        if self._inflow is None and self._wall.insulated:  # Enough to stay well above 0 K under a negative load.
            enthalpy = self._wall.specific_heat * problem.coolant_temperature
            inflow = np.maximum(inflow, -2 * problem.heating.flux / enthalpy)
        return np.outer([1, 0, 0], self._flow.straight(inflow))

    def _cold_inflow(self, gas_pressure: Array) -> Array:
        if self._inflow is not None:
            return self._inflow
        reservoir_pressure = self._wall.reservoir_pressure
        assert reservoir_pressure is not None
        return cold_flux(self._wall, reservoir_pressure, gas_pressure)


def _grid_for(wall: ConstantWall, edges: Array, inflow: Array | None, plenum: bool) -> Grid:
    """The mesh follows from the case and never from the loads, so that results are smooth in them."""
    if inflow is None:
        reservoir_pressure = wall.reservoir_pressure
        assert reservoir_pressure is not None
        # A plain guess at the gas pressure: it gives half or more of what a vacuum would draw.
        most = float(cold_flux(wall, reservoir_pressure, np.array([0.7 * reservoir_pressure]))[0])
        least = most / 5
    else:
        least = float(inflow.min())
        most = float(inflow.max())
    x = lines_along(wall, edges, most, stepped_inflow=plenum or least < most)
    return Grid(x, lines_in_depth(wall, least, most, float(np.diff(edges).min())), edges)
