"""The 2D model against solutions that it shares no code with."""

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from porous.numerical.walls_2d import (
    OPTIONS,
    PLENUM,
    RESERVOIR,
    SEALED,
    SEPARATE,
    SUPPLY,
    case_2,
    differences,
    finite_elements,
    modal,
    peaked,
    uniform,
    wall_2d,
)
from transcool.interface import Loads
from transcool.porous import interior_of, solve_columns

DEPTHS = np.linspace(0, 0.01, 23)
REFERENCE_COLUMNS = [  # Tf(L), Ts(L) and the reservoir pressure, from a 60-digit solution.
    (583.493007, 678.326782, 1174910.32),
    (583.558139, 678.378885, 1174924.96),
    (583.402132, 678.304737, 1174916.97),
    (605.573436, 696.864913, 1180247.83),
    (555.007372, 668.195263, 1176174.78),
]


@pytest.mark.parametrize(("option", "reference"), list(zip(OPTIONS, REFERENCE_COLUMNS, strict=True)))
def test_uniform_loads_give_the_reference_column(option, reference):
    columns = wall_2d(case_2(option=option)).solve(uniform())
    assert columns.fluid_temperature == pytest.approx(reference[0], abs=0.01)
    assert columns.solid_temperature == pytest.approx(reference[1], abs=0.01)
    assert columns.reservoir_pressure == pytest.approx(reference[2], abs=2)  # Inertia alone is about 20 Pa.


@pytest.mark.parametrize("option", OPTIONS)
@pytest.mark.parametrize("supply", [{}, SUPPLY, PLENUM, SUPPLY | PLENUM, RESERVOIR, SUPPLY | RESERVOIR])
def test_uniform_loads_give_the_columns_for_every_supply(option, supply):
    case, loads = case_2(supply, option), uniform(2)
    ours, theirs = wall_2d(case, 2).solve(loads), solve_columns(case, loads.heat_flux, loads.pressure)
    assert np.all(differences(ours, theirs) < [0.02, 0.02, 2])
    assert ours.mass_flux == pytest.approx(theirs.mass_flux, rel=2e-5)
    for name, profile in vars(ours.profiles(DEPTHS)).items():
        assert profile == pytest.approx(getattr(theirs.profiles(DEPTHS), name), rel=3e-4), name
    for name, flow in vars(interior_of(ours).heat_flows()).items():
        assert flow == pytest.approx(getattr(interior_of(theirs).heat_flows(), name), abs=20), name


def decades(least, most):
    return st.floats(np.log(least), np.log(most)).map(lambda power: float(np.exp(power)))


@settings(max_examples=30, derandomize=True, deadline=None, database=None)
@given(
    values=st.fixed_dictionaries(
        {
            "material.porosity": st.floats(0.05, 0.6),
            "material.solid_conductivity": decades(0.5, 200),
            "material.volumetric_heat_transfer": decades(1e3, 1e9),
            "sample.thickness": decades(1e-3, 0.1),
            "coolant.mass_flow": decades(4e-7, 0.1),
        }
    ),
    option=st.tuples(st.sampled_from(["off", "exchange", "zero-gradient"]), decades(1e-5, 20)),
    back_face=st.sampled_from([{}, SUPPLY]),
)
def test_the_mesh_suits_any_material(values, option, back_face):
    case = case_2(values | back_face, option)
    heat_flux = 500 / (solve_columns(case, 1.0, 1e6).solid_temperature[0] - 304.2)
    ours, theirs = wall_2d(case, 1).solve(uniform(1, heat_flux)), solve_columns(case, heat_flux, 1e6)
    assert np.all(differences(ours, theirs) < [1, 0.05, 1e-4 * (theirs.reservoir_pressure[0] - 1e6)])
    y = np.linspace(0, case.sample.thickness, 50)
    assert ours.profiles(y).fluid_temperature == pytest.approx(theirs.profiles(y).fluid_temperature, abs=1.5)


@pytest.mark.parametrize("option", OPTIONS)
@pytest.mark.parametrize("values", [{}, SUPPLY, {"material.lateral_conductivity": 2.0}])
def test_without_cross_flow_a_peaked_load_gives_the_modal_solution(option, values):
    case, loads = case_2(SEALED | values, option), peaked(60)
    assert np.all(differences(wall_2d(case, 60).solve(loads), modal(case, loads, split=32)) < [0.5, 0.5, 10])


