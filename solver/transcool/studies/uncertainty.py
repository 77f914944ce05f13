"""The spread of a wall's peak, pressure and flow that follows from its table [uncertainty]."""

import logging
from collections import Counter, deque
from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, replace
from functools import partial
from math import inf, isfinite, nan
from os import PathLike
from pathlib import Path
from typing import TYPE_CHECKING, Any, NamedTuple

import numpy as np

from transcool.case import Case, variant
from transcool.case.keys import number
from transcool.coupling import Result, domains_of, is_graded
from transcool.errors import InputError, SolutionError, StarvedError, TranscoolError
from transcool.interface import Array, Indices
from transcool.io.provenance import traced
from transcool.io.scatter import Scatter, UncertainResult
from transcool.logs import release
from transcool.parallel import ALONE, Communicator
from transcool.studies.distributions import JointDistribution
from transcool.studies.limits import Limits, coldest_peak
from transcool.studies.model import COARSE_ERROR, Model, Values, is_numerical, kind_of, quietly
from transcool.studies.propagation import PERCENTILES, Estimate, Propagation, quantile
from transcool.studies.running import loads_to_vary
from transcool.studies.workers import Workers, name_of_run

if TYPE_CHECKING:
    from transcool.io.loads import LoadFile

_log = logging.getLogger(__name__)

_JOURNAL = ".transcool-uncertainty.jsonl"
_QUANTITIES = ("peak_temperature", "reservoir_pressure", "mass_flow")
_MOST_STATIONS = 80
"""Of the band along the wall."""
_NOTABLE_CUT = 0.01


@traced
def uncertainty(
    case: Case,
    max_temperature: float | None = None,
    *,
    loads: "LoadFile | str | PathLike[str] | None" = None,
    seed: int = 0,
    workers: int | None = None,
) -> Result:
    """Find how the peak, the reservoir pressure and the flow spread, given the case's `[uncertainty]`.

    It picks the number of runs itself. A sample without a solution counts as breaking the limit.

    Args:
        case: It must have a wall, and a table `[uncertainty]`.
        max_temperature: The hot face's limit in K. The probability is that it holds, and each layer's too.
        loads: A file's path, or what `read_loads` returns. They stand in place of the built-in gas.
        seed: The same seed gives the same result, on any number of workers.
        workers: The number of processes; by default one for each core.

    Returns:
        The run of the case's own values. Its `summary["uncertainty"]` holds the percentiles, the `probability` that
        the limits hold, and the `causes` of the peak's variance.

    Raises:
        InputError: If no key is uncertain, or one cannot be varied.
        SolutionError: If the case's own values have no solution.
    """
    return uncertainty_on(ALONE, case, max_temperature, loads, workers, None, seed)


def uncertainty_on(
    comm: Communicator,
    case: Case,
    max_temperature: float | None,
    loads: "LoadFile | str | PathLike[str] | None",
    workers: int | None,
    out: Path | None,
    seed: int = 0,
) -> Result:
    """`uncertainty`, shared among the ranks of a communicator. It resumes from the runs that it recorded in `out`."""
    Limits.of(case, max_temperature)
    with sampling(case, loads, comm, workers, out, seed) as sampler:
        study = Study(case, max_temperature, sampler)
        return study.result(study.best_estimate())


class Sample(NamedTuple):
    """What is kept of one run. It passes through JSON."""

    outputs: list[float] | None
    """The quantities, the limited layers' peaks, and the hot face's at the stations. None without a solution."""
    warnings: list[str]
    failure: str = ""
    is_numerical: bool = False
    is_starved: bool = False


