"""A bed of spheres of one diameter, as a first estimate of a porous material. The laws take SI units."""

from typing import Any


def ergun_permeability(diameter: Any, porosity: Any) -> Any:
    """K_D in m², from the viscous term of Ergun's law."""
    return diameter**2 * porosity**3 / (150 * (1 - porosity) ** 2)


def ergun_forchheimer(diameter: Any, porosity: Any) -> Any:
    """K_F in m, from its inertial term."""
    return diameter * porosity**3 / (1.75 * (1 - porosity))


def wakao_kaguei_exchange(diameter: Any, porosity: Any, conductivity: Any, reynolds: Any, prandtl: Any) -> Any:
    """hv in W/(m³ K). The Reynolds number is G d/μ, and the conductivity the coolant's."""
    nusselt = 2 + 1.1 * prandtl ** (1 / 3) * reynolds**0.6
    surface_per_volume = 6 * (1 - porosity) / diameter
    return surface_per_volume * nusselt * conductivity / diameter
