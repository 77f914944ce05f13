"""The finished flow: its fields, its values along the lower wall, and its balances."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from transcool.hotgas.gas import DISTANCE, PRESSURE, TEMPERATURE, VELOCITY, Gas, density, total_enthalpy, viscosity
from transcool.hotgas.grid import Section
from transcool.hotgas.march import Leg
from transcool.hotgas.turbulence import eddy_viscosity
from transcool.interface import Array


@dataclass(frozen=True)
class GasWall:
    """The gas along the lower wall, at each station behind x = 0, in SI units."""

    x: Array
    temperature: Array
    heat_flux: Array
    """Conducted into the wall."""
    pressure: Array
    skin_friction: Array
    """On the local core state: that of the channel's middle stream tube, or the free stream."""
    momentum_thickness: Array
    """On the local core state."""
    effectiveness: Array
    """(T_uncooled - T)/(T_uncooled - T_coolant), where T_uncooled is that of adiabatic walls without a sample."""


@dataclass(frozen=True)
class GasFlow:
    """The whole flow, in SI units. Each field has a row for each of `wall.x`, and y = 0 on the lower wall."""

    wall: GasWall
    y: Array
    velocity_x: Array
    velocity_y: Array
    temperature: Array
    density: Array
    eddy_viscosity: Array
    """Dynamic, Pa s."""
    mass_imbalance: float
    """Relative to the coolant plus a thousandth of the inflow."""
    energy_imbalance: float
    """Relative to what the walls and the coolant exchange with the gas, plus a thousandth of the inflow's enthalpy."""
    y_plus: float
    """The largest at the first node: on the sample, or else on the whole wall."""


def join(legs: Sequence[Leg]) -> Leg:
    """Successive legs as one."""
    names = ("x", "states", "mass_flux", "shear", "lower_heat_flux", "upper_heat_flux", "weights")
    arrays = {name: np.concatenate([getattr(leg, name) for leg in legs]) for name in names}
    return Leg(**arrays, outflow=legs[-1].outflow)


def assemble(gas: Gas, section: Section, leg: Leg, effectiveness: Array, y_plus: float) -> GasFlow:
    """The flow of a march from inlet to outlet."""
    nodes = section.mass.size if section.height < np.inf else _nodes_near_plate(gas, leg.outflow)
    velocity, temperature, nu_tilde, _, pressure = leg.states[:, :, :nodes].transpose(1, 0, 2)
    rho = density(gas, temperature, pressure)
    widths = _widths(section, leg.states)
    y = (np.cumsum(widths, axis=1) - 0.5 * widths)[:, :nodes]
    passing = np.concatenate([[1.0], 0.5 * (section.passing[1:nodes] + section.passing[: nodes - 1])])
    slope = np.gradient(y, leg.x, axis=0)
    return GasFlow(
        _wall(gas, section, leg, effectiveness),
        y,
        velocity,
        velocity * slope + np.outer(leg.mass_flux, passing) / rho,
        temperature,
        rho,
        eddy_viscosity(rho * nu_tilde, viscosity(temperature)),
        *imbalances(gas, section, leg),
        y_plus,
    )


def largest_y_plus(gas: Gas, leg: Leg) -> float:
    """Of the first node above the lower wall."""
    temperature = leg.states[:, TEMPERATURE, 0]
    rho = density(gas, temperature, leg.states[:, PRESSURE, 0])
    return float(np.max(0.5 * leg.states[:, DISTANCE, 1] * np.sqrt(rho * leg.shear) / viscosity(temperature)))


def imbalances(gas: Gas, section: Section, leg: Leg) -> tuple[float, float]:
    """Outflow less inflow of mass and of energy, from the outlet's profiles and the fluxes through the boundaries."""
    velocity, temperature, _, _, pressure = leg.outflow
    widths = _widths(section, leg.outflow)
    inflow, coolant = section.mass.sum(), leg.weights * leg.mass_flux
    if section.height < np.inf:
        widths[section.middle] += section.height - widths.sum()  # the walls bound the flow, whatever the cells say
    outflow = density(gas, temperature, pressure) * velocity * widths
    displaced = section.passing[-1] * coolant.sum()
    mass = (outflow.sum() + displaced - inflow - coolant.sum()) / (np.abs(coolant).sum() + 1e-3 * inflow)

    # Enthalpy is counted from that of the inflow, which would otherwise drown what the walls do.
    datum = total_enthalpy(gas, gas.velocity, gas.temperature)
    injected = coolant * (gas.specific_heat * leg.states[:, TEMPERATURE, 0] - datum)
    gains = np.concatenate([injected, -leg.weights * leg.lower_heat_flux, -leg.weights * leg.upper_heat_flux])
    excess = outflow @ (total_enthalpy(gas, velocity, temperature) - datum)
    energy = (excess - gains.sum()) / (np.abs(gains).sum() + 1e-3 * inflow * datum)
    return abs(float(mass)), abs(float(energy))


def _wall(gas: Gas, section: Section, leg: Leg, effectiveness: Array) -> GasWall:
    core = section.middle
    velocity, temperature, _, _, pressure = leg.states[:, :, : core + 1].transpose(1, 0, 2)
    flux = density(gas, temperature, pressure) * velocity
    core_momentum = flux[:, -1] * velocity[:, -1]
    deficit = (flux * (velocity[:, -1:] - velocity) * _widths(section, leg.states)[:, : core + 1]).sum(axis=1)
    return GasWall(
        leg.x,
        temperature[:, 0],
        leg.lower_heat_flux,
        gas.pressure + pressure[:, 0],
        2 * leg.shear / core_momentum,
        deficit / core_momentum,
        effectiveness,
    )


def _widths(section: Section, states: Array) -> Array:
    """Of the cells of one state or of many, m."""
    lower, upper = np.split(states[..., DISTANCE, :], [section.middle + 1], axis=-1)
    return np.concatenate([np.diff(lower, prepend=0.0), -np.diff(upper, append=0.0)], axis=-1)


def _nodes_near_plate(gas: Gas, outflow: Array) -> int:
    """How many nodes reach to twice the layer's thickness; above them lies only free stream."""
    disturbance = np.abs(outflow[VELOCITY] / gas.velocity - 1) + np.abs(outflow[TEMPERATURE] / gas.temperature - 1)
    return int(np.count_nonzero(outflow[DISTANCE] <= 2 * outflow[DISTANCE, disturbance > 1e-4].max()))