class Sampler:
    """Runs samples on workers or ranks, each once."""

    def __init__(self, loads: "LoadFile | None", workers: Workers, seed: int) -> None:
        self.loads = loads
        self.comm = workers.comm
        self.seed = seed
        self.samples: dict[str, Sample] = {}
        """All that were asked for, by name."""
        self._workers = workers

    def run(self, solver: "_Solver", tasks: list[Values]) -> list[Sample]:
        """In the order of the tasks. It is collective."""
        tasks = self.comm.broadcast(tasks)
        loads = self.loads.fingerprint if self.loads else ""
        base = f"{solver.is_quick}{solver.model.case.model_dump_json()}{loads}"
        names = [name_of_run(base, values) for values in tasks]
        new = {name: values for name, values in zip(names, tasks, strict=True) if name not in self.samples}
        earlier = len(self.samples)

        def report(done: int, _: Values, sample: Sample) -> None:
            found = f"peak {sample.outputs[0]:.1f} K" if sample.outputs else "no solution"
            _log.info("Sample %d of %d so far: %s", earlier + done, earlier + len(new), found)

        entries = self._workers.recorded(solver, list(new.values()), list(new), report)
        self.samples |= {name: Sample(*entry) for name, entry in zip(new, entries, strict=True)}
        return [self.samples[name] for name in names]


@contextmanager
def sampling(
    case: Case,
    loads: "LoadFile | str | PathLike[str] | None",
    comm: Communicator,
    workers: int | None,
    out: Path | None,
    seed: int = 0,
) -> Iterator[Sampler]:
    """For this case, which is refused or warned of before any run."""
    if not isinstance(seed, int | np.integer) or seed < 0:
        raise InputError(f"The seed is {seed!r:.40}; give a whole number of at least 0")
    inputs = JointDistribution(case)
    with comm.together():
        file = loads_to_vary(case, inputs.keys, loads)
    (medians,) = inputs.values(np.full((1, len(inputs.keys)), 0.5))
    try:
        Model(case).case_at(dict(zip(inputs.keys, medians, strict=True)))
    except SolutionError as error:
        raise InputError(f"The medians of [uncertainty] make no valid case. {error}") from None
    _warn_of_table(case, inputs)
    with Workers(workers, comm, out and out / _JOURNAL) as started:
        yield Sampler(file, started, seed)


def _warn_of_table(case: Case, inputs: JointDistribution) -> None:
    for each in inputs.marginals:
        if each.cut > _NOTABLE_CUT:
            _log.warning(
                "uncertainty.%s: %.2g%% of its distribution lies outside %.6g to %.6g, and is cut off",
                each.key,
                round(100 * each.cut, 1),
                each.low,
                each.high,
            )
    if case.uncertainty and "model.heat_flux_factor" not in dict(case.uncertainty.distributions):
        _log.warning(
            "The error of the gas's heat flux is missing, and is often the largest of all; add "
            "model.heat_flux_factor = { relative = 0.2 } to [uncertainty], or the manual's value for your flow"
        )


@dataclass(frozen=True)
class _Solver:
    """Makes a sample of an ordinary run, so that it ends in the state, or the refusal, that `run` gives."""

    model: Model
    limits: Limits
    coarse: bool
    faces: Array
    """The places along the wall of those of the model's start, m."""
    is_quick: bool = False
    """Whether it takes the model's quick call instead, which stays near the state of the start."""

    def __call__(self, values: Values) -> Sample:
        try:
            with quietly() as warnings:
                outputs = self._quickly(values) if self.is_quick else self._as_run(values)
        except TranscoolError as error:
            is_starved = isinstance(getattr(error, "cause", error), StarvedError)
            return Sample(None, [], " ".join(str(error).split()), is_numerical(error), is_starved)
        return Sample(outputs, [warning.getMessage() for warning in warnings])

    def _as_run(self, values: Values) -> list[float]:
        result = self.model.run(values, coarse=self.coarse)
        record = domains_of(result).record
        if record and record.unfed:
            raise StarvedError(f"Hot gas would flow into the wall at t = {record.unfed[0]:.4g} s")
        figures = _figures(result)
        figures[0], *layers = self.limits.peaks_of(result) - (result.summary.get("peak_error") or 0.0)
        assert result.columns is not None
        temperatures = record.peak.temperatures if record else result.columns.solid_temperature
        return [*figures.tolist(), *self._limited(layers, values), *self._band(_longest_axis(result)[1], temperatures)]

    def _quickly(self, values: Values) -> list[float]:
        outcome = self.model(values)
        assert outcome.state is not None
        figures = (getattr(outcome, name) for name in _QUANTITIES)
        band = self._band(self.faces, outcome.state.response.temperature)
        return [*figures, *self._limited(outcome.layer_peaks, values), *band]

    def _limited(self, layers: Sequence[float], values: Values) -> list[float]:
        """The peaks of the layers that have a limit. Where that is uncertain itself, a lower one counts as heat."""
        return [
            float(peak + limit - number(values.get(f"{name}.max_temperature", limit)))
            for name, peak, limit in zip(self.limits.layers, layers, self.limits.temperatures[1:], strict=True)
            if limit < inf
        ]

    def _band(self, faces: Array, temperatures: Array) -> list[float]:
        """The hottest face at each station. The wall's extent may be uncertain, so the stations stretch with it."""
        station, places = _stations(faces)
        hottest = np.full(len(places), -inf)
        np.maximum.at(hottest, station, temperatures)
        return np.interp(_as_shares(_stations(self.faces)[1]), _as_shares(places), hottest).tolist()


