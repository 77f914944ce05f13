"""One coupled run for each combination of some case values."""

import itertools
import logging
from collections.abc import Iterable, Mapping
from functools import partial
from math import inf, prod
from os import PathLike
from pathlib import Path
from typing import TYPE_CHECKING, Any, TypedDict

import numpy as np

from transcool.case import Case, case_keys, declaration, implausible_values, store_case, stored_names, variant
from transcool.case.beside import files_fingerprint
from transcool.coupling import run
from transcool.coupling.result import Provenance
from transcool.errors import InputError, TranscoolError, suggest
from transcool.io.folder import REPORT, check_folder, publishing
from transcool.io.provenance import provenance_of
from transcool.io.tables import write_rows
from transcool.limits import MAX_SWEEP_POINTS
from transcool.logs import noting_warnings
from transcool.parallel import ALONE, Communicator
from transcool.studies.model import kind_of, quietly
from transcool.studies.running import loads_to_vary, solve_under
from transcool.studies.workers import Workers, check_workers, name_of_run

if TYPE_CHECKING:
    from transcool.io.loads import LoadFile

_log = logging.getLogger(__name__)

_FIGURES = ("iterations", "residual", "peak_temperature", "reservoir_pressure", "mass_flow", "blowing_ratio")
_OF_THE_SAMPLE = ("mean_temperature", "cooling_effectiveness", "stanton_ratio")
_HOTTER = "hotter_state_peak"
"""A column only where some point has it."""
_FILES = ("sweep.csv", "sweep-case.toml", "sweep-contour.csv", "sweep-table-*.csv", "sweep.png")
_MOST_WARNINGS = 5
_JOURNAL = ".transcool-sweep.jsonl"

Row = dict[str, Any]


class Outcome(TypedDict):
    """Of one point. It passes through JSON."""

    row: Row
    warnings: list[str]
    """A worker cannot show them."""
    too_hot: bool
    """Whether a layer is over its limit."""


def sweep(
    case: Case,
    vary: Mapping[str, Iterable[Any]],
    out: str | PathLike[str] | None = None,
    *,
    workers: int | None = None,
    plots: bool = True,
    loads: "LoadFile | str | PathLike[str] | None" = None,
) -> list[Row]:
    """Run every combination of some values of a case.

    Args:
        case: The case to vary.
        vary: The values of each key, such as `{"coolant.mass_flow": [0.004, 0.006]}`.
        out: A folder for the table, a plot and the report. Points that are found there already are not run again.
        workers: The number of processes; by default one for each core.
        plots: Whether to draw the plot, and to write the report.
        loads: A file's path, or what `read_loads` returns. They stand in place of the built-in gas.

    Returns:
        The rows of sweep.csv, with the last key varying fastest. A point that fails has its reason under "failure".

    Raises:
        InputError: If a key is unknown, or no point is a valid case.
    """
    return sweep_on(ALONE, case, vary, None if out is None else Path(out), workers, plots, loads)


def sweep_on(
    comm: Communicator,
    case: Case,
    vary: Mapping[str, Iterable[Any]],
    out: Path | None,
    workers: int | None,
    plots: bool,
    loads: "LoadFile | str | PathLike[str] | None" = None,
) -> list[Row]:
    """`sweep`, shared among the ranks of a communicator."""
    with noting_warnings() as warnings:
        with comm.together():
            file = loads_to_vary(case, vary, loads)
        check_workers(workers)
        points = _points(vary)
        _check_points(case, points)
        if out:
            check_folder(out, ["sweep.csv", *stored_names(case, "sweep-"), *["sweep.png", REPORT] * plots], comm)
        outcomes = _outcomes(comm, case, file, points, out, workers)
    rows = [point | outcome["row"] for point, outcome in zip(points, outcomes, strict=True)]
    if not any(row[_HOTTER] for row in rows):
        rows = [{name: value for name, value in row.items() if name != _HOTTER} for row in rows]
    with comm.together():
        if out and comm.leads:
            too_hot = sum(outcome["too_hot"] for outcome in outcomes)
            _write(out, case, list(vary), rows, too_hot, provenance_of(case, file, warnings) if plots else None)
    return rows


