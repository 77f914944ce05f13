"""What the hot gas is made of: mole fractions and the species that they may name, or propellants."""

from collections.abc import Iterable, Iterator, Mapping
from difflib import get_close_matches
from functools import cache
from math import isfinite
from typing import Any, NamedTuple

from transcool.errors import InputError, suggest

_MECHANISM = "gri30_highT.yaml"
"""GRI-Mech 3.0 as Cantera ships it, with thermodynamic data up to 5000 K."""
_HELIUM = """
name: HE
composition: {He: 1}
thermo: {model: constant-cp, cp0: 20786.157, T-min: 200, T-max: 6000}
transport: {model: gas, geometry: atom, well-depth: 10.2, diameter: 2.576}
"""
_FORMULAS = {
    "argon": "AR",
    "carbon dioxide": "CO2",
    "carbon monoxide": "CO",
    "helium": "HE",
    "hydrogen": "H2",
    "methane": "CH4",
    "nitrogen": "N2",
    "oxygen": "O2",
    "water": "H2O",
}
_FORM = 'write "air", or a table such as { H2O = 0.7, H2 = 0.3 }'
_TRACE = 1e-3
"""The share up to which unknown species, all together, are left out."""

AIR_FRACTIONS = {"N2": 0.781, "O2": 0.21, "AR": 0.009}
Composition = dict[str, float] | str
"""Mole fractions, or "air"."""
Atoms = Mapping[str, float]
"""Amounts, by the elements' symbols."""


class Propellant(NamedTuple):
    """As NASA's CEA has it."""

    atoms: Atoms
    """In a molecule."""
    molar_mass: float
    """kg/kmol."""
    enthalpy: float
    """J/kg, with that of formation."""
    aliases: tuple[str, ...] = ()


FUELS = {
    "hydrogen": Propellant({"H": 2}, 2.01588, -4.470504e6, ("H2", "LH2", "H2(L)")),  # liquid at 20.27 K
    "methane": Propellant({"C": 1, "H": 4}, 16.04246, -5.562302e6, ("CH4", "LCH4", "CH4(L)")),  # liquid at 111.64 K
    "RP-1": Propellant({"C": 1, "H": 1.95}, 13.976183, -1.768559e6, ("RP1", "kerosene")),  # liquid at 298.15 K
    "ethanol": Propellant({"C": 2, "H": 6, "O": 1}, 46.06844, -6.023864e6, ("C2H5OH", "C2H5OH(L)")),  # likewise
}
OXIDIZERS = {
    "oxygen": Propellant({"O": 2}, 31.9988, -4.05609e5, ("O2", "LOX", "O2(L)")),  # liquid at 90.17 K
    "air": Propellant({"N": 1.5617, "O": 0.41959, "Ar": 0.009365, "C": 0.000319}, 28.965116, -4333.8),  # at 298.15 K
}


@cache
def known_species() -> dict[str, Any]:
    """Cantera's species, by their formulas in capitals. This is what loads Cantera."""
    import cantera

    species = [*cantera.Species.list_from_file(_MECHANISM), cantera.Species.from_yaml(_HELIUM)]
    return {one.name: one for one in species}


def formula_of(name: str) -> str:
    """A species' key in `known_species`. NASA's CEA stars some formulas, and puts a name behind others."""
    bare = name.strip().removeprefix("*").partition(",")[0]
    return _FORMULAS.get(bare.lower(), bare.upper())


def composition_from(value: Any) -> Composition | None:
    """The checked value of the key `hot_gas.composition`."""
    if value is None:
        return None
    if isinstance(value, str) and value.strip().lower() == "air":
        return "air"
    if not isinstance(value, Mapping) or not value:
        raise InputError(f"{value!r:.60} is no table of mole fractions; {_FORM}")
    for name, fraction in value.items():
        if type(fraction) not in (int, float) or not (0 <= fraction <= 1e6 and isfinite(fraction)):
            raise InputError(f"{name} = {fraction!r:.60} must be a mole fraction, at least 0; {_FORM}")
    composition = {str(name): float(fraction) for name, fraction in value.items()}
    total = sum(composition.values())
    if not total > 1e-6:
        raise InputError(f"its mole fractions add up to nothing; {_FORM}")
    unknown = _unknown(composition)
    if sum(unknown.values()) > _TRACE * total:
        # Those that are sure to pass as traces need no remedy.
        names = [name for name, fraction in unknown.items() if fraction > _TRACE * total / len(unknown)]
        raise InputError("\n    ".join(map(_refusal, names[:20])))
    formulas = [formula_of(name) for name in composition if name not in unknown]
    if twice := [formula for formula in formulas if formulas.count(formula) > 1]:
        raise InputError(f"{twice[0]} stands there twice; remove one")
    return composition


