"""A gas in chemical equilibrium, as its departure from the same gas without reactions.

Without reactions, the gas is what it would be in the cold, mixed with its coolant. So where nothing reacts, the frozen
tables hold as they are, with the coolant's real properties. Departures are tabulated by isobars, and kept on disk.
"""

import hashlib
import logging
from collections import Counter
from functools import cache, lru_cache
from importlib.metadata import version
from math import ceil, floor, log10
from pathlib import Path
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from transcool.case.composition import atoms_of, known_species, spare_oxygen
from transcool.interface import Array
from transcool.jit import kept_arrays
from transcool.properties.chemistry import HOTTEST_REACTION, MIXTURE_RANGE, Fractions, with_and_without_reactions
from transcool.properties.foreign import ForeignCoolant
from transcool.properties.gases import TEMPERATURES, Expansion, HotMixture
from transcool.properties.isentrope import bisect

_log = logging.getLogger(__name__)

_WANTED: Array = np.r_[np.geomspace(MIXTURE_RANGE[0], 1200, 17)[:-1], np.geomspace(1200, HOTTEST_REACTION, 96)]
NODES = np.searchsorted(TEMPERATURES, _WANTED)
"""The entries of `TEMPERATURES` at which departures are tabulated. Beyond them, a departure is held."""
ISOBARS_PER_DECADE = 3
_ISOBARS = range(-3 * ISOBARS_PER_DECADE, 9 * ISOBARS_PER_DECADE + 1)
"""Isobar k stands at 10^(k/ISOBARS_PER_DECADE) Pa."""
_COOLANT_MOLES = np.sin(np.linspace(0, np.pi / 2, 14))
"""The coolant's mole fractions in a table. Those of a light one must be close together near 1."""
_RECIPE = ("chemistry.py", "equilibrium.py", "laws/gases.py", "../case/composition.py")
"""The sources that decide what a file holds."""


class Departures(NamedTuple):
    """What reactions change at a given temperature and pressure. Arrays run over isobars, fractions and `NODES`."""

    enthalpy: Array
    """Added, J/kg."""
    gas_constant: Array
    """Added, J/(kg K)."""
    entropy: Array
    viscosity: Array
    """Added, as a share."""
    heat_diffusivity: Array


class MixtureTable(NamedTuple):
    """The departures of a hot gas with its coolant."""

    isobars: range
    fractions: Array
    """Of the coolant, by mass, from 0 to 1."""
    stoichiometric: float | None
    """The fraction up to which all of the coolant burns, if any does. It is one of the `fractions`."""
    departures: Departures


