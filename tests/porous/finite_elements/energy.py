"""The two temperature equations in a given flow. The unknown is the rise over the coolant's temperature, in K:
one row for the fluid and one for the solid."""

from collections.abc import Callable
from dataclasses import dataclass
from math import sqrt
from typing import Any

import numpy as np
from scipy.sparse import block_array, csr_array, diags_array
from skfem import BilinearForm, DiscreteField, LinearForm
from skfem.helpers import dot, grad

from porous.finite_elements.constants import ConstantWall
from porous.finite_elements.flow import curl
from porous.finite_elements.grid import Field, Grid, Solver, factorise
from porous.finite_elements.rows import SOLID
from transcool.interface import Array, Indices
from transcool.porous.solution import HeatFlows

_Form = Callable[[Field, Field, Field], Array]
"""An integrand in the fluid's rise, the solid's rise and a test function."""


@dataclass(frozen=True)
class Heating:
    """The heat flux into each face, in W/m²: `flux` less `coefficient` times the solid surface's mean rise."""

    flux: Array
    coefficient: Array

    def at(self, rise: Array) -> Array:
        """The heat flux at this mean rise of each face."""
        return self.flux - self.coefficient * rise


@dataclass(frozen=True)
class _Terms:
    """What the fluid's and the solid's equation integrate over the wall, or over one of its faces."""

    basis: Any
    nodes: Indices
    forms: tuple[_Form, _Form]

    def residual(self, rise: Array) -> Array:
        fields = [self.basis.interpolate(values[self.nodes]) for values in rise]
        return np.array([LinearForm(lambda v, _, f=form: f(*fields, v)).assemble(self.basis) for form in self.forms])

    def matrix(self, size: int) -> Any:
        zero = DiscreteField(np.zeros_like(self.basis.dx), np.zeros_like(self.basis.basis[0][0].grad))
        count = len(self.nodes)
        place = csr_array((np.ones(count), (self.nodes, np.arange(count))), shape=(size, count))

        def row(form: _Form) -> list[Any]:
            parts = (lambda u, v, _: form(u, zero, v), lambda u, v, _: form(zero, u, v))
            return [place @ BilinearForm(part).assemble(self.basis) @ place.T for part in parts]

        return block_array([row(form) for form in self.forms], format="csr")


class Energy:
    """The temperature equations in the flow with this stream function."""

    def __init__(self, wall: ConstantWall, grid: Grid, stream: Array) -> None:
        self._wall = wall
        self._grid = grid
        capacity_flux = wall.specific_heat * grid.column_slopes(stream)
        self._outflow = capacity_flux[:, -1]
        self._terms = [_inside(wall, grid, stream), _hot_face(wall, grid, self._outflow)]
        if wall.insulated:
            self._terms.append(_insulated_back(grid, capacity_flux[:, 0]))

    def residual(self, rise: Array, heating: Heating) -> Array:
        """The heat that each node lacks in each phase, in W/m."""
        grid = self._grid
        residual = np.zeros_like(rise)
        for terms in self._terms:
            residual[:, terms.nodes] += terms.residual(rise)
        return residual - self.gains(heating.at(grid.mean @ rise[SOLID, grid.face]))

    def gains(self, heat_flux: Array) -> Array:
        """What each node takes in each phase from this heat flux into the faces, in W/m."""
        grid = self._grid
        gains = np.zeros((2, grid.basis.N))
        gains[SOLID, grid.face] = grid.mean.T @ (grid.widths * heat_flux)
        return gains

    def solver(self, robin_coefficient: Array) -> Solver:
        """What takes a residual to the correction of the rise."""
        grid = self._grid
        size = self._grid.basis.N
        mean = grid.mean.tocoo()
        surface = csr_array((mean.data, (mean.row, size + grid.face[mean.col])), shape=(len(grid.widths), 2 * size))
        robin = surface.T @ diags_array(robin_coefficient * grid.widths) @ surface
        free = np.ones((2, size), dtype=bool)
        free[:, grid.back] = self._wall.insulated
        solve = factorise(
            sum((terms.matrix(size) for terms in self._terms), robin).tocsr()[free.ravel()][:, free.ravel()]
        )

        def correction(residual: Array) -> Array:
            change = np.zeros_like(residual)
            change[free] = solve(residual[free])
            return change

        return correction

    def heat_flows(self, rise: Array) -> HeatFlows:
        """The terms of the heat balance, as the discrete equations hold them."""
        grid = self._grid
        fluid, solid = (grid.mean @ values[grid.face] for values in rise)
        backside = np.zeros_like(solid)
        if not self._wall.insulated:  # What the fixed nodes lack has left through them.
            lack = self._terms[0].residual(rise)[:, grid.back].sum(axis=0)
            backside = -(grid.mean @ (lack / (grid.mean.T @ grid.widths)))
        return HeatFlows(_face_exchange(self._wall, self._outflow) * (solid - fluid), self._outflow * solid, backside)


