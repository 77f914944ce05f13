"""How the coolant reaches the back face."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from transcool.case import WallCase
from transcool.case.keys import number
from transcool.interface import Array
from transcool.parallel import Communicator
from transcool.properties.laws.seepage import driven_mass_flux

_RIB = 0.1
"""Of the wall's thickness. With cross-flow, a step from one plenum's pressure to the next would leak without bound."""


class Plenum(NamedTuple):
    """One pressure behind a zone. It is given, or else is the one that delivers the mass flow."""

    zone: int
    reservoir_pressure: float | None = None
    mass_flow: float | None = None


@dataclass(frozen=True, eq=False)
class Supply:
    """The supply at one time."""

    temperature: float
    """Of the reservoir, or else of the back face, K."""
    mass_flux: Array
    """Into this rank's columns, per area of their hot faces. It is 0 where a plenum feeds them."""
    plenums: tuple[Plenum, ...] = ()

    @property
    def finds_a_pressure(self) -> bool:
        """Whether a plenum has to deliver a given mass flow."""
        return any(plenum.mass_flow is not None for plenum in self.plenums)


def supply_of(case: WallCase, x: Array, areas: Array, is_fed: NDArray[np.bool_], comm: Communicator) -> Supply:
    """The case's supply, for this rank's columns at these x. It is collective."""
    plenums = {}
    for index, zone in enumerate(case.zones):
        if zone.mass_flow is None:
            plenums[index] = Plenum(index, reservoir_pressure=number(zone.reservoir_pressure))
        elif case.coolant.from_plenum and zone.mass_flow:
            plenums[index] = Plenum(index, mass_flow=number(zone.mass_flow))
    is_even = is_fed & np.array([index not in plenums for index in range(len(case.zones))])[case.zone_at(x)]
    mass_flux = carrying_given_flows(case, x, areas, is_even.astype(float), comm)
    return Supply(case.coolant_temperature, mass_flux, tuple(plenums.values()))


def carrying_given_flows(case: WallCase, x: Array, areas: Array, mass_flux: Array, comm: Communicator) -> Array:
    """This mass flux, scaled in each zone to the mass flow that the case gives for that. It is collective."""
    zone_of_column = case.zone_at(x)
    factors = np.ones(len(case.zones))
    for index, zone in enumerate(case.zones):
        # It is joined first, so that every number of ranks rounds alike.
        passing = comm.join(mass_flux * areas * (zone_of_column == index)).sum()
        if zone.mass_flow is not None and passing > 0:
            factors[index] = number(zone.mass_flow) / passing
    return mass_flux * factors[zone_of_column]


def zone_shares(case: WallCase, supply: Supply, x: Array) -> Array:
    """(zones, columns): how far each feeds the columns at these x. Only those on a rib between plenums have two."""
    plenums = {plenum.zone for plenum in supply.plenums}
    beyond = np.zeros((len(case.zones) + 1, len(x)))
    beyond[0] = 1
    for zone, end in enumerate(case.zone_ends):
        has_rib = case.model.porous == "2d" and {zone, zone + 1} <= plenums
        beyond[zone + 1] = np.clip(0.5 + (x - end) / (_RIB * case.thickness), 0, 1) if has_rib else x >= end
    return -np.diff(np.minimum.accumulate(beyond), axis=0)


def delivered(
    plenum: Plenum, gas_pressure: Array, linear: Array, quadratic: Array, areas: Array, comm: Communicator
) -> Array:
    """The mass flux from a plenum into columns that need p² - p_gas² = `linear` G + `quadratic` G². It is collective.

    A column without area is closed. One whose gas has a higher pressure than the plenum gets nothing.
    """
    lowest = -comm.max(-gas_pressure[areas > 0])
    behind = (gas_pressure - lowest) * (gas_pressure + lowest)

    def mass_flux(excess: float) -> Array:
        return (areas > 0) * driven_mass_flux(linear, quadratic, np.maximum(excess - behind, 0))

    if plenum.reservoir_pressure is not None:
        return mass_flux((plenum.reservoir_pressure - lowest) * (plenum.reservoir_pressure + lowest))
    assert plenum.mass_flow is not None
    even = plenum.mass_flow / comm.sum(areas)
    low = 0.0
    excess = high = comm.max((behind + even * (linear + even * quadratic))[areas > 0])
    for _ in range(200):  # Newton's method, with bisection wherever it would leave the bracket
        found = mass_flux(excess)
        growth = (found > 0) * areas / (linear + 2 * quadratic * found)
        total, slope = np.sum(comm.collect([found @ areas, growth.sum()]), axis=0)
        if abs(total / plenum.mass_flow - 1) < 1e-13 or not high - low > 1e-15 * high:
            break
        if total > plenum.mass_flow:
            high = excess
        else:
            low = excess
        excess -= (total - plenum.mass_flow) / slope
        if not low < excess < high:
            excess = (low + high) / 2
    return found * (plenum.mass_flow / total)
