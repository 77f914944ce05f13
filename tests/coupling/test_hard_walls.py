"""Engines and noses on a plenum end where a long transient does, or with a cause that is true there."""

import logging

import numpy as np
import pytest

from support import write_table
from transcool import Case, SolutionError, run, size
from transcool.coupling import steady
from transcool.coupling.transient import integrator
from transcool.errors import NumericsError
from transcool.porous.numerical import pseudo_time
from varied_walls import DESIGN, after_a_long_transient, peak_on_grids, random_engine_or_nose


@pytest.mark.parametrize("seed", [0, 15, 69])
def test_a_run_ends_where_a_long_transient_from_a_cold_wall_does(seed, monkeypatch):
    monkeypatch.setattr(integrator, "TOLERANCE", 4.0)  # Only its end counts.
    case = random_engine_or_nose(seed).replace({"sample.columns": 8})
    transient = after_a_long_transient(case)
    assert run(case).columns.solid_temperature == pytest.approx(transient.columns.solid_temperature, abs=1)
    assert transient.iterations < 80  # Its windows grow once it is at rest.


@pytest.mark.parametrize(
    "seed",
    [24, 63, 69, 86],
    ids=["a jump along the wall", "helium", "steadied by the gas", "2d at a high pressure ratio"],
)
def test_walls_beside_a_fold_converge(seed):
    assert run(random_engine_or_nose(seed)).converged


@pytest.mark.parametrize(
    ("seed", "cause"),
    [
        (16, "Hot gas would flow into the wall"),
        (46, r"The coolant would boil or condense .* methane at 1[3-9]\d"),
        (50, "Hot gas would flow into the wall"),
        (30, "There is no steady solution that lasts"),
    ],
)
def test_a_refusal_has_a_physical_cause(seed, cause):
    with pytest.raises(SolutionError, match=f"^{cause}"):
        run(random_engine_or_nose(seed))


def test_swings_that_only_the_lag_of_the_gas_keeps_up_are_no_refusal():
    """In a transient, the hot stretch of such a starved wall overshoots, and then comes to rest."""
    material = {"porosity": 0.12, "permeability": 1.8e-14, "forchheimer": 2e-7, "solid_conductivity": 2.0}
    case = DESIGN.replace(
        {f"material.{key}": value for key, value in material.items()}
        | {"material.volumetric_heat_transfer": 1.3e5, "sample.thickness": 0.0025, "sample.columns": 60}
        | {"coolant.mass_flow": 6.6e-4, "coolant.supply_temperature": 145, "model.lateral_conduction": False}
        | {"hot_gas.mach": 0.43, "hot_gas.temperature": 2160, "hot_gas.pressure": 6.4e4, "hot_gas.height": None}
    )
    assert run(case).converged


def test_the_error_of_auto_holds_at_a_kink():
    dip = {"x": [0.595, 0.605, 0.615], "value": [3.57e-13, 2e-15, 3.57e-13]}
    values = {"material.solid_conductivity": 2, "sample.thickness": 0.003, "hot_gas.wall_temperature": 400}
    case = DESIGN.replace(values | {"material.permeability": dip, "coolant.mass_flow": 0.012})
    result = run(case)
    assert result.summary["peak_position"]["x"] == pytest.approx(0.605, abs=1e-3)
    assert abs(peak_on_grids(case, level=3, refinement=3) - result.peak_temperature) < result.summary["peak_error"]


