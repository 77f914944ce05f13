"""The wall's equations on one grid: their residual, their Jacobian, and Newton's method on them.

The unknowns are the temperatures. The flow that belongs to them is found first, so each iterate keeps the supply's mass
flow, and lets no hot gas in. On a plenum the Jacobian holds how that flow follows them, since this feedback is what
starves a column. All of it is collective.
"""

from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
from numpy.typing import NDArray

from transcool.interface import Array
from transcool.nonlinear import NEAR, NOISE, Correction, newton
from transcool.porous.numerical.body import Body
from transcool.porous.numerical.cross import CrossFlow
from transcool.porous.numerical.energy import Energy
from transcool.porous.numerical.linear import Factorisation, Feedback, flat
from transcool.porous.numerical.state import FLUID, PHASES, SOLID, Flow, Problem, WallState
from transcool.porous.numerical.straight import StraightFlow
from transcool.porous.solution import Levels, Profiles
from transcool.properties.coolant import CoolantState

_DRIFT = 0.15
_DRIFT_IF_CHEAP = 0.02
"""By these shares a Jacobian's coefficients may move before it is factorised anew."""


@dataclass(frozen=True, eq=False)
class Fields:
    """A state of the wall, with the problem and the flow that belong to it."""

    body: Body
    problem: Problem
    state: WallState
    flow: Flow

    @cached_property
    def pressure(self) -> Array:
        """At nodes, Pa. Its first use is collective."""
        return self.body.pressure(self.problem, self.state.excess)

    def profiles(self, levels: Levels) -> Profiles:
        """The state beneath each face."""
        body = self.body
        grid = body.grid
        thickness = body.shape.thicknesses.sum(axis=1)
        y = levels.y(thickness)
        in_the_grid = body.shape.in_the_grid(y)

        def at_y(nodes: Array) -> Array:
            return grid.interpolated(grid.at_points(nodes), in_the_grid)

        fluid, solid = (at_y(self.state.temperatures[..., phase]) for phase in PHASES)
        if body.case.model.fluid_conduction == "off":  # A thin layer of coolant may be warm at its first node already.
            fluid[(self.flow.inflow > 0)[:, None] & (y == 0)] = self.problem.supply.temperature
        pressure = np.sqrt(at_y(self.body.pressure(self.problem, self.state.excess) ** 2))
        rising = grid.interpolated(np.broadcast_to(self.flow.rising, body.points), in_the_grid)
        mass_flux = rising / body.shape.area_ratios(thickness[:, None] - y)
        fluid, solid, pressure, mass_flux = map(body.shape.on_faces, (fluid, solid, pressure, mass_flux))
        density = pressure / body.coolant.state(fluid, pressure).flow_work
        return Profiles(fluid, solid, pressure, density, mass_flux / density)


@dataclass(frozen=True, eq=False)
class Evaluation:
    """The equations at one state."""

    fields: Fields
    coolant: CoolantState
    """At nodes."""

    @cached_property
    def energy(self) -> Energy:
        fields = self.fields
        return Energy(fields.body, fields.problem, fields.state, self.coolant, fields.flow)


