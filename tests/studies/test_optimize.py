"""Most walls here are insulated and under a given flux, so that a column at 800 K needs G = q / (cp 500 K)."""

import signal
import subprocess
from pathlib import Path

import numpy as np
import pytest

from support import execute, needs, on_ranks, summary, write_table
from transcool import Case, InputError, SolutionError, load_case, optimize, run, size
from transcool.case import case_text
from transcool.cli import main

K, FLOW = "material.permeability", "coolant.mass_flow"
GRADES = {K: (1e-14, 1e-12)}
MATERIAL = {
    "porosity": 0.2,
    "permeability": 1e-13,
    "forchheimer": 2e-8,
    "solid_conductivity": 20,
    "volumetric_heat_transfer": 1e11,
}
WALL = Case(
    material=MATERIAL,
    sample={"thickness": 0.005, "length": 0.06, "width": 0.05},
    coolant={
        "mass_flow": 0.01,
        "distribution": "plenum",
        "supply_temperature": 300,
        "gas_constant": 287,
        "specific_heat": 1000,
        "viscosity": 2e-5,
    },
    model={"lateral_conduction": False},
)
X = 0.005 + 0.01 * np.arange(6)
FLUX = np.array([30, 12, 18, 9, 9, 14]) * 1e5
LEAST = FLUX.mean() * 0.003 / (1000 * 500)


@pytest.fixture
def flux(tmp_path):
    write_table(tmp_path / "flux.csv", x=X, heat_flux=FLUX, pressure=1e6)
    return tmp_path / "flux.csv"


def best(case, loads, vary, limit=800, **options):
    return optimize(case, limit, vary=vary, loads=loads, workers=1, **options)


def zoned(ends, case=WALL, **supply):
    zones = [{"end": end, **supply} for end in [*ends, None]]
    return case.replace({FLOW: None, "coolant.distribution": None, "zone": zones})


def test_with_a_point_for_each_column_each_sits_at_the_limit(flux):
    result = best(WALL, flux, GRADES, points=6)
    found = result.summary["optimization"]
    assert result.mass_flow == pytest.approx(LEAST, rel=3e-3)
    assert result.columns.solid_temperature == pytest.approx(799, abs=1)
    assert found["start"] == size(WALL, 800, flux).mass_flow
    assert found["saving"] == pytest.approx(1 - result.mass_flow / found["start"])
    material = result.case.material
    assert material.forchheimer.value == pytest.approx(2e-8 * np.sqrt(np.array(material.permeability.value) / 1e-13))
    assert run(result.case, flux).peak_temperature == result.peak_temperature


def test_few_points_go_where_they_matter(tmp_path):
    x = 0.06 * (np.arange(20) + 0.5) / 20
    heat_flux = np.interp(x, x[[0, 14, 19]], [1.5e6, 1.5e6, 3e6])
    write_table(tmp_path / "ramp.csv", x=x, heat_flux=heat_flux, pressure=1e6)
    result = best(WALL.replace({"material.forchheimer": 1.0}), tmp_path / "ramp.csv", GRADES, points=3)
    assert result.case.material.permeability.x[1] == pytest.approx(x[14], abs=0.003)
    assert 1 < result.mass_flow / (heat_flux.mean() * 0.003 / 5e5) < 1.02  # No straight line meters the ramp exactly.


def test_a_solid_stretch_stays_solid(tmp_path):
    write_table(tmp_path / "flux.csv", x=X, heat_flux=FLUX * (X[2] != X), pressure=1e6)
    steps = [0.02, 0.02, 0.03, 0.03]
    solid = {
        K: {"x": steps, "value": [1e-13, 0, 0, 2e-13]},
        "material.porosity": {"x": steps, "value": [0.2, 0, 0, 0.2]},
        "sample.backside_temperature": 300,
        "material.solid_conductivity": 2,
    }
    result = best(WALL.replace(solid), tmp_path / "flux.csv", GRADES | {"material.porosity": (0.1, 0.3)}, points=5)
    material = result.case.material
    for table in (material.permeability, material.porosity):
        assert not table.at([0.02, 0.025, 0.03 - 1e-9]).any()
        assert table.at([0.02 - 1e-9, 0.03]).all()
    assert np.delete(result.columns.solid_temperature, 2) == pytest.approx(798, abs=2)


