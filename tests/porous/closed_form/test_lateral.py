"""Lateral conduction by cosine modes, and the choice of the wall's model."""

import numpy as np
import pytest
from scipy.interpolate import BarycentricInterpolator

from exact_column import OPTIONS, ExactColumn, random_wall
from transcool import SolutionError, solve_columns
from transcool.case import wall_of
from transcool.geometry import sample_surface
from transcool.interface import Loads
from transcool.porous import Robin, build_wall, interior_of
from transcool.porous.closed_form import lateral

PHASE = np.pi * (np.arange(60) + 0.5) / 60
PEAKED = 9e5 * (PHASE / 1.5) ** -0.2
PRESSURE = np.full(60, 1e6)


def wall(case, dimension=2, **options):
    return build_wall(wall_of(case), sample_surface(case.sample, dimension), **options)


@pytest.mark.parametrize(("mode", "compliance"), [(0, 4.156964e-4), (1, 4.003997e-4), (10, 1.415280e-4)])
def test_reference_modes(case, mode, compliance):
    columns = wall(case).solve(Loads(PRESSURE, 1e5 * np.cos(mode * PHASE)))
    assert columns.solid_temperature - 304.2 == pytest.approx(compliance * columns.heat_flux, rel=2e-7)


@pytest.mark.parametrize("seed", range(40))
def test_a_random_mode_matches_the_exact_one(seed):
    rng = np.random.default_rng(seed)
    case, mass_flux = random_wall(rng)
    length, mode = 10 ** rng.uniform(-2.5, 0), rng.integers(1, 60)
    lateral = case.material.solid_conductivity * 10 ** rng.uniform(-2, 2)
    case = case.replace({"hot_gas": None, "sample.length": length, "material.lateral_conductivity": lateral})
    exact = ExactColumn(case, mass_flux, 1, mode * np.pi / length)
    heat_flux = 100 / max(exact.rises(case.sample.thickness)) * np.cos(mode * PHASE)
    columns = wall(case, mass_flux=np.full(60, mass_flux)).solve(Loads(100 * PRESSURE, heat_flux))
    y = case.sample.thickness * np.array([0, 0.9, 1])
    fluid, solid = np.transpose([exact.rises(level) for level in y])
    inside = columns.profiles(y)
    assert inside.fluid_temperature == pytest.approx(300 + np.outer(heat_flux, fluid), rel=1e-8)
    assert inside.solid_temperature == pytest.approx(300 + np.outer(heat_flux, solid), rel=1e-8)


def test_a_3d_mode_has_the_wavenumber_of_both_directions(case):
    plate = case.replace({"sample.columns_across": 8, "sample.width": 0.02})
    x, _, z = sample_surface(plate.sample, 3).centres.T
    heat_flux = 1e5 * np.cos(3 * np.pi * (x - 0.58) / 0.061) * np.cos(2 * np.pi * z / 0.02)
    columns = wall(plate, 3).solve(Loads(np.full(480, 1e6), heat_flux))
    exact = ExactColumn(plate, columns.mass_flux[0], 1, np.pi * np.hypot(3 / 0.061, 2 / 0.02))
    assert columns.solid_temperature == pytest.approx(304.2 + heat_flux * exact.rises(0.01)[1], rel=1e-11)


@pytest.mark.parametrize("option", OPTIONS)
def test_very_high_wavenumbers_stay_exact(case, option):
    fine = case.replace({"sample.columns": 20_000, "model.fluid_conduction": option})
    heat_flux = 1e8 * np.cos(19_999 * np.pi * (np.arange(20_000) + 0.5) / 20_000)
    columns = wall(fine).solve(Loads(np.full(20_000, 1e6), heat_flux))
    compliance = ExactColumn(fine, columns.mass_flux[0], 1, 19_999 * np.pi / 0.061).rises(0.01)[1]
    assert columns.solid_temperature == pytest.approx(304.2 + heat_flux * compliance, rel=1e-8)


@pytest.mark.parametrize("pressure", [1e6, 8e3])
def test_the_pressure_follows_the_corrected_temperatures(case, pressure):
    columns = wall(case).solve(Loads(np.full(60, pressure), PEAKED))
    y = 0.005 * (1 - np.cos(np.linspace(0, np.pi, 81)))
    corrected = BarycentricInterpolator(y, columns.profiles(y).fluid_temperature[0])
    exact = ExactColumn(case, columns.mass_flux[0], PEAKED[0])
    assert columns.reservoir_pressure[0] == pytest.approx(exact.pressure(pressure, 0, corrected), rel=1e-8)


@pytest.mark.parametrize("option", OPTIONS)
@pytest.mark.parametrize("values", [{}, {"coolant.supply_temperature": 300.0}, {"coolant.mass_flow": 0.0}])
def test_conduction_moves_heat_and_loses_none(case, option, values):
    varied = case.replace({"model.fluid_conduction": option, **values})
    columns, apart = wall(varied).solve(Loads(PRESSURE, PEAKED)), solve_columns(varied, PEAKED, 1e6)
    flows = interior_of(columns).heat_flows()
    assert np.sum(PEAKED + flows.fluid_conduction) == pytest.approx(np.sum(flows.coolant + flows.backside), rel=1e-13)
    assert columns.solid_temperature.mean() == pytest.approx(apart.solid_temperature.mean(), rel=1e-13)
    assert columns.solid_temperature.max() < apart.solid_temperature.max() - 50


@pytest.mark.parametrize("values", [{}, {"model.lateral_conduction": False}, {"coolant.distribution": "plenum"}])
@pytest.mark.parametrize("most_faces_for_a_matrix", [0, 60])
def test_a_robin_gives_the_state_under_the_heat_flux_that_it_sets(case, values, most_faces_for_a_matrix, monkeypatch):
    monkeypatch.setattr(lateral, "_MOST_FACES_FOR_A_MATRIX", most_faces_for_a_matrix)
    model, robin = wall(case.replace(values)), Robin(PEAKED / 1500, np.full(60, 500.0))
    responding = model.solve(Loads(PRESSURE, PEAKED), robin)
    assert responding.heat_flux == pytest.approx(
        PEAKED - robin.coefficient * (responding.solid_temperature - 500), rel=1e-11
    )
    plain = model.solve(Loads(PRESSURE, responding.heat_flux))
    assert plain.solid_temperature == pytest.approx(responding.solid_temperature, rel=1e-9)


@pytest.mark.parametrize(("heat_flux", "pressure", "fault"), [(PEAKED, 7e3, "chokes"), (-PEAKED, 1e6, "below 0 K")])
def test_refusals_name_the_place(case, heat_flux, pressure, fault):
    with pytest.raises(SolutionError, match=f"{fault} at x = 0.580508 m"):
        wall(case).solve(Loads(np.full(60, pressure), heat_flux))


def test_lateral_conduction_is_on_where_it_is_exact(case):
    uneven = {"mass_flux": np.linspace(1, 2, 60)}
    assert wall(case).lateral_conduction
    assert not wall(case, **uneven).lateral_conduction
    assert not wall(case.replace({"coolant.distribution": "plenum"})).lateral_conduction
    assert not wall(case).is_numerical
    assert wall(case.replace({"model.lateral_conduction": True}), **uneven).is_numerical


def test_no_lateral_conductivity_gives_independent_columns(case):
    columns = wall(case.replace({"material.lateral_conductivity": 0})).solve(Loads(PRESSURE, PEAKED))
    assert columns.solid_temperature == pytest.approx(solve_columns(case, PEAKED, 1e6).solid_temperature, rel=1e-13)
