"""Ideal gases and their mixtures. The laws take numbers or arrays, in SI units."""

from typing import Any

import numpy as np

from transcool.jit import law

MOLAR_GAS_CONSTANT = 8314.462618
"""J/(kmol K). A molar mass in kg/kmol is this over the specific gas constant."""
SUTHERLAND_TEMPERATURE = 110.4
SUTHERLAND_FACTOR = 1.716e-5 * (273.15 + SUTHERLAND_TEMPERATURE) / 273.15**1.5
TRANSPORT_EXPONENT = 0.7
"""Where nothing better is known, a gas's viscosity and conductivity grow with this power of its temperature."""


def air_viscosity(temperature: Any) -> Any:
    """Sutherland's law, Pa s."""
    return SUTHERLAND_FACTOR * temperature * np.sqrt(temperature) / (temperature + SUTHERLAND_TEMPERATURE)


def eucken_conductivity(viscosity: Any, specific_heat: Any, gas_constant: Any) -> Any:
    """Eucken's estimate, W/(m K). It is exact for a monatomic gas."""
    return viscosity * (specific_heat + 1.25 * gas_constant)


def steam_conductivity(temperature: Any) -> Any:
    """That of dilute steam after IAPWS's formulation of 2011, W/(m K)."""
    reduced = temperature / 647.096
    series = (2.443221e-3, 1.323095e-2, 6.770357e-3, -3.454586e-3, 4.096266e-4)
    return 1e-3 * np.sqrt(reduced) / sum(factor / reduced**power for power, factor in enumerate(series))


def ionised_share(temperature: Any, pressure: Any) -> Any:
    """Of nitrogen atoms, by Saha's equation for the ground states."""
    constant = 0.15 * temperature**2.5 * np.exp(-168_660 / temperature)
    return np.sqrt(constant / (constant + pressure))


def sound_speed(temperature: Any, specific_heat: Any, gas_constant: Any) -> Any:
    """m/s."""
    return np.sqrt(specific_heat / (specific_heat - gas_constant) * gas_constant * temperature)


def wilke_weight(viscosity_ratio: Any, molar_mass_ratio: Any) -> Any:
    """How much another gas hinders a gas's transport in a mixture. Both ratios are of the gas over the other."""
    return (1 + np.sqrt(viscosity_ratio) * molar_mass_ratio**-0.25) ** 2 / np.sqrt(8 * (1 + molar_mass_ratio))


@law
def wilke_share(moles: Any, other_moles: Any, weight: Any) -> Any:
    """The share of its own viscosity or conductivity that a gas gives to a mixture of two, by Wilke's rule."""
    return moles / (moles + other_moles * weight)


@law
def by_mass(fraction: Any, of_gas: Any, of_coolant: Any) -> Any:
    """A property per kilogram of the mixture in which the coolant has this mass fraction."""
    return of_gas + fraction * (of_coolant - of_gas)


def binary_diffusion(temperature: Any, molar_masses: tuple[float, float], diameter: Any, well_depth: float) -> Any:
    """Chapman and Enskog's coefficient times the pressure, Pa m²/s, for a Lennard-Jones pair in m and K."""
    reduced = temperature / well_depth
    # Neufeld, Janzen and Aziz's fit of the collision integral.
    collisions = (
        1.06036 * reduced**-0.1561
        + 0.193 * np.exp(-0.47635 * reduced)
        + 1.03587 * np.exp(-1.52996 * reduced)
        + 1.76474 * np.exp(-3.89411 * reduced)
    )
    lightness = sum(1 / mass for mass in molar_masses)
    return 1.8829e-22 * np.sqrt(temperature**3 * lightness) / (diameter**2 * collisions)


def collision_diameter(temperature: Any, viscosity: Any, molar_mass: float, well_depth: float) -> Any:
    """The Lennard-Jones diameter in m at which Chapman and Enskog's theory gives this viscosity."""
    reduced = temperature / well_depth
    collisions = (
        1.16145 * reduced**-0.14874 + 0.52487 * np.exp(-0.7732 * reduced) + 2.16178 * np.exp(-2.43787 * reduced)
    )
    return np.sqrt(2.6696e-26 * np.sqrt(molar_mass * temperature) / (viscosity * collisions))
