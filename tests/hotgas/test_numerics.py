from dataclasses import replace

import numba
import numpy as np
import pytest

from hotgas.flows import CASE_2, CASE_2_MASS_FLUX, changed, coupled_case_2, sample_edges, uniform
from transcool.hotgas import BuiltinGas, solver
from transcool.hotgas.flow import imbalances
from transcool.hotgas.kernels import blocks, turbulence
from transcool.hotgas.kernels.layout import DISTANCE, ENERGY
from transcool.hotgas.march import fields_of
from transcool.hotgas.path import path_of
from transcool.interface import Response
from transcool.jit import compiled


def loads_of(gas, edges, temperature, mass_flux=CASE_2_MASS_FLUX):
    return BuiltinGas(gas, edges).solve(uniform(len(edges) - 1, temperature, mass_flux))


@compiled
def solve_blocks(matrix, vector):
    blocks.factorise(matrix, len(vector))
    blocks.substitute(matrix, vector, len(vector))


@pytest.mark.parametrize("size", range(1, blocks.LARGEST + 1))
def test_block_elimination_matches_a_dense_solve(size):
    random = np.random.default_rng(0)
    matrix = random.normal(size=(6, 3, size, size))
    vector = random.normal(size=(size, 6))
    matrix[:, blocks.HERE] += 8 * np.eye(size)
    matrix[0, blocks.BELOW] = matrix[-1, blocks.ABOVE] = 0
    dense = np.zeros((6, size, 8, size))
    for j in range(6):
        dense[j, :, j : j + 3] = matrix[j].transpose(1, 0, 2)
    expected = np.linalg.solve(dense[:, :, 1:-1].reshape(6 * size, -1), vector.T.ravel())
    solve_blocks(matrix.reshape(6, -1), vector)
    np.testing.assert_allclose(vector.T.ravel(), expected, rtol=1e-11)


@numba.njit
def net_production(nu_tilde, nu, vorticity, distance):
    return turbulence.net_production(nu_tilde, nu, vorticity, distance, 0.0)


@pytest.mark.parametrize("r", [1e-3, 0.3, 1.0, 1.3, 1.6, 3.0, 9.0])
def test_turbulence_source_follows_its_formula(r):
    nu_tilde, nu, distance = 1.0, 1e-9, 2.0  # far from the sublayer, where fv2 vanishes
    vorticity = nu_tilde / (r * (0.41 * distance) ** 2)
    g = r + 0.3 * (r**6 - r)
    destruction = (0.1355 / 0.41**2 + 1.622 * 1.5) * g * (65 / (g**6 + 64)) ** (1 / 6) / distance**2
    source = net_production(nu_tilde, nu, vorticity, distance)
    assert source == pytest.approx(0.1355 * vorticity - destruction, rel=1e-7)


def test_error_falls_at_second_order():
    coarse, medium, fine = (
        loads_of(changed(CASE_2, refinement=refinement), sample_edges(1), 700).heat_flux[0]
        for refinement in (1.0, 2.0, 4.0)
    )
    assert np.log2((medium - coarse) / (fine - medium)) == pytest.approx(2, abs=0.3)


@pytest.mark.parametrize(("start", "temperature"), [(0.58, 50), (0.58, 5000), (0.0, 700)])
def test_grid_doubling_moves_no_column_by_one_percent(start, temperature):
    edges = start + np.linspace(0, 0.061, 31)
    default, doubled = (loads_of(changed(CASE_2, refinement=r), edges, temperature) for r in (1.0, 2.0))
    np.testing.assert_allclose(default.heat_flux, doubled.heat_flux, rtol=0.01)


@pytest.mark.parametrize("columns", [30, 240, 400, 5000])
def test_loads_are_face_averages_at_any_column_count(columns):
    whole, parts = loads_of(CASE_2, sample_edges(1), 700), loads_of(CASE_2, sample_edges(columns), 700)
    assert parts.heat_flux.mean() == pytest.approx(whole.heat_flux[0], rel=3e-3)
    assert parts.pressure.mean() - CASE_2.pressure == pytest.approx(whole.pressure[0] - CASE_2.pressure, rel=1e-3)


def test_no_wiggles_behind_the_steps_in_the_wall():
    solver = BuiltinGas(CASE_2, sample_edges())
    solver.solve(uniform(60, 304, CASE_2_MASS_FLUX))
    wall = solver.flow().wall
    assert np.all(np.diff(wall.heat_flux[(wall.x > 0.58) & (wall.x <= 0.641)]) < 0)
    assert np.all(np.diff(wall.temperature[wall.x >= 0.641]) > 0)


@pytest.mark.parametrize("gas", [CASE_2, changed(CASE_2, height=None, mach=5.0, wall_temperature=900.0)])
def test_mass_and_energy_are_conserved(gas):
    solver = BuiltinGas(gas, sample_edges())
    solver.solve(uniform(60, 700, CASE_2_MASS_FLUX))
    flow = solver.flow()
    assert max(flow.mass_imbalance, flow.energy_imbalance) < 1e-8


def test_balances_hold_for_the_published_fields_and_loads():
    _, loads, flow = coupled_case_2()
    gas, width = CASE_2, 0.061 / 60
    flux = flow.density[-1] * flow.velocity_x[-1] * np.gradient(flow.y[-1])
    assert flux.sum() == pytest.approx(gas.mass_flux * gas.height + CASE_2_MASS_FLUX * 0.061, rel=5e-4)
    total = gas.specific_heat * gas.temperature + gas.velocity**2 / 2
    excess = flux @ (gas.specific_heat * flow.temperature[-1] + flow.velocity_x[-1] ** 2 / 2 - total)
    surface = flow.wall.temperature[np.searchsorted(flow.wall.x, sample_edges()[1:])]
    gained = width * np.sum(CASE_2_MASS_FLUX * (gas.specific_heat * surface - total) - loads.heat_flux)
    assert excess == pytest.approx(gained, rel=1e-3)


def test_balances_notice_a_fault():
    approach = solver._approach(path_of(changed(CASE_2, wall_temperature=900.0)), None)

    def found(segment):
        return imbalances(approach.marcher, segment, fields_of(approach.marcher, segment))

    walls = approach.segment.walls.copy()
    walls["lower_heat_flux"] *= 1.01
    assert found(replace(approach.segment, walls=walls)).energy > 1e-3
    for row in ENERGY, DISTANCE:
        states = approach.segment.states.copy()
        states[-1, row] *= 1.001
        assert found(replace(approach.segment, states=states)).mass > 1e-3


def test_a_continuous_wall_gives_face_means_of_second_order():
    def heat_flux(columns, refinement, continuous=True):
        edges = sample_edges(columns)
        phase = (edges[1:] + edges[:-1] - 2 * edges[0]) / 0.061 * np.pi
        response = Response(700 + 200 * np.cos(phase), CASE_2_MASS_FLUX * (1 - 0.5 * np.cos(phase)))
        loads = BuiltinGas(changed(CASE_2, refinement=refinement), edges, continuous=continuous).solve(response)
        return loads.heat_flux.reshape(10, -1).mean(axis=1)[2:]

    coarse, medium, fine = (heat_flux(100 * k, float(k)) for k in (1, 2, 4))
    assert np.log2(np.abs(coarse - medium).max() / np.abs(medium - fine).max()) > 1.7
    np.testing.assert_allclose(fine, heat_flux(3000, 2.0, continuous=False), rtol=2e-3)
