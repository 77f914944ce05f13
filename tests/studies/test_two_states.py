"""Walls that can stay cool or hot at one reservoir pressure. A march in time tells where they really end."""

from pathlib import Path

import numpy as np
import pytest

import transcool
from support import execute, on_ranks, summary, table, write_table
from transcool import Case, load_case, run, size
from transcool.case import case_text
from transcool.cli import main
from transcool.coupling.transient import integrator

NOSE = Path(transcool.__file__).with_name("case") / "examples" / "nose-tip" / "case.toml"
STORES_HEAT = {"material.density": 8000, "material.specific_heat": 500}
WALL = Case(
    material={
        "porosity": 0.2,
        "permeability": 1e-13,
        "forchheimer": 2e-8,
        "solid_conductivity": 20,
        "volumetric_heat_transfer": 1e7,
    },
    sample={"thickness": 0.005, "length": 0.06, "width": 0.05},
    coolant={"fluid": "nitrogen", "reservoir_pressure": 1.4e6, "supply_temperature": 300},
)


@pytest.fixture
def loads(tmp_path):
    path = tmp_path / "loads.csv"
    write_table(path, x=[0.01, 0.03, 0.05], pressure=1e5, heat_transfer_coefficient=1500, recovery_temperature=3000)
    return path


@pytest.fixture(autouse=True)
def _long_steps(monkeypatch):
    """Only the end of a transient counts here."""
    monkeypatch.setattr(integrator, "TOLERANCE", 8.0)


def peak_at_last(case, initial_temperature, loads=None):
    values = {**STORES_HEAT, "transient.duration": 2000, "sample.initial_temperature": initial_temperature}
    return run(case.replace(values), loads).columns.solid_temperature.max()


def test_both_states_are_those_that_a_cold_and_a_hot_wall_end_in(loads, caplog):
    result = run(WALL, loads)
    assert "can also stay at a peak of about 2074 K" in caplog.text
    assert result.peak_temperature == pytest.approx(peak_at_last(WALL, 300, loads), abs=0.1)
    assert result.summary["hotter_state_peak"] == pytest.approx(peak_at_last(WALL, 2500, loads), abs=0.1)


@pytest.mark.parametrize("pressure", [1.0e6, 1.6e6])
def test_a_wall_with_one_state_has_no_hotter_one(loads, caplog, pressure):
    case = WALL.replace({"coolant.reservoir_pressure": pressure})
    result = run(case, loads)
    assert "hotter_state_peak" not in result.summary
    assert "can also stay" not in caplog.text
    assert result.peak_temperature == pytest.approx(peak_at_last(case, 2500, loads), abs=0.1)


def test_a_given_mass_flow_is_sized_as_given_but_its_pressure_is_doubted(loads, caplog):
    result = size(WALL.replace({"coolant.mass_flow": 0.01, "coolant.distribution": "plenum"}), 450, loads)
    assert 449.5 <= result.peak_temperature <= 450
    assert "At the same reservoir pressure" in caplog.text


@pytest.mark.parametrize("limit", [450, 1500])
def test_a_sized_pressure_cools_a_hot_wall_and_is_nearly_the_least_that_does(loads, caplog, limit):
    result = size(WALL, limit, loads)
    assert "the peak jumps" in caplog.text
    assert peak_at_last(result.case, 2500, loads) < limit
    less = result.case.replace({"coolant.reservoir_pressure": 0.97 * result.reservoir_pressure})
    assert peak_at_last(less, 2500, loads) > limit


def test_a_limit_above_the_hot_state_is_met_by_that(loads):
    result = size(WALL, 2000, loads)
    assert peak_at_last(result.case, 2500, loads) == pytest.approx(1999.75, abs=0.35)


@pytest.mark.parametrize(("first", "limit"), [(5e5, 400), (7e5, 900)])
def test_a_sized_nose_holds_its_limit_when_it_is_run_again_or_starts_hot(first, limit):
    values = {"coolant.reservoir_pressure": first, "sample.columns": 8, "model.lateral_conduction": True}
    result = size(load_case(NOSE, values), limit)
    assert run(result.case).peak_temperature == pytest.approx(result.peak_temperature, abs=0.1)
    assert peak_at_last(result.case, 1500) < limit


def test_ranks_find_the_same_hotter_state(workdir, loads):
    (workdir / "case.toml").write_text(case_text(WALL))
    execute(*on_ranks(2), "transcool", "wall", "case.toml", "--loads", loads, "--no-plots")
    serial = run(WALL, loads).summary["hotter_state_peak"]
    assert summary("output")["hotter_state_peak"] == pytest.approx(serial, abs=1e-6)


INSULATING = {
    "material.solid_conductivity": 1.5,
    "material.forchheimer": 1e-6,
    "material.volumetric_heat_transfer": 1e8,
}
CONSTANTS = {
    "coolant.fluid": None,
    "coolant.gas_constant": 296.8,
    "coolant.specific_heat": 1040,
    "coolant.viscosity": 1.5e-5,
}
FIXED_BACK = CONSTANTS | {"sample.backside_temperature": 100, "coolant.reservoir_pressure": 3.9e5}
RADIATING = {"radiation.emissivity": 0.8, "radiation.surroundings_temperature": 300}
RADIATING |= {"coolant.fluid": "hydrogen", "coolant.supply_temperature": 100, "coolant.reservoir_pressure": 4.5e5}


@pytest.mark.parametrize(
    ("values", "solver"),
    [(RADIATING, "numerical"), (FIXED_BACK, "closed-form"), (FIXED_BACK | {"model.porous": "2d"}, "numerical")],
)
def test_a_hot_state_under_a_fixed_heat_flux_is_found_however_cool_the_other_is(tmp_path, values, solver):
    case = WALL.replace(INSULATING | values)
    write_table(tmp_path / "flux.csv", x=[0.01, 0.03, 0.05], pressure=1e5, heat_flux=1e6)
    result = run(case, tmp_path / "flux.csv")
    assert result.summary["solver"] == solver
    assert result.summary["hotter_state_peak"] == pytest.approx(peak_at_last(case, 1200, tmp_path / "flux.csv"), abs=1)


def test_a_sweep_shows_the_hotter_state_of_each_point(workdir, loads, capsys):
    (workdir / "case.toml").write_text(case_text(WALL))
    vary = ["--vary", "coolant.reservoir_pressure=1.4e6,1.6e6"]
    assert main(["sweep", "case.toml", "--loads", str(loads), *vary, "--workers", "1", "--no-plots"]) == 0
    assert "437.8 or 2074" in capsys.readouterr().out
    assert table("output/sweep.csv")["hotter_state_peak"] == pytest.approx([2074, np.nan], abs=1, nan_ok=True)


def test_the_coolest_columns_may_be_those_that_can_starve(tmp_path):
    case = WALL.replace(INSULATING | CONSTANTS | {"coolant.supply_temperature": 100, "coolant.reservoir_pressure": 3e5})
    loads = {"heat_transfer_coefficient": [3e4] * 2500 + [200], "recovery_temperature": [900] * 2500 + [4000]}
    write_table(tmp_path / "all.csv", x=np.linspace(0, 0.06, 2501), pressure=1e5, **loads)
    write_table(tmp_path / "last.csv", x=0.06, pressure=1e5, **{name: values[-1] for name, values in loads.items()})
    result = run(case, tmp_path / "all.csv")
    assert result.columns.solid_temperature.argmin() == 2500
    assert result.summary["hotter_state_peak"] == pytest.approx(peak_at_last(case, 3000, tmp_path / "last.csv"), abs=1)
