"""A transient on the built-in gas, which is solved only as often as the error needs.

Each solve of the gas gives a linear model of it. The wall at the end of a window of time is predicted under a model
extrapolated from the last two solves, and again once the gas is solved over that wall. The difference measures the
error, and sets the next window. If it is small, the wall crosses the window under the model interpolated to its end.

"auto" chooses its grids on sketches, which take one step in each of a few long windows. All take the same windows, so
their error in time drops out of their differences.

While a flight is subsonic, any coolant would lift its slow layer. The gas is then solved without the coolant, and film
theory lowers its heat flux.
"""

import logging
import re
from bisect import bisect_left
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace
from math import inf, nextafter, sqrt
from typing import Any, NamedTuple

import numpy as np

from transcool.case import Case, case_at, gas_of, wall_of
from transcool.coupling.builtin import builtin_gas, faces_of, flies_slowly, gas_reference, uncooled_in
from transcool.coupling.columns import is_graded, on_its_grids, warn_of_unresolved_peak, watched_peaks
from transcool.coupling.given import Forcing
from transcool.coupling.iteration import Step, cold_response
from transcool.coupling.result import Domains, Result, Stopwatch
from transcool.coupling.transient.integrator import BreakdownError, Driver, TimeIntegrator, log_progress
from transcool.coupling.transient.record import Moment, transient_result
from transcool.errors import InputError, SolutionError
from transcool.hotgas import GasFlow
from transcool.interface import Array, Loads, Response
from transcool.logs import holding_warnings, release
from transcool.porous import AssembledWall, Robin, build_wall, response_of
from transcool.properties.gases import mixture_of
from transcool.properties.laws.surface import blown_coefficient

_log = logging.getLogger(__name__)

_NUMBER = re.compile(r"[-+\d.][-+\d.e]*")
TOLERANCE = 1.5
"""K between prediction and correction. The correction's own error is about a sixth of that."""
_SKETCHY = 40.0
"""The factor on that, and on the first window, in a sketch."""
_NEAR_THE_PEAK = 0.03
"""Of it. Neither its windows nor its grids put a sketch further off."""
_GAS_TOLERANCE = 1e-6
"""It leaves an error of up to 0.005% in the heat flux."""
_ERROR_IN_TIME = 0.3
"""K, which the steps and the windows may leave in the peak."""
_FIRST_WINDOW = 1e-3
_SHORTEST_WINDOW = 1e-5
"""Of the span."""
_LONGEST_SPAN = 100.0
"""s. The span is the duration up to this, since the wall is no slower in a longer run."""
_PROBE = 0.01
"""The share by which the wall is warmed to see how the heat flux follows."""


class Contact(NamedTuple):
    """The wall as the gas meets it at one time."""

    time: float
    wall: Response


class _GasModel(NamedTuple):
    """The gas at one time: its loads over a wall at this temperature, and how the heat flux falls from there."""

    time: float
    temperature: Array
    pressure: Array
    heat_flux: Array
    coefficient: Array


def _blend(first: _GasModel, second: _GasModel, share: float) -> _GasModel:
    pairs: Iterable[tuple[Any, Any]] = zip(first, second, strict=True)
    return _GasModel(*(new + (share - 1) * (new - old) for old, new in pairs))


def _between(first: _GasModel, second: _GasModel) -> Driver:
    """Linear in time through two models, and beyond them."""

    def driver(time: float) -> Forcing:
        share = (time - first.time) / (second.time - first.time) if second.time > first.time else 1.0
        now = _blend(first, second, share)
        pressure = np.maximum(now.pressure, np.minimum(first.pressure, second.pressure) / 2)
        return Forcing(Loads(pressure, now.heat_flux), Robin(np.maximum(now.coefficient, 0), now.temperature))

    return driver


