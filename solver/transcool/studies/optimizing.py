"""The layout of a wall that holds its limits with the least coolant.

The descent runs on quick solves. An ordinary run of its layout then shows by how much each constraint was off, and the
descent goes on with that correction. Only an ordinary run can become the result.
"""

import logging
from collections.abc import Callable, Mapping, Sequence
from contextlib import suppress
from dataclasses import replace
from math import isfinite
from os import PathLike
from pathlib import Path
from typing import TYPE_CHECKING, NamedTuple

import numpy as np

from transcool.case import Case
from transcool.coupling import Result, domains_of
from transcool.errors import InputError, SolutionError, TranscoolError, plain_interruptions
from transcool.io.layout import Layout, OptimizedResult
from transcool.io.provenance import traced
from transcool.logs import release
from transcool.parallel import ALONE, Communicator
from transcool.studies.constraints import Reading
from transcool.studies.descent import Descent, Point
from transcool.studies.design import checked_bounds
from transcool.studies.layouts import Layouts, Task
from transcool.studies.limits import Limits
from transcool.studies.model import Model, Solved, quietly
from transcool.studies.running import loads_to_vary
from transcool.studies.search import Search
from transcool.studies.sizing import as_given
from transcool.studies.stations import MOST_STATIONS
from transcool.studies.workers import Workers, check_workers

if TYPE_CHECKING:
    from transcool.io.loads import LoadFile

_log = logging.getLogger(__name__)

_JOURNAL = ".transcool-optimize.jsonl"
_SPARE = 6e-4
"""Of each limit's rise. The descent aims that much lower, for what changes from one ordinary run to the next."""
_SLACK = 3e-3
"""The same, within which an ordinary run has nothing to spare."""
_NEAR = 0.015
"""The same, within which a correction needs no new Jacobian."""
_MOST_ROUNDS = 6


@traced
def optimize(
    case: Case,
    max_temperature: float | None = None,
    *,
    vary: Mapping[str, Sequence[float] | None],
    points: int = 9,
    max_pressure: float | None = None,
    loads: "LoadFile | str | PathLike[str] | None" = None,
    workers: int | None = None,
) -> Result:
    """Find the layout that holds the hot face, and each layer with a `max_temperature`, with the least coolant.

    It varies the supply as `size` does, and the keys of `vary`. After Ctrl-C it warns, and returns the best so far.

    Args:
        case: Once it is sized, it is the first layout.
        max_temperature: The hot face's limit, in K. A case with limits of its own needs none.
        vary: For each key, `(low, high)` in SI units; a supply or a zone's end may have None. A key that can vary
            along x becomes a table, and so does a supply in a transient.
        points: Of each table.
        max_pressure: The most that any reservoir may have, in Pa.
        loads: A file's path, or what `read_loads` returns. They stand in place of the built-in gas.
        workers: The number of processes; by default one for each core.

    Returns:
        An ordinary run of that layout, which its `case` holds. `summary["optimization"]` has the `saving`, as a
        fraction of the coolant at the `start`, and the number of `runs`.

    Raises:
        InputError: If there is no limit, or a key cannot be varied.
        SolutionError: If no layout holds. The message gives the best.
    """
    result = optimize_on(ALONE, case, max_temperature, vary, points, max_pressure, loads, workers, None)
    if result._layout.failure:
        raise SolutionError(result._layout.failure)
    return result


def optimize_on(
    comm: Communicator,
    case: Case,
    max_temperature: float | None,
    vary: Mapping[str, Sequence[float] | None],
    points: int,
    max_pressure: float | None,
    loads: "LoadFile | str | PathLike[str] | None",
    workers: int | None,
    out: Path | None,
) -> OptimizedResult:
    """`optimize`, which also returns a layout that fails. The ranks share the differences, which resume from `out`."""
    limits = Limits.required(case, max_temperature)
    bounds = checked_bounds(case, vary)
    check_workers(workers)
    if not (isinstance(points, int | np.integer) and 2 <= points <= MOST_STATIONS):
        raise InputError(f"The number of points is {points!r:.40}; give a whole number from 2 to {MOST_STATIONS}")
    if max_pressure is not None and not (isfinite(max_pressure) and max_pressure > 0):
        raise InputError(f"The maximum pressure is {max_pressure:g}; give a number above 0, in Pa")
    with comm.together():
        file = loads_to_vary(case, bounds, loads)
    with Workers(workers, comm, out and out / _JOURNAL, most=(len(bounds) + 1) * points) as started:
        return _optimized(Task(case, limits, bounds, int(points), max_pressure, file), started)


class _Candidate(NamedTuple):
    """An ordinary run."""

    result: Result
    warnings: list[logging.LogRecord]
    binding: Sequence[str] = ()
    fault: str | None = None
    """What it has, if it does not hold."""
    cost: float = 0.0
    """Its coolant, or if it does not hold, by how much."""


def _optimized(task: Task, workers: Workers) -> OptimizedResult:
    _log.info("Sizing the case as it is")
    search = Search(task.case, task.limits, task.loads, ALONE)
    try:
        first = search.find()
    except SolutionError as error:
        if search.nearest is None:
            raise
        _log.warning("The case cannot merely be sized, so there is no saving to state. %s", error)
        first, before = search.nearest, None
    else:
        before = first.result
        if not first.factor:
            return _concluded(task, before, _Candidate(before, first.warnings), search.runs)
        strict = replace(task.limits, counts_hotter_state=True)
        if strict.excess(strict.peaks_of(before)) <= 0:  # Then no layout may bring in a hot state, whatever feeds it.
            task = task._replace(limits=strict)
    layouts = Layouts(task, Model(task.case).case_at(search.supply.values(first.factor)), first.solved, workers)
    optimization = _Optimization(task, layouts, workers.comm)
    if before:
        optimization.consider(before, first.warnings, None)
    best = optimization.best()
    return _concluded(task, before, best, search.runs + layouts.runs + optimization.runs, optimization.is_interrupted)