def mole_fractions(composition: Composition) -> dict[str, float]:
    """By the keys of `known_species`, and scaled to a sum of 1."""
    if isinstance(composition, str):
        return AIR_FRACTIONS
    known = {formula_of(name): part for name, part in composition.items() if formula_of(name) in known_species()}
    return {formula: part / sum(known.values()) for formula, part in known.items()}


def propellant_name(known: Mapping[str, Propellant], text: str) -> str:
    """The key of a fuel or an oxidizer that a name or a formula means."""
    for name, propellant in known.items():
        if text.strip().lower() in map(str.lower, (name, *propellant.aliases)):
            return name
    raise InputError(f"{text!r:.60} is unknown; {suggest(text[:60], known)}")


def propellant_atoms(fuel: str, oxidizer: str, mixture_ratio: float) -> dict[str, float]:
    """In kmol for each kilogram of fuel."""
    parts = ((FUELS[fuel], 1.0), (OXIDIZERS[oxidizer], mixture_ratio))
    return _sum((propellant.atoms, mass / propellant.molar_mass) for propellant, mass in parts)


def stoichiometric_ratio(fuel: str, oxidizer: str) -> float:
    """The mixture ratio at which both burn completely."""
    of_fuel, of_oxidizer = (spare_oxygen(one.atoms) / one.molar_mass for one in (FUELS[fuel], OXIDIZERS[oxidizer]))
    return -of_fuel / of_oxidizer


def atoms_of(fractions: Mapping[str, float]) -> dict[str, float]:
    """In a mean molecule of the mixture with these mole fractions."""
    return _sum((known_species()[name].composition, part) for name, part in fractions.items() if part > 0)


def spare_oxygen(atoms: Atoms) -> float:
    """The oxygen that is left once all carbon and hydrogen have burnt. It is negative in a fuel."""
    return atoms.get("O", 0) - 2 * atoms.get("C", 0) - atoms.get("H", 0) / 2


def makes_soot(atoms: Atoms) -> bool:
    """Whether there is too little oxygen to hold all carbon as CO."""
    return atoms.get("C", 0) > 0.99 * atoms.get("O", 0)


def _sum(parts: Iterable[tuple[Atoms, float]]) -> dict[str, float]:
    total: dict[str, float] = {}
    for atoms, weight in parts:
        for element, amount in atoms.items():
            total[element] = total.get(element, 0.0) + weight * amount
    return total


def implausible_composition(composition: Composition | None) -> Iterator[str]:
    """A warning for traces that are left out, and for a sum of neither 1 nor 100, as a species may be missing."""
    if not isinstance(composition, dict):
        return
    total = sum(composition.values())
    if min(abs(total - 1), abs(total / 100 - 1)) > 0.01:
        yield f"hot_gas.composition adds up to {total:g}, and is scaled to 1; check that no species is missing"
    if unknown := _unknown(composition):
        yield (
            f"hot_gas.composition: there are no data for {', '.join(name[:60] for name in unknown)}; as traces, "
            f"{sum(unknown.values()) / total:.1g} of the gas in all, they are left out"
        )


def _unknown(composition: Mapping[str, float]) -> dict[str, float]:
    return {name: fraction for name, fraction in composition.items() if formula_of(name) not in known_species()}


def _refusal(name: str) -> str:
    """A formula that is near another is another substance, so only a slip of the pen gets a guess."""
    mended = formula_of(name).replace("0", "O")
    remedy = "remove it, or count it as a species of GRI-Mech 3.0"
    if mended == "AIR":
        remedy = 'write composition = "air", or count it as N2, O2 and AR'
    elif mended in known_species():
        remedy = f"did you mean {mended}?"
    elif words := get_close_matches(name.lower()[:60], _FORMULAS, n=1, cutoff=0.8):
        remedy = f"did you mean {words[0]}?"
    return f"{name!r:.60} is an unknown species; {remedy}"
