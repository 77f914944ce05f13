"""The Spalart-Allmaras model without the trip terms (SA-noft2), and with its vorticity kept positive."""

from typing import Any

from numba.extending import register_jitable

from transcool.jit import compiled

KAPPA = 0.41
SIGMA = 2 / 3
CB1, CB2 = 0.1355, 0.622
CV1, CV2, CV3 = 7.1, 0.7, 0.9
CW1, CW2, CW3 = CB1 / KAPPA**2 + (1 + CB2) / SIGMA, 0.3, 2.0
LARGEST_R = 10.0


@register_jitable(error_model="numpy")
def eddy_viscosity(nu_tilde: Any, nu: Any) -> Any:
    """The kinematic eddy viscosity ν̃ fv1, m²/s, of numbers or arrays."""
    cube = nu_tilde * nu_tilde * nu_tilde
    return nu_tilde * cube / (cube + CV1**3 * nu * nu * nu)


@compiled
def net_production(nu_tilde: float, nu: float, vorticity: float, wall_distance: float) -> float:
    """Production less destruction of ν̃, m²/s²."""
    rate = nu_tilde / (KAPPA * wall_distance) ** 2
    fv2 = 1 - nu_tilde / (nu + eddy_viscosity(nu_tilde, nu))
    strain = _modified_vorticity(vorticity, rate * fv2)
    r = rate / strain if rate < LARGEST_R * strain else LARGEST_R
    return nu_tilde * (CB1 * strain - CW1 * KAPPA**2 * _wall_function(r) * rate)


@compiled
def diffusivity(nu_tilde: float, neighbour: float, nu: float) -> float:
    """Of ν̃ between a node and its neighbour, m²/s. It takes in the term cb2 (∂ν̃/∂y)², and stays positive."""
    return (nu + 0.5 * (1 + CB2) * neighbour + 0.5 * (1 - CB2) * nu_tilde) * (1 / SIGMA)


@compiled
def _modified_vorticity(vorticity: float, correction: float) -> float:
    if correction >= -CV2 * vorticity:
        return vorticity + correction
    return vorticity * (1 + (CV2**2 * vorticity + CV3 * correction) / ((CV3 - 2 * CV2) * vorticity - correction))


@compiled
def _wall_function(r: float) -> float:
    g = r + CW2 * (r**6 - r)
    return g * ((1 + CW3**6) / (g**6 + CW3**6)) ** (1 / 6)
