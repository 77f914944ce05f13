"""The numerical wall as a `Wall`: it solves, refines its grid through the depth, and solves again."""

from dataclasses import replace
from math import inf, sqrt

import numpy as np

from transcool.case import WallCase
from transcool.interface import Array, Loads
from transcool.porous.numerical import refusals
from transcool.porous.numerical.body import Body
from transcool.porous.numerical.cross import CrossFlow
from transcool.porous.numerical.depths import THINNEST, Scales, first_depths, refined
from transcool.porous.numerical.elements import Depths
from transcool.porous.numerical.face import heating_of
from transcool.porous.numerical.interior import NumericalInterior
from transcool.porous.numerical.iteration import Equations, Outcome, settle
from transcool.porous.numerical.pace import TOLERANCE
from transcool.porous.numerical.ranges import range_notes
from transcool.porous.numerical.remeshing import with_its_heat
from transcool.porous.numerical.roughness import rough_elements
from transcool.porous.numerical.section import Section
from transcool.porous.numerical.shape import Shape
from transcool.porous.numerical.state import FACES, FLUID, PHASES, SOLID, Pressures, Problem, Storage, WallState
from transcool.porous.numerical.straight import StraightFlow
from transcool.porous.numerical.system import System
from transcool.porous.solution import Columns, Findings, Robin
from transcool.porous.supply import Supply
from transcool.properties.choice import coolant_model
from transcool.properties.curves import values_of

_ESTIMATE_TOLERANCE = 3e-6
_STAGE_TOLERANCE = 2e-5
"""On the last sweep's change, which is still made."""
_LEAST_RISE_IN_TIME = 1500.0
"""K, against which a transient's elements are judged. Its first small rise has no need of fine ones."""
_SUDDEN_RISE = 10.0
"""K, across the first element under a load that starts at once."""
_THINNEST_IN_TIME = 1e-3
"""Of the wall. As a flow starts from nothing, the layer in which it enters passes through every thickness."""
_MOST_ELEMENTS = 40
"""For each layer."""