class EquilibriumGas:
    """A hot gas in equilibrium, without coolant. It implements `Thermodynamics`."""

    def __init__(self, frozen: HotMixture) -> None:
        from scipy.interpolate import RectBivariateSpline

        self._frozen = frozen
        self.gas_constant = frozen.gas_constant
        departures = _of_gas(frozen.fractions)
        self._enthalpy, self._gas_constant, self._entropy = (
            RectBivariateSpline(np.array(_ISOBARS), TEMPERATURES[NODES], values[:, 0])  # It holds its end values.
            for values in (departures.enthalpy, departures.gas_constant, departures.entropy)
        )

    def enthalpy(self, temperature: ArrayLike, pressure: ArrayLike) -> Array:
        return self._frozen.enthalpy(temperature) + self._enthalpy.ev(_isobar(pressure), temperature)

    def temperature(self, enthalpy: ArrayLike, pressure: ArrayLike) -> Array:
        reacting = self._enthalpy(_isobar(pressure), TEMPERATURES[NODES[0] : NODES[-1]])[0]
        departure = np.pad(reacting, (NODES[0], TEMPERATURES.size - NODES[-1]), "edge")
        return np.interp(np.asarray(enthalpy, float), self._frozen.enthalpies + departure, TEMPERATURES)

    def density(self, temperature: ArrayLike, pressure: ArrayLike) -> Array:
        dissociation = 1 + self._gas_constant.ev(_isobar(pressure), temperature) / self.gas_constant
        return self._frozen.density(temperature, pressure) / dissociation

    def entropy(self, temperature: ArrayLike, pressure: ArrayLike) -> Array:
        departure = self._entropy.ev(_isobar(pressure), temperature) / self.gas_constant
        return self._frozen.entropy(temperature, pressure) + departure

    def sound_speed(self, temperature: ArrayLike, pressure: ArrayLike) -> Array:
        """From 1/a² = ρ_p + ρ_T (1/ρ - h_p)/h_T, in which the subscripts are derivatives."""
        step = 1e-3
        temperatures = np.multiply.outer(1 + step * np.array([0.5, -0.5, 0, 0]), temperature)
        pressures = np.multiply.outer(1 + step * np.array([0, 0, 0.5, -0.5]), pressure)
        h = self.enthalpy(temperatures, pressures)
        rho = self.density(temperatures, pressures)
        compression = step * np.asarray(pressure)
        warming = (compression / self.density(temperature, pressure) - (h[2] - h[3])) / (h[0] - h[1])
        return np.sqrt(compression / (rho[2] - rho[3] + (rho[0] - rho[1]) * warming))

    def expansion(self, temperatures: Array, total_pressure: float) -> Expansion:
        from scipy.interpolate import PchipInterpolator

        some = temperatures[:: (temperatures.size - 1) // 120]
        entropy = self.entropy(some[0], total_pressure)
        falls = bisect(lambda fall: self.entropy(some, total_pressure * np.exp(-fall)) < entropy, 150.0)
        falls[0] = 0
        pressures = total_pressure * np.exp(-falls)
        warm = np.maximum(some, 1.0)  # The frozen tables have no slope below their first temperature.
        gas_constants = pressures / (self.density(some, pressures) * some)
        known = [falls, gas_constants, self.sound_speed(warm, pressures) / warm**0.5]
        fall, gas_constant, sound = PchipInterpolator(-np.log(some), known, axis=1)(-np.log(temperatures))
        flow_work = gas_constant * temperatures
        # dh = dp/ρ keeps the velocity exact near rest, where a difference of enthalpies would be noise.
        enthalpy_drop = np.cumsum(np.r_[0, np.diff(fall) * (flow_work[1:] + flow_work[:-1]) / 2])
        return Expansion(enthalpy_drop, fall, flow_work, sound * temperatures**0.5)


@lru_cache(maxsize=4)
def thermodynamics_of(gas: HotMixture) -> HotMixture | EquilibriumGas:
    """The gas as the outer flow sees it."""
    return EquilibriumGas(gas) if gas.in_equilibrium else gas


def mixture_table(gas: HotMixture, coolant: ForeignCoolant | None, pressures: Array) -> MixtureTable:
    """The table that spans these pressures, in Pa. Without a coolant, the fraction has no effect."""
    first = int(np.clip(floor(ISOBARS_PER_DECADE * log10(pressures.min())), _ISOBARS[0], _ISOBARS[-2]))
    last = int(np.clip(ceil(ISOBARS_PER_DECADE * log10(pressures.max())), first + 1, _ISOBARS[-1]))
    isobars = range(first, last + 1)
    if coolant is None:
        return _diluted(gas.fractions, isobars, np.array([0.0, 1.0]), np.zeros(2))
    if coolant.reactants is None:
        fractions = _by_mass(_COOLANT_MOLES, gas.gas_constant / coolant.gas_constant)
        return _diluted(gas.fractions, isobars, fractions, _COOLANT_MOLES)
    return _reacting(gas.fractions, coolant.reactants, isobars)


def _isobar(pressure: ArrayLike) -> Array:
    return ISOBARS_PER_DECADE * np.log10(pressure)


def _by_mass(moles: Array, molar_mass_ratio: float) -> Array:
    """The coolant's mass fraction. The ratio is its molar mass over the gas's."""
    return moles * molar_mass_ratio / (moles * molar_mass_ratio + 1 - moles)


def _diluted(gas: Fractions, isobars: range, fractions: Array, moles: Array) -> MixtureTable:
    """Beside an inert coolant, the gas reacts as it would alone at its partial pressure."""
    place = np.add.outer(np.array(isobars) - _ISOBARS[0], _isobar(np.maximum(1 - moles, 1e-9)))
    place = np.clip(place, 0, len(_ISOBARS) - 1)
    below = np.minimum(place.astype(int), len(_ISOBARS) - 2)
    weight = (place - below)[..., None]
    alone = Departures(*((1 - weight) * values[below, 0] + weight * values[below + 1, 0] for values in _of_gas(gas)))
    by_mass = 1 - (fractions * moles.any())[:, None]
    by_mole = 1 - moles[:, None]
    shares = Departures(by_mass, by_mass, by_mass, by_mole, by_mole)
    return MixtureTable(isobars, fractions, None, Departures(*map(np.multiply, alone, shares)))


@lru_cache(maxsize=16)
def _reacting(gas: Fractions, coolant: Fractions, isobars: range) -> MixtureTable:
    moles = _COOLANT_MOLES
    ratio = _molar_mass(coolant) / _molar_mass(gas)
    of_gas, of_coolant = (spare_oxygen(atoms_of(dict(one))) for one in (gas, coolant))
    stoichiometric = None
    if of_gas * of_coolant < -1e-6:  # The properties have a kink where the flame stands.
        at_flame = of_gas / (of_gas - of_coolant)
        beside = at_flame + at_flame * (1 - at_flame) * np.array([-0.3, -0.1, 0, 0.1, 0.3])
        moles = np.union1d(moles, beside)
        stoichiometric = float(_by_mass(beside, ratio)[2])
    mixtures = tuple(_mixed(gas, coolant, float(share)) for share in moles)
    parts = [
        _stored(mixtures, range(isobar, isobar + 1), f"with its coolant, at pressure {number} of {len(isobars)}")
        for number, isobar in enumerate(isobars, start=1)
    ]
    return MixtureTable(isobars, _by_mass(moles, ratio), stoichiometric, Departures(*np.concatenate(parts, axis=1)))


def _molar_mass(fractions: Fractions) -> float:
    return float(sum(part * known_species()[name].molecular_weight for name, part in fractions))


def _mixed(gas: Fractions, coolant: Fractions, share: float) -> Fractions:
    mixture: Counter[str] = Counter()
    for fractions, weight in (gas, 1 - share), (coolant, share):
        mixture.update({name: weight * part for name, part in fractions})
    return tuple((+mixture).items())


@lru_cache(maxsize=4)
def _of_gas(gas: Fractions) -> Departures:
    return Departures(*_stored((gas,), _ISOBARS, "alone"))


def _stored(mixtures: tuple[Fractions, ...], isobars: range, description: str) -> Array:
    """The fields of `Departures` in one array, from disk or from Cantera."""

    def compute() -> dict[str, Array]:
        _log.info("Tabulating the gas's equilibrium %s (on first use only)", description)
        return {"departures": np.stack([_tabulated(mixture, isobars) for mixture in mixtures], axis=2)}

    digest = hashlib.sha256(_recipe() + repr((mixtures, isobars)).encode()).hexdigest()
    return kept_arrays(f"equilibrium/{digest[:24]}.npz", compute)["departures"]


def _tabulated(mixture: Fractions, isobars: range) -> Departures:
    pressures = 10 ** (np.array(isobars) / ISOBARS_PER_DECADE)
    reacting, frozen = with_and_without_reactions(dict(mixture), TEMPERATURES[NODES], pressures)
    return Departures(
        reacting.enthalpy - frozen.enthalpy,
        reacting.gas_constant - frozen.gas_constant,
        reacting.entropy - frozen.entropy,
        reacting.viscosity / frozen.viscosity - 1,
        reacting.heat_diffusivity / frozen.heat_diffusivity - 1,
    )


@cache
def _recipe() -> bytes:
    return b"".join((Path(__file__).parent / source).read_bytes() for source in _RECIPE) + version("cantera").encode()
