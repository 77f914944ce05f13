"""The numerical wall as a `Wall`: it solves, refines its grid through the depth, and solves again."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace
from functools import cached_property
from math import inf, sqrt

import numpy as np
from numpy.typing import NDArray

from transcool.case import WallCase
from transcool.errors import SolutionError
from transcool.interface import Array, Loads, Response
from transcool.nonlinear import BALANCED, EXACT, NEAR, Progress, finished
from transcool.porous.numerical import findings, pseudo_time
from transcool.porous.numerical.body import Body
from transcool.porous.numerical.energy import Energy, heating_of
from transcool.porous.numerical.equations import Equations, Evaluation, Fields
from transcool.porous.numerical.grid import THINNEST, THINNEST_IF_FLOWS_VANISH, DepthGrid, Scales, first_grid, refined
from transcool.porous.numerical.linear import Factorisation, Jacobian
from transcool.porous.numerical.shape import Shape
from transcool.porous.numerical.state import FLUID, PHASES, SOLID, Problem, Storage, WallState
from transcool.porous.numerical.straight import StraightFlow
from transcool.porous.solution import Columns, Findings, HeatFlows, Levels, Profiles, Robin, findings_of, scaled
from transcool.porous.supply import Supply
from transcool.properties.choice import coolant_model
from transcool.properties.curves import values_of

_STAGE_TOLERANCE = 2e-5
"""On the last step of Newton's method, which is still made."""
_ERROR_INDICATOR = 2e-4
"""The most that an element's last Legendre term may be, against the range of its field."""
_LEAST_RISE_IN_TIME = 1500.0
"""K, against which a transient's elements are judged. Its first small rise has no need of fine ones."""
_SUDDEN_RISE = 10.0
"""K, across the first element under a load that starts at once."""
_THINNEST_AT_A_CORNER = 0.01
"""Of the wall. No element resolves the cross-flow where one layer's material steps beneath another, or zones meet."""
_MOST_ELEMENTS = 40
"""For each layer."""

Solved = tuple[WallState, Evaluation]
LoadsOver = Callable[[Response], tuple[Loads, Robin | None]]
"""What acts on a wall that shows the gas this response."""


