"""The hot gas's mole fractions, and the species that they may name."""

from collections.abc import Iterator, Mapping
from functools import cache
from math import isfinite
from typing import Any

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
_FORM = "write { N2 = 0.79, O2 = 0.21 }"


@cache
def known_species() -> dict[str, Any]:
    """Cantera's species, by their formulas in capitals. This is what loads Cantera."""
    import cantera

    species = [*cantera.Species.list_from_file(_MECHANISM), cantera.Species.from_yaml(_HELIUM)]
    return {one.name: one for one in species}


def formula_of(name: str) -> str:
    """A species' key in `known_species`."""
    return _FORMULAS.get(name.lower(), name.upper())


def composition_from(value: Any) -> dict[str, float] | None:
    """The checked value of the key `hot_gas.composition`."""
    if value is None:
        return None
    if not isinstance(value, Mapping) or not value:
        raise InputError(f"{value!r:.60} must be a table of mole fractions; {_FORM}")
    formulas = [formula_of(str(name)) for name in value]
    for (name, fraction), formula in zip(value.items(), formulas, strict=True):
        if formula not in known_species():
            remedy = _FORM if formula == "AIR" else suggest(str(name), [*known_species(), *_FORMULAS])
            raise InputError(f"{name!r:.60} is an unknown species; {remedy}")
        if formulas.count(formula) > 1:
            raise InputError(f"{formula} stands there twice; remove one")
        if type(fraction) not in (int, float) or not (0 <= fraction <= 1e6 and isfinite(fraction)):
            raise InputError(f"{name} = {fraction!r:.60} must be a mole fraction, at least 0; {_FORM}")
    if not sum(value.values()) > 1e-6:
        raise InputError(f"its mole fractions add up to nothing; {_FORM}")
    return {name: float(fraction) for name, fraction in value.items()}


def implausible_composition(composition: Mapping[str, float] | None) -> Iterator[str]:
    """A warning if the mole fractions add up to neither 1 nor 100, as a species may be missing."""
    total = sum(composition.values()) if composition else 1.0
    if min(abs(total - 1), abs(total / 100 - 1)) > 0.01:
        yield f"hot_gas.composition adds up to {total:g}, and is scaled to 1; check that no species is missing"
