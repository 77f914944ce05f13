"""A transient on the built-in gas."""

import numpy as np
import pytest

from support import write_table
from transcool import run
from transcool.case import case_at, example_case
from transcool.coupling import builtin_gas, column_edges, domains_of
from transcool.coupling.transient import integrator, trajectory
from transcool.interface import Response

STEADY = example_case(2).replace({"coolant.supply_temperature": 300, "sample.columns": 8, "model.curvature": True})
FIRING = STEADY.replace(
    {
        "material.density": 1570,
        "material.specific_heat": 1000,
        "sample.initial_temperature": 300,
        "transient.duration": 8,
        "hot_gas.refinement": 0.5,
        "hot_gas.temperature": {"time": [0, 3, 8], "value": [900, 1800, 1000]},
        "coolant.mass_flow": {"time": [2, 2], "value": [0, 6e-3]},
    }
)


def peaks(result):
    return np.array([[row.time, row.peak_temperature] for row in domains_of(result).record.rows]).T


def test_tighter_tolerances_move_the_history_by_under_half_a_kelvin(monkeypatch):
    usual = run(FIRING)
    assert usual.iterations < len(peaks(usual)[0])
    assert abs(usual.summary["heat_balance"]["imbalance"]) < 1e-3
    end = usual.columns
    gas = builtin_gas(case_at(FIRING, 8), column_edges(FIRING))
    assert gas.solve(Response(end.solid_temperature, end.mass_flux)).heat_flux == pytest.approx(end.heat_flux, rel=3e-3)
    monkeypatch.setattr(integrator, "TOLERANCE", integrator.TOLERANCE / 6)
    monkeypatch.setattr(trajectory, "TOLERANCE", trajectory.TOLERANCE / 9)
    times, fine = peaks(run(FIRING))
    assert np.interp(times, *peaks(usual)) == pytest.approx(fine, abs=0.5)


def test_sketches_find_the_grids_and_the_error_that_whole_runs_do(monkeypatch):
    case = FIRING.replace({"sample.columns": "auto", "hot_gas.height": None, "transient.duration": 0.5})
    case = case.replace({"hot_gas.temperature": {"time": [0, 0.5], "value": [300, 900]}})
    sketched = run(case).summary
    monkeypatch.setattr(trajectory, "_NEAR_THE_PEAK", 0)  # No sketch is then trusted.
    whole = run(case).summary
    assert sketched["columns"] == whole["columns"]
    spared = abs(sketched["peak_temperature"] - whole["peak_temperature"])  # by a finer gas that was taken back
    assert spared < 0.05
    assert 0 < abs(sketched["peak_error"] - spared - whole["peak_error"]) < 0.2 * (whole["peak_error"] - 0.3)


def test_a_long_run_on_a_plenum_ends_on_the_steady_result():
    plenum = {"coolant.reservoir_pressure": 1.25e6, "hot_gas.temperature": 1800, "model.lateral_conduction": True}
    long = run(FIRING.replace({**plenum, "transient.duration": 600}))
    steady = run(long.case.replace({"transient": None}))
    assert long.columns.solid_temperature == pytest.approx(steady.columns.solid_temperature, abs=0.05)
    assert long.mass_flow == pytest.approx(steady.mass_flow, rel=1e-4)


def test_blow_off_in_mid_run_stops_it_at_its_time():
    rising = {"time": [0, 8], "value": [0, 0.3]}
    result = run(FIRING.replace({"coolant.mass_flow": rising, "hot_gas.temperature": 900}))
    times, _ = peaks(result)
    assert not result.converged
    assert 0.3 < times[-1] < 7
    assert f"stopped at t = {times[-1]:.5g} s. Blow-off at x" in result.summary["failure"]


def test_a_very_long_run_does_not_overshoot_the_steady_peak():
    constant = FIRING.replace({"coolant.mass_flow": 6e-3, "hot_gas.temperature": 1800, "transient.duration": 1e8})
    steady = run(constant.replace({"transient": None}))
    assert run(constant).peak_temperature == pytest.approx(steady.peak_temperature, abs=0.3)


def test_an_inflow_that_leaves_its_range_in_mid_run_keeps_the_history(tmp_path):
    write_table(tmp_path / "duct.csv", x=[0, 0.5, 1], y=[0.06, 0.05, 0.04])
    choking = {
        "hot_gas.contour": str(tmp_path / "duct.csv"),
        "hot_gas.mach": {"time": [0.01, 0.01], "value": [0.1, 0.9]},
    }
    result = run(FIRING.replace(choking))
    assert "stopped at t = 0.01 s. hot_gas.mach: with 0.9 at its inlet, the duct chokes" in result.summary["failure"]
    assert peaks(result)[0][-1] == 0.01


def test_a_gas_that_dissociates_before_the_peak_is_noted(caplog):
    flash = {"time": [0, 0.01, 0.02], "value": [1500, 2800, 1500]}
    result = run(FIRING.replace({"hot_gas.temperature": flash, "transient.duration": 0.5}))
    assert result.summary["peak_time"] > 0.1
    assert sum("dissociate" in note for note in result.summary["out_of_range"]) == 1
    assert caplog.text.count("dissociate") == 1
