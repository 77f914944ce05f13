"""The steps of a march: the second-order backward formula in the wetted area, begun afresh at each jump.

A step adds `length` times its own flux to an integral, and the share `bdf_weight` of what the step before it added.
"""

from dataclasses import dataclass
from typing import Any

import numpy as np

from transcool.hotgas.grid import WallGrid
from transcool.hotgas.kernels.layout import ENERGY, ROWS, STEP
from transcool.hotgas.medium import LayerGas
from transcool.hotgas.path import ROUNDING, GasPath
from transcool.interface import Array, Response

_AMBIENT_NU_TILDE = 3.0
"""In kinematic viscosities: enough for the layer to turn turbulent at once."""
_LARGEST_BDF_WEIGHT = 1.5
"""Behind a much shorter step, the formula would amplify that step's errors."""
_JUMP = (1.3, 2.0)
"""The ratios of the wall's temperature from step to step between which a rise or a fall turns into a jump."""
_LEAST_LEFT = 0.25
"""Of its mean over a step, the least that a wall's value may be at the step's end."""


@dataclass(frozen=True)
class Stations:
    """What the path and the grid fix of each step."""

    grid: WallGrid
    x: Array
    """The case's."""
    areas: Array
    """Wetted, per metre or per radian."""
    scale_gains: Array
    steps: Any
    """Records of the type STEP over a solid wall, without their `length` and `grid_growth`."""


def stations_of(path: GasPath, gas: LayerGas, grid: WallGrid) -> Stations:
    """The stations of a grid."""
    distance = grid.distance
    places = np.r_[grid.start, distance]
    areas = np.diff(places) * path.radius((places[1:] + places[:-1]) / 2)
    ratios = areas / np.roll(areas, 1)
    stream = path.outer.stream(distance)
    # The layer's own tables turn the outer flow's enthalpy into a state, so that they hold that flow steady.
    states = np.zeros((distance.size, ROWS, 1))
    states[:, ENERGY, 0] = gas.energy(stream.enthalpy)
    temperature, density, _, viscosity = (values[:, 0] for values in gas.properties(states, stream.pressure))
    steps = np.zeros(distance.size, STEP)
    steps["bdf_weight"] = np.minimum(ratios**2 / (1 + 2 * ratios), _LARGEST_BDF_WEIGHT) * ~grid.afresh
    steps["predictor"] = np.minimum(ratios, 3) * ~grid.afresh
    steps["predictor"][:2] = 0  # The first step's change is a jump, and no trend.
    steps["radius"] = path.radius(distance)
    steps["velocity"] = stream.velocity
    steps["acceleration"] = _accelerations(path, places) / steps["radius"]
    steps["pressure"] = stream.pressure
    steps["density"] = density
    if not path.is_laminar:
        steps["nu_tilde"] = _AMBIENT_NU_TILDE * viscosity / density
    steps["turbulent"] = distance > path.transition + ROUNDING * path.shape.length * (path.transition > 0)
    steps["lower_roughness"] = path.along(path.roughness, distance) * steps["turbulent"]
    if path.outer.height is not None:
        steps["upper_roughness"] = path.along(path.hot_gas.wall_roughness, distance) * steps["turbulent"]
    solid = path.wall_temperature
    is_adiabatic = solid is None
    steps["lower_adiabatic"] = is_adiabatic
    steps["upper_adiabatic"] = is_adiabatic and path.outer.height is not None
    steps["lower_temperature"] = temperature if solid is None else path.along(solid, distance)
    steps["upper_temperature"] = temperature if path.outer.height is None else steps["lower_temperature"]
    return Stations(grid, path.shape.case_x(distance), areas, np.diff(path.layer_scale(places)), steps)


def _accelerations(path: GasPath, places: Array) -> Array:
    """At the steps' ends. One that sets in just before an end must not act over that whole step."""
    velocity = path.outer.stream(places).velocity
    most = 2 * np.abs(np.diff(velocity)) / (velocity[1:] * np.diff(places))
    return np.clip(path.acceleration(places[1:]), -most, most)


def steps_over(stations: Stations, means: Response | None, first_order: list[int]) -> Any:
    """The steps over a solid wall, or over a sample with these `means` on each step.

    The steps numbered in `first_order` are implicit Euler steps. The values at the steps' ends are those that the
    march's own quadrature turns into the means, so the gas takes up exactly the coolant that the wall gives.
    """
    steps = stations.steps.copy()
    bdf_weight = steps["bdf_weight"]
    bdf_weight[first_order] = 0
    steps["predictor"][first_order] = 0
    amounts = {}
    if means:
        steps["lower_adiabatic"] = False
        smoothness = _smoothness(means.temperature)
        bdf_weight *= smoothness
        steps["predictor"] *= smoothness
        amounts = {
            "lower_temperature": means.temperature * stations.areas,
            "mass_flux": means.mass_flux * stations.areas,
        }
    for amount in amounts.values():
        before = np.abs(np.roll(amount, 1))
        most = (1 - _LEAST_LEFT) * np.abs(amount)
        np.divide(most, before, out=bdf_weight, where=bdf_weight * before > most)
    steps["length"] = stations.areas - bdf_weight * np.roll(stations.areas, 1)
    for name, amount in {"grid_growth": stations.scale_gains, **amounts}.items():
        steps[name] = (amount - bdf_weight * np.roll(amount, 1)) / steps["length"]
    return steps


def _smoothness(temperature: Array) -> Array:
    """1 on each step, fading to 0 on and just behind a jump in the wall's temperature.

    A second-order step may have no solution there. If its order dropped only then, the loads would jump with the wall.
    """
    jumps = np.abs(np.diff(np.log(temperature), prepend=np.log(temperature[[0, 0, 0]])))
    largest: Array = np.max([jumps[2:], jumps[1:-1], jumps[:-2]], axis=0)
    return np.interp(largest, np.log(_JUMP), [1.0, 0.0])


def step_means(stations: Stations, values: Array, continuous: bool) -> Array:
    """The means on each step, from those on each column. In a `continuous` wall they are linear within a column."""
    column = stations.grid.column
    if not continuous or values.size < 3:
        return values[column]
    areas = np.bincount(column, stations.areas)
    centres = np.cumsum(areas) - areas / 2
    rises = np.diff(values)
    # Van Leer's limit makes no new extremum, so a real step in the wall stays one.
    steepest = 2 * np.minimum(np.abs(rises[1:]), np.abs(rises[:-1])) * (rises[1:] * rises[:-1] > 0) / areas[1:-1]
    gaps = np.diff(centres)
    secants = rises / gaps
    slopes = np.clip((secants[1:] * gaps[:-1] + secants[:-1] * gaps[1:]) / (gaps[1:] + gaps[:-1]), -steepest, steepest)
    slopes = np.concatenate([slopes[:1], slopes, slopes[-1:]])
    slopes = np.clip(slopes, -2 * np.abs(values) / areas, 2 * np.abs(values) / areas)  # No end may change its sign.
    return values[column] + slopes[column] * (np.cumsum(stations.areas) - stations.areas / 2 - centres[column])
