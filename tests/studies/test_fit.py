"""`fit`, against solutions that share no code with it, and against a few measured points."""

from pathlib import Path

import numpy as np
import pytest
from scipy.special import erfc

import transcool
from support import summary, table, write_table
from synthetic_tests import AREA, HV, KS, SAMPLE, F, K, cold_flow, heated, pressure_drop, solid_temperature
from transcool import InputError, SolutionError, fit
from transcool.case import case_text
from transcool.cli import main
from transcool.errors import NumericsError
from transcool.studies.model import Model

FLUXES = np.linspace(0.5, 5, 6)
DROPS = np.array([pressure_drop(flux, 1e5, 2e-12, 3e-7) for flux in FLUXES])
NOISE = 1 + 0.01 * np.array([0.5, -1, 0.8, 0.3, -1.2, 0.6])


@pytest.fixture
def sample(workdir):
    case = transcool.Case(**SAMPLE)
    Path("sample.toml").write_text(case_text(case, resolved=False), encoding="utf-8")
    write_table("cold.csv", pressure=1e5, mass_flow=AREA * FLUXES, pressure_drop=DROPS * NOISE)
    return case


def fitted(case, vary, errors=None, **columns):
    write_table("data.csv", **columns)
    return fit(case, "data.csv", vary, errors=errors).summary["fit"]


def ratios(found, truth):
    return [found["values"][key] / value for key, value in truth.items()]


@pytest.mark.parametrize("off", [(100, 100), (100, 0.01), (0.01, 100), (0.01, 0.01)])
def test_exact_cold_flow_comes_back_from_a_hundred_times_off(sample, off):
    start = sample.replace({K: 2e-12 * off[0], F: 3e-7 * off[1]})
    found = fitted(start, [K, F], pressure=1e5, mass_flow=AREA * FLUXES, pressure_drop=DROPS)
    assert ratios(found, {K: 2e-12, F: 3e-7}) == pytest.approx([1, 1], rel=1e-4)


@pytest.mark.parametrize("make", [cold_flow, heated])
def test_the_errors_are_of_the_size_of_the_misses(sample, make):
    """benchmarks/fitting.py counts them on 200 tests."""
    rng = np.random.default_rng(1)
    misses = []
    for _ in range(8):
        truth, columns, errors = make(rng)
        found = fitted(sample, truth.keys(), errors, **columns)
        misses += [(found["values"][key] - value) / found["errors"][key] for key, value in truth.items()]
    assert 0.5 < np.sqrt(np.mean(np.square(misses))) < 1.5


def test_the_command_writes_a_case_that_holds_the_values_and_their_uncertainty(sample, capsys):
    assert main(["fit", "sample.toml", "--data", "cold.csv", "--vary", K, "--vary", f"{F}=1e-9:1e-4"]) == 0
    found = summary("output")["fit"]
    stored = transcool.load_case("output/case.toml")
    assert (stored.material.permeability, stored.material.lateral_permeability) == (found["values"][K], None)
    assert dict(stored.uncertainty.distributions)[F].relative == pytest.approx(found["errors"][F] / found["values"][F])
    assert [list(each) for each in stored.uncertainty.correlations] == found["correlations"]
    assert table("output/fit.csv")["measured"] == pytest.approx(DROPS * NOISE)
    assert Path("output/fit.png").exists()
    assert f"{found['values'][K]:.5g} ± " in capsys.readouterr().out


def test_without_keys_it_only_compares(sample):
    found = fit(sample.replace({K: 2e-12, F: 3e-7}), "cold.csv", {}).summary["fit"]
    assert (found["values"], found["runs"]) == ({}, 6)
    assert found["rms"]["pressure_drop"] == pytest.approx(np.sqrt(np.mean((DROPS * (NOISE - 1)) ** 2)), rel=1e-4)


def test_a_measured_flow_and_a_table_by_a_factor(sample):
    graded = sample.replace({K: {"x": [0, 0.05], "value": [1e-12, 1e-12]}, F: 3e-7, "sample.columns": 2})
    columns = {"pressure": 1e5, "coolant.reservoir_pressure": 1e5 + DROPS[:3], "mass_flow": AREA * FLUXES[:3]}
    assert fitted(graded, [K], **columns)["values"][K] == pytest.approx(2, rel=1e-3)


