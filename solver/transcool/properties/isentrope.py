"""Steady flow without friction or heat: the expansion from a total state, and the normal shock."""

from collections.abc import Callable
from typing import Any, NamedTuple, Protocol

import numpy as np
from numpy.typing import ArrayLike

from transcool.errors import InputError
from transcool.interface import Array
from transcool.properties.gases import Expansion

_COOLING = np.linspace(0, 3, 6001) ** 2
"""ln(T0/T) at the rows of an isentrope's table. The velocity is nearly linear in the row at first."""
_HOTTEST = 1.5e5
"""K. The gases' tables end soon after."""


class Thermodynamics(Protocol):
    """What the flow asks of a gas, frozen or in equilibrium. All is in SI units."""

    @property
    def gas_constant(self) -> float:
        """In the cold."""

    def enthalpy(self, temperature: ArrayLike, pressure: ArrayLike) -> Array:
        """From any datum."""

    def temperature(self, enthalpy: ArrayLike, pressure: ArrayLike) -> Array:
        """At one pressure."""

    def density(self, temperature: ArrayLike, pressure: ArrayLike) -> Array: ...

    def entropy(self, temperature: ArrayLike, pressure: ArrayLike) -> Array:
        """Over `gas_constant`."""

    def sound_speed(self, temperature: ArrayLike, pressure: ArrayLike) -> Array: ...

    def expansion(self, temperatures: Array, total_pressure: float) -> Expansion:
        """The isentrope down these temperatures, of which the first is the total one."""


class Stream(NamedTuple):
    """The state of a moving gas, in SI units, at one place or at many."""

    velocity: Array
    temperature: Array
    pressure: Array
    density: Array
    enthalpy: Array

    @property
    def mass_flux(self) -> Array:
        """kg/(m² s)."""
        return self.density * self.velocity

    @property
    def total_enthalpy(self) -> Array:
        """J/kg."""
        return self.enthalpy + self.velocity**2 / 2


class TotalState(NamedTuple):
    """That of a stream which is brought to rest without losses."""

    temperature: float
    pressure: float


def stream_of(gas: Thermodynamics, mach: float, temperature: float, pressure: float) -> Stream:
    """The stream with this static state."""
    state = (np.array(temperature), np.array(pressure))
    stream = Stream(mach * gas.sound_speed(*state), *state, gas.density(*state), gas.enthalpy(*state))
    if gas.temperature(stream.total_enthalpy, pressure) > _HOTTEST:
        raise InputError(
            f"hot_gas.mach: Mach {mach:g} at {temperature:g} K has a total temperature above {_HOTTEST:,.0f} K; "
            "lower the speed, or hot_gas.temperature, which is the static one"
        )
    return stream


def total_state(gas: Thermodynamics, stream: Stream) -> TotalState:
    """By Newton's method: at a fixed enthalpy, T ds = -dp/ρ. A frozen gas needs one step."""
    entropy = gas.entropy(stream.temperature, stream.pressure)
    pressure = stream.pressure
    for _ in range(50):
        temperature = gas.temperature(stream.total_enthalpy, pressure)
        excess = gas.gas_constant * (gas.entropy(temperature, pressure) - entropy)
        step = excess * temperature * gas.density(temperature, pressure) / pressure
        pressure = pressure * np.exp(step)
        if abs(step) < 1e-12:
            break
    return TotalState(float(temperature), float(pressure))


def behind_normal_shock(gas: Thermodynamics, ahead: Stream) -> Stream:
    """The subsonic stream with the same fluxes of mass, momentum and energy as a supersonic one."""

    def slowed_to(velocity: Array) -> Stream:
        enthalpy = ahead.total_enthalpy - velocity**2 / 2
        pressure = ahead.pressure + ahead.mass_flux * (ahead.velocity - velocity)
        temperature = gas.temperature(enthalpy, pressure)
        return Stream(velocity, temperature, pressure, gas.density(temperature, pressure), enthalpy)

    return slowed_to(bisect(lambda velocity: slowed_to(velocity).mass_flux < ahead.mass_flux, float(ahead.velocity)))


def bisect(is_too_low: Callable[[Array], Any], highest: float) -> Array:
    """The values between 0 and `highest` at which the answers turn, which may be one or many."""
    low = np.zeros(())
    for halvings in range(1, 46):
        middle = low + highest / 2**halvings
        low = np.where(is_too_low(middle), middle, low)
    return low


class Isentrope:
    """All streams with one total state. The velocity tells them apart, as it stays exact near rest."""

    def __init__(self, gas: Thermodynamics, total_temperature: float, total_pressure: float) -> None:
        self.total_temperature = total_temperature
        self.total_pressure = total_pressure
        self._total_enthalpy = gas.enthalpy(total_temperature, total_pressure)
        self._temperatures = total_temperature * np.exp(-_COOLING)
        self._rows = rows = gas.expansion(self._temperatures, total_pressure)
        self._velocities = np.sqrt(2 * rows.enthalpy_drop)
        self._machs = self._velocities / rows.sound_speed
        mass_fluxes = self._velocities * total_pressure * np.exp(-rows.pressure_fall) / rows.flow_work
        self.sonic_mass_flux = float(mass_fluxes.max())
        """The largest of any stream, kg/(m² s)."""
        self._sonic_gaps = self._sonic_gap(mass_fluxes, np.arange(mass_fluxes.size) > mass_fluxes.argmax())

    def at(self, velocity: Array) -> Stream:
        """The streams with these velocities."""
        rows = self._rows
        drop = velocity**2 / 2
        temperature, fall, flow_work = (
            np.interp(drop, rows.enthalpy_drop, one) for one in (self._temperatures, rows.pressure_fall, rows.flow_work)
        )
        pressure = self.total_pressure * np.exp(-fall)
        return Stream(velocity, temperature, pressure, pressure / flow_work, self._total_enthalpy - drop)

    def velocity_at_expansion(self, expansion: ArrayLike, /) -> Array:
        """Where ln(p0/p) has these values."""
        return np.interp(np.sqrt(np.asarray(expansion)), np.sqrt(self._rows.pressure_fall), self._velocities)

    def velocity_at_mach(self, mach: ArrayLike, /) -> Array:
        """Where the Mach number has these values."""
        return np.interp(np.asarray(mach, float), self._machs, self._velocities)

    def velocity_at_mass_flux(self, mass_flux: Array, supersonic: ArrayLike) -> Array:
        """Where ρ u has these values, on the one or the other side of the sonic point."""
        return np.interp(self._sonic_gap(mass_flux, supersonic), self._sonic_gaps, self._velocities)

    def _sonic_gap(self, mass_flux: Array, supersonic: ArrayLike) -> Array:
        """A function of the mass flux that rises smoothly with the velocity, and through zero at the sonic point."""
        share = np.clip(mass_flux / self.sonic_mass_flux, 1e-300, 1)
        return np.where(supersonic, np.sqrt(-np.log(share)), -np.sqrt(1 - share))
