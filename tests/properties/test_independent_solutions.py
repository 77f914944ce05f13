"""The solutions that other tests trust are themselves checked, against known figures and exact answers."""

import numpy as np
import pytest

from collocation import solve_column
from exact_column import OPTIONS
from method_of_lines import march_column
from reference_walls import COATING, COLD_WALL, CONSTANTS, LOAD, MATERIAL, REFERENCES, WALL, WARMING, cooled_by, made_of
from transcool import Case, solve_columns


@pytest.mark.parametrize("name", REFERENCES)
def test_collocation_meets_the_reference_figures(name):
    reference = REFERENCES[name]
    column = solve_column(reference.case, **reference.load)
    assert column.fluid_temperature == pytest.approx(reference.fluid_temperature, abs=2e-3)
    assert column.solid_temperature == pytest.approx(reference.solid_temperature, abs=2e-3)
    assert column.reservoir_pressure == pytest.approx(reference.reservoir_pressure, abs=2)


def test_real_air_needs_more_pressure_where_viscous_drag_leads():
    material = made_of(permeability=1e-13, forchheimer=1e-6)["material"]
    for wall, drop in [(WALL, 244e3), (cooled_by("air"), 407e3)]:
        column = solve_column({**wall, "material": material}, 0.5, 1e6, 4e5)
        assert column.reservoir_pressure - 1e6 == pytest.approx(drop, abs=500)


@pytest.mark.parametrize("option", OPTIONS)
@pytest.mark.parametrize("insulated", [True, False])
def test_collocation_in_two_equal_layers_meets_the_closed_form(option, insulated):
    wall = {**WALL, "model": {"fluid_conduction": option}}
    if not insulated:
        wall |= {"coolant": CONSTANTS, "sample": {"thickness": 0.01, "backside_temperature": 304.2}}
    exact = solve_columns(Case(**wall | {"coolant": {**wall["coolant"], "mass_flow": 1.0}}), **LOAD)
    column = solve_column(
        {**wall, "layer": [{**MATERIAL, "thickness": 0.007}, {**MATERIAL, "thickness": 0.003}]}, **LOAD
    )
    y = np.linspace(0, 0.01, 6)
    for name, found in column.profiles(y)._asdict().items():
        assert found == pytest.approx(getattr(exact.profiles(y), name).ravel(), rel=1e-7)


def test_collocation_meets_the_radial_flow_through_a_tube():
    inner = 0.005
    outer = 0.015
    column = solve_column(made_of(forchheimer=1e30), 0.1, 1e6, 0.0, area=lambda y: (outer - y) / inner)
    squares = 2 * 287 * 300 * 2.1e-5 / 3.57e-13 * 0.1 * inner * np.log(outer / inner)
    assert column.reservoir_pressure - 1e6 == pytest.approx(np.sqrt(1e12 + squares) - 1e6, rel=1e-4)


def test_the_method_of_lines_meets_the_reference_figures():
    history = march_column(COLD_WALL, list(WARMING), LOAD["mass_flux"], LOAD["heat_flux"])
    assert history.solid_temperature == pytest.approx(list(WARMING.values()), abs=0.02)


def test_without_coolant_a_late_load_warms_the_face_as_that_of_a_half_space():
    history = march_column(COLD_WALL, [1, 1.2], 0, lambda time: 9e5 * (time > 1), corners=[1])
    rise = 2 * 9e5 / (1 - 0.111) * np.sqrt(0.2 / (np.pi * 12.5 * 1.57e6))
    assert history.solid_temperature == pytest.approx([300, 300 + rise], abs=0.02)


@pytest.mark.parametrize("back_face", [{}, {"backside_temperature": 320.0}])
def test_a_long_march_ends_on_the_collocation(back_face):
    stores = {"density": 1570.0, "specific_heat": {"temperature": [300, 900], "value": [700, 1200]}}
    varying = {
        "solid_conductivity": {"temperature": [300, 1000], "value": [12.5, 25]},
        "volumetric_heat_transfer": {"mass_flux": [0, 2], "value": [5e5, 2e6]},
    }
    wall = {
        "layer": [{**MATERIAL, **stores, **varying, "thickness": 0.008}, {**COATING, **stores, "thickness": 0.002}],
        "sample": {"initial_temperature": 300.0, **back_face},
        "coolant": CONSTANTS if back_face else WALL["coolant"],
        "radiation": {"emissivity": 0.85, "surroundings_temperature": 300.0},
    }
    load = {"heat_transfer_coefficient": 1500.0, "recovery_temperature": 1830.0, "area": lambda y: 1.5 - 50 * y}
    steady = solve_column(wall, 1.0, 1e6, **load)
    history = march_column(wall, [1000], 1.0, cells=80, **load)
    assert history.solid_profiles[0] == pytest.approx(steady.profiles(history.y).solid_temperature, abs=0.05)
    assert history.fluid_temperature[0] == pytest.approx(steady.fluid_temperature, abs=0.05)
