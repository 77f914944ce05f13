"""What speaks against a state of the wall, each with its place and its remedy. All of it is collective."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import reduce
from operator import or_

import numpy as np

from transcool.case import WallCase
from transcool.errors import NumericsError, SolutionError, StarvedError, TranscoolError
from transcool.interface import Array
from transcool.porous.numerical.body import Body
from transcool.porous.numerical.equations import Fields
from transcool.porous.numerical.state import FACES, FLUID, SOLID
from transcool.properties.choice import coolant_model
from transcool.properties.curves import range_note, steps_of
from transcool.properties.laws.seepage import pore_mach_number

RUNAWAY = 1e7
"""K. A wall that gets this far has no steady state to end in."""

_CHOKING = 0.999
"""The pore Mach number from which a column counts as choked."""
_NOTABLE_INERTIA = 0.02
"""The share of the pressure drop above which the inertia that the 2D model leaves out earns a warning."""


def pore_mach_numbers(fields: Fields, flow_work: Array) -> Array:
    """The largest in each column, whose coolant has this flow work at nodes."""
    body = fields.body
    pressure = fields.pressure
    of_unit_flux = body.grid.at_points(pore_mach_number(1.0, 1.0, flow_work, pressure))
    return (of_unit_flux * (fields.flow.mass_flux / body.flow_porosity)).max(axis=(1, 2))


def objection(fields: Fields, mach: Array) -> TranscoolError | None:
    """Why a state that solves the equations is none of the wall, if it is not."""
    return _frozen(fields) or _choked(fields, mach) or _phase(fields)


def runaway(fields: Fields) -> SolutionError | None:
    """The error for a state on the way to no bound, or past 0 K, if it is one."""
    body = fields.body
    supply = fields.problem.supply
    place = body.shape.place

    def unsteady(column: int) -> SolutionError:
        if not body.passable[column].any() and body.shape.network is None:
            remedy = "model.lateral_conduction = true"
            if body.case.model.lateral_conduction:
                remedy = "a lateral_conductivity above 0"
            return SolutionError(
                f"There is no steady solution at {place(column)}: it is solid, and nothing conducts its heat away; set "
                f"{remedy}, or give the loads as a coefficient"
            )
        cause = "heating starves the column faster than its coolant cools it"
        if not body.fed_by(*supply.plenums)[column]:
            cause = "too little coolant flows, and nothing else takes the heat away"
        return StarvedError(f"There is no steady solution at {place(column)}: {cause}. Raise {body.supply_key(column)}")

    face = fields.state.temperatures[:, -1, SOLID]
    if body.shape.comm.max(face) < RUNAWAY:
        return _frozen(fields)
    return backflow(fields) or _worst(body, face, unsteady)


def oscillation(fields: Fields, peaks: Sequence[float]) -> StarvedError:
    """The error for a wall whose peak keeps swinging through these temperatures."""
    return StarvedError(
        "There is no steady solution that lasts: a stretch of the wall starves and recovers in turn, and the peak "
        f"swings between about {min(peaks):.0f} and {max(peaks):.0f} K. Raise {fields.body.case.supply_keys}, or add "
        "[transient] to follow the swings"
    )


def numerics_failure(case: WallCase) -> NumericsError:
    """The error for a wall that neither came to rest nor showed why not."""
    stepped = [key for key, curve in case.curves if curve.argument == "temperature" and steps_of(curve)]
    remedy = f"spread the step in {stepped[0]} over some kelvins" if stepped else "please report this case"
    return NumericsError(
        f"The wall's solver failed. That is a failure of the numerics, and no physical limit; {remedy}"
    )


def _worst(body: Body, severity: Array, error: Callable[[int], SolutionError]) -> SolutionError | None:
    """The error of the column, on any rank, whose severity is largest and above zero."""
    comm = body.shape.comm
    own = float(np.fmax.reduce(severity, initial=0))
    severities = comm.collect(own)
    if max(severities) <= 0:
        return None
    return comm.collect(error(int(np.nanargmax(severity))) if own > 0 else None)[int(np.argmax(severities))]


def _frozen(fields: Fields) -> SolutionError | None:
    face = fields.state.temperatures[:, -1, SOLID]

    def error(column: int) -> SolutionError:
        return SolutionError(
            f"The wall would fall below 0 K at {fields.body.shape.place(column)}: the heat flux draws more than it can "
            "give. Scale it down, or check its sign: positive heats the wall"
        )

    return _worst(fields.body, -face, error)


def backflow(fields: Fields) -> SolutionError | None:
    """The error for a state in which hot gas would enter the wall, if it would."""
    body = fields.body
    gas_pressure = fields.problem.loads.pressure
    pressure = fields.pressure[:, FACES]
    supply = fields.problem.supply

    def from_below(column: int) -> SolutionError:
        return StarvedError(
            f"Hot gas would flow into the wall at {body.shape.place(column)}, where its pressure is above the "
            f"reservoir's. The reservoir has {reservoir:.7g} Pa, and needs more than {gas_pressure[column]:.7g} Pa; "
            f"raise {body.supply_key(column)}"
        )

    def from_the_side(column: int) -> SolutionError:
        return StarvedError(
            f"Hot gas would flow into the wall at {body.shape.place(column)}, where its pressure is "
            f"{gas_pressure[column]:.7g} Pa, and out where that is lower. Raise {body.supply_key(column)}"
        )

    error = None
    shut = body.shape.face_means(fields.flow.outflow) <= 0
    for plenum in supply.plenums:
        is_delivering = body.fed_by(plenum) & (fields.flow.inflow > 0)
        reservoir = plenum.reservoir_pressure or body.shape.comm.max(pressure[is_delivering, 0])
        unfed = (body.zone == plenum.zone) & body.shape.passable[:, -1] & shut & (gas_pressure >= reservoir)
        error = error or _worst(body, unfed * gas_pressure, from_below)
    return error or _worst(body, shut * (gas_pressure * (1 - 1e-12) - pressure[:, -1]), from_the_side)


def _choked(fields: Fields, mach: Array) -> SolutionError | None:
    body = fields.body
    problem = fields.problem

    def error(column: int) -> SolutionError:
        pressure = problem.loads.pressure[column]
        needed = pressure * mach[column] / _CHOKING
        return SolutionError(
            f"The coolant chokes at {body.shape.place(column)}: {fields.flow.inflow[column]:.4g} kg/(m² s) cannot "
            f"pass the pores at {pressure:.6g} Pa. Raise the pressure above {needed:.6g} Pa, or "
            f"lower {body.supply_key(column)}"
        )

    return _worst(body, mach - _CHOKING, error)


def _phase(fields: Fields) -> TranscoolError | None:
    """The coolant must be a gas or supercritical: in the reservoir, in the pores, and as it leaves."""
    body = fields.body
    problem = fields.problem
    fluid = body.case.coolant.fluid
    if fluid is None:  # An ideal gas never condenses.
        return None
    from transcool.properties.fluids import check_supply, real_coolant

    wetted = np.flatnonzero(fields.flow.mass_flux.max(axis=(1, 2)) > 0)
    temperatures = fields.state.temperatures[wetted]
    supplied = np.full(len(wetted), problem.supply.temperature)
    temperature = np.column_stack([supplied, temperatures[..., FLUID], temperatures[:, -1, SOLID]])
    temperature[:, 1] = np.maximum(temperature[:, 1], supplied)  # It dips where the coolant warms within one element.
    nodes = [0, *range(len(body.grid.y)), -1]
    pressure = fields.pressure[wetted][:, nodes]
    # Past the first place where it is liquid, its state is fiction. It arrives there as warm as it was just before.
    least = real_coolant(fluid).coldest_allowed(pressure)
    is_past = np.cumsum(temperature < least, axis=1) > (temperature < least)
    arriving = np.column_stack([supplied, temperature[:, :-1]])
    temperature = np.where(is_past, np.inf, np.where(arriving < least, np.maximum(arriving, temperature), temperature))

    def place(index: int) -> str:
        column, node = divmod(index, len(nodes))
        depths = np.broadcast_to(body.depths, fields.pressure.shape)[wetted[column]]
        depth = f"{1e3 * (depths[0] - depths[nodes[node]]):.3g} mm from the back face" if node else "in the supply"
        return f"{body.shape.place(int(wetted[column]))}, {depth}"

    try:
        with body.shape.comm.together():
            if len(wetted) and problem.storage is None:
                key = "coolant.supply_temperature" if body.case.insulated else "sample.backside_temperature"
                check_supply(fluid, problem.supply.temperature, float(pressure[:, 0].min()), key)
            body.coolant.check(temperature, pressure, place)
    except TranscoolError as error:
        return error
    return None


@dataclass(frozen=True, eq=False)
class Extremes:
    """Over a whole wall, or over all its times."""

    lowest: Array
    highest: Array
    """The solid's temperature and the mass flux of each layer, then the temperatures of hot face and coolant."""
    inertia: tuple[float, str] = (0.0, "")
    """That of the cross-flow, as a share of the pressure drop, and its place."""

    def __or__(self, other: "Extremes") -> "Extremes":
        lowest = np.minimum(self.lowest, other.lowest)
        return Extremes(lowest, np.maximum(self.highest, other.highest), max(self.inertia, other.inertia))


