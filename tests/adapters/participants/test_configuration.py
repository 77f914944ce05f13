"""What is checked before preCICE is started, and the configurations that we ship."""

import json
import re
import shutil
import sys
from importlib import resources

import jsonschema
import pytest

import transcool
from support import ROOT, TUTORIAL, execute, needs, needs_precice
from transcool.case import example_case
from transcool.errors import InputError
from transcool_adapters.cli import main
from transcool_adapters.config import read_config
from transcool_adapters.fields import wall_fields
from transcool_adapters.link import check_version
from transcool_adapters.wall import WallSettings

SCHEMES = sorted([*ROOT.glob("coupling-config/*/precice-config.xml"), *TUTORIAL.glob("*/precice-config.xml")])
ADAPTER_CONFIGS = sorted(
    path for top in ("tutorials", "coupling-config") for path in (ROOT / top).rglob("*adapter*.json")
)
PRESSURE = {"name": "Pressure"}
WALLS_MAPPING = 'from="Fluid-Mesh"\n      to="Porous-Wall-Mesh"'
PER_NODE = """<provide-mesh name="Fluid-Mesh" />
<action:multiply-by-area mesh="Fluid-Mesh" timing="write-mapping-post"><target-data name="Heat-Flux" />
</action:multiply-by-area>"""


def refusal(setup, capsys, participant="wall"):
    config = (setup.wall if participant == "wall" else setup.fluid) / "precice-adapter-config.json"
    assert main([participant, str(config), "--out", str(setup.output)]) == 2
    return capsys.readouterr().err


@pytest.mark.parametrize(
    ("interface", "settings", "message"),
    [
        ({"mesh_name": "Wall-Mesh"}, {}, "provides no mesh Wall-Mesh; did you mean Porous-Wall-Mesh?"),
        ({"read_data": [PRESSURE, {"name": "HeatFlux"}]}, {}, "did you mean Heat-Flux?"),
        ({"read_data": [PRESSURE]}, {}, "Heat-Flux is missing"),
        ({"read_data": [PRESSURE, {"name": "Q"}]}, {}, '"solver_name" out of: Heat-Flux'),
        ({"read_data": [PRESSURE | {"flip-normal": True}]}, {}, "has no direction"),
        ({"read_data": [PRESSURE | {"flip_normal": True}]}, {}, "did you mean flip-normal?"),
        ({"write_data": [{"name": "Temperature"}]}, {}, "must write Mass-Flux"),
        ({"location_type": "nodes"}, {}, "face centres"),
        ({"read_data": [{"name": "Heat-Flux"}]}, {}, 'in Pa as "pressure" in "transcool"'),
        ({}, {"pressure": 1e6}, "is for a partner that sends none"),
        ({"read_data": [PRESSURE, {"name": "Heat-Flow"}]}, {}, "a heat flow per node, in W"),
        ({"read_data": [PRESSURE, {"name": "Nodal-Heat-Flux"}]}, {}, "a heat flow per node, in W"),
        ({"read_data": [PRESSURE, {"name": "Sink-Temperature"}]}, {}, "Heat-Transfer-Coefficient is missing"),
        ({"read_data": [{"name": "Heat-Flux"}, {"name": "Sink-Temperature"}]}, {}, "keep either Heat-Flux, or"),
        ({"read_data": [{"name": "PressureGradient"}]}, {}, "PressureGradient is another quantity than Pressure"),
        ({"read_data": [{"name": "total_pressure"}]}, {}, "another quantity than Pressure"),
        ({"read_data": [PRESSURE, {"name": "heatfluxderivative"}]}, {}, "another quantity than Heat-Flux"),
        ({"write_data": [{"name": "FlowTemperatureGradient"}]}, {}, "another quantity than Temperature"),
        ({"write_data": [{"name": "Sink-Temperature-Solid"}]}, {}, "another quantity than Temperature"),
        ({"read_data": [{"name": "Temperature"}], "write_data": [{"name": "Heat-Flux"}]}, {}, "Swap the directions"),
        ({"write_data": [{"name": "Heat-Flux"}]}, {}, "Swap the directions"),
        ({}, {"case": 3}, "transcool.case: 3 must be a path"),
        ({}, {"case": "missing.toml"}, "missing.toml: cannot be read"),
        ({}, {"timeout": -1}, "transcool.timeout: -1 must be above 0"),
    ],
)
def test_a_wrong_adapter_configuration_is_refused(setup, capsys, interface, settings, message):
    setup.configure(interface, **settings)
    assert message in refusal(setup, capsys)