def test_zones_find_their_flows_and_their_ends(tmp_path):
    x = 0.06 * (np.arange(12) + 0.5) / 12
    heat_flux = np.interp(x, [0.01, 0.03], [3e6, 1e6])
    write_table(tmp_path / "flux.csv", x=x, heat_flux=heat_flux, pressure=1e6)
    least = min(heat_flux[0] * count + heat_flux[count] * (12 - count) for count in range(1, 12)) * 0.00025 / 5e5
    result = best(
        zoned([0.045], mass_flow=0.005), tmp_path / "flux.csv", {"zone.1.mass_flow": None, "zone.1.end": None}
    )
    assert result.mass_flow == pytest.approx(least, rel=5e-3)


def test_zones_at_given_pressures_are_optimised_where_they_cannot_be_sized(flux):
    case = zoned([0.01, 0.02, 0.03, 0.04, 0.05], reservoir_pressure=2e6)
    with pytest.raises(InputError, match=r"zone\.1\.reservoir_pressure.*transcool optimize"):
        size(case, 800, flux)
    result = best(case, flux, {f"zone.{number}.reservoir_pressure": None for number in range(1, 6)})
    assert result.mass_flow == pytest.approx(LEAST, rel=5e-3)


def test_a_machined_layer_keeps_its_slope_and_each_layers_limit(flux, caplog):
    layers = [MATERIAL | {"thickness": 0.004, "max_temperature": 600}, MATERIAL | {"thickness": 0.002}]
    case = WALL.replace({"material": None, "sample.thickness": None, "layer": layers})
    result = best(case, flux, {"layer.1.thickness": (1e-3, 0.02)}, None, points=6)
    thickness = result.case.layer[0].thickness
    assert 0.28 < np.abs(np.diff(thickness.value) / np.diff(thickness.x)).max() <= 0.3
    assert 598 < result.summary["layers"][0]["peak_temperature"] <= 600 < result.peak_temperature
    assert result.summary["optimization"]["saving"] > 0.1
    assert not caplog.text


def test_a_bound_on_the_pressure_holds_or_the_command_fails_with_the_best(workdir, flux, capsys):
    Path("case.toml").write_text(case_text(WALL), encoding="utf-8")
    words = ["optimize", "case.toml", f"--loads={flux}", "--max-temperature=800", "--points=6", "--workers=1"]
    assert main([*words, f"--vary={K}=1e-14:2e-13", "--max-pressure=1.3e6", "--no-plots"]) == 1
    said = capsys.readouterr()
    assert "No layout was found that holds 800 K with at most 1.3e+06 Pa: the best has" in said.err
    assert all(bound in said.out for bound in ("--max-pressure", f"the upper bound of {K}"))
    assert not summary("output")["optimization"]["holds"]
    assert main([*words, f"--vary={K}=1e-13:1e-11", "--max-pressure=1.3e6"]) == 0
    said = capsys.readouterr().out
    assert all(part in said for part in ("Saving", "Binds", "size --confidence"))
    assert summary("output")["reservoir_pressure"] <= 1.3e6
    assert summary("output")["mass_flow"] == pytest.approx(LEAST, rel=5e-3)
    assert max(load_case("output/case.toml").material.permeability.value) <= 1e-11
    assert Path("output/layout.png").stat().st_size > 20_000


def test_no_layout_brings_in_a_hot_state(tmp_path):
    loads = tmp_path / "gas.csv"
    write_table(loads, x=X[[1, 4]], pressure=1e5, heat_transfer_coefficient=[1500, 800], recovery_temperature=3000)
    constants = dict.fromkeys(["coolant.gas_constant", "coolant.specific_heat", "coolant.viscosity"])
    values = {
        "coolant.fluid": "nitrogen",
        "coolant.reservoir_pressure": 1.4e6,
        "material.volumetric_heat_transfer": 1e7,
    }
    result = best(WALL.replace(constants | values), loads, GRADES, 900, points=2)
    assert result.summary["optimization"]["saving"] > 0.1
    hot = {"material.density": 8000, "material.specific_heat": 500, "sample.initial_temperature": 2500}
    assert run(result.case.replace(hot | {"transient.duration": 2000}), loads).columns.solid_temperature.max() < 900


def test_a_schedule_gives_no_coolant_long_before_or_after_it_is_needed(tmp_path):
    write_table(tmp_path / "pulse.csv", time=[0, 20, 25, 30, 60], x=0.03, heat_flux=[0, 0, 1e5, 0, 0], pressure=1e6)
    stores_heat = {"material.density": 4000, "material.specific_heat": 500, "sample.initial_temperature": 300}
    case = WALL.replace(stores_heat | {"transient.duration": 60, "coolant.distribution": None})
    result = best(case, tmp_path / "pulse.csv", {FLOW: None}, 330, points=5)
    schedule = result.case.coolant.mass_flow
    assert 329 < result.peak_temperature <= 330
    assert result.summary["optimization"]["saving"] > 0.7
    assert schedule.at([0, 5, 50, 60]).max() < 0.02 * max(schedule.value)


