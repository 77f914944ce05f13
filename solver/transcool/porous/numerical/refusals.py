"""What speaks against a state of the numerical wall, each with its place and its remedy. All of it is collective."""

from collections.abc import Callable

import numpy as np

from transcool.errors import SolutionError, StarvedError, TranscoolError
from transcool.interface import Array
from transcool.porous.numerical.body import Body
from transcool.porous.numerical.iteration import FROZEN, RUNAWAY
from transcool.porous.numerical.section import Section
from transcool.porous.numerical.state import FACES, FLUID, SOLID
from transcool.properties.curves import steps_of
from transcool.properties.laws.seepage import pore_mach_number

_CHOKING = 0.999
"""The pore Mach number from which a column counts as choked."""


def pore_mach_numbers(section: Section, flow_work: Array) -> Array:
    """The largest in each column, whose coolant has this flow work at nodes."""
    body = section.body
    pressure = section.state.pressure(section.problem.loads.pressure)
    of_unit_flux = body.depths.at_points(pore_mach_number(1.0, 1.0, flow_work, pressure))
    return (of_unit_flux * (section.flow.mass_flux / body.flow_porosity)).max(axis=(1, 2))


def objection(section: Section, mach: Array) -> TranscoolError | None:
    """Why a state that solves the equations is none of the coolant, if it is not."""
    return _choked(section, mach) or _phase(section)


def failure(section: Section, flow_work: Array) -> TranscoolError:
    """Why the sweeps found no state."""
    body = section.body
    problem = section.problem
    temperatures = section.state.temperatures
    place = body.shape.place
    key = problem.supply.key

    def frozen(column: int) -> SolutionError:
        return SolutionError(
            f"The wall would fall below 0 K at {place(column)}: the heat flux draws more than it can give. Scale it "
            "down, or check its sign: positive heats the wall"
        )

    def unsteady(column: int) -> SolutionError:
        if not body.open[column] and body.shape.network is None:
            return SolutionError(
                f"There is no steady solution at {place(column)}: it is solid, and nothing conducts its heat away; set "
                "model.lateral_conduction = true, or give the loads as a coefficient"
            )
        cause = "heating starves the column faster than its coolant cools it"
        if problem.supply.mass_flux is not None:
            cause = "too little coolant flows, and nothing else takes the heat away"
        if temperatures[column].max() < RUNAWAY:
            cause = f"none was found, and it may be that {cause}"
        return StarvedError(f"There is no steady solution at {place(column)}: {cause}. Raise {key}{_step_hint(body)}")

    hottest = np.nan_to_num(temperatures.max(axis=(1, 2)), nan=np.inf)
    error: TranscoolError | None = _worst(body, FROZEN - temperatures.min(axis=(1, 2)), frozen)
    if error is None and body.shape.comm.max(hottest) < RUNAWAY:
        error = backflow(section) or objection(section, pore_mach_numbers(section, flow_work))
    error = error or backflow(section) or _worst(body, hottest, unsteady)
    assert error is not None
    return error


def _step_hint(body: Body) -> str:
    """The sweeps may swing across a step for ever."""
    stepped = [key for key, curve in body.case.curves if curve.argument == "temperature" and steps_of(curve)]
    return f", or spread the step in {stepped[0]} over some kelvins" if stepped else ""


def _worst(body: Body, severity: Array, error: Callable[[int], SolutionError]) -> SolutionError | None:
    """The error of the column, on any rank, whose severity is largest and above zero."""
    comm = body.shape.comm
    own = float(np.fmax.reduce(severity, initial=0))
    severities = comm.collect(own)
    if max(severities) <= 0:
        return None
    return comm.collect(error(int(np.nanargmax(severity))) if own > 0 else None)[int(np.argmax(severities))]


def backflow(section: Section) -> SolutionError | None:
    """The error for a state in which hot gas would enter the wall, if it would."""
    body = section.body
    gas_pressure = section.problem.loads.pressure
    pressure = section.state.pressure(gas_pressure, FACES)
    supply = section.problem.supply

    def from_below(column: int) -> SolutionError:
        return StarvedError(
            f"Hot gas would flow into the wall at {body.shape.place(column)}, where its pressure is above the "
            f"reservoir's. The reservoir has {reservoir:.7g} Pa, and needs more than {gas_pressure[column]:.7g} Pa; "
            f"raise {supply.key}"
        )

    def from_the_side(column: int) -> SolutionError:
        return StarvedError(
            f"Hot gas would flow into the wall at {body.shape.place(column)}, where its pressure is "
            f"{gas_pressure[column]:.7g} Pa, and out where that is lower. Raise {supply.key}"
        )

    error = None
    if supply.mass_flux is None:
        reservoir = supply.reservoir_pressure or body.shape.comm.max(pressure[section.flow.inflow > 0, 0])
        unfed = body.open & (section.flow.inflow <= 0) & (gas_pressure >= reservoir)
        error = _worst(body, unfed * gas_pressure, from_below)
    return error or _worst(body, gas_pressure * (1 - 1e-12) - pressure[:, -1], from_the_side)


def _choked(section: Section, mach: Array) -> SolutionError | None:
    body = section.body
    problem = section.problem

    def error(column: int) -> SolutionError:
        pressure = problem.loads.pressure[column]
        needed = pressure * mach[column] / _CHOKING
        return SolutionError(
            f"The coolant chokes at {body.shape.place(column)}: {section.flow.inflow[column]:.4g} kg/(m² s) cannot "
            f"pass the pores at {pressure:.6g} Pa. Raise the pressure above {needed:.6g} Pa, or "
            f"lower {problem.supply.key}"
        )

    return _worst(body, mach - _CHOKING, error)


def _phase(section: Section) -> TranscoolError | None:
    """The coolant must be a gas or supercritical: in the reservoir, in the pores, and as it leaves."""
    body = section.body
    problem = section.problem
    fluid = body.case.coolant.fluid
    if fluid is None:  # An ideal gas never condenses.
        return None
    wetted = np.flatnonzero(body.open & (section.flow.mass_flux.max(axis=(1, 2)) > 0))
    temperatures = section.state.temperatures[wetted]
    supplied = np.full(len(wetted), problem.supply.temperature)
    temperature = np.column_stack([supplied, temperatures[..., FLUID], temperatures[:, -1, SOLID]])
    nodes = [0, *range(len(body.depths.y)), -1]
    pressure = section.state.pressure(problem.loads.pressure, nodes)[wetted]
    y = body.depths.y[nodes]

    def place(index: int) -> str:
        column, node = divmod(index, len(y))
        depth = f"{1e3 * y[node]:.3g} mm from the back face" if node else "in the supply"
        return f"{body.shape.place(int(wetted[column]))}, {depth}"

    try:
        with body.shape.comm.together():
            if len(wetted) and problem.storage is None:
                from transcool.properties.fluids import check_supply

                key = "coolant.supply_temperature" if body.case.insulated else "sample.backside_temperature"
                check_supply(fluid, problem.supply.temperature, float(pressure[:, 0].min()), key)
            body.coolant.check(temperature, pressure, place)
    except TranscoolError as error:
        return error
    return None
