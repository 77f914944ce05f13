"""The figures that sum a solved wall up. All of it is collective."""

from typing import Any

import numpy as np

from transcool.case import Case
from transcool.coupling.builtin import gas_reference
from transcool.interface import Array
from transcool.porous import AssembledWall, Columns, findings_of, interior_of
from transcool.porous.constants import constants_of
from transcool.properties.laws.seepage import ideal_flow_work, pore_mach_number


def wall_figures(case: Case, wall: AssembledWall, columns: Columns) -> dict[str, Any]:
    """The wall's part of summary.json."""
    comm = wall.comm
    mass_flow = comm.sum(columns.mass_flux * wall.areas)
    surface_temperature = comm.join(columns.solid_temperature)
    hottest = int(np.argmax(surface_temperature))
    pore_mach = _pore_mach_numbers(wall, columns)
    open_flux = columns.mass_flux[wall.open[wall.share]]
    return {
        "peak_temperature": float(surface_temperature[hottest]),
        "peak_position": {name: float(values[hottest]) for name, values in wall.surface.coordinates.items()},
        "reservoir_pressure": comm.max(columns.reservoir_pressure),
        "mass_flow": mass_flow,
        "blowing_ratio": mass_flow / wall.open_area / gas_reference(case).mass_flux if case.hot_gas else None,
        "least_mass_flux": -comm.max(-open_flux),
        "largest_mass_flux": comm.max(open_flux),
        "pore_mach_number": comm.max(pore_mach),
        "heat_balance": heat_balance(wall, columns),
        "paper_conditions": {
            "heated": comm.max(-columns.heat_flux) < 0,
            "dense": comm.max(pore_mach * np.sqrt(columns.fluid_temperature / wall.case.coolant_temperature)) < 1,
        },
        "out_of_range": list(findings_of(columns).range_notes),
        "porous": wall.case.model.porous,
        "solver": wall.solver,
        "lateral_conduction": wall.lateral_conduction,
        "columns": len(wall.surface),
        "area": float(wall.surface.areas.sum()),
        "ranks": comm.size,
    }


def heat_balance(wall: AssembledWall, columns: Columns) -> dict[str, float]:
    """The heat flows in W, and what is left of their balance as a share of the load."""
    areas = wall.areas
    fluxes = {"hot_gas": columns.heat_flux, **vars(interior_of(columns).heat_flows())}
    flows = {name: wall.comm.sum(flux * areas) for name, flux in fluxes.items()}
    return with_imbalance(flows | {"stored": 0.0}, wall.comm.sum(np.abs(columns.heat_flux) * areas))


def with_imbalance(heats: dict[str, float], exchanged: float) -> dict[str, float]:
    """The terms of a heat balance, and what is left of it as a share of the heat `exchanged` with the gas."""
    gains = heats["hot_gas"] + heats["fluid_conduction"]
    losses = heats["coolant"] + heats["backside"] + heats["radiated"] + heats["stored"]
    load = max(exchanged, abs(heats["radiated"]), abs(heats["stored"]))
    return heats | {"imbalance": (gains - losses) / load if load > 1e-30 else 0.0}


def _pore_mach_numbers(wall: AssembledWall, columns: Columns) -> Array:
    found = findings_of(columns).pore_mach_number
    if found is not None:
        return found
    constants = constants_of(wall.case)
    flow_work = ideal_flow_work(constants.gas_constant, columns.fluid_temperature)
    return pore_mach_number(columns.mass_flux, constants.porosity, flow_work, columns.pressure)
