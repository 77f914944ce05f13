"""A coolant that is another gas than the hot one, as the boundary layer sees it."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass
from functools import lru_cache

import numpy as np

from transcool.case import Coolant, Curve
from transcool.case.composition import AIR_FRACTIONS
from transcool.interface import Array
from transcool.properties.chemistry import Fractions
from transcool.properties.choice import coolant_model
from transcool.properties.coolant import CoolantModel
from transcool.properties.gases import TEMPERATURES, HotMixture, TabulatedGas, power_law
from transcool.properties.laws.gases import (
    MOLAR_GAS_CONSTANT,
    TRANSPORT_EXPONENT,
    binary_diffusion,
    collision_diameter,
    eucken_conductivity,
)
from transcool.properties.molecules import AIR, MOLECULES, Constituent, Molecule

_ALIKE = 0.1
"""A coolant given by constants counts as hot gas if its gas constant and specific heat are within this share."""
_ROOM_TEMPERATURE = 300.0
"""K. There the two are compared, and there a coolant is taken to have its constant viscosity and conductivity."""
_USUAL_WELL_DEPTH = 100.0
"""K. With a diameter that fits the viscosity, it matters little."""

_FORMULAS = {
    "ammonia": "NH3",
    "argon": "AR",
    "carbon dioxide": "CO2",
    "ethane": "C2H6",
    "ethylene": "C2H4",
    "helium": "HE",
    "hydrogen": "H2",
    "methane": "CH4",
    "nitrogen": "N2",
    "oxygen": "O2",
    "parahydrogen": "H2",
    "propane": "C3H8",
    "water": "H2O",
}
_FUELS = ("H2", "CH4", "C2H4", "C2H6", "C3H8", "NH3")
_REACTING = ("H2", "O2", "N2", "H2O", "CO2")
"""Hydrocarbons and ammonia would not have the time to reach their equilibrium."""


@dataclass(frozen=True, eq=False)
class ForeignCoolant(TabulatedGas):
    """A coolant's properties at one pressure, and how it diffuses in the hot gas."""

    diffusions: Array
    """The binary diffusion coefficient times the pressure, Pa m²/s."""
    cautions: tuple[str, ...] = ()
    """A sentence for each thing about it that is estimated or left out."""
    range_notes: Callable[[float, float], list[str]] | None = None
    """As of `CoolantModel`."""
    reactants: Fractions | None = None
    """What it brings to a gas in equilibrium; None if it stays inert."""


def is_foreign(coolant: Coolant, gas: HotMixture) -> bool:
    """Whether the coolant is a second species in this gas."""
    if coolant.fluid is not None:
        return not (coolant.fluid == "air" and gas.is_air)
    return differs_from(coolant_model(coolant), gas.gas_constant, float(gas.specific_heat(_ROOM_TEMPERATURE)))


def differs_from(model: CoolantModel, gas_constant: float, specific_heat: float | None) -> bool:
    """Whether a coolant is unlike the gas with these constants. An unknown specific heat is not compared."""
    ratios = [model.gas_constant / gas_constant]
    if specific_heat:
        ratios.append(model.state(np.array([_ROOM_TEMPERATURE]), np.array([1e5])).specific_heat[0] / specific_heat)
    return any(abs(ratio - 1) > _ALIKE for ratio in ratios)


def foreign_coolant(coolant: Coolant, gas: HotMixture, pressure: float, datum: float) -> ForeignCoolant:
    """The coolant with the wall's own model at this pressure. At the temperature `datum` it has the gas's enthalpy."""
    model = coolant_model(coolant)
    state = model.state(TEMPERATURES, np.full_like(TEMPERATURES, pressure))
    viscosities = _in_the_layer(coolant.viscosity, state.viscosity)
    conductivities = _in_the_layer(coolant.conductivity, state.conductivity)
    if coolant.fluid is None and coolant.conductivity is None:
        conductivities = eucken_conductivity(viscosities, state.specific_heat, model.gas_constant)
    return ForeignCoolant(
        model.gas_constant,
        state.enthalpy - np.interp(datum, TEMPERATURES, state.enthalpy - gas.enthalpies),
        state.specific_heat,
        viscosities,
        conductivities,
        _diffusions(coolant, gas),
        tuple(_cautions(coolant, gas)),
        model.range_notes,
        _reactants(coolant),
    )