def _quantities(case: Case) -> tuple[str, ...]:
    return (*_QUANTITIES, "coolant_used") if case.transient else _QUANTITIES


def _figures(result: Result) -> Array:
    return np.array([result.summary[name] for name in _quantities(result.case)])


def _longest_axis(result: Result) -> tuple[str, Array]:
    """Its name, and the faces' places along it."""
    wall = domains_of(result).wall
    assert wall is not None
    axes = [(name, places) for name, places in wall.surface.coordinates.items() if name != "s" or wall.case.on_a_nose]
    return max(axes, key=lambda axis: np.ptp(axis[1]))


def _stations(faces: Array) -> tuple[Indices, Array]:
    """The station to which each face belongs, and the stations' places."""
    places, place_of_face = np.unique(faces, return_inverse=True)
    station = place_of_face * min(len(places), _MOST_STATIONS) // len(places)
    return station, np.bincount(station, faces) / np.bincount(station)


def _as_shares(positions: Array) -> Array:
    return (positions - positions[0]) / (np.ptp(positions) or 1)


class Study:
    """Of one case. Its samples run on the first grids of "auto", and are scaled by what refining does to the case."""

    def __init__(self, case: Case, max_temperature: float | None, sampler: Sampler) -> None:
        self._case = case
        self._limits = limits = Limits.of(case, max_temperature)
        self._sampler = sampler
        self._inputs = JointDistribution(case)
        self._quantities = _quantities(case)
        self._samples: dict[bytes, Sample] = {}
        """Of ordinary runs, by their points."""
        self._quick_samples: dict[bytes, Sample] = {}
        _log.info("Running the case's own values")
        model = Model(case, sampler.loads)
        with sampler.comm.together(), quietly() as self._warnings:
            self._nominal = model.run({})
        coarse = self._nominal
        model = replace(model, case=variant(case, {"coupling.min_iterations": 1}))
        if is_graded(case) and sampler.loads is None:
            with sampler.comm.together(), quietly():
                coarse = model.run({}, coarse=True)
        is_near = abs(coarse.peak_temperature / self._nominal.peak_temperature - 1) < COARSE_ERROR
        reference = coarse if is_near else self._nominal  # The first grids may end in another state.
        self._axis, faces = _longest_axis(reference)
        self._positions = _stations(faces)[1]
        start = domains_of(reference).guess
        solver = _Solver(replace(model, start=start, edges=start.edges if start else None), limits, is_near, faces)
        quick = replace(solver, is_quick=model.has_quick_solve and not limits.counts_hotter_state)
        fine, rough = (self._checked(result) for result in (self._nominal, reference))
        self._scales = np.ones(len(fine) + len(self._positions))
        np.divide(fine, rough, out=self._scales[: len(fine)], where=rough != 0)
        face, *layers = limits.temperatures - (self._nominal.summary.get("peak_error") or 0.0)
        self.bounds = np.array([face, *[inf] * (len(self._quantities) - 1), *filter(isfinite, layers)])
        """On the checked outputs. A limit holds only with the grids' error to spare."""
        run, run_quickly = partial(self._run, solver), partial(self._run, quick)
        self.propagation = Propagation(self._inputs, run, run_quickly, len(fine), coldest_peak(case), sampler.seed)

    def _checked(self, result: Result) -> Array:
        """The outputs before the stations'."""
        layers = [layer["peak_temperature"] for layer in result.summary["layers"] if layer["max_temperature"]]
        return np.r_[_figures(result), layers]

    def _run(self, solver: _Solver, points: Array) -> Array:
        rows = self._inputs.values(points).tolist()
        samples = self._sampler.run(solver, [dict(zip(self._inputs.keys, row, strict=True)) for row in rows])
        kept = self._quick_samples if solver.is_quick else self._samples
        kept |= {point.tobytes(): sample for point, sample in zip(points, samples, strict=True)}
        unsolved = [inf] + [nan] * (len(self._scales) - 1)
        return self._scales * [sample.outputs or unsolved for sample in samples]

    def best_estimate(self) -> Estimate:
        """After as many runs as it takes."""
        return deque(self.propagation.estimates(), maxlen=1).pop()

    def failures(self, estimate: Estimate) -> list[Sample]:
        """Those among its draws that have no solution."""
        return [self._samples[point.tobytes()] for point in estimate.points[np.isinf(estimate.peaks)]]

    def result(self, estimate: Estimate) -> UncertainResult:
        """The run of the case's own values, with the findings. It gives their warnings."""
        causes = self.propagation.causes(estimate)
        failures = self.failures(estimate)
        count = len(estimate.draws)
        physical = [each.failure for each in failures if not each.is_numerical]
        figures: dict[str, Any] = {name: _spread(estimate, output) for output, name in enumerate(self._quantities)}
        figures |= {
            "causes": causes,
            "max_temperature": self._limits.of_the_face,
            "probability": estimate.probability(self.bounds) if self._limits else None,
            "probability_error": estimate.probability_error(self.bounds) if self._limits else None,
            "failed": len(physical) / count,
            "failures": _shares_by_kind(physical, count),
            "numerical_failures": (len(failures) - len(physical)) / count,
            "surrogate": estimate.misfit is not None,
            "runs": len(self._samples) + len(self._quick_samples),
        }
        self._warn(estimate, [each.failure for each in failures if each.is_numerical])
        faces = estimate.draws[np.isfinite(estimate.peaks), len(self.bounds) :]
        band = np.quantile(faces, list(PERCENTILES.values()), axis=0) if len(faces) else None
        nominal = self._nominal
        return UncertainResult(
            case=self._case,
            summary={**nominal.summary, "uncertainty": figures},
            columns=nominal.columns,
            history=nominal.history,
            _domains=domains_of(nominal),
            _scatter=Scatter(estimate.peaks, self._axis, self._positions, band),
        )

    def _warn(self, estimate: Estimate, numerical: list[str]) -> None:
        release(self._warnings)
        given = {kind_of(warning.getMessage()) for warning in self._warnings}
        others = (warning for sample in self._samples.values() for warning in dict.fromkeys(sample.warnings))
        for warning, share in _shares_by_kind(others, len(self._samples)).items():
            if kind_of(warning) not in given:
                _log.warning("In %.3g%% of the runs, as in this one: %s", round(100 * share, 1), warning)
        if numerical:
            _log.warning(
                "%d of %d samples failed for their numerics. They may hold, but count as breaking the limit. %s",
                len(numerical),
                len(estimate.draws),
                numerical[0],
            )
        if not self.propagation.is_accurate(estimate):
            _log.warning(
                "After %d samples the peak's percentiles are still rough, as they are beside a jump or a long tail; "
                "allow for their stated error, or go by the probability",
                len(estimate.draws),
            )


def _spread(estimate: Estimate, output: int) -> dict[str, float | None]:
    """A percentile that falls among the samples without a solution is None."""
    values = estimate.draws[:, output]
    solved = values[np.isfinite(values)]
    figures = {name: quantile(values, share) for name, share in PERCENTILES.items()}
    figures = {"mean": float(solved.mean()) if solved.size else inf, **figures, "error": estimate.error(output)}
    return {name: value if isfinite(value) else None for name, value in figures.items()}


def _shares_by_kind(messages: Iterable[str], total: int) -> dict[str, float]:
    """The first message of each kind stands for it, and the commonest comes first."""
    first: dict[str, str] = {}
    counts = Counter(first.setdefault(kind_of(message), message) for message in messages)
    return {message: count / total for message, count in counts.most_common()}
