"""The ideal gas, and the layout of its state at one station. The laws take numbers or arrays."""

from typing import Any, NamedTuple

import numpy as np

from transcool.case import HotGas
from transcool.jit import law

# A state has a column for each node, and these rows:
VELOCITY = 0
"""Along the wall, m/s."""
TEMPERATURE = 1
"""K."""
NU_TILDE = 2
"""The Spalart-Allmaras variable, m²/s; zero in laminar flow."""
DISTANCE = 3
"""From the wall of the cell's half of the flow to its far face, m."""
PRESSURE = 4
"""Above that of the inflow, Pa; the same at all nodes."""
UNKNOWNS = 4
"""At each node: all rows but the pressure."""

SUTHERLAND_TEMPERATURE = 110.4
SUTHERLAND_FACTOR = 1.716e-5 * (273.15 + SUTHERLAND_TEMPERATURE) / 273.15**1.5
INFLOW_NU_TILDE = 3.0
"""In kinematic viscosities: enough for the layer to be turbulent from its start."""


class Gas(NamedTuple):
    """The properties and the inflow, in SI units and in a form that kernels take."""

    gas_constant: float
    specific_heat: float
    prandtl: float
    turbulent_prandtl: float
    velocity: float
    temperature: float
    pressure: float
    nu_tilde: float


def gas_from(hot_gas: HotGas) -> Gas:
    """The gas of a case."""
    kinematic_viscosity = viscosity(hot_gas.temperature) * hot_gas.velocity / hot_gas.mass_flux
    return Gas(
        hot_gas.gas_constant,
        hot_gas.specific_heat,
        hot_gas.prandtl,
        hot_gas.turbulent_prandtl,
        hot_gas.velocity,
        hot_gas.temperature,
        hot_gas.pressure,
        0.0 if hot_gas.turbulence == "laminar" else INFLOW_NU_TILDE * kinematic_viscosity,
    )


@law
def viscosity(temperature: Any) -> Any:
    """Sutherland's law for air, Pa s."""
    return SUTHERLAND_FACTOR * temperature * np.sqrt(temperature) / (temperature + SUTHERLAND_TEMPERATURE)


@law
def density(gas: Gas, temperature: Any, gauge_pressure: Any) -> Any:
    """kg/m³."""
    return (gas.pressure + gauge_pressure) / (gas.gas_constant * temperature)


@law
def total_enthalpy(gas: Gas, velocity: Any, temperature: Any) -> Any:
    """J/kg."""
    return gas.specific_heat * temperature + 0.5 * velocity * velocity
