"""The wall in time, against the method of lines, the steady wall and its own balance."""

import logging
import pickle
from itertools import pairwise
from xml.etree import ElementTree

import meshio
import numpy as np
import pytest

from method_of_lines import march_column
from support import execute, on_ranks, summary, table, write_table
from transcool import InputError, SolutionError, run, size, solve_columns, sweep
from transcool.case import case_text, example_case
from transcool.cli import main
from transcool.coupling import FaceLoads, GivenLoads, domains_of, solve_wall
from transcool.coupling.transient import integrator
from transcool.geometry import sample_surface
from transcool.parallel import ALONE

AREA = 0.061**2
WALL = example_case(2).replace(
    {
        "coolant.supply_temperature": 300,
        "material.density": 1570,
        "material.specific_heat": 1000,
        "sample.initial_temperature": 300,
        "sample.columns": 1,
        "transient.duration": 20,
    }
)
LATE = {"time": [0, 4, 4, 12], "value": [0, 0, 2 * AREA, 0.5 * AREA]}


def march(case, times=None, **loads):
    """Each load is a number, or a list with an entry for each time."""
    surface = sample_surface(case.sample)
    count = 1 if times is None else len(times)
    loads = {name: np.broadcast_to(np.transpose(v), (len(surface), count)).T for name, v in loads.items()}
    faces = [FaceLoads(**{name: 1.0 * values[k] for name, values in loads.items()}) for k in range(count)]
    return solve_wall(case, GivenLoads(surface, tuple(faces), None if times is None else np.array(times)), ALONE)


def history(result, name="peak_temperature"):
    return np.array([[row.time, getattr(row, name)] for row in domains_of(result).record.rows]).T


def test_a_sudden_load_meets_the_reference_also_between_the_steps():
    result = march(WALL.replace({"transient.duration": 300}), heat_flux=9e5, pressure=1e6)
    found = np.interp([0.1, 1, 5, 20, 300], *history(result))
    assert found == pytest.approx([373.47, 497.81, 653.52, 791.96, 808.45], abs=0.5)
    steady = solve_columns(WALL.replace({"transient": None}), 9e5, 1e6)
    assert result.columns.solid_temperature == pytest.approx(steady.solid_temperature, abs=0.01)
    assert result.reservoir_pressure == pytest.approx(steady.reservoir_pressure, rel=1e-5)


TABLES = {
    "material.specific_heat": {"temperature": [300, 900], "value": [600, 1400]},
    "material.solid_conductivity": {"temperature": [300, 1000], "value": [12.5, 25]},
    "radiation": {"emissivity": 0.8, "surroundings_temperature": 300},
}
COATED = {
    "material": None,
    "sample.thickness": None,
    "layer": [
        WALL.material.model_dump() | {"thickness": 0.008},
        WALL.material.model_dump() | {"thickness": 0.001, "solid_conductivity": 2, "density": 3000, "porosity": 0.4},
    ],
}


@pytest.mark.parametrize("values", [{}, TABLES, COATED, {"sample.backside_temperature": 300}], ids=range(4))
@pytest.mark.parametrize("as_coefficient", [False, True])
def test_a_pulse_with_late_coolant_meets_the_method_of_lines(values, as_coefficient):
    case = WALL.replace({"coolant.mass_flow": LATE, **values})
    corners, pulse = [0, 6, 15, 20], np.array([0.3, 1, 0, 0])
    if as_coefficient:
        loads = {"heat_transfer_coefficient": 1500 * pulse, "recovery_temperature": np.full(4, 2500.0)}
    else:
        loads = {"heat_flux": 1.5e6 * pulse}
    result = march(case, corners, pressure=1e6, **loads)
    times, found = history(result)
    assert {4, 6, 12, 15} <= set(times)
    in_time = {name: {"time": corners, "value": list(values)} for name, values in loads.items()}
    mass_flux = {"time": LATE["time"], "value": [flow / AREA for flow in LATE["value"]]}
    smooth = (times > 0) & (times != 4)
    exact = march_column(case.model_dump(), times[smooth], mass_flux, **in_time, corners=(4, 6, 12, 15), cells=80)
    assert found[smooth] == pytest.approx(exact.solid_temperature, abs=0.5)
    assert result.peak_temperature == found.max()
    assert result.summary["peak_time"] == times[found.argmax()]
    assert result.summary["coolant_used"] == pytest.approx(AREA * (8 * 1.25 + 8 * 0.5), rel=1e-9)
    assert abs(result.summary["heat_balance"]["imbalance"]) < 1e-3


