"""How the coolant reaches the back face."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from transcool.case import WallCase
from transcool.interface import Array
from transcool.parallel import Communicator
from transcool.properties.laws.seepage import driven_mass_flux


@dataclass(frozen=True, eq=False)
class Supply:
    """The supply at one time: a mass flux for each column, or a plenum with its pressure or its mass flow."""

    temperature: float
    """Of the reservoir, or else of the back face, K."""
    mass_flux: Array | None = None
    """Into this rank's columns, per area of their hot faces."""
    reservoir_pressure: float | None = None
    mass_flow: float | None = None

    @property
    def key(self) -> str:
        """The key of the case that gives more coolant."""
        return "coolant.mass_flow" if self.reservoir_pressure is None else "coolant.reservoir_pressure"


def supply_of(case: WallCase, areas: Array, is_open: NDArray[np.bool_], comm: Communicator) -> Supply:
    """The case's supply, for this rank's columns. It is collective."""
    if case.reservoir_pressure is not None:
        return Supply(case.coolant_temperature, reservoir_pressure=case.reservoir_pressure)
    mass_flow = case.mass_flow or 0.0
    if case.coolant.from_plenum and mass_flow > 0:
        return Supply(case.coolant_temperature, mass_flow=mass_flow)
    open_area = comm.join(areas * is_open).sum()  # joined first, so that every number of ranks rounds alike
    return Supply(case.coolant_temperature, mass_flux=is_open * (mass_flow / open_area))


def delivered(
    supply: Supply, gas_pressure: Array, linear: Array, quadratic: Array, areas: Array, comm: Communicator
) -> Array:
    """The mass flux from a plenum into columns that need p² - p_gas² = `linear` G + `quadratic` G². It is collective.

    A column without area is closed. One whose gas has a higher pressure than the plenum gets nothing.
    """
    lowest = -comm.max(-gas_pressure[areas > 0])
    behind = (gas_pressure - lowest) * (gas_pressure + lowest)

    def mass_flux(excess: float) -> Array:
        return (areas > 0) * driven_mass_flux(linear, quadratic, np.maximum(excess - behind, 0))

    if supply.reservoir_pressure is not None:
        return mass_flux((supply.reservoir_pressure - lowest) * (supply.reservoir_pressure + lowest))
    assert supply.mass_flow is not None
    even = supply.mass_flow / comm.sum(areas)
    low = 0.0
    excess = high = comm.max((behind + even * (linear + even * quadratic))[areas > 0])
    for _ in range(200):  # Newton's method, with bisection wherever it would leave the bracket
        found = mass_flux(excess)
        growth = (found > 0) * areas / (linear + 2 * quadratic * found)
        total, slope = np.sum(comm.collect([found @ areas, growth.sum()]), axis=0)
        if abs(total / supply.mass_flow - 1) < 1e-13 or not high - low > 1e-15 * high:
            break
        if total > supply.mass_flow:
            high = excess
        else:
            low = excess
        excess -= (total - supply.mass_flow) / slope
        if not low < excess < high:
            excess = (low + high) / 2
    return found * (supply.mass_flow / total)
