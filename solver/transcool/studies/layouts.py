"""A wall's layouts as the problem of a descent: each point is one quick solve."""

import logging
from collections.abc import Sequence
from dataclasses import replace
from functools import partial
from math import log
from typing import TYPE_CHECKING, NamedTuple

import numpy as np

from transcool.case import Case, gas_of, wall_of
from transcool.coupling import Guess, is_graded
from transcool.errors import InputError, SolutionError, TranscoolError
from transcool.interface import Array
from transcool.studies.constraints import Constraints, Reading
from transcool.studies.descent import Point
from transcool.studies.design import Bounds, Design, Places, axis_of
from transcool.studies.limits import Limits, coldest_peak
from transcool.studies.model import Model, Solved, Values
from transcool.studies.stations import Stations, arc_length
from transcool.studies.supply import Supply, gas_pressures
from transcool.studies.workers import Workers, name_of_run

if TYPE_CHECKING:
    from transcool.io.loads import LoadFile

_log = logging.getLogger(__name__)

_TOLERANCE = 0.03
_TOLERANCE_OF_A_NEIGHBOUR = 0.2
"""K between gas and wall. A point's error enters all its differences, so it gets the finer one."""
_NEAR_A_HOT_STATE = -0.1
"""The value of that constraint from which on its differences are worth their cost."""
_BINDS = -0.01
"""The value from which on a constraint is said to bind."""
_SITES_OF_AN_END = 100


class Task(NamedTuple):
    """All on which the result depends."""

    case: Case
    limits: Limits
    bounds: Bounds
    points: int
    max_pressure: float | None
    loads: "LoadFile | None"

    @property
    def name(self) -> str:
        """For the journal."""
        loads = self.loads.fingerprint if self.loads else ""
        arguments = (self.limits.temperatures.tolist(), self.bounds, self.points, self.max_pressure)
        return f"{self.case.model_dump_json()}{arguments}{loads}"


_Entry = tuple[float, list[float], float | None] | str
"""Of the journal: the coolant, the constraints, and that of a hot state if it was asked for; or why there are none."""


class Layouts:
    """It implements `Problem`. Its constraints are those that are read, then the slopes', and last the hot state's."""

    def __init__(self, task: Task, sized: Case, solved: Solved, workers: Workers) -> None:
        """`solved` is the wall of the `sized` case."""
        is_auto = is_graded(sized) and task.loads is None
        stations = Stations.for_auto(wall_of(sized), task.points) if is_auto else Stations.of_faces(solved.wall.x)
        points = {"x": _points_along_x(task, stations, solved, is_auto)}
        windows = None
        if solved.record:
            times, peaks = np.array([[row.time, row.peak_temperature] for row in solved.record.rows]).T
            windows = Stations.in_time(times, peaks)
            points["time"] = _points_in_time(task, windows, windows.highest(times, peaks))
        supply = Supply.of(sized, gas_pressures(sized, solved))
        self.design = Design(sized, task.bounds, supply, points, _ends(task, stations, is_auto))
        self.grain = self.design.grain
        self.room = self.design.room
        stations = replace(stations, slides=bool(self.grain.any()))
        self.constraints = _constraints(task, sized, solved, stations, windows)
        is_cut = is_auto and self.constraints.stations is stations
        self.model = Model(sized, task.loads, edges=stations.edges if is_cut else None)
        self.runs = 0
        self.failure = ""
        """Of the last layout that did not count."""
        self._start = None
        if solved.state:
            state = solved.state.on(stations.edges) if is_auto else solved.state
            self._start = replace(state, gas_refinement=gas_of(sized).refinement)
        self._name = task.name
        self._workers = workers
        self._is_near_a_hot_state = False
        self._trace = 1e-3 * solved.coolant or 1e-30
        """Of coolant. It keeps the logarithm finite."""

    @property
    def difference(self) -> float:
        """Steps in time are the least smooth. Then come an iteration with the gas, and the search for a hot state."""
        if self.model.case.transient:
            return 0.08
        return 0.04 if self.model.loads is None or self._is_near_a_hot_state else 0.005

    def first_point(self) -> Point | None:
        """The bounds may have moved it far from the sized case, and then it may need another supply."""
        design = self.design
        try:
            self.model.case_at(design.values(design.first))
        except SolutionError as error:
            raise InputError(f"The keys that are varied make no valid case. {error}") from None
        near = Point(design.first, 0.0, np.zeros(0), self._start)
        places = (np.clip(near.at + change * design.is_supply, *self.room(near.at)) for change in (0, 0.5, -0.5, 2, -2))
        return next(filter(None, (self.evaluate(at, near) for at in places)), None)

    def evaluate(self, at: Array, near: Point) -> Point | None:
        model = replace(self.model, start=near.state, tolerance=_TOLERANCE)
        solve = partial(_solve, model, self.constraints, self.constraints.limits.counts_hotter_state)
        ((entry, state),) = self._workers.map(solve, [self.design.values(at)])
        point = self._point(at, entry, _NEAR_A_HOT_STATE, state)
        if point:
            self._is_near_a_hot_state |= point.constraints[-1] > _NEAR_A_HOT_STATE
            coolant = self.amount(np.exp(point.objective) - self._trace)
            _log.info("Run %d: %s, %+.1f%% at the nearest limit", self.runs, coolant, 100 * point.constraints.max())
        return point

    def neighbours(self, places: Sequence[Array], near: Point) -> list[Point | None]:
        tasks = self._workers.comm.broadcast([self.design.values(at) for at in places])
        names = [name_of_run(f"{self._name}{self.runs}", values) for values in tasks]
        model = replace(self.model, start=near.state, tolerance=_TOLERANCE_OF_A_NEIGHBOUR)
        read = partial(_read, model, self.constraints, self._is_near_a_hot_state)
        entries = self._workers.recorded(read, tasks, names)
        return [self._point(at, entry, near.constraints[-1]) for at, entry in zip(places, entries, strict=True)]

    def binding(self, case: Case, reading: Reading, point: Point | None) -> list[str]:
        """The limits and the bounds that keep a layout from saving more. One of the descent's has its `point`."""
        binds = {name: values > _BINDS for name, values in reading.excesses.items()}
        if point:  # These two change less than a temperature does.
            binds["the slope of the thickness"] = self.design.steepness(point.at) > _BINDS / 5
            binds["the margin to a hot steady state"] = point.constraints[-1:] > _BINDS / 2
        return [*(name for name, does in binds.items() if does.any()), *self.design.binding(case)]

    def amount(self, coolant: float) -> str:
        """For a message."""
        return f"{1e3 * coolant:.4g} {'g' if self.model.case.transient else 'g/s'}"

    def note_failure(self, message: str) -> None:
        """Of a layout."""
        _log.info("A layout does not count. %s", message)
        self.failure = message

    def _point(self, at: Array, entry: _Entry, usual_hot_state: float, state: Guess | None = None) -> Point | None:
        self.runs += 1
        if isinstance(entry, str):
            self.note_failure(entry)
            return None
        coolant, read, hot_state = entry
        constraints = np.r_[read, self.design.steepness(at), usual_hot_state if hot_state is None else hot_state]
        return Point(at, log(coolant + self._trace), constraints, state)


