"""Where marching ends: blow-off, separation and choking. Each error names the place and the remedy."""

import numpy as np

from transcool.errors import SolutionError
from transcool.hotgas.gas import PRESSURE, TEMPERATURE, VELOCITY, Gas, density
from transcool.interface import Array

ATTACHED = 0.01
"""The least share of its layer's load that a wall takes. As a layer lifts, the shear only tends to zero."""
_NEARLY_SONIC = 0.9
_COLLAPSE = 0.9
"""A pressure that falls to this share within one step is choking too, sooner than the steps can follow."""


class BlowOffError(SolutionError):
    """The coolant lifts the boundary layer off the wall."""


def check_blow_off(gas: Gas, x: float, mass_flux: float, shear: float) -> None:
    """Refuse a wall shear that is negligible beside the momentum G U that the layer must give to the coolant."""
    if shear < ATTACHED * mass_flux * gas.velocity:
        ratio = mass_flux / (density(gas, gas.temperature, 0.0) * gas.velocity)
        raise BlowOffError(
            f"Blow-off at x = {x:.6g} m: a coolant mass flux of {mass_flux:.4g} kg/(m² s) (blowing ratio {ratio:.3g}) "
            "lifts the boundary layer off the wall; lower coolant.mass_flow or coolant.reservoir_pressure"
        )


def check_separation(x: float, lower_share: float, upper_share: float) -> None:
    """Refuse a shear on either wall of a channel that is negligible beside the largest in its layer."""
    if min(lower_share, upper_share) < ATTACHED:
        raise SolutionError(
            f"The flow separates from the {'lower' if lower_share < upper_share else 'upper'} wall at x = {x:.6g} m: "
            "the pressure rises as the gas cools, and marching cannot follow reversed flow; raise hot_gas.height, "
            "hot_gas.wall_temperature or the sample's temperature, or use an external flow solver"
        )


def dead_end(gas: Gas, is_channel: bool, x: float, before: Array, last: Array) -> SolutionError:
    """Why no step beyond x has a solution, from the station before and the last state that had one."""
    expansion = (gas.pressure + last[PRESSURE, 0]) / (gas.pressure + before[PRESSURE, 0])
    if is_channel and (_peak_mach(gas, last) > _NEARLY_SONIC or expansion < _COLLAPSE):
        return SolutionError(
            f"The channel chokes at x = {x:.6g} m, where the gas reaches the speed of sound; "
            "lower hot_gas.mach, raise hot_gas.height or shorten hot_gas.length"
        )
    return SolutionError(
        f"The hot gas did not converge at x = {x:.6g} m; raise hot_gas.refinement, or use an external flow solver"
    )


def _peak_mach(gas: Gas, state: Array) -> float:
    ratio = gas.specific_heat / (gas.specific_heat - gas.gas_constant)
    return np.max(state[VELOCITY] / np.sqrt(ratio * gas.gas_constant * state[TEMPERATURE]))