def extremes_of(fields: Fields, flow_work: Array) -> Extremes:
    """Of a state whose coolant has this flow work at nodes."""
    body = fields.body
    temperatures = fields.state.temperatures
    solid = temperatures[..., SOLID]
    parts = []
    mass_flux = np.broadcast_to(fields.flow.mass_flux, (*body.points[:2], fields.flow.mass_flux.shape[2]))
    for nodes, elements in zip(body.grid.nodes_of_layers, body.grid.elements_of_layers, strict=True):
        parts += [solid[:, nodes], mass_flux[:, elements][mass_flux[:, elements] > 0]]
    wetted = fields.flow.outflow > 0
    parts += [solid[:, -1], np.append(temperatures[wetted, :, FLUID], solid[wetted, -1])]
    lowest = np.array([part.min(initial=np.inf) for part in parts])
    highest = np.array([part.max(initial=0) for part in parts])
    return reduce(or_, body.shape.comm.collect(Extremes(lowest, highest, _cross_flow_inertia(fields, flow_work))))


def _cross_flow_inertia(fields: Fields, flow_work: Array) -> tuple[float, str]:
    """Cross-flow changes the dynamic pressure along a column, which the momentum equation leaves out."""
    body = fields.body
    if fields.flow.sideways is None:
        return 0.0, ""
    pressure = fields.pressure[:, FACES]
    drop = body.shape.comm.max(pressure[:, 0] - pressure[:, -1])
    spread = np.ptp((fields.flow.rising / body.area) ** 2, axis=(1, 2)) / body.flow_porosity.min(axis=(1, 2)) ** 2
    dynamic = spread * flow_work[:, -1] / (2 * pressure[:, -1])
    return (
        (float(dynamic.max() / drop), body.shape.place(int(dynamic.argmax())))
        if len(dynamic) and drop > 0
        else (0.0, "")
    )


def range_notes(case: WallCase, extremes: Extremes) -> list[str]:
    """A sentence for each table, fluid or model whose range was left."""
    *layers, face, coolant = zip(extremes.lowest.tolist(), extremes.highest.tolist(), strict=True)
    notes: list[str | None] = []
    for index, layer in enumerate(case.layers):
        needed = dict(zip(("temperature", "mass_flux"), layers[2 * index :], strict=False))
        used = [
            (f"{case.name_of(index)}.{key}", value) for key, value in layer if key != "specific_heat" or case.transient
        ]
        notes += [range_note(key, value, *span, argument) for key, value in used for argument, span in needed.items()]
    if case.radiation:
        notes.append(range_note("radiation.emissivity", case.radiation.emissivity, *face))
    if coolant[1] > 0:
        notes += coolant_model(case.coolant).range_notes(*coolant)
    share, place = extremes.inertia
    if share > _NOTABLE_INERTIA:
        notes.append(
            f"The 2D model leaves out the inertia of the cross-flow, up to {share:.0%} of the pressure drop at {place}"
        )
    return [note for note in notes if note]
