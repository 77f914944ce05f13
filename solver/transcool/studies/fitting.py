"""The values of some keys that meet measured pressures, flows and temperatures best."""

import logging
from collections.abc import Iterable, Mapping, Sequence
from itertools import combinations
from math import log
from os import PathLike
from pathlib import Path
from typing import TYPE_CHECKING, Any

import numpy as np

from transcool.case import Case, unit_of, variant, wall_of
from transcool.case.keys import is_number
from transcool.coupling import Result, domains_of
from transcool.errors import InputError, suggest
from transcool.io.comparison import Comparison, FitResult, Residual
from transcool.io.measurements import Data, measurable, read_data
from transcool.io.provenance import traced
from transcool.logs import release
from transcool.studies.calibration import Calibration, Measurements, unknown_of
from transcool.studies.experiments import experiments_in
from transcool.studies.model import kind_of
from transcool.studies.running import check_leaves_supply, is_of_the_supply, loads_for
from transcool.studies.verdict import Verdict
from transcool.studies.workers import Workers, check_workers

if TYPE_CHECKING:
    from transcool.io.loads import LoadFile

_log = logging.getLogger(__name__)

_WIDEST = log(10)
"""The deviation of a coordinate that is written for a value of which next to nothing is known."""

Vary = Mapping[str, Sequence[float] | None] | Iterable[str]


@traced
def fit(
    case: Case,
    data: str | PathLike[str],
    vary: Vary,
    *,
    errors: Mapping[str, float] | None = None,
    loads: "LoadFile | str | PathLike[str] | None" = None,
    workers: int | None = None,
) -> Result:
    """Find the values of some keys that meet measured pressures, flows and probes best.

    Each reason not to trust a value is logged as a warning, and that value's error is None.

    Args:
        case: Its values are the first that are tried.
        data: The path of a table with a row for each test, or for each time of a transient.
        vary: For each key, `(low, high)` in SI units or None. A table is varied by a factor. Without any key, the case
            is only compared with the data.
        errors: One deviation in SI units for some measured columns. That of the others follows from their scatter.
        loads: A file's path, or what `read_loads` returns. They stand in place of the built-in gas.
        workers: The number of processes; by default one for each core.

    Returns:
        The run of the last test. Its `case` holds the values and their `uncertainty`, and `summary["fit"]` the
        `values`, `errors`, `correlations`, the `rms` residual of each column, and the number of `runs`.

    Raises:
        InputError: If the data have faults, or a key cannot be varied.
        SolutionError: If a test has no solution at the start nor around it.
    """
    result = fit_quietly(case, data, vary, errors or {}, loads, workers)
    for finding in result._comparison.findings:
        _log.warning("%s", finding)
    return result


def fit_quietly(
    case: Case,
    path: str | PathLike[str],
    vary: Vary,
    errors: Mapping[str, float],
    loads: "LoadFile | str | PathLike[str] | None",
    workers: int | None,
) -> FitResult:
    """`fit`, for a caller that shows the findings itself."""
    wall_of(case)
    check_workers(workers)
    if not isinstance(path, str | PathLike):
        raise InputError(f"The data must be the path of a table, not a {type(path).__name__}; save them as CSV")
    bounds = vary if isinstance(vary, Mapping) else dict.fromkeys([vary] if isinstance(vary, str) else vary or ())
    data = read_data(Path(path), case)
    _check(data, list(bounds), errors)
    file = None if loads is None else loads_for(case, loads)
    if file and any(map(is_of_the_supply, [*bounds, *data.settings])):
        check_leaves_supply(file, case)
    experiments = experiments_in(data, case, file)
    unknowns = [unknown_of(experiments[0].model.case, key, pair) for key, pair in bounds.items()]
    with Workers(workers, most=len(experiments) * len(unknowns) or 1) as started:
        calibration = Calibration(experiments, unknowns, Measurements(data, errors), started)
        calibration.solve()
    release({kind_of(record.getMessage()): record for record in calibration.warnings}.values())
    return _result(case, data, calibration, Verdict(calibration, data))


def _check(data: Data, keys: list[str], errors: Mapping[str, float]) -> None:
    for name, deviation in errors.items():
        if name not in data.measured:
            raise InputError(f"--error {name}: {data.path} has no such measurement; {suggest(name, data.measured)}")
        if not (is_number(deviation) and deviation > 0):
            raise InputError(f"--error {name}: give one deviation above 0, in SI units, not {deviation!r:.40}")
    for key in keys:
        if key in data.settings:
            raise InputError(
                f"{key} is set by a column of {data.path}, so it cannot be fitted; remove the one or other"
            )


def _result(case: Case, data: Data, calibration: Calibration, verdict: Verdict) -> FitResult:
    unknowns = calibration.unknowns
    values = calibration.values(calibration.trial.coordinates)
    residuals = _residuals(data, calibration, verdict)
    figures = {
        "values": values,
        "errors": {
            each.key: None if each.key in verdict.doubts else deviation * (each.scale or values[each.key])
            for each, deviation in zip(unknowns, verdict.deviations.tolist(), strict=True)
        },
        "correlations": [
            [unknowns[one].key, unknowns[other].key, float(verdict.correlations[one, other])]
            for one, other in combinations(range(len(unknowns)), 2)
        ],
        "rms": {
            name: float(np.sqrt(np.mean([each.residual**2 for each in residuals if each.name == name])))
            for name in dict.fromkeys(each.name for each in residuals)
        },
        "runs": calibration.runs,
    }
    table = _uncertainty(case, calibration, verdict, figures["correlations"])
    found = variant(calibration.experiments[-1].model.case_at(values), {"uncertainty": table or None})
    units = measurable(case) | {
        each.key: "times its table" if each.is_factor else unit_of(each.key) for each in unknowns
    }
    last = calibration.result
    return FitResult(
        case=found,
        summary={**last.summary, "fit": figures},
        columns=last.columns,
        history=last.history,
        _domains=domains_of(last),
        _comparison=Comparison(residuals, units, verdict.doubts, verdict.findings),
    )


def _residuals(data: Data, calibration: Calibration, verdict: Verdict) -> list[Residual]:
    cells = calibration.measurements
    errors = verdict.errors * np.where(cells.is_relative, cells.values, 1)
    columns = (cells.rows, cells.names, cells.values, calibration.computed, errors)
    return [
        Residual(
            row=data.rows[row],
            test=data.labels[row],
            time=None if data.time is None else float(data.time[row]),
            name=name,
            measured=measured,
            computed=computed,
            residual=measured - computed,
            error=None if np.isnan(error) else error,
        )
        for row, name, measured, computed, error in zip(*(column.tolist() for column in columns), strict=True)
    ]


def _uncertainty(case: Case, calibration: Calibration, verdict: Verdict, correlations: Any) -> dict[str, Any]:
    """The case's table, with the fitted keys anew. Left out, a value that is not known would pass for exact."""
    table = case.uncertainty.model_dump() if case.uncertainty else {}
    keys = {unknown.key for unknown in calibration.unknowns}
    kept = [triple for triple in table.pop("correlations", ()) if not keys & {*triple[:2]}]
    for unknown, deviation in zip(calibration.unknowns, verdict.deviations.tolist(), strict=True):
        size = min(max(deviation, 0.5 * (unknown.key in verdict.doubts)), _WIDEST)
        table[unknown.key] = {"relative": size} if unknown.scale is None else {"absolute": size * unknown.scale}
    return table | ({"correlations": kept + correlations} if kept + correlations else {})
