"""Flights by altitude and velocity."""

import numpy as np
import pytest

from support import ROOT
from transcool import InputError, load_case, run
from transcool.case import Curve, case_at
from transcool.case.atmosphere import standard_atmosphere
from transcool.coupling import builtin_gas, column_edges, domains_of
from transcool.hotgas import path_of
from transcool.interface import Response
from transcool.properties.curves import corners_of

COARSE = {"sample.columns": 4, "hot_gas.refinement": 0.5}
NOSE = load_case(ROOT / "solver/transcool/case/examples/nose-tip/case.toml", COARSE)
FLYING = NOSE.replace(
    {
        "transient.duration": 10,
        "material.density": 8000,
        "material.specific_heat": 500,
        "sample.initial_temperature": 290,
    }
)
PLATE = dict.fromkeys(["hot_gas.nose_radius", "hot_gas.half_angle_degrees", "model.axisymmetric"]) | {
    "sample.start": 0.05,
    "sample.width": 0.1,
    "hot_gas.turbulence": "spalart-allmaras",
    "coolant.mass_flow": 3e-4,
}


def in_time(times, values):
    return {"time": times, "value": values}


@pytest.mark.parametrize(
    ("altitude", "temperature", "pressure"),
    [(0, 288.15, 101_325), (11e3, 216.774, 22_700), (30e3, 226.509, 1197.0), (86e3, 186.95, 0.37338)],
)
def test_the_altitude_is_geometric(altitude, temperature, pressure):
    """The figures are those of the standard's tables."""
    assert standard_atmosphere(altitude) == pytest.approx((temperature, pressure), rel=1e-4)


def test_above_86_km_the_air_is_isothermal():
    temperature, pressure = standard_atmosphere(100e3)
    rise = 14e3 * 9.80665 * 6356766**2 / (6442766 * 6456766)
    assert (temperature, pressure) == pytest.approx((186.946, 0.37338 * np.exp(-rise / (287.053 * 186.946))), rel=1e-3)


@pytest.mark.parametrize("shape", [{}, PLATE])
def test_altitude_and_velocity_stand_for_the_static_state_and_mach(shape):
    case = NOSE.replace(shape | {"hot_gas.composition": None, "hot_gas.gas_constant": 287})
    by_mach = case.replace({"hot_gas.mach": 5, "hot_gas.temperature": 226.509, "hot_gas.pressure": 1197.03})
    assert by_mach.hot_gas.velocity == pytest.approx(5 * np.sqrt(1.4 * 287 * 226.509))
    by_velocity = by_mach.replace({"hot_gas.velocity": by_mach.hot_gas.velocity})
    flown = by_velocity.replace({"hot_gas.altitude": 30e3})
    assert flown.hot_gas.mach is flown.hot_gas.pressure is None
    peaks = [run(each).peak_temperature for each in (by_mach, by_velocity, flown)]
    assert peaks == pytest.approx([peaks[0]] * 3, abs=0.02)


@pytest.mark.parametrize(
    ("values", "message"),
    [
        ({"hot_gas.velocity": 900, "hot_gas.mach": 3}, "hot_gas.mach: hot_gas.velocity stands in its place"),
        ({"hot_gas.altitude": 9e3, "hot_gas.pressure": 300}, "hot_gas.pressure: hot_gas.altitude stands in its place"),
        ({"hot_gas.mach": None}, "hot_gas.mach: missing; add it, or velocity"),
        (PLATE | {"hot_gas.height": 0.1, "hot_gas.velocity": 90}, "only a nose or a plate takes it"),
        (PLATE | {"hot_gas.height": 0.1, "hot_gas.mach": 0}, "only a nose or a plate may be at rest"),
    ],
)
def test_a_contradictory_flight_is_refused(values, message):
    with pytest.raises(InputError, match=message):
        NOSE.replace(values)


def test_kilometres_get_a_warning(caplog):
    FLYING.replace({"hot_gas.altitude": in_time([0, 10], [0, 25]), "hot_gas.velocity": 900})
    assert "if you meant km, write 25000 (m)" in caplog.text


