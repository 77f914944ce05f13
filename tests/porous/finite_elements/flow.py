"""The coolant's flow, in a stream function ψ: the mass flux G = (-∂ψ/∂y, ∂ψ/∂x) meets continuity exactly.

Multiplied by the pressure, the momentum equation reads ∇(p²/2) + drag + inertia = 0. Tested with the curl of a
function, it keeps the pressure on the two faces only. The pressure inside follows by integration from the hot face.
"""

from typing import Any, NamedTuple

import numpy as np
from scipy.sparse import csr_array, hstack
from skfem import BilinearForm, LinearForm
from skfem.helpers import dot

from porous.finite_elements.constants import ConstantWall
from porous.finite_elements.grid import Field, Grid, Solver, factorise
from transcool.interface import Array
from transcool.properties.laws.seepage import driven_mass_flux, ideal_flow_work, resistance

_SEALED = 1e-9
"""The ratio of the permeabilities below which there is no cross-flow."""
_COLDEST = 1e-3
"""K. An iterate may be colder; a solution that is, is refused."""


def curl(stream: Field) -> Array:
    """The mass flux of a stream function."""
    return np.array([-stream.grad[1], stream.grad[0]])


def cold_flux(wall: ConstantWall, reservoir_pressure: float, gas_pressure: Array) -> Array:
    """The mass flux through a wall without load or inertia: the most that these pressures drive."""
    flow_work = ideal_flow_work(wall.gas_constant, wall.coolant_temperature)
    drive = (reservoir_pressure**2 - gas_pressure**2) / (2 * flow_work * wall.thickness)
    return driven_mass_flux(wall.viscous_drag, wall.inertial_drag, drive)


class _Descent(NamedTuple):
    pressure: Array
    """On the mesh lines."""
    inertia: Array
    """Its share in each layer's drop of p²/2."""