class _Gas:
    """The gas at one time, with the case's values at an `instant` that may lie just before it."""

    def __init__(self, case: Case, edges: Array, time: float, instant: float, watch: Stopwatch) -> None:
        self._case = case
        self._time = time
        self._instant = instant
        self._watch = watch
        now = case_at(case, instant)
        with watch("hot_gas"):
            try:
                self._solver = builtin_gas(now, edges)
            except InputError as error:  # An inflow that served at the start has left the gas path's range.
                raise (SolutionError(str(error)) if time else error) from None
        self._mixture = mixture_of(gas_of(now))
        self._recovery_temperature = gas_reference(now).recovery_temperature
        self._coefficient: Array | None = None

    def over(self, wall: Response) -> _GasModel:
        """Its model about this wall. The coefficient is measured on the first wall, which later ones must be near."""
        blown = _blown(self._case, self._instant, wall)
        with self._watch("hot_gas"):
            loads = self._solver.solve(Response(wall.temperature, blown), _GAS_TOLERANCE)
            if self._coefficient is None:
                rise = _PROBE * max(float(wall.temperature.max()), 0.1 * self._recovery_temperature)
                warmer = self._solver.solve(Response(wall.temperature + rise, blown), 10 * _GAS_TOLERANCE)
                self._coefficient = np.maximum((loads.heat_flux - warmer.heat_flux) / rise, 0)
        capacity_flux = (wall.mass_flux - blown) * self._mixture.specific_heat(wall.temperature)
        left = blown_coefficient(1.0, capacity_flux / np.maximum(self._coefficient, 1e-30))
        return _GasModel(self._time, wall.temperature, loads.pressure, left * loads.heat_flux, left * self._coefficient)


@dataclass(frozen=True)
class _Trajectory:
    """A run on one pair of grids."""

    case: Case
    edges: Array
    wall: AssembledWall
    last: Moment
    extremes: list[Contact]
    """Under the hottest gas, and in the thinnest air."""
    history: list[Step]
    ends: list[float]
    """Of the windows in that, s."""
    failure: SolutionError | None

    @property
    def peak_temperature(self) -> float:
        return float(self.last.record.peak.temperatures.max())

    @property
    def peaks(self) -> Array:
        """It implements `Trial`."""
        return self._peaks_in_time().max(axis=0)

    @property
    def ends_up_to_the_peaks(self) -> list[float]:
        """As far as those could lie on other grids, and one window more. A deep layer's comes late."""
        is_near = (self._peaks_in_time() >= (1 - _NEAR_THE_PEAK) * self.peaks).any(axis=1)
        latest = self.last.record.rows[np.flatnonzero(is_near)[-1]].time
        return self.ends[: bisect_left(self.ends, latest) + 2]

    def _peaks_in_time(self) -> Array:
        rows = self.last.record.rows
        return np.array([watched_peaks(self.wall.case, row.peak_temperature, row.layer_peaks) for row in rows])


def integrate(case: Case, coarse: bool) -> Result:
    """March the case's wall under its gas. A run that breaks down returns what it has, as not converged."""
    watch = Stopwatch()

    with holding_warnings() as warnings:
        trajectory, figures = _on_its_grids(case, coarse, watch)
    release(warnings)
    peak = trajectory.last.record.peak
    contacts = [Contact(moment.time, response_of(moment.columns)) for moment in (peak, trajectory.last)]
    with watch("hot_gas"):
        flow = last_flow(
            trajectory.case, trajectory.edges, [*trajectory.extremes, *contacts], trajectory.failure is not None
        )
        uncooled = None
        if flow is not None:
            gas = builtin_gas(case_at(trajectory.case, nextafter(trajectory.last.time, 0)), trajectory.edges)
            uncooled = uncooled_in(gas, trajectory.last.columns.solid_temperature)
    failure = None if trajectory.failure is None else str(trajectory.failure)
    domains = Domains(trajectory.wall, flow, cause=trajectory.failure, uncooled=uncooled)
    result = transient_result(case, domains, trajectory.last, watch.read(), trajectory.history, failure)
    if result.converged:
        warn_of_unresolved_peak(trajectory.wall, peak.temperatures)
    return replace(result, summary={**result.summary, **figures})


def _on_its_grids(case: Case, coarse: bool, watch: Stopwatch) -> tuple[_Trajectory, dict[str, float | None]]:
    def in_full(case: Case, edges: Array, coarser: _Trajectory | None = None) -> _Trajectory:
        return _Windows(case, edges, watch).integrate()

    def sketched(case: Case, edges: Array, coarser: _Trajectory | None) -> _Trajectory:
        ends = coarser.ends_up_to_the_peaks if coarser else ()
        return _Windows(case, edges, watch, is_sketch=True, ends=ends).integrate()

    if is_graded(case) and not coarse:
        with holding_warnings() as warnings:
            sketch, figures = on_its_grids(case, sketched, coarse=False, other_error=_ERROR_IN_TIME, frugal=True)
        trajectory = in_full(sketch.case, sketch.edges)
        if trajectory.failure is not None:
            return trajectory, {"peak_error": None}
        # Beside a fold, a sketch may take another course, and then says nothing of the grids that this one needs.
        if sketch.failure is None and np.abs(sketch.peaks / trajectory.peaks - 1).max() < _NEAR_THE_PEAK:
            release(warnings)
            return trajectory, figures
    return on_its_grids(case, in_full, coarse=coarse, other_error=_ERROR_IN_TIME)


