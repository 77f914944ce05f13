"""Ideal gases whose properties stand in tables against temperature: from constants, or from a composition."""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from functools import cached_property, lru_cache
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from transcool.case import HotGas
from transcool.case.composition import atoms_of, mole_fractions, propellant_atoms
from transcool.interface import Array
from transcool.properties.chemistry import MIXTURE_RANGE, Fractions, flame_of, recombined, transport_model
from transcool.properties.laws.gases import MOLAR_GAS_CONSTANT, TRANSPORT_EXPONENT, air_viscosity, sound_speed
from transcool.properties.laws.seepage import ideal_flow_work
from transcool.properties.molecules import AIR, MOLECULES, Constituent, Molecule

ROOT_STEP = 0.1
TEMPERATURES = (ROOT_STEP * np.arange(1, 4001)) ** 2
"""Of every table, K. Their square roots are evenly spaced, and Sutherland's law is met within 1e-5 from 50 K on."""
_LOGARITHMS = np.log(TEMPERATURES)
_AIR_GAS_CONSTANT = 287.0


class Expansion(NamedTuple):
    """An isentrope from rest, at falling temperatures, in SI units."""

    enthalpy_drop: Array
    pressure_fall: Array
    """ln(p0/p)."""
    flow_work: Array
    """p/ρ."""
    sound_speed: Array


@dataclass(frozen=True, eq=False)
class TabulatedGas:
    """An ideal gas, in SI units. Each array stands at `TEMPERATURES`, and is linear between them.

    It implements `Thermodynamics`, and so takes a pressure also where that has no effect.
    """

    gas_constant: float
    enthalpies: Array
    """From any datum."""
    specific_heats: Array
    viscosities: Array
    conductivities: Array

    def enthalpy(self, temperature: ArrayLike, pressure: ArrayLike = 1.0) -> Array:
        """J/kg."""
        return _at(temperature, self.enthalpies)

    def temperature(self, enthalpy: ArrayLike, pressure: ArrayLike = 1.0) -> Array:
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

    def sound_speed(self, temperature: ArrayLike, pressure: ArrayLike = 1.0) -> Array:
        """m/s."""
        return sound_speed(temperature, self.specific_heat(temperature), self.gas_constant)

    def entropy(self, temperature: ArrayLike, pressure: ArrayLike = 1.0) -> Array:
        """Over the gas constant."""
        return np.interp(np.log(temperature), _LOGARITHMS, self._entropies) - np.log(pressure)

    def expansion(self, temperatures: Array, total_pressure: float) -> Expansion:
        """The isentrope down these temperatures, of which the first is the total one."""
        enthalpy = self.enthalpy(temperatures)
        entropy = self.entropy(temperatures)
        flow_work = ideal_flow_work(self.gas_constant, temperatures)
        return Expansion(enthalpy[0] - enthalpy, entropy[0] - entropy, flow_work, self.sound_speed(temperatures))

    @cached_property
    def _entropies(self) -> Array:
        slopes = np.diff(self.enthalpies) / np.diff(TEMPERATURES)
        return np.cumsum(np.r_[0, slopes * np.diff(_LOGARITHMS)]) / self.gas_constant


@dataclass(frozen=True, eq=False)
class HotMixture(TabulatedGas):
    """A hot gas, and what it is made of. Of a gas in equilibrium, this is what it becomes in the cold."""

    constituents: Mapping[str, Constituent]
    """By formula."""
    is_air: bool
    in_equilibrium: bool = False

    @property
    def fractions(self) -> Fractions:
        """Its mole fractions."""
        return tuple((name, one.mole_fraction) for name, one in self.constituents.items())

    @property
    def has_oxygen(self) -> bool:
        """Whether a fuel could burn in it, as far as is known."""
        return any(self.constituents[name].mole_fraction > 0 for name in ("O2", "O") if name in self.constituents)

    @property
    def has_fuel(self) -> bool:
        """Whether more than a trace of it could burn in oxygen, as far as is known."""
        return any(part > 1e-3 for name, part in self.fractions if name in ("H2", "CO", "CH4"))


def mixture_of(hot_gas: HotGas | None) -> HotMixture:
    """The properties of a case's hot gas; without one, those of the default air."""
    hot_gas = hot_gas or HotGas()
    if hot_gas.fuel and hot_gas.oxidizer:
        if not hot_gas.in_equilibrium:
            return _mixture(flame_of(hot_gas).fractions)
        atoms = propellant_atoms(hot_gas.fuel, hot_gas.oxidizer, hot_gas.required("mixture_ratio"))
    elif hot_gas.composition is None:
        return _perfect_gas(hot_gas.gas_constant, hot_gas.specific_heat, hot_gas.prandtl)
    elif not hot_gas.in_equilibrium:
        return _mixture(tuple(mole_fractions(hot_gas.composition).items()))
    else:
        atoms = atoms_of(mole_fractions(hot_gas.composition))
    return _cold_mixture(tuple(atoms.items()))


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
def _cold_mixture(atoms: tuple[tuple[str, float], ...]) -> HotMixture:
    return replace(_mixture(recombined(dict(atoms))), in_equilibrium=True)


@lru_cache(maxsize=4)
def _mixture(composition: Fractions) -> HotMixture:
    import cantera

    fractions = dict(composition)
    solution = transport_model(tuple(fractions))
    known = np.unique(np.clip(TEMPERATURES, *MIXTURE_RANGE))
    states = cantera.SolutionArray(solution, known.size)
    states.TPX = known, cantera.one_atm, fractions
    specific_heats = np.interp(TEMPERATURES, known, states.cp_mass)
    rises = np.diff(TEMPERATURES) * (specific_heats[1:] + specific_heats[:-1]) / 2
    molecules = [
        Molecule(float(mass), one.transport.diameter, one.transport.well_depth / cantera.boltzmann)
        for one, mass in zip(solution.species(), solution.molecular_weights, strict=True)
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