@pytest.mark.parametrize("shape", [{}, PLATE, {"hot_gas.chemistry": "equilibrium"}])
def test_a_flight_runs_from_rest_through_mach_1_and_back_with_its_valve_open(shape):
    flight = {"hot_gas.velocity": in_time([1, 5, 9], [0, 900, 0]), "hot_gas.altitude": in_time([1, 9], [0, 3600])}
    result = run(FLYING.replace(shape | flight))
    assert result.converged
    assert abs(result.summary["heat_balance"]["imbalance"]) < 1e-3
    assert 5 < result.summary["peak_time"] < 8
    assert 300 < result.peak_temperature < 680  # the total temperature
    assert abs(domains_of(result).record.rows[0].heat_load) < 0.1


def test_film_theory_nearly_continues_the_layer_below_mach_1():
    slow = FLYING.replace({"hot_gas.mach": 0.99, "hot_gas.altitude": 0, "sample.initial_temperature": 600})
    end = run(slow := slow.replace({"transient.duration": 0.01})).columns
    gas = builtin_gas(case_at(slow, 0), column_edges(slow))
    blown, unblown = (gas.solve(Response(end.solid_temperature, share * end.mass_flux)).heat_flux for share in (1, 0))
    assert np.all(np.abs(end.heat_flux - blown) < 0.4 * np.abs(unblown - blown))


def test_the_gas_is_solved_as_often_for_20000_rows_as_for_50():
    def flown(rows):
        times = np.linspace(0, 10, rows)
        speed = (1300 + 300 * np.sin(times / 3)).round()
        height = (22e3 - 30 * times**2).round()
        return run(
            FLYING.replace({"hot_gas.velocity": in_time(times, speed), "hot_gas.altitude": in_time(times, height)})
        )

    few, many = flown(50), flown(20_000)
    assert many.iterations < 1.2 * few.iterations < 50
    assert many.peak_temperature == pytest.approx(few.peak_temperature, abs=0.5)


def test_a_brief_gust_among_many_rows_is_not_stepped_over():
    times = np.linspace(0, 10, 5001)
    corners = ([7, 7.05, 7.1], [1000, 2500, 1000])
    few, many = (
        run(FLYING.replace({"hot_gas.velocity": in_time(*table), "hot_gas.altitude": 2e4})).summary["heat_balance"]
        for table in (corners, (times, np.interp(times, *corners)))
    )
    assert many["hot_gas"] == pytest.approx(few["hot_gas"], rel=2e-3)


@pytest.mark.parametrize("seed", range(5))
def test_a_table_is_straight_between_its_corners(seed):
    random = np.random.default_rng(seed)
    times = np.sort(np.r_[random.random(300), 0.5, 0.5])
    curve = Curve(time=tuple(times.tolist()), value=tuple(np.cumsum(random.normal(size=times.size)).tolist()))
    corners = corners_of(curve, np.full(times.size, 3.0))
    kept = np.isin(times, corners)
    assert 0.5 in corners
    assert len(corners) < 100
    misses = np.interp(times, times[kept], np.array(curve.value)[kept]) - curve.value
    assert np.abs(misses[~kept]).max() <= 3


@pytest.mark.parametrize("altitude", [1.2e5, 4e5])
@pytest.mark.parametrize("shape", [{}, PLATE])
def test_a_flight_may_leave_the_air(shape, altitude):
    high = {"hot_gas.altitude": altitude, "hot_gas.velocity": 7000, "coolant.mass_flow": 0, "transient.duration": 1}
    result = run(FLYING.replace(shape | high))
    stream = path_of(result.case.hot_gas, not shape).outer.inflow
    assert 0 < result.columns.heat_flux.max() <= stream.mass_flux * 7000**2 / 2
    assert any("Knudsen" in note for note in result.summary["out_of_range"])


def test_thin_air_between_the_hottest_moment_and_the_end_gets_a_warning():
    hop = {"hot_gas.altitude": in_time([0, 1, 2], [5e4, 8e4, 5e4]), "hot_gas.velocity": in_time([0, 2], [1000, 1500])}
    result = run(FLYING.replace(hop | {"coolant.mass_flow": 0, "transient.duration": 2}))
    assert any(note.startswith("At t = 1 s: The gas is too thin") for note in result.summary["out_of_range"])