class _Windows:
    """Takes the wall through the windows. Those of a sketch may be given by their `ends`."""

    def __init__(
        self, case: Case, edges: Array, watch: Stopwatch, *, is_sketch: bool = False, ends: Sequence[float] = ()
    ) -> None:
        self._case = case
        self._edges = edges
        self._watch = watch
        self._wall = build_wall(wall_of(case), faces_of(case_at(case, 0), edges))
        self._integrator = TimeIntegrator(case, self._wall, ends)
        self._advance = self._integrator.leap if is_sketch else self._integrator.advance
        self._history: list[Step] = []
        self._span = min(self._integrator.duration, _LONGEST_SPAN)
        self._ends: list[float] = []
        self._duration = ends[-1] if ends else self._integrator.duration
        self._speaks = not is_sketch
        laxity = inf if ends else _SKETCHY if is_sketch else 1.0
        self._tolerance = laxity * TOLERANCE
        self._window = self._first_window = laxity * _FIRST_WINDOW * self._span
        self._extremes: dict[str, tuple[float, Contact]] = {}

    def integrate(self) -> _Trajectory:
        moment = self._start()
        self._watch_gas(moment)
        failure = None
        try:
            while moment.time < self._duration:
                moment = self._to_next_jump(moment)
        except BreakdownError as error:
            moment = error.last
            failure = error
        extremes = [contact for _, contact in self._extremes.values()]
        return _Trajectory(self._case, self._edges, self._wall, moment, extremes, self._history, self._ends, failure)

    def _start(self) -> Moment:
        """The gas's pressure sets a plenum's flow, so the gas is solved before the wall starts."""
        cold = cold_response(self._wall)
        initial = np.full_like(cold.temperature, self._wall.case.sample.initial_temperature)
        try:
            model = self._gas(0.0).over(Response(initial, cold.mass_flux))
            return self._integrator.start(_between(model, model)(0.0))
        except SolutionError as error:
            raise type(error)(f"At t = 0 s: {error}") from None

    def _to_next_jump(self, moment: Moment) -> Moment:
        """Behind a jump, nothing can be extrapolated from before it."""
        integrator = self._integrator
        end = min([self._duration, *(time for time in integrator.jumps if time > moment.time)])
        try:
            moment, model = self._settled(moment)
        except SolutionError as error:
            raise BreakdownError(moment, error) from None
        earlier = model
        self._window = self._first_window
        while moment.time < end:
            later, moment = self._cross_window(moment, min(end, integrator.next_corner(moment.time)), earlier, model)
            earlier = model
            model = later
        return moment

    def _settled(self, moment: Moment) -> tuple[Moment, _GasModel]:
        """Gas and coolant as they are just after this moment."""
        model = self._gas(moment.time).over(response_of(moment.columns))
        for _ in range(2):
            seen = moment.columns.mass_flux
            moment = self._integrator.after_jump(moment, _between(model, model)(moment.time))
            if np.abs(moment.columns.mass_flux - seen).max() <= 1e-3 * seen.max():
                break
            model = self._gas(moment.time).over(response_of(moment.columns))
        return moment, model

    def _cross_window(
        self, moment: Moment, limit: float, earlier: _GasModel, model: _GasModel
    ) -> tuple[_GasModel, Moment]:
        """The gas and the wall at the end of the next window that the error allows."""
        shortest = _SHORTEST_WINDOW * self._span
        expected = _between(earlier, model)
        while True:
            left = limit - moment.time
            length = left if left <= 1.1 * self._window else min(self._window, left / 2)
            end = limit if length == left else moment.time + length
            try:
                later, miss = self._gas_at(end, moment, expected)
                if miss <= self._tolerance or length <= shortest:
                    with self._watch("wall"):
                        reached = self._advance(moment, end, _between(model, later))
                    break
                # Behind a corner, the past misleads. A third of the way, this line misses as an extrapolation would.
                expected = _between(model, later)
            except SolutionError as error:
                if length <= shortest:
                    raise (error if isinstance(error, BreakdownError) else BreakdownError(moment, error)) from None
            self._window = length / 3
        ideal = 0.85 * length * sqrt(self._tolerance / max(miss, 1e-9))
        self._window = float(np.clip(ideal, length / 3, max(2.5 * length, self._window)))
        self._note(reached, miss)
        if self._speaks:
            log_progress(moment, reached, self._duration)
        return later, reached

    def _gas_at(self, end: float, moment: Moment, expected: Driver) -> tuple[_GasModel, float]:
        """At the end of a window, and by how many K that moves the wall from where the `expected` gas takes it."""
        state = None

        def wall_under(driver: Driver) -> Response:
            nonlocal state
            with self._watch("wall"):
                state, columns = self._integrator.predict(moment, end, driver(end), state)
            return response_of(columns)

        gas = self._gas(end, just_before=True)
        predicted = wall_under(expected)
        model = gas.over(predicted)
        if self._tolerance == inf and not self._wall.redistributes:
            return model, 0.0
        corrected = wall_under(_between(model, model))
        change = corrected.temperature - predicted.temperature
        if self._wall.redistributes:
            # A model knows nothing of the blowing. In long windows, its lag would swing the wall to and fro.
            again = gas.over(corrected)
            further = wall_under(_between(again, again)).temperature - corrected.temperature
            slowing = change - further
            share = float(np.clip(change @ slowing / (slowing @ slowing + 1e-30), 0, 1))  # Aitken's
            model = _blend(model, again, share)
            change += share * further
        return model, float(np.abs(change).max())

    def _gas(self, time: float, *, just_before: bool = False) -> _Gas:
        return _Gas(self._case, self._edges, time, nextafter(time, 0) if just_before else time, self._watch)

    def _watch_gas(self, moment: Moment) -> None:
        case = case_at(self._case, nextafter(moment.time, 0))
        gas = gas_of(case)
        measures = {"hot": gas_reference(case).recovery_temperature}
        if gas.contour is None and gas.height is None:
            measures["thin"] = -gas.static_state[1]
        for name, measure in measures.items():
            if name not in self._extremes or measure > self._extremes[name][0]:
                self._extremes[name] = (measure, Contact(moment.time, response_of(moment.columns)))

    def _note(self, moment: Moment, miss: float) -> None:
        self._watch_gas(moment)
        self._ends.append(moment.time)
        row = moment.record.rows[-1]
        self._history.append(Step(len(self._history) + 1, miss, row.peak_temperature, row.heat_load, row.mass_flow))


