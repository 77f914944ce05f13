"""The interpolant that serves very many columns, against the full path that serves a few."""

import numpy as np
import pytest

from exact_column import ExactColumn, random_column
from transcool import InputError, SolutionError, solve_columns
from transcool.case import example_case
from transcool.porous.closed_form import columns as closed_form
from transcool.porous.closed_form import interpolation

COUNT = 5000
FIELDS = ("fluid_temperature", "solid_temperature", "reservoir_pressure")


@pytest.fixture
def left_over(monkeypatch):
    """Lets `COUNT` columns count as many, and lists how many each interpolation leaves to the full path."""
    counts = []

    def counting(*arguments):
        left = interpolation.interpolate(*arguments)
        counts.append(len(left))
        return left

    monkeypatch.setattr(closed_form, "interpolate", counting)
    for module in closed_form, interpolation:
        monkeypatch.setattr(module, "FEWEST_COLUMNS", 500)
    return counts


def varied(seed, heat_flux, pressure, mass_flux, shared=False):
    spread = np.random.default_rng(seed).uniform(-1, 1, (3, COUNT))
    return (
        heat_flux * (1 + spread[0] / 2),
        pressure * (1 + spread[1] / 10),
        mass_flux * (1 + spread[2] / 2 * (not shared)),
    )


def assert_meets_the_full_path(case, loads):
    many = solve_columns(case, *loads)
    few = solve_columns(case, *(load[::11] for load in loads))
    for name in FIELDS:
        assert getattr(many, name)[::11] == pytest.approx(getattr(few, name), rel=3e-9 if "pressure" in name else 1e-11)
    y = case.sample.thickness * np.array([0, 0.4, 1])
    expected = few.profiles(y)
    for name, values in vars(many.profiles(y)).items():
        assert values[::11] == pytest.approx(getattr(expected, name), rel=3e-9)
    return many


@pytest.mark.parametrize("shared", [True, False])
@pytest.mark.parametrize(("number", "means"), [(1, (12e3, 95.2e3, 0.513)), (2, (9e5, 1e6, 1.762))])
def test_one_interpolant_serves_the_papers_cases(left_over, number, means, shared):
    case = example_case(number)
    heat_flux, pressure, mass_flux = loads = varied(number, *means, shared)
    columns = assert_meets_the_full_path(case, loads)
    assert left_over[0] == 0
    exact = ExactColumn(case, mass_flux[7], heat_flux[7]).pressure(pressure[7])
    assert columns.reservoir_pressure[7] - pressure[7] == pytest.approx(exact - pressure[7], rel=5e-9)


@pytest.mark.parametrize("seed", range(12))
def test_random_walls_meet_the_full_path(left_over, seed):
    case, means, _ = random_column(np.random.default_rng(seed))
    assert_meets_the_full_path(case, varied(seed, means["heat_flux"] / 4, 3 * means["pressure"], means["mass_flux"]))


def test_columns_near_choking_or_without_flow_take_the_full_path(left_over, case):
    heat_flux, pressure, mass_flux = varied(0, 9e5, 1e6, 1.762, shared=True)
    pressure[::110] = 8000
    mass_flux[55::110] = 0
    assert_meets_the_full_path(case, (heat_flux, pressure, mass_flux))
    assert 0 < left_over[0] < COUNT / 10


def test_the_first_column_that_chokes_is_named(left_over, case):
    heat_flux, pressure, mass_flux = varied(0, 9e5, 1e6, 1.762)
    pressure[[4321, 4500]] = 1000
    with pytest.raises(SolutionError, match="chokes at column 4321"):
        solve_columns(case, heat_flux, pressure, mass_flux)


@pytest.mark.parametrize("threads", ["1", "2"])
def test_the_first_bad_load_of_very_many_is_named(case, monkeypatch, threads):
    monkeypatch.setenv("OMP_NUM_THREADS", threads)
    heat_flux = np.zeros(500_001)
    heat_flux[[312_345, 500_000]] = np.nan
    with pytest.raises(InputError, match="heat_flux is nan at column 312345;"):
        solve_columns(case, heat_flux, 1e6)


def test_threads_change_no_result(case, monkeypatch):
    heat_flux = np.linspace(0, 1e6, 500_001)
    alone = solve_columns(case, heat_flux, 1e6)
    monkeypatch.setenv("OMP_NUM_THREADS", "2")
    together = solve_columns(case, heat_flux, 1e6)
    for name in FIELDS:
        assert np.array_equal(getattr(together, name), getattr(alone, name))
