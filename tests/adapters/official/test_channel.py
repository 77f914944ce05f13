"""The tutorial's channel under preCICE's own OpenFOAM adapter, on a tiny mesh, and set up wrongly in several ways."""

import json
import os
import shutil

import pytest

from adapters.official.running import couple, needs_adapter
from adapters.openfoam.channel import FACES, edit, reported
from support import ROOT, TUTORIAL, execute, summary, table
from transcool.case import case_text, example_case
from transcool_adapters.openfoam.programs import output_of

pytestmark = needs_adapter

FLUID = "fluid-openfoam-adapter"


def copy_tutorial(folder):
    shutil.copytree(TUTORIAL, folder)
    execute(folder / "clean.sh")
    (folder / "case-2.toml").write_text(case_text(example_case(2).replace({"sample.columns": FACES})))
    edit(folder / FLUID / "precice-config.xml", 'windows value="50"', 'windows value="20"')
    edit(folder / "fluid-openfoam/system/controlDict", "calcFrequency 100", "calcFrequency 300")
    return folder


def run_all(folder, *arguments, **options):
    return execute(folder / "run-all.sh", *arguments, env=os.environ | {"COARSE": "1"}, **options).stdout


def peak(folder):
    return summary(folder / "porous-wall/output")["peak_temperature"]


@pytest.fixture(scope="module")
def finished(tmp_path_factory):
    folder = copy_tutorial(tmp_path_factory.mktemp("official") / "tutorial")
    assert "Warning" not in run_all(folder, "openfoam-adapter")
    return folder


@pytest.fixture
def channel(finished, tmp_path):
    """Meshed, and ready to run again."""
    return shutil.copytree(finished, tmp_path / "tutorial", ignore=shutil.ignore_patterns("20", "output"))


def run(channel, **settings):
    path = channel / "porous-wall/openfoam-adapter.json"
    config = json.loads(path.read_text())
    config["transcool"] |= settings
    path.write_text(json.dumps(config))
    return couple("rhoSimpleFoam", channel / FLUID, channel / "porous-wall", path)


def turn_over(channel):
    """Put the gas on the side of -y."""
    output_of("transformPoints", ["-rollPitchYaw", "(180 0 0)"], channel / FLUID)
    output_of("transformPoints", ["-translate", "(0 0 0.061)"], channel / FLUID)


def test_it_agrees_with_our_own_participant(finished, tmp_path):
    own = copy_tutorial(tmp_path / "tutorial")
    run_all(own, "openfoam")
    walls = [table(folder / "porous-wall/output/interface.csv")["solid_temperature"] for folder in (finished, own)]
    assert walls[0] == pytest.approx(walls[1], abs=0.02)
    assert -reported(finished / FLUID, "sampleMassFlow") == pytest.approx(6.557e-3, rel=1e-5)


def test_it_runs_decomposed_and_is_cleaned_up(finished, tmp_path):
    folder = copy_tutorial(tmp_path / "tutorial")
    shipped = set(folder.rglob("*"))
    run_all(folder, "openfoam-adapter", "--fluid-ranks", "2", "--wall-ranks", "2")
    assert peak(folder) == pytest.approx(peak(finished), abs=0.02)
    execute(folder / "clean.sh")
    assert set(folder.rglob("*")) == shipped


def test_the_tutorial_says_so_where_the_adapter_does_not_load(tmp_path):
    folder = copy_tutorial(tmp_path / "tutorial")
    edit(folder / FLUID / "system/controlDict", "libpreciceAdapter", "libmissing")
    said = execute(folder / FLUID / "run.sh", env=os.environ | {"COARSE": "1"}, status=2).stderr
    assert "could not load preCICE's adapter" in said


def test_the_tutorial_has_the_configuration_that_we_ship():
    shipped = (ROOT / "coupling-config/serial-explicit/precice-config.xml").read_text()
    assert (TUTORIAL / FLUID / "precice-config.xml").read_text() == shipped.replace('"200"', '"50"')


def test_doctor_finds_it():
    assert "with preCICE's OpenFOAM adapter" in execute("transcool", "doctor").stdout


@pytest.mark.parametrize("substeps", [False, True])
def test_a_flow_that_is_rewound_before_it_has_settled_gets_a_warning(channel, substeps):
    path = channel / FLUID / "precice-config.xml"
    edit(path, "serial-explicit", "serial-implicit")
    measure = '<relative-convergence-measure data="Temperature" mesh="Porous-Wall-Mesh" limit="1e-7" />'
    edit(
        path, '<max-time-windows value="20" />', f'<max-time-windows value="1" /><max-iterations value="30" />{measure}'
    )
    edit(channel / FLUID / "system/controlDict", "deltaT +0.01", "deltaT 0.05")
    if substeps:
        edit(path, 'degree="0"', 'degree="1"')
        edit(path, 'substeps="false"', 'substeps="true"')
    (warning,) = run(channel)
    assert "may not have settled" in warning
    assert ("still changed" in warning) == substeps


def test_only_the_wrong_side_of_the_gas_gets_a_warning(channel, finished):
    turn_over(channel)
    (warning,) = run(channel)
    assert "points towards +y, and seems to suck" in warning
    assert run(channel, mesh_options={"flip_normals": True}) == []
    assert peak(channel) == pytest.approx(peak(finished), abs=0.02)


@pytest.mark.parametrize("options", [[], ["-legacy"]], ids=["vtp", "vtk"])
def test_a_mesh_from_foam_to_vtk_must_be_flipped(channel, finished, options):
    turn_over(channel)
    output_of("foamToVTK", ["-time", "0", "-no-internal", "-patches", "(sample)", *options], channel / FLUID)
    (mesh,) = (channel / FLUID / "VTK").rglob("sample*.vt[kp]")
    assert run(channel, mesh=str(mesh), mesh_options={"flip_normals": True}) == []
    assert peak(channel) == pytest.approx(peak(finished), abs=0.02)
    edit(channel / "porous-wall/openfoam-adapter.json", "true", "false")
    alone = execute(
        "transcool-precice", "wall", "openfoam-adapter.json", "--timeout=0.1", cwd=channel / "porous-wall", status=1
    )
    assert "faces point out of the gas" in alone.stderr


def test_a_shifted_patch_gets_a_warning(channel):
    output_of("transformPoints", ["-translate", "(0.02 0 0)"], channel / FLUID)
    assert "does not cover the same patch" in run(channel)[0]
