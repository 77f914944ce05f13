"""Most walls here are insulated and under a given flux, so that their peak is T_coolant + q A/(m cp)."""

import json
import signal
import subprocess
from pathlib import Path

import numpy as np
import pytest
from scipy.optimize import brentq
from scipy.stats import norm, truncnorm

from support import execute, needs, on_ranks, summary, write_table
from transcool import Case, InputError, SolutionError, load_case, run, size, uncertainty
from transcool.case import case_text
from transcool.cli import main
from transcool.errors import NumericsError
from transcool.gallery import EXAMPLES, example_files
from transcool.studies import propagation
from transcool.studies.distributions import JointDistribution
from transcool.studies.model import Model

FACTOR, FLOW, CP = "model.heat_flux_factor", "coolant.mass_flow", "coolant.specific_heat"
PRESSURE, SUPPLY = "coolant.reservoir_pressure", "coolant.supply_temperature"
RISE = 500.0
WALL = Case(
    material={
        "porosity": 0.2,
        "permeability": 1e-13,
        "forchheimer": 2e-8,
        "solid_conductivity": 20,
        "volumetric_heat_transfer": 1e11,
    },
    sample={"thickness": 0.005, "length": 0.06, "width": 0.05},
    coolant={
        "mass_flow": 0.003,
        "supply_temperature": 300,
        "gas_constant": 287,
        "specific_heat": 1000,
        "viscosity": 2e-5,
    },
    model={"lateral_conduction": False},
)


def uncertain(table, case=WALL, **values):
    """A number stands for a relative deviation."""
    entries = {key: {"relative": entry} if isinstance(entry, float) else entry for key, entry in table.items()}
    return case.replace({"uncertainty": entries, **values})


def loads_file(folder, **loads):
    write_table(folder / "loads.csv", x=[0.015, 0.045], **{"pressure": 1e6, **loads})
    return folder / "loads.csv"


@pytest.fixture
def flux(tmp_path):
    return loads_file(tmp_path, heat_flux=[3e5, 5e5])


@pytest.fixture
def few_plain_runs(monkeypatch):
    monkeypatch.setattr(propagation, "_PLAIN_RUNS", (64,))
    monkeypatch.setattr(propagation, "_LEAST_FOR_A_CAUSE", 32)


def found(case, loads, limit=None, **options):
    figures = uncertainty(case, limit, loads=loads, workers=1, **options).summary["uncertainty"]
    return json.loads(json.dumps(figures, allow_nan=False))


def test_an_exactly_known_distribution_is_met(flux):
    deviations = {FACTOR: 0.2, FLOW: 0.1, CP: 0.05}
    figures = found(uncertain(deviations | {SUPPLY: {"absolute": 40}}), flux, 950)
    square = sum(deviation**2 for deviation in deviations.values())
    nodes, weights = np.polynomial.hermite_e.hermegauss(150)

    def share_below(peak):
        return weights @ norm.cdf(peak, 300 + RISE * np.exp(square**0.5 * nodes), 40) / weights.sum()

    peak = figures["peak_temperature"]
    for name, share in {"p05": 0.05, "p50": 0.5, "p95": 0.95}.items():
        exact = brentq(lambda value, share=share: share_below(value) - share, 300, 3000)
        assert abs(peak[name] - exact) < min(0.01 * (exact - 300), 2 * peak["error"] + 1)
    assert peak["mean"] == pytest.approx(300 + RISE * np.exp(square / 2), abs=2)
    assert figures["probability"] == pytest.approx(share_below(950), abs=0.005)
    assert figures["mass_flow"]["p95"] == pytest.approx(0.003 * np.exp(0.1 * norm.ppf(0.95)), rel=1e-3)
    variance = RISE**2 * np.exp(square) * np.expm1(square) + 40**2
    causes = {key: -(RISE**2) * np.exp(2 * square) * np.expm1(-(s**2)) / variance for key, s in deviations.items()}
    assert figures["causes"] == pytest.approx(causes | {SUPPLY: 40**2 / variance}, abs=0.01)
    assert (figures["surrogate"], figures["failed"]) == (True, 0)


@pytest.mark.parametrize("correlation", [0.6, -1.0])
def test_correlated_keys_are_one_cause(flux, correlation):
    figures = found(uncertain({FLOW: 0.1, FACTOR: 0.1, CP: 0.05, "correlations": [[FLOW, CP, correlation]]}), flux)
    joint = 0.1**2 + 0.05**2 + 2 * correlation * 0.1 * 0.05
    whole = joint + 0.1**2
    assert figures["causes"] == pytest.approx({f"{FLOW}+{CP}": joint / whole, FACTOR: 0.1**2 / whole}, abs=0.015)
    assert figures["peak_temperature"]["p95"] == pytest.approx(300 + RISE * np.exp(1.645 * whole**0.5), abs=2)
    assert figures["probability"] is None


