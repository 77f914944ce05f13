"""A coolant that is given by a fluid's name."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from transcool.case.fluids import fluid_name
from transcool.errors import InputError, SolutionError
from transcool.interface import Array
from transcool.jit import kernel_array
from transcool.properties.coolant import CoolantState
from transcool.properties.fluids.store import table_of
from transcool.properties.fluids.table import FluidTable, look_up
from transcool.threads import in_pieces


@dataclass(frozen=True)
class RealCoolant:
    """It implements `CoolantModel`. It holds only its name; the table is fetched on first use, once in a process."""

    name: str

    @property
    def table(self) -> FluidTable:
        return table_of(self.name)

    @property
    def gas_constant(self) -> float:
        return self.table.limits.gas_constant

    def state(self, temperature: Array, pressure: Array) -> CoolantState:
        if np.shape(temperature) != np.shape(pressure):
            temperature, pressure = np.broadcast_arrays(temperature, pressure)
        table = self.table
        temperatures = kernel_array(np.ravel(temperature))
        pressures = kernel_array(np.ravel(pressure))
        rows = np.empty((len(CoolantState._fields), len(temperatures)))
        arrays = (table.temperature, table.pressure, table.coefficients, temperatures, pressures, rows)
        in_pieces(lambda piece: look_up(*arrays, piece.start, piece.stop), len(temperatures))
        return CoolantState(*rows.reshape(len(rows), *np.shape(temperature)))

    def check(self, temperature: Array, pressure: Array, place: Callable[[int], str]) -> None:
        temperature, pressure = (array.ravel() for array in np.broadcast_arrays(temperature, pressure))
        limits = self.table.limits
        if pressure.max(initial=0) > limits.highest_pressure:
            worst = int(pressure.argmax())
            raise SolutionError(
                f"The coolant's pressure is {pressure[worst]:.6g} Pa at {place(worst)}, but the data for {self.name} "
                f"end at {limits.highest_pressure:.6g} Pa. Lower the pressure, or give the coolant's properties"
            )
        always_fluid = max(self.table.dew_line.temperature.max(), self.table.melting_line.temperature.max())
        cold = np.flatnonzero(temperature < always_fluid)
        shortfall = self.coldest_allowed(pressure[cold]) - temperature[cold]
        if shortfall.max(initial=0) > 0:
            worst = int(cold[shortfall.argmax()])
            raise SolutionError(self._too_cold(float(temperature[worst]), float(pressure[worst]), place(worst)))

    def range_notes(self, coldest: float, hottest: float) -> list[str]:
        limits = self.table.limits
        notes = []
        if coldest < limits.lowest_temperature:
            notes.append(
                f"The coolant reaches {coldest:.4g} K, but CoolProp's data for {self.name} start at "
                f"{limits.lowest_temperature:.4g} K; below that its properties are extrapolated"
            )
        if hottest > limits.highest_temperature:
            notes.append(
                f"The coolant reaches {hottest:.0f} K, but CoolProp's data for {self.name} end at "
                f"{limits.highest_temperature:.0f} K; above that it is continued as an ideal gas, with no reactions"
            )
        return notes

    def coldest_allowed(self, pressure: Array) -> Array:
        """The dew point below the critical pressure, and the melting point above it, in K."""
        subcritical = pressure < self.table.limits.critical_pressure
        return np.where(subcritical, self.table.dew_line.at(pressure), self.table.melting_line.at(pressure))

    def _too_cold(self, temperature: float, pressure: float, place: str) -> str:
        state = f"{self.name} at {temperature:.5g} K and {pressure:.6g} Pa"
        needed = f"{self.coldest_allowed(np.array(pressure)):.5g} K"
        if temperature < self.table.melting_line.at(np.array(pressure)):
            return (
                f"The coolant would freeze at {place}: {state} is solid, or colder than its data. "
                f"Supply it warmer, so that it stays above {needed}"
            )
        return (
            f"The coolant would boil or condense at {place}: {state} is a liquid below its critical pressure, and "
            f"two-phase flow is not modelled. Supply it warmer, so that it stays above {needed}, or keep the pressure "
            f"in the whole wall above {self.table.limits.critical_pressure:.6g} Pa"
        )


def real_coolant(name: str) -> RealCoolant:
    """The coolant of this name or formula."""
    return RealCoolant(fluid_name(name))


def check_supply(name: str, temperature: float, pressure: float, key: str = "coolant.supply_temperature") -> None:
    """Refuse a supply that is solid, or liquid below its critical pressure. `key` is the temperature's."""
    coolant = real_coolant(name)
    needed = float(coolant.coldest_allowed(np.array(pressure)))
    if temperature >= needed:
        return
    found = f"{key} is {temperature:.5g} K, at which {coolant.name} at {pressure:.6g} Pa is"
    if temperature < coolant.table.melting_line.at(np.array(pressure)):
        raise InputError(f"{found} solid, or colder than its data; raise it above {needed:.5g} K")
    raise InputError(
        f"{found} a liquid that would boil in the wall; raise it above {needed:.5g} K, or keep the pressure in the "
        f"whole wall above the critical {coolant.table.limits.critical_pressure:.6g} Pa"
    )
