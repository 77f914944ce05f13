"""Rough plates and channels that the tests and the benchmark share."""

from typing import NamedTuple

import numpy as np

from hotgas.similarity import sutherland
from transcool.case import HotGas
from transcool.hotgas import BuiltinGas


def plate_friction(velocity, roughness, x):
    """The skin friction at these places on a plate in air at 288 K and 101.3 kPa."""
    mach = float(velocity / np.sqrt(1.4 * 287 * 288))
    gas = HotGas(mach=mach, temperature=288.0, pressure=101.3e3, length=float(max(x)), wall_roughness=float(roughness))
    wall = BuiltinGas(gas).flow().wall
    return np.interp(x, wall.x, wall.skin_friction)


class Duct(NamedTuple):
    """A developed flow. Its figures refer to the bulk state and the hydraulic diameter."""

    reynolds: float
    relative_roughness: float
    friction_factor: float
    """Darcy's."""
    stanton: float

    @property
    def roughness_reynolds(self):
        return self.reynolds * self.relative_roughness * np.sqrt(self.friction_factor / 8)


def developed_duct(relative_roughness, prandtl, pressure=2e6):
    """The end of a slow channel, 50 hydraulic diameters long, whose walls are 3 K below its inflow."""
    height = 0.05
    state = {"mach": 0.01, "temperature": 300.0, "pressure": pressure, "prandtl": prandtl, "wall_temperature": 297.0}
    gas = HotGas(**state, length=100 * height, height=height, wall_roughness=2 * height * relative_roughness)
    flow = BuiltinGas(gas).flow()
    y = flow.y[-1]
    mass_flux = flow.density[-1] * flow.velocity_x[-1]
    bulk = np.trapezoid(mass_flux * flow.temperature[-1], y) / np.trapezoid(mass_flux, y)
    core = np.argmax(flow.velocity_x[-1])
    shear = flow.wall.skin_friction[-1] * mass_flux[core] * flow.velocity_x[-1, core] / 2
    return Duct(
        gas.mass_flux * 2 * height / sutherland(bulk),
        relative_roughness,
        8 * shear / (gas.mass_flux * gas.velocity * bulk / gas.temperature),
        flow.wall.heat_flux[-1] / (gas.mass_flux * gas.specific_heat * (bulk - gas.wall_temperature)),
    )