def test_a_table_as_a_spreadsheet_saves_it(sample, caplog):
    litres = AREA * FLUXES / (101325 / (287 * 273.15)) * 6e4
    rows = [
        f"run {n};1;{flow:.6f};{drop / 100:.5f};{'2' * (n > 0)};;Ann".replace(".", ",")
        for n, (flow, drop) in enumerate(zip(litres, DROPS, strict=True))
    ]
    header = "Cold flow, 3 May\n\ntest;Pressure (bar);Mass flow [slpm];Pressure drop / mbar;pressure_drop_error;T1;who"
    Path("sheet.csv").write_text("\n".join([header, *rows]), encoding="utf-16")
    result = fit(sample, "sheet.csv", [K, F], errors={"pressure_drop": 50})
    assert ratios(result.summary["fit"], {K: 2e-12, F: 3e-7}) == pytest.approx([1, 1], rel=2e-3)
    transcool.write_results(result, "out", plots=False)
    assert list(table("out/fit.csv")["error"]) == [50, *[200] * 5]
    assert "'who' is neither a key nor a measurement" in caplog.text
    assert "0 °C and 101,325 Pa" in caplog.text


def test_blanks_in_the_header_beside_an_empty_cell(sample):
    Path("data.csv").write_text("pressure [bar] ,mass_flow ,pressure_drop ,T1 \n1,1e-3,9,\n", encoding="utf-8")
    assert list(fit(sample, "data.csv", {}).summary["fit"]["rms"]) == ["pressure_drop"]


def test_two_transients_give_conductivity_and_heat_capacity(sample):
    test, time = (each.ravel() for each in np.meshgrid([1, 2], np.linspace(0.1, 0.6, 6), indexing="ij"))
    reach = 2 * np.sqrt(15 / 4e6 * time)
    columns = {"test": test, "time": time, "pressure": 1e5, "heat_flux": 3e5 * test}
    for name, depth in (("face", 0.0), ("deep", 0.001 / reach)):
        columns[name] = 295 + 3e5 * test / 10.5 * reach * (np.exp(-(depth**2)) / np.sqrt(np.pi) - depth * erfc(depth))
    probes = [{"name": "face", "x": 0.02}, {"name": "deep", "x": 0.02, "depth": 0.001}]
    solid = {"material.density": 8000, "material.specific_heat": 800, "sample.initial_temperature": 295}
    case = sample.replace({"probe": probes, "coolant.mass_flow": 0, **solid})
    truth = {KS: 15, "material.specific_heat": 500}
    assert ratios(fitted(case, truth.keys(), **columns), truth) == pytest.approx([1, 1], rel=5e-3)


def test_on_the_built_in_gas_with_any_number_of_workers(case, workdir):
    case = case.replace({"probe": [{"name": "T", "x": 0.61, "depth": 0.002}], "sample.columns": 10})
    flows = [0.004, 0.008]
    readings = [transcool.run(case.replace({"coolant.mass_flow": flow})).summary["probes"]["T"] for flow in flows]
    write_table("data.csv", **{"coolant.mass_flow": flows, "T": readings})
    start = case.replace({KS: 20})
    alone, shared = (fit(start, "data.csv", [KS, HV], errors={"T": 0.1}, workers=n).summary["fit"] for n in (1, 2))
    assert alone == shared
    assert max(alone["rms"].values()) < 0.02


def test_a_zones_flow_and_a_factor_on_a_machined_thickness(sample):
    thickness = {"x": [0, 0.05], "value": [0.008, 0.012]}
    zones = [{"end": 0.02, "mass_flow": 1e-3}, {"mass_flow": 2e-3}]
    values = {"sample.thickness": thickness, "sample.columns": 5, "coolant.mass_flow": None, "zone": zones}
    case = sample.replace(values | {"probe": [{"name": "T", "x": 0.045}]})
    thicker = thickness | {"value": [0.0096, 0.0144]}
    write_table("loads.csv", x=0.005 + 0.01 * np.arange(5), heat_flux=5e5, pressure=1e5)
    found = transcool.run(case.replace({"zone.2.mass_flow": 3e-3, "sample.thickness": thicker}), "loads.csv").summary
    truth = {"zone.2.mass_flow": 3e-3, "sample.thickness": 1.2}
    readings = {"reservoir_pressure": found["reservoir_pressure"], "T": found["probes"]["T"]}
    write_table("data.csv", pressure=1e5, heat_flux=5e5, **readings)
    result = fit(case, "data.csv", truth.keys(), errors={"reservoir_pressure": 10, "T": 0.01}, workers=1)
    assert result.summary["fit"]["values"] == pytest.approx(truth, rel=2e-3)


