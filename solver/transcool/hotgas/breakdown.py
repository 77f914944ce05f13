"""Where marching ends: blow-off, separation and choking. Each error names the place and the remedy."""

import numpy as np

from transcool.errors import SolutionError
from transcool.hotgas.gas import TEMPERATURE, VELOCITY, Gas
from transcool.interface import Array

BLOW_OFF = 100.0
"""The largest blowing parameter G U/τ. Beyond it the wall takes under 1% of the momentum that the coolant does."""
_NEARLY_SONIC = 0.9
_NEARLY_SEPARATED = 0.2
"""Of the wall shear one step earlier."""


class BlowOffError(SolutionError):
    """The coolant lifts the boundary layer off the wall."""


def check_attached(gas: Gas, x: float, mass_flux: float, shear: float) -> None:
    """Refuse a station whose layer has been blown off."""
    if mass_flux * gas.velocity > BLOW_OFF * shear:
        raise _blow_off(gas, x, mass_flux)


def _blow_off(gas: Gas, x: float, mass_flux: float) -> BlowOffError:
    ratio = mass_flux * gas.gas_constant * gas.temperature / (gas.pressure * gas.velocity)
    return BlowOffError(
        f"Blow-off at x = {x:.6g} m: a coolant mass flux of {mass_flux:.4g} kg/(m² s) (blowing ratio {ratio:.3g}) "
        "lifts the boundary layer off the wall; lower coolant.mass_flow or coolant.reservoir_pressure"
    )


def diagnose(gas: Gas, is_channel: bool, x: float, mass_flux: float, before: Array, last: Array) -> SolutionError:
    """Why no step beyond x has a solution, from the station before and the last state that had one."""
    if is_channel and _peak_mach(gas, last) > _NEARLY_SONIC:
        return SolutionError(
            f"The channel chokes at x = {x:.6g} m, where friction, heat and coolant have driven the gas to the speed "
            "of sound; lower hot_gas.mach, raise hot_gas.height or shorten hot_gas.length"
        )
    lower, upper = last[VELOCITY, [1, -2]] < _NEARLY_SEPARATED * before[VELOCITY, [1, -2]]
    if lower and mass_flux > 0:
        return _blow_off(gas, x, mass_flux)
    if is_channel and (lower or upper):
        return SolutionError(
            f"The flow separates from the {'lower' if lower else 'upper'} wall at x = {x:.6g} m, where the pressure "
            "rises as the gas cools, and marching cannot follow reversed flow; raise hot_gas.height or "
            "hot_gas.wall_temperature, or lower coolant.mass_flow"
        )
    return SolutionError(
        f"The hot gas did not converge at x = {x:.6g} m; raise hot_gas.refinement, or use an external flow solver"
    )


def _peak_mach(gas: Gas, state: Array) -> float:
    ratio = gas.specific_heat / (gas.specific_heat - gas.gas_constant)
    return np.max(state[VELOCITY] / np.sqrt(ratio * gas.gas_constant * state[TEMPERATURE]))
