"""What CoolProp says of a fluid. Importing this module takes seconds, so only the building of a table does."""

from math import nan
from typing import Any, Literal

import numpy as np
from CoolProp import CoolProp
from scipy.optimize import brentq

from transcool.interface import Array
from transcool.properties.fluids.table import FLOW_WORK, Limits

Phase = Literal["vapour", "liquid", "any"]

HIGHEST_PRESSURE = 5e8
"""Pa. No table goes beyond it."""
LOWEST_PRESSURE = 0.01
"""Pa. Here every fluid is an ideal gas."""

_TRANSPORT_ENDS = {"Ethane": 7e7}
"""Pa. Not far above it, the formula for the cold liquid's viscosity has a pole."""
_PHASES = {"vapour": CoolProp.iphase_gas, "liquid": CoolProp.iphase_liquid, "any": CoolProp.iphase_not_imposed}


class Source:
    """One fluid of CoolProp, in SI units."""

    def __init__(self, name: str) -> None:
        self.name = name
        self._state = state = CoolProp.AbstractState("HEOS", name)
        state.update(CoolProp.QT_INPUTS, 1, state.Tmin())
        self.triple_pressure: float = state.p()
        self.limits = Limits(
            gas_constant=state.gas_constant() / state.molar_mass(),
            critical_temperature=state.T_critical(),
            critical_pressure=state.p_critical(),
            lowest_temperature=state.Tmin(),
            highest_temperature=state.Tmax(),
            highest_pressure=min(state.pmax(), _TRANSPORT_ENDS.get(name, HIGHEST_PRESSURE)),
        )

    def isobar(self, temperatures: Array, pressure: float, phase: Phase = "any") -> Array:
        """A row of the QUANTITIES for each temperature. They are NaN where CoolProp finds none."""
        state = self._state
        state.specify_phase(_PHASES[phase])
        rows = []
        for temperature in temperatures.tolist():
            try:
                state.update(CoolProp.PT_INPUTS, pressure, temperature)
                rows.append((state.hmass(), state.rhomass(), state.viscosity(), state.conductivity()))
            except ValueError:
                rows.append((nan, nan, nan, nan))
        values = np.array(rows).reshape(-1, 4)
        values[:, FLOW_WORK] = pressure / values[:, FLOW_WORK]
        return values

    def ideal_specific_heat(self, temperatures: Array) -> Array:
        """cp of the ideal gas."""
        self._state.specify_phase(_PHASES["vapour"])
        values = []
        for temperature in temperatures.tolist():
            self._state.update(CoolProp.DmassT_INPUTS, 1e-9, temperature)
            values.append(self._state.cp0mass())
        return np.array(values)

    def dew_temperature(self, pressure: float) -> float:
        """Below it the vapour condenses. Under the triple point's pressure, this is the end of the data."""
        return self._saturation_temperature(pressure, vapour_share=1)

    def bubble_temperature(self, pressure: float) -> float:
        """Above it the liquid boils. Only air's differs from the dew temperature."""
        return self._saturation_temperature(pressure, vapour_share=0)

    def melting_temperature(self, pressure: float) -> float:
        """Below it the fluid is solid, or the data end."""
        lowest = self.limits.lowest_temperature
        try:
            return max(self._state.melting_line(CoolProp.iT, CoolProp.iP, pressure), lowest)
        except ValueError:  # The fluid has no melting line, or this pressure is not on it.
            return lowest

    def _saturation_temperature(self, pressure: float, vapour_share: int) -> float:
        limits = self.limits
        if pressure <= self.triple_pressure:
            return limits.lowest_temperature
        self._state.specify_phase(_PHASES["any"])
        if pressure < 3 * self.triple_pressure:  # Here CoolProp finds air's pressure from its temperature only.
            bracket = limits.lowest_temperature, 0.95 * limits.critical_temperature
            return brentq(_above_dew, *bracket, (self._state, pressure))
        self._state.update(CoolProp.PQ_INPUTS, pressure, vapour_share)
        return self._state.T()


def _above_dew(temperature: float, state: Any, pressure: float) -> float:
    """No method: SciPy holds its function in a cycle, and CoolProp reports a state that is left at exit as a leak."""
    state.update(CoolProp.QT_INPUTS, 1, temperature)
    return state.p() - pressure