def hot_test(offset=0.0):
    readings = np.array([solid_temperature(0.005, flux, 1e6, 17, 1e6) for flux in FLUXES[1:4]])
    return {"mass_flow": AREA * FLUXES[1:4], "pressure": 1e5, "heat_flux": 1e6, "T2": readings + offset}


def test_a_column_of_flows_sets_the_flow_of_a_hot_test_as_of_a_cold_one(sample):
    assert fitted(sample, [KS], **hot_test())["values"][KS] == pytest.approx(17, rel=1e-3)


def test_celsius_without_its_unit_is_a_misfit_and_no_lack_of_tests(sample, caplog):
    assert fitted(sample, [KS], **hot_test(offset=-273.15))["errors"] == {KS: None}
    assert "header has its unit" in caplog.text
    assert "add a test" not in caplog.text


def test_a_line_can_be_appended_to_the_fitted_uncertainty(sample):
    text = case_text(fit(sample, "cold.csv", [K, F]).case) + "model.heat_flux_factor = { relative = 0.2 }\n"
    Path("more.toml").write_text(text, encoding="utf-8")
    assert set(dict(transcool.load_case("more.toml").uncertainty.distributions)) == {K, F, "model.heat_flux_factor"}


def test_under_loads_from_a_file(sample):
    write_table("loads.csv", x=[0.0125, 0.0375], heat_flux=1e6, pressure=1e5)
    readings = [solid_temperature(0.005, flux, 1e6, 17, 1e6) for flux in FLUXES[1:4]]
    write_table("data.csv", **{"coolant.mass_flow": AREA * FLUXES[1:4], "T2": readings})
    assert main(["fit", "sample.toml", "--data", "data.csv", "--loads", "loads.csv", "--vary", KS, "--no-plots"]) == 0
    assert summary("output")["fit"]["values"][KS] == pytest.approx(17, rel=1e-3)


@pytest.mark.parametrize(
    ("vary", "unknown", "message"),
    [
        ([K, F, KS], [KS], f"do not determine {KS}"),
        ([K, F, "coolant.viscosity"], [K, "coolant.viscosity"], "cannot be told apart"),
        ({K: (1e-13, 1.9e-12), F: None}, [K], f"{K} sits on its upper bound"),
    ],
)
def test_a_value_that_is_not_known_has_no_error(sample, caplog, vary, unknown, message):
    found = fit(sample, "cold.csv", vary).summary["fit"]
    assert [key for key, error in found["errors"].items() if error is None] == unknown
    assert message in caplog.text


def test_as_many_values_as_measurements_have_errors_only_if_those_are_stated(sample):
    columns = {"pressure": 1e5, "mass_flow": AREA * FLUXES[::5], "pressure_drop": DROPS[::5]}
    assert fitted(sample, [K, F], **columns)["errors"] == {K: None, F: None}
    assert all(fitted(sample, [K, F], {"pressure_drop": 100}, **columns)["errors"].values())


def test_errors_that_are_stated_too_small_are_widened(sample, caplog):
    small, smaller = (fit(sample, "cold.csv", [K, F], errors={"pressure_drop": s}).summary["fit"] for s in (10, 1))
    assert smaller["errors"][K] / small["errors"][K] == pytest.approx(1, rel=0.01)
    assert "times the stated errors" in caplog.text


def test_gkns_finest_grade_shows_no_inertia(sample, capsys):
    """SIKA-R 0.5 AX, from GKN Sinter Metals Filters' catalogue of 2008: its permeability is 8e-14 m²."""
    flows = AREA * np.array([72.9, 142.1, 209.9, 243.3])
    write_table(
        "gkn.csv", **{"pressure": 101300, "mass_flow [Nm3/h]": flows, "pressure_drop": [12413, 24826, 37240, 43446]}
    )
    disc = ["sample.thickness=0.003", "probe=", "coolant.supply_temperature=273.15", "coolant.viscosity=1.72e-5"]
    flags = [*(f"--set={each}" for each in disc), f"--vary={K}", f"--vary={F}", "--no-plots"]
    assert main(["fit", "sample.toml", "--data", "gkn.csv", *flags]) == 0
    assert summary("output")["fit"]["values"][K] / 8e-14 == pytest.approx(1, abs=0.1)
    printed = capsys.readouterr().out
    assert "NOT KNOWN: too little inertia" in printed
    assert "Inertia is too small a share of the pressure drop" in printed


