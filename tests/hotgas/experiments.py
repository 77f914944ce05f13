"""Published experiments and methods, set up for the solver. The measurements themselves are not part of the project."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
from scipy.optimize import brentq

from hotgas.flows import at_reynolds, changed
from hotgas.shapes import INCH, blown, conical_nozzle, contour
from hotgas.similarity import sutherland
from transcool import Case, run
from transcool.case import HotGas
from transcool.hotgas import BuiltinGas
from transcool.properties.gases import mixture_of

BACK_LENGTH = 5.925 * INCH
BACK_GAMMA = 1.345
COOLED_PIPE = 18 * INCH


@dataclass(frozen=True)
class BackTest:
    """One test of Back, Massier and Gier's nozzle, in SI units. What is None, the solver finds by itself."""

    total_pressure: float
    total_temperature: float
    x: np.ndarray
    wall_temperature: np.ndarray
    pressure: np.ndarray | None = None
    thickness: float | None = None
    """The momentum thickness 1.25 in before the inlet. An uncooled pipe before the cooled one is made to meet it."""
    real_air: bool = False
    radius: Callable = conical_nozzle

    def wall(self):
        if self.thickness is None:
            return self._wall(1e-3)

        def excess(uncooled):
            found = self._wall(uncooled)
            return np.interp(-1.25 * INCH, found.x, found.momentum_thickness) - self.thickness

        return self._wall(brentq(excess, 1e-3, 2, xtol=5e-3))

    def _wall(self, uncooled):
        x = np.r_[-COOLED_PIPE - uncooled, np.linspace(-0.02, 0.985 * BACK_LENGTH, 120)]
        wall = self._solved(contour(x=x, y=self.radius(x)))
        if self.pressure is None:
            return wall
        # In the slow flow near the inlet, the published pressures have too few digits to tell the velocity.
        departure = np.where(self.x > 0.055, self.pressure / np.interp(self.x, wall.x, wall.pressure), 1)
        pressure = np.interp(x, wall.x, wall.pressure) * np.interp(x, self.x, departure)
        return self._solved(contour(x=x, y=self.radius(x), pressure=pressure))

    def _solved(self, table):
        properties = {"composition": {"N2": 0.79, "O2": 0.21}} if self.real_air else {"specific_heat_ratio": BACK_GAMMA}
        gas = HotGas(
            contour=table,
            total_pressure=self.total_pressure,
            total_temperature=self.total_temperature,
            wall_temperature={
                "x": (-COOLED_PIPE, -COOLED_PIPE, *self.x),
                "value": (self.total_temperature, self.wall_temperature[0], *self.wall_temperature),
            },
            **properties,
        )
        return BuiltinGas(gas, axisymmetric=True).flow().wall


def bartz(total_pressure, total_temperature, area_ratio, edge_temperature, wall_temperature):
    """Bartz's heat flux in that nozzle, W/m²."""
    gamma = BACK_GAMMA
    diameter = 1.803 * INCH
    prandtl = 0.72
    specific_heat = 287 * gamma / (gamma - 1)
    mass_flux = (
        total_pressure * (gamma / (287 * total_temperature) * (2 / (gamma + 1)) ** ((gamma + 1) / (gamma - 1))) ** 0.5
    )
    heating = total_temperature / edge_temperature
    sigma = (0.5 * wall_temperature / edge_temperature + 0.5) ** -0.68 * heating**-0.12
    coefficient = 0.026 * (sutherland(total_temperature) / diameter) ** 0.2 * specific_heat / prandtl**0.6
    coefficient *= mass_flux**0.8 * (1.803 / 1.8) ** 0.1 * area_ratio**-0.9 * sigma
    recovery = edge_temperature + prandtl ** (1 / 3) * (total_temperature - edge_temperature)
    return coefficient * (recovery - wall_temperature)


SCHUELEIN = HotGas(
    mach=5.0, temperature=68.79, pressure=0.20674 * 287 * 68.79, length=0.4, wall_temperature=297.3, transition=0.06
)
"""Schülein's plate, turbulent from where his transition begins."""


