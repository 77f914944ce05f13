"""Noisy tests of a flat sample, from solutions that import nothing of transcool."""

from typing import NamedTuple

import numpy as np
from scipy.optimize import brentq

K, F, KS, HV = (
    f"material.{key}" for key in ("permeability", "forchheimer", "solid_conductivity", "volumetric_heat_transfer")
)
POROSITY, THICKNESS, AREA, SUPPLY = 0.3, 0.01, 0.0025, 295.0
GAS_CONSTANT, SPECIFIC_HEAT, VISCOSITY = 287.0, 1004.5, 1.8e-5
DEPTHS = {"T1": 0.002, "T2": 0.005, "T3": 0.009}
SAMPLE = {
    "material": {
        "porosity": POROSITY,
        "permeability": 1e-12,
        "forchheimer": 1e-7,
        "solid_conductivity": 10,
        "volumetric_heat_transfer": 1e6,
    },
    "sample": {"thickness": THICKNESS, "length": 0.05, "width": 0.05},
    "coolant": {
        "mass_flow": 0.001,
        "supply_temperature": SUPPLY,
        "gas_constant": GAS_CONSTANT,
        "specific_heat": SPECIFIC_HEAT,
        "viscosity": VISCOSITY,
    },
    "probe": [{"name": name, "x": 0.025, "depth": depth} for name, depth in DEPTHS.items()],
}


class Synthetic(NamedTuple):
    truth: dict
    columns: dict
    errors: dict
    """The deviations of its noise, if they are to be stated."""


def pressure_drop(mass_flux, outside, permeability, forchheimer):
    """The isothermal momentum equation, integrated through the wall."""
    work = GAS_CONSTANT * SUPPLY
    drag = work * THICKNESS * mass_flux * (VISCOSITY / permeability + mass_flux / forchheimer)

    def excess(inside):
        return (inside**2 - outside**2) / 2 - work * (mass_flux / POROSITY) ** 2 * np.log(inside / outside) - drag

    return brentq(excess, outside, 1e9, xtol=1e-9) - outside


def solid_temperature(depth, mass_flux, heat_flux, conductivity, exchange):
    """Behind an insulated back face, the rise obeys θ'' + hv/(cp G) θ' - hv/((1 - φ) κs) θ = 0."""
    capacity = SPECIFIC_HEAT * mass_flux
    one, other = np.roots([1, exchange / capacity, -exchange / ((1 - POROSITY) * conductivity)])

    def shape(y):
        return other * np.exp(one * y) - one * np.exp(other * y)

    return SUPPLY + heat_flux / capacity * shape(THICKNESS - depth) / shape(THICKNESS)


def cold_flow(rng):
    permeability = 10 ** rng.uniform(-12.5, -11.5)
    forchheimer = permeability * 10 ** rng.uniform(5, 5.5)
    fluxes = np.linspace(0.5, 5, 6)
    drops = np.array([pressure_drop(flux, 1e5, permeability, forchheimer) for flux in fluxes])
    columns = {"pressure": 1e5, "mass_flow": AREA * fluxes, "pressure_drop": drops * rng.normal(1, 0.01, len(drops))}
    return Synthetic({K: permeability, F: forchheimer}, columns, {})


def heated(rng):
    truth = {KS: 10 ** rng.uniform(0.7, 1.3), HV: 10 ** rng.uniform(5.7, 6.3)}
    fluxes = np.array([1.0, 2.0, 4.0])
    columns = {"pressure": 1e5, "coolant.mass_flow": AREA * fluxes, "heat_flux": 5e5 * fluxes}
    for name, depth in DEPTHS.items():
        columns[name] = rng.normal([solid_temperature(depth, flux, 5e5 * flux, *truth.values()) for flux in fluxes], 2)
    return Synthetic(truth, columns, dict.fromkeys(DEPTHS, 2.0) if rng.random() < 0.5 else {})
