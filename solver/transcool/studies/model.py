"""A case as a function of some of its keys, which a study calls many times."""

import logging
import re
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from dataclasses import dataclass, replace
from math import inf
from typing import TYPE_CHECKING, Any, NamedTuple, Protocol

import numpy as np

from transcool.case import Case, Curve, WallCase, declaration, unit_of, variant, wall_of
from transcool.case.entries import split_key
from transcool.case.keys import is_number
from transcool.coupling import GivenLoads, Guess, Result, Stopwatch, couple, domains_of, is_graded, solve_wall
from transcool.coupling.bistability import hotter_state_in_gas
from transcool.coupling.columns import column_edges, edges_at_level, on_its_grids, with_gas_refinement
from transcool.coupling.steady import Coupled, iterate
from transcool.errors import InputError, NumericsError, SolutionError, TranscoolError
from transcool.interface import Array
from transcool.logs import holding_warnings
from transcool.parallel import ALONE, Communicator
from transcool.porous import AssembledWall, Columns
from transcool.properties.materials import estimates_of, material_steps

if TYPE_CHECKING:
    from transcool.coupling.transient.record import Record, Row

Values = Mapping[str, float | Curve]
"""By dotted key. A number for a key that is a table is a factor on it."""

COARSE_ERROR = 0.03
"""Of the peak: more than the first grids of "auto" are off."""


class LoadSource(Protocol):
    """What stands in place of the built-in gas."""

    def on(self, case: Case) -> GivenLoads:
        """The loads on the wall of this case."""


class Solved(NamedTuple):
    """A wall that has converged, before anything is made of it."""

    wall: AssembledWall
    columns: Columns
    state: Guess | None
    """Of a steady wall on the built-in gas, with its grids."""
    record: "Record | None" = None
    """Of a transient."""
    peak_error: float = 0.0
    cooling: tuple[float, ...] = ()
    """K: the peaks by which it cools down from a hot start, if that was asked for and a plenum feeds it."""

    @staticmethod
    def of(result: Result) -> "Solved":
        """Of a run with a wall."""
        domains = domains_of(result)
        assert domains.wall is not None and result.columns is not None
        error = result.summary.get("peak_error") or 0.0
        return Solved(domains.wall, result.columns, domains.guess, domains.record, error, domains.cooling)

    @property
    def coolant(self) -> float:
        """kg/s, or of a transient kg. Under MPI this is collective."""
        return self.record.totals.mass if self.record else self.wall.comm.sum(self.columns.mass_flux * self.wall.areas)

    def outcome(self) -> "Outcome":
        """Under MPI this is collective."""
        wall, columns = self.wall, self.columns
        comm = wall.comm
        return Outcome(
            peak_temperature=comm.max(columns.solid_temperature),
            layer_peaks=tuple(map(comm.max, wall.layer_peaks(columns).T)),
            mass_flow=comm.sum(columns.mass_flux * wall.areas),
            reservoir_pressure=comm.max(columns.reservoir_pressure),
            gas_pressure=comm.sum(columns.pressure * wall.areas * wall.open[wall.share]) / wall.open_area,
            probes=wall.probes.read(columns),
            rows=self.record.rows if self.record else (),
            state=self.state,
        )


@dataclass(frozen=True)
class Outcome:
    """What a study takes from a solved wall, in SI units. It is small, and can be sent between processes.

    Of a transient, all but the rows are those of its end.
    """

    peak_temperature: float
    layer_peaks: tuple[float, ...]
    mass_flow: float
    reservoir_pressure: float
    gas_pressure: float
    """The mean over the open faces."""
    probes: Mapping[str, float]
    rows: "tuple[Row, ...]"
    """The steps of a transient."""
    state: Guess | None


