"""What the coupling relies on: balances, the Robin condition, the linear response, and repeatable results."""

import numpy as np
import pytest

from porous.numerical.walls_2d import (
    OPTIONS,
    PLENUM,
    RESERVOIR,
    SEALED,
    SUPPLY,
    case_2,
    differences,
    peaked,
    uniform,
    wall_2d,
)
from support import write_table
from transcool import run
from transcool.interface import Loads
from transcool.porous import Robin, findings_of, interior_of

EDGES = 0.061 * np.linspace(0, 1, 11) ** 2
ROBIN = Robin(np.linspace(2000, 0, 10), np.linspace(900, 500, 10))


@pytest.mark.parametrize("option", OPTIONS[::2] + OPTIONS[3:4])
@pytest.mark.parametrize("supply", [{}, SUPPLY, SUPPLY | PLENUM])
def test_mass_and_heat_balance_to_round_off(option, supply):
    columns = wall_2d(case_2(supply, option), edges=EDGES).solve(peaked(10, pressure_drop=2e3), ROBIN)
    flows, widths = interior_of(columns).heat_flows(), np.diff(EDGES)
    assert 0.061 * widths @ columns.mass_flux == pytest.approx(6.557e-3, rel=1e-13)
    gained, lost = columns.heat_flux + flows.fluid_conduction, flows.coolant + flows.backside
    assert widths @ gained == pytest.approx(widths @ lost, rel=1e-12)


def test_a_robin_is_solved_implicitly():
    case, loads = case_2(SUPPLY | PLENUM), peaked(10)
    responding = wall_2d(case, edges=EDGES).solve(loads, ROBIN)
    expected = loads.heat_flux - ROBIN.coefficient * (responding.solid_temperature - ROBIN.temperature)
    assert responding.heat_flux == pytest.approx(expected, rel=1e-10)
    plain = wall_2d(case, edges=EDGES).solve(Loads(loads.pressure, responding.heat_flux))
    assert np.all(differences(responding, plain) < [1e-5, 1e-5, 1e-2])


def test_warming_is_the_response_without_the_robin():
    wall, extra = wall_2d(case_2(SEALED), edges=EDGES), np.linspace(-1e4, 3e4, 10)
    before = wall.solve(peaked(10), ROBIN)
    after = wall.solve(Loads(before.pressure, before.heat_flux + extra))
    rise = after.solid_temperature - before.solid_temperature
    assert interior_of(before).warming(extra) == pytest.approx(
        rise, abs=2e-3
    )  # A thousandth of the Robin condition stays.


@pytest.mark.parametrize("supply", [{}, SUPPLY | PLENUM, SUPPLY | RESERVOIR])
def test_a_result_does_not_depend_on_the_solves_before_it(supply):
    used, loads = wall_2d(case_2(supply)), peaked(pressure_drop=1e3)
    used.solve(uniform(heat_flux=2e5, pressure=9e5))
    assert np.all(
        differences(used.solve(loads), wall_2d(case_2(supply)).solve(loads)) < [0.02, 0.02, 2]
    )  # The elements do.


@pytest.mark.parametrize("supply", [PLENUM, RESERVOIR])
def test_a_plenum_has_one_pressure_and_starves_the_hot_columns(supply):
    columns = wall_2d(case_2(supply)).solve(peaked())
    assert columns.reservoir_pressure == pytest.approx(supply.get(*RESERVOIR, columns.reservoir_pressure[0]), rel=1e-9)
    assert np.all(np.diff(columns.mass_flux) > 0)


def test_both_forms_of_the_plenum_agree():
    by_flow = wall_2d(case_2(SUPPLY | PLENUM)).solve(peaked())
    case = case_2(SUPPLY | {"coolant.reservoir_pressure": by_flow.reservoir_pressure[0]})
    assert wall_2d(case).solve(peaked()).mass_flux == pytest.approx(by_flow.mass_flux, rel=1e-4)


def test_a_given_inflow_overrides_the_supply_and_spreads():
    inflow = np.r_[0.0, np.full(11, 2.0)]
    columns = wall_2d(case_2(RESERVOIR), mass_flux=inflow).solve(uniform())
    at_back = columns.profiles(0)
    assert findings_of(columns).inflow == pytest.approx(inflow, abs=1e-12)
    assert (at_back.density * at_back.velocity)[:, 0] == pytest.approx(inflow, abs=1e-3)
    assert columns.mass_flux.sum() == pytest.approx(inflow.sum(), rel=1e-13)
    assert 0.5 < columns.mass_flux[0] < columns.mass_flux[1]


@pytest.mark.parametrize("option", OPTIONS[:3])
@pytest.mark.parametrize("values", [{}, SUPPLY, {"coolant.mass_flow": 0.03, "material.volumetric_heat_transfer": 1e4}])
def test_advection_leaves_no_wiggles(option, values):
    columns = wall_2d(case_2(values, option), 60).solve(peaked(60))
    profiles = columns.profiles(np.linspace(0, 0.01, 400))
    assert np.all(np.diff(profiles.fluid_temperature, axis=1) > -0.01)  # Upwinding leaves a trace at the inlet.
    assert np.all(profiles.solid_temperature >= profiles.fluid_temperature - 0.01)
    assert np.all(np.diff(profiles.pressure, axis=1) < 0)
    assert np.all(np.diff(columns.fluid_temperature) < 0)


def test_the_corner_is_hotter_than_the_mean_of_its_column():
    columns = wall_2d(case_2(), 30).solve(peaked(30))
    first, second = columns.fluid_temperature[:2]
    assert first < interior_of(columns).fields.state.temperatures[0, -1, 0] < first + (first - second)


def test_notable_inertia_of_the_cross_flow_earns_one_warning(caplog, tmp_path):
    write_table(tmp_path / "loads.csv", x=0.58 + 0.061 * (np.arange(12) + 0.5) / 12, **vars(peaked()))
    run(case_2({"model.porous": "2d"}), tmp_path / "loads.csv")
    assert not caplog.records
    wide_pores = {"model.porous": "2d", "material.permeability": 1e-8, "material.forchheimer": 0.1}
    run(case_2(wide_pores), tmp_path / "loads.csv")
    assert ["inertia" in record.message for record in caplog.records] == [True]
