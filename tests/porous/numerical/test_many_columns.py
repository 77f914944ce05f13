"""Many independent columns: in batches, and on either side of a fold."""

import numpy as np
import pytest

from porous.numerical.numerical_walls import CASE_2
from transcool import SolutionError, solve_columns
from transcool.porous import interior_of
from transcool.porous.numerical import BATCH

CONDUCTIVITY = {"temperature": [250, 2500], "value": [12, 30]}
REAL = CASE_2.replace(
    {"coolant.supply_temperature": 300, "coolant.fluid": "air", "material.solid_conductivity": CONDUCTIVITY}
)
COUNT = BATCH + 37
SOME = slice(5, None, 29)


def on_a_reservoir(case, pressure):
    return case.replace({"coolant.mass_flow": None, "coolant.reservoir_pressure": pressure})


def around(middle, share, seed):
    return middle * (1 + share * np.random.default_rng(seed).uniform(-1, 1, COUNT))


GAS = {"heat_transfer_coefficient": around(800, 0.5, 0), "recovery_temperature": around(1500, 0.3, 1)}


@pytest.mark.parametrize(
    ("case", "loads"),
    [
        (REAL, {"heat_flux": around(9e5, 0.5, 0), "mass_flux": around(1.8, 0.5, 1), "pressure": around(1e6, 0.1, 2)}),
        (REAL, {"heat_flux": np.full(COUNT, 9e5), "mass_flux": np.full(COUNT, 1.8), "pressure": np.full(COUNT, 1e6)}),
        (REAL, GAS | {"mass_flux": np.maximum(around(1.0, 1.1, 3), 0), "pressure": around(1e6, 0.1, 2)}),
        (on_a_reservoir(REAL, 1.15e6), GAS | {"pressure": around(1e6, 0.1, 2)}),
    ],
    ids=["fluxes", "all alike", "coefficients and dry columns", "reservoir"],
)
def test_batches_give_what_their_columns_give_in_a_small_call(case, loads):
    many = solve_columns(case, **loads)
    few = solve_columns(case, **{name: values[SOME] for name, values in loads.items()})
    rise = np.abs(few.solid_temperature - 300)
    drop = few.reservoir_pressure - few.pressure
    assert np.all(np.abs(many.solid_temperature[SOME] - few.solid_temperature) <= 2e-5 * rise)
    assert np.all(np.abs(many.reservoir_pressure[SOME] - few.reservoir_pressure) <= 2e-5 * drop + 1e-6)
    assert many.mass_flux[SOME] == pytest.approx(few.mass_flux, rel=2e-5)
    y = [0.002, 0.009]
    assert many.profiles(y).solid_temperature[SOME] == pytest.approx(few.profiles(y).solid_temperature, rel=1e-4)


def test_batches_know_their_heat_flows_and_their_warming():
    heat_flux = around(9e5, 0.5, 0)
    columns = solve_columns(REAL, heat_flux, 1e6, 1.8)
    interior = interior_of(columns)
    assert interior.heat_flows().coolant == pytest.approx(heat_flux, rel=1e-9)
    warmer = solve_columns(REAL, 1.01 * heat_flux, 1e6, 1.8).solid_temperature - columns.solid_temperature
    assert interior.warming(0.01 * heat_flux) == pytest.approx(warmer, rel=0.01)


@pytest.mark.parametrize(("mass_flux", "fault"), [(0, "no steady solution"), (1000, "chokes")])
def test_a_refusal_names_the_column_among_all(mass_flux, fault):
    mass_fluxes = np.full(COUNT, 1.8)
    mass_fluxes[BATCH + 7] = mass_flux
    with pytest.raises(SolutionError, match=f"{fault} at column {BATCH + 7}"):
        solve_columns(REAL, 9e5, 1e6, mass_fluxes)


def test_columns_just_beyond_a_fold_reach_their_hot_state():
    """Heating starves a column. Where its cool state ends, it must pass on to the one that the gas's heat bounds."""
    case = on_a_reservoir(CASE_2, 1.33e6).replace(
        {"coolant.supply_temperature": 300, "coolant.fluid": "air", "model.blowing_correction": True}
    )

    def temperatures(pressure):
        gas = {"heat_transfer_coefficient": 1500, "recovery_temperature": 3000}
        return solve_columns(case, pressure=pressure, **gas).solid_temperature

    pressure = np.linspace(0.97e6, 1.05e6, 20)
    for _ in range(3):  # each time twenty times closer to the fold
        rises = np.diff(temperatures(pressure))
        fold = rises.argmax()
        assert rises.min() > 0
        assert rises[fold] > 1000
        pressure = np.linspace(*pressure[fold : fold + 2], 20)
