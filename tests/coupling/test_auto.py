"""`columns = "auto"`, and plenums that are hard to converge."""

import logging

import numpy as np
import pytest

from support import summary, table
from transcool import SolutionError, run, size, sweep, write_results
from transcool.case import wall_of
from transcool.cli import main
from transcool.coupling import builtin_gas, column_edges
from transcool.coupling.columns import edges_at_level
from transcool.interface import Response
from varied_walls import CASE_2, DESIGN, VARIED, peak_on_grids, random_design

STARVED = DESIGN.replace(
    {
        "sample.columns": 60,
        "material.permeability": 3e-12,
        "material.forchheimer": 3e-7,
        "material.volumetric_heat_transfer": 2e7,
        "sample.thickness": 0.003,
        "coolant.supply_temperature": 150,
        "coolant.mass_flow": 6e-4,
        "hot_gas.temperature": 2400,
        "hot_gas.pressure": 1e5,
    }
)


@pytest.mark.parametrize("name", ["case 2", "case 2 with cross-flow", "two samples and a solid gap"])
def test_a_far_finer_run_lies_within_the_peak_error(name, caplog):
    result = run(VARIED[name])
    assert not caplog.text
    assert result.case.sample.columns == "auto"
    miss = peak_on_grids(VARIED[name], level=3, refinement=3) - result.peak_temperature
    assert abs(miss) < result.summary["peak_error"] <= 1


def test_the_columns_are_finest_at_the_leading_edge_and_have_an_edge_on_each_step():
    edges = edges_at_level(wall_of(VARIED["two samples and a solid gap"]), 1)
    widths = np.diff(edges)
    assert {0.58, 0.6, 0.61, 0.641} <= set(edges.round(12))
    assert widths.argmin() == 0
    assert widths[np.searchsorted(edges, 0.6)] < 1e-4
    assert np.abs(np.diff(np.log(widths))).max() < 0.3


def test_a_narrow_stretch_between_ramps_cannot_hide_between_the_columns():
    values = [3.57e-13, 1e-15, 1e-15, 3.57e-13]
    wall = DESIGN.replace({"material.solid_conductivity": 2, "hot_gas.wall_temperature": 400})
    stepped, ramped = (
        run(wall.replace({"material.permeability": {"x": x, "value": values}}))
        for x in ([0.6353, 0.6353, 0.6359, 0.6359], [0.635299, 0.6353, 0.6359, 0.635901])
    )
    assert stepped.summary["peak_position"]["x"] == pytest.approx(0.6356, abs=3e-4)
    assert ramped.peak_temperature == pytest.approx(stepped.peak_temperature, abs=1.5)


@pytest.mark.parametrize("values", [{"model.lateral_conduction": False}, {"material.lateral_conductivity": 0}])
def test_without_lateral_conduction_it_takes_60_even_columns_and_warns(values, caplog):
    result = run(CASE_2.replace(values))
    assert np.diff(result.x) == pytest.approx(np.full(59, 0.061 / 60))
    assert "peak_error" not in result.summary
    assert "has no limit" in caplog.text


def test_numbered_columns_warn_once_of_a_peak_on_their_edge(case, caplog):
    for study in (run, lambda case: size(case, 850), lambda case: sweep(case, {"coolant.mass_flow": [5e-3, 6e-3]})):
        caplog.clear()
        with caplog.at_level(logging.WARNING):
            study(case)
        assert caplog.text.count('so it is too low. Set sample.columns = "auto"') == 1


def test_a_peak_that_is_resolved_gets_no_warning(case, caplog):
    run(case.replace({"coolant.supply_temperature": 300, "hot_gas.wall_temperature": 300, "coolant.mass_flow": 1e-3}))
    assert not caplog.text


def test_a_sized_wall_holds_its_limit_on_a_far_finer_grid():
    sized = size(DESIGN, 1000)
    assert 999.5 <= sized.peak_temperature + sized.summary["peak_error"] <= 1000
    assert 999 < peak_on_grids(sized.case, level=3, refinement=3) <= 1000
    assert sized.summary["sizing"]["peak_with_doubled_columns"] == pytest.approx(sized.peak_temperature, abs=1)


@pytest.mark.parametrize(
    "case",
    [
        STARVED,
        STARVED.replace({"hot_gas.height": None, "material.solid_conductivity": 1.5}),
        STARVED.replace({"coolant.reservoir_pressure": 1.05e5}),
        STARVED.replace({"sample.columns": "auto"}),
        random_design(3),
    ],
    ids=["channel", "plate", "reservoir", "auto", "random"],
)
def test_starved_plenums_converge(case):
    result = run(case)
    assert result.converged
    if case.sample.columns != "auto":
        columns = result.columns
        loads = builtin_gas(case, column_edges(case)).solve(Response(columns.solid_temperature, columns.mass_flux))
        assert loads.heat_flux == pytest.approx(columns.heat_flux, abs=1e-4 * columns.heat_flux.max())


@pytest.mark.parametrize("columns", [60, "auto"])
def test_an_iterate_that_draws_hot_gas_in_is_no_refusal(columns):
    """The gas's pressure over the first, cold wall is above the reservoir's, and over the converged one below it."""
    case = CASE_2.replace({"sample.columns": columns, "coolant.mass_flow": 0})
    edges = column_edges(case)
    cold = builtin_gas(case, edges).solve(Response(np.full(len(edges) - 1, 304.2), np.zeros(len(edges) - 1)))
    warm = run(case).columns.pressure.max()
    assert cold.pressure.max() > warm + 2
    assert run(case.replace({"coolant.reservoir_pressure": (cold.pressure.max() + warm) / 2})).converged
    with pytest.raises(SolutionError, match="Hot gas would flow into the wall"):
        run(case.replace({"coolant.reservoir_pressure": warm - 2}))


@pytest.mark.parametrize(
    "case",
    [
        DESIGN.replace({"model.porous": "2d", "sample.columns": 20}),
        DESIGN.replace({"model.porous": "2d"}),
        VARIED["two samples and a solid gap"],
        VARIED["two radiating layers, real nitrogen"],
    ],
    ids=["split columns", "cross-flow", "gap", "layers"],
)
def test_a_result_repeats_from_its_case_and_its_interface(case, workdir):
    write_results(run(case), "first", plots=False)
    assert main(["wall", "first/case.toml", "--loads", "first/interface.csv", "--no-plots"]) == 0
    first, again = table("first/interface.csv"), table("output/interface.csv")
    assert again.dtype.names == first.dtype.names
    assert again["solid_temperature"] == pytest.approx(first["solid_temperature"], abs=0.05)
    assert ("inflow" in first.dtype.names) == (case.model.porous == "2d")
    if case.radiation:
        assert first["radiated_flux"] @ first["area"] == pytest.approx(summary("first")["heat_balance"]["radiated"])


@pytest.mark.parametrize("seed", [192, 197])
def test_a_nearly_uncooled_wall_does_not_stall_on_the_errors_of_rough_iterates(seed):
    result = run(random_design(seed).replace({"sample.columns": "auto"}))
    assert result.converged
    assert result.iterations < 30