def test_on_the_built_in_gas_a_fresh_run_holds_with_its_error(case):
    values = {"sample.columns": "auto", "hot_gas.length": 0.66, "coolant.supply_temperature": 300}
    two = zoned([0.6], case.replace(values), mass_flow=0.004)
    result = best(two, None, {"zone.1.mass_flow": None, "zone.1.end": (0.582, 0.63)}, 900)
    again = run(result.case).summary
    assert 897 < again["peak_temperature"] + again["peak_error"] <= 900
    assert result.summary["optimization"]["saving"] > 0.08
    assert result.case.zone[0].end < 0.595


def test_it_is_never_worse_than_the_sized_case_and_needs_no_coolant_where_that_does_not(tmp_path):
    write_table(tmp_path / "even.csv", x=X, heat_flux=1e6, pressure=1e6)
    assert 0 <= best(WALL, tmp_path / "even.csv", GRADES, points=2).summary["optimization"]["saving"] < 2e-3
    dry = best(WALL.replace({"sample.backside_temperature": 300}), tmp_path / "even.csv", GRADES)
    assert (dry.mass_flow, dry.summary["optimization"]["saving"]) == (0, 0)


@pytest.mark.parametrize(
    ("values", "options", "words"),
    [
        ({"coolant.distribution": None}, {}, "steers nothing.*distribution"),
        ({}, {"limit": None}, "There is no limit"),
        ({}, {"vary": {}}, "Nothing is varied"),
        ({}, {"vary": {"material.permeabilty": (1, 2)}}, "did you mean material.permeability"),
        ({}, {"vary": {K: None}}, "needs the bounds"),
        ({}, {"vary": {K: (1e-12, 1e-14)}}, "the lower one first"),
        ({}, {"vary": {K: (0, 1e-12)}}, "lower bound above 0"),
        ({}, {"vary": {"sample.length": (0.01, 0.1)}}, "sets the task"),
        ({}, {"vary": {"coolant.reservoir_pressure": None}}, "has no value"),
        ({"material.particle_diameter": 1e-4}, {"vary": {"material.particle_diameter": (1e-5, 1e-3)}}, "for nothing"),
        (
            {"material.solid_conductivity": {"temperature": [300, 900], "value": [10, 20]}},
            {"vary": {"material.solid_conductivity": (5, 50)}},
            "table against temperature",
        ),
        ({}, {"points": 1}, "whole number from 2"),
        ({}, {"max_pressure": float("nan")}, "give a number above 0"),
    ],
)
def test_bad_input_is_refused(flux, values, options, words):
    with pytest.raises(InputError, match=words):
        best(WALL.replace(values), flux, **{"vary": GRADES} | options)


def test_a_pressure_under_the_gas_is_out_of_reach(flux):
    with pytest.raises(SolutionError, match="in Pa, not bar"):
        best(WALL, flux, GRADES, max_pressure=20)


@needs("mpiexec")
def test_ctrl_c_writes_the_best_so_far_and_the_rest_is_the_same_on_any_workers_or_ranks(workdir, flux, capsys):
    Path("case.toml").write_text(case_text(WALL), encoding="utf-8")
    words = ["optimize", "case.toml", f"--loads={flux}", "--max-temperature=800", f"--vary={K}=1e-14:1e-12"]
    words += ["--points=5", "--no-plots"]
    with subprocess.Popen(["transcool", *words, "--workers=2"], stderr=subprocess.PIPE, text=True) as process:
        for _ in range(5):
            next(line for line in process.stderr if "at the nearest limit" in line)
        process.send_signal(signal.SIGINT)
        assert "Traceback" not in process.stderr.read()
    assert process.returncode == 130
    stopped = summary("output")
    assert stopped["peak_temperature"] <= 800
    execute(*on_ranks(2), "transcool", *words, "--out=ranks")
    assert main([*words, "--workers=1"]) == 0
    assert "Resuming" in capsys.readouterr().err
    assert summary("output")["optimization"] == summary("ranks")["optimization"]
    assert 0 < stopped["optimization"]["saving"] <= summary("output")["optimization"]["saving"]
