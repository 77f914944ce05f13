"""A 60 s pulse on 1,000 columns, against SciPy's BDF on one of them, and the gallery's coupled trajectory."""

import logging
import sys
import time
from pathlib import Path
from tempfile import TemporaryDirectory

import numpy as np
from scipy.interpolate import CubicSpline

sys.path.insert(0, str(Path(__file__).parents[1] / "tests"))
from method_of_lines import march_column
from transcool import load_case, run
from transcool.case import example_case
from transcool.coupling import FaceLoads, GivenLoads, domains_of, solve_wall
from transcool.coupling.transient import integrator, trajectory
from transcool.geometry import sample_surface
from transcool.parallel import ALONE

logging.disable(logging.WARNING)
HEAT_PULSE = Path(__file__).parents[1] / "solver/transcool/case/examples/heat-pulse/case.toml"
COLUMNS = 1000
TIMES = [0.0, 20.0, 45.0, 60.0]
PULSE = [0.0, 1.5e6, 0.0, 0.0]
WALL = example_case(2).replace(
    {
        "coolant.supply_temperature": 300,
        "material.density": 1570,
        "material.specific_heat": 1000,
        "sample.initial_temperature": 300,
        "sample.columns": COLUMNS,
        "transient.duration": 60,
    }
)


def seconds(work):
    start = time.process_time()
    return work(), time.process_time() - start


def pulse(case):
    """The first column has the whole load, and the last half of it."""
    count = case.sample.columns
    loads = tuple(FaceLoads(np.full(count, 1e6), flux * np.linspace(1, 0.5, count)) for flux in PULSE)
    return solve_wall(case, GivenLoads(sample_surface(case.sample), loads, np.array(TIMES)), ALONE)


def by_bdf(times, cells, tolerance):
    load = {"time": TIMES, "value": PULSE}
    options = {"corners": TIMES[1:-1], "cells": cells, "tolerance": tolerance}
    return march_column(WALL.model_dump(), times, 6.557e-3 / 0.061**2, load, **options).solid_temperature


def given_loads():
    pulse(WALL.replace({"sample.columns": 3}))
    _, linked = seconds(lambda: pulse(WALL))
    result, independent = seconds(lambda: pulse(WALL.replace({"model.lateral_conduction": False})))
    rows = domains_of(result).record.rows[1:]
    times = np.array([row.time for row in rows])
    exact = by_bdf(times, 320, 1e-8)
    error = np.abs([row.peak_temperature for row in rows] - exact).max()
    print(f"{COLUMNS} columns, {len(rows)} steps: {independent:.2f} s, and {linked:.2f} s with lateral conduction")
    trials = []
    for cells in (10, 20, 40, 80):
        for tolerance in (1e-3, 1e-4, 1e-5, 1e-6):
            found, cost = seconds(lambda cells=cells, tolerance=tolerance: by_bdf(times, cells, tolerance))
            if np.abs(found - exact).max() <= error:
                trials.append((cost, cells, tolerance))
    cost, cells, tolerance = min(trials)
    print(f"Our error is {error:.2f} K. The quickest BDF as good ({cells} cells, {tolerance:g}) takes {cost:.3f} s")
    print(f"A column is {cost * COLUMNS / independent:.0f} times faster")


def coupled():
    case = load_case(HEAT_PULSE)
    run(case.replace({"transient.duration": 0.01, "sample.columns": 3}))
    result, cost = seconds(lambda: run(case))
    print(f'The trajectory with "auto": {cost:.1f} s, {len(result.history)} windows on the finest grids')
    even = case.replace({"sample.columns": 20})
    usual = np.array([[row.time, row.peak_temperature] for row in domains_of(run(even)).record.rows]).T
    integrator.TOLERANCE /= 16
    trajectory.TOLERANCE /= 16
    fine = np.array([[row.time, row.peak_temperature] for row in domains_of(run(even)).record.rows]).T
    miss = usual[1] - np.interp(usual[0], *fine)
    in_peak = usual[1].max() - fine[1].max()
    print(f"Against 16 times tighter tolerances: {np.abs(miss).max():.2f} K at worst, {in_peak:+.2f} K in the peak")


def many_rows():
    """The gallery's flight, as a smooth curve that is exported with few rows and with many."""
    case = load_case(HEAT_PULSE)
    costs = []
    for rows in 50, 20_000:
        times = np.linspace(0, 60, rows)
        tables = {"altitude": case.hot_gas.altitude, "velocity": case.hot_gas.velocity}
        columns = [CubicSpline(table.points, table.value)(times).round(1) for table in tables.values()]
        with TemporaryDirectory() as folder:
            path = Path(folder, "flight.csv")
            np.savetxt(path, np.c_[times, *columns], "%.8g", ",", header="time,altitude,velocity", comments="")
            values = {f"hot_gas.{key}": {"file": path, "time": "time", "value": key} for key in tables}
            result, cost = seconds(lambda values=values: run(case.replace(values)))
        costs.append(cost)
        print(f"{rows:,} rows: {cost:.1f} s, {len(result.history)} windows, a peak of {result.peak_temperature:.2f} K")
    print(f"Many rows take {costs[1] / costs[0]:.2f} times as long")


if __name__ == "__main__":
    given_loads()
    many_rows()
    coupled()
