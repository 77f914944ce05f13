"""The least-squares problem of a fit: its unknowns, its measurements, and the search for its minimum."""

import logging
from collections.abc import Iterator, Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from itertools import product
from math import exp, inf, log
from typing import NamedTuple

import numpy as np
from scipy.optimize import least_squares

from transcool.case import Case, Curve, declaration, numeric_keys, wall_of
from transcool.coupling import Result
from transcool.errors import InputError, NumericsError, SolutionError, suggest
from transcool.interface import Array
from transcool.io.measurements import MEASURED, Data
from transcool.studies.experiments import Experiment
from transcool.studies.inference import Linearised, Mask
from transcool.studies.model import Model, Outcome, Solved, Values, bounds_of, is_numerical, quietly, range_of, value_of
from transcool.studies.workers import Workers

_log = logging.getLogger(__name__)

_REACH = 1e6
"""The factor by which a value without bounds may move from its start."""
_MOST_TRIALS = 60
_MOST_ROUNDS = 4
_TOLERANCE = 1e-3
"""K of mismatch between gas and wall, so that differences between neighbours keep their digits."""
_FIRST_SCATTER = 0.02
"""Of a measurement's span, until its residuals tell better."""


@dataclass(frozen=True)
class Unknown:
    """A varied key. The search moves its coordinate, which is 0 at the start and changes it much by moving 1."""

    key: str
    start: float
    low: float
    high: float
    scale: float | None
    """Of a linear coordinate; None for the logarithm."""
    is_factor: bool

    def value(self, coordinate: float) -> float:
        value = self.start * exp(coordinate) if self.scale is None else self.start + self.scale * coordinate
        return float(min(max(value, self.low), self.high))

    def coordinate(self, value: float) -> float:
        return log(value / self.start) if self.scale is None else (value - self.start) / self.scale


def unknown_of(case: Case, key: str, bounds: Sequence[float] | None) -> Unknown:
    """It starts from the case's value, or from between the `bounds` if that lies outside them."""
    keys = numeric_keys(case.model_dump())
    declared = declaration(key) if key in keys else None
    if declared is None:
        raise InputError(f"{key} is no numeric key of the case, so it cannot be fitted; {suggest(str(key), keys)}")
    given = value_of(case, key)
    low, high = range_of(key, given)
    start = 1.0 if isinstance(given, Curve) else given
    if bounds is not None:
        low, high = bounds_of(key, bounds, (low, high), "the factor on its table" if isinstance(given, Curve) else "it")
        if start is None or not low <= start <= high:
            start = (low * high) ** 0.5 if low > 0 else (low + high) / 2
    elif start is None or (start == 0 and declared.unit != "m"):
        raise InputError(f"{key} has no value to start from; set one other than 0, or give bounds, as in {key}=1:2")
    assert start is not None
    is_factor = isinstance(given, Curve)
    if start > 0 and (is_factor or (declared.at_least or 0) >= 0):
        reach = (max(low, start / _REACH), min(high, start * _REACH))
        return Unknown(key, start, low if bounds is not None and low > 0 else reach[0], reach[1], None, is_factor)
    scale = min(high - low, wall_of(case).thickness if declared.unit == "m" else abs(start) or inf)
    return Unknown(key, start, low, high, scale, is_factor)


class Measurements:
    """All measured cells as one vector, column after column."""

    def __init__(self, data: Data, errors: Mapping[str, float]) -> None:
        cells = [(name, int(row)) for name, cells in data.measured.items() for row in np.flatnonzero(~np.isnan(cells))]

        def stated(name: str, row: int) -> float:
            own = data.errors[name][row] if name in data.errors else np.nan
            return errors.get(name, np.nan) if np.isnan(own) else own

        def is_usable(name: str, row: int) -> bool:
            return name != "pressure_drop" or data.measured[name][row] > 0 or stated(name, row) > 0

        if unusable := [data.rows[row] for name, row in cells if not is_usable(name, row)]:
            fault = f"{data.path}: row {unusable[0]}: a pressure_drop that is not above 0 has no relative error"
            if len(unusable) == len(cells):
                raise InputError(f"{fault}; give the reservoir's pressure less that outside")
            _log.warning("%s, so %d such cells are left out; state their error to use them", fault, len(unusable))
        cells = [cell for cell in cells if is_usable(*cell)]
        self.names = np.array([name for name, _ in cells])
        self.rows = np.array([row for _, row in cells])
        self.values = np.array([data.measured[name][row] for name, row in cells])
        self.stated = np.array([stated(*cell) for cell in cells])
        """NaN where no deviation is."""
        self.is_relative = (self.names == "pressure_drop") & np.isnan(self.stated)
        self.kinds = np.where(np.isin(self.names, list(MEASURED)), self.names, "the probes")

    def groups(self, *, stated: bool) -> Iterator[tuple[str, Mask]]:
        """Those of one kind share a scatter."""
        chosen = np.isnan(self.stated) != stated
        for kind in dict.fromkeys(self.kinds[chosen].tolist()):
            yield kind, chosen & (self.kinds == kind)

    def misfit(self, computed: Array) -> Array:
        """Computed less measured, or where the error is relative, their logarithms."""
        ratios = np.maximum(computed / np.where(self.is_relative, self.values, 1), 1e-300)
        return np.where(self.is_relative, np.log(ratios), computed - self.values)