class NumericalWall:
    """This rank's columns of any wall. Each solve starts from the last, and the grid only ever gets finer."""

    def __init__(self, case: WallCase, shape: Shape, supply: Supply, guess: WallState | None = None) -> None:
        self._case = case
        self._shape = shape
        self._supply = supply
        self._coolant = coolant_model(case.coolant)
        self._equations: Equations | None = None
        self._last = guess
        self._thinnest = THINNEST

    def solve(self, loads: Loads, robin: Robin | None = None, tolerance: float = TOLERANCE) -> Columns:
        """The steady state under the loads. The result holds the heat flux as a Robin condition changed it.

        The sweeps end with a relative change below the `tolerance`. With the default, the balances close to rounding.
        """
        problem = self._as_felt(Problem(loads, robin, self._supply))
        outcome = None if self._last is None else self._resolved(problem, self._last, tolerance)
        if outcome is None or not outcome.converged:  # A refusal must not depend on the solves before it.
            outcome = self._resolved(problem, self.uniform_state(problem, problem.supply.temperature), tolerance)
        if not outcome.converged:
            raise refusals.failure(self._section(problem, outcome), outcome.coolant.flow_work)
        self._last = outcome.state
        return self._columns_of(problem, outcome, loads.pressure, examined=True)

    def warm_up(self, loads: Loads, temperature: float) -> None:
        """Let the next solve start from a wall at this temperature, and so approach the hottest state from above."""
        self._thinnest = _THINNEST_IN_TIME  # A starved flow enters in a layer that is not worth resolving here.
        self._last = self.uniform_state(self._as_felt(Problem(loads, None, self._supply)), temperature)

    def estimate(self, loads: Loads, robin: Robin | None) -> Columns:
        """It implements `IterativeWall`."""
        return self.solve(loads, robin, _ESTIMATE_TOLERANCE)

    def stage(self, problem: Problem, guess: WallState, *, examined: bool = True) -> tuple[WallState, Columns]:
        """The state at the end of an implicit step in time, on the elements of the guess.

        One that is not `examined` comes without findings, and so without any objection.
        """
        pressure = problem.loads.pressure
        problem = self._as_felt(problem)
        equations = self._equations_on(guess.depths)
        with np.errstate(all="ignore"):
            outcome = settle(equations, problem, guess, _STAGE_TOLERANCE)
        if not outcome.converged:
            raise refusals.failure(self._section(problem, outcome), outcome.coolant.flow_work)
        self._last_coolant = outcome.coolant
        return outcome.state, self._columns_of(problem, outcome, pressure, examined)

    def heat_content(self, state: WallState) -> Array:
        """Of each node's solid, in J per m² of the hot face."""
        body = self._equations_on(state.depths).body
        return body.heat_content(state.temperatures[..., SOLID])

    def warming_by(self, heat: Array, storage: Storage) -> float:
        """The largest change in K that this much more heat at the nodes would make in the last stage."""
        assert self._equations is not None
        source = np.zeros((*heat.shape, len(PHASES)))
        source[..., SOLID] = heat / storage.duration
        return self._overall_max(np.abs(self._equations.heat.approximate(source)[..., SOLID]))

    def finer(self, start: WallState, end: WallState) -> WallState | None:
        """The start of a step on finer elements, if the last stage, which reached its `end`, needs them."""
        if len(end.depths) > _MOST_ELEMENTS * len(self._case.layers):
            return None
        body = self._equations_on(end.depths).body
        rough = rough_elements(body, end, self._last_coolant, _LEAST_RISE_IN_TIME)
        finer = refined(end.depths, rough, _THINNEST_IN_TIME)
        return None if finer is None else with_its_heat(start, body, self._equations_on(finer).body)

    def uniform_state(self, problem: Problem, temperature: float) -> WallState:
        """A wall at one temperature, with the flow that it passes, on elements that suit that flow."""
        state = self._cold(problem, first_depths(self._case, Scales()), temperature)
        supplied = self._coolant.state(np.array([temperature]), np.array([self._overall_max(problem.loads.pressure)]))
        scales = Scales(
            capacity_flux=float(supplied.specific_heat[0]) * self._overall_max(state.pressures.inflow),
            fluid_conductivity=0.0 if self._case.model.fluid_conduction == "off" else float(supplied.conductivity[0]),
            finest_load=min(self._finest_load(), self._sudden_load(problem, temperature)),
            finest_at_back=self._sudden_back_face(problem, temperature),
        )
        return self._cold(problem, first_depths(self._case, scales), temperature)

    def _section(self, problem: Problem, outcome: Outcome) -> Section:
        return Section(self._equations_on(outcome.state.depths).body, problem, outcome.state, outcome.flow)

    def _columns_of(self, problem: Problem, outcome: Outcome, gas_pressure: Array, examined: bool) -> Columns:
        """The public record of a solved state."""
        interior = NumericalInterior(self._section(problem, outcome), outcome.energy, self._plain)
        is_open = interior.section.body.open
        behind = outcome.state.pressure(problem.loads.pressure, FACES)[:, 0]
        face = outcome.state.temperatures[:, -1]
        return Columns(
            pressure=gas_pressure,
            heat_flux=outcome.energy.heating.heat_flux,
            mass_flux=np.maximum(outcome.flow.outflow, 0),
            fluid_temperature=face[:, FLUID].copy(),
            solid_temperature=face[:, SOLID].copy(),
            reservoir_pressure=np.where(is_open, behind, self._overall_max(behind[is_open])),
            _interior=interior,
            _findings=self._findings(interior, outcome) if examined else Findings(),
        )

    def _findings(self, interior: NumericalInterior, outcome: Outcome) -> Findings:
        section = interior.section
        mach = refusals.pore_mach_numbers(section, outcome.coolant.flow_work)
        backflow = interior.backflow
        return Findings(
            objection=(backflow if section.problem.storage is None else None) or refusals.objection(section, mach),
            pore_mach_number=mach,
            inflow=section.flow.inflow if self._case.model.porous == "2d" else None,
            range_notes=range_notes(self._case, interior.spans),
        )

    def _as_felt(self, problem: Problem) -> Problem:
        if self._shape.evening is None:
            return problem
        pressure = problem.loads.pressure
        highest = self._overall_max(pressure)
        felt = np.maximum(highest + self._shape.evening @ (pressure - highest), pressure / 2)
        return replace(problem, loads=replace(problem.loads, pressure=felt))

    def _resolved(self, problem: Problem, state: WallState, tolerance: float) -> Outcome:
        """Settle, and refine until no element is rough."""
        with np.errstate(all="ignore"):  # The sweeps watch for overflow themselves.
            while True:
                equations = self._equations_on(state.depths)
                outcome = settle(equations, problem, state, tolerance)
                if not outcome.converged or len(state.depths) > _MOST_ELEMENTS * len(self._case.layers):
                    return outcome
                rough = rough_elements(equations.body, outcome.state, outcome.coolant)
                finer = refined(state.depths, rough, self._thinnest)
                if finer is None:
                    return outcome
                state = outcome.state.on(finer)

    def _equations_on(self, depths: Depths) -> Equations:
        if self._equations is None or self._equations.body.depths is not depths:
            body = Body(self._case, self._coolant, self._shape, depths)
            self._equations = Equations(
                body, CrossFlow(body) if self._shape.evening else StraightFlow(body), System(body)
            )
            self._plain = System(body)
        return self._equations

    def _cold(self, problem: Problem, depths: Depths, temperature: float) -> WallState:
        nodes = (len(self._shape.x), len(depths.y))
        still = Pressures(np.zeros(nodes), np.zeros(nodes[0]))
        state = WallState(depths, np.full((*nodes, len(PHASES)), temperature), still)
        coolant = self._coolant.state(np.full(nodes, temperature), state.pressure(problem.loads.pressure))
        flow = StraightFlow(Body(self._case, self._coolant, self._shape, depths))
        pressures, _ = flow.improve(problem, state, coolant)
        return WallState(depths, state.temperatures, pressures)

    def _finest_load(self) -> float:
        """A few times the depth to which a change of the load from one column to the next is felt, m."""
        layer = self._case.layers[-1]
        along = max(values_of(layer.conductivity_along))
        if self._shape.narrowest is None or along == 0:
            return inf
        return 8 * self._shape.narrowest * sqrt(min(values_of(layer.solid_conductivity)) / along)

    def _sudden_load(self, problem: Problem, temperature: float) -> float:
        """The height in m of an element that follows the first instants under a load that is there from the start."""
        if self._case.transient is None:
            return inf
        face = np.full_like(problem.loads.heat_flux, temperature)
        heat_flux = self._overall_max(np.abs(heating_of(problem, None, face, 0 * face).heat_flux))
        return _SUDDEN_RISE * min(values_of(self._case.layers[-1].solid_conductivity)) / max(heat_flux, 1e-9)

    def _sudden_back_face(self, problem: Problem, temperature: float) -> float:
        """The same for a fixed back face, if the wall starts at another temperature."""
        jumps = problem.supply.temperature != temperature
        is_sudden = jumps and self._case.transient is not None and not self._case.insulated
        return _THINNEST_IN_TIME * self._case.thickness if is_sudden else inf

    def _overall_max(self, values: Array) -> float:
        return self._shape.comm.max(values)
