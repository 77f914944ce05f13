"""Columns fed at one pressure."""

import re

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from exact_column import OPTIONS, ExactColumn, random_wall
from transcool import SolutionError, solve_columns

INSULATED = {"coolant.supply_temperature": 300.0}
HEAT_FLUX = np.array([2e6, 9e5, 0, -1e5])


@pytest.mark.parametrize("option", OPTIONS)
@pytest.mark.parametrize("back", [{}, INSULATED])
def test_the_mass_flux_needs_the_given_pressure_in_the_exact_solution(case, option, back):
    fed = case.replace({"coolant.reservoir_pressure": 1.4e6, "model.fluid_conduction": option, **back})
    columns = solve_columns(fed, HEAT_FLUX, 1e6)
    assert np.all(np.diff(columns.mass_flux) > 0)  # the hotter, the more starved
    for mass_flux, heat_flux in zip(columns.mass_flux, HEAT_FLUX, strict=True):
        assert ExactColumn(fed, mass_flux, heat_flux).pressure(1e6) - 1e6 == pytest.approx(4e5, rel=5e-9)


@given(st.integers(0, 2**32), st.floats(-200, 2000), st.floats(1.1, 30))
def test_the_search_finds_a_known_mass_flux_or_a_larger_one(seed, rise, choking_margin):
    case, mass_flux = random_wall(np.random.default_rng(seed))
    unit = solve_columns(case, 1.0, 1e11, mass_flux)
    heat_flux = rise / (max(*unit.solid_temperature, *unit.fluid_temperature) - 300)
    pressure = 2 * choking_margin * mass_flux * np.sqrt(287 * (300 + max(rise, 0))) / case.material.porosity
    reservoir = solve_columns(case, heat_flux, pressure, mass_flux).reservoir_pressure[0]
    if pressure < reservoir and 1 <= reservoir <= 1e9:
        found = solve_columns(case.replace({"coolant.reservoir_pressure": reservoir}), heat_flux, pressure)
        assert found.reservoir_pressure == pytest.approx(reservoir, rel=1e-9)
        assert found.mass_flux[0] >= mass_flux * (1 - 1e-6)


def test_of_two_solutions_the_stable_one_is_taken(case):
    starved = solve_columns(case.replace(INSULATED), 5e6, 1e6, mass_flux=0.3)
    fed = case.replace({**INSULATED, "coolant.reservoir_pressure": starved.reservoir_pressure[0]})
    stable = solve_columns(fed, 5e6, 1e6).mass_flux[0]
    assert stable > 0.6
    assert np.diff(solve_columns(fed, 5e6, 1e6, [stable, 1.01 * stable]).reservoir_pressure) > 0


@pytest.mark.parametrize("back", [{}, INSULATED])
def test_a_plenum_delivers_the_total_at_one_pressure(case, back):
    fed = case.replace({"coolant.distribution": "plenum", "coolant.mass_flow": 0.01, **back})
    columns = solve_columns(fed, HEAT_FLUX, [1e6, 0.99e6, 0.98e6, 1.01e6])
    assert columns.mass_flux.mean() * 0.061**2 == pytest.approx(0.01, rel=1e-9)
    assert columns.reservoir_pressure == pytest.approx(columns.reservoir_pressure[0], rel=1e-9)


@pytest.mark.parametrize(
    ("values", "heat_flux", "pressure", "fault", "towards"),
    [
        ({"coolant.reservoir_pressure": 1e6}, 1e5, [9e5, 1.1e6], "Hot gas would flow into the wall at column 1", 1),
        ({"coolant.reservoir_pressure": 1.05e6, **INSULATED}, [1e3, 5e6], 1e6, "no steady solution at column 1", 1),
        ({"coolant.reservoir_pressure": 1.001e6, **INSULATED}, [1e3, 1e5], 1e6, "no steady solution at column 1", 1),
        ({"coolant.reservoir_pressure": 1.001e6}, [0, -1e6], 1e6, "below 0 K at column 1", 1),
        ({"coolant.reservoir_pressure": 1e7}, 1e5, [5e5, 1e4], "chokes at column 1", -1),
    ],
)
def test_a_failure_names_the_place_and_the_very_pressure_needed(case, values, heat_flux, pressure, fault, towards):
    with pytest.raises(SolutionError, match=fault) as error:
        solve_columns(case.replace(values), heat_flux, pressure)
    needed = float(re.search(r"than (\S+) Pa", str(error.value))[1])
    solve_columns(
        case.replace(values | {"coolant.reservoir_pressure": needed * (1 + towards * 1e-4)}), heat_flux, pressure
    )
    with pytest.raises(SolutionError, match=fault):
        solve_columns(
            case.replace(values | {"coolant.reservoir_pressure": needed * (1 - towards * 1e-4)}), heat_flux, pressure
        )


@pytest.mark.parametrize(
    ("values", "heat_flux", "pressure", "fault"),
    [
        ({"coolant.mass_flow": 1e-5}, 0, [1e6, 1.1e6], "Hot gas would flow into the wall at column 1"),
        ({"coolant.mass_flow": 1e-3, **INSULATED}, [5e6, 5e6], 1e6, "no steady solution"),
        ({"coolant.mass_flow": 1.0}, [0, 0], 1e4, "chokes in every column"),
    ],
)
def test_a_total_that_no_pressure_delivers_is_refused(case, values, heat_flux, pressure, fault):
    with pytest.raises(SolutionError, match=rf"{fault}.*coolant\.mass_flow"):
        solve_columns(case.replace({"coolant.distribution": "plenum", **values}), heat_flux, pressure)