def test_the_steps_are_of_second_order(monkeypatch):
    monkeypatch.setattr(integrator, "TOLERANCE", 1e9)
    monkeypatch.setattr(integrator, "FIRST_STEP", 1e9)
    ends = []
    for count in (8, 16, 32, 64):
        times = np.linspace(0, 20, count + 1)
        ends.append(march(WALL, times, heat_flux=4e4 * times, pressure=1e6).peak_temperature)
    changes = np.abs(np.diff(ends))
    assert all(np.log2(coarse / fine) > 1.85 for coarse, fine in pairwise(changes))


@pytest.mark.parametrize("porous", ["assembled-1d", "2d"])
def test_a_plenum_below_the_gas_feeds_nothing_and_warns(porous, caplog):
    opening = {"time": [0, 10], "value": [9e5, 1.3e6]}
    values = {"coolant.reservoir_pressure": opening, "sample.columns": 6, "model.porous": porous}
    case = WALL.replace({**values, "model.lateral_conduction": True, "transient.duration": 400})
    loads = {"heat_flux": [np.linspace(6e5, 3e5, 6)], "pressure": [np.linspace(1.02e6, 1e6, 6)]}
    with caplog.at_level(logging.WARNING):
        result = march(case, **loads)
    times, flow = history(result, "mass_flow")
    assert not flow[times <= 2.5].any()
    assert flow[times > 2.6].min() > 0
    assert "hot gas would enter" in caplog.text
    assert abs(result.summary["heat_balance"]["imbalance"]) < 1e-3
    steady = case.replace({"transient": None, "coolant.reservoir_pressure": 1.3e6})
    surface = sample_surface(case.sample)
    given = GivenLoads(surface, (FaceLoads(loads["pressure"][0], loads["heat_flux"][0]),))
    expected = solve_wall(steady, given, ALONE).columns.solid_temperature
    assert result.columns.solid_temperature == pytest.approx(expected, abs=0.05)


def test_what_is_kept_does_not_grow_with_the_steps():
    results = [march(WALL, np.linspace(0, 20, count), heat_flux=1e5, pressure=1e6) for count in (41, 161)]
    assert [len(domains_of(result).record.snapshots) for result in results] == [21, 21]
    few, many = (len(pickle.dumps(result)) for result in results)
    assert many - few < 120 * 200  # a row of numbers for each step


@pytest.fixture
def pulse(workdir):
    x, time = (grid.ravel() for grid in np.meshgrid(0.58 + 0.061 * (np.arange(5) + 0.5) / 5, [0, 5, 10.0]))
    write_table("loads.csv", time=time, x=x, heat_flux=(1 + 4e5 * time * (10 - time)) * (0.66 - x) * 2, pressure=2e4)
    (workdir / "case.toml").write_text(case_text(WALL.replace({"transient.duration": 10}), resolved=False))
    return ["wall", "case.toml", "--loads", "loads.csv"]