def _reactants(coolant: Coolant) -> Fractions | None:
    if coolant.fluid == "air":
        return tuple(AIR_FRACTIONS.items())
    formula = _FORMULAS.get(coolant.fluid or "", "")
    return ((formula, 1.0),) if formula in _REACTING else None


def _in_the_layer(given: float | Curve | None, values: Array) -> Array:
    """The layer is far hotter than the pores for which a constant was meant, and a constant would insulate too well."""
    return power_law(given, _ROOM_TEMPERATURE) if isinstance(given, float) else values


@lru_cache(maxsize=4)
def _diffusions(coolant: Coolant, gas: HotMixture) -> Array:
    """By Blanc's law, the resistances of all pairs of molecules add up."""
    resistance = np.zeros_like(TEMPERATURES)
    for own_part, own in _constituents(coolant):
        for part, other in gas.constituents.values():
            diameter = (own.diameter + other.diameter) / 2
            well_depth = (own.well_depth * other.well_depth) ** 0.5
            pair = binary_diffusion(TEMPERATURES, (own.molar_mass, other.molar_mass), diameter, well_depth)
            resistance += own_part * part / pair
    return 1 / resistance


def _constituents(coolant: Coolant) -> list[Constituent]:
    if coolant.fluid == "air":
        return list(AIR.values())
    if coolant.fluid in _FORMULAS:
        return [Constituent(1.0, MOLECULES[_FORMULAS[coolant.fluid]])]
    model = coolant_model(coolant)
    molar_mass = MOLAR_GAS_CONSTANT / model.gas_constant
    viscosity = model.state(np.array([_ROOM_TEMPERATURE]), np.array([1e4])).viscosity[0]
    diameter = collision_diameter(_ROOM_TEMPERATURE, viscosity, molar_mass, _USUAL_WELL_DEPTH)
    return [Constituent(1.0, Molecule(molar_mass, diameter, _USUAL_WELL_DEPTH))]


def _cautions(coolant: Coolant, gas: HotMixture) -> Iterator[str]:
    if coolant.fluid is None:
        yield (
            "The coolant is another gas than the hot one. Its diffusion is estimated from its gas_constant and "
            f"viscosity{', and so is its conductivity' * (coolant.conductivity is None)}. In the boundary layer, a "
            f"constant viscosity or conductivity holds at {_ROOM_TEMPERATURE:g} K and grows with "
            f"T^{TRANSPORT_EXPONENT}; coolant.fluid gives real properties"
        )
    elif coolant.fluid not in (*_FORMULAS, "air"):
        yield f"The diffusion of {coolant.fluid} in the hot gas is estimated from its viscosity"
    reactants = _reactants(coolant)
    if reactants and gas.in_equilibrium:
        return
    remedy = '; with a composition or propellants, hot_gas.chemistry = "equilibrium" lets it burn' * bool(reactants)
    if gas.has_oxygen and _is_fuel(coolant):
        danger = f"oxygen, in which {coolant.fluid or 'a coolant with this gas_constant'} may burn"
    elif gas.has_fuel and coolant.fluid in ("oxygen", "air"):
        danger = f"fuel, which may burn in the coolant's {coolant.fluid}"
    else:
        return
    yield f"The hot gas has {danger}. The built-in gas leaves burning out, so the real wall may be much hotter{remedy}"


def _is_fuel(coolant: Coolant) -> bool:
    """Constants can only tell hydrogen and methane, by their molar masses."""
    if coolant.fluid is not None:
        return _FORMULAS.get(coolant.fluid) in _FUELS
    molar_mass = MOLAR_GAS_CONSTANT / coolant_model(coolant).gas_constant
    return any(abs(molar_mass / MOLECULES[name].molar_mass - 1) < 0.02 for name in ("H2", "CH4"))
