"""The tests in a table of data: for each, the model that repeats it, and what was measured."""

import logging
from collections.abc import Iterator
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from transcool.case import Case, declaration, gas_of, variant, wall_of
from transcool.coupling import FaceLoads, GivenLoads, column_edges, faces_of
from transcool.errors import InputError
from transcool.interface import Array, Indices
from transcool.io.measurements import MEASURED, Data
from transcool.studies.model import LoadSource, Model, Outcome
from transcool.text import naming

_log = logging.getLogger(__name__)


@dataclass(frozen=True, eq=False)
class UniformLoads:
    """The same all over the sample. It implements `LoadSource`."""

    values: dict[str, Array]
    """One for each of the times, or else a single one."""
    times: Array | None

    def on(self, case: Case) -> GivenLoads:
        wall = wall_of(case)
        varies = wall.zoned or any(curve.argument == "x" for _, curve in wall.curves)
        ends = wall.sample.start + np.array([0, wall.sample.extent("length")])
        surface = faces_of(case, column_edges(case) if varies or wall.shaped else ends)
        loads = tuple(
            FaceLoads(**{name: np.full(len(surface), value) for name, value in zip(self.values, row, strict=True)})
            for row in zip(*self.values.values(), strict=True)
        )
        return GivenLoads(surface, loads, self.times)


@dataclass(frozen=True, eq=False)
class Experiment:
    """One test: a row of the data, or all rows of one transient."""

    name: str
    """For messages."""
    model: Model
    rows: Indices
    times: Array | None

    def predictions(self, outcome: Outcome) -> dict[str, Array]:
        """What each instrument would read, in each of its rows."""
        if self.times is None:
            found = {"mass_flow": outcome.mass_flow, "reservoir_pressure": outcome.reservoir_pressure, **outcome.probes}
            readings = {name: np.array([value]) for name, value in found.items()}
        else:
            from scipy.interpolate import PchipInterpolator

            steps = [{**vars(row), **row.probes} for row in outcome.rows]
            times = [step["time"] for step in steps]
            readings = {
                name: PchipInterpolator(times, [step[name] for step in steps])(self.times)
                for name in ("mass_flow", "reservoir_pressure", *outcome.probes)
            }
        outside: float | Array = outcome.gas_pressure
        if isinstance(loads := self.model.loads, UniformLoads) and loads.times is not None and self.times is not None:
            outside = np.interp(self.times, loads.times, loads.values["pressure"])
        return readings | {"pressure_drop": readings["reservoir_pressure"] - outside}


def experiments_in(data: Data, case: Case, loads: LoadSource | None) -> list[Experiment]:
    """Those in which something was measured. Errors name the file and the row."""
    if loads is None and not data.loads and case.hot_gas is None:
        raise InputError(
            f"{data.path}: nothing says what acts on the wall; add a column `pressure`, with that outside the hot "
            "face, or give --loads, or add [hot_gas] to the case"
        )
    if case.hot_gas and data.loads.keys() == {"pressure"} and data.measured.keys() - MEASURED.keys():
        _log.warning(
            "%s: its column `pressure` makes these tests cold, in place of [hot_gas]; for tests in that gas, name it "
            "hot_gas.pressure",
            data.path,
        )
    is_measured = np.isfinite(list(data.measured.values())).sum(axis=0) > 0
    experiments = []
    with naming(data.path):
        _check_columns(data, case, loads)
        for name, rows in _groups(data):
            try:
                if is_measured[rows].any():
                    experiments.append(_experiment(name, data, rows, case, loads))
            except InputError as error:
                raise InputError(f"{name}: {error}") from None
    return experiments