class _Optimization:
    """Descends, and keeps the ordinary runs that it makes to confirm."""

    def __init__(self, task: Task, layouts: Layouts, comm: Communicator) -> None:
        self.runs = 0
        self.is_interrupted = False
        self._task = task
        self._layouts = layouts
        self._comm = comm
        self._candidates: list[_Candidate] = []

    def best(self) -> _Candidate:
        """That with the least coolant among those that hold, or else the nearest to holding."""
        descent = None
        try:
            if first := self._layouts.first_point():
                descent = Descent(self._layouts, first)
                descent.shift += _SPARE
                with plain_interruptions():
                    self._confirm(descent, descent.minimise)
        except KeyboardInterrupt:
            self.is_interrupted = True
            if descent and len(descent.path) > 1:
                _log.info("Confirming the best layout so far; Ctrl-C again takes the last that was confirmed")
                with suppress(KeyboardInterrupt), plain_interruptions():
                    self._confirm(descent, descent.settle)
            if not self._candidates:
                raise
            _log.warning("Interrupted: this is the best layout so far, and the whole study may save more")
        else:
            if self._candidates and (descent is None or descent.is_blocked):
                _log.warning("A better layout may lie beyond some that do not count. %s", self._layouts.failure)
        if not self._candidates:
            raise SolutionError(f"No layout that was tried within the bounds counts. {self._layouts.failure}")
        return min(self._candidates, key=lambda candidate: (candidate.fault is not None, candidate.cost))

    def consider(self, result: Result, warnings: list[logging.LogRecord], point: Point | None) -> Reading | None:
        """Keep a run that lies within the bounds. It is None for one that no correction could follow."""
        layouts, limits = self._layouts, self._task.limits
        try:
            reading = layouts.constraints.read(Solved.of(result))
        except SolutionError as error:
            layouts.note_failure(str(error))
            return None
        peaks = limits.peaks_of(result)
        pressure = result.summary["reservoir_pressure"]
        holds = limits.excess(peaks) <= 0 and pressure <= (self._task.max_pressure or pressure)
        figures = f"a peak of {limits.nearest(peaks)}, and a reservoir at {pressure:.0f} Pa"
        _log.info("%s has %s", layouts.amount(reading.coolant), figures)
        if (hotter := limits.hotter_peak(result)) and hotter > limits.temperatures.min():
            layouts.note_failure(f"Once it has been hot, the wall stays at a peak of about {hotter:.0f} K")
            return None
        if layouts.design.admits(result.case):
            fault, cost = (None, reading.coolant) if holds else (figures, reading.constraints.max())
            binding = layouts.binding(result.case, reading, point)
            self._candidates.append(_Candidate(result, warnings, binding, fault, cost))
        return reading

    def _confirm(self, descent: Descent, improve: Callable[[], None]) -> None:
        """Until an ordinary run holds, and leaves nothing to spare."""
        confirmed = None
        for count in range(_MOST_ROUNDS):
            improve()
            if descent.point is confirmed:
                return
            point = confirmed = descent.point
            reading = self._afresh(point)
            if reading is None:
                if not descent.retreat():
                    return
                improve = descent.settle
                continue
            measured = self._comm.broadcast(reading.constraints)
            if -_SLACK < measured.max() <= 0:
                return
            descent.shift = np.full_like(descent.shift, _SPARE * (1 + count / 2))
            descent.shift[: len(measured)] += measured - point.constraints[: len(measured)]
            if abs(measured.max()) < _NEAR or count:
                improve = descent.settle

    def _afresh(self, point: Point) -> Reading | None:
        _log.info("Running the layout afresh")
        self.runs += 1
        try:
            with quietly() as warnings:
                result = self._layouts.model.run(self._layouts.design.values(point.at))
        except TranscoolError as error:
            self._layouts.note_failure(str(error))
            return None
        return self.consider(result, warnings, point)


def _concluded(
    task: Task, before: Result | None, best: _Candidate, runs: int, is_interrupted: bool = False
) -> OptimizedResult:
    """It gives the warnings of its run."""
    result = best.result
    start = Solved.of(before).coolant if before else None
    saving = failure = None
    if best.fault:
        pressure = f" with at most {task.max_pressure:g} Pa" if task.max_pressure else ""
        failure = (
            f"No layout was found that holds {task.limits}{pressure}: the best has {best.fault}. Widen the bounds, "
            "vary more keys, or raise the limits"
        )
    elif start is not None:
        saving = 0.0 if result is before else 1 - best.cost / start
    release(best.warnings)
    if saving is not None and saving < 0:
        _log.warning("This layout needs more coolant than the merely sized case, which breaks a bound or a limit")
    figures = {
        "saving": saving,
        "start": start,
        "runs": runs,
        "max_temperature": task.limits.of_the_face,
        "holds": failure is None,
    }
    return OptimizedResult(
        case=as_given(result, task.case),
        summary={**result.summary, "optimization": figures},
        columns=result.columns,
        history=result.history,
        _domains=domains_of(result),
        _layout=Layout(before, task.bounds, best.binding, failure, is_interrupted),
    )
