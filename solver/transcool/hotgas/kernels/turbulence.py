"""The Spalart-Allmaras model without the trip terms (SA-noft2), and with its vorticity kept positive.

Rough walls follow Boeing's extension (Aupoix and Spalart 2003), as NASA's Turbulence Modeling Resource gives it.
"""

from math import log
from typing import Any

import numpy as np

from transcool.hotgas.kernels.layout import inlined
from transcool.jit import law

KAPPA = 0.41
SIGMA = 2 / 3
CB1, CB2 = 0.1355, 0.622
CV1, CV2, CV3 = 7.1, 0.7, 0.9
CW1, CW2, CW3 = CB1 / KAPPA**2 + (1 + CB2) / SIGMA, 0.3, 2.0
LARGEST_R = 10.0
CR1 = 0.5
ROUGH_OFFSET = 0.03
"""In sand roughnesses: how far below a rough wall its distance counts from."""
SMOOTH, FULLY_ROUGH = 5.0, 70.0
"""The values of ks+ between which a wall turns from the one into the other."""
_TINY = 1e-100
"""m. It keeps 0/0 from a smooth wall."""


@law
def eddy_viscosity(nu_tilde: Any, nu: Any, rough_shift: Any) -> Any:
    """The kinematic eddy viscosity ν̃ fv1, m²/s, of numbers or arrays."""
    cube = _cube(nu_tilde + rough_shift * nu)
    return nu_tilde * cube / (cube + CV1**3 * nu * nu * nu)


@inlined
def net_production(nu_tilde: float, nu: float, vorticity: float, wall_distance: float, rough_shift: float) -> float:
    """Production less destruction of ν̃, m²/s²."""
    rate = nu_tilde / (KAPPA * wall_distance) ** 2
    cube = _cube(nu_tilde + rough_shift * nu)
    damping = cube + CV1**3 * nu * nu * nu
    fv2 = 1 - nu_tilde * damping / (nu * damping + nu_tilde * cube)
    strain = _modified_vorticity(vorticity, rate * fv2)
    r = rate / strain if rate < LARGEST_R * strain else LARGEST_R
    return nu_tilde * (CB1 * strain - CW1 * KAPPA**2 * _wall_function(r) * rate)


@inlined
def diffusivity(nu_tilde: float, neighbour: float, nu: float) -> float:
    """Of ν̃ between a node and its neighbour, m²/s. It takes in the term cb2 (∂ν̃/∂y)², and stays positive.

    Rough walls follow Boeing's extension (Aupoix and Spalart 2003), as NASA's Turbulence Modeling Resource gives it.
    """
    return (nu + 0.5 * (1 + CB2) * neighbour + 0.5 * (1 - CB2) * nu_tilde) * (1 / SIGMA)


@law
def rough_shift(roughness: Any, distance: Any) -> Any:
    """What a wall with this sand roughness adds to χ at this distance from it, of numbers or arrays."""
    return CR1 * roughness / (distance + ROUGH_OFFSET * roughness + _TINY)


@inlined
def roughness_reynolds(nu_tilde: float, nu: float) -> float:
    """ks+, from the values at the wall, where ν̃ = κ uτ 0.03 ks. Unlike the shear, ν̃ dies out with the turbulence."""
    return nu_tilde / (KAPPA * ROUGH_OFFSET * nu)


@inlined
def cavity_resistance(reynolds: float, prandtl: float, turbulent_prandtl: float) -> float:
    """To heat or a species, of the gas among the grains, in units of 1/(ρ uτ). No heat passes as pressure drag.

    At one roughness above a fully rough wall, the model has T+ = 8.48 Prt, and Dipprey and Sabersky's pipes have
    5.19 ks+^0.2 Pr^0.44. This is the difference, faded in along ln ks+.
    """
    onset = min(log(reynolds / SMOOTH) / log(FULLY_ROUGH / SMOOTH), 1.0)
    return onset * onset * (3 - 2 * onset) * max(5.19 * reynolds**0.2 * prandtl**0.44 - 8.48 * turbulent_prandtl, 0.0)


@inlined
def _modified_vorticity(vorticity: float, correction: float) -> float:
    if correction >= -CV2 * vorticity:
        return vorticity + correction
    return vorticity * (1 + (CV2**2 * vorticity + CV3 * correction) / ((CV3 - 2 * CV2) * vorticity - correction))


@inlined
def _wall_function(r: float) -> float:
    """fw = g ((1 + cw3⁶)/(g⁶ + cw3⁶))^(1/6). Newton's method finds the root: a call of pow would bar vector code."""
    g = r + CW2 * (_sixth_power(r) - r)
    radicand = _sixth_power(g) + CW3**6
    root = np.float64(np.float32(1) / np.sqrt(np.sqrt(np.float32(g * g * g * g + CW3**4))))  # within 6%, and quick
    for _ in range(5):
        root *= (7 - radicand * _sixth_power(root)) * (1 / 6)
    return g * root * (1 + CW3**6) ** (1 / 6)


@law
def _cube(value: Any) -> Any:
    return value * value * value


@inlined
def _sixth_power(value: float) -> float:
    cube = _cube(value)
    return cube * cube