def _inside(wall: ConstantWall, grid: Grid, stream: Array) -> _Terms:
    exchange = wall.volumetric_heat_transfer
    conductivity = wall.effective_fluid_conductivity
    of_solid = np.array([wall.effective_lateral_conductivity, wall.effective_solid_conductivity])
    capacity_flux = wall.specific_heat * curl(grid.basis.interpolate(stream))
    # Streamline upwinding (SUPG). It fades where conduction or the exchange is the fastest process in a cell.
    advection = 4 * capacity_flux / grid.cell_size
    diffusion = 60 * conductivity * np.sum(grid.cell_size**-2, axis=0)
    upwind = capacity_flux / np.sqrt(dot(advection, advection) + diffusion**2 + exchange**2)

    def fluid_balance(fluid: Field, solid: Field, v: Field) -> Array:
        uptake = dot(capacity_flux, grad(fluid)) - exchange * (solid - fluid)
        defect = uptake - conductivity * grid.laplacian(fluid) if conductivity else uptake
        return conductivity * dot(grad(fluid), grad(v)) + uptake * v + defect * dot(upwind, grad(v))

    def solid_balance(fluid: Field, solid: Field, v: Field) -> Array:
        return dot(of_solid[:, None, None] * grad(solid), grad(v)) + exchange * (solid - fluid) * v

    return _Terms(grid.basis, np.arange(grid.basis.N), (fluid_balance, solid_balance))


def _hot_face(wall: ConstantWall, grid: Grid, capacity_flux: Array) -> _Terms:
    # No solution has an inflow here, but an iterate may. It enters at the solid's temperature, which keeps it stable.
    outflow, inflow = (np.maximum(flux, 0)[grid.column_of_cell, None] for flux in (capacity_flux, -capacity_flux))
    exchange = _face_exchange(wall, capacity_flux)[grid.column_of_cell, None] + inflow

    def fluid_balance(fluid: Field, solid: Field, v: Field) -> Array:
        return -exchange * (solid - fluid) * v

    def solid_balance(fluid: Field, solid: Field, v: Field) -> Array:
        return outflow * (solid - fluid) * v

    return _Terms(grid.line, grid.face, (fluid_balance, solid_balance))


def _insulated_back(grid: Grid, capacity_flux: Array) -> _Terms:
    inflow = np.maximum(capacity_flux, 0)[grid.column_of_cell, None]
    return _Terms(grid.line, grid.back, (lambda fluid, _, v: inflow * fluid * v, lambda _, solid, v: 0 * solid * v))


def _face_exchange(wall: ConstantWall, capacity_flux: Array) -> Array:
    """φ κf Tf' at the hot face for each kelvin of Ts - Tf. Without flow it is so large that Tf = Ts."""
    if wall.fluid_conduction != "exchange":
        return np.zeros_like(capacity_flux)
    product = wall.effective_fluid_conductivity * wall.volumetric_heat_transfer
    return product / np.maximum(capacity_flux, 1e-6 * sqrt(product))