@dataclass(frozen=True, eq=False)
class Model:
    """It is a value: what it returns depends on its arguments alone, and not on earlier calls or on who makes them.

    Its methods raise `SolutionError` where the values have no solution, or make no valid case. Ask `is_numerical`
    before concluding anything from that.
    """

    case: Case
    loads: LoadSource | None = None
    """None for the built-in gas."""
    comm: Communicator = ALONE
    """Whose ranks share a wall under loads."""
    start: Guess | None = None
    """The solved state from which each solve on the built-in gas starts. It has as many columns as the model."""
    edges: Array | None = None
    """Of the case's own columns in a quick solve; by default the first of "auto"."""
    tolerance: float = 0.3
    """K of mismatch between gas and wall in a quick solve. The temperatures are off by up to a third of that."""

    @property
    def has_quick_solve(self) -> bool:
        """Whether `solve` gains from a start, and so costs far less than a run."""
        return self.loads is None and self.case.transient is None

    def near(self, state: Guess | None) -> "Model":
        """The same, starting from this state."""
        return replace(self, start=state)

    def case_at(self, values: Values) -> Case:
        """The case with these values."""
        if not values:
            return self.case
        try:
            return variant(self.case, {key: self._setting(key, value) for key, value in values.items()})
        except InputError as error:
            raise SolutionError(str(error)) from None

    def run(self, values: Values, *, coarse: bool = False) -> Result:
        """An ordinary run that has converged. A `coarse` one leaves "auto" columns on their first grids."""
        case = self.case_at(values)
        if self.loads is None:
            result = couple(case, self.start, coarse=coarse)
        else:
            with self.comm.together():
                given = self.loads.on(case)
            result = solve_wall(case, given, self.comm)
        if not result.converged:
            raise domains_of(result).cause or SolutionError(result.summary["failure"])
        return result

    def __call__(self, values: Values) -> Outcome:
        """That of a quick solve."""
        return self.solve(values).outcome()

    def solve(self, values: Values, *, with_cooling: bool = False) -> Solved:
        """A quick and silent one, on grids that hold still, so that it is smooth in the values.

        On the built-in gas it stays near the state of its start, and looks for a hotter one only `with_cooling`.
        """
        with quietly():
            if self.loads is not None:
                return Solved.of(self.run(values))
            if self.case.transient is not None:
                return self._marched(self.case_at(values))
            case = self._hasty(values)
            if self.start:
                case = with_gas_refinement(case, self.start.gas_refinement)
            edges = self._edges(case)
            coupled = iterate(case, edges, Stopwatch(), self.start and replace(self.start, edges=edges))
            solved = _solved(coupled)
            if not with_cooling:
                return solved
            return solved._replace(cooling=hotter_state_in_gas(case, coupled.gas, solved.wall, solved.columns).cooling)

    def refined(self, values: Values) -> Solved:
        """A quick solve on the grids that an ordinary run would end on. It tells what that run would give."""

        def on_grids(case: Case, edges: Array, coarser: Coupled | None) -> Coupled:
            return iterate(case, edges, Stopwatch(), coarser.guess if coarser else self.start)

        with quietly():
            coupled, figures = on_its_grids(self._hasty(values), on_grids, coarse=False)
        return _solved(coupled)._replace(peak_error=figures.get("peak_error") or 0.0)

    def _marched(self, case: Case) -> Solved:
        from transcool.coupling.transient.trajectory import march_on

        wall, last = march_on(case, self._edges(case))
        return Solved(wall, last.columns, None, last.record)

    def _hasty(self, values: Values) -> Case:
        return with_tolerance(self.case_at(values), self.tolerance)

    def _edges(self, case: Case) -> Array:
        """They move only with the ends of the sample, and with those of the zones if "auto" would."""
        before, after = wall_of(self.case), wall_of(case)
        edges = self.edges
        if edges is None:
            edges = edges_at_level(before, 0) if is_graded(self.case) else column_edges(self.case)
        if is_graded(self.case):
            edges = with_moved_zones(edges, before, after)
        ends = after.sample.start + np.array([0, after.sample.extent("length")])
        return edges if np.array_equal(ends, edges[[0, -1]]) else np.interp(edges, edges[[0, -1]], ends)

    def _setting(self, key: str, value: float | Curve) -> Any:
        table = value_of(self.case, key)
        if isinstance(value, Curve):
            return value
        if not isinstance(table, Curve):
            return float(value)
        declared = declaration(key)
        assert declared is not None
        least = -np.inf if declared.at_least is None else declared.at_least  # A shut valve stays within the range.
        return {table.argument: table.points, "value": [max(value * each, least) for each in table.value]}


