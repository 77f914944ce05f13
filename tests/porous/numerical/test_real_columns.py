"""One column at a time: the closed form over its whole range, the reference table, and collocation."""

import logging
import subprocess
import sys

import numpy as np
import pytest

from collocation import solve_column
from exact_column import random_column
from porous.numerical.numerical_walls import CASE_2, numerical
from reference_walls import REFERENCES
from transcool import Case, InputError, SolutionError, solve_columns
from transcool.case import wall_of
from transcool.interface import Loads
from transcool.nonlinear import EXACT
from transcool.porous import interior_of
from transcool.porous.numerical import NumericalWall, Problem, Shape
from transcool.porous.numerical.grid import DepthGrid
from transcool.porous.supply import Supply

DESIGN = CASE_2.replace({"coolant.supply_temperature": 300})
LOAD = {"heat_flux": 9e5, "pressure": 1e6, "mass_flux": 1.76216}
MATERIAL = CASE_2.material.model_dump()


def assert_close(columns, expected, start, tolerance):
    """Within this share of the temperature rise and of the pressure drop."""
    rise = np.abs(expected.solid_temperature - start).max()
    drop = np.abs(expected.reservoir_pressure - columns.pressure).max()
    assert columns.solid_temperature == pytest.approx(expected.solid_temperature, abs=tolerance * rise)
    assert columns.fluid_temperature == pytest.approx(expected.fluid_temperature, abs=tolerance * rise)
    assert columns.reservoir_pressure == pytest.approx(expected.reservoir_pressure, abs=tolerance * drop)


@pytest.mark.parametrize("seed", range(3))
def test_it_meets_the_closed_form_over_its_whole_range(seed):
    rng = np.random.default_rng(seed)
    for _ in range(25):
        case, load, _ = random_column(rng)
        columns = solve_columns(numerical(case), **load)
        assert_close(columns, solve_columns(case, **load), 300, 1e-4)
        flows = interior_of(columns).heat_flows()
        terms = np.array([columns.heat_flux, flows.fluid_conduction, -flows.coolant, -flows.backside])
        assert abs(terms.sum()) < 1e-7 * np.abs(terms).max()


def test_its_order_through_the_depth_is_far_above_two():
    case, errors = wall_of(numerical(CASE_2)), []
    problem = Problem(Loads(np.array([1e6]), np.array([9e5])), None, Supply(304.2, np.array([1.76216])))
    for count in (4, 8):
        wall = NumericalWall(case, Shape(case, np.zeros(1), np.ones(1), np.ones((1, 1), bool), str), problem.supply)
        state = wall.uniform_state(problem, 304.2).on(DepthGrid(np.linspace(0, 0.01, count + 1), np.zeros(count, int)))
        found = wall.equations_on(state.grid).solve(problem, state, EXACT)[0].temperatures[0, -1, 1]
        errors.append(abs(found - solve_columns(CASE_2, **LOAD).solid_temperature[0]))
    assert np.log2(errors[0] / errors[1]) > 6


@pytest.mark.parametrize("name", REFERENCES)
def test_the_reference_walls(name):
    reference = REFERENCES[name]
    case = Case(**reference.case | {"coolant": reference.case["coolant"] | {"mass_flow": 1e-3}})
    assert_close(solve_columns(case, **reference.load), reference, wall_of(case).coolant_temperature, 2e-5)


CURVES = {
    "material.solid_conductivity": {"temperature": [300, 600, 1500], "value": [30, 12, 18]},
    "material.volumetric_heat_transfer": {"mass_flux": [0, 5], "value": [2e5, 8e6]},
    "coolant.specific_heat": {"temperature": [250, 1200], "value": [1000, 1200]},
    "coolant.viscosity": {"temperature": [250, 1200], "value": [1.6e-5, 4.8e-5]},
    "coolant.conductivity": {"temperature": [250, 1200], "value": [2.0, 8.0]},
    "radiation": {"emissivity": {"temperature": [300, 1500], "value": [0.9, 0.5]}, "surroundings_temperature": 500},
}
METHANE = {"coolant.fluid": "CH4", "coolant.supply_temperature": 120, "material.volumetric_heat_transfer": 1e8}
THREE_LAYERS = [
    MATERIAL | {"thickness": 0.003, "solid_conductivity": 80, "porosity": 0.3},
    MATERIAL | {"thickness": 0.0002, "solid_conductivity": 0.5, "permeability": 2e-14},
    MATERIAL | {"thickness": 0.004, "volumetric_heat_transfer": 3e7},
]
LAYERED = {"material": None, "sample.thickness": None, "layer": THREE_LAYERS}


@pytest.mark.parametrize(
    ("values", "load"),
    [
        (CURVES, LOAD),
        (CURVES | {"model.fluid_conduction": "exchange", "sample.backside_temperature": 280}, LOAD),
        (LAYERED | {"coolant.fluid": "argon", "model.fluid_conduction": "zero-gradient"}, LOAD),
        (METHANE, {"heat_flux": 4e6, "pressure": 5.1e6, "mass_flux": 5.0}),
        (
            {"coolant.fluid": "He"},
            LOAD | {"heat_flux": None, "heat_transfer_coefficient": 9e3, "recovery_temperature": 3e3},
        ),
    ],
    ids=["tables", "tables with fluid conduction", "layers", "across the pseudo-critical line", "a coefficient"],
)
def test_it_meets_collocation(values, load):
    case = DESIGN.replace(values)
    assert_close(
        solve_columns(case, **load), solve_column(case.model_dump(), **load), wall_of(case).coolant_temperature, 1e-4
    )


