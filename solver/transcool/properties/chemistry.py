"""What Cantera is asked: a mixture's transport, its chemical equilibrium, and the flame of two propellants.

Cantera is imported on first use. Mixtures are given as `Fractions`, so that results can be cached by them.
"""

from collections import Counter
from collections.abc import Iterable, Mapping
from functools import cache, lru_cache
from typing import Any, NamedTuple

import numpy as np

from transcool.case import HotGas
from transcool.case.composition import FUELS, OXIDIZERS, atoms_of, known_species, makes_soot, propellant_atoms
from transcool.errors import InputError
from transcool.interface import Array
from transcool.properties.laws.gases import MOLAR_GAS_CONSTANT, steam_conductivity

Fractions = tuple[tuple[str, float], ...]
"""Mole fractions, by the keys of `known_species`."""

MIXTURE_RANGE = (200.0, 5000.0)
"""K. Beyond it a composition keeps its specific heat, and its viscosity and conductivity follow a power law."""
COLDEST_REACTION = 400.0
"""K. Below it, the composition of a gas in equilibrium is held."""
HOTTEST_REACTION = 2e4

_PRODUCTS = ("H2", "H", "O2", "O", "OH", "H2O", "HO2", "H2O2", "CO", "CO2", "C", "CN", "N2", "N", "NO", "AR", "HE")
"""A boundary layer has no time to make hydrocarbons, ammonia or soot, which would add false heat at a cold wall."""
_STANDARD_PRESSURE = 1e5
"""Pa. NASA's polynomials hold at 1 bar, where Cantera's files assume an atmosphere."""
_HYDROXYL_ENTHALPY = 37.278e6
"""Of formation, J/kmol, as NASA's CEA has it. GRI-Mech's is 2.07e6 higher."""
_TRACE = 1e-7
"""The mole fraction below which a product is dropped."""


class Flame(NamedTuple):
    """Burnt propellants at rest."""

    temperature: float
    fractions: Fractions


class Properties(NamedTuple):
    """Of a mixture, in SI units. The enthalpy includes that of formation."""

    enthalpy: Array
    gas_constant: Array
    entropy: Array
    viscosity: Array
    heat_diffusivity: Array
    """κ/cp of the frozen composition, kg/(m s)."""


@lru_cache(maxsize=8)
def transport_model(names: tuple[str, ...]) -> Any:
    """Cantera's mixture of these species. Its steam conducts up to 38% too well, and gets IAPWS's values instead."""
    import cantera

    species = [known_species()[name] for name in names]
    solution = cantera.Solution(thermo="ideal-gas", transport_model="mixture-averaged", species=species)
    if "H2O" in names:
        temperatures = np.geomspace(250, MIXTURE_RANGE[1], 50)
        fitted = steam_conductivity(temperatures) / np.sqrt(temperatures)
        polynomial = np.polynomial.polynomial.polyfit(np.log(temperatures), fitted, 4, w=1 / fitted)
        solution.set_thermal_conductivity_polynomial(names.index("H2O"), polynomial)
    return solution


def flame_of(hot_gas: HotGas) -> Flame:
    """That of a case's propellants, at its total pressure."""
    assert hot_gas.fuel and hot_gas.oxidizer
    return _flame(hot_gas.fuel, hot_gas.oxidizer, hot_gas.required("mixture_ratio"), hot_gas.required("total_pressure"))


def recombined(atoms: Mapping[str, float]) -> Fractions:
    """The equilibrium of these atoms in the cold."""
    return _fractions(_equilibrium(atoms, COLDEST_REACTION, _STANDARD_PRESSURE))


def heat_of_recombination(fractions: Mapping[str, float], temperature: float, pressure: float) -> float:
    """What a frozen mixture would give off on its way to equilibrium, J/kg; 0 if that would be soot."""
    atoms = atoms_of(fractions)
    if makes_soot(atoms):
        return 0.0
    species = known_species() | _product_species()
    enthalpy = sum(part * species[name].thermo.h(temperature) for name, part in fractions.items())
    mass = sum(part * species[name].molecular_weight for name, part in fractions.items())
    return enthalpy / mass - _equilibrium(atoms, temperature, pressure).enthalpy_mass