def test_a_skin_above_a_solid_rib_is_fed_from_the_sides_in_the_2d_model_alone(tmp_path):
    material = {"porosity": 0.2, "forchheimer": 5e-8, "solid_conductivity": 3, "volumetric_heat_transfer": 2e6}
    rib = {"x": [0.018, 0.018, 0.022, 0.022], "value": [3e-13, 0, 0, 3e-13]}
    case = Case(
        layer=[material | {"thickness": 0.003, "permeability": permeability} for permeability in (rib, 3e-13)],
        sample={"length": 0.04, "width": 0.05},
        coolant={"fluid": "nitrogen", "mass_flow": 0.005, "supply_temperature": 300},
        model={"lateral_conduction": True},
    )
    x = (np.arange(20) + 0.5) / 500
    write_table(tmp_path / "loads.csv", x=x, pressure=1e6, heat_transfer_coefficient=2000, recovery_temperature=2000)
    columns, plane = (
        run(case.replace({"model.porous": model}), tmp_path / "loads.csv") for model in ("assembled-1d", "2d")
    )
    assert not columns.columns.mass_flux[9:11].any()
    assert plane.columns.mass_flux[9:11].min() > 0.3 * plane.columns.mass_flux.max()
    assert plane.mass_flow == pytest.approx(0.005, rel=1e-9)
    assert plane.peak_temperature < columns.peak_temperature - 200


def test_a_search_for_a_hot_state_that_fails_says_so(monkeypatch, caplog):
    monkeypatch.setattr(pseudo_time, "_MOST_RELAXATIONS", 1)
    result = run(DESIGN.replace({"sample.columns": 10}))
    assert "not checked" in caplog.text
    assert "hotter_state_peak" not in result.summary


def test_the_coarsest_grids_rule_out_a_hot_state_only_where_the_wall_cools_briskly(caplog):
    """With cold helium the wall has a second state, near the fold at which that ends."""
    material = {"permeability": 1e-15, "forchheimer": 1e-6, "solid_conductivity": 6, "volumetric_heat_transfer": 1e8}
    case = DESIGN.replace(
        {f"material.{key}": value for key, value in material.items()}
        | {"sample.thickness": 0.005, "coolant.fluid": "helium", "coolant.mass_flow": 2e-3}
        | {"hot_gas.height": None, "hot_gas.wall_temperature": 300, "hot_gas.refinement": 0.5}
    )
    with caplog.at_level(logging.INFO):
        assert "hotter_state_peak" not in run(case.replace({"coolant.supply_temperature": 500})).summary
        assert "Looking for a hotter" not in caplog.text
    result = run(case.replace({"coolant.supply_temperature": 180}))
    assert result.summary["hotter_state_peak"] > result.peak_temperature + 200


def failing_between(monkeypatch, low, high):
    iterate = steady.iterate

    def fails_sometimes(case, *arguments):
        if low < case.coolant.mass_flow < high:
            raise NumericsError("a failure of the numerics")
        return iterate(case, *arguments)

    monkeypatch.setattr(steady, "iterate", fails_sometimes)


def test_sizing_goes_around_a_failure_of_the_numerics(case, monkeypatch):
    needed = size(case, 800).mass_flow
    failing_between(monkeypatch, 0.99 * case.coolant.mass_flow, 1.01 * case.coolant.mass_flow)
    assert size(case, 800).mass_flow == pytest.approx(needed, rel=2e-3)


def test_sizing_takes_no_failure_of_the_numerics_for_a_limit(case, monkeypatch):
    failing_between(monkeypatch, 1.01 * case.coolant.mass_flow, np.inf)
    with pytest.raises(SolutionError, match="no verdict, since runs failed for their numerics"):
        size(case, 800)


def test_sizing_warns_if_its_check_on_finer_columns_fails(case, caplog):
    """The leading edge of finer columns is hotter, and chokes."""
    thin_gas = {"hot_gas.pressure": 1e4, "material.porosity": 0.02, "model.lateral_conduction": False}
    case = case.replace(thin_gas | {"sample.columns": 4, "coolant.supply_temperature": 300, "coolant.mass_flow": 1e-4})
    near = run(case)
    porosity = 0.02 * near.summary["pore_mach_number"] * 1.003
    result = size(case.replace({"material.porosity": porosity}), near.peak_temperature + 0.25)
    assert result.summary["sizing"]["peak_with_doubled_columns"] is None
    assert "The check with twice the columns failed" in caplog.text