def test_the_seed_alone_decides(flux):
    case = uncertain({FACTOR: {"range": [0.5, 1.5]}})
    assert found(case, flux) == found(case, flux) != found(case, flux, seed=1)
    assert found(case, flux)["peak_temperature"]["p95"] == pytest.approx(300 + 1.45 * RISE, abs=1)


def test_a_distribution_is_cut_to_its_range_and_the_missing_error_of_the_gas_is_named(flux, caplog):
    case = uncertain({"material.porosity": {"absolute": 0.15}})
    found(case, flux)
    assert "material.porosity: 9.1% of its distribution lies outside" in caplog.text
    assert "heat flux is missing" in caplog.text
    (marginal,) = (inputs := JointDistribution(case)).marginals
    shares = np.array([0.01, 0.5, 0.99])
    exact = truncnorm.ppf(shares, (marginal.low - 0.2) / 0.15, (marginal.high - 0.2) / 0.15, 0.2, 0.15)
    assert inputs.values(shares[:, None]).ravel() == pytest.approx(exact)


def test_samples_that_let_hot_gas_in_break_the_limit_and_are_listed(tmp_path, few_plain_runs):
    case = uncertain({PRESSURE: {"range": [0.9e6, 1.3e6]}, FACTOR: 0.01}, **{PRESSURE: 1.2e6})
    figures = found(case, loads_file(tmp_path, heat_flux=1e2), 5000)
    assert figures["failed"] == pytest.approx(0.25, abs=0.05)
    assert figures["probability"] == pytest.approx(1 - figures["failed"], abs=0.02)
    assert sum(figures["failures"].values()) == pytest.approx(figures["failed"])
    assert "Hot gas would flow into the wall" in next(iter(figures["failures"]))
    assert figures["peak_temperature"]["p95"] is None
    assert figures["causes"][PRESSURE] > 0.6 > 0.1 > figures["causes"][FACTOR]
    assert not figures["surrogate"]


def test_failures_of_the_numerics_are_reported_apart(flux, monkeypatch, caplog, few_plain_runs):
    solve = Model.run

    def failing(model, values, **options):
        if values.get(FACTOR, 1) < 0.625:
            raise NumericsError("It failed")
        return solve(model, values, **options)

    monkeypatch.setattr(Model, "run", failing)
    figures = found(uncertain({FACTOR: {"range": [0.5, 1.5]}}), flux, 2000)
    assert (figures["failed"], figures["numerical_failures"], figures["probability"]) == (0, 1 / 8, 7 / 8)
    assert "8 of 64 samples failed for their numerics" in caplog.text


def test_a_sample_counts_with_its_hot_state(tmp_path, few_plain_runs):
    loads = loads_file(tmp_path, pressure=1e5, heat_transfer_coefficient=1500, recovery_temperature=3000)
    constants = dict.fromkeys(["coolant.gas_constant", CP, "coolant.viscosity"])
    values = {"coolant.fluid": "nitrogen", "material.volumetric_heat_transfer": 1e7, PRESSURE: 1.4e6, **constants}
    case = uncertain({PRESSURE: 0.005}, **values)
    plain = run(case, loads).summary
    peak = found(case, loads)["peak_temperature"]
    assert plain["peak_temperature"] < 500
    assert peak["p50"] == pytest.approx(plain["hotter_state_peak"], abs=2)


def test_in_time_it_adds_the_coolant_used(flux):
    values = {"material.density": 8000, "material.specific_heat": 500, "sample.initial_temperature": 300}
    values |= {"transient.duration": 0.2, FLOW: {"time": [0, 0.2], "value": [0.004, 0.002]}}
    used = found(uncertain({FLOW: 0.1}, **values), flux)["coolant_used"]
    assert used["p95"] == pytest.approx(6e-4 * np.exp(0.1645), rel=2e-3)


def test_on_the_built_in_gas_a_percentile_is_the_refined_run_at_that_of_the_key(case):
    case = uncertain({FACTOR: 0.1}, case, **{"sample.columns": "auto", "hot_gas.length": 0.66})
    exact = run(case.replace({FACTOR: np.exp(0.1645)})).peak_temperature
    assert found(case, None)["peak_temperature"]["p95"] == pytest.approx(exact, abs=1.5)


def test_sizing_to_a_confidence_gives_the_exact_flow_and_the_plain_one(flux):
    result = size(uncertain({FACTOR: 0.2, FLOW: 0.1}), 700, flux, confidence=0.95, workers=1)
    sizing = result.summary["sizing"]
    plain = 0.003 * RISE / 400
    assert sizing["plain_value"] == pytest.approx(plain, rel=3e-3)
    assert 1 <= sizing["value"] / (plain * np.exp(1.645 * 0.05**0.5)) <= 1.015
    assert result.case.coolant.mass_flow == sizing["value"]
    assert sizing["confidence"] <= result.summary["uncertainty"]["probability"] < 0.96


