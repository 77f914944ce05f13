"""A manufactured solution of the coupled flow and temperature equations, in an anisotropic wall.

The sources are the strong equations, written out here apart from the model's forms. They leave out inertia, which
the wall's wide pores keep far below the error of the finest mesh.
"""

from functools import partial

import numpy as np
from skfem import LinearForm

from porous.finite_elements.constants import constants_of
from porous.finite_elements.energy import Energy, Heating
from porous.finite_elements.flow import Flow
from porous.finite_elements.grid import Grid
from porous.finite_elements.iteration import Problem, settle
from porous.numerical.walls_2d import case_2
from transcool.case import wall_of

LENGTH, THICKNESS, MASS_FLUX, SWIRL = 0.02, 0.01, 1.5, 3e-3
K_X, K_Y, RATE = np.pi / LENGTH, np.pi / THICKNESS, 200
MATERIAL = {"material.porosity": 0.8, "material.lateral_conductivity": 40.0, "material.lateral_permeability": 1e-13}


def fluid(x, y):
    """The fluid's rise, both its first derivatives, and its Laplacian."""
    wave, slope = 0.4 * np.cos(K_X * x), -0.4 * K_X * np.sin(K_X * x)
    sinh, cosh = 50 * np.sinh(RATE * y), 50 * np.cosh(RATE * y)
    value = (1 + wave) * sinh
    return value, slope * sinh, (1 + wave) * RATE * cosh, RATE**2 * value - K_X**2 * wave * sinh


def solid(wall, x, y):
    """The solid's rise at which the fluid's equation holds without a source, which upwinding would have to know."""
    (value, d_x, d_y, laplacian), (g_x, g_y) = fluid(x, y), mass_flux(x, y)
    uptake = wall.specific_heat * (g_x * d_x + g_y * d_y) - wall.effective_fluid_conductivity * laplacian
    return value + uptake / wall.volumetric_heat_transfer


def stream(x, y):
    return MASS_FLUX * x + SWIRL * np.sin(K_X * x) * np.sin(K_Y * y)


def mass_flux(x, y):
    along = -SWIRL * K_Y * np.sin(K_X * x) * np.cos(K_Y * y)
    return along, MASS_FLUX + SWIRL * K_X * np.cos(K_X * x) * np.sin(K_Y * y)


def weighted(basis, source):
    return LinearForm(lambda v, _: source * v).assemble(basis)


def momentum_source(wall, grid, head):
    """Drag plus the gradient of p²/2, which is a constant plus head cos(π x / length)."""
    x, y = np.asarray(grid.basis.global_coordinates())
    flux = mass_flux(x, y)
    energy = wall.gas_constant * (wall.coolant_temperature + fluid(x, y)[0])
    force = []
    for g, permeability in zip(flux, (wall.permeability_along, wall.permeability), strict=True):
        forchheimer = wall.forchheimer * np.sqrt(permeability / wall.permeability)
        force.append(energy * g * (wall.viscosity / permeability + np.hypot(*flux) / forchheimer))
    force[0] -= head * K_X * np.sin(K_X * x)
    return LinearForm(lambda v, _: force[1] * v.grad[0] - force[0] * v.grad[1]).assemble(grid.basis)


def heat_source(wall, grid, step=1e-6):
    """What the solid's equation and the hot face's conditions lack. The solid's derivatives are central differences."""
    m, a = wall.specific_heat * MASS_FLUX, wall.effective_fluid_conductivity
    b_x, b_y = (1 - wall.porosity) * np.array([wall.conductivity_along, wall.solid_conductivity])
    h, (x, y) = wall.volumetric_heat_transfer, np.asarray(grid.basis.global_coordinates())
    s = partial(solid, wall)
    s_xx, s_yy = ((s(x + i, y + j) - 2 * s(x, y) + s(x - i, y - j)) / step**2 for i, j in step * np.eye(2))
    source = np.outer([0, 1], weighted(grid.basis, -b_x * s_xx - b_y * s_yy + h * (s(x, y) - fluid(x, y)[0])))

    x, y = np.asarray(grid.line.global_coordinates())[0], THICKNESS
    gap, f_y, s_y = s(x, y) - fluid(x, y)[0], fluid(x, y)[2], (s(x, y + step) - s(x, y - step)) / (2 * step)
    on_face = a * (f_y - (h * gap / m if wall.fluid_conduction == "exchange" else 0)), b_y * s_y + m * gap
    source[:, grid.face] += [weighted(grid.line, part) for part in on_face]
    return source


def errors(option, cells):
    """The relative L2 errors of the stream function's swirl, Tf and Ts, on a stretched mesh of cells × cells."""
    wall, steps, head = constants_of(wall_of(case_2(MATERIAL, option))), np.linspace(0, 1, cells + 1), 2e10
    x, y = LENGTH * steps * (0.7 + 0.3 * steps), THICKNESS * steps * (1.3 - 0.3 * steps)
    grid = Grid(x, y, edges=x)
    momentum, heat = momentum_source(wall, grid, head), heat_source(wall, grid)

    class ForcedFlow(Flow):
        def residual(self, *state):
            return super().residual(*state) - momentum

    class ForcedEnergy(Energy):
        def residual(self, *state):
            return super().residual(*state) - heat

    flow, none = ForcedFlow(wall, grid, plenum=False), np.zeros(cells)
    pressure = np.sqrt(1e12 + 2 * head * np.diff(np.sin(K_X * x)) / (K_X * np.diff(x)))
    problem = Problem(
        grid, flow, lambda psi: ForcedEnergy(wall, grid, psi), wall.coolant_temperature, pressure, Heating(none, none)
    )
    start = np.outer([1, 0, 0], flow.straight(none + MASS_FLUX))
    start[2, grid.back] = solid(wall, *grid.basis.doflocs[:, grid.back])  # The back face keeps its values.
    state = settle(problem, start)

    x, y = np.asarray(grid.basis.global_coordinates())
    exact = np.array([stream(x, y), fluid(x, y)[0], solid(wall, x, y)])
    error = np.array([grid.basis.interpolate(values) for values in state]) - exact
    exact[0] -= MASS_FLUX * x
    return np.sqrt(np.sum(error**2 * grid.basis.dx, axis=(1, 2)) / np.sum(exact**2 * grid.basis.dx, axis=(1, 2)))
