import numpy as np
import pytest

from support import summary, write_table
from transcool import InputError, SolutionError, run, size
from transcool.case import case_text
from transcool.cli import main
from varied_walls import VARIED

INSULATED = {"coolant.supply_temperature": 300.0}


@pytest.mark.parametrize(
    ("values", "limit", "key"),
    [
        ({}, 800, "mass_flow"),
        ({"hot_gas.wall_temperature": 400, **INSULATED}, 1200, "mass_flow"),
        ({"coolant.mass_flow": 0.0}, 1300, "mass_flow"),
        ({"coolant.mass_flow": 0.1, "coolant.distribution": "plenum", **INSULATED}, 1100, "mass_flow"),
        ({"coolant.reservoir_pressure": 9e5, **INSULATED}, 1000, "reservoir_pressure"),
    ],
)
def test_the_peak_ends_just_below_the_limit(case, values, limit, key):
    sized = size(case.replace(values), limit)
    report = sized.summary["sizing"]
    assert limit - 0.5 <= run(sized.case).peak_temperature <= limit
    assert (report["key"], report["value"]) == (f"coolant.{key}", getattr(sized.case.coolant, key))
    assert report["runs"] <= 10


def test_a_real_wall_is_sized_from_the_command_line_on_the_gas_and_under_coefficients(workdir):
    case = VARIED["two radiating layers, real nitrogen"].replace(
        {"sample.columns": 12, "model.lateral_conduction": True}
    )
    (workdir / "case.toml").write_text(case_text(case), encoding="utf-8")
    x = 0.58 + 0.061 * (np.arange(12) + 0.5) / 12
    write_table(
        "loads.csv", x=x, heat_transfer_coefficient=900 - 5e3 * (x - 0.58), recovery_temperature=1830, pressure=1e6
    )
    for loads in ([], ["--loads", "loads.csv"]):
        assert main(["size", "case.toml", "--max-temperature", "900", "--no-plots", *loads]) == 0
        found = summary("output")
        assert 899.5 <= found["peak_temperature"] <= 900
        assert found["heat_balance"]["radiated"] > 0
        assert abs(found["heat_balance"]["imbalance"]) < 1e-9
        assert (found["sizing"]["blow_off_margin"] is None) == bool(loads)


def test_the_limits_of_the_layers_hold_and_need_no_other(workdir, case, capsys):
    material = case.material.model_dump(exclude_unset=True)
    layers = [material | {"thickness": 0.007, "max_temperature": 450}, material | {"thickness": 0.003}]
    layered = case.replace({"material": None, "sample.thickness": None, "layer": layers, "sample.columns": 6})
    (workdir / "case.toml").write_text(case_text(layered), encoding="utf-8")
    assert main(["size", "case.toml", "--no-plots"]) == 0
    assert "holds layer.1.max_temperature = 450 K" in capsys.readouterr().out
    found = summary("output")
    assert 449.5 <= found["layers"][0]["peak_temperature"] <= 450
    limit = found["peak_temperature"] - 50
    assert limit - 0.5 <= size(layered, limit).peak_temperature <= limit
    with pytest.raises(InputError, match=r"--max-temperature, or set material\.max_temperature"):
        size(case)


def test_all_zones_are_scaled_by_one_factor_also_in_time(case, tmp_path):
    write_table(tmp_path / "loads.csv", x=[0.59, 0.63], heat_flux=[2e6, 1e6], pressure=1e6)
    zones = [{"end": 0.61, "mass_flow": {"time": [0, 2], "value": [0.002, 0.004]}}, {"mass_flow": 0.001}]
    in_time = {"transient.duration": 2, "material.density": 1570, "material.specific_heat": 1000}
    values = {"coolant.mass_flow": None, "zone": zones, "sample.initial_temperature": 300, **in_time}
    sized = size(case.replace(values), 750, tmp_path / "loads.csv")
    factor = sized.summary["sizing"]["value"]
    assert 749.5 <= sized.peak_temperature <= 750
    first, second = (zone.mass_flow for zone in sized.case.zone)
    assert [*first.value, second] == pytest.approx(factor * np.array([0.002, 0.004, 0.001]))


def test_the_margins_hold_in_runs_of_their_own(case):
    sized = size(case.replace({"coupling.tolerance": 1e-5}), 700)
    report = sized.summary["sizing"]
    doubled = run(sized.case.replace({"sample.columns": 120}))  # from a cold wall, where the margin's run started warm
    assert report["peak_with_doubled_columns"] == pytest.approx(doubled.peak_temperature, abs=1e-5)
    assert report["choking_margin"] > 10
    assert run(case.replace({"coolant.mass_flow": 0.95 * report["blow_off_margin"] * sized.mass_flow})).converged
    with pytest.raises(SolutionError, match="Blow-off"):
        run(case.replace({"coolant.mass_flow": 1.2 * report["blow_off_margin"] * sized.mass_flow}))


@pytest.mark.parametrize(("limit", "reason"), [(300, "the coolant itself"), (350, "Blow-off")])
def test_a_limit_out_of_reach_says_why(case, limit, reason):
    with pytest.raises(SolutionError, match=f"cannot be met.*{reason}"):
        size(case, limit)


@pytest.mark.parametrize(
    ("values", "limit"),
    [
        ({}, 1500),
        (INSULATED, 1900),
        (INSULATED | {"hot_gas.wall_temperature": 1400}, 1750),
        (INSULATED | {"model.porous": "2d", "sample.columns": 10}, 1900),
    ],
)
def test_a_limit_that_needs_no_coolant_says_so(case, values, limit):
    sized = size(case.replace(values), limit)
    assert not sized.summary["sizing"]["needs_coolant"]
    assert sized.mass_flow < 1e-7
    assert sized.peak_temperature < limit
