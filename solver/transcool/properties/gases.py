"""Ideal gases whose properties stand in tables against temperature: from constants, or from a composition."""

from collections.abc import Mapping
from dataclasses import dataclass
from functools import cached_property, lru_cache

import numpy as np
from numpy.typing import ArrayLike

from transcool.case import HotGas
from transcool.case.composition import known_species, mole_fractions
from transcool.interface import Array
from transcool.properties.laws.gases import MOLAR_GAS_CONSTANT, TRANSPORT_EXPONENT, air_viscosity, sound_speed
from transcool.properties.laws.seepage import ideal_flow_work
from transcool.properties.molecules import AIR, MOLECULES, Constituent, Molecule

ROOT_STEP = 0.1
TEMPERATURES = (ROOT_STEP * np.arange(1, 4001)) ** 2
"""Of every table, K. Their square roots are evenly spaced, and Sutherland's law is met within 1e-5 from 50 K on."""
MIXTURE_RANGE = (200.0, 5000.0)
"""K. Beyond it a composition keeps its specific heat, and its viscosity and conductivity follow a power law."""
_AIR_GAS_CONSTANT = 287.0


@dataclass(frozen=True, eq=False)
class TabulatedGas:
    """An ideal gas, in SI units. Each array stands at `TEMPERATURES`, and is linear between them."""

    gas_constant: float
    enthalpies: Array
    """From any datum."""
    specific_heats: Array
    viscosities: Array
    conductivities: Array

    def enthalpy(self, temperature: ArrayLike) -> Array:
        """J/kg."""
        return _at(temperature, self.enthalpies)

    def temperature(self, enthalpy: ArrayLike) -> Array:
        """At which the gas has this enthalpy, K."""
        return np.interp(np.asarray(enthalpy, float), self.enthalpies, TEMPERATURES)

    def specific_heat(self, temperature: ArrayLike) -> Array:
        """J/(kg K)."""
        return _at(temperature, self.specific_heats)

    def viscosity(self, temperature: ArrayLike) -> Array:
        """Pa s."""
        return _at(temperature, self.viscosities)

    def prandtl(self, temperature: ArrayLike) -> Array:
        """The Prandtl number."""
        return self.viscosity(temperature) * self.specific_heat(temperature) / _at(temperature, self.conductivities)

    def density(self, temperature: ArrayLike, pressure: ArrayLike) -> Array:
        """kg/m³."""
        return pressure / ideal_flow_work(self.gas_constant, np.asarray(temperature))

    def sound_speed(self, temperature: ArrayLike) -> Array:
        """m/s."""
        return sound_speed(temperature, self.specific_heat(temperature), self.gas_constant)

    def entropy(self, temperature: ArrayLike) -> Array:
        """At a fixed pressure, over the gas constant. Along an isentrope, ln p changes by as much."""
        return np.interp(np.log(temperature), np.log(TEMPERATURES), self._entropies)

    @cached_property
    def _entropies(self) -> Array:
        slopes = np.diff(self.enthalpies) / np.diff(TEMPERATURES)
        return np.cumsum(np.r_[0, slopes * np.diff(np.log(TEMPERATURES))]) / self.gas_constant


@dataclass(frozen=True, eq=False)
class HotMixture(TabulatedGas):
    """A hot gas, and what it is made of."""

    constituents: Mapping[str, Constituent]
    """By formula."""
    is_air: bool

    @property
    def has_oxygen(self) -> bool:
        """Whether a fuel could burn in it, as far as is known."""
        return any(self.constituents[name].mole_fraction > 0 for name in ("O2", "O") if name in self.constituents)


def mixture_of(hot_gas: HotGas | None) -> HotMixture:
    """The properties of a case's hot gas; without one, those of the default air."""
    hot_gas = hot_gas or HotGas()
    if hot_gas.composition is None:
        return _perfect_gas(hot_gas.gas_constant, hot_gas.specific_heat, hot_gas.prandtl)
    return _frozen_mixture(tuple(mole_fractions(hot_gas.composition).items()))


def power_law(values: ArrayLike, temperatures: ArrayLike) -> Array:
    """A viscosity or conductivity at `TEMPERATURES`, continued from where it is known."""
    known = np.atleast_1d(np.asarray(temperatures, float))
    nearest = np.clip(TEMPERATURES, known[0], known[-1])
    return (
        np.interp(nearest, known, np.atleast_1d(np.asarray(values, float)))
        * (TEMPERATURES / nearest) ** TRANSPORT_EXPONENT
    )


def _at(temperature: ArrayLike, values: Array) -> Array:
    return np.interp(np.asarray(temperature, float), TEMPERATURES, values)


@lru_cache(maxsize=4)
def _perfect_gas(gas_constant: float, specific_heat: float, prandtl: float) -> HotMixture:
    viscosities = air_viscosity(TEMPERATURES)
    is_air = abs(gas_constant / _AIR_GAS_CONSTANT - 1) < 0.01
    # Any gas given by constants has the viscosity of air, and so collides like it.
    like_air = MOLECULES["N2"]._replace(molar_mass=MOLAR_GAS_CONSTANT / gas_constant)
    return HotMixture(
        gas_constant,
        specific_heat * TEMPERATURES,
        np.full_like(TEMPERATURES, specific_heat),
        viscosities,
        viscosities * specific_heat / prandtl,
        AIR if is_air else {"": Constituent(1.0, like_air)},
        is_air,
    )


@lru_cache(maxsize=4)
def _frozen_mixture(composition: tuple[tuple[str, float], ...]) -> HotMixture:
    import cantera

    fractions = dict(composition)
    species = [known_species()[name] for name in fractions]
    solution = cantera.Solution(thermo="ideal-gas", transport_model="mixture-averaged", species=species)
    known = np.unique(np.clip(TEMPERATURES, *MIXTURE_RANGE))
    states = cantera.SolutionArray(solution, known.size)
    states.TPX = known, cantera.one_atm, fractions
    specific_heats = np.interp(TEMPERATURES, known, states.cp_mass)
    rises = np.diff(TEMPERATURES) * (specific_heats[1:] + specific_heats[:-1]) / 2
    molecules = [
        Molecule(float(mass), one.transport.diameter, one.transport.well_depth / cantera.boltzmann)
        for one, mass in zip(species, solution.molecular_weights, strict=True)
    ]
    return HotMixture(
        MOLAR_GAS_CONSTANT / float(states.mean_molecular_weight[0]),
        np.cumsum(np.r_[specific_heats[0] * TEMPERATURES[0], rises]),
        specific_heats,
        power_law(states.viscosity, known),
        power_law(states.thermal_conductivity, known),
        {name: Constituent(fractions[name], one) for name, one in zip(fractions, molecules, strict=True)},
        is_air=all(abs(fractions.get(name, 0) - part) < 0.02 for name, (part, _) in AIR.items()),
    )
