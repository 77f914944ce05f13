"""The tutorial through real preCICE, and the configurations that we ship for OpenFOAM."""

import json
import os
import shutil
import subprocess
import sys
from importlib.util import find_spec
from pathlib import Path

import numpy as np
import preciceadapterschema
import pytest

from adapters.openfoam.channel import ROOT, TUTORIAL, edit, needs_openfoam, processes_in, reported
from transcool_adapters.config import read_config
from transcool_adapters.fields import wall_fields
from transcool_adapters.openfoam.dictionary import read_dictionary
from transcool_adapters.precice_xml import read_scheme
from transcool_adapters.wall import WallSettings

OFFICIAL = ROOT / "coupling-config" / "openfoam-adapter"


def run_tutorial(folder):
    variables = {name: value for name, value in os.environ.items() if not name.startswith(("WM_", "FOAM_"))}
    variables |= {"COARSE": "1", "PATH": os.pathsep.join([str(Path(sys.executable).parent), os.environ["PATH"]])}
    command = [folder / "run-all.sh", "openfoam"]
    return subprocess.run(command, env=variables, capture_output=True, text=True, timeout=900)


@needs_openfoam
@pytest.mark.skipif(not find_spec("precice"), reason="pyprecice is not installed")
def test_the_coarse_tutorial_converges(tmp_path):
    folder = shutil.copytree(TUTORIAL, tmp_path / "tutorial")
    subprocess.run([folder / "clean.sh"], check=True)
    fluid, shipped = folder / "fluid-openfoam", set(folder.rglob("*"))
    edit(fluid / "system/controlDict", "calcFrequency 100", "calcFrequency 200")  # fewer of OpenFOAM's sleeps
    run = run_tutorial(folder)
    assert run.returncode == 0, run.stdout + run.stderr
    assert "y+ reaches" in run.stdout  # the coarse mesh is too coarse, and the user is told
    assert not processes_in(fluid)
    summary = json.loads((folder / "porous-wall/output/summary.json").read_text())
    assert summary["converged"] and summary["residual"] <= 0.01 and summary["iterations"] <= 8
    assert -reported(fluid, "sampleMassFlow") == pytest.approx(6.557e-3, rel=1e-5)

    wall = np.genfromtxt(folder / "porous-wall/output/interface.csv", delimiter=",", names=True)
    assert np.interp(0.61, wall["x"], wall["heat_flux"]) == pytest.approx(946.3e3, rel=0.05)  # SU2's value
    subprocess.run([sys.executable, fluid / "lower_wall.py"], check=True)
    gas = np.genfromtxt(fluid / "output/wall.csv", delimiter=",", names=True)
    np.testing.assert_allclose(np.interp(wall["x"], gas["x"], gas["temperature"]), wall["solid_temperature"], atol=0.01)

    subprocess.run([folder / "clean.sh"], check=True)
    assert set(folder.rglob("*")) == shipped


@pytest.mark.parametrize("folder", [TUTORIAL / "fluid-openfoam", OFFICIAL])
def test_the_configurations_follow_the_adapter_schema(folder):
    preciceadapterschema.validate(json.loads((folder / "precice-adapter-config.json").read_text()))


@needs_openfoam
def test_the_official_adapters_dictionary_mirrors_the_wall():
    config, _ = read_config(OFFICIAL / "precice-adapter-config.json", "transcool", WallSettings)
    scheme = read_scheme(config, wall_fields(config))
    adapter = read_dictionary(OFFICIAL, "preciceDict")
    (interface,) = adapter.child("interfaces").children.values()
    assert not scheme.implicit
    assert adapter.word("participant") == scheme.partner
    assert (OFFICIAL / adapter.word("preciceConfig")).samefile(config.precice_config)
    assert f'<provide-mesh name="{interface.word("mesh")}"' in config.precice_config.read_text()
    assert interface.words("readData") == [data.name for data in config.interface.write_data]
    assert interface.words("writeData") == [data.name for data in config.interface.read_data]
