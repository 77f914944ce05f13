"""report.html says what is true of its own run, and says the worst first."""

import inspect
import logging
import pickle
import re
from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest

import transcool
from reports import chromium, laid_out, parts_of, source_of, text_in, warnings_in
from support import needs, summary, table, write_table
from transcool.case import case_text
from transcool.cli import main
from transcool.gallery import example_files
from transcool.io.plots import overview
from transcool.io.report import report_of
from transcool.io.report.inputs import case_table
from transcool.io.report.models import models_table

MODELS = "The models, and what they leave out"
CELSIUS = {"sample.backside_temperature": 30.0}
FEW = {"sample.columns": 4}
WALL = ["wall", "case.toml", "--loads", "loads.csv"]
SWEEP = ["sweep", "case.toml", "--workers", "1"]
IN_TIME = {
    "transient.duration": 0.2,
    "material.density": 8000.0,
    "material.specific_heat": 500.0,
    "sample.initial_temperature": 304.2,
}


@pytest.fixture
def loads(workdir):
    write_table("loads.csv", x=[0.595, 0.625], heat_flux=[9e5, 7e5], pressure=1e6)
    return "loads.csv"


@pytest.fixture
def undrawn(monkeypatch):
    """Drawing takes a second, and most of these tests read only the text."""
    monkeypatch.setattr(overview, "draw_overview", lambda *_: None)


def settings(values):
    return [word for key, value in values.items() for word in ("--set", f"{key}={value}")]


def printed_warnings(capsys):
    return re.findall(r"^Warning: (.*)", capsys.readouterr().err, re.MULTILINE)


def test_a_run_has_every_part_in_order_and_the_terminals_lines(workdir, capsys):
    assert main(["run", "case.toml", "--set", "sample.columns=auto"]) == 0
    parts = parts_of("output")
    assert list(parts) == ["opening", "Plots", "Results", "The case", MODELS, "Versions"]
    *lines, _, report = capsys.readouterr().out.splitlines()
    assert report.split() == ["Report", str(Path("output/report.html"))]
    assert parts["Results"] == " ".join(["The run", *" ".join(lines).split()])
    assert f"Peak {summary('output')['peak_temperature']:.1f} ± " in parts["opening"]
    assert all("the ± is the grid's error alone" in parts[name] for name in ("opening", "Results"))
    assert "material.permeability 3.57e-13 m²" in parts["The case"]
    assert f"transcool {transcool.__version__}" in parts["Versions"]


def test_a_run_that_did_not_converge_says_so_first(workdir, undrawn):
    assert main(["run", "case.toml", *settings(FEW | {"coupling.max_iterations": 2})]) == 1
    assert re.search(r'id="verdict" class="failed"><h2>NOT CONVERGED</h2>', source_of("output"))
    assert summary("output")["failure"] in parts_of("output")["opening"]


def test_a_layer_over_its_limit_comes_first_and_zones_and_layers_are_listed(loads, undrawn, case, capsys):
    material = case.material.model_dump(exclude_none=True) | {"thickness": 0.005}
    layers = [material | {"max_temperature": 350.0}, material | {"max_temperature": 2000.0}]
    zones = [{"end": 0.61, "mass_flow": 0.004}, {"reservoir_pressure": 1.2e6}]
    removed = dict.fromkeys(["material", "sample.thickness", "coolant.mass_flow"])
    Path("case.toml").write_text(case_text(case.replace(removed | {"layer": layers, "zone": zones})), encoding="utf-8")
    assert main(WALL) == 0
    parts, printed, found = parts_of("output"), " ".join(capsys.readouterr().out.split()), summary("output")
    metal, face = (layer["peak_temperature"] for layer in found["layers"])
    assert '<section id="verdict" class="failed"><h2>TOO HOT</h2>' in source_of("output")
    assert f"TOO HOT Layer 1 reaches {metal:.1f} K, over its limit of 350 K" in parts["opening"]
    assert f"Layer 2 stays {2000 - face:.1f} K under its limit" in parts["opening"]
    for line in (
        f"{metal - 350:.1f} K OVER its limit of 350 K",
        f"Zone 2 {1e3 * found['zones'][1]['mass_flow']:.4g} g/s",
    ):
        assert line in parts["Results"] and line in printed
    assert re.search("Each of 2 zones is fed by a plenum.* or by a mass flow", parts[MODELS])
    assert main([*SWEEP, "--loads", loads, "--vary", "layer.1.max_temperature=350,900"]) == 0
    assert "TOO HOT at 1 of 2 points" in parts_of("output")["opening"]


