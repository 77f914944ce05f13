"""The coupled simulation on the built-in gas."""

import pickle

import numpy as np
import pytest

from transcool import Case, InputError, SolutionError, run
from transcool.case import example_case, wall_of
from transcool.coupling import WallIteration, builtin_gas, column_edges
from transcool.geometry import sample_surface
from transcool.interface import Loads, Response
from transcool.porous import build_wall

INDEPENDENT = {"model.lateral_conduction": False}
INSULATED = {"coolant.supply_temperature": 300.0}


@pytest.mark.parametrize("number", [1, 2])
@pytest.mark.parametrize("lateral", [False, True])
def test_the_papers_cases_converge_in_six_solves(number, lateral):
    result = run(example_case(number).replace({"model.lateral_conduction": lateral}))
    assert (result.converged, result.iterations) == (True, 6)
    assert result.residual < 0.01


def test_a_tenth_of_the_coolant_on_400_columns_converges_in_twelve(case):
    result = run(case.replace({**INDEPENDENT, "coolant.mass_flow": 6.557e-4, "sample.columns": 400}))
    assert result.converged
    assert result.iterations <= 12


@pytest.mark.parametrize(
    ("number", "heat_flux", "upstream", "film"), [(1, 12.39e3, 431.8, 420.6), (2, 946.3e3, 1828.9, 1720.4)]
)
def test_heat_flux_and_film_cooling_are_within_5_percent_of_su2(number, heat_flux, upstream, film):
    """The figures are those of SU2 8.3.0 on about 12,000 cells, with independent columns."""
    result = run(example_case(number).replace(INDEPENDENT))
    assert np.interp(0.61, result.x, result.columns.heat_flux) == pytest.approx(heat_flux, rel=0.05)
    before, behind = np.interp([0.57, 0.8], result.wall.x, result.wall.temperature)
    assert before - behind == pytest.approx(upstream - film, rel=0.05)


@pytest.mark.parametrize(
    "values",
    [
        {},
        {"sample.columns": 1},
        {"coolant.mass_flow": 0.0},
        {"model.fluid_conduction": "exchange", "coolant.conductivity": 12.5, **INSULATED},
        {"coolant.reservoir_pressure": 1.2e6},
        {"coolant.reservoir_pressure": 1.05e6, **INSULATED},
        {"coolant.distribution": "plenum", **INSULATED},
        {"model.porous": "2d", "coolant.distribution": "plenum", "sample.columns": 20},
        {"hot_gas.wall_temperature": 400.0, "coolant.mass_flow": 1e-3, **INSULATED},
        {"hot_gas.wall_temperature": 400.0, "coolant.mass_flow": 2e-3, **INDEPENDENT},
        {"hot_gas.wall_temperature": 400.0, "coolant.distribution": "plenum", "sample.columns": 120, **INSULATED},
        {"hot_gas.height": None, "hot_gas.mach": 4.0, "hot_gas.temperature": 400.0, "hot_gas.pressure": 5e4},
        {"hot_gas.temperature": 250.0, "hot_gas.pressure": 2e5},
    ],
    ids=str,
)
def test_the_result_is_a_fixed_point_that_conserves_heat(case, values):
    result = run(case.replace(values))
    assert result.converged
    assert result.iterations <= 12
    columns = result.columns
    loads = builtin_gas(result.case, column_edges(result.case)).solve(
        Response(columns.solid_temperature, columns.mass_flux)
    )
    assert loads.heat_flux == pytest.approx(columns.heat_flux, abs=1e-4 * np.abs(columns.heat_flux).max())
    assert abs(result.summary["heat_balance"]["imbalance"]) < 1e-10
    assert abs(result.summary["hot_gas"]["energy_imbalance"]) < 1e-3


def iterate(case, heat_flux_of, *, steady=True, most=15):
    iteration = WallIteration(case, build_wall(wall_of(case), sample_surface(case.sample)), steady=steady)
    while not iteration.finished and len(iteration.history) < most:
        iteration.answer(Loads(np.full(60, 1e6), heat_flux_of(iteration.response.temperature)))
    return iteration