def stepped(columns):
    return Loads(np.full(columns, 1e6), np.where(np.arange(columns) < columns // 2, 1.5e6, 3e5))


INSULATING = {"material.solid_conductivity": 1.5, "material.volumetric_heat_transfer": 1e8, "coolant.mass_flow": 0.012}


@pytest.mark.parametrize("values", [{}, SUPPLY | PLENUM, RESERVOIR, SUPPLY | INSULATING], ids=str)
@pytest.mark.parametrize("loads", [peaked(12, pressure_drop=5e3), stepped(30)], ids=["peaked", "stepped"])
def test_under_loads_that_its_columns_do_not_resolve_it_is_within_1_k_of_the_finite_elements(values, loads):
    case, columns = case_2(values), len(loads.pressure)
    assert np.all(differences(wall_2d(case, columns).solve(loads), finite_elements(case, columns).solve(loads))[:2] < 1)


@pytest.mark.parametrize("option", OPTIONS)
def test_without_cross_flow_a_resolved_load_gives_the_modal_solution_on_the_same_columns(option):
    x = (np.arange(60) + 0.5) / 60
    case, loads = case_2(SEALED, option), Loads(np.full(60, 1e6), 8e5 + 8e5 * np.exp(-(((x - 0.3) / 0.15) ** 2)))
    assert np.all(differences(wall_2d(case, 60).solve(loads), modal(case, loads))[:2] < 0.5)


@pytest.mark.parametrize("supply", [{}, SUPPLY, PLENUM, RESERVOIR])
def test_without_any_lateral_transport_the_columns_are_independent(supply):
    case, loads = case_2(SEPARATE | supply), peaked(pressure_drop=5e3)
    ours, theirs = wall_2d(case).solve(loads), solve_columns(case, loads.heat_flux, loads.pressure)
    assert np.all(differences(ours, theirs) < [0.05, 0.05, 5])
    assert ours.mass_flux == pytest.approx(theirs.mass_flux, rel=1e-4)


@pytest.mark.parametrize("anisotropy", [0.1, 1.0, 10.0])
def test_a_wave_in_the_gas_pressure_drives_darcy_s_cross_flow(anisotropy):
    """At one temperature and without Forchheimer drag, p² is harmonic."""
    case = case_2({"material.forchheimer": 1e30, "material.lateral_permeability": 3.57e-13 * anisotropy})
    x, k, wave = np.linspace(0, 0.061, 61), 2 * np.pi / 0.061, 2e10
    cosine, rate = np.diff(np.sin(k * x)) / (k * np.diff(x)), k * np.sqrt(anisotropy)
    columns = wall_2d(case, 60).solve(Loads(np.sqrt(1e12 + wave * cosine), np.zeros(60)))
    mobility, mean = 3.57e-13 / (2 * 287 * 304.2 * 2.1e-5), 6.557e-3 / 0.061**2
    extra_outflow = -mobility * wave * rate * np.tanh(rate * 0.01) * cosine
    assert columns.mass_flux - mean == pytest.approx(extra_outflow, abs=3e-3 * extra_outflow.max())
    at_back = columns.reservoir_pressure**2 - 1e12 - mean * 0.01 / mobility
    assert at_back == pytest.approx(wave * cosine / np.cosh(rate * 0.01), abs=3e-3 * wave)


def test_inertia_holds_up_to_choking():
    """With these wide pores, inertia raises the reservoir pressure by 8%."""
    case = case_2({"material.permeability": 1e-10, "material.forchheimer": 1e-4})
    pressure = 1.05 * 6.557e-3 / 0.061**2 * np.sqrt(287 * 583.493) / 0.111
    ours, theirs = wall_2d(case, 1).solve(uniform(1, pressure=pressure)), solve_columns(case, 9e5, pressure)
    assert ours.reservoir_pressure == pytest.approx(theirs.reservoir_pressure, rel=1e-3)


@pytest.mark.parametrize("option", OPTIONS)
def test_no_flow_is_plain_conduction(option):
    case = case_2({"coolant.mass_flow": 0.0}, option)
    ours = wall_2d(case, 3).solve(Loads(np.array([1e6, 9e5, 8e5]), np.full(3, 1e5)))
    assert not ours.mass_flux.any()
    assert np.all(differences(ours, solve_columns(case, 1e5, ours.pressure)) < [0.01, 0.01, 1e-6])


def test_a_chilled_wall_draws_more_from_its_reservoir():
    case = case_2(SUPPLY | {"coolant.reservoir_pressure": 1.002e6})
    ours, theirs = wall_2d(case, 1).solve(uniform(1, -2e4)), solve_columns(case, -2e4, 1e6)
    assert ours.solid_temperature < 150
    assert np.all(differences(ours, theirs) < [0.01, 0.01, 0.01])
