from dataclasses import astuple

import numpy as np
import pytest

from hotgas.flows import CASE_2, CASE_2_MASS_FLUX, changed, coupled_case_2, sample_edges, uniform
from hotgas.similarity import similarity
from hotgas.validation import LAMINAR
from transcool.errors import InputError, SolutionError
from transcool.hotgas import TOLERANCE, BuiltinGas
from transcool.interface import Response


@pytest.mark.parametrize(("temperature", "blowing"), [(701, 1), (3000, 0), (200, 2)])
def test_earlier_calls_move_a_solve_by_no_more_than_its_tolerance(temperature, blowing):
    solver, response = BuiltinGas(CASE_2, sample_edges()), uniform(60, 700, CASE_2_MASS_FLUX)
    first = solver.solve(response)
    solver.solve(uniform(60, temperature, blowing * CASE_2_MASS_FLUX))
    solver.flow(300.0)
    np.testing.assert_allclose(astuple(solver.solve(response)), astuple(first), rtol=50 * TOLERANCE)


@pytest.mark.parametrize("tolerance", [1e-6, 1e-5])
def test_an_inexact_solve_keeps_its_promise(tolerance):
    response = uniform(60, 700, CASE_2_MASS_FLUX)
    exact, inexact = (BuiltinGas(CASE_2, sample_edges()).solve(response, each) for each in (1e-11, tolerance))
    assert 0 < np.abs(inexact.heat_flux / exact.heat_flux - 1).max() < 50 * tolerance


def test_solve_is_smooth_far_below_the_coupling_tolerance():
    direction = np.random.default_rng(0).uniform(-1, 1, 60)
    walls = [Response(700 + 0.001 * k * direction, np.full(60, CASE_2_MASS_FLUX)) for k in range(4)]
    heat_flux = [BuiltinGas(CASE_2, sample_edges()).solve(wall).heat_flux for wall in walls]
    assert np.abs(np.diff(heat_flux, 2, axis=0)).max() < 1e-3 * np.abs(np.diff(heat_flux, axis=0)).max()


def test_fields_meet_the_walls():
    *_, flow = coupled_case_2()
    on_sample = (flow.wall.x > 0.58) & (flow.wall.x <= 0.641)
    assert flow.wall.x[-1] == CASE_2.length
    assert flow.y.shape == flow.eddy_viscosity.shape == (flow.wall.x.size, flow.y.shape[1])
    assert np.all(np.diff(flow.y) > 0)
    np.testing.assert_allclose(flow.y[:, [0, -1]], np.tile([0, CASE_2.height], (on_sample.size, 1)), atol=1e-10)
    np.testing.assert_allclose(flow.velocity_x[:, [0, -1]], 0, atol=1e-12)
    np.testing.assert_allclose((flow.density * flow.velocity_y)[:, 0], CASE_2_MASS_FLUX * on_sample, atol=1e-10)
    np.testing.assert_allclose(flow.wall.heat_flux[~on_sample], 0, atol=0.1)
    assert 0.1 < flow.y_plus < 1


def test_the_layer_displaces_the_free_stream():
    flow = BuiltinGas(LAMINAR).flow()
    station = np.searchsorted(flow.wall.x, 0.5)
    scaled = flow.velocity_y[station, -1] / LAMINAR.velocity * np.sqrt(1e6 * flow.wall.x[station])
    assert scaled == pytest.approx(similarity(LAMINAR).outer_velocity, rel=0.01)


def test_both_solid_walls_take_the_given_temperature():
    flow = BuiltinGas(changed(CASE_2, wall_temperature=900.0)).flow(300.0)
    np.testing.assert_allclose(flow.temperature[:, [0, -1]], 900)
    np.testing.assert_allclose(flow.temperature, flow.temperature[:, ::-1], rtol=1e-6)
    assert np.all(flow.wall.heat_flux > 0)
    assert not flow.wall.effectiveness.any()


@pytest.mark.parametrize(
    "values",
    [{"gas_constant": 400.0, "specific_heat_ratio": 1.2}, {"prandtl": 0.3}, {"prandtl": 4.0}],
    ids=str,
)
def test_recovery_follows_the_properties(values):
    gas = changed(LAMINAR, mach=3.0, **values)
    rise = BuiltinGas(gas).flow().wall.temperature[-1] - gas.temperature
    assert rise == pytest.approx(similarity(gas).wall_temperature - gas.temperature, rel=0.005)


def test_unit_prandtl_numbers_recover_the_total_temperature():
    gas = changed(CASE_2, mach=5.0, height=None, prandtl=1.0, turbulent_prandtl=1.0)
    np.testing.assert_allclose(BuiltinGas(gas).flow().wall.temperature, 6 * gas.temperature, rtol=1e-8)


@pytest.mark.parametrize("wall_temperature", [None, 900.0])
def test_effectiveness_refers_to_the_uncooled_adiabatic_wall(wall_temperature):
    solver = BuiltinGas(changed(CASE_2, wall_temperature=wall_temperature), sample_edges())
    solver.solve(uniform(60, 700, CASE_2_MASS_FLUX))
    wall, adiabatic = solver.flow(300.0).wall, BuiltinGas(CASE_2).flow().wall
    uncooled = np.interp(wall.x, adiabatic.x, adiabatic.temperature)
    is_free = ((wall.x > 0.58) & (wall.x <= 0.641)) | (wall_temperature is None)
    np.testing.assert_allclose(
        wall.effectiveness, is_free * (uncooled - wall.temperature) / (uncooled - 300), atol=1e-3
    )


def test_effectiveness_is_finite_for_a_coolant_as_hot_as_the_wall():
    solver = BuiltinGas(CASE_2, sample_edges())
    solver.solve(uniform(60, 700, CASE_2_MASS_FLUX))
    assert np.isfinite(solver.flow(solver.flow().wall.temperature[20]).wall.effectiveness).all()


def test_a_channel_that_only_cooling_keeps_from_choking(caplog):
    solver = BuiltinGas(changed(CASE_2, mach=0.8, wall_temperature=400.0), sample_edges())
    solver.solve(uniform(60, 400, 0))
    wall = solver.flow(400.0).wall
    assert wall.effectiveness[(wall.x > 0.58) & (wall.x <= 0.641)] == pytest.approx(1)
    assert "would choke" in caplog.text


@pytest.mark.parametrize(
    "edges", [[0.5], [0.6, 0.5], [0.5, 0.5], [0.5, np.nan], [-0.1, 0.5], [0.5, 2.0], sample_edges(5001)]
)
def test_bad_edges_are_refused(edges):
    with pytest.raises(InputError):
        BuiltinGas(CASE_2, np.array(edges))


@pytest.mark.parametrize(("temperature", "mass_flux"), [(-20, 1), (np.nan, 1), (700, np.inf)])
def test_a_diverged_wall_is_refused_and_leaves_no_flow(temperature, mass_flux):
    solver = BuiltinGas(CASE_2, sample_edges(1))
    solver.solve(uniform(1, 700, 1))
    with pytest.raises(SolutionError, match=r"x = 0\.6105 m"):
        solver.solve(uniform(1, temperature, mass_flux))
    with pytest.raises(SolutionError, match="call solve"):
        solver.flow()


def test_a_response_must_fit_the_columns():
    with pytest.raises(InputError, match="each of 60 columns"):
        BuiltinGas(CASE_2, sample_edges()).solve(uniform(59, 700, 1))
    with pytest.raises(InputError, match="no sample"):
        BuiltinGas(CASE_2).solve(uniform(1, 700, 1))