def test_the_files_of_a_transient_and_any_number_of_ranks(pulse):
    assert main([*pulse, "--out", "serial"]) == 0
    rows = table("serial/transient.csv")
    names = ("time", "peak_temperature", "heat_load", "mass_flow", "reservoir_pressure", "coolant_used")
    assert rows.dtype.names == names
    assert rows["peak_temperature"].max() == summary("serial")["peak_temperature"]
    assert table("serial/interface.csv")["solid_temperature"].max() == rows["peak_temperature"][-1]
    series = list(ElementTree.parse("serial/porous.pvd").iter("DataSet"))
    assert [float(series[k].get("timestep")) for k in (0, -1)] == [0, 10]
    first = meshio.read(f"serial/{series[0].get('file')}")
    assert first.cell_data["solid_temperature"][0] == pytest.approx(300, abs=0.01)
    assert "t = 10 of 10 s" in execute(*on_ranks(2), "transcool", *pulse, "--no-plots").stderr
    parallel = table("output/transient.csv")
    assert parallel["peak_temperature"] == pytest.approx(rows["peak_temperature"], abs=1e-6)


def test_a_failure_in_mid_run_names_its_time_and_keeps_the_history(pulse, capsys):
    rising = "coolant.mass_flow={time = [0, 10], value = [0, 0.05]}"
    assert main([*pulse, "--set", rising, "--no-plots"]) == 1
    rows = table("output/transient.csv")
    assert 1 < rows["time"][-1] < 9
    assert f"stopped at t = {rows['time'][-1]:.5g} s. The coolant chokes" in capsys.readouterr().err
    assert not summary("output")["converged"]
    assert summary("output")["pore_mach_number"] > 0.99


def test_size_finds_one_factor_on_the_table_and_sweep_reports_the_coolant(pulse):
    case = WALL.replace({"transient.duration": 10, "coolant.mass_flow": {"time": [1, 3], "value": [0, 1e-3]}})
    sized = size(case, 700, loads="loads.csv")
    factor = sized.summary["sizing"]["value"]
    assert 699.5 <= sized.peak_temperature <= 700
    assert sized.case.coolant.mass_flow.value == pytest.approx((0, 1e-3 * factor))
    assert sized.summary["coolant_used"] == pytest.approx(8e-3 * factor)
    light, heavy = sweep(case, {"material.density": [1000, 3000]}, loads="loads.csv")
    assert light["peak_temperature"] > heavy["peak_temperature"]
    assert light["coolant_used"] == pytest.approx(8e-3)


def test_size_says_so_when_the_peak_comes_before_the_coolant(pulse):
    case = WALL.replace({"transient.duration": 10, "coolant.mass_flow": {"time": [8, 8], "value": [0, 1e-3]}})
    with pytest.raises(SolutionError, match=r"before any coolant flows\. Start the coolant earlier"):
        size(case, 500, loads="loads.csv")


@pytest.mark.parametrize(
    ("values", "message"),
    [
        ({"material.density": None}, r"material.density: missing; \[transient\] needs"),
        ({"material.specific_heat": None}, "material.specific_heat: missing"),
        ({"sample.initial_temperature": None}, "sample.initial_temperature: missing"),
        ({**COATED, "layer.2.density": None}, "layer.2.density: missing"),
        ({"coolant.mass_flow": {"time": [0, 2, 1], "value": [0, 1, 1]}}, "mass_flow: its time runs backwards"),
        ({"coolant.mass_flow": LATE, "transient": None}, r"mass_flow: it varies in time.*add \[transient\]"),
        ({"hot_gas.mach": {"time": [0, 1], "value": [0.2, 0.3]}, "transient": None}, "mach: it varies in time"),
    ],
)
def test_bad_cases_are_refused_by_their_keys(values, message):
    with pytest.raises(InputError, match=message):
        WALL.replace(values)


def test_loads_in_time_are_refused_in_a_steady_case(pulse):
    with pytest.raises(InputError, match=r"vary in time.*add \[transient\]"):
        run(WALL.replace({"transient": None}), loads="loads.csv")


@pytest.mark.parametrize("back", [100, 305, 900])
def test_the_heat_that_a_fixed_back_face_gives_at_once_is_in_the_balance(back):
    case = WALL.replace({"sample.backside_temperature": back, "transient.duration": 0.5})
    assert abs(march(case, pressure=1e6, heat_flux=1e5).summary["heat_balance"]["imbalance"]) < 1e-3