class Flow:
    """The momentum equation. With `plenum`, the back face is at one pressure; without, it keeps its inflow."""

    def __init__(self, wall: ConstantWall, grid: Grid, plenum: bool) -> None:
        self._wall = wall
        self._grid = grid
        self._reservoir = wall.reservoir_pressure if plenum else None
        ratio = wall.permeability_along / wall.permeability
        sealed = ratio < _SEALED
        self._freedom = _freedom(grid, sealed, plenum, free_total=self._reservoir is not None)
        # The Forchheimer coefficient is a length, and scales like the pores: with the root of the permeability.
        ratios = np.array([1.0 if sealed else ratio, 1.0])[:, None, None]
        self._viscous = wall.viscosity / (wall.permeability * ratios)
        self._inertial = 1 / (wall.forchheimer * np.sqrt(ratios))

    def straight(self, mass_flux: Array) -> Array:
        """The stream function of these mass fluxes through the columns, without cross-flow."""
        grid = self._grid
        stream = np.empty(grid.basis.N)
        stream[grid.nodes] = np.interp(grid.node_x, grid.edges, np.r_[0, np.cumsum(mass_flux * grid.widths)])[:, None]
        return stream

    def residual(self, stream: Array, fluid: Array, gas_pressure: Array) -> Array:
        """The weak momentum equation at each node, at the fluid temperatures `fluid` in K."""
        grid = self._grid
        force = self._drag(stream, fluid)
        inertia = self._integrate(force, stream, fluid, gas_pressure).inertia
        force[1] += (inertia / np.diff(grid.y))[grid.column_of_cell].reshape(-1, 1)
        residual = LinearForm(lambda v, _: dot(force, curl(v))).assemble(grid.basis)
        # Where the total flow is fixed, the pressure of the back face does no work, and any value serves.
        head = (gas_pressure**2 - (self._reservoir or gas_pressure[0]) ** 2) / 2
        residual[grid.edge_nodes[:, -1]] -= np.diff(head, prepend=0, append=0)
        return residual

    def solver(self, stream: Array, fluid: Array) -> Solver:
        """What takes a residual near this state to Newton's correction of the stream function."""
        freedom = self._freedom
        basis = self._grid.basis
        if freedom.shape[1] == 0:
            return np.zeros_like
        flux = curl(basis.interpolate(stream))
        scale = self._flow_work(fluid)
        speed = np.hypot(*flux)
        drag = scale * resistance(self._viscous, self._inertial, speed)
        direction = flux / np.maximum(speed, 1e-300)
        steepening = scale * self._inertial * flux

        def drag_change(u: Field, v: Field, _: Any) -> Array:
            return dot(drag * curl(u) + steepening * dot(direction, curl(u)), curl(v))

        solve = factorise(freedom.T @ BilinearForm(drag_change).assemble(basis) @ freedom)
        return lambda residual: freedom @ solve(freedom.T @ residual)

    def pressure(self, stream: Array, fluid: Array, gas_pressure: Array) -> Array:
        """In Pa, for each column (rows) on each mesh line from the back face to the hot face."""
        return self._integrate(self._drag(stream, fluid), stream, fluid, gas_pressure).pressure

    def _flow_work(self, fluid: Array) -> Array:
        """R Tf = p/ρ at the quadrature points."""
        return ideal_flow_work(
            self._wall.gas_constant, np.maximum(np.asarray(self._grid.basis.interpolate(fluid)), _COLDEST)
        )

    def _drag(self, stream: Array, fluid: Array) -> Array:
        """R Tf (μ/K_D + |G|/K_F) G at the quadrature points."""
        flux = curl(self._grid.basis.interpolate(stream))
        return self._flow_work(fluid) * resistance(self._viscous, self._inertial, np.hypot(*flux)) * flux

    def _integrate(self, drag: Array, stream: Array, fluid: Array, gas_pressure: Array) -> _Descent:
        """Integrate the momentum equation from the hot face to the back.

        The inertia is that of a gas that expands on its way out, (G/φ)² R (dTf - Tf d ln p), on the columns' means.
        """
        grid = self._grid
        wall = self._wall
        friction = grid.layer_integrals(drag[1])
        temperature = np.maximum(grid.column_means(fluid), _COLDEST)
        weight = wall.gas_constant * (grid.column_slopes(stream)[:, 1::2] / wall.porosity) ** 2
        face = gas_pressure[:, None]
        inertia = np.zeros_like(friction)
        pressure = face
        for _ in range(200):  # Each pass gains a factor of the pore Mach number squared.
            drop = np.cumsum((friction + inertia)[:, ::-1], axis=1)[:, ::-1]
            last = pressure
            pressure = np.sqrt(np.c_[np.maximum(face**2 + 2 * drop, 1e-4 * face**2), face**2])
            inertia = weight * (np.diff(temperature[:, ::2]) - temperature[:, 1::2] * np.diff(np.log(pressure)))
            if np.all(np.abs(pressure - last) <= 1e-14 * pressure):
                break
        return _Descent(pressure, inertia)


def _freedom(grid: Grid, sealed: bool, plenum: bool, free_total: bool) -> Any:
    """A matrix whose columns are the changes that ψ may take.

    ψ is constant on the impermeable sides. On both faces it is linear within each column, so that the mass flux is
    uniform there, and the pressure is met in the mean: a step in pressure would drive an infinite flow.
    """
    nodes = grid.nodes
    size = grid.basis.N

    def hats(levels: slice) -> Any:
        """The hat function of each inner edge, on these levels of nodes."""
        column = np.repeat(grid.column_of_cell, 2)
        share = (grid.node_x[:-1] - grid.edges[column]) / grid.widths[column]
        rows = nodes[:-1, levels]
        weights, edge = (np.repeat(np.r_[pair], rows.shape[1]) for pair in ((1 - share, share), (column, column + 1)))
        return csr_array((weights, (np.tile(rows.ravel(), 2), edge)), shape=(size, len(grid.edges)))[:, 1:-1]

    inner = nodes[1:-1, 1:-1].ravel()
    inside = csr_array((np.ones(len(inner)), (inner, np.arange(len(inner)))), shape=(size, len(inner)))
    changes = [inside[:, :0]] if sealed else [inside, hats(slice(-1, None))]
    if plenum:
        changes.append(hats(slice(None) if sealed else slice(1)))
    if free_total:
        ramp = np.empty((size, 1))
        ramp[nodes, 0] = np.maximum(grid.node_x - grid.edges[-2], 0)[:, None] / grid.widths[-1]
        changes.append(csr_array(ramp))
    return hstack(changes, format="csr")
