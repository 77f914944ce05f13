"""Where marching ends: blow-off, separation and choking. Each error names the place and the remedy."""

from typing import Any

import numpy as np

from transcool.errors import NumericsError, SolutionError
from transcool.hotgas.kernels.layout import PRESSURE, VELOCITY, Step
from transcool.hotgas.path import GasPath
from transcool.interface import Array

_ATTACHED = 0.01
"""The least share of its layer's load that a wall takes. As a layer lifts, the shear only tends to zero."""
_NEARLY_SONIC = 0.9
_COLLAPSE = 0.9
"""A pressure that falls to this share within one step is choking too, sooner than the steps can follow."""


class BlowOffError(SolutionError):
    """The coolant lifts the boundary layer off the wall."""


def check_attached(path: GasPath, x: Array, steps: Any, walls: Any) -> None:
    """Refuse the first station where a wall's shear is negligible.

    That is beside the momentum G U that the layer must give to the coolant, or beside the largest shear in the layer.
    """
    blown_off = walls["shear"] < _ATTACHED * steps["mass_flux"] * steps["velocity"]
    upper = walls["upper_attachment"] if path.outer.height else 1.0
    attachment = np.minimum(walls["lower_attachment"], upper)
    # At constant or falling pressure, only the coolant can lift a layer.
    separated = (attachment < _ATTACHED) & ((steps["acceleration"] < 0) | bool(path.outer.height))
    for k in np.flatnonzero(blown_off | separated):
        if blown_off[k]:
            raise _blow_off(x[k], steps[k])
        raise _separation(path, x[k], "lower" if walls["lower_attachment"][k] == attachment[k] else "upper")


def dead_end(
    path: GasPath, distance: float, step: Step, before: Array, last: Array, temperatures: Array
) -> SolutionError:
    """Why no step beyond a place has a solution, from the state before it, the last solved one and its temperatures."""
    x = float(path.shape.case_x(np.array(distance)))
    expansion = (step["pressure"] + last[PRESSURE, 0]) / (step["pressure"] + before[PRESSURE, 0])
    peak_mach = np.max(step["velocity"] * last[VELOCITY] / path.gas.sound_speed(temperatures))
    if path.outer.height and (peak_mach > _NEARLY_SONIC or expansion < _COLLAPSE):
        return SolutionError(
            f"The channel chokes at x = {x:.6g} m, where the gas reaches the speed of sound; "
            "lower hot_gas.mach, raise hot_gas.height or shorten hot_gas.length"
        )
    if step["acceleration"] < 0:  # The equations are singular where the shear vanishes under a given pressure.
        return _separation(path, x, "lower")
    return NumericsError(
        f"The hot gas did not converge at x = {x:.6g} m; raise hot_gas.refinement, or use an external flow solver"
    )


def _blow_off(x: float, step: Step) -> BlowOffError:
    mass_flux = step["mass_flux"]
    ratio = mass_flux / (step["density"] * step["velocity"])
    return BlowOffError(
        f"Blow-off at x = {x:.6g} m: a coolant mass flux of {mass_flux:.4g} kg/(m² s) (blowing ratio {ratio:.3g}) "
        "lifts the boundary layer off the wall; lower coolant.mass_flow or coolant.reservoir_pressure, or the zone's"
    )


def _separation(path: GasPath, x: float, side: str) -> SolutionError:
    wall = f"{side} wall" if path.outer.height else "wall"
    return SolutionError(
        f"The flow separates from the {wall} at x = {x:.6g} m: the pressure rises"
        f"{' as the gas cools' * bool(path.outer.height)}, and marching cannot follow reversed flow; "
        f"{path.outer.separation_remedy}, or use an external flow solver"
    )