def test_a_gas_that_slips_is_a_trend_that_the_model_lacks(sample, caplog):
    outside = np.linspace(1e5, 4e5, 10)
    drops = [pressure_drop(0.2, pressure, 1e-12 * (1 + 1e5 / pressure), 1e-7) for pressure in outside]
    assert fitted(sample, [K], pressure=outside, mass_flow=0.2 * AREA, pressure_drop=drops)["errors"] == {K: None}
    assert "The model does not fit" in caplog.text


def test_a_start_that_chokes_does_not_end_the_fit(sample):
    columns = {"pressure": 1e5, "coolant.reservoir_pressure": 1e5 + 20 * DROPS[:3]}
    flows = [
        transcool.solve_columns(
            sample.replace({"coolant.reservoir_pressure": 1e5 + 20 * drop, K: 1e-13}), 0, 1e5
        ).mass_flux[0]
        * AREA
        for drop in DROPS[:3]
    ]
    start = sample.replace({K: 1e-10, F: 1e-4})
    with pytest.raises(SolutionError, match="chok"):
        fitted(start, [], mass_flow=flows, **columns)
    assert ratios(fitted(start, [K, F], mass_flow=flows, **columns), {K: 1e-13, F: 1e-7}) == pytest.approx(
        [1, 1], rel=0.01
    )


def test_a_minimum_behind_failures_of_the_numerics_is_not_taken_for_found(sample, monkeypatch, caplog):
    solve = Model.__call__

    def failing(model, values):
        if values[K] > 1.3e-12:
            raise NumericsError("It stalled")
        return solve(model, values)

    monkeypatch.setattr(Model, "__call__", failing)
    assert fit(sample.replace({F: 3e-7}), "cold.csv", [K]).summary["fit"]["errors"] == {K: None}
    assert "stopped short" in caplog.text


@pytest.mark.parametrize(
    ("text", "vary", "message"),
    [
        ("pressure,mass_flow,pressure_drop\n1e5,1e-3,9", ["material.permeabilty"], f"did you mean {K}"),
        ("pressure,mass_flow,pressure_drop\n1e5,1e-3,9", {K: (2, 1)}, "the lower one first"),
        ("pressure,mass_flow,pressure_drop\n1e5,1e-3,9", ["coolant.mass_flow"], "is set by a column"),
        ("pressure,mass_flow,pressure_drop\n1e5,1e-3,9", ["material.density"], "no value to start from"),
        ("pressure,mass_flow,pressure_drop\n1e5,1e-3,-9", [K], "row 2: a pressure_drop that is not above 0"),
        ("pressure,mass_flow,pressure_drop\n1e5,1e-3,9\n1e5,,9", [K], "row 3: coolant.mass_flow is empty"),
        ("pressure,mass_flow,pressure_drop\n1e5,-1,9", [K], "row 2: coolant.mass_flow"),
        ("pressure,mass_flow,pressure_drop\n1e5,1e-3,lost", [K], "row 2, column 'pressure_drop'"),
        ("pressure,mass_flow [l/min],pressure_drop\n1e5,1,9", [K], "no known unit"),
        ("pressure [barg],mass_flow,pressure_drop\n1,1e-3,9", [K], "gauge"),
        ("pressure,mass_flow,reservoir_pressure\n1e5,1e-3,3e4", [K], "row 2: reservoir_pressure lies below"),
        ("mass_flow,pressure_drop\n1e-3,9", [K], "nothing says what acts on the wall"),
        ("pressure,coolant.mass_flow\n1e5,1e-3", [K], "it has no measurement"),
        ("time,pressure,T1\n2,1e5,300\n1,1e5,300", [K], "row 3: the time must rise"),
        ("1,2,3\n4,5,6", [K], "such as `pressure, mass_flow, pressure_drop`"),
    ],
)
def test_faults_are_named(sample, text, vary, message):
    Path("data.csv").write_text(text, encoding="utf-8")
    with pytest.raises(InputError, match=message):
        fit(sample, "data.csv", vary)
