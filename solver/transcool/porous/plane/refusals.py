"""The states that the 2D model refuses, each with its place and its remedy."""

from collections.abc import Callable

import numpy as np

from transcool.case import WallCase
from transcool.errors import SolutionError
from transcool.interface import Array
from transcool.porous.plane.interior import PlaneInterior

Place = Callable[[int], str]


def check_reservoir(reservoir_pressure: float, gas_pressure: Array, place: Place) -> None:
    """The reservoir must be above the gas everywhere."""
    worst = int(np.argmax(gas_pressure))
    if reservoir_pressure <= gas_pressure[worst]:
        raise SolutionError(
            f"Hot gas would flow into the wall at {place(worst)}: coolant.reservoir_pressure is "
            f"{reservoir_pressure:.7g} Pa; raise it above the gas pressure there, {gas_pressure[worst]:.7g} Pa"
        )


def check_heat_sink(wall: WallCase, inflow: Array, place: Place) -> None:
    """Behind an insulated back face, the heat of every column must reach some coolant."""
    material = wall.material
    linked = material.conductivity_along > 0 or material.permeability_along > 0 or wall.model.fluid_conduction != "off"
    if wall.insulated and not (inflow.any() if linked else inflow.all()):
        raise SolutionError(
            f"No steady state at {place(int(np.argmin(inflow)))}: the back face is insulated and no coolant takes the "
            "heat away; give a mass flux above 0, or sample.backside_temperature"
        )


def check_solution(interior: PlaneInterior, place: Place) -> None:
    """A steady state of the equations must be one of the wall too."""
    _check_above_zero(interior, place)
    _check_outflow(interior, place)
    _check_choking(interior, place)


def unsteady(interior: PlaneInterior, heat_flux: Array, plenum: bool, place: Place) -> SolutionError:
    """The error for an iteration that ended in this state, which is not steady."""
    worst = int(np.argmax(np.nan_to_num(interior.temperatures[1, :, -1], nan=np.inf)))
    if not (plenum and interior.wall.insulated and heat_flux[worst] > 0):
        return SolutionError(
            f"The 2D wall did not converge; it was hottest at {place(worst)}. Raise the coolant flow or lower the load"
        )
    needed = _least_pressure(interior.wall, heat_flux[worst], interior.pressure[worst, -1])
    return SolutionError(
        f"No steady state was found at {place(worst)}: the hotter the wall, the less coolant passes. On its own, that "
        f"column needs a reservoir pressure of about {needed:.7g} Pa; raise {_supply_key(interior.wall)}"
    )


def _supply_key(wall: WallCase) -> str:
    return "the coolant flow" if wall.coolant.reservoir_pressure is None else "coolant.reservoir_pressure"


def _least_pressure(wall: WallCase, heat_flux: float, gas_pressure: float) -> float:
    """The least reservoir pressure over all mass fluxes, for an insulated column whose phases share a temperature."""
    material, coolant, thickness = wall.material, wall.coolant, wall.sample.thickness
    conductance = (1 - material.porosity) * material.solid_conductivity / thickness
    peclet = np.geomspace(1e-4, 1e4, 400)
    flux = peclet * conductance / coolant.specific_heat
    mean = wall.coolant_temperature - heat_flux / conductance * np.expm1(-peclet) / peclet**2
    drag = (
        coolant.gas_constant * mean * flux * (coolant.viscosity / material.permeability + flux / material.forchheimer)
    )
    return float(np.sqrt(gas_pressure**2 + 2 * thickness * drag.min()))


def _check_above_zero(interior: PlaneInterior, place: Place) -> None:
    coldest, start = interior.temperatures.min(axis=(0, 2)), interior.wall.coolant_temperature
    worst = int(np.argmin(coldest))
    if coldest[worst] <= 0:
        raise SolutionError(
            f"The wall would fall below 0 K at {place(worst)}, to {coldest[worst]:.4g} K: the heat flux draws more "
            f"than it can give. Check its sign, or scale it by less than {start / (start - coldest[worst]):.3g}"
        )


def _check_outflow(interior: PlaneInterior, place: Place) -> None:
    outflow, widths = interior.mass_flux[:, -1], interior.grid.widths
    worst, mean = int(np.argmin(outflow)), np.average(outflow, weights=widths)
    if outflow[worst] >= -1e-9 * mean:
        return
    # The supply's share of the outflow must grow until it outweighs that of the differences in gas pressure.
    factor = 1 - outflow[worst] / mean
    back, face = np.average(interior.pressure[:, [0, -1]] ** 2, axis=0, weights=widths)
    raise SolutionError(
        f"Hot gas would flow into the wall at {place(worst)}, where its pressure is {interior.pressure[worst, -1]:.7g} "
        f"Pa, and out where that is lower. Raise {_supply_key(interior.wall)}: it takes about {factor:.3g} times the "
        f"flow, at a reservoir pressure of about {np.sqrt(face + factor * (back - face)):.7g} Pa or more"
    )


def _check_choking(interior: PlaneInterior, place: Place) -> None:
    wall = interior.wall
    speed_of_sound = np.sqrt(wall.coolant.gas_constant * interior.temperatures[0, :, ::2])
    mach = np.max(interior.mass_flux[:, ::2] * speed_of_sound / (wall.material.porosity * interior.pressure), axis=1)
    worst = int(np.argmax(mach))
    if mach[worst] >= 1:
        pressure = interior.pressure[worst, -1]
        raise SolutionError(
            f"The coolant chokes in the pores at {place(worst)}: a mass flux of {interior.mass_flux[worst, -1]:.4g} "
            f"kg/(m² s) needs a gas pressure above {mach[worst] * pressure:.7g} Pa, and has {pressure:.7g} Pa; "
            f"lower {_supply_key(wall)}"
        )