def _outcomes(
    comm: Communicator, case: Case, file: "LoadFile | None", points: list[Row], out: Path | None, workers: int | None
) -> list[Outcome]:
    """Those that the journal lacks are run. The warnings of all are given, in the order of the points."""
    names = _figure_names(case, file, points)
    base = f"{names} and warnings\n{case.model_dump_json()}" + (file.fingerprint if file else "")
    keys = [name_of_run(f"{base}{files_fingerprint(point)}", point) for point in points]

    def report(done: int, point: Row, outcome: Outcome) -> None:
        found = f"peak {outcome['row']['peak_temperature']:.1f} K" if outcome["row"]["converged"] else "failed"
        _log.info("Point %d of %d, %s: %s", done, len(points), _describe(point), found)

    with Workers(workers, comm, out and out / _JOURNAL, most=len(points) - 1 or 1) as started:
        outcomes = started.recorded(partial(_solve, case, file, names), points, keys, report)
    warned: set[str] = set()
    for point, outcome in zip(points, outcomes, strict=True):
        _warn_once(outcome["warnings"], point, warned)
    return outcomes


def _points(vary: Mapping[str, Iterable[Any]]) -> list[Row]:
    axes = {}
    for key, values in vary.items():
        if declaration(key) is None:
            raise InputError(f"{key} is no key of a case, so it cannot be varied; {suggest(key, case_keys())}")
        listed = values if isinstance(values, Iterable) and not isinstance(values, str) else ()
        taken = itertools.islice(listed, MAX_SWEEP_POINTS + 1)
        axes[key] = [value.item() if isinstance(value, np.generic) else value for value in taken]
        if not axes[key]:
            raise InputError(f"{key} has no values to run; give a list of them")
    if not axes:
        raise InputError("Nothing is varied; name a key and its values")
    if prod(map(len, axes.values())) > MAX_SWEEP_POINTS:
        raise InputError(f"The sweep is over the limit of {MAX_SWEEP_POINTS:,} points; give fewer values, or split it")
    return [dict(zip(axes, values, strict=True)) for values in itertools.product(*axes.values())]


def _check_points(case: Case, points: list[Row]) -> None:
    """Refuse a sweep without any valid point, and warn once of each implausible value."""
    faults = []
    doubts: dict[str, None] = {}
    for point in points:
        try:
            doubts |= dict.fromkeys(implausible_values(variant(case, point), point))
        except InputError as error:
            faults.append(f"At {_describe(point)}: {error}")
    if len(faults) == len(points):
        raise InputError(f"No point of the sweep is a valid case. {faults[0]}")
    for doubt in list(doubts)[:_MOST_WARNINGS]:
        _log.warning("%s", doubt)


def _solve(case: Case, loads: "LoadFile | None", names: list[str], point: Row) -> Outcome:
    try:
        with quietly() as warnings:
            varied = variant(case, point)
            summary = (run(varied) if loads is None else solve_under(varied, loads)).summary
    except TranscoolError as error:
        summary = {"failure": " ".join(str(error).split())}
    found = {**summary, **summary.get("probes", {})}
    figures = {name: None if summary["failure"] else found.get(name) for name in names}
    row = {"converged": not summary["failure"], **figures, "failure": summary["failure"]}
    layers = () if summary["failure"] else summary.get("layers", ())
    too_hot = any(layer["peak_temperature"] > (layer["max_temperature"] or inf) for layer in layers)
    return Outcome(row=row, warnings=[record.getMessage() for record in warnings], too_hot=too_hot)


def _figure_names(case: Case, loads: "LoadFile | None", points: list[Row]) -> list[str]:
    """The figures that any of the points has."""
    own_columns = case.sample.columns if case.sample else None
    refines = loads is None and any(point.get("sample.columns", own_columns) == "auto" for point in points)
    is_transient = case.transient is not None or "transient.duration" in points[0]
    return [
        *_FIGURES,
        *["peak_error"] * refines,
        _HOTTER,
        *["peak_time", "coolant_used"] * is_transient,
        *_OF_THE_SAMPLE,
        *(probe.name for probe in case.probe or ()),
    ]


def _warn_once(warnings: list[str], point: Row, warned: set[str]) -> None:
    """Each kind of warning is given for the first point that has it."""
    for warning in warnings:
        kind = kind_of(warning)
        if kind not in warned:
            warned.add(kind)
            _log.warning("At %s, and perhaps at other points: %s", _describe(point), warning)


def _describe(point: Row) -> str:
    return ", ".join(f"{key} = {value}" for key, value in point.items())


def _write(
    out: Path, case: Case, keys: list[str], rows: list[Row], too_hot: int, provenance: Provenance | None
) -> None:
    """Without a provenance there is no plot and no report."""
    with publishing(out, _FILES) as staging:
        write_rows(staging / "sweep.csv", rows)
        store_case(case, staging, "sweep-", resolved=False)
        if provenance and any(row["converged"] for row in rows):
            from transcool.io.plots.sweep import draw_sweep

            draw_sweep(staging / "sweep.png", keys, rows)
        if provenance:
            from transcool.io.report import report_of_sweep, write_report

            write_report(staging, report_of_sweep(case, keys, rows, too_hot, provenance))