def test_a_materials_limit_may_be_uncertain_itself(flux):
    case = uncertain({"material.max_temperature": {"absolute": 30}, SUPPLY: {"absolute": 40}})
    figures = found(case.replace({"material.max_temperature": 850}), flux)
    assert figures["probability"] == pytest.approx(norm.cdf(50 / 50), abs=0.01)


def test_zones_are_sized_together_to_the_confidence_of_a_materials_limit(flux):
    zones = {FLOW: None, "zone": [{"end": 0.03, "mass_flow": 1e-3}, {"mass_flow": 1e-3}]}
    case = uncertain({"zone.2.mass_flow": 0.1}, WALL.replace(zones | {"material.max_temperature": 800}))
    result = size(case, loads=flux, confidence=0.95, workers=1)
    assert 1 <= result.summary["sizing"]["value"] / (1.5 * np.exp(0.1645)) <= 1.015
    assert result.case.zone[0].mass_flow == result.case.zone[1].mass_flow


@pytest.mark.parametrize(("limit", "needs_coolant"), [(650, True), (900, False)])
def test_a_wall_may_need_coolant_only_for_its_margin(flux, limit, needs_coolant):
    values = {"sample.backside_temperature": 300, "material.solid_conductivity": 10}
    sizing = size(uncertain({FACTOR: 0.2, FLOW: 0.1}, **values), limit, flux, confidence=0.9, workers=1).summary
    assert (sizing["sizing"]["needs_coolant"], sizing["sizing"]["plain_value"]) == (needs_coolant, 0)
    assert 0.9 <= sizing["uncertainty"]["probability"] <= (0.92 if needs_coolant else 1)


def test_a_confidence_that_choking_forbids_is_out_of_reach(tmp_path, monkeypatch):
    monkeypatch.setattr(propagation, "_PLAIN_RUNS", (24,))
    loads = loads_file(tmp_path, heat_flux=5e5, pressure=3500)
    with pytest.raises(SolutionError, match=r"cannot be held with a probability of 0.95: the most found is \d"):
        size(uncertain({FACTOR: 0.3}), 800, loads, confidence=0.95, workers=1)


@pytest.mark.parametrize(
    ("table", "confidence", "words"),
    [
        ({}, None, "add a table"),
        ({FACTOR: 0.0}, 0.9, "add a table"),
        ({"material.density": 0.1}, None, "no value for it"),
        ({"sample.roughness": 0.1}, None, "its value is 0"),
        ({"material.porosity": {"range": [10, 30]}}, None, "outside the key's range"),
        ({"hot_gas.mach": {"range": [0.2, 0.3]}}, None, "cannot be varied under given loads"),
        ({"radiation.emissivity": {"range": [0.2, 0.3]}}, None, "make no valid case"),
        ({FLOW: {"absolute": 1e-4}}, 0.9, "the key that is sized"),
        ({FACTOR: 0.1}, 95, "write 0.95"),
        ({FACTOR: 0.1}, float("nan"), "give a probability"),
    ],
)
def test_bad_input_is_refused(flux, table, confidence, words):
    with pytest.raises(InputError, match=words):
        size(uncertain(table), 700, flux, confidence=confidence) if confidence else found(uncertain(table), flux)


@pytest.mark.parametrize("name", EXAMPLES)
def test_each_example_has_a_sound_table(tmp_path, name):
    for file, text in example_files(name).items():
        (tmp_path / file).write_text(text, encoding="utf-8")
    inputs = JointDistribution(load_case(tmp_path / "case.toml"))
    assert FACTOR in inputs.keys
    assert all(marginal.cut < 0.01 for marginal in inputs.marginals)


@needs("mpiexec")
def test_workers_ranks_and_a_resumed_study_give_the_same(workdir, flux, capsys):
    case = uncertain({FACTOR: 0.2, SUPPLY: {"absolute": 40}})
    Path("case.toml").write_text(case_text(case), encoding="utf-8")
    words = ["size", "case.toml", "--loads", str(flux), "--max-temperature", "700", "--confidence", "0.9"]
    alone = size(case, 700, flux, confidence=0.9, workers=1).summary["uncertainty"]
    execute(*on_ranks(2), "transcool", *words, "--out", "ranks", "--no-plots")
    with subprocess.Popen(["transcool", *words, "--workers", "2"], stderr=subprocess.PIPE, text=True) as process:
        next(line for line in process.stderr if "Sample 5 of" in line)
        process.send_signal(signal.SIGINT)
        assert "Traceback" not in process.stderr.read()
    assert main([*words, "--workers", "1"]) == 0
    said = capsys.readouterr()
    assert "Resuming" in said.err
    assert "the margin costs +" in said.out
    assert summary("output")["uncertainty"] == summary("ranks")["uncertainty"] == alone
    assert Path("output/uncertainty.png").stat().st_size > 20_000