def test_a_hotter_state_over_the_limit_is_a_fault(loads, case):
    result = transcool.run(case.replace({"material.max_temperature": 900.0}), loads)
    for hotter, faults in ((850.0, []), (950.0, ["MAY BE TOO HOT"])):
        verdict = report_of(replace(result, summary=result.summary | {"hotter_state_peak": hotter})).verdict
        assert [fault.word for fault in verdict.faults] == faults
        assert "two steady states" in verdict.remarks[0]


def test_a_transient_that_breaks_down_says_so_first(loads, case):
    choking = {"coolant.mass_flow": {"time": [0.0, 0.1, 0.1], "value": [0.005, 0.005, 5.0]}}
    (fault,) = report_of(transcool.run(case.replace(IN_TIME | choking), loads)).verdict.faults
    assert fault.word == "STOPPED EARLY"
    assert "chokes" in fault.reason


def test_the_warnings_of_the_case_the_loads_and_the_run_are_those_printed(workdir, undrawn, capsys):
    write_table("loads.csv", x=[0.595, 0.625], heat_flux=0.9, pressure=1e6, mass_flux=1.0)
    assert main([*WALL, *settings(CELSIUS)]) == 0
    printed = printed_warnings(capsys)
    assert warnings_in("output") == printed
    for number, text in enumerate(["if you meant °C", "MW/m²", "replaces the case's supply"]):
        assert text in printed[number]


@pytest.mark.parametrize("is_muted", [False, True])
def test_python_keeps_the_warnings_of_its_own_inputs_and_no_others(loads, undrawn, caplog, is_muted):
    write_table("doubtful.csv", x=[0.595, 0.625], heat_flux=0.9, pressure=1e6, mass_flux=1.0)
    caplog.set_level(logging.ERROR if is_muted else logging.WARNING, "transcool")
    caplog.handler.setLevel(logging.NOTSET)
    doubtful = pickle.loads(
        pickle.dumps((transcool.load_case("case.toml", CELSIUS), transcool.read_loads("doubtful.csv")))
    )
    result = transcool.run(*doubtful)
    sound = transcool.run(doubtful[0].replace({"sample.backside_temperature": 303.15}), loads)
    transcool.write_results(result, "doubtful")
    transcool.write_results(sound, "sound")
    assert len(warnings_in("doubtful")) == 3
    assert caplog.messages == ([] if is_muted else warnings_in("doubtful"))
    assert "There were no warnings" in parts_of("sound")["opening"]
    assert "°C" in report_of(transcool.run(result.case, loads)).warnings[0]


def test_a_case_with_warnings_equals_one_without(case):
    warned = case.replace(CELSIUS)
    assert warned == warned.replace({"sample.backside_temperature": 300.0}).model_copy(update={"sample": warned.sample})


def test_a_log_that_is_switched_off_is_not_taken_for_silence(loads, case):
    logging.disable(logging.WARNING)
    try:
        result = transcool.run(case, loads)
    finally:
        logging.disable(logging.NOTSET)
    assert "may be missing" in report_of(result).warnings[0]


def test_a_coarse_contour_is_warned_of_in_each_report_of_a_process(workdir):
    Path("bend.csv").write_text("x [mm], y [mm]\n-100,25\n0,25\n150,6.6\n", encoding="utf-8")
    gas = {"contour": "bend.csv", "total_temperature": 700.0, "total_pressure": 1e6, "mach": 0.01}
    for _ in range(2):
        warnings = report_of(transcool.run(transcool.Case(hot_gas=gas))).warnings
        assert sum("smoothing moves the wall" in warning for warning in warnings) == 1


def test_every_public_function_that_returns_a_result_notes_its_warnings():
    functions = filter(inspect.isfunction, (getattr(transcool, name) for name in transcool.__all__))
    studies = [each for each in functions if inspect.signature(each).return_annotation is transcool.Result]
    assert len(studies) >= 4
    assert [each.__name__ for each in studies if not hasattr(each, "__wrapped__")] == []


def test_a_resumed_sweep_still_has_its_warnings_and_its_failures(workdir, capsys):
    arguments = [*SWEEP, *settings(FEW), "--vary", "coolant.mass_flow=0.005,0.2"]
    for _ in range(2):
        assert main(arguments) == 0
        assert warnings_in("output") == printed_warnings(capsys)
        assert "4 even columns do not resolve" in warnings_in("output")[0]
    parts = parts_of("output")
    assert "NO SOLUTION at 1 of 2 points" in parts["opening"]
    assert "coolant.mass_flow = 0.2 Blow-off" in parts["Results"]
    assert "coolant.mass_flow varied kg/s" in parts["The case"]


