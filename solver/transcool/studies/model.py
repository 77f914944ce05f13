"""A case as a function of some of its keys, which a study calls many times."""

import logging
import re
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from dataclasses import dataclass, replace
from math import inf
from typing import TYPE_CHECKING, Any, Protocol

import numpy as np

from transcool.case import Case, Curve, declaration, gas_of, variant, wall_of
from transcool.case.entries import split_key
from transcool.coupling import GivenLoads, Guess, Result, Stopwatch, couple, domains_of, is_graded, solve_wall
from transcool.coupling.columns import column_edges, edges_at_level, with_gas_refinement
from transcool.coupling.steady import iterate
from transcool.errors import InputError, NumericsError, SolutionError, TranscoolError
from transcool.interface import Array
from transcool.logs import holding_warnings
from transcool.parallel import ALONE, Communicator
from transcool.porous import AssembledWall, Columns
from transcool.properties.materials import estimates_of

if TYPE_CHECKING:
    from transcool.coupling.transient.record import Row

Values = Mapping[str, float]
"""By dotted key. For a key that is a table, the value is a factor on it."""

COARSE_ERROR = 0.03
"""Of the peak: more than the first grids of "auto" are off."""
_TOLERANCE = 1e-3
"""K of mismatch between gas and wall, at most, so that differences between neighbours keep their digits."""


class LoadSource(Protocol):
    """What stands in place of the built-in gas."""

    def on(self, case: Case) -> GivenLoads:
        """The loads on the wall of this case."""


@dataclass(frozen=True)
class Outcome:
    """What a study takes from a solved wall, in SI units. It is small, and can be sent between processes."""

    peak_temperature: float
    mass_flow: float
    reservoir_pressure: float
    gas_pressure: float
    """The mean over the open faces. Of a transient, this and the three above are those of its end."""
    probes: Mapping[str, float]
    rows: "tuple[Row, ...]"
    """The steps of a transient."""
    state: Guess | None
    """Of a steady wall on the built-in gas, with its grids."""


@dataclass(frozen=True)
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
    """The solved state from which each solve on the built-in gas starts."""

    def near(self, state: Guess | None) -> "Model":
        """The same, starting from this state, and called on its grids."""
        return replace(self, start=state)

    def case_at(self, values: Values) -> Case:
        """The case with these values."""
        if not values:
            return self.case
        try:
            return variant(self.case, {key: self._setting(key, float(value)) for key, value in values.items()})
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
        """A quick and silent solve, on grids that hold still, so that it is smooth in the values.

        Without a `start` those are the first grids of "auto". On the built-in gas it looks for no hotter state.
        """
        with quietly():
            if self.loads is not None or self.case.transient is not None:
                return outcome_of(self.run(values, coarse=True))
            case = self.case_at(values)
            rules = {"min_iterations": 1, "tolerance": min(case.coupling.tolerance, _TOLERANCE)}
            case = case.model_copy(update={"coupling": case.coupling.model_copy(update=rules)})
            case = with_gas_refinement(case, self.start.gas_refinement if self.start else gas_of(case).refinement)
            edges = self._edges(case)
            coupled = iterate(case, edges, Stopwatch(), self.start and replace(self.start, edges=edges))
        if coupled.failure is not None:
            raise coupled.failure
        return _outcome(coupled.wall, coupled.columns, (), coupled.guess)

    def _edges(self, case: Case) -> Array:
        """They move only with the sample's ends."""
        if self.start:
            edges = self.start.edges
        else:
            edges = edges_at_level(wall_of(self.case), 0) if is_graded(self.case) else column_edges(self.case)
        sample = wall_of(case).sample
        ends = np.array([sample.start, sample.start + sample.extent("length")])
        return edges if np.array_equal(ends, edges[[0, -1]]) else np.interp(edges, edges[[0, -1]], ends)

    def _setting(self, key: str, value: float) -> Any:
        table = value_of(self.case, key)
        if not isinstance(table, Curve):
            return value
        declared = declaration(key)
        assert declared is not None
        least = -np.inf if declared.at_least is None else declared.at_least  # A shut valve stays within the range.
        return {table.argument: table.points, "value": [max(value * each, least) for each in table.value]}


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


def range_of(case: Case, key: str) -> tuple[float, float]:
    """The least and the largest value that a numeric key takes; of a table, the factor on it."""
    declared = declaration(key)
    assert declared is not None
    low = declared.above * (1 + 1e-9) if declared.above is not None else declared.at_least or 0.0
    high = declared.below * (1 - 1e-9) if declared.below is not None else declared.at_most or inf
    table = value_of(case, key)
    if not isinstance(table, Curve):
        return low, high
    sizes = [abs(value) for value in table.value if value]
    if not sizes:
        raise InputError(f"{key} is 0 all over its table, and no factor changes that; give the table its shape")
    return max(low, 0) / min(sizes), high / max(sizes)


def hotter_peak(result: Result) -> float | None:
    """Of a second state, which a supply at a fixed pressure cannot rule out, K."""
    by_pressure = wall_of(result.case).reservoir_pressure is not None
    return domains_of(result).hottest_peak if by_pressure else None


def kind_of(message: str) -> str:
    """What is left of a warning or a refusal without its numbers."""
    return re.sub(r"[-+]?\d[\d.,]*(e[-+]?\d+)?", "", message)


def is_numerical(error: TranscoolError) -> bool:
    """Whether a method has failed, so that the error says nothing of the case."""
    return isinstance(getattr(error, "cause", error), NumericsError)


def outcome_of(result: Result) -> Outcome:
    """Of a run with a wall. Under MPI this is collective."""
    domains = domains_of(result)
    assert domains.wall is not None and result.columns is not None
    return _outcome(domains.wall, result.columns, domains.record.rows if domains.record else (), domains.guess)


def _outcome(wall: AssembledWall, columns: Columns, rows: "tuple[Row, ...]", state: Guess | None) -> Outcome:
    comm = wall.comm
    return Outcome(
        peak_temperature=comm.max(columns.solid_temperature),
        mass_flow=comm.sum(columns.mass_flux * wall.areas),
        reservoir_pressure=comm.max(columns.reservoir_pressure),
        gas_pressure=comm.sum(columns.pressure * wall.areas * wall.open[wall.share]) / wall.open_area,
        probes=wall.probes.read(columns),
        rows=rows,
        state=state,
    )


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