def test_a_material_cut_into_two_layers_is_the_same():
    halves = [MATERIAL | {"thickness": 0.007}, MATERIAL | {"thickness": 0.003}]
    cut = solve_columns(DESIGN.replace(LAYERED | {"layer": halves}), **LOAD)
    whole = solve_columns(DESIGN, **LOAD)
    assert_close(cut, whole, 300, 1e-6)
    for name, values in vars(whole.profiles([0, 0.002, 0.007, 0.0099])).items():
        assert getattr(cut.profiles([0, 0.002, 0.007, 0.0099]), name) == pytest.approx(values, rel=1e-5)


@pytest.mark.parametrize("supply", [{"coolant.distribution": "plenum"}, {"coolant.reservoir_pressure": 1.25e6}])
@pytest.mark.parametrize("responds", [False, True])
def test_a_plenum_finds_the_mass_fluxes_of_the_closed_form(supply, responds):
    case, shape = DESIGN.replace(supply), np.linspace(-0.1, 1, 7)
    load = (
        {"heat_transfer_coefficient": 1500 * shape**2, "recovery_temperature": 1800}
        if responds
        else {"heat_flux": 9e5 * shape}
    )
    exact, found = (solve_columns(wall, pressure=1e6 + 2e4 * shape, **load) for wall in (case, numerical(case)))
    assert found.mass_flux == pytest.approx(exact.mass_flux, rel=1e-6)
    assert_close(found, exact, 300, 1e-6)


def test_without_the_blowing_correction_a_coefficient_is_taken_as_it_is():
    load = {"pressure": 1e6, "mass_flux": 1.0, "heat_transfer_coefficient": 1500, "recovery_temperature": 1830}
    columns = solve_columns(DESIGN.replace({"model.blowing_correction": False}), **load)
    assert columns.heat_flux == pytest.approx(1500 * (1830 - columns.solid_temperature))
    assert columns.solid_temperature > solve_columns(DESIGN, **load).solid_temperature + 50


def test_a_radiating_wall_without_coolant_is_in_radiative_equilibrium():
    case = DESIGN.replace({"radiation": {"emissivity": 0.8, "surroundings_temperature": 0}, "coolant.mass_flow": 0})
    expected = (9e5 / (0.8 * 5.670374419e-8)) ** 0.25
    assert solve_columns(case, 9e5, 1e6).solid_temperature == pytest.approx(expected, rel=1e-8)


@pytest.mark.parametrize(
    ("values", "load", "kind", "message"),
    [
        ({}, LOAD | {"pressure": 5e3}, SolutionError, r"chokes at column 0.*Raise the pressure above 7190\.9"),
        ({}, LOAD | {"heat_flux": -9e5}, SolutionError, "below 0 K at column 0"),
        ({}, LOAD | {"mass_flux": 0}, SolutionError, "no steady solution at column 0: too little coolant"),
        ({"coolant.reservoir_pressure": 1.01e6}, LOAD | {"mass_flux": None}, SolutionError, "heating starves"),
        ({"coolant.reservoir_pressure": 9e5}, LOAD | {"mass_flux": None}, SolutionError, "needs more than 1000000 Pa"),
        (
            {"coolant.fluid": "N2", "coolant.supply_temperature": 80},
            LOAD,
            InputError,
            "supply_temperature is 80 K.*liquid",
        ),
        (
            METHANE,
            LOAD | {"pressure": 4.57e6, "heat_flux": 3e5, "mass_flux": 9},
            SolutionError,
            "boil.*mm from the back",
        ),
        ({"material.porosity": {"x": [0, 1], "value": [0.1, 0.2]}}, LOAD, InputError, "porosity is a table against x"),
        ({}, LOAD | {"recovery_temperature": 900}, InputError, "either heat_flux, or both"),
    ],
)
def test_refusals_name_the_place_and_the_remedy(values, load, kind, message):
    case = DESIGN.replace(values) if "coolant.fluid" in values else numerical(DESIGN.replace(values))
    with pytest.raises(kind, match=message):
        solve_columns(case, **load)


def test_leaving_a_table_or_a_fluid_warns(caplog):
    with caplog.at_level(logging.WARNING):
        solve_columns(DESIGN.replace(CURVES), **LOAD)
        assert not caplog.text
        solve_columns(DESIGN.replace(CURVES), 5e6, 1e6, 1.0)
        solve_columns(DESIGN.replace({"coolant.fluid": "hydrogen"}), 2e7, 1e6, 1.0)
    for expected in (
        "solid_conductivity is tabulated from 300 to 1500 K",
        "emissivity",
        "coolant.viscosity",
        "ideal gas",
    ):
        assert expected in caplog.text


def test_a_case_without_a_fluid_never_imports_coolprop():
    code = (
        "import sys, transcool.case as c, transcool; "
        "wall = c.example_case(2).replace({'radiation': {'emissivity': 1, 'surroundings_temperature': 0}}); "
        "transcool.solve_columns(wall, 9e5, 1e6); sys.exit('CoolProp' in sys.modules)"
    )
    assert subprocess.run([sys.executable, "-c", code]).returncode == 0


def test_the_pressure_that_a_choked_column_asks_for_suffices():
    """It is 0.1% above the 7183.7 Pa at which the pores choke."""
    case = numerical(DESIGN)
    solve_columns(case, **LOAD | {"pressure": 7191.5})
    with pytest.raises(SolutionError, match="chokes"):
        solve_columns(case, **LOAD | {"pressure": 7185})