def test_a_study_opens_with_its_answer(loads, undrawn, case):
    uncertain = case.replace({"uncertainty.material.solid_conductivity": {"relative": 0.1}})
    transcool.write_results(transcool.size(case, 600, loads), "sized")
    transcool.write_results(transcool.uncertainty(uncertain, 600, loads=loads, workers=1), "spread")
    assert f"mass_flow = {summary('sized')['sizing']['value']:.7g} kg/s holds 600 K" in parts_of("sized")["opening"]
    assert f"p95 {summary('spread')['uncertainty']['peak_temperature']['p95']:.0f} K)" in parts_of("spread")["opening"]
    spread = parts_of("spread")
    assert re.search(r"TOO HOT The hot face reaches .* Probability: 0.\d ± .* that 600 K holds", spread["opening"])
    assert "uncertainty.png" in spread["Plots"]
    assert "material.solid_conductivity log-normal, with a deviation of 0.1" in spread["The case"]


def test_a_fit_has_its_findings_from_the_command_as_from_python(workdir, undrawn, case):
    write_table("cold.csv", pressure=1e5, mass_flow=[1e-3, 2e-3], pressure_drop=[7e4, 13e4], who=1)
    keys = ["material.permeability", "material.solid_conductivity"]
    assert main(["fit", "case.toml", "--data", "cold.csv", "--vary", keys[0], "--vary", keys[1]]) == 0
    assert report_of(transcool.fit(case, "cold.csv", keys)).warnings == warnings_in("output")
    assert len(warnings_in("output")) >= 2
    parts = parts_of("output")
    assert "NOT KNOWN material.solid_conductivity" in parts["opening"]
    assert "A given pressure and heat flux" in parts[MODELS]


@pytest.mark.parametrize("later", [WALL, [*SWEEP, "--loads", "loads.csv", "--vary", "coolant.mass_flow=0.005"]])
def test_no_report_stays_beside_newer_results(loads, undrawn, capsys, later):
    assert main(WALL) == 0
    assert "report.html" in capsys.readouterr().out
    assert main([*later, "--no-plots"]) == 0
    assert not Path("output/report.html").exists()
    assert "report.html" not in capsys.readouterr().out


def test_a_users_own_report_is_refused_before_the_run_and_kept(loads, capsys):
    Path("output").mkdir()
    Path("output/report.html").write_text("mine")
    assert main(["run", "case.toml"]) == 2
    assert "Iteration" not in capsys.readouterr().err
    assert main([*WALL, "--no-plots"]) == 0
    assert "report.html" not in capsys.readouterr().out
    assert source_of("output") == "mine"


def test_a_long_table_is_shortened_to_its_ends_and_extremes(case):
    x = np.linspace(0.58, 0.64, 601)
    graded = case.replace({"material.porosity": {"x": x, "value": 0.2 + 0.1 * np.sin(2 * np.pi * (x - 0.58) / 0.06)}})
    assert case_table("", graded).rows[0][1].splitlines() == [
        "601 points, whose ends and extremes are",
        "0.2 at x = 0.58 m",
        "0.3 at x = 0.595 m",
        "0.1 at x = 0.625 m",
        "0.2 at x = 0.64 m",
    ]