@pytest.mark.parametrize(("recovery", "coefficient"), [(600, 5000), (3200, 3000)])
@pytest.mark.parametrize("values", [{}, INDEPENDENT, {"coolant.distribution": "plenum"}, {"hot_gas": None}], ids=str)
def test_a_gas_that_is_not_the_cases_converges(case, recovery, coefficient, values):
    shape = 1 + 3 * np.exp(-(np.linspace(-5, 5, 60) ** 2))
    assert iterate(case.replace(INSULATED | values), lambda wall: coefficient * shape * (recovery - wall)).converged


@pytest.mark.parametrize("start", [0, 3e6])
def test_a_gas_that_is_still_evolving_converges(case, start):
    heat_flux, coefficient = np.full(60, float(start)), 700 * np.linspace(0.01, 1, 60) ** -0.3

    def lagging(wall):
        heat_flux[:] += 0.3 * (coefficient * (1829 - wall) - heat_flux)
        return heat_flux.copy()

    assert iterate(case.replace(INSULATED), lagging, steady=False, most=200).converged


def test_the_reservoir_pressure_that_a_coupled_run_asks_for_is_the_gas_pressure(case):
    with pytest.raises(SolutionError, match=r"needs more than 99[34]\d{3}"):
        run(case.replace({"coolant.reservoir_pressure": 9.9e5, **INSULATED}))


@pytest.mark.parametrize(
    "values", [{}, INDEPENDENT, {"coolant.distribution": "plenum"}, {"model.porous": "2d"}], ids=str
)
def test_a_result_can_be_sent_to_another_process(case, values):
    result = run(case.replace({"sample.columns": 6, **values}))
    copy = pickle.loads(pickle.dumps(result))
    assert copy.summary == result.summary
    assert np.all(copy.columns.profiles(0.005).pressure == result.columns.profiles(0.005).pressure)


def test_a_path_in_place_of_a_case_is_refused():
    with pytest.raises(InputError, match="load_case"):
        run("case.toml")


def test_a_plenum_starves_the_hot_leading_edge(case):
    fed, uniform = run(case.replace({"coolant.distribution": "plenum"})), run(case.replace(INDEPENDENT))
    assert fed.mass_flow == pytest.approx(6.557e-3, rel=1e-9)
    assert np.argmin(fed.columns.mass_flux) == 0
    assert fed.peak_temperature > uniform.peak_temperature + 20
    same = run(case.replace({"coolant.reservoir_pressure": fed.reservoir_pressure}))
    assert same.columns.solid_temperature == pytest.approx(fed.columns.solid_temperature, abs=0.02)


def test_acceleration_changes_the_path_and_not_the_answer():
    case = example_case(1).replace({"coupling.tolerance": 1e-6})
    plain, accelerated = run(case.replace({"coupling.acceleration": "none"})), run(case)
    assert plain.iterations > accelerated.iterations
    assert plain.columns.solid_temperature == pytest.approx(accelerated.columns.solid_temperature, abs=2e-6)


def test_a_diverging_plain_alternation_returns_what_it_has(case):
    result = run(case.replace({"coupling.acceleration": "none", "coolant.mass_flow": 6e-4, **INDEPENDENT}))
    assert not result.converged
    assert "diverged" in result.summary["failure"]
    assert result.columns.solid_temperature.min() > 0
    assert np.isfinite(result.summary["pore_mach_number"])


def test_blow_off_is_an_error(case):
    with pytest.raises(SolutionError, match=r"Blow-off at x = 0\.5"):
        run(case.replace({"coolant.mass_flow": 0.2}))


def test_the_gas_alone_runs_uncooled_and_the_wall_alone_is_refused(case):
    assert run(Case(hot_gas=case.hot_gas)).peak_temperature == pytest.approx(1829, abs=4)
    with pytest.raises(InputError, match="transcool wall"):
        run(case.replace({"hot_gas": None}))