class Trial(NamedTuple):
    """All tests, solved at one point."""

    coordinates: Array
    computed: Array
    drops: Array
    """The pressure drop in the row of each measurement."""
    outcomes: list[Outcome]


class _MinimumError(Exception):
    """It ends a search that no further step would gain from."""


class Calibration:
    """The search runs on quick solves. Ordinary runs then correct those, and the residuals give the weights."""

    trial: Trial
    """The best so far."""
    slopes: Array
    """The Jacobian of the misfit there."""
    computed: Array
    """By ordinary runs there."""
    result: Result
    """The last of them."""
    warnings: list[logging.LogRecord]

    def __init__(
        self, experiments: list[Experiment], unknowns: list[Unknown], measurements: Measurements, workers: Workers
    ) -> None:
        self.experiments = experiments
        self.unknowns = unknowns
        self.measurements = measurements
        self.runs = 0
        self.failures: list[SolutionError] = []
        self.deviations = np.ones(len(measurements.values))
        """Of the misfit."""
        self.precision = 1e-4 if experiments[0].times is None else 1e-3
        """Of a solve, as a share of the span. Steps in time follow the values, and are the less smooth."""
        self.low = np.array([unknown.coordinate(unknown.low) for unknown in unknowns])
        self.high = np.array([unknown.coordinate(unknown.high) for unknown in unknowns])
        self._workers = workers
        self._correction = np.zeros(len(measurements.values))

    @property
    def linearised(self) -> Linearised:
        """At the best trial."""
        return Linearised(self._misfit(self.trial) / self.deviations, self.slopes / self.deviations[:, None])

    @property
    def spans(self) -> Array:
        """What each misfit is large or small against: the pressure drop, the flow, or the rise in temperature."""
        data = self.measurements
        wall = wall_of(self.experiments[0].model.case)
        spans = np.ones(len(data.values))
        for kind in set(data.kinds):
            rows = data.kinds == kind
            datum = 0.0 if kind in MEASURED else wall.sample.initial_temperature or wall.coolant_temperature
            if kind == "reservoir_pressure":
                spans[rows] = np.abs(self.trial.drops + data.values - self.trial.computed)[rows].max()
            else:
                spans[rows] = np.abs(data.values[rows] - datum).max()
        return np.where(data.is_relative | (spans == 0), 1, spans)

    def values(self, coordinates: Array) -> dict[str, float]:
        """By key."""
        return {each.key: each.value(at) for each, at in zip(self.unknowns, coordinates, strict=True)}

    def solve(self) -> None:
        """Find the minimum, or without unknowns only compare."""
        data = self.measurements
        if not self.unknowns:
            self.trial = self._run_afresh(np.zeros(0))
            self.slopes = np.zeros((len(data.values), 0))
        else:
            self.trial = self._first_trial()
            self.slopes = self._differences(self.trial)
        self.deviations = np.where(np.isnan(data.stated), _FIRST_SCATTER * self.spans, data.stated)
        for _ in range(_MOST_ROUNDS):
            for _ in range(_MOST_ROUNDS):
                self._minimise()
                self._reweigh()
                if self._is_at_minimum():
                    break
            if self.unknowns:
                self._correction = self._run_afresh(self.trial.coordinates).computed - self.trial.computed
                self._reweigh()
            if self._is_at_minimum():
                return

    def free(self) -> Mask:
        """The unknowns that no bound holds back."""
        linearised = self.linearised
        downhill = -linearised.jacobian.T @ linearised.residuals
        at = self.trial.coordinates
        return ~(((at - self.low < 0.01) & (downhill < 0)) | ((self.high - at < 0.01) & (downhill > 0)))

    def gain(self) -> float:
        """What a further step of the free unknowns would take from χ²."""
        linearised = self.linearised
        matters = np.abs(self.slopes / self.spans[:, None]).max(axis=0) > 0.1 * self.precision
        return replace(linearised, jacobian=linearised.jacobian[:, self.free() & matters]).gain

    def _is_at_minimum(self) -> bool:
        """Within a tenth of an error."""
        return self.gain() < 0.01

    def _misfit(self, trial: Trial) -> Array:
        return self.measurements.misfit(trial.computed + self._correction)

    def _reweigh(self) -> None:
        linearised = self.linearised
        for _, rows in self.measurements.groups(stated=False):
            scatter = self.deviations[rows] * (linearised.scatter(rows) or 1e-3)
            self.deviations[rows] = np.maximum(scatter, self.precision * self.spans[rows])

    def _minimise(self) -> None:
        """By SciPy's trust region, which shrinks where a trial has no solution."""
        origin = self.trial.coordinates - 1  # The first region is as wide as the start is far from 0.
        latest = self.trial

        def residuals(shifted: Array) -> Array:
            nonlocal latest
            if np.allclose(origin + shifted, self.trial.coordinates, rtol=0, atol=1e-8):
                latest = self.trial
            elif (trial := self._try([origin + shifted], self.trial)[0]) is None:
                return np.full(len(self.deviations), inf)
            else:
                latest = trial
            return self._misfit(latest) / self.deviations

        def jacobian(_: Array) -> Array:
            if latest is not self.trial:
                self.trial = latest
                self.slopes = self._differences(latest)
                values = ", ".join(f"{key} = {value:.5g}" for key, value in self.values(latest.coordinates).items())
                _log.info("After %d runs: %s", self.runs, values)
            if self._is_at_minimum():
                raise _MinimumError
            return self.linearised.jacobian

        if self.unknowns:
            start = np.clip(self.trial.coordinates, self.low, self.high) - origin
            bounds = (self.low - origin, self.high - origin)
            with suppress(_MinimumError):
                least_squares(
                    residuals, start, jacobian, bounds, ftol=1e-6, xtol=1e-5, x_scale=1, max_nfev=_MOST_TRIALS
                )

    def _first_trial(self) -> Trial:
        """The start, or else a point some decades from it that has a solution."""
        count = len(self.unknowns)
        moves = [size * axis for size, axis in product(np.log([10, 0.1, 100, 0.01]), np.eye(count))]
        moves += [np.full(count, size) for size in np.log([10, 0.1, 100, 0.01])] * (count > 1)
        for move in [np.zeros(count), *moves]:
            if trial := self._try([np.clip(move, self.low, self.high)], None)[0]:
                return trial
        first = self.failures[0]
        raise SolutionError(f"The fit cannot start: neither the case's values nor any around them were solved. {first}")

    def _differences(self, trial: Trial) -> Array:
        """Forwards, or else backwards."""
        size = np.minimum(self.precision**0.5, (self.high - self.low) / 2)
        steps = np.diag(np.where(trial.coordinates + size > self.high, -size, size))
        columns = []
        for unknown, step, moved in zip(self.unknowns, steps, self._try(trial.coordinates + steps, trial), strict=True):
            moved = moved or self._try([np.clip(trial.coordinates - step, self.low, self.high)], trial)[0]
            if moved is None or not (distance := np.sum(moved.coordinates - trial.coordinates)):
                raise SolutionError(f"The fit stopped, since no step of {unknown.key} was solved. {self.failures[-1]}")
            columns.append((self._misfit(moved) - self._misfit(trial)) / distance)
        return np.column_stack(columns)

    def _try(self, points: Sequence[Array] | Array, near: Trial | None) -> list[Trial | None]:
        """None for a point at which some test has no solution."""
        models = [
            replace(each.model, start=near and near.outcomes[n].state, tolerance=_TOLERANCE)
            for n, each in enumerate(self.experiments)
        ]
        solved = self._workers.map(_solve, list(product(map(self.values, points), models)))
        self.runs += len(solved)
        trials: list[Trial | None] = []
        for number, point in enumerate(points):
            outcomes = []
            for place, experiment in enumerate(self.experiments, start=number * len(models)):
                if isinstance(outcome := solved[place], Outcome):
                    outcomes.append(outcome)
                else:
                    self.failures.append(type(outcome)(f"In {experiment.name}: {outcome}"))
            trials.append(self._trial(point, outcomes) if len(outcomes) == len(models) else None)
        return trials

    def _run_afresh(self, coordinates: Array) -> Trial:
        outcomes = []
        self.warnings = []
        for number, experiment in enumerate(self.experiments, start=1):
            if experiment.model.loads is None or experiment.times is not None:
                _log.info("Running test %d of %d afresh", number, len(self.experiments))
            with quietly() as warnings:
                try:
                    self.result = experiment.model.run(self.values(coordinates))
                except SolutionError as error:
                    raise SolutionError(f"In {experiment.name}: {error}") from None
            self.warnings += warnings
            outcomes.append(Solved.of(self.result).outcome())
        self.runs += len(outcomes)
        trial = self._trial(coordinates, outcomes)
        self.computed = trial.computed
        return trial

    def _trial(self, coordinates: Array, outcomes: list[Outcome]) -> Trial:
        data = self.measurements
        count = max(each.rows.max() for each in self.experiments) + 1
        table = {name: np.zeros(count) for name in {*data.names, "pressure_drop"}}
        for experiment, outcome in zip(self.experiments, outcomes, strict=True):
            predictions = experiment.predictions(outcome)
            for name, column in table.items():
                column[experiment.rows] = predictions[name]
        computed = np.array([table[name][row] for name, row in zip(data.names, data.rows, strict=True)])
        return Trial(np.array(coordinates), computed, table["pressure_drop"][data.rows], outcomes)


def _solve(task: tuple[Values, Model]) -> Outcome | SolutionError:
    """A failure comes back as a plain error, which any process can take."""
    values, model = task
    try:
        return model(values)
    except SolutionError as error:
        return (NumericsError if is_numerical(error) else SolutionError)(str(error))