def required_blowing(temperature, wall_temperature=2000 / 1.8, coolant_temperature=530 / 1.8):
    """Kelley and L'Ecuyer's problem: the even blowing ratio whose coolant takes up the heat at Re_x = 1e7."""
    gas = at_reynolds(1e7, mach=0.3, temperature=temperature, length=1.0, prandtl=0.765)

    def surplus(ratio):
        mass_flux = ratio * gas.mass_flux
        _, flow = blown(gas, [0.0, 1.0], wall_temperature, mass_flux)
        return flow.wall.heat_flux[-1] - mass_flux * gas.specific_heat * (wall_temperature - coolant_temperature)

    return brentq(surplus, 1e-4, 4e-3, rtol=1e-4)


TURBULENT_PLATE = changed(at_reynolds(2e6, mach=0.1, temperature=350.0, length=1.0), wall_temperature=300.0)


def stanton_ratio(blowing, foreign, gas=TURBULENT_PLATE):
    """St/St0 at the end of a plate that blows evenly from its tip on, with F = `blowing` St0."""
    unblown = BuiltinGas(gas).flow().wall.heat_flux[-1]
    mass_flux = blowing * unblown / (gas.specific_heat * (gas.recovery_temperature - 300))
    return blown(gas, [0.0, 1.0], 300, mass_flux, foreign=foreign)[1].wall.heat_flux[-1] / unblown


def correlated_stanton_ratio(blowing, molar_mass_ratio):
    """Film theory, with Meinert and Huhn's factor for the hot gas's molar mass over the coolant's."""
    effective = blowing * molar_mass_ratio**0.6
    return effective / np.expm1(effective)


def mickley(reynolds, blowing):
    """h/h0 on the plate of Mickley, Ross, Squyers and Stewart, taken as smooth and as turbulent from its tip on."""
    gas = at_reynolds(float(reynolds), mach=0.03, temperature=320.0, length=1.0, wall_temperature=300.0)
    return stanton_ratio(blowing, None, gas)


def cleary(radius_in_inches, reynolds_per_foot, distances_in_radii, composition=None):
    """The heat flux on Cleary's 15° cone at Mach 10.6, W/m². Either gas has its own enthalpy of 1111 K at rest."""
    radius = radius_in_inches * INCH
    gas = HotGas(
        mach=10.6,
        temperature=47.3,
        pressure=110.1 * reynolds_per_foot / 1.2e6,
        nose_radius=radius,
        half_angle_degrees=15.0,
        length=radius * float(np.max(distances_in_radii)),
        turbulence="laminar",
        wall_temperature=316.0,
    )
    if composition:
        gas = changed(gas, composition=composition, gas_constant=None, specific_heat_ratio=None, prandtl=None)
        air = mixture_of(gas)
        temperature = brentq(
            lambda static: air.enthalpy(static) + (10.6 * air.sound_speed(static)) ** 2 / 2 - air.enthalpy(1111), 40, 60
        )
        gas = changed(gas, temperature=temperature)
    wall = BuiltinGas(gas, axisymmetric=True).flow().wall
    return np.interp(radius * distances_in_radii, wall.s, wall.heat_flux)


def wieting(angles):
    """The rise of the surface's temperature on Wieting's steel tube after 5 s, in K. No coolant flows in its pores."""
    radius = 0.0381
    solid = {"solid_conductivity": 16.24, "density": 8030, "specific_heat": 502.48}
    pores = {"porosity": 1e-4, "permeability": 1e-13, "forchheimer": 1e-8, "volumetric_heat_transfer": 1e6}
    length = 1.75 * radius
    result = run(
        Case(
            transient={"duration": 5},
            material=solid | pores,
            sample={"thickness": 0.0129, "start": 0, "length": length, "width": 1, "columns": 35}
            | {"initial_temperature": 294.4},
            coolant={"fluid": "air", "mass_flow": 0, "supply_temperature": 294.4},
            hot_gas={"mach": 6.47, "temperature": 241.5, "pressure": 648.11, "composition": "air"}
            | {"nose_radius": radius, "length": length, "turbulence": "laminar"},
            model={"lateral_conduction": True},
        )
    )
    return np.interp(angles, (np.arange(35) + 0.5) * 0.05, result.columns.solid_temperature) - 294.4
