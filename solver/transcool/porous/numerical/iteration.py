"""The state at which flow and temperatures agree.

Each sweep finds the flow of the present temperatures, and takes a Newton step of the temperatures in that flow. From a
cold wall, plain sweeps approach the coolest state, which is the stable one. Near it, Anderson's mixing takes over.
Just beyond a fold, where the cool state has ceased to exist, only plain sweeps find the way to the hot one.
"""

from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from transcool.anderson import AndersonMixer
from transcool.interface import Array
from transcool.jit import compiled, kernel_array
from transcool.parallel import Communicator
from transcool.porous.numerical.body import Body
from transcool.porous.numerical.energy import Energy
from transcool.porous.numerical.flow import Flow, FlowModel
from transcool.porous.numerical.pace import NEAR, TOLERANCE, Pace, Strides
from transcool.porous.numerical.state import FLUID, Problem, WallState, interleaved
from transcool.porous.numerical.system import System
from transcool.properties.coolant import CoolantState

FROZEN = 1e-2
RUNAWAY = 1e7
"""The temperatures at which the sweeps give up, K."""

_MOST_SWEEPS = 400
_MIXING_DEPTH = 10
_LARGEST_FACTOR = 3.0
"""By which a temperature moves in one sweep."""


@dataclass(frozen=True, eq=False)
class Equations:
    """A body, with the parts that solve it."""

    body: Body
    flow: FlowModel
    heat: System


class Outcome(NamedTuple):
    """The state that the sweeps reached, and what belongs to it."""

    state: WallState
    coolant: CoolantState
    flow: Flow
    energy: Energy
    converged: bool


def settle(equations: Equations, problem: Problem, state: WallState, tolerance: float = TOLERANCE) -> Outcome:
    """Sweep from this state on. It is collective."""
    comm = equations.body.shape.comm
    mixer = AndersonMixer(_MIXING_DEPTH, 1e-6, comm.collect)
    pace = Pace()
    strides = Strides(comm, independent=equations.body.shape.network is None and problem.supply.mass_flow is None)
    for _ in range(_MOST_SWEEPS):
        outcome = _evaluated(equations, problem, state)
        if pace.change > 3e-3 or pace.stalled:
            staleness = 0.02 if equations.body.shape.network is None or pace.stalled else 0.15
            if equations.heat.update(outcome.energy.slopes(outcome.energy.heating.coefficient), staleness):
                mixer.forget()
        temperatures = state.temperatures - equations.heat.approximate(outcome.energy.residual())
        image = replace(outcome.state, temperatures=temperatures)
        step = _relative_step(state, image, equations.flow.pressure_weight, comm)
        pace.note(comm.max(np.abs(step)))
        if pace.has_reached(tolerance):
            return outcome._replace(state=image, converged=True)
        if not np.isfinite(pace.change):
            break
        if pace.change > NEAR or pace.is_adrift:
            mixer.forget()
            relaxation = pace.relaxation(step, comm)
            if pace.is_adrift and relaxation == 1:
                state = _extended(state, _damped(state, image, 1.0), strides.lengths(step))
            else:
                strides.forget()
                state = _damped(state, image, relaxation)
        elif pace.is_brisk:
            mixer.forget()
            state = image
            continue
        else:
            strides.forget()
            state = _damped(state, image.unpacked(mixer.mix(image.packed(), step)), 1.0)
        if comm.max(state.temperatures) > RUNAWAY or -comm.max(-state.temperatures) < FROZEN:
            return _evaluated(equations, problem, state)
    return outcome


def _evaluated(equations: Equations, problem: Problem, state: WallState) -> Outcome:
    body = equations.body
    fluid = np.ascontiguousarray(state.temperatures[..., FLUID])
    pressure = state.pressure(problem.loads.pressure)
    coolant = body.coolant.state(fluid, pressure)
    pressures, flow = equations.flow.improve(problem, state, coolant)
    state = replace(state, pressures=pressures)
    if body.case.coolant.fluid:  # The heat equations see a small change of the pressure at once, and not a sweep later.
        change = np.clip(state.pressure(problem.loads.pressure) / pressure - 1, -NEAR, NEAR)
        coolant = coolant._replace(enthalpy=coolant.enthalpy + coolant.enthalpy_by_pressure * pressure * change)
    return Outcome(state, coolant, flow, Energy(body, problem, state, coolant, flow), converged=False)


def _relative_step(state: WallState, image: WallState, pressure_weight: float, comm: Communicator) -> Array:
    """A row for each column. Its inflow counts a tenth, since the temperatures follow it."""
    old = state.pressures
    new = image.pressures
    largest_inflow = comm.max(np.maximum(np.abs(old.inflow), np.abs(new.inflow)))
    least_span = 1e-3 * comm.max(np.abs(new.excess)) + 1e-200
    before = kernel_array(interleaved(state.temperatures))
    after = kernel_array(interleaved(image.temperatures))
    step = np.empty((len(before), before.shape[1] + old.excess.shape[1] + 1))
    _fill_step(before, after, kernel_array(old.excess), kernel_array(new.excess), pressure_weight, least_span, step)
    step[:, -1] = 0.1 * (new.inflow - old.inflow) / max(largest_inflow, 1e-200)
    return step


@compiled(_nrt=False, nogil=True)
def _fill_step(
    before: Array, after: Array, old_excess: Array, excess: Array, weight: float, least_span: float, step: Array
) -> None:
    """Each temperature's change against itself, and then each excess's against the largest in its column."""
    unknowns = before.shape[1]
    for column in range(len(step)):
        for unknown in range(unknowns):
            step[column, unknown] = (after[column, unknown] - before[column, unknown]) / before[column, unknown]
        span = least_span
        for node in range(excess.shape[1]):
            span = max(span, max(abs(old_excess[column, node]), abs(excess[column, node])))
        scale = weight / span
        for node in range(excess.shape[1]):
            step[column, unknowns + node] = scale * (excess[column, node] - old_excess[column, node])


def _damped(state: WallState, target: WallState, relaxation: float) -> WallState:
    old = state.temperatures
    new = np.clip(target.temperatures, old / _LARGEST_FACTOR, old * _LARGEST_FACTOR)
    return replace(target, temperatures=new if relaxation == 1 else old + relaxation * (new - old))


def _extended(state: WallState, target: WallState, lengths: Array) -> WallState:
    start = state.packed()
    return state.unpacked(start + lengths[:, None] * (target.packed() - start))