class NumericalWall:
    """The columns under this rank's faces of any wall. Each solve starts from the last. It is collective."""

    def __init__(self, case: WallCase, shape: Shape, supply: Supply, state: WallState | None = None) -> None:
        self._case = case
        self.shape = shape
        self._supply = supply
        self._coolant = coolant_model(case.coolant)
        self._equations: Equations | None = None
        self._is_refused = False
        self.state = state
        """From which the next solve starts; None for a cold wall."""

    def solve(self, loads: Loads, robin: Robin | None = None, tolerance: float = EXACT) -> Columns:
        """It implements `Wall`. Of several steady states it finds the one that the wall would reach from its last."""
        problem = self._problem(loads, robin)
        if self.shape.network and not self.shape.network.is_solved_directly:
            tolerance = max(tolerance, BALANCED)  # Under multigrid each further digit costs as much as the first.
        cold = self.state is None
        state = self.state or self._uniform_state(problem, problem.supply.temperature)
        state, evaluation = self._solved(problem, state, tolerance, marches=cold and self.redistributes)
        while True:
            columns = self._columns_of(state, evaluation, loads.pressure, examined=True)
            # A state that is refused on two grids is not worth a finer one, and a boiling coolant could take any.
            was_refused, self._is_refused = self._is_refused, findings_of(columns).objection is not None
            finer = None if was_refused and self._is_refused else self.finer_grid(state, evaluation, 0.0, THINNEST)
            if finer is None:
                self.state = state
                return columns
            state, evaluation = self._solved(problem, state.on(finer), tolerance)

    @property
    def redistributes(self) -> bool:
        """Whether the flow follows the temperatures, so that the wall may have several steady states, or none."""
        return bool(self._supply.plenums) or self.shape.smoothing is not None

    def uniform_state(self, problem: Problem, temperature: float) -> WallState:
        """A wall at one temperature, with the flow that it passes, on elements that suit that flow."""
        return self._uniform_state(self._on_columns(problem), temperature)

    def adopt(self, state: WallState, loads: Loads) -> None:
        """Start from a state of the faces, such as `state_of_faces` gives.

        It keeps its elements, unless this wall would start from thinner ones at its hot face.
        """
        first = self._uniform_state(self._problem(loads, None), self._supply.temperature).grid
        state = replace(state.unpacked(self.shape.on_columns(state.packed())), grid=state.grid.scaled_to(first))
        self.state = state.on(first) if 2 * first.heights[-1] < state.grid.heights[-1] else state

    def state_of_faces(self) -> WallState | None:
        """The last state, as the mean over each face."""
        return self.state and self.state.unpacked(self.shape.on_faces(self.state.packed()))

    def response(self, state: WallState) -> Response:
        """What the gas sees of a state."""
        return Response(*map(self.shape.on_faces, (state.temperatures[:, -1, SOLID], np.maximum(state.outflow, 0))))

    def with_supply(self, supply: Supply) -> "NumericalWall":
        """The same wall, cold, with another supply."""
        return NumericalWall(self._case, self.shape, supply)

    def warm_up(self, loads_over: LoadsOver, loads: Loads) -> Iterator[Progress[WallState]]:
        """The states that follow its last, or a cold one under the pressure of these `loads`."""
        state = self.state or self._uniform_state(self._problem(loads, None), self._supply.temperature)
        return pseudo_time.warm_up(self, self._problem_at(loads_over), state, lags=True)

    def cool_down(self, loads_over: LoadsOver, loads: Loads, temperature: float) -> Iterator[Progress[WallState]]:
        """Upper bounds on the hottest steady state, which fall towards it from a temperature above it."""
        problem = self._problem(loads, None)
        grid = self._uniform_state(problem, self._supply.temperature).grid
        hot = self._uniform(problem, grid, temperature).state
        return pseudo_time.cool_down(self.equations_on(grid), self._problem_at(loads_over), hot)

    def solved_near(self, loads: Loads, robin: Robin | None, state: WallState, tolerance: float) -> WallState | None:
        """The steady state near this one, on its elements; None if there is none."""
        solved = self._near(self._problem(loads, robin), state, tolerance)
        return solved and solved[0]

    def is_near(self, one: WallState, other: WallState) -> bool:
        """Whether two states lie so close that no other steady state is likely between them."""
        return pseudo_time.distance(self.shape, one, other) < 4 * NEAR

    def stage(self, problem: Problem, guess: WallState, *, examined: bool = True) -> tuple[WallState, Columns]:
        """The state at the end of an implicit step in time, on the elements of the guess.

        One that is not `examined` comes without findings, and so without any objection.
        """
        state, self._last_stage = self._solved(self._on_columns(problem), guess, _STAGE_TOLERANCE)
        return state, self._columns_of(state, self._last_stage, problem.loads.pressure, examined)

    def heat_content(self, state: WallState) -> Array:
        """Of each node's solid, in J per m² of the hot face."""
        return self.equations_on(state.grid).body.heat_content(state.temperatures[..., SOLID])

    def warming_by(self, heat: Array, storage: Storage) -> float:
        """The largest change in K that this much more heat at the nodes would make in the last stage."""
        assert self._equations is not None
        return self.shape.comm.max(np.abs(self._equations.warming(heat / storage.duration)))

    def finer(self, start: WallState, end: WallState) -> WallState | None:
        """The start of a step on finer elements, if the last stage, which reached its `end`, needs them."""
        grid = self.finer_grid(end, self._last_stage, _LEAST_RISE_IN_TIME, THINNEST_IF_FLOWS_VANISH)
        return _with_its_heat(start, self._last_stage.fields.body, self.equations_on(grid).body) if grid else None

    def _solved(self, problem: Problem, state: WallState, tolerance: float, marches: bool = False) -> Solved:
        """By Newton's method, and where that fails or cannot be trusted, after a march in pseudo-time."""
        if not marches and (solved := self.equations_on(state.grid).solve(problem, state, tolerance)):
            return solved
        path = pseudo_time.warm_up(self, lambda _: problem, state, lags=False)
        if solved := finished(path, lambda resting: self._near(problem, resting, tolerance)):
            return solved
        raise findings.numerics_failure(self._case)

    def _near(self, problem: Problem, state: WallState, tolerance: float) -> Solved | None:
        solved = self.equations_on(state.grid).solve(problem, state, tolerance)
        return solved if solved and self.is_near(state, solved[0]) else None

    def _problem(self, loads: Loads, robin: Robin | None) -> Problem:
        return self._on_columns(Problem(loads, robin, self._supply))

    def _problem_at(self, loads_over: LoadsOver) -> pseudo_time.ProblemAt:
        return lambda state: self._problem(*loads_over(self.response(state)))

    def _on_columns(self, problem: Problem) -> Problem:
        """The conditions on the faces, as the columns beneath them feel them."""
        shape = self.shape
        loads, robin = scaled(problem.loads, problem.robin, self._case.model.heat_flux_factor)
        felt = shape.on_columns(loads.pressure)
        if shape.smoothing is not None:
            highest = shape.comm.max(loads.pressure)
            felt = np.maximum(highest + shape.smoothing @ (loads.pressure - highest), felt / 2)
        return replace(
            problem,
            loads=Loads(felt, shape.on_columns(loads.heat_flux)),
            robin=robin
            and Robin(shape.on_columns(robin.coefficient), shape.on_columns(robin.temperature), robin.blown),
            supply=replace(problem.supply, mass_flux=shape.on_columns(problem.supply.mass_flux)),
        )

    def _columns_of(self, state: WallState, evaluation: Evaluation, gas_pressure: Array, examined: bool) -> Columns:
        """The public record of a solved state."""
        on_faces = self.shape.on_faces
        fields = replace(evaluation.fields, state=state)
        interior = NumericalInterior(fields, evaluation.energy, evaluation.coolant.flow_work, self._frozen_flow)
        return Columns(
            pressure=gas_pressure,
            heat_flux=on_faces(evaluation.energy.heating.heat_flux) / self._case.model.heat_flux_factor,
            mass_flux=on_faces(np.maximum(fields.flow.outflow, 0)),
            fluid_temperature=on_faces(state.temperatures[:, -1, FLUID].copy()),
            solid_temperature=on_faces(state.temperatures[:, -1, SOLID].copy()),
            reservoir_pressure=on_faces(_pressures_behind(fields)),
            _interior=interior,
            _findings=interior.findings() if examined else Findings(),
        )

    def finer_grid(self, state: WallState, last: Evaluation, least_rise: float, thinnest: float) -> DepthGrid | None:
        """Elements that resolve a state better, if it needs them. Its rise counts as at least this one, in K."""
        if len(state.grid) > _MOST_ELEMENTS * len(self._case.layers):
            return None
        if self.shape.smoothing:
            has_corners = len(self._case.layers) > 1 or len(self._case.zones) > 1
            thinnest = max(thinnest, _THINNEST_AT_A_CORNER if has_corners else THINNEST_IF_FLOWS_VANISH)
        return refined(state.grid, _unresolved(state, last, least_rise), thinnest)

    def equations_on(self, grid: DepthGrid) -> Equations:
        """They keep their factorisations for as long as the grid stays."""
        if self._equations is None or self._equations.body.grid is not grid:
            self._equations = Equations(Body(self._case, self._coolant, self.shape, grid))
            self._frozen_flow = Factorisation(self._equations.body)
        return self._equations

    def _uniform_state(self, problem: Problem, temperature: float) -> WallState:
        rough = self._uniform(problem, first_grid(self._case, Scales()), temperature)
        scales = rough.body.scales(problem, rough.flow, temperature)._replace(
            finest_load=min(self._finest_load(), self._sudden_load(problem, temperature)),
            finest_at_back=self._sudden_back_face(problem, temperature),
        )
        return self._uniform(problem, first_grid(self._case, scales), temperature).state

    def _uniform(self, problem: Problem, grid: DepthGrid, temperature: float) -> Fields:
        """Its coolant flows straight through, which is a fair start for cross-flow too."""
        nodes = (len(self.shape.x), len(grid.y))
        still = WallState(grid, np.full((*nodes, len(PHASES)), temperature), np.zeros(nodes), np.zeros(nodes[0]))
        body = Body(self._case, self._coolant, self.shape, grid)
        coolant = self._coolant.state(np.full(nodes, temperature), body.pressure(problem, still.excess))
        flow = StraightFlow(body).improve(problem, still, coolant)
        return Fields(body, problem, replace(still, excess=flow.excess, outflow=flow.outflow), flow)

    def _finest_load(self) -> float:
        """A few times the depth to which a change of the load from one column to the next is felt, m."""
        layer = self._case.layers[-1]
        along = max(values_of(layer.conductivity_along))
        if self.shape.narrowest is None or along == 0:
            return inf
        return 8 * self.shape.narrowest * sqrt(min(values_of(layer.solid_conductivity)) / along)

    def _sudden_load(self, problem: Problem, temperature: float) -> float:
        """The height in m of an element that follows the first instants under a load that is there from the start."""
        if self._case.transient is None:
            return inf
        face = np.full_like(problem.loads.heat_flux, temperature)
        heat_flux = self.shape.comm.max(np.abs(heating_of(problem, face, 0 * face).heat_flux))
        return _SUDDEN_RISE * min(values_of(self._case.layers[-1].solid_conductivity)) / max(heat_flux, 1e-9)

    def _sudden_back_face(self, problem: Problem, temperature: float) -> float:
        """The same for a fixed back face, if the wall starts at another temperature."""
        jumps = problem.supply.temperature != temperature
        is_sudden = jumps and self._case.transient is not None and not self._case.insulated
        return THINNEST_IF_FLOWS_VANISH * self._case.thickness if is_sudden else inf


