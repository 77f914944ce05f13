"""Independent columns against an 80-digit solution, and the ways in which they refuse."""

import re
import tracemalloc

import numpy as np
import pytest

from exact_column import OPTIONS, ExactColumn, random_column
from transcool import InputError, SolutionError, solve_columns


def number_after(words, error):
    return float(re.search(rf"{words} (-?[\d.]+(?:e[+-]\d+)?)", str(error.value))[1])


@pytest.mark.parametrize(
    ("option", "conductivity", "fluid", "solid", "reservoir"),
    [
        ("off", 0.03, 583.493007, 678.326782, 1174910.32),
        ("exchange", 0.03, 583.558139, 678.378885, 1174924.96),
        ("zero-gradient", 0.03, 583.402132, 678.304737, 1174916.97),
        ("exchange", 12.5, 605.573436, 696.864913, 1180247.83),
        ("zero-gradient", 12.5, 555.007372, 668.195263, 1176174.78),
    ],
)
def test_reference_column(case, option, conductivity, fluid, solid, reservoir):
    varied = case.replace({"model.fluid_conduction": option, "coolant.conductivity": conductivity})
    columns = solve_columns(varied, heat_flux=9e5, pressure=1e6)
    found = np.concatenate([columns.fluid_temperature, columns.solid_temperature, columns.reservoir_pressure])
    assert found == pytest.approx([fluid, solid, reservoir], rel=5e-9)


@pytest.mark.parametrize("seed", range(60))
def test_random_column_matches_the_exact_one(seed):
    case, loads, exact = random_column(np.random.default_rng(seed))
    columns, length = solve_columns(case, **loads), case.sample.thickness
    y = 0.9 * length
    inside = columns.profiles(y)
    assert (*columns.fluid_temperature, *columns.solid_temperature) == pytest.approx(
        exact.temperatures(length), rel=1e-8
    )
    assert (*inside.fluid_temperature[0], *inside.solid_temperature[0]) == pytest.approx(
        exact.temperatures(y), rel=1e-8
    )
    assert columns.reservoir_pressure == pytest.approx(exact.pressure(loads["pressure"]), rel=1e-8)
    assert inside.pressure[0] == pytest.approx(exact.pressure(loads["pressure"], y), rel=1e-8)


@pytest.mark.parametrize("option", ["off", "exchange"])
def test_zero_mass_flux_is_plain_conduction(case, option):
    y = np.linspace(0, 0.01, 5)
    inside = solve_columns(case.replace({"model.fluid_conduction": option}), 1e5, 1e6, mass_flux=0).profiles(y)
    for temperature in (inside.fluid_temperature, inside.solid_temperature):
        assert temperature[0] == pytest.approx(304.2 + 1e5 * y / (0.889 * 12.5), rel=1e-12)
    assert np.all(inside.pressure == 1e6)
    assert np.all(inside.velocity == 0)


@pytest.mark.parametrize("option", OPTIONS)
def test_zero_mass_flux_is_the_limit_of_a_small_one(case, option):
    columns = solve_columns(case.replace({"model.fluid_conduction": option}), 1e5, 1e6, mass_flux=[0, 1e-13])
    assert columns.solid_temperature[0] == pytest.approx(columns.solid_temperature[1], rel=1e-11)


def test_a_column_does_not_depend_on_its_neighbours(case):
    rng = np.random.default_rng(1)
    loads = (
        rng.uniform(-1e5, 1e6, 200),
        10 ** rng.uniform(4.7, 6, 200),
        np.repeat([1.7, 0.1, 3.0, 1.7], [130, 1, 5, 64]),
    )
    alone = [solve_columns(case, *column).reservoir_pressure[0] for column in zip(*loads, strict=True)]
    assert solve_columns(case, *loads).reservoir_pressure == pytest.approx(alone, rel=1e-13)


def test_profiles_keep_the_order_of_y_and_ignore_later_changes_to_the_loads(case):
    heat_flux = np.array([1e5, 9e5])
    columns = solve_columns(case, heat_flux, 1e6)
    heat_flux[:] = 0
    inside = columns.profiles([0.01, 0, 0.01])
    assert inside.solid_temperature[:, 0] == pytest.approx(columns.solid_temperature)
    assert inside.pressure[:, 1] == pytest.approx(columns.reservoir_pressure, rel=1e-9)
    with pytest.raises(InputError, match="from 0 to the least thickness"):
        columns.profiles([10])


def test_choking_names_the_column_and_remedies_that_work(case):
    with pytest.raises(SolutionError, match="chokes at column 1") as error:
        solve_columns(case, 9e5, [1e6, 5e3])
    pressure, mass_flux = number_after("pressure above", error), number_after("to about", error)
    solve_columns(case, 9e5, 1.0001 * pressure)
    solve_columns(case, 9e5, 5e3, 0.998 * mass_flux)
    for still_choked in ((0.9999 * pressure,), (5e3, 1.01 * mass_flux)):
        with pytest.raises(SolutionError, match="chokes"):
            solve_columns(case, 9e5, *still_choked)


def test_a_cooled_column_that_chokes_inside_is_refused(case):
    open_wall = case.replace({"material.permeability": 1e-5, "material.forchheimer": 1e3})
    exact = ExactColumn(open_wall, 1.7, -5e5)
    pressure = 1.05 * np.sqrt(exact.inertia() * exact.temperatures(0.01)[0])
    assert np.isnan(exact.pressure(pressure))
    with pytest.raises(SolutionError, match="chokes") as error:
        solve_columns(open_wall, -5e5, pressure, 1.7)
    solve_columns(open_wall, -5e5, 1.0001 * number_after("pressure above", error), 1.7)


def test_a_column_below_zero_kelvin_names_the_limit(case):
    with pytest.raises(SolutionError, match="below 0 K at column 2") as error:
        solve_columns(case, [0, 0, -2e6], 1e6)
    assert 0 < solve_columns(case, 0.9999 * number_after("which is", error), 1e6).solid_temperature[0] < 0.1


def test_an_insulated_column_needs_coolant(case):
    with pytest.raises(SolutionError, match="no steady solution at column 0"):
        solve_columns(case.replace({"coolant.supply_temperature": 300}), 1e5, 1e6, 0)


@pytest.mark.parametrize(
    ("loads", "message"),
    [
        (([1, np.nan], 1e6), "heat_flux is nan at column 1"),
        ((1, [1e6, 0]), "pressure is 0 at column 1"),
        ((1, 1e6, -1), "mass_flux is -1"),
        (([1, 2], [1e6] * 3), "differ in length"),
        (("hot", 1e6), "must be a number"),
        (([[1]], 1e6), "flat list"),
    ],
)
def test_bad_loads_are_refused(case, loads, message):
    with pytest.raises(InputError, match=message):
        solve_columns(case, *loads)


def test_no_columns_give_an_empty_result(case):
    assert solve_columns(case, [], []).profiles([0, 0.01]).pressure.shape == (0, 2)


def test_memory_stays_under_200_bytes_a_column(case):
    heat_flux, mass_flux = np.linspace(0, 1e6, 100_000), np.linspace(1, 2, 100_000)
    solve_columns(case, heat_flux, 1e6, mass_flux)  # compiles the kernels
    tracemalloc.start()
    solve_columns(case, heat_flux, 1e6, mass_flux)
    _, peak = tracemalloc.get_traced_memory()
    tracemalloc.stop()
    assert peak < 200 * len(heat_flux)
