"""The pressure on a blunt cone or wedge, interpolated among solutions of Euler's equations for perfect gases.

The table holds ln(p0/p)/sin²θ, where p0 is the pitot pressure and θ the angle through which the wall has turned. Beyond
its ends, the pressure's fall from the tip keeps its ratio to the modified Newtonian fall, (p0 - p∞) sin²θ.
"""

from dataclasses import replace
from functools import lru_cache
from importlib import resources

import numpy as np
from numpy.typing import ArrayLike

from transcool.geometry.shapes import NoseWall
from transcool.interface import Array

HALF_ANGLES = {False: np.linspace(0, 30, 7), True: np.linspace(0, 45, 10)}
"""In degrees, of wedges and of cones. At Mach 3, the shock of a much blunter one detaches."""
MACHS = np.array([3.0, 4.0, 6.0, 10.0, 25.0])
GAMMAS = np.array([1.12, 1.25, 1.4])
CAP = np.linspace(0, 1, 11)
"""The stations from the tip to the shoulder, as shares of that distance."""
FLANK = 0.5 * (np.geomspace(1, 201, 27) - 1)
"""Those from the shoulder on, in nose radii."""
_FINE_CAP = np.linspace(0, 1, 600)
_FINE_FLANK = np.interp(_FINE_CAP[1:], np.linspace(0, 1, FLANK.size), FLANK)
"""The velocity may be taken as linear between so many places."""


def pressure_fall(wall: NoseWall, axisymmetric: bool, mach: float, gamma: float) -> tuple[Array, Array]:
    """Distances from the tip, and (p0 - p)/(p0 - p∞) there. It is held beyond the last."""
    mach = float(np.clip(mach, MACHS[0], MACHS[-1]))
    gamma = float(np.clip(gamma, GAMMAS[0], GAMMAS[-1]))
    solved = replace(wall, half_angle=min(wall.half_angle, np.radians(HALF_ANGLES[axisymmetric][-1])))
    expansion = _cubic(GAMMAS, _cubic(np.log(MACHS), _expansions(solved, axisymmetric), np.log(mach)), gamma)
    distance = _places(wall)
    newtonian = np.sin(wall.turning(distance[1:])) ** 2 / np.sin(solved.turning(_places(solved)[1:])) ** 2
    return distance, -np.expm1(-expansion) / (1 - 1 / pitot_ratio(mach, gamma)) * np.r_[1, newtonian]


def pitot_ratio(mach: float, gamma: float) -> float:
    """p0/p∞ of a perfect gas, by Rayleigh's formula."""
    jump = (2 * gamma * mach**2 - gamma + 1) / (gamma + 1)
    return jump * ((gamma + 1) * mach**2 / (2 * jump)) ** (gamma / (gamma - 1))


def _places(wall: NoseWall) -> Array:
    return np.r_[wall.shoulder * _FINE_CAP, wall.shoulder + wall.radius * _FINE_FLANK]


@lru_cache(maxsize=4)
def _expansions(wall: NoseWall, axisymmetric: bool) -> Array:
    """ln(p0/p) for each Mach number, each γ and each place."""
    lines = (resources.files("transcool.hotgas") / "nose_pressure.csv").read_text(encoding="utf-8").splitlines()
    rows = np.loadtxt(lines, delimiter=",")
    angles = HALF_ANGLES[axisymmetric]
    table = rows[rows[:, 0] == axisymmetric, 4:].reshape(angles.size, MACHS.size, GAMMAS.size, -1)
    table = np.moveaxis(_cubic(angles, table, np.degrees(wall.half_angle)), -1, 0)
    table = np.r_[_cubic(CAP**2, table[: CAP.size], _FINE_CAP**2), _cubic(FLANK, table[CAP.size - 1 :], _FINE_FLANK)]
    return np.moveaxis(table, 0, -1) * np.sin(wall.turning(_places(wall))) ** 2


def _cubic(nodes: Array, values: Array, at: ArrayLike) -> Array:
    """Lagrange's polynomial through the four nearest nodes, along the first axis. SciPy's are slow to import."""
    count = min(nodes.size, 4)
    at = np.clip(at, nodes[0], nodes[-1])
    near = np.clip(np.searchsorted(nodes, at) - 2, 0, nodes.size - count)[..., None] + np.arange(count)
    own = np.eye(count, dtype=bool)
    spans = np.where(own, 1, nodes[near][..., None] - nodes[near][..., None, :])
    weights = np.where(own, 1, (at[..., None] - nodes[near])[..., None, :] / spans).prod(axis=-1)
    return (weights.reshape(near.shape + (1,) * (values.ndim - 1)) * values[near]).sum(axis=near.ndim - 1)
