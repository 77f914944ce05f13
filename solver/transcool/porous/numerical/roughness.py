"""Which elements do not resolve a state."""

import numpy as np
from numpy.typing import NDArray

from transcool.porous.numerical.body import Body
from transcool.porous.numerical.state import FLUID, SOLID, WallState
from transcool.properties.coolant import CoolantState

_ROUGHNESS = 2e-4
"""The most that an element's last Legendre term may be, against the range of its field."""


def rough_elements(body: Body, state: WallState, coolant: CoolantState, least_rise: float = 0.0) -> NDArray[np.bool_]:
    """Those in which any column's temperatures, enthalpy, drag or pressure are not resolved. It is collective."""
    temperatures = state.temperatures
    comm = body.shape.comm
    hottest = temperatures.max(axis=(1, 2))
    rise = hottest - temperatures.min(axis=(1, 2))
    if body.shape.network is not None:  # Neighbours warm a column that has no load of its own.
        rise = np.maximum(rise, 0.3 * comm.max(rise))
    rise = np.maximum(rise, np.maximum(least_rise, 1e-6 * hottest))
    excess = state.pressures.excess
    drag = coolant.flow_work * coolant.viscosity
    fields_and_ranges = (
        (temperatures[..., FLUID], rise),
        (temperatures[..., SOLID], rise),
        (coolant.enthalpy, rise * coolant.specific_heat.mean(axis=1)),
        (drag, 5 * drag.max(axis=1)),
        (excess, np.abs(excess).max(axis=1) + 1e-200),
    )
    tails = [(np.abs(body.depths.last_terms(field)) / span).max(axis=1, initial=0) for field, span in fields_and_ranges]
    return np.max(comm.collect(np.max(tails, axis=0)), axis=0) > _ROUGHNESS