def _solve(model: Model, constraints: Constraints, with_cooling: bool, values: Values) -> tuple[_Entry, Guess | None]:
    try:
        solved = model.solve(values, with_cooling=with_cooling)
        reading = constraints.read(solved)
        hot_state = constraints.hot_state(solved) if with_cooling else None
    except TranscoolError as error:
        return " ".join(str(error).split()), None
    return (reading.coolant, reading.constraints.tolist(), hot_state), solved.state


def _read(model: Model, constraints: Constraints, with_cooling: bool, values: Values) -> _Entry:
    return _solve(model, constraints, with_cooling, values)[0]


def _constraints(task: Task, sized: Case, solved: Solved, stations: Stations, windows: Stations | None) -> Constraints:
    if windows and not any(axis_of(sized, key) == "x" or key.startswith("zone") for key in task.bounds):
        stations = Stations.between(stations.edges[[0, -1]])  # Nothing steers the coolant along the wall.
    least_pressure = 0.0 if windows else 0.99 * float(solved.columns.pressure.min())
    if task.max_pressure and task.max_pressure <= least_pressure:
        raise SolutionError(
            f"No layout holds with at most {task.max_pressure:g} Pa, since the gas itself has more than "
            f"{least_pressure:.6g} Pa; raise --max-pressure (it is in Pa, not bar)"
        )
    coldest = coldest_peak(sized)
    return Constraints(task.limits, coldest, task.max_pressure, least_pressure, wall_of(sized), stations, windows)


def _points_along_x(task: Task, stations: Stations, solved: Solved, is_auto: bool) -> Places:
    """On the open stations. They start closest where the sized wall's temperature changes fast."""
    wall = solved.wall
    is_open = stations.highest(wall.x, wall.open.astype(float)) > 0.5
    face = solved.record.peak.temperatures if solved.record else solved.columns.solid_temperature
    sites = stations.centres.copy()
    if is_auto:
        sites[[0, -1]] = stations.edges[[0, -1]]
    sites, temperatures = sites[is_open], stations.highest(wall.x, face)[is_open]
    if is_auto and any(key.endswith(".thickness") for key in task.bounds):  # It cannot change within the finest.
        even = np.linspace(sites[0], sites[-1], len(sites))
        sites, temperatures = even, np.interp(even, sites, temperatures)
    return Places.of_points(sites, arc_length(sites, temperatures) if len(sites) > 1 else np.zeros(1), task.points)


def _points_in_time(task: Task, windows: Stations, peaks: Array) -> Places:
    """They start closest while the sized wall is hot, since no step moves a point between two that give nothing."""
    heat = (peaks - peaks.min()) / (np.ptp(peaks) or 1)
    measure = np.cumsum(np.r_[0, 0.05 + heat**2])
    return Places.of_points(windows.edges, measure / measure[-1], task.points)


def _ends(task: Task, stations: Stations, is_auto: bool) -> Places:
    """Of the zones. Unless the columns follow them, they lie between two faces."""
    edges = stations.edges
    sites = (np.linspace(edges[0], edges[-1], _SITES_OF_AN_END + 2) if is_auto else edges)[1:-1]
    numbers = np.zeros((0, 3))
    for zone, end in enumerate(wall_of(task.case).zone_ends, start=1):
        bounds = task.bounds.get(f"zone.{zone}.end", (end, end))
        numbers = np.vstack([numbers, np.interp([np.clip(end, *bounds), *bounds], sites, np.arange(len(sites)))])
    start, low, high = numbers.T
    return Places(sites, start if is_auto else start.round(), low, high, is_discrete=not is_auto)