@pytest.mark.parametrize(
    ("keys", "part", "without", "with_them"),
    [
        ({"model.fluid_conduction": "exchange"}, "Heat in the wall", "own conduction", "conducts too"),
        ({"model.porous": "2d"}, "Flow in the wall", "straight through", "and along it"),
        ({"material.lateral_conductivity": 0.0}, "Lateral conduction", "passes", "no heat"),
        ({"model.curvature": True}, "Curvature", "flat wall", "widen"),
        ({"coolant.supply_temperature": 300.0}, "Back face", "Held", "Insulated"),
        ({"coolant.reservoir_pressure": 2e6}, "Supply", "evenly", "one pressure"),
        ({"coolant.fluid": "air"}, "Coolant", "constant", "Real air"),
        ({"coolant.viscosity": {"temperature": [300, 900], "value": [2e-5, 4e-5]}}, "Coolant", "rise", "tabulated"),
        ({"radiation.emissivity": 0.8, "radiation.surroundings_temperature": 300.0}, "Radiation", "None", "grey"),
        (IN_TIME, "Time", "steady", "marched"),
        ({"sample.columns": "auto"}, "Grid", "understates", "refined"),
        ({"hot_gas.height": None}, "Outer flow", "channel", "plate"),
        ({"hot_gas.turbulence": "laminar"}, "Turbulence", "Spalart", "stays laminar"),
        ({"sample.roughness": 1e-5}, "Roughness", "smooth", "on the sample"),
        ({"hot_gas.composition": "air"}, "Gas properties", "constant specific heats", "frozen"),
        ({"coolant.gas_constant": 2077.0}, "Coolant in the gas", "same gas", "second species"),
        ({"hot_gas.wall_temperature": 900.0}, "Solid walls", "Adiabatic", "given"),
    ],
)
def test_the_models_follow_the_case(case, keys, part, without, with_them):
    def said(*cases):
        return [" ".join(row) for row in models_table(cases, "built-in gas").rows if row[0] == part]

    (plain,), (changed,) = said(case), said(case.replace(keys))
    assert without in plain and with_them not in plain
    assert with_them in changed and without not in changed
    assert ["In some of the runs" in row for row in said(case, case.replace(keys))] == [True, True]


@pytest.mark.parametrize("name", ["rocket-throat", "heat-pulse", "combustor-liner"])
def test_each_key_of_a_gallery_case_is_listed_as_text(tmp_path, name):
    for file, text in example_files(name).items():
        (tmp_path / file).write_text(text, encoding="utf-8")
    example = transcool.load_case(tmp_path / "case.toml")
    listed = {key: value for key, value, *_ in case_table("", example).rows}
    assert {f"hot_gas.{key}" for key in example.hot_gas.model_fields_set} <= listed.keys()
    assert not any("{" in value for value in listed.values())


def test_given_loads_are_not_reported_as_the_built_in_gas(workdir, undrawn):
    write_table("loads.csv", x=[0.595, 0.625], heat_transfer_coefficient=900, recovery_temperature=1800, pressure=1e6)
    assert main(WALL) == 0
    parts = parts_of("output")
    assert "film theory" in parts[MODELS]
    assert "boundary layer" not in parts[MODELS]
    assert "Loads from loads.csv" in parts["The case"]


def test_a_result_shows_its_transient_its_figure_and_its_summary(loads, case):
    result = transcool.run(case.replace(IN_TIME | {"probe": [{"name": "TC<1>", "x": 0.6}]}), loads)
    transcool.write_results(result, "output", plots=False)
    assert ",".join(result.transient) == Path("output/transient.csv").read_text().splitlines()[0]
    assert result.transient.time[-1] == 0.2
    assert result.transient.peak_temperature.max() == result.peak_temperature
    assert result.transient["TC<1>"].tolist() == table("output/transient.csv")["TC1"].tolist()
    assert f"Probe TC<1> {result.summary['probes']['TC<1>']:.1f} K" in text_in(result._repr_html_())
    figure = result.plot()
    assert figure.axes[0].lines[0].get_ydata().tolist() == result.transient.peak_temperature.tolist()
    assert figure._repr_png_().startswith(b"\x89PNG")
    assert (result.gas, transcool.run(case, loads).transient) == (None, None)


@needs("chromium")
def test_chromium_shows_a_users_text_as_text_and_fits_it_on_a_page(workdir):
    name = "</td><script>document.title='run'</script><b>&amp; $x^$ " + "w" * 150
    file = "<i>loads & 'more'.csv"
    write_table(file, x=[0.595, 0.625], heat_flux=0.9, pressure=1e6)
    case = transcool.load_case("case.toml", {"probe": [{"name": name, "x": 0.6}]})
    transcool.write_results(transcool.run(case, file), "output")
    page = laid_out("output", width=700)  # As narrow as A4 within its margins.
    assert page["text"].count(name) == 2
    assert f"Loads: {file}" in page["title"]
    assert page["text"].index(f"{file}: ") < page["text"].index("Plots")
    assert not {"b", "i"} & {*page["tags"]}
    assert (page["scripts"], page["requests"], page["too_wide"]) == (0, [], [])
    assert page["verdict_top"] < 150
    assert len(page["pictures"]) == 1 and page["pictures"][0] > 1000
    chromium("output/report.html", "--print-to-pdf=report.pdf")
    printed = Path("report.pdf").read_bytes()
    assert 2 <= len(re.findall(rb"/Type /Page\b", printed)) <= 5
    assert b"/Subtype /Image" in printed