def _solved(coupled: Coupled) -> Solved:
    if coupled.failure is not None:
        raise coupled.failure
    return Solved(coupled.wall, coupled.columns, coupled.guess)


def with_tolerance(case: Case, tolerance: float) -> Case:
    """The case whose gas and wall stop as soon as they agree within so many K."""
    rules = case.coupling.model_copy(update={"min_iterations": 1, "tolerance": tolerance})
    return case.model_copy(update={"coupling": rules})


def with_moved_zones(edges: Array, before: WallCase, after: WallCase) -> Array:
    """The edges, stretched so that they follow the zones' ends. They stay on each step of a material that can."""
    pairs = zip(before.zone_ends, after.zone_ends, strict=True)
    moves = {old: new for old, new in pairs if edges[0] < min(old, new) and max(old, new) < edges[-1]}
    if all(old == new for old, new in moves.items()):
        return edges
    steps = [x for x in material_steps(before) if all((x - old) * (x - new) > 0 for old, new in moves.items())]
    moves |= {x: x for x in (edges[0], edges[-1], *steps) if edges[0] <= x <= edges[-1]}
    return np.interp(edges, sorted(moves), sorted(moves.values()))


def value_of(case: Case, key: str) -> float | Curve | None:
    """What a numeric key amounts to in this case: its own value, its default, that which it follows, or an estimate."""
    name, number, field = split_key(key)
    table = getattr(case, name)
    if table is not None and number is not None:
        table = table[number - 1]
    value = getattr(table, field, None)
    if value is not None or table is None or name not in ("material", "layer"):
        return value
    declared = declaration(key)
    if declared and declared.follows:
        return value_of(case, key.removesuffix(field) + split_key(declared.follows).key)
    wall = wall_of(case)
    return estimates_of(wall.layers[(number or 1) - 1], wall).get(field)


def range_of(key: str, table: float | Curve | None = None) -> tuple[float, float]:
    """The least and the largest value that a numeric key takes; or the factor on it, where it is this `table`."""
    declared = declaration(key)
    assert declared is not None
    low = declared.above * (1 + 1e-9) if declared.above is not None else declared.at_least or 0.0
    high = declared.below * (1 - 1e-9) if declared.below is not None else declared.at_most or inf
    if not isinstance(table, Curve):
        return low, high
    sizes = [abs(value) for value in table.value if value]
    if not sizes:
        raise InputError(f"{key} is 0 all over its table, and no factor changes that; give the table its shape")
    return max(low, 0) / min(sizes), high / max(sizes)


def bounds_of(key: str, given: object, valid: tuple[float, float], what: str = "it") -> tuple[float, float]:
    """A user's two, cut to the range that is `valid`."""
    pair = np.array(given).tolist() if isinstance(given, tuple | list | np.ndarray) else []
    low, high = valid
    if len(pair) != 2 or not all(map(is_number, pair)) or not max(low, pair[0]) < min(high, pair[1]):
        span = f"{low:.6g} to {high:.6g} {unit_of(key) if what == 'it' else ''}".strip()
        raise InputError(f"{key}: give two bounds for {what} in SI units, the lower one first, within {span}")
    return max(low, pair[0]), min(high, pair[1])


def kind_of(message: str) -> str:
    """What is left of a warning or a refusal without its numbers."""
    return re.sub(r"[-+]?\d[\d.,]*(e[-+]?\d+)?", "", message)


def is_numerical(error: TranscoolError) -> bool:
    """Whether a method has failed, so that the error says nothing of the case."""
    return isinstance(getattr(error, "cause", error), NumericsError)


@contextmanager
def quietly() -> Iterator[list[logging.LogRecord]]:
    """A run within a study logs no iterations, and its warnings go into a list."""
    logger = logging.getLogger("transcool.coupling")
    level = logger.level
    logger.setLevel(logging.WARNING)
    try:
        with holding_warnings() as warnings:
            yield warnings
    finally:
        logger.setLevel(level)
