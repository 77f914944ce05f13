"""Lateral conduction and curvature on any mesh, against exact solutions."""

import numpy as np
import pytest
from scipy.integrate import quad
from scipy.sparse import diags_array
from scipy.sparse.linalg import cg

from collocation import solve_column
from exact_column import ExactColumn
from porous.numerical.numerical_walls import (
    CASE_2,
    LENGTH,
    imbalance,
    line,
    ring_line,
    rolled,
    square,
    uneven_edges,
    wall_on,
)
from transcool import InputError
from transcool.geometry import surface_of
from transcool.geometry.curvature import curvature_of
from transcool.geometry.laplacian import Laplacian
from transcool.geometry.neighbours import sides_of
from transcool.geometry.surface import chain_faces
from transcool.interface import Loads

MASS_FLUX = 1.76216
LATERAL = CASE_2.replace({"model.lateral_conduction": True})
RING = LATERAL.replace({"hot_gas": None, "sample.width": None, "model.axisymmetric": True})


def cosine_error(case, surface, shape, wavenumber):
    """The error in Ts(L) under a load of 900 ± 450 kW/m² with this shape."""
    wall = wall_on(case, surface, MASS_FLUX)
    columns = wall.solve(Loads(np.full(len(surface), 1e6), 9e5 + 4.5e5 * shape))
    assert wall.is_numerical
    assert imbalance(wall, columns) < 1e-10
    mean = ExactColumn(case, MASS_FLUX, 9e5).temperatures(0.01)[1]
    amplitude = ExactColumn(case, MASS_FLUX, 4.5e5, wavenumber).rises(0.01)[1]
    return columns.solid_temperature - mean - amplitude * shape


@pytest.mark.parametrize("values", [{}, {"model.fluid_conduction": "exchange", "coolant.conductivity": 12.5}])
@pytest.mark.parametrize("back", ["sample.backside_temperature", "coolant.supply_temperature"])
def test_a_cosine_load_on_uneven_columns_converges_at_second_order(values, back):
    wavenumber, errors = 3 * np.pi / LENGTH, []
    for count in (100, 200):
        surface = line(uneven_edges(count))
        shape = np.cos(wavenumber * surface.centres[:, 0])
        errors.append(cosine_error(LATERAL.replace({**values, back: 300}), surface, shape, wavenumber))
    assert np.abs(errors[1]).max() < 0.2
    assert np.log2(errors[0].std() / errors[1].std()) > 1.9


@pytest.mark.parametrize("kind", ["quads", "triangles", "mix"])
def test_skewed_meshes_meet_a_cosine_load(kind):
    surface = square(48, kind)
    x, _, z = np.pi * surface.centres.T / LENGTH
    assert cosine_error(LATERAL, surface, np.cos(2 * x) * np.cos(z), np.sqrt(5) * np.pi / LENGTH).std() < 0.2


@pytest.mark.parametrize("kind", ["quads", "triangles", "mix"])
def test_the_laplacian_of_skewed_meshes_converges_at_second_order(kind):
    errors = []
    for count in (48, 96):
        surface = square(count, kind)
        x, _, z = np.pi * surface.centres.T / LENGTH
        exact, sink = np.cos(2 * x) * np.cos(z), surface.areas / LENGTH**2
        matrix = Laplacian(surface, sides_of(surface)).matrix() + diags_array(sink)
        errors.append(np.std(cg(matrix, (1 + 5 * np.pi**2) * sink * exact, rtol=1e-9)[0] - exact))
    assert np.log2(errors[0] / errors[1]) > 1.9


def test_a_rolled_mesh_without_curvature_conducts_as_the_flat_one():
    flat = square(16, "mix")
    loads = Loads(np.full(len(flat), 1e6), 9e5 + 4.5e5 * np.cos(2 * np.pi * flat.centres[:, 2] / LENGTH))
    temperatures = [wall_on(LATERAL, s, MASS_FLUX).solve(loads).solid_temperature for s in (flat, rolled(flat, 0.05))]
    assert temperatures[1] == pytest.approx(temperatures[0], abs=0.1)


def conduction_in_a_tube(radius, sign, wavenumber, order):
    """Ts(L) - Tb of a dry tube, per unit of a load cos(k x) cos(n θ), from Bessel functions. The gas is at `radius`."""
    from scipy.special import iv, ivp, kv, kvp

    face, back = wavenumber * radius, wavenumber * (radius - sign * 0.01)
    value = iv(order, face) * kv(order, back) - kv(order, face) * iv(order, back)
    slope = ivp(order, face) * kv(order, back) - kvp(order, face) * iv(order, back)
    return value / (sign * wavenumber * slope * 12.5 * (1 - 0.111))