def with_and_without_reactions(
    fractions: Mapping[str, float], temperatures: Array, pressures: Iterable[float]
) -> tuple[Properties, Properties]:
    """A mixture of products in equilibrium, and as it is. Each array has a row for each pressure.

    The temperatures ascend. Beyond `MIXTURE_RANGE` the transport is that at its end, for ratios to be taken.
    """
    atoms = atoms_of(fractions)
    gas = _reactor(frozenset(atoms))
    transport = transport_model(tuple(gas.species_names))
    within = np.clip(temperatures, *MIXTURE_RANGE)

    def properties(temperature: float, for_transport: float, pressure: float) -> tuple[float, ...]:
        gas.TP = temperature, pressure
        transport.TPX = for_transport, pressure, gas.X
        thermal = (gas.enthalpy_mass, MOLAR_GAS_CONSTANT / gas.mean_molecular_weight, gas.entropy_mass)
        return *thermal, transport.viscosity, transport.thermal_conductivity / transport.cp_mass

    gas.X = dict(fractions)
    frozen = Properties(*np.transpose([properties(one, one, _STANDARD_PRESSURE) for one in within]))
    gas.TP = MIXTURE_RANGE[1], _STANDARD_PRESSURE
    enthalpy = frozen.enthalpy + gas.cp_mass * (temperatures - within)
    entropy = frozen.entropy + gas.cp_mass * np.log(temperatures / within)
    reacting = []
    unreacted = []
    for pressure in pressures:
        _equilibrium(atoms, temperatures[-1], pressure)
        isobar = []
        for temperature, for_transport in zip(temperatures[::-1], within[::-1], strict=True):  # each from the last
            gas.TP = max(temperature, COLDEST_REACTION), pressure
            gas.equilibrate("TP")
            isobar.append(properties(temperature, for_transport, pressure))
        reacting.append(np.transpose(isobar[::-1]))
        compression = frozen.gas_constant * np.log(pressure / _STANDARD_PRESSURE)
        unreacted.append(frozen._replace(enthalpy=enthalpy, entropy=entropy - compression))
    return Properties(*np.swapaxes(reacting, 0, 1)), Properties(*np.swapaxes(unreacted, 0, 1))


@lru_cache(maxsize=16)
def _flame(fuel: str, oxidizer: str, mixture_ratio: float, pressure: float) -> Flame:
    enthalpy = (FUELS[fuel].enthalpy + mixture_ratio * OXIDIZERS[oxidizer].enthalpy) / (1 + mixture_ratio)
    gas = _equilibrium(propellant_atoms(fuel, oxidizer, mixture_ratio), COLDEST_REACTION, pressure)
    if gas.enthalpy_mass > enthalpy:
        raise InputError(
            f"hot_gas.mixture_ratio: at {mixture_ratio:g}, {fuel} and {oxidizer} stay below {COLDEST_REACTION:g} K, "
            "and make no flame; give the oxidizer's mass over the fuel's"
        )
    gas.HP = enthalpy, pressure
    gas.equilibrate("HP")
    return Flame(float(gas.T), _fractions(gas))


def _equilibrium(atoms: Mapping[str, float], temperature: float, pressure: float) -> Any:
    gas = _reactor(frozenset(atoms))
    gas.TPX = temperature, pressure, {element.upper(): amount for element, amount in atoms.items()}
    gas.equilibrate("TP")
    return gas


def _fractions(gas: Any) -> Fractions:
    kept = Counter(gas.mole_fraction_dict(_TRACE))
    return tuple((name, round(float(part / kept.total()), 9)) for name, part in kept.items())


@cache
def _reactor(elements: frozenset[str]) -> Any:
    import cantera

    species = [one for one in _product_species().values() if elements >= one.composition.keys()]
    return cantera.Solution(thermo="ideal-gas", species=species)


@cache
def _product_species() -> dict[str, Any]:
    """With data up to `HOTTEST_REACTION`: NASA's for those of air, and for others a last constant specific heat."""
    import cantera

    of_air = {one.name: one for one in cantera.Species.list_from_file("airNASA9.yaml")}
    products = {}
    for name in _PRODUCTS:
        known = of_air.get(name, known_species()[name])
        zones = _zones(known.thermo)
        if name == "OH":
            zones[:, -2] += (_HYDROXYL_ENTHALPY - known.thermo.h(298.15)) / MOLAR_GAS_CONSTANT
        products[name] = species = cantera.Species(name, known.composition)
        coefficients = np.r_[len(zones), zones.ravel()]
        species.thermo = cantera.Nasa9PolyMultiTempRegion(zones[0, 0], zones[-1, 1], _STANDARD_PRESSURE, coefficients)
    return products


def _zones(thermo: Any) -> Array:
    """A row for each range of temperature: its ends, and NASA's nine coefficients."""
    ends = thermo.input_data.get("temperature-ranges", [thermo.min_temp])
    polynomials = thermo.input_data.get("data", [])
    zones = [[*ends[k : k + 2], *[0.0] * (9 - len(one)), *one] for k, one in enumerate(polynomials)]
    if (last := ends[-1]) < HOTTEST_REACTION:
        heat, enthalpy, entropy = (of(last) / MOLAR_GAS_CONSTANT for of in (thermo.cp, thermo.h, thermo.s))
        constants = (enthalpy - heat * last, entropy - heat * np.log(last))
        zones.append([last, HOTTEST_REACTION, 0.0, 0.0, heat, 0.0, 0.0, 0.0, 0.0, *constants])
    return np.array(zones)
