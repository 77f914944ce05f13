"""Rough walls."""

import numpy as np
import pytest
from fluids.friction import Colebrook
from ht.conv_internal import turbulent_Dipprey_Sabersky

from hotgas.coolants import fluid
from hotgas.flows import CASE_2, CASE_2_MASS_FLUX, changed, sample_edges
from hotgas.random_paths import random_trial
from hotgas.rough_walls import developed_duct, plate_friction
from hotgas.shapes import SPHERE, blown
from hotgas.similarity import sutherland
from transcool.case import Curve, example_case, implausible_values
from transcool.coupling.builtin import builtin_gas, unhonoured_keys
from transcool.hotgas import BuiltinGas
from transcool.interface import Response


def heat_flux(roughness, gas=CASE_2, mass_flux=CASE_2_MASS_FLUX, **options):
    return blown(gas, sample_edges(4), 700, mass_flux, roughness=roughness, **options)[0].heat_flux


def test_a_fully_rough_plate_has_the_friction_of_mills_and_hang():
    x = np.array([0.3, 1.0, 3.0])
    assert plate_friction(45, 1e-3, x) == pytest.approx((3.476 + 0.707 * np.log(x / 1e-3)) ** -2.46, rel=0.03)


@pytest.mark.parametrize("prandtl", [1.2, 5.9])
@pytest.mark.parametrize(("relative", "pressure", "reynolds"), [(0.0024, 2.4e6, 70), (0.0138, 4.4e6, 1000)])
def test_a_rough_duct_follows_the_laws_of_pipes(relative, pressure, reynolds, prandtl):
    duct = developed_duct(relative, prandtl, pressure)
    nusselt = turbulent_Dipprey_Sabersky(duct.reynolds, prandtl, duct.friction_factor, relative)
    assert duct.roughness_reynolds == pytest.approx(reynolds, rel=0.1)
    assert duct.friction_factor == pytest.approx(Colebrook(float(duct.reynolds), relative), rel=0.1)
    assert duct.stanton * duct.reynolds * prandtl == pytest.approx(nusselt, rel=0.15)


@pytest.mark.parametrize("mass_flux", [0, CASE_2_MASS_FLUX])
def test_the_heat_flux_rises_from_the_smooth_one(mass_flux):
    smooth, *rough = (heat_flux(roughness, mass_flux=mass_flux).mean() for roughness in (0, 1e-9, 1e-6, 1e-5, 1e-4))
    assert rough[0] == pytest.approx(smooth, rel=1e-4)
    assert np.all(np.diff(rough) > 0)
    assert rough[-1] > 1.15 * smooth


def test_the_smooth_limit_is_five_viscous_lengths_and_adds_little_heat():
    _, flow = blown(CASE_2, sample_edges(4), 700, 0)
    shear = flow.wall.skin_friction * (flow.density * flow.velocity_x**2).max(axis=1) / 2
    per_metre = np.interp(
        np.linspace(0.58, 0.641, 100), flow.wall.x, np.sqrt(shear * flow.density[:, 0]) / sutherland(700)
    )
    assert flow.smooth_roughness * np.quantile(per_metre, 0.9) == pytest.approx(5, rel=0.02)
    assert heat_flux(flow.smooth_roughness, mass_flux=0) == pytest.approx(heat_flux(0, mass_flux=0), rel=0.06)
    assert BuiltinGas(SPHERE).flow().smooth_roughness is None


def test_grid_doubling_moves_a_rough_sample_by_under_one_percent():
    helium = fluid("helium", CASE_2)
    default, doubled = (heat_flux(2e-4, changed(CASE_2, refinement=r), 0.3, foreign=helium) for r in (1.0, 2.0))
    assert default == pytest.approx(doubled, rel=0.01)


def test_both_walls_of_a_channel_are_rough():
    flow = BuiltinGas(changed(CASE_2, wall_temperature=900.0, wall_roughness=1e-4)).flow()
    assert flow.eddy_viscosity[-1, 0] > 0
    for field in flow.temperature, flow.eddy_viscosity:
        np.testing.assert_allclose(field, field[:, ::-1], rtol=1e-5)


def test_a_table_makes_a_part_of_the_sample_rough():
    half = heat_flux(Curve(x=(0.6105, 0.6105), value=(0.0, 1e-4)))
    assert half[:2] == pytest.approx(heat_flux(0)[:2], rel=1e-4)
    assert np.all(half[2:] > 1.15 * heat_flux(0)[2:])


def test_a_rough_sample_without_coolant_is_a_rough_wall():
    gas = changed(CASE_2, height=None, wall_temperature=700.0, wall_roughness=1e-4)
    wall = BuiltinGas(gas).flow().wall
    case = example_case(2).replace({"hot_gas": gas.model_dump(), "sample.roughness": 1e-4})
    loads = builtin_gas(case, sample_edges(1)).solve(Response(np.array([700.0]), np.zeros(1)))
    assert loads.heat_flux[0] == pytest.approx(np.interp(0.6105, wall.x, wall.heat_flux), rel=3e-3)


def test_a_laminar_layer_stays_as_it_is_and_the_user_is_told():
    laminar = changed(CASE_2, turbulence="laminar")
    assert np.array_equal(heat_flux(1e-4, laminar, 0.01), heat_flux(0, laminar, 0.01))
    case = example_case(2).replace({"hot_gas.turbulence": "laminar", "sample.roughness": 1e-4})
    assert [warning.split()[0] for warning in implausible_values(case)] == ["sample.roughness"]


def test_a_foreign_heat_flux_cannot_honour_it():
    assert not list(unhonoured_keys(example_case(2), "the loads"))
    case = example_case(2).replace(
        {"sample.roughness": 1e-5, "hot_gas.wall_roughness": {"x": [0, 1], "value": [0, 1e-5]}}
    )
    names = [warning.split()[0] for warning in unhonoured_keys(case, "the loads")]
    assert names == ["sample.roughness", "hot_gas.wall_roughness"]


@pytest.mark.parametrize("seed", range(24))
def test_random_rough_path(seed):
    roughness, solid = 10 ** np.random.default_rng(seed).uniform(-6, -3, 2)
    solver, response, _ = random_trial(seed, roughness=roughness, wall_roughness=float(0.1 * solid * (seed % 3 > 0)))
    solver.solve(response)
    flow = solver.flow(300.0)
    assert max(flow.mass_imbalance, flow.energy_imbalance) < 1e-4