@pytest.mark.parametrize("gas_inside", [False, True])
def test_rings_conduct_as_a_thick_tube(gas_inside):
    surface, wavenumber = ring_line(uneven_edges(200), 0.02, gas_inside), 2 * np.pi / LENGTH
    shape = np.cos(wavenumber * surface.centres[:, 0])
    columns = wall_on(RING, surface, 0).solve(Loads(np.full(200, 1e6), 1e5 * shape))
    exact = 1e5 * conduction_in_a_tube(0.02, -1 if gas_inside else 1, wavenumber, 0) * shape
    assert columns.solid_temperature - 304.2 == pytest.approx(exact, abs=5e-4 * exact.max())


@pytest.mark.parametrize(("kind", "jitter", "tolerance"), [("quads", 0, 0.01), ("triangles", 0.25, 0.02)])
def test_a_curved_mesh_conducts_as_a_thick_tube(kind, jitter, tolerance):
    flat, wavenumber = square(24, kind, jitter), np.pi / LENGTH
    shape = np.cos(wavenumber * flat.centres[:, 0]) * np.cos(2 * wavenumber * flat.centres[:, 2])
    wall = wall_on(LATERAL.replace({"model.curvature": True}), rolled(flat, 0.025), 0)
    columns = wall.solve(Loads(np.full(len(flat), 1e6), 1e5 * shape))
    exact = 1e5 * conduction_in_a_tube(0.025, 1, wavenumber, 2 * wavenumber * 0.025) * shape
    assert np.std(columns.solid_temperature - 304.2 - exact) < tolerance * exact.std()


@pytest.mark.parametrize("porous", ["assembled-1d", "2d"])
@pytest.mark.parametrize("gas_inside", [False, True])
def test_cold_flow_through_a_thick_tube_meets_the_radial_solution(gas_inside, porous):
    surface = ring_line(np.linspace(0, LENGTH, 6), 0.015, gas_inside)
    wall = wall_on(RING.replace({"model.porous": porous}), surface)
    columns = wall.solve(Loads(np.full(5, 1e6), np.zeros(5)))

    def drag(radius):
        mass_flux = 6.557e-3 / (2 * np.pi * radius * LENGTH)
        return mass_flux * (2.1e-5 / 3.57e-13 + mass_flux / 5.17e-8)

    integral = abs(quad(drag, 0.015, 0.025 if gas_inside else 0.005)[0])
    drop = np.sqrt(1e12 + 2 * 287 * 304.2 * integral) - 1e6
    assert columns.reservoir_pressure - 1e6 == pytest.approx(drop, rel=1e-3)
    assert columns.mass_flux @ surface.areas == pytest.approx(6.557e-3, rel=1e-10)


def test_a_hemisphere_under_an_even_load_is_one_tapered_column():
    angle = np.linspace(0, np.pi / 2, 81)
    case = RING.replace({"coolant.supply_temperature": 300, "coolant.fluid": "nitrogen"})
    wall = wall_on(case, ring_line(0.02 * (1 - np.cos(angle)), 0.02 * np.sin(angle)), 1.0)
    columns = wall.solve(Loads(np.full(80, 2e5), np.full(80, 5e5)))
    exact = solve_column(case.model_dump(), 1.0, 2e5, 5e5, area=lambda y: (0.5 + 50 * y) ** 2)
    assert columns.fluid_temperature == pytest.approx(exact.fluid_temperature, abs=0.05)
    assert columns.reservoir_pressure == pytest.approx(exact.reservoir_pressure, rel=3e-4)


def test_curvature_survives_a_file_that_rounds_to_six_digits():
    angle = np.linspace(0, 1, 400)
    points = np.column_stack([0.5 + 0.05 * np.sin(angle), 0.05 * np.cos(angle), 0 * angle]).round(6)
    surface = surface_of(points, chain_faces(399))
    assert curvature_of(surface, sides_of(surface), 0.01).values[:, 0] == pytest.approx(20, rel=0.6)


def test_columns_that_would_narrow_to_nothing_are_refused():
    with pytest.raises(InputError, match=r"x = .* narrow to nothing.*radius of 0\.009 m.*model\.curvature = false"):
        wall_on(RING, ring_line(np.linspace(0, LENGTH, 6), 0.009))