@pytest.mark.parametrize(
    ("old", "new", "participant", "message"),
    [
        ('"Porous-Wall"', '"Porous-Walls"', "wall", "no participant Porous-Wall; did you mean Porous-Walls?"),
        ('second="Porous-Wall"', 'second="Other"', "wall", "exactly one coupling scheme"),
        ('<exchange data="Pressure"', '<exchange data="Other"', "wall", "Pressure never reaches Porous-Wall"),
        (WALLS_MAPPING, 'from="A" to="B"', "wall", "no mapping that brings Pressure from Fluid-Mesh"),
        (WALLS_MAPPING, 'from="A" to="B"', "builtin", "no mapping that brings Pressure from Fluid-Mesh"),
        ('"consistent"', '"conservative"', "wall", "does not fit values at points and fluxes per area"),
        ('"consistent"', '"scaled-consistent-volume"', "builtin", "does not fit values at points"),
        ('<provide-mesh name="Fluid-Mesh" />', PER_NODE, "wall", "changes the unit of Heat-Flux"),
        ("<m2n:sockets", '<m2n:sockets network="no0"', "wall", "lo0 on macOS"),
        ('data:scalar name="Pressure"', 'data:vector name="Pressure"', "wall", "must be declared as <data:scalar"),
        ("</precice-configuration>", "", "wall", "not valid XML"),
        ('initialize="true"', "", "builtin", "needs a wall to start from"),
    ],
)
def test_a_precice_configuration_that_does_not_fit_is_refused(setup, capsys, old, new, participant, message):
    setup.edit_xml(old, new)
    assert message in refusal(setup, capsys, participant)


def test_a_coupling_whose_data_go_the_other_way_is_told_to_swap_them(setup, capsys):
    setup.replace_in_xml('"Temperature"|"Heat-Flux"', lambda name: '"Heat-Flux"' if "T" in name[0] else '"Temperature"')
    assert "Swap the directions" in refusal(setup, capsys)


def test_names_that_only_say_where_or_whose_a_field_is_stay_free(setup):
    read = [{"name": "Static-Pressure"}, {"name": "TotalHeatFlux"}]
    written = [{"name": "Substrate_Temperature"}, {"name": "Gradient", "solver_name": "Mass-Flux"}]
    setup.configure({"read_data": read, "write_data": written})
    fields = wall_fields(read_config(setup.wall / "precice-adapter-config.json", "transcool", WallSettings)[0])
    assert [*fields.read, *fields.written] == ["pressure", "heat_flux", "temperature", "mass_flux"]


@pytest.mark.parametrize(
    "text", ["", "[]", '{"a": 1, "a": 2}', "[" * 100_000, '{"transcool": 3}'], ids=lambda text: text[:9]
)
def test_broken_json_is_refused_by_name(setup, capsys, text):
    (setup.wall / "precice-adapter-config.json").write_text(text)
    assert "precice-adapter-config.json: " in refusal(setup, capsys)


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "cp1252"])
def test_encodings_and_paths_relative_to_the_file(setup, encoding):
    path = setup.wall / "precice-adapter-config.json"
    path.write_bytes(path.read_text().replace("../case-2", r"..\\mein Fäll").replace("\n", "\r\n").encode(encoding))
    assert read_config(path, "transcool", WallSettings)[1].case == setup.wall / ".." / "mein Fäll.toml"


def test_without_precice_the_message_says_how_to_get_it(setup, capsys, monkeypatch):
    monkeypatch.setitem(sys.modules, "precice", None)
    assert "pip install pyprecice" in refusal(setup, capsys)


@pytest.mark.parametrize("version", ["2.5.1", "3.0.0", "3.1.2", "3.1.10"])
def test_a_precice_before_3_2_is_refused(version):
    with pytest.raises(InputError, match=rf"preCICE {version} is too old\. Install libprecice 3\.2 or newer"):
        check_version(version)


@needs_precice
def test_the_installed_precice_is_accepted_as_later_ones_are():
    script = "from transcool_adapters.link import *; print(version_of(load_precice()))"
    installed = execute(sys.executable, "-c", script).stdout.strip()
    assert re.fullmatch(r"3\.\d+\.\d+", installed)
    for version in (installed, "3.2.0", "3.10.0"):
        check_version(version)


def test_our_schemes_work_on_any_system():
    """A Windows checkout turns a link into text, and the loopback interface has another name on macOS."""
    assert (ROOT / "coupling-config/serial-implicit/precice-config.xml").read_text() == (
        TUTORIAL / "precice-config.xml"
    ).read_text()
    assert not any(path.is_symlink() or "network=" in path.read_text() for path in SCHEMES)


@pytest.mark.parametrize("path", SCHEMES, ids=lambda path: path.parent.name)
def test_our_schemes_are_formatted_and_logically_sound(path, tmp_path):
    copy = shutil.copy(path, tmp_path)
    execute("precice-cli", "config", "format", copy)
    assert (tmp_path / path.name).read_text() == path.read_text()
    accesses = "api-access" in path.read_text()  # Beside a mapping, the checker calls that "valid, but unusual".
    said = execute("precice-config-check", "--debug", copy, status=2 * accesses).stdout
    assert said.count(">>>") == said.count("MappedAPIAccessReceiveMesh") == accesses


@needs("precice-config-validate")
@pytest.mark.parametrize("path", SCHEMES, ids=lambda path: path.parent.name)
def test_our_schemes_pass_precices_validator(path):
    assert "No major issues" in execute("precice-config-validate", path).stdout


@pytest.mark.parametrize("path", ADAPTER_CONFIGS, ids=lambda path: path.parent.name)
def test_our_adapter_configurations_follow_the_schema(path):
    schema = json.loads((resources.files("preciceadapterschema") / "precice_adapter_config.schema.json").read_text())
    assert not list(jsonschema.Draft202012Validator(schema).iter_errors(json.loads(path.read_text())))


@pytest.mark.parametrize("number", [1, 2])
def test_the_tutorials_cases_are_the_papers(number):
    assert transcool.load_case(TUTORIAL / f"case-{number}.toml") == example_case(number)