def _blown(case: Case, time: float, wall: Response) -> Array:
    """The coolant's mass flux as the boundary layer gets it."""
    return np.zeros_like(wall.mass_flux) if flies_slowly(case, time) else wall.mass_flux


def march_on(case: Case, edges: Array) -> tuple[AssembledWall, Moment]:
    """The wall on these columns, and its last moment, for a study that needs no more. Raises why it broke down."""
    trajectory = _Windows(case, edges, Stopwatch()).integrate()
    if trajectory.failure is not None:
        raise trajectory.failure
    return trajectory.wall, trajectory.last


def last_flow(case: Case, edges: Array, contacts: Sequence[Contact], broke_down: bool) -> GasFlow | None:
    """The flow at the last contact; None where a run that broke down has none to show.

    It carries the first caution of each kind that any of the contacts gives, and those are logged.
    """
    with holding_warnings():
        flows = [_flow_at(case, edges, contact, broke_down) for contact in contacts]
    by_kind: dict[str, str] = {}
    for contact, flow in zip(contacts, flows, strict=True):
        for caution in flow.cautions if flow else ():
            by_kind.setdefault(_NUMBER.sub("", caution), f"At t = {contact.time:.5g} s: {caution}")
    for caution in by_kind.values():
        _log.warning("%s", caution)
    return flows[-1] and replace(flows[-1], cautions=tuple(by_kind.values()))


def _flow_at(case: Case, edges: Array, contact: Contact, broke_down: bool) -> GasFlow | None:
    instant = nextafter(contact.time, 0)
    wall = Response(contact.wall.temperature, _blown(case, instant, contact.wall))
    case = case_at(case, instant)
    gas = builtin_gas(case, edges)
    try:
        gas.solve(wall)
        return gas.flow(wall_of(case).coolant_temperature)
    except SolutionError as error:
        if not broke_down:
            raise SolutionError(f"At t = {contact.time:.5g} s: {error}") from None
        return None