@dataclass(frozen=True, eq=False)
class NumericalInterior:
    """It implements `Interior`."""

    fields: Fields
    energy: Energy
    flow_work: Array
    frozen_flow: Factorisation
    """For the equations in a flow, and under a heat flux, that do not respond."""

    @cached_property
    def extremes(self) -> findings.Extremes:
        """Its first use is collective."""
        return findings.extremes_of(self.fields, self.flow_work)

    @cached_property
    def backflow(self) -> SolutionError | None:
        """The error that says where hot gas would enter, if it would. Its first use is collective."""
        return findings.backflow(self.fields)

    def findings(self) -> Findings:
        fields = self.fields
        body = fields.body
        mach = findings.pore_mach_numbers(fields, self.flow_work)
        backflow = self.backflow
        return Findings(
            objection=(None if fields.problem.storage else backflow) or findings.objection(fields, mach),
            pore_mach_number=body.shape.on_faces(mach),
            inflow=body.shape.on_faces(fields.flow.inflow) if body.case.model.porous == "2d" else None,
            range_notes=findings.range_notes(body.case, self.extremes),
        )

    @property
    def thickness(self) -> float:
        return self.fields.body.shape.least_thickness

    def profiles(self, levels: Levels) -> Profiles:
        return self.fields.profiles(levels)

    def layer_peaks(self) -> Array:
        body = self.fields.body
        solid = body.shape.on_faces(self.fields.state.temperatures[..., SOLID])
        return np.column_stack([solid[:, nodes].max(axis=1) for nodes in body.grid.nodes_of_layers])

    def heat_flows(self) -> HeatFlows:
        return HeatFlows(*map(self.fields.body.shape.on_faces, vars(self.energy.heat_flows()).values()))

    def warming(self, extra_heat_flux: Array) -> Array:
        shape = self.fields.body.shape
        if not self.frozen_flow.serves(self._plain_jacobian, tolerance=0.15):
            self.frozen_flow.renew(self._plain_jacobian)
        heat = np.zeros(self.fields.state.temperatures.shape)
        heat[:, -1, SOLID] = self.fields.body.case.model.heat_flux_factor * shape.on_columns(extra_heat_flux)
        return shape.on_faces(self.frozen_flow.solve(heat)[:, -1, SOLID])

    @cached_property
    def _plain_jacobian(self) -> Jacobian:
        """A trace of the Robin condition stays, for columns that nothing else cools."""
        return self.energy.jacobian(1e-3 * self.energy.heating.coefficient)