def _check_columns(data: Data, case: Case, loads: LoadSource | None) -> None:
    heating = data.loads.keys() - {"pressure"}
    if data.loads and loads is not None:
        raise InputError(f"its {next(iter(data.loads))} and --loads both say what acts on the wall; remove one")
    if heating and "pressure" not in data.loads:
        raise InputError("its loads lack a pressure; add that column")
    if heating not in (set(), {"heat_flux"}, {"heat_transfer_coefficient", "recovery_temperature"}):
        raise InputError("give either heat_flux, or both heat_transfer_coefficient and recovery_temperature")
    if data.loads and case.model.axisymmetric and not wall_of(case).shaped:
        raise InputError("its loads act on a flat sample; remove model.axisymmetric, or give a ring with --loads")
    if data.time is None and case.transient is not None:
        raise InputError("it has no time, and the case is a transient; add that column, or --set transient=")
    if data.time is not None and "pressure_drop" in data.measured and not data.loads:
        raise InputError("in time, a pressure_drop needs a column `pressure`; give the reservoir_pressure instead")


def _groups(data: Data) -> Iterator[tuple[str, Indices]]:
    if data.time is None:
        yield from ((f"row {number}", np.array([index])) for index, number in enumerate(data.rows))
        return
    for label in dict.fromkeys(data.labels):
        rows = np.flatnonzero([each == label for each in data.labels])
        is_astray = ~(np.diff(data.time[rows], prepend=0) >= 0)
        if is_astray.any():
            raise InputError(
                f"row {data.rows[rows[is_astray.argmax()]]}: the time must rise from 0 within a test; mend it, or tell "
                "the tests apart in a column `test`"
            )
        yield f"test {label!r}" if label else "the test", rows


def _experiment(name: str, data: Data, rows: Indices, case: Case, loads: LoadSource | None) -> Experiment:
    times = None if data.time is None else data.time[rows]
    settings = {key: _setting(key, [cells[row] for row in rows], times) for key, cells in data.settings.items()}
    settings = {key: value for key, value in settings.items() if value is not None}
    if not settings.keys() & {"coolant.mass_flow", "coolant.reservoir_pressure"} and (
        supply := data.settings.keys() & {"coolant.mass_flow", "coolant.reservoir_pressure"}
    ):
        raise InputError(f"{min(supply)} is empty; fill it in, or remove the row")
    if "coolant.mass_flow" in settings and wall_of(case).coolant.from_plenum:
        settings.setdefault("coolant.distribution", "plenum")
    if times is not None:
        settings["transient.duration"] = float(times[-1])
    case = variant(case, settings | {"uncertainty": None})
    if data.loads:
        loads = _uniform({load: column[rows] for load, column in data.loads.items()}, times)
    if loads is None:
        gas_of(case)
    return Experiment(name, Model(case, loads), rows, times)


def _setting(key: str, cells: list[Any], times: Array | None) -> Any:
    """A number, or a table against time; None if all its cells are empty."""
    given = [index for index, cell in enumerate(cells) if cell is not None]
    values = [cells[index] for index in given]
    if times is None or len(set(values)) <= 1:
        return values[0] if values else None
    declared = declaration(key)
    if declared is None or "time" not in declared.against:
        raise InputError(f"{key} cannot vary in time; give it one value, or tell the tests apart in a column `test`")
    return {"time": times[given].tolist(), "value": values}


def _uniform(columns: dict[str, Array], times: Array | None) -> UniformLoads:
    values = {}
    for name, column in columns.items():
        is_given = ~np.isnan(column)
        if is_given.any():
            between = column if times is None else np.interp(times, times[is_given], column[is_given])
            values[name] = np.where(is_given, column, between)
    if "pressure" not in values or ("heat_transfer_coefficient" in values) != ("recovery_temperature" in values):
        raise InputError(f"{min(columns.keys() - values.keys())} is empty; fill it in, or remove the row")
    if len(values) == 1:
        values["heat_flux"] = np.zeros_like(values["pressure"])
    steady = UniformLoads({name: column[:1] for name, column in values.items()}, None)
    changes = np.diff(list(values.values())).any(axis=0)
    if times is None or not changes.any():
        return steady
    kept = np.r_[True, changes] | np.r_[changes, True]  # Each row that is kept costs a step.
    return replace(steady, values={name: column[kept] for name, column in values.items()}, times=times[kept])