class Equations:
    """Those of one body, with the factorisations that solve them."""

    def __init__(self, body: Body) -> None:
        self.body = body
        self.flow = CrossFlow(body) if body.shape.smoothing else StraightFlow(body)
        self.jacobian = Factorisation(body)
        self._has_feedback = False

    def evaluate(self, problem: Problem, state: WallState) -> Evaluation:
        """At the temperatures of a state, whose pressures and flow this improves."""
        body = self.body
        pressure = body.pressure(problem, state.excess)
        coolant = body.coolant.state(np.ascontiguousarray(state.temperatures[..., FLUID]), pressure)
        flow = self.flow.improve(problem, state, coolant)
        fields = Fields(body, problem, replace(state, excess=flow.excess, outflow=flow.outflow), flow)
        if body.case.coolant.fluid:  # The heat equations see a small change of the pressure at once, not a step later.
            change = np.clip(fields.pressure / pressure - 1, -NEAR, NEAR)
            coolant = coolant._replace(enthalpy=coolant.enthalpy + coolant.enthalpy_by_pressure * pressure * change)
        return Evaluation(fields, coolant)

    def solve(self, problem: Problem, state: WallState, tolerance: float) -> tuple[WallState, Evaluation] | None:
        """The stable solution near this state, and the last evaluation; None if Newton's method finds none."""
        evaluation = None

        def correct(state: WallState, last_change: float, is_slow: bool) -> Correction[WallState] | None:
            nonlocal evaluation
            evaluation = None  # frees its memory
            evaluation = self.evaluate(problem, state)
            renewed = (is_slow or last_change > NEAR / 10) and self._linearise(evaluation, is_slow, feedback=True)
            image, change = self._step(state, evaluation)
            # Newton's method would be drawn to an unstable state, which the real wall leaves.
            if self.jacobian.unstable_modes and self.body.shape.comm.max(np.abs(change)) > NOISE:
                return None
            return Correction(image, change, renewed)

        with np.errstate(all="ignore"):  # The method watches for overflow itself.
            solution = newton(correct, state, tolerance, self.body.shape.comm)
        return (solution, evaluation) if solution and evaluation else None

    def relax(self, problem: Problem, state: WallState) -> WallState:
        """One step of the temperatures in a frozen flow. Such steps never pass a steady state."""
        with np.errstate(all="ignore"):
            evaluation = self.evaluate(problem, state)
            self._linearise(evaluation, is_slow=False, feedback=False)
            return self._step(state, evaluation)[0]

    def _linearise(self, evaluation: Evaluation, is_slow: bool, feedback: bool) -> bool:
        """Factorise anew, unless the last factors still serve. Returns whether it did."""
        energy = evaluation.energy
        jacobian = energy.jacobian(energy.heating_slope())
        feedback &= isinstance(self.flow, StraightFlow) and bool(evaluation.fields.problem.supply.plenums)
        network = self.body.shape.network
        drift = _DRIFT if network and network.is_solved_directly and not is_slow else _DRIFT_IF_CHEAP
        if (
            feedback == self._has_feedback
            and not self.jacobian.unstable_modes
            and self.jacobian.serves(jacobian, drift)
        ):
            return False
        self.jacobian.renew(jacobian, *(self._feedback(evaluation) if feedback else ()))
        self._has_feedback = feedback
        return True

    def _feedback(self, evaluation: Evaluation) -> Iterator[Feedback]:
        """Of each column's mass flux, and then of each pressure that keeps a given mass flow."""
        assert isinstance(self.flow, StraightFlow)
        fields = evaluation.fields
        shape = self.body.shape
        flow = fields.flow
        step = NOISE * (flow.inflow + NOISE * shape.comm.max(flow.inflow)) + 1e-100
        more = replace(fields, flow=self.flow.carrying(flow.inflow + step, flow.excess))
        effect = (
            flat(Evaluation(more, evaluation.coolant).energy.residual() - evaluation.energy.residual()) / step[:, None]
        )
        by_pressure, by_temperature = self.flow.derivatives(fields.problem, fields.state, evaluation.coolant)
        cause = np.zeros(fields.state.temperatures.shape)
        cause[..., FLUID] = by_temperature
        own = Feedback(effect, flat(cause))
        yield own
        for plenum in fields.problem.supply.plenums:
            if plenum.mass_flow is not None:
                is_fed = self.body.fed_by(plenum)
                lacking = -(is_fed * shape.areas)[:, None] * own.cause
                opening = is_fed * by_pressure
                yield Feedback(effect * opening[:, None], lacking / shape.comm.sum(shape.areas * opening))

    def _step(self, state: WallState, evaluation: Evaluation) -> tuple[WallState, Array]:
        """The state after Newton's step, and how far that moves each unknown against its size."""
        comm = self.body.shape.comm
        improved = evaluation.fields.state
        rise = -self.jacobian.solve(evaluation.energy.residual())
        spans = np.maximum(np.abs(state.excess), np.abs(improved.excess)).max(axis=1, initial=0)
        spans = np.maximum(spans, 1e-3 * comm.max(spans) + 1e-200)
        largest = comm.max(np.maximum(np.abs(state.outflow), np.abs(improved.outflow))) + 1e-200
        change = [
            flat(rise / state.scales),
            (improved.excess - state.excess) * (self.flow.pressure_weight / spans)[:, None],
            0.1 * (improved.outflow - state.outflow) / largest,  # The temperatures follow it, and count in full.
        ]
        return self._within_enthalpies(improved.warmed(rise), evaluation), np.column_stack(change)

    def _within_enthalpies(self, image: WallState, evaluation: Evaluation) -> WallState:
        """The state in which no node has gained or lost much more enthalpy than Newton's step meant it to.

        A specific heat may have a peak, at a critical point or a latent heat. A step in temperature would leap over it,
        to and fro.
        """
        body = self.body
        fields = evaluation.fields
        start = fields.state.temperatures
        end = image.temperatures
        if body.case.coolant.fluid:
            coolant = evaluation.coolant
            pressure = fields.pressure
            end[..., FLUID] = _no_leap(
                lambda fluid, at: body.coolant.state(fluid[at], pressure[at]).enthalpy - coolant.enthalpy[at],
                coolant.specific_heat,
                start[..., FLUID],
                end[..., FLUID],
            )
        if fields.problem.storage and body.follows("specific_heat", "temperature"):
            solid = start[..., SOLID]
            heat = body.heat_content(solid)
            end[..., SOLID] = _no_leap(
                lambda solid, at: (body.heat_content(solid) - heat)[at],
                body.heat_capacity(solid),
                solid,
                end[..., SOLID],
            )
        return image

    def warming(self, heat: Array) -> Array:
        """How this much more heat flow into the solid's nodes would warm them in the last solve."""
        source = np.zeros((*heat.shape, len(PHASES)))
        source[..., SOLID] = heat
        return self.jacobian.solve(source)[..., SOLID]


def _no_leap(gain: Callable[[Array, NDArray[np.bool_]], Array], slope: Array, start: Array, end: Array) -> Array:
    """The temperatures at the `end`, but short of it where the `gain` from the start far outruns its first slope.

    The gain takes all temperatures, and the nodes at which it is wanted.
    """
    rise = end - start
    leaps = np.abs(rise) > NEAR / 100 * np.abs(start)
    if leaps.any():
        leaps[leaps] = (rise[leaps] * gain(end, leaps)) > 1.5 * (slope * rise**2)[leaps]
    if not leaps.any():
        return end
    start, rise = start[leaps], rise[leaps]
    meant = np.broadcast_to(slope, leaps.shape)[leaps] * rise**2
    reached = end.copy()
    share = np.zeros(len(rise))
    for halving in range(1, 15):  # bisection
        reached[leaps] = start + (share + 0.5**halving) * rise
        share += 0.5**halving * (rise * gain(reached, leaps) <= meant)
    reached[leaps] = start + share * rise
    return reached