def _pressures_behind(fields: Fields) -> Array:
    """At the back face. Behind a solid stretch it is the highest of its zone."""
    body = fields.body
    is_fed = body.shape.passable[:, 0]
    behind = fields.pressure[:, 0]
    highest = [body.shape.comm.max(behind[is_fed & (body.zone == zone)]) for zone in range(len(body.case.zones))]
    return np.where(is_fed, behind, np.where(np.isfinite(highest), highest, max(highest))[body.zone])


def _unresolved(state: WallState, last: Evaluation, least_rise: float) -> NDArray[np.bool_]:
    """The elements in which any column's temperatures, enthalpy, drag or pressure have too large an error indicator."""
    shape = last.fields.body.shape
    coolant = last.coolant
    temperatures = state.temperatures
    hottest = temperatures.max(axis=(1, 2))
    rise = hottest - temperatures.min(axis=(1, 2))
    if shape.network is not None:  # Neighbours warm a column that has no load of its own.
        rise = np.maximum(rise, 0.3 * shape.comm.max(rise))
    rise = np.maximum(rise, np.maximum(least_rise, 1e-6 * hottest))
    drag = coolant.flow_work * coolant.viscosity
    flowing = last.fields.body.passable[..., 0].T

    def tails(field: Array, span: Array) -> Array:
        return np.abs(state.grid.last_terms(field)) / span

    indicators = [
        tails(temperatures[..., FLUID], rise),
        tails(temperatures[..., SOLID], rise),
        flowing * tails(coolant.enthalpy, rise * coolant.specific_heat.mean(axis=1)),
        flowing * tails(drag, 5 * drag.max(axis=1)),
        flowing * tails(state.excess, np.abs(state.excess).max(axis=1) + 1e-200),
    ]
    return np.max(shape.comm.collect(np.max(indicators, axis=(0, 2), initial=0)), axis=0) > _ERROR_INDICATOR


def _with_its_heat(state: WallState, coarse: Body, fine: Body) -> WallState:
    """The state on the `fine` body's elements, which are parts of the `coarse` one's.

    Where the specific heat varies, interpolated temperatures would hold another heat. So the heat is interpolated, and
    the temperatures that hold it are found by bisection.
    """
    moved = state.on(fine.grid)
    if not coarse.follows("specific_heat", "temperature"):
        return moved
    heat = fine.heat_of(coarse.grid.on_parts(coarse.specific_energy(state.temperatures[..., SOLID]), fine.grid))
    temperatures = moved.temperatures.copy()
    low = temperatures[..., SOLID] / 2
    high = temperatures[..., SOLID] * 2
    for _ in range(50):
        temperatures[..., SOLID] = middle = (low + high) / 2
        too_hot = fine.heat_content(middle) > heat
        low = np.where(too_hot, low, middle)
        high = np.where(too_hot, middle, high)
    return replace(moved, temperatures=temperatures)
