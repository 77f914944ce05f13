"""The factor on the gas's heat flux, and the figures that experimenters plot."""

import numpy as np
import pytest

from support import table, write_table
from transcool import run, solve_columns, sweep, write_results
from transcool.coupling import builtin_gas, column_edges
from transcool.interface import Response

X = 0.58 + 0.061 * (np.arange(8) + 0.5) / 8
FACTOR = {"model.heat_flux_factor": 1.3}
INSULATED = {"coolant.supply_temperature": 300}
IN_TIME = {
    "transient.duration": 2,
    "material.density": 1500,
    "material.specific_heat": 900,
    "sample.initial_temperature": 300,
}
WALLS = [{}, {"coolant.distribution": "plenum"}, {"coolant.fluid": "nitrogen"}, {"model.porous": "2d"}, IN_TIME]


@pytest.mark.parametrize("values", WALLS, ids=str)
def test_a_factor_on_a_given_heat_flux_is_a_larger_one(case, tmp_path, values):
    for name, factor in (("given", 1.0), ("larger", 1.3)):
        write_table(tmp_path / f"{name}.csv", x=X, pressure=1e6, heat_flux=factor * np.linspace(6e5, 4e5, 8))
    scaled, larger = (
        run(case.replace(values | FACTOR), tmp_path / "given.csv"),
        run(case.replace(values), tmp_path / "larger.csv"),
    )
    assert scaled.columns.solid_temperature == pytest.approx(larger.columns.solid_temperature, abs=1e-6)
    assert scaled.columns.heat_flux == pytest.approx(np.linspace(6e5, 4e5, 8))
    heats = scaled.summary["heat_balance"]
    assert heats["hot_gas"] == pytest.approx(larger.summary["heat_balance"]["hot_gas"])
    assert heats["added"] == pytest.approx(0.3 / 1.3 * heats["hot_gas"])
    assert heats["imbalance"] == pytest.approx(larger.summary["heat_balance"]["imbalance"], abs=1e-9)
    assert (scaled.summary["cooling_effectiveness"], scaled.summary["stanton_ratio"]) == (None, None)


@pytest.mark.parametrize(
    "viscosity", [2.1e-5, {"temperature": [1, 9000], "value": [2.1e-5] * 2}], ids=["exact", "numerical"]
)
def test_the_factor_comes_after_the_blowing_has_lowered_a_coefficient(case, viscosity):
    case = case.replace(INSULATED | FACTOR | {"coolant.viscosity": viscosity})
    columns = solve_columns(case, pressure=1e6, mass_flux=1.5, heat_transfer_coefficient=900, recovery_temperature=1800)
    carried = 1.5 * case.coolant.specific_heat
    coefficient = 1.3 * carried / np.expm1(carried / 900)
    assert columns.solid_temperature == pytest.approx((carried * 300 + coefficient * 1800) / (carried + coefficient))


@pytest.mark.parametrize("values", WALLS[:2], ids=str)
def test_on_the_built_in_gas_the_result_holds_the_gass_own_flux_and_repeats(case, values, tmp_path):
    case = case.replace(values | FACTOR | {"sample.columns": 12})
    result = run(case)
    columns = result.columns
    gas = builtin_gas(case, column_edges(case))
    assert gas.solve(Response(columns.solid_temperature, columns.mass_flux)).heat_flux == pytest.approx(
        columns.heat_flux, rel=1e-4
    )
    assert result.peak_temperature > run(case.replace({"model.heat_flux_factor": 1})).peak_temperature + 50
    assert abs(result.summary["heat_balance"]["imbalance"]) < 1e-9
    write_results(result, tmp_path, plots=False)
    assert run(result.case, tmp_path / "interface.csv").peak_temperature == pytest.approx(
        result.peak_temperature, abs=0.05
    )


def test_under_a_coefficient_the_figures_are_those_of_film_theory(case, tmp_path):
    write_table(tmp_path / "loads.csv", x=X, pressure=1e6, heat_transfer_coefficient=900, recovery_temperature=1800)
    rows = sweep(
        case.replace(INSULATED),
        {"coolant.mass_flow": [0, 0.004]},
        tmp_path,
        workers=1,
        plots=False,
        loads=tmp_path / "loads.csv",
    )
    blowing = 0.004 / 0.061**2 * case.coolant.specific_heat / 900
    assert [row["stanton_ratio"] for row in rows] == pytest.approx([1, blowing / np.expm1(blowing)])
    assert [row["cooling_effectiveness"] for row in rows] == pytest.approx([0, -np.expm1(-blowing)], abs=1e-6)
    assert table(tmp_path / "sweep.csv")["mean_temperature"] == pytest.approx([1800, 300 + 1500 * np.exp(-blowing)])


@pytest.mark.parametrize("distribution", ["uniform", "plenum"])
def test_on_the_built_in_gas_the_figures_start_from_an_uncooled_wall(case, distribution):
    case = case.replace(INSULATED | {"sample.columns": 12, "coolant.distribution": distribution})
    dry, blown = sweep(case, {"coolant.mass_flow": [0, 0.006]}, workers=1)
    assert (dry["stanton_ratio"], dry["cooling_effectiveness"]) == pytest.approx((1, 0), abs=1e-3)
    gas = run(case.replace({"coolant.mass_flow": 0.006})).wall
    on_sample = (gas.x > 0.58) & (gas.x < 0.641)
    along = np.average(gas.effectiveness[on_sample], weights=np.diff(gas.x, prepend=0)[on_sample])
    assert blown["cooling_effectiveness"] == pytest.approx(along, abs=0.005)
    assert 0.5 < blown["stanton_ratio"] < 0.9


def test_a_transient_has_the_figures_of_its_end(case):
    case = case.replace({"sample.columns": 4})
    steady, marched = run(case).summary, run(case.replace(IN_TIME | {"transient.duration": 500})).summary
    for name in ("mean_temperature", "cooling_effectiveness", "stanton_ratio"):
        assert marched[name] == pytest.approx(steady[name], rel=2e-3)
